"""Which columns a plot shows, which of them share a panel, and what it calls them."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import Column, QTable, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from series_support import at

import astropy_tt2000 as tt

CHANGING = [1.0, 5, 2]


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def table_of(**columns):
    return Table({"t": at(0, 10, 20), **columns})


def column(unit=None, values=CHANGING, **meta):
    return Column(values, unit=unit, meta=meta)


def labels(*series, **options):
    return [axes.get_ylabel().replace("\n", " ") for axes in tt.plot(*series, **options).axes]


def names(*series):
    return [label.split()[0] for label in labels(*series)]


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_primary_variables_come_first():
    table = table_of(**{name: column("nT") for name in "abcdefg"})
    table["h"] = column("nT", VARIABLE_PURPOSE="PRIMARY_VAR")
    table["i"] = column("nT", VARIABLE_PURPOSE="Summary, primary")
    assert names(table) == list("hiabcd")


def test_one_of_each_kind_comes_before_a_second_of_any():
    table = table_of(**{name: column("nT") for name in "abcdef"})
    table["v"], table["n"] = column("nT", np.eye(3)), column(UNITS="odd")
    table["n_err"], table["angle"] = column("K"), column("deg")
    assert names(table) == ["a", "b", "c", "v", "n", "angle"]


@pytest.mark.parametrize(
    "dull",
    [
        column("m", [0, 0, 0]),
        column("m", [[1, 2], [1, np.nan], [1, 2]]),
        column("m", [np.nan] * 3, VARIABLE_PURPOSE="primary"),
        column(None, 1.6e9 + np.array([0, 10, 20])),
        column("min", np.array([0, 10, 20]) / 60),
    ],
)
def test_a_column_with_nothing_to_see_comes_last(dull):
    assert names(table_of(dull=dull, ramp=column("nT", [0, 10, 20]))) == ["ramp", "dull"]
    assert names(table_of(dull=dull, **{n: column("nT") for n in "abcdef"})) == list("abcdef")


@pytest.mark.parametrize(
    ("mission", "axis", "wanted"),
    [
        ("mms1_fpi_brst", None, ["DEF_omni", "N [cm⁻³]", "bulkv_ gse", "T_para"]),
        ("omni", None, ["Magnitude", "Flow Speed", "density", "Temperature"]),
        ("elb", "elb_pef_hs_time", ["nflux mean over", "[keV]"]),
        ("ac_h2", None, ["flux_He [1/(cm2 Sr sec MeV/nucleon)]"]),
    ],
)
@pytest.mark.filterwarnings("ignore:'elb_pef_hs_epa_spec' is drawn by channel")
def test_a_mission_file_shows_its_main_measurements(shared, mission, axis, wanted):
    (path,) = shared.parent.glob(f"*/{mission}*.cdf")
    found = " | ".join(labels(TimeSeries.read(path, time=axis)))
    assert [words for words in wanted if words not in found] == []


def test_wind_with_its_master_is_a_spectrogram_that_fills_the_axis(shared):
    (path,), (master,) = shared.glob("wi_*"), shared.parent.glob("masters/wi_*")
    (axes,) = tt.plot(TimeSeries.read(path, master=master)).axes
    assert (len(axes.collections), axes.get_ylabel()[-4:]) == (1, "[eV]")
    assert np.ptp(axes.get_xlim()) * 24 < 2.1


def test_a_spectrum_of_two_dimensions_is_averaged_over_the_one_that_is_not_energy():
    values = [[[1, 2, 3], [3, 8, np.nan]]] * 3
    table = table_of(j=column(None, values, DISPLAY_TYPE="spectrogram", DEPEND_1="a", DEPEND_2="E"))
    table.meta["cdf_constants"] = {"a": [0, 90] * u.deg, "E": [1, 2, 3] * u.eV}
    (axes,) = tt.plot(table).axes
    assert axes.get_ylabel() == "j\nmean over a\nE [eV]"
    assert axes.collections[0].get_array().T.tolist() == [[2, 5, 3]] * 3


def distribution(**constants):
    """A QTable whose rows have 2 x 3 angles and 12 energies, and no DISPLAY_TYPE."""
    values = np.arange(3 * 2 * 3 * 12).reshape(3, 2, 3, 12)
    table = QTable(table_of(f=column("ct", values, DEPEND_1="a", DEPEND_2="b", DEPEND_3="E")))
    known = {"a": [0, 90] * u.deg, "b": [0, 1, 2] * u.rad, "E": np.arange(1, 13) * u.eV}
    table.meta["cdf_constants"] = known | constants
    return table


def test_a_distribution_is_averaged_over_its_angles():
    table = distribution()
    (axes,) = tt.plot(table).axes
    assert axes.get_ylabel() == "f\nmean over a, b\nE [eV]"
    np.testing.assert_allclose(axes.collections[0].get_array().T, table["f"].value.mean((1, 2)))
    with pytest.warns(AstropyUserWarning, match=r"no column to draw. 'f' .* shape \(2, 3, 12\)"):
        tt.plot(distribution(b=[1, 4, 16] * u.kg))


def test_a_distribution_that_asks_for_lines_is_not_averaged():
    table = distribution()
    table["f"].info.meta["DISPLAY_TYPE"] = "time_series"
    with pytest.raises(ValueError, match=r"shape \(2, 3, 12\)"):
        tt.plot(table, columns="f")


def test_clusters_vectors_have_their_components_names(shared):
    (path,) = shared.parent.glob("cluster_and_wind/C1_CP_FGM*")
    field, _, position = tt.plot(TimeSeries.read(path)).axes
    assert (legend(field), legend(position)) == (["Bx", "By", "Bz"], ["x", "y", "z"])


def test_clusters_distribution_keeps_its_energies(shared, pycdf):
    (path,) = shared.parent.glob("cluster_and_wind/C1_CP_CIS*")
    with pycdf.CDF(str(path)) as file:
        energy, minus, plus = (
            file[f"{name}energy_table__C1_CP_CIS-HIA_HS_MAG_IONS_PSD"][...]
            for name in ("", "delta_minus_", "delta_plus_")
        )
    limits = pytest.approx(((energy - minus).min(), (energy + plus).max()), rel=1e-5)
    series = TimeSeries.read(path)
    (axes,) = tt.plot(series).axes
    assert axes.get_ylim() == limits
    assert axes.get_ylabel() == "3d_ions\nmean over Theta,\nphi\nenergy_table [eV]"
    series["mean"] = series["3d_ions__C1_CP_CIS-HIA_HS_MAG_IONS_PSD"].mean(axis=(1, 2))
    with pytest.warns(AstropyUserWarning, match="drawn on 'energy_table__"):
        assert tt.plot(series, columns="mean").axes[0].get_ylim() == limits


@pytest.mark.parametrize("name", ["mean", "f"])
def test_a_mean_that_has_lost_its_attributes_is_drawn_on_the_energies_with_a_warning(name):
    width = Column(np.full(12, 0.5), unit="eV")
    energy = Column(np.arange(1, 13), unit="eV", meta={"DELTA_PLUS_VAR": "width"})
    table = distribution(E=energy, width=width)
    table[name] = table["f"].mean(axis=(1, 2))
    with pytest.warns(AstropyUserWarning, match="no DEPEND_1, so it is drawn on 'E', the only"):
        assert labels(table, columns=name) == [f"{name} E [eV]"]
    for answer, label in ("E", "E [eV]"), (None, "channel"):
        table[name].info.meta = {"DEPEND_1": answer}
        assert labels(table, columns=name) == [f"{name} {label}"]


def test_no_energies_are_assumed_if_two_fit():
    table = distribution(other=np.arange(2, 14) * u.keV)
    table["f"] = table["f"].mean(axis=(1, 2))
    assert labels(table) == ["f channel"]


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        (r"$T_{\perp}$", "T_⊥"),
        (r"$\Delta B/B_0$", "ΔB/B₀"),
        (r"$B_{\mathrm{GSE}}$", "B_GSE"),
        (r"$\mathrm{cm^{-3}}$", "cm⁻³"),
        (r"$\log n$, 90$^\circ$", "log n, 90°"),
        (r"\theta_{Bn} \hat{n}", "θ_Bn n̂"),
        (r"$\frac{a+b}{\sqrt{c}}$", "(a+b)/(√(c))"),
        (r"$E^{1/2}$", "E^(1/2)"),
        (r"$T_{\|}$ $T_\perp B$", "T_∥ T_⊥ B"),
        (r"$\{x\}$ in \$", "{x} in $"),
        (r"$e^{2x}y$ $e^xy$", "e^(2x)y e^(x)y"),
        (r"$B_{x}B_{y}$", "B_(x)B_y"),
        (r"$\langle B \rangle$", "⟨B⟩"),
        (r"B_1_x $\beta_1$ b_2", "B_1_x β₁ b_2"),
        ("n_1 cm!U-3!N", "n_1 cm⁻³"),
        (r"$B\sin\theta \cos(x)$", "B sin θ cos(x)"),
        (r"$\tan^{-1} \exp{x}$", "tan⁻¹ exp x"),
        (r"$\max \boldsymbol{B}$", "max B"),
        (r"$\log_{10} \overline{B}$", "log₁₀ B\N{COMBINING MACRON}"),
        (r"$\overline{B^2}$", "overline(B²)"),
        ("He!U++!N N!Dp!N", "He⁺⁺ N_p"),
        *((text, text) for text in ("flux_2 {a}", "$5 to $6", "Wow!Data", r"$\unknown{x}^2$")),
    ],
)
def test_markup_becomes_readable_text(marked, plain):
    table = table_of(v=column(None, np.ones((3, 2)), LABLAXIS=marked, LABL_PTR_1="names"))
    table.meta["cdf_constants"] = {"names": np.array([marked, "b"])}
    (axes,) = tt.plot(table).axes
    assert (axes.get_ylabel(), legend(axes)[0]) == (plain, plain)


def test_markup_in_a_unit_becomes_readable_text():
    assert labels(table_of(E=column(UNITS=r"$\mu$V m$^{-1}$"))) == ["E [μV m⁻¹]"]


def test_a_slice_of_elfins_spectra_is_drawn_on_its_coordinate(shared):
    series = TimeSeries.read(next(shared.glob("elb*")), time="elb_pef_hs_time")
    flux = series["elb_pef_hs_Epat_nflux"]
    series["pad"], series["by_hand"], series["spectrum"] = flux[:, :, 0], flux[:, :, 0], flux[:, 4]
    series["by_hand"].info.meta["DEPEND_1"] = "elb_pef_hs_epa_spec"
    pad, by_hand, spectrum = tt.plot(series, columns=["pad", "by_hand", "spectrum"]).axes
    assert pad.get_ylim() == by_hand.get_ylim()
    assert pad.get_ylim()[1] > np.max(series["elb_pef_hs_epa_spec"].value) > 90
    assert spectrum.get_ylabel().endswith("[keV]")


def test_labels_keep_per_nucleon(make_cdf):
    flux = {"DEPEND_0": "Epoch", "DEPEND_1": "E", "UNITS": "1/(MeV/n)"}
    path = make_cdf(
        {
            "Epoch": ("TIME_TT2000", [0, 10**9]),
            "He": ("REAL8", [[1, 2], [3, 4]], flux),
            "E": ("REAL8", [1, 2], {"UNITS": "MeV/nuc"}, {"recVary": False}),
        }
    )
    series = TimeSeries.read(path)
    series["twice"] = 2 * series["He"][:, 0]
    top, bottom = tt.plot(series).axes
    assert top.get_ylabel() == "He\nE [MeV/nuc]"
    assert top.collections[0].colorbar.ax.get_ylabel() == "[1/(MeV/n)]"
    assert bottom.get_ylabel() == "twice\n[1/(MeV/n)]"
    constants = series.meta["cdf_constants"]
    constants["E"].convert_unit_to(u.keV)
    assert labels(series, columns="He") == ["He E [keV/nuc]"]


def test_panels_with_one_lablaxis_use_their_names():
    table = table_of(a=column(LABLAXIS="N"), b=column(LABLAXIS="N"), c=column(LABLAXIS="T"))
    assert labels(table) == ["a", "b", "T"]
    assert labels(table, table, columns="a") == ["N", "N"]


def test_a_list_in_columns_is_one_panel():
    table = table_of(ions=column("cm-3"), electrons=column("m-3", [1e6, 2e6, 3e6]), T=column("K"))
    top, bottom = tt.plot(table, columns=[("ions", "electrons"), "T"]).axes
    assert (top.get_ylabel(), legend(top)) == ("[cm⁻³]", ["ions", "electrons"])
    assert top.lines[1].get_ydata() == pytest.approx([1, 2, 3])
    assert (len(bottom.lines), table["electrons"][0]) == (1, 1e6)


def test_series_of_one_source_are_told_apart():
    table = table_of(a=column(UNITS="Re"), b=column(UNITS="Re"))
    table.meta["Logical_source"] = "x"
    (axes,) = tt.plot(table, table, columns=[["a", "b"]]).axes
    assert legend(axes) == ["series[0] a", "series[1] a", "series[0] b", "series[1] b"]
    assert axes.get_title("left") == "x"


@pytest.mark.parametrize(
    ("first", "second", "wanted"),
    [
        (column("K"), column("deg_C"), 274.15),
        (column("m"), column(UNITS="km"), 1000),
        (column(UNITS="keV/nuc"), column(UNITS="MeV/n"), 1000),
        (column(), column(UNITS="none"), 1),
    ],
)
def test_values_are_converted_to_the_first_unit(first, second, wanted):
    (axes,) = tt.plot(table_of(a=first, b=second), columns=[["a", "b"]]).axes
    assert axes.lines[1].get_ydata()[0] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (column("nT"), column("km"), r"series\['a'\] in 'nT' and series\['b'\] in 'km' cannot"),
        (column(UNITS="Re"), column(UNITS="Rs"), "in 'Re' and .* in 'Rs'"),
        (column("km"), column(UNITS="Re"), "in 'km' and .* in 'Re'"),
        (column(), column("%"), "with no unit and .* in '%'"),
        (column(UNITS="Re"), column(), "in 'Re' and .* with no unit"),
        (column("MeV"), column("MeV", UNITS="MeV/nuc"), "in 'MeV' and .* in 'MeV/nuc'"),
        (column(), column(None, np.ones((3, 20))), r"series\['b'\] is a spectrogram"),
    ],
)
def test_what_cannot_share_a_panel_is_refused(first, second, message):
    with pytest.raises(ValueError, match=message):
        tt.plot(table_of(a=first, b=second), columns=[["a", "b"]])
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("columns", "error", "message"),
    [
        ([[]], ValueError, "needs at least one name"),
        ([[["B"]]], TypeError, "a panel is a list of names"),
        ([["b"]], ValueError, "no column 'b'. Did you mean 'B'"),
        ("t", ValueError, "'t' belongs to the time axis"),
    ],
)
def test_a_wrong_list_of_columns_is_explained(columns, error, message):
    with pytest.raises(error, match=message):
        tt.plot(table_of(B=column()), columns=columns)


def test_a_shared_axis_is_logarithmic_only_if_that_hides_nothing():
    table = table_of(a=column(SCALETYP="log"), b=column(), c=column(None, [1, -1, 2]))
    figure = tt.plot(table, columns=[["a", "b"], ["a", "c"]])
    assert [axes.get_yscale() for axes in figure.axes] == ["log", "linear"]


@pytest.mark.parametrize("values", [CHANGING, np.ones((3, 20))])
def test_a_width_that_cannot_be_used_warns_once(values):
    table = table_of(a=column(None, values), b=column(None, values), w=column(UNITS="spins"))
    table["t"].info.meta = {"DELTA_PLUS_VAR": "w"}
    with pytest.warns(AstropyUserWarning, match="'spins', which is not a known") as caught:
        tt.plot(table, columns=["a", "b"])
    assert len(caught) == 1


def test_a_bin_of_unknown_size_warns():
    bins = BinnedTimeSeries(time_bin_start=at(0, 1, 2), time_bin_size=1 * u.s, data={"x": CHANGING})
    bins["time_bin_size"][1] = np.nan * u.s
    with pytest.warns(AstropyUserWarning, match="left out 1 row with no time_bin_size"):
        tt.plot(bins)


def test_a_series_of_times_alone_warns():
    with pytest.warns(AstropyUserWarning, match="series has no column to draw"):
        tt.plot(table_of())
