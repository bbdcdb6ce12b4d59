"""A figure at any width, with the user's axes, range of time, text and quantities."""

import io
import itertools
import pickle

import astropy.units as u
import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import Column, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked
from astropy.visualization import quantity_support
from matplotlib.text import Text
from matplotlib.units import ConversionError
from series_support import at

import astropy_tt2000 as tt

LEAST_SHARES = {9: 0.60, 3.4: 0.45}  # of the figure's width, by that width in inches


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def long_named(mode):
    """A series with names as long as those of MMS."""
    ramp = np.linspace(1, 2, 30)
    table = Table({"t": at(*range(0, 150, 5))})
    constants = {"energy": np.geomspace(10, 30_000, 16) * u.eV, "xyz": np.array(["Vx", "Vy", "Vz"])}
    table.meta = {"Logical_source": f"sat1_ion_{mode}_l2_dis-moms", "cdf_constants": constants}
    for name, values, unit, meta in [
        ("numberdensity", 20 * ramp, "cm-3", {"LABLAXIS": "N"}),
        ("temppara", 2000 * ramp, "eV", {}),
        ("tempperp", 3000 * ramp, "eV", {}),
        ("bulkv_gse", np.outer(ramp, [-200, 10, 90]), "km/s", {"LABL_PTR_1": "xyz"}),
        ("bulkv_dbcs", np.outer(ramp, [-190, 20, 80]), "km/s", {"LABL_PTR_1": "xyz"}),
        ("energyspectr_omni", np.outer(ramp, np.geomspace(1e3, 1e8, 16)), "1/(cm2 s sr)", {}),
    ]:
        meta |= {"DEPEND_1": "energy"} if "omni" in name else {}
        table[f"sat1_dis_{name}_{mode}"] = Column(values, unit=unit, meta=meta)
    return table


def simple():
    """Four rows, of which the first and the last are far greater than the others."""
    values = np.array([1000.0, 2, 3, 5000])
    table = Table({"t": at(0, 10, 20, 30), "B": Column(values, unit="nT")})
    meta = {"DEPEND_1": "energy", "SCALETYP": "linear"}
    table["flux"] = Column(np.outer(values, np.arange(1, 13)), meta=meta)
    table.meta["cdf_constants"] = {"energy": np.arange(1, 13) * u.keV}
    return table


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def seconds(dates):
    days = np.asarray(dates) - mdates.date2num(np.datetime64("2020-01-01"))
    return np.round(days * 86_400, 4).tolist()


def assert_ticks_are_apart(panel):
    boxes = [label.get_window_extent() for label in panel.get_xticklabels()]
    # A date on a second line may reach under the next label, so compare line by line.
    for line in 0, 1:
        spans = []
        for label, box in zip(panel.get_xticklabels(), boxes, strict=True):
            for words in label.get_text().split("\n")[line : line + 1]:
                alone = Text(text=words, fontsize=label.get_fontsize(), figure=panel.figure)
                spans.append((box.intervalx.mean(), alone.get_window_extent().width / 2))
        assert all(x + half < y - other for (x, half), (y, other) in itertools.pairwise(spans))
    assert len(boxes) >= 2


def assert_fits_a_page(figure):
    for inches, least_share in LEAST_SHARES.items():
        figure.set_figwidth(inches)
        figure.canvas.draw()
        assert min(panel.get_position().width for panel in figure.axes) >= least_share
        drawn = figure.get_tightbbox()
        assert (drawn.min >= 0).all()
        assert (drawn.max <= figure.get_size_inches()).all()
        assert_ticks_are_apart(figure.axes[-1])
        for panel in figure.axes:
            for beside in filter(None, [panel.get_legend(), panel.yaxis.label]):
                assert beside.get_window_extent().height <= panel.bbox.height


def test_long_names_leave_room_for_the_data_and_legends_have_only_what_differs():
    columns = [
        ["sat1_dis_numberdensity_fast", "sat1_dis_numberdensity_brst"],
        ["sat1_dis_temppara_fast", "sat1_dis_tempperp_fast"],
        ["sat1_dis_bulkv_gse_fast", "sat1_dis_bulkv_dbcs_fast"],
        "sat1_dis_energyspectr_omni_brst",
    ]
    figure = tt.plot(long_named("fast"), long_named("brst"), columns=columns)
    assert legend(figure.axes[0]) == ["fast", "brst"]
    assert legend(figure.axes[1]) == ["temppara", "tempperp"]
    assert figure.axes[1].get_ylabel() == "sat1_dis_fast\n[eV]"
    assert legend(figure.axes[2])[::3] == ["gse Vx", "dbcs Vx"]
    assert_fits_a_page(figure)


