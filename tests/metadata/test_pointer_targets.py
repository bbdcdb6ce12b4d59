"""A column keeps its own labels and coordinates in any table."""

import gc
import pickle
import warnings
import weakref

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import QTable, Table, hstack, join, vstack
from astropy.timeseries import TimeSeries
from astropy.utils.masked import Masked
from series_support import at
from support import DATA
from two_spectra import (
    ENERGIES,
    LABELS,
    energies_in_export,
    instrument,
    labels_in_export,
    written_and_read,
)

import astropy_tt2000 as tt
from astropy_tt2000 import DoubtfulDataWarning

pytestmark = pytest.mark.filterwarnings(
    "ignore:Column .* still has the CDF attributes", "ignore:The file will not say that .sigma_"
)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def assigned(host, guest):
    host["V_2"], host["flux_2"] = guest["V"], guest["flux"]
    return host, ""


def through_resample(host, guest):
    return assigned(host, tt.resample(guest, host))


def joined(host, guest):
    return join(host, guest, keys="Epoch", metadata_conflicts="silent"), "_1"


def side_by_side(host, guest):
    return hstack([host, guest["V", "flux"]], metadata_conflicts="silent"), "_1"


def as_ecsv(table):
    QTable(table).write("table.ecsv", overwrite=True)
    return QTable.read("table.ecsv")


def as_pickle(table):
    return pickle.loads(pickle.dumps(table))


def as_mean(table):
    return tt.resample(table, "10s", method="mean")


@pytest.mark.parametrize("then", [QTable, as_ecsv, as_pickle, as_mean, written_and_read])
@pytest.mark.parametrize("put", [assigned, through_resample, joined, side_by_side])
@pytest.mark.parametrize("source", [True, False])
def test_each_column_keeps_its_own_constants(put, then, source):
    both, suffix = put(*(instrument(name, source=source, cls=QTable) for name in LABELS))
    both = then(both)
    for name, end in ("ions", suffix), ("electrons", "_2"):
        assert labels_in_export(both, f"V{end}") == LABELS[name]
        assert energies_in_export(both, f"flux{end}") == ENERGIES[name].tolist()


def test_a_plot_has_the_guests_labels_energies_and_source():
    both, _ = assigned(instrument("ions"), instrument("electrons"))
    host, lines, spectrum = tt.plot(both, columns=["V", "V_2", "flux_2"]).axes
    assert [line.get_label() for line in lines.lines] == LABELS["electrons"]
    np.testing.assert_allclose(spectrum.get_ylim(), [3 / 3**0.5, 3**8 * 3**0.5])
    assert (host.get_title("left"), lines.get_title("left")) == ("ions", "electrons")


def test_a_guest_alone_does_not_take_the_constants_that_the_host_left():
    both, _ = assigned(instrument("ions"), instrument("electrons"))
    for table in both["time", "V_2"], as_ecsv(both["time", "V_2"]):
        assert labels_in_export(table, "V_2") == LABELS["electrons"]


def test_the_velocity_of_wind_is_not_called_bx(shared):
    mfi, swe = map(TimeSeries.read, sorted(shared.with_name("two_instruments").glob("*.cdf")))
    mfi["V_GSM"] = tt.resample(swe, mfi)["V_GSM"]
    for table in mfi, written_and_read(mfi):
        assert labels_in_export(table, "V_GSM") == ["VX (GSM)", "VY (GSM)", "VZ (GSM)"]
        assert labels_in_export(table, "BGSM") == ["Bx (GSM)", "By (GSM)", "Bz (GSM)"]


def test_a_replaced_constant_is_followed_by_its_own_columns_only():
    host, guest = instrument("ions"), instrument("electrons")
    guest.meta["cdf_constants"]["energy"] = np.arange(1.0, 9) * u.keV
    both, _ = through_resample(host, guest)
    both.meta["cdf_constants"]["labels"] = ["a", "b", "c"]
    assert energies_in_export(both, "flux_2") == list(range(1, 9))
    assert labels_in_export(both, "V") == ["a", "b", "c"]
    assert labels_in_export(both, "V_2") == LABELS["electrons"]


def test_a_constant_replaced_after_a_join_is_a_doubt():
    both, _ = joined(*(instrument(name, cls=QTable) for name in LABELS))
    both.meta["cdf_constants"]["labels"] = ["a", "b", "c"]
    with pytest.warns(DoubtfulDataWarning, match="was replaced, but columns from several files"):
        assert "V_1_Vx" in tt.to_dataframe(both)