def test_long_names_with_nothing_in_common_are_wrapped_and_not_cut():
    names = ["proton_number_density_from_nonlinear_fit", "electron_density_by_thermal_noise"]
    table = Table([at(0, 1), [1.0, 2], [2.0, 3]], names=["t", *names])
    figure = tt.plot(table, columns=[names])
    assert_fits_a_page(figure)
    assert [text.replace("\n", "") for text in legend(figure.axes[0])] == names


def test_mms_files_fit_a_page(shared, more):
    field = TimeSeries.read(shared / "mms1_fgm_brst_l2_20151016.cdf", format="cdf", time="Epoch")
    ions = TimeSeries.read(more / "mms1_fpi_brst_*.cdf", format="cdf")
    assert_fits_a_page(tt.plot(field, ions))
    assert_fits_a_page(tt.plot(TimeSeries.read(more / "mms1_*20151201220000*", format="cdf")))
    figure = tt.plot(ions, columns=[["mms1_dis_bulkv_gse_brst", "mms1_dis_bulkv_dbcs_brst"]])
    assert legend(figure.axes[0])[::3] == ["Vx_GSE", "Vx_DBCS"]
    assert_fits_a_page(figure)


@pytest.mark.parametrize("span_s", [0.02, 0.7, 9, 140, 7200, 86_400, 4e5, 4e6, 4e7, 1e9])
def test_ticks_follow_the_width(span_s):
    figure = tt.plot(Table({"t": at(0, 1), "x": [1.0, 2]}))
    (panel,) = figure.axes
    start = np.datetime64("2020-01-01T13:05:24.123")
    panel.set_xlim(start, start + np.timedelta64(int(span_s * 1000), "ms"))
    counts = []
    for inches in 9, 2.2, 9:
        figure.set_figwidth(inches)
        figure.canvas.draw()
        assert_ticks_are_apart(panel)
        counts.append(len(panel.get_xticks()))
    assert counts[0] == counts[2] >= max(counts[1], 3)


def test_the_users_text_is_a_formula_and_the_files_is_not():
    nonsense = r"$\nonsense{$"
    table = Table({"t": at(0, 10), "v": Column(np.eye(2), meta={"LABLAXIS": nonsense})})
    table["v"].meta["LABL_PTR_1"] = "labels"
    table["flux"] = Column(np.eye(2, 12), meta={"UNITS": nonsense})
    table.meta = {"Logical_source": nonsense, "cdf_constants": {"labels": np.array([nonsense] * 2)}}
    figure = pickle.loads(pickle.dumps(tt.plot(table, columns=["v", "flux"])))
    figure.savefig(io.BytesIO(), format="pdf")
    panel, bar = figure.axes[0], figure.axes[1].child_axes[0]
    assert [panel.get_ylabel(), panel.get_title("left"), *legend(panel)] == [nonsense] * 4

    formula, entry = r"$B_{GSM}$", panel.get_legend().get_texts()[0]
    entry.set_text(formula)
    texts = [panel.set_ylabel(formula), panel.set_title(formula, loc="left"), entry]
    texts.append(bar.set_ylabel(formula))
    figure.canvas.draw()
    for text in texts:
        plain = figure.text(0, 0, formula, size=text.get_size(), rotation=text.get_rotation())
        assert text.get_window_extent().size == pytest.approx(plain.get_window_extent().size)

    panel.legend()
    figure.canvas.draw()
    assert legend(panel) == [nonsense.replace("$", r"\$")] * 2


def test_a_font_size_that_the_user_sets_is_kept():
    figure = tt.plot(long_named("fast"), columns="sat1_dis_bulkv_gse_fast")
    figure.axes[0].yaxis.label.set_fontsize(14)
    figure.set_figwidth(3.4)
    figure.canvas.draw()
    assert figure.axes[0].yaxis.label.get_fontsize() == 14


@pytest.mark.parametrize("sharex", [False, True])
def test_the_users_axes_become_panels_and_other_axes_are_left_alone(sharex):
    figure, grid = plt.subplots(2, 2, sharex="col" if sharex else False, layout="constrained")
    assert tt.plot(simple(), columns=["B", "flux"], axes=grid[:, 0]) is figure
    assert plt.get_fignums() == [figure.number]
    assert grid[0, 0].lines[0].get_ydata().tolist() == [1000, 2, 3, 5000]
    assert len(grid[1, 0].collections) == 1
    grid[0, 0].twinx().set_xlim("2020-01-01T00:00:05", Time("2020-01-01T00:00:57", scale="tai"))
    figure.canvas.draw()
    assert seconds(grid[1, 0].get_xlim()) == [5, 20]
    assert grid[1, 0].get_xticklabels()[0].get_text().endswith("\n2020-01-01")
    assert grid[1, 1].get_xlim() == (0, 1)


def test_one_axes_of_a_subfigure_and_a_second_call_for_the_next():
    figure = plt.figure(layout="constrained")
    top, bottom = figure.subfigures(1, 2)[0].subplots(2, sharex=True)
    assert tt.plot(simple(), columns="flux", axes=top) is figure
    assert tt.plot(simple()[1:3], columns="B", axes=bottom) is figure
    figure.canvas.draw()
    assert seconds(top.get_xlim()) == [10, 20]
    top.clear()
    tt.plot(simple(), columns="B", axes=top)
    assert len(top.lines) == 1


def test_axes_that_cannot_be_the_panels_are_refused():
    figure, (one, other) = plt.subplots(2)
    for axes, error, words in [
        (one, ValueError, "1 Axes for 2 panels: .*'B'.*'flux'"),
        (figure, TypeError, "must be Matplotlib Axes"),
        ([one, one], ValueError, r"axes\[1\] has a panel already"),
        ([one, plt.subplots()[1]], ValueError, r"axes\[1\] is not in the figure of axes\[0\]"),
    ]:
        with pytest.raises(error, match=words):
            tt.plot(simple(), columns=["B", "flux"], axes=axes)
    tt.plot(simple(), columns="B", axes=iter([other]))
    with pytest.raises(ValueError, match="has a panel already"):
        tt.plot(simple(), columns="B", axes=other)


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 1, 0, 2]])
@pytest.mark.parametrize("kind", [str, np.datetime64, tt.parse, lambda text: Time(text).tt])
def test_values_and_colours_are_scaled_from_start_up_to_stop(kind, order):
    start, stop = kind("2020-01-01T00:00:10"), kind("2020-01-01T00:00:30")
    lines, spectra = tt.plot(simple()[order], columns=["B", "flux"], start=start, stop=stop).axes
    lines.figure.canvas.draw()
    assert seconds(lines.get_xlim()) == [10, 30]
    assert lines.lines[0].get_ydata().tolist() == [2, 3]
    assert lines.get_ylim() == pytest.approx((1.95, 3.05))
    assert spectra.collections[0].get_clim() == (2, 36)


def test_start_or_stop_alone():
    (panel,) = tt.plot(simple(), columns="B", start="2020-01-01T00:00:15").axes
    assert seconds(panel.get_xlim()) == [15, 30]
    (panel,) = tt.plot(simple(), columns="B", stop="2020-01-01T00:00:15").axes
    assert seconds(panel.get_xlim()) == [0, 15]


@pytest.mark.parametrize("columns", [None, ["B", "flux"]])
@pytest.mark.parametrize("limits", [{"start": "2021-01-01"}, {"stop": "1990-01-01"}])
def test_a_range_with_no_rows_says_where_they_are(columns, limits):
    with pytest.warns(AstropyUserWarning, match=r"from 2020-01-01T00:00:00.* to .*00:00:30"):
        figure = tt.plot(simple(), columns=columns, **limits)
    figure.canvas.draw()
    assert figure.axes[0].texts[0].get_text() == "No rows to draw"


def test_bad_ranges_are_refused():
    with pytest.raises(ValueError, match=r"start, 2021.* comes after stop, 2020"):
        tt.plot(simple(), start="2021-01-01", stop="2020-01-01")
    with pytest.raises(ValueError, match=r"^stop"):
        tt.plot(simple(), stop="2020-02-30")