def test_the_other_tables_replacement_is_not_taken_in_a_join():
    host, guest = (instrument(name, cls=QTable) for name in LABELS)
    guest.meta["cdf_constants"]["energy"] = np.arange(1.0, 9) * u.keV
    both = hstack([host["Epoch", "flux"], guest["V",]], metadata_conflicts="silent")
    with pytest.warns(DoubtfulDataWarning, match="was replaced"):
        assert energies_in_export(both, "flux") == ENERGIES["ions"].tolist()
    host["flux"] = tt.shift(guest, "0 s")["flux"]
    assert energies_in_export(host, "flux") == list(range(1, 9))


@pytest.mark.parametrize("varying", [False, True])
def test_channel_widths_that_only_a_constant_names_are_not_taken(varying):
    tables = []
    for name, width, table in (
        ("E", 1, instrument("ions", varying=varying)),
        ("energy", 9, instrument("electrons")),
    ):
        constants = table.meta["cdf_constants"]
        constants["dE"] = np.full(8, width) * u.eV
        home = table if "energy" in table.colnames else constants
        home[name] = home["energy"]
        home[name].info.meta = {"DELTA_PLUS_VAR": "dE"}
        table["flux"].info.meta["DEPEND_1"] = name
        tables.append(QTable(written_and_read(table)))
    both = hstack([tables[0], tables[1]["n",]], metadata_conflicts="silent")
    dataset = tt.to_dataset(both)
    energy = dataset[dataset["flux"].attrs["DEPEND_1"]]
    assert dataset[energy.attrs["DELTA_PLUS_VAR"]].values.tolist() == [1] * 8


def test_stacked_rows_that_lack_varying_energies_are_reported():
    stacked = vstack(
        [instrument("ions", varying=True), instrument("ions")], metadata_conflicts="silent"
    )
    with pytest.warns(DoubtfulDataWarning, match="'energy' is a constant, so those rows lack it"):
        tt.to_dataset(stacked)


def test_a_column_of_an_earlier_release_beside_a_new_one_is_a_doubt():
    old, new = (instrument(name, cls=QTable) for name in LABELS)
    del old.meta["cdf_constants_as_read"], old["V"].info.meta["cdf_targets"]
    assert labels_in_export(old, "V") == LABELS["ions"]
    both = hstack([old["Epoch", "V"], new["flux",]], metadata_conflicts="silent")
    with pytest.warns(DoubtfulDataWarning, match="was read by an earlier release"):
        tt.to_dataframe(both)


def test_stacked_rows_of_other_energies_get_neither():
    stacked = vstack([instrument(name) for name in LABELS], metadata_conflicts="silent")
    with pytest.warns(DoubtfulDataWarning, match="stacked from tables that differ in"):
        dataset = tt.to_dataset(stacked)
    assert dataset["flux"].dims == ("time", "index_8")
    same = vstack([instrument("ions"), instrument("ions")])
    assert energies_in_export(same, "flux") == ENERGIES["ions"].tolist()


@pytest.mark.parametrize("use", [tt.to_dataset, tt.to_dataframe, written_and_read, tt.plot])
@pytest.mark.parametrize("source", [True, False])
def test_energies_that_vary_and_were_left_behind_are_reported(use, source):
    host, guest = (instrument(name, varying=True, source=source) for name in LABELS)
    host["flux_2"] = guest["flux"]
    with pytest.warns(DoubtfulDataWarning, match="left behind, and the one of that name is from"):
        use(host)
    host["energy_2"] = guest["energy"]  # the cure
    use(host)
    assert energies_in_export(host, "flux_2") == ENERGIES["electrons"].tolist()
    assert energies_in_export(host, "flux") == ENERGIES["ions"].tolist()


def test_energies_that_were_not_read_are_not_taken_from_another_data_set():
    host = instrument("ions", varying=True)
    guest = instrument("electrons", varying=True, variables=["flux"])
    host["flux_2"] = guest["flux"]
    with pytest.warns(DoubtfulDataWarning, match="left behind"):
        assert "DEPEND_1" not in tt.to_dataset(host)["flux_2"].attrs
    guest["energy"] = instrument("electrons", varying=True, variables=["energy"])["energy"]
    assert energies_in_export(guest, "flux") == ENERGIES["electrons"].tolist()


def test_data_do_not_take_the_error_bars_of_another_file():
    host, guest = instrument("ions"), instrument("electrons")
    host["n"] = guest["n"]
    with pytest.warns(DoubtfulDataWarning, match="'sigma'] seems to be an uncertainty"):
        mean = as_mean(host)
    assert mean["sigma"].tolist() == pytest.approx([0.4] * 4)
    assert "DELTA_PLUS_VAR" not in written_and_read(host)["n"].info.meta


def test_errors_in_kelvin_of_data_in_celsius_are_error_bars_when_read_alone():
    table = QTable({"Epoch": at(0, 1), "T": [20.0, 21] * u.deg_C, "dT": [1.0, 1] * u.K})
    table["T"].info.meta = {"DELTA_PLUS_VAR": "dT"}
    table.write("T.cdf")
    assert as_mean(TimeSeries.read("T.cdf"))["dT"].value == pytest.approx(0.5**0.5)
    with pytest.warns(DoubtfulDataWarning, match="seems to be an uncertainty"):
        as_mean(TimeSeries.read("T.cdf", variables=["dT"]))


@pytest.fixture
def own():
    table = TimeSeries(time=at(*range(40)), data={"J": np.ones((40, 3)) * u.A})
    table["flux"] = np.ones((40, 8))
    table["J"].info.meta = {"LABL_PTR_1": ["JL", "JM", "JN"]}
    table["flux"].info.meta = {"DEPEND_1": ENERGIES["ions"] * u.eV}
    return table


def stacked(table):
    return vstack([table[:10], table[10:20], table[20:]])


@pytest.mark.parametrize("then", [QTable, as_ecsv, as_mean, stacked, written_and_read])
def test_an_attribute_may_hold_the_labels_or_the_energies(own, then):
    table = then(own)
    assert labels_in_export(table, "J") == ["JL", "JM", "JN"]
    assert energies_in_export(table, "flux") == ENERGIES["ions"].tolist()
    lines, spectrum = tt.plot(table).axes
    assert [line.get_label() for line in lines.lines] == ["JL", "JM", "JN"]
    assert "energy [eV]" in spectrum.get_ylabel()


def test_nasas_library_finds_variables_for_those_values(own, pycdf):
    own["J"].info.meta["DEPEND_1"] = [1, 2, 3] * u.keV  # a second energy
    own.write("own.cdf")
    with pycdf.CDF("own.cdf") as cdf:
        assert cdf[cdf["J"].attrs["LABL_PTR_1"]][...].tolist() == ["JL", "JM", "JN"]
        for name, unit, values in ("J", "keV", [1, 2, 3]), ("flux", "eV", ENERGIES["ions"]):
            energy = cdf[cdf[name].attrs["DEPEND_1"]]
            assert (energy.attrs["UNITS"], energy[...].tolist()) == (unit, list(values))


@pytest.mark.parametrize(
    "use", [tt.to_dataset, tt.to_dataframe, as_mean, written_and_read, tt.plot]
)
@pytest.mark.parametrize("labels", [["JL", "JM"], list("abcdef"), [], [["a", "b", "c"]]])
def test_a_wrong_length_is_an_error_that_names_the_column(own, use, labels):
    own["J"].info.meta["LABL_PTR_1"] = labels
    with pytest.raises(ValueError, match=r"\['J'\]: LABL_PTR_1 (has \d values|must be a flat)"):
        use(own)


@pytest.mark.parametrize("then", [QTable, as_mean, written_and_read])
@pytest.mark.parametrize("chosen", [[0, 3, 6], [6, 1], slice(2, 5)])
@pytest.mark.parametrize("varying", [False, True])
@pytest.mark.parametrize("name", ["flux", "some"])
def test_chosen_channels_keep_their_energies(then, chosen, varying, name):
    table = instrument("ions", varying=varying)
    table[name] = table["flux"][:, chosen]
    assert energies_in_export(then(table), name) == ENERGIES["ions"][chosen].tolist()


@pytest.mark.parametrize("then", [QTable, as_mean, stacked, written_and_read])
def test_chosen_channels_keep_the_energies_that_the_user_listed(own, then):
    own["flux"][:] = np.arange(320).reshape(40, 8)
    own["some"] = own["flux"][:, [6, 0, 3]]
    read = instrument("electrons")
    read["flux"].info.meta["DEPEND_1"] = ENERGIES["ions"] * u.eV
    read["flux"] = read["flux"][:, [6, 0, 3]]
    for table, name in (own, "some"), (read, "flux"):
        assert energies_in_export(then(table), name) == [640, 10, 80]