def test_a_panel_takes_quantities_in_any_unit_that_converts():
    figure = pickle.loads(pickle.dumps(tt.plot(simple(), columns=["B", "flux"])))
    panel, spectra = figure.axes
    assert panel.axhline(5000 * u.pT).get_xydata()[:, 1] == pytest.approx([5, 5])
    assert panel.axhspan(1 * u.nT, 3000 * u.pT).get_height() == pytest.approx(2)
    assert panel.set_ylim(1 * u.nT, 1 * u.uT) == pytest.approx((1, 1000))
    assert panel.set_ylim([1, 2] * u.uT) == pytest.approx((1000, 2000))
    assert panel.set_ylim(3, 4) == (3, 4)
    assert spectra.set_ylim(2000 * u.eV, 9 * u.keV) == pytest.approx((2, 9))
    values = [1000, 2000] * u.pT
    (line,) = panel.plot(at(0, 10), Masked(values, [False, True]))
    np.testing.assert_allclose(line.get_xydata()[:, 1], [1, np.nan])
    assert panel.scatter(at(0, 10), values).get_offsets()[:, 1].tolist() == pytest.approx([1, 2])
    bars = panel.errorbar(at(0, 10), values, 0.5 * u.nT).lines[2][0]
    assert bars.get_segments()[0][:, 1] == pytest.approx([0.5, 1.5])
    band = panel.fill_between(at(0, 10), values, 2 * values)
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(4)
    with quantity_support():
        assert panel.axhline(7000 * u.pT).get_xydata()[0, 1] == pytest.approx(7)
    figure.canvas.draw()
    assert panel.get_ylabel() == "B\n[nT]"


@pytest.mark.parametrize(("units", "words"), [("nT", "not convertible"), ("odd", "does not know")])
def test_a_quantity_that_does_not_convert_is_refused(units, words):
    (panel,) = tt.plot(Table({"t": at(0, 1), "x": Column([1.0, 2], meta={"UNITS": units})})).axes
    with pytest.raises(ConversionError) as caught:
        panel.axhline(5 * u.km)
    assert words in str(caught.value.__cause__)


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [
        ("1/(cm^2 s sr MeV)", "1/(cm^2 s sr MeV/nuc)", r"only series\['b'\] is per nucleon"),
        ("km", "", r"one has no unit\. Set series\['b'\]"),
        ("km", "odd", r"does not know 'odd'\. Set series\['b'\]"),
    ],
)
def test_columns_that_cannot_share_a_panel_are_told_a_cure_that_works(one, other, cause):
    table = Table({"t": at(0, 1), "a": [1.0, 2], "b": [3.0, 4]})
    table["a"].meta["UNITS"], table["b"].meta["UNITS"] = one, other
    with pytest.raises(ValueError, match=cause):
        tt.plot(table, columns=[["a", "b"]])
    table["b"].info.meta["UNITS"] = one
    assert tt.plot(table, columns=[["a", "b"]]).axes[0].lines[1].get_ydata().tolist() == [3, 4]


def test_logarithmic_scales_of_under_a_decade_have_short_ticks():
    table = long_named("fast")
    density, flux = names = "sat1_dis_numberdensity_fast", "sat1_dis_energyspectr_omni_fast"
    table[density][:] = np.linspace(0.5, 0.9, 30)
    table[flux][:] = np.geomspace(5e4, 2e6, 16)
    table[density].meta["SCALETYP"] = table[flux].meta["SCALETYP"] = "log"
    figure = tt.plot(table, columns=[*names, "sat1_dis_bulkv_gse_fast"])
    assert_fits_a_page(figure)
    assert {"0.6", "0.8"} < {text.get_text() for text in figure.axes[0].get_yticklabels(minor=True)}


def test_a_colour_scale_that_widens_as_it_is_drawn_is_not_cut_off(shared):
    path = shared / "solo_L2_epd-ept-north-rates_20200603_V02.cdf"
    figure = tt.plot(TimeSeries.read(path, format="cdf", time="EPOCH"))
    figure.canvas.draw()
    for panel in figure.axes:
        assert panel.child_axes[0].yaxis.label.get_window_extent().x1 <= figure.bbox.x1