@pytest.mark.parametrize("use", [tt.to_dataframe, written_and_read, tt.plot])
def test_a_reversed_copy_with_the_same_list_is_a_doubt(own, use):
    own["J"][:] = [1, 2, 3] * u.A
    own["K"], own["twice"] = own["J"][:, ::-1], own["J"].copy()
    with pytest.warns(
        DoubtfulDataWarning, match=r"\['K'\] has the channels of 'J' in another"
    ) as w:
        use(own["time", "J", "K"])
    assert len(w) == 1
    own["K"].info.meta = {"LABL_PTR_1": ["JN", "JM", "JL"]}
    use(own)


def test_a_slice_that_loses_a_dimension_does_not_keep_the_wrong_list(own):
    own["JL"] = own["J"][:, 0]
    assert "LABL_PTR_1" not in written_and_read(own)["JL"].info.meta
    own["F"] = np.ones((40, 3, 3))
    own["F"].info.meta = {"DEPEND_1": [1, 2, 3] * u.eV, "DEPEND_2": [0, 45, 90] * u.deg}
    own["F"] = own["F"][:, 0, :]
    with pytest.raises(
        ValueError, match=r"\['F'\]: DEPEND_2 holds values, but .* have 1 dimension"
    ):
        tt.to_dataset(own)


@pytest.mark.parametrize("then", [QTable, as_mean, written_and_read])
@pytest.mark.parametrize("is_listed", [True, False])
def test_a_missing_energy_stays_missing(own, then, is_listed):
    energies = Masked([1, -1e31, 3] * u.eV, mask=[False, True, False])
    table = own["time", "J"]
    table["J"].info.meta = {"DEPEND_1": energies if is_listed else "E"}
    table.meta["cdf_constants"] = {"E": energies}
    np.testing.assert_array_equal(energies_in_export(then(table), "J"), [1, np.nan, 3])


def test_the_count_of_chosen_channels_has_their_energies():
    table = instrument("ions")
    table["flux"] = table["flux"][:, [0, 3]]
    counts = tt.resample(table, "10s", method="mean", rules={"flux": "count"})
    assert energies_in_export(written_and_read(counts), "flux") == [10, 80]


def test_the_bookkeeping_prints_short_and_is_stored_as_plain_text():
    field = TimeSeries.read(tt.sample_folder() / "alpha_*.cdf", format="cdf")
    meta = field["B"].info.meta
    ours = {key: value for key, value in meta.items() if key.startswith("cdf_")}
    assert len(repr(ours)) < len(repr(meta)) / 2
    assert b"astropy_tt2000" not in pickle.dumps(ours)
    assert as_ecsv(field[:3])["B"].info.meta["cdf_sample_rows"] == meta["cdf_sample_rows"]


def test_a_pipeline_can_make_doubts_errors_that_name_the_data_set():
    table = instrument("ions")
    table.time.info.meta["DELTA_PLUS_VAR"] = "absent"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", DoubtfulDataWarning)
        with pytest.raises(DoubtfulDataWarning, match=r"series\['time'\].*\(Data set: ions\)"):
            as_mean(table)


def test_descriptions_do_not_keep_a_table_alive():
    table = instrument("ions", cls=Table)
    gc.collect()
    gc.disable()
    try:
        as_mean(table), tt.to_dataset(table)
        gone = weakref.ref(table)
        del table
        assert gone() is None
    finally:
        gc.enable()


def test_what_version_0_6_wrote_and_pickled_still_opens():
    """Each table has two instruments, which gave the same names to their labels and energies."""
    stored = pickle.loads((DATA / "stored_by_0.6.pkl").read_bytes())
    written = TimeSeries.read(DATA / "written_by_0.6.cdf")
    assert written.time[0].isot == "2016-12-31T23:59:60.000000000"
    for table in written, stored["combined"], stored["assigned"]:
        assert table["b_flux"].tolist() == [[5, 6], [7, 8]]
        for name, labels, energies in ("a", ["x", "y"], [10, 20]), ("b", ["L", "M"], [30, 40]):
            assert labels_in_export(table, f"{name}_V") == labels
            assert energies_in_export(table, f"{name}_flux") == energies
