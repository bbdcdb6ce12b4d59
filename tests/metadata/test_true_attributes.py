"""What is written or handed over says nothing that has stopped being true."""

import pickle
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.constants import mu0
from astropy.table import Column, QTable, Table, vstack
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from support import DATA, LEAP, S

import astropy_tt2000 as tt

TT = "TIME_TT2000"
ON = {"DEPEND_0": "Epoch"}
CONSTANT = {"recVary": False}
OF_EVERY_COLUMN = {"DEPEND_0", "FIELDNAM", "FILLVAL", "VAR_TYPE"}


@pytest.fixture
def path(make_cdf):
    field = {
        "UNITS": "nT",
        "CATDESC": "Magnetic field",
        "FIELDNAM": "B",
        "LABL_PTR_1": "labels",
        "DELTA_PLUS_VAR": "error",
        "DISPLAY_TYPE": "spectrogram",
        "VALIDMIN": ([-9.1, -8.1, -7.1], "REAL4"),
        "VALIDMAX": (99.1, "REAL4"),
        "FILLVAL": (-1e31, "REAL4"),
    }
    place = {"UNITS": "Re", "CATDESC": "Distance", "VALIDMAX": 60.0, "FILLVAL": -999.0}
    return make_cdf(
        {
            "Epoch": (TT, LEAP + np.arange(-1, 2) * S, {"MONOTON": "INCREASE"}),
            "B": ("REAL4", [[1, 2, 3], [4, 5, -1e31], [7, 8, 9]], ON | field),
            "error": ("REAL4", np.ones((3, 3)), ON | {"UNITS": "nT"}),
            "R": ("REAL8", [1, -999, 3], ON | place),
            "cube": ("INT2", np.ones((3, 3, 2)), ON | {"DEPEND_1": "energy", "DEPEND_2": "angle"}),
            "labels": ("CHAR", [b"x", b"y", b"z"], {}, CONSTANT),
            "energy": ("REAL4", [1, 2, 4], {"UNITS": "eV", "MONOTON": "INCREASE"}, CONSTANT),
            "angle": ("REAL4", [0, 90], {"UNITS": "deg"}, CONSTANT),
        }
    )


@pytest.fixture
def written(pycdf):
    """Write a table, and give each variable's attributes as NASA's library reads them."""

    def write(table, **options):
        table.write("out.cdf", overwrite=True, **options)
        # pytest.warns would collect spacepy's own DeprecationWarning on NumPy 2.5.
        quiet = warnings.catch_warnings(action="ignore", category=DeprecationWarning)
        with quiet, pycdf.CDF("out.cdf") as cdf:
            return {name: variable.attrs.copy() for name, variable in cdf.items()}

    return write


def test_a_pressure_is_not_written_as_a_magnetic_field(shared, written):
    omni = TimeSeries.read(next(shared.glob("omni_*")))
    omni["P"] = (omni["ABS_B"] ** 2 / (2 * mu0)).to("nPa")
    assert "CATDESC" in omni["P"].info.meta
    for table in omni, omni["time", "P"]:
        attrs = written(table)["P"]
        assert (set(attrs) - OF_EVERY_COLUMN, attrs["FIELDNAM"]) == ({"UNITS"}, "P")
        assert tt.to_dataset(table)["P"].attrs == {"units": "nPa"}


@pytest.mark.parametrize("cls", [Table, TimeSeries])
def test_a_column_beside_its_parent_keeps_nothing_of_it(path, written, cls):
    table = cls.read(path)
    table["km"], table["Bx"] = table["R"] * 6371.2, table["B"][:, 0]
    attrs = written(table)
    assert (set(attrs["km"]), attrs["km"]["FILLVAL"]) == (OF_EVERY_COLUMN, -1e31)
    assert set(attrs["Bx"]) == OF_EVERY_COLUMN | {"UNITS"}
    assert (attrs["R"]["UNITS"], attrs["R"]["VALIDMAX"]) == ("Re", 60)
    assert "km" not in tt.to_dataframe(table).attrs["units"]
    assert tt.to_dataset(table)["km"].attrs == {}


@pytest.mark.parametrize("name", ["B", "error"])
def test_arithmetic_passes_on_what_astropy_does_masked_or_not(path, name):
    column = Table.read(path)[name]
    for new in column * 2, -column, column[1:], column.copy(), np.abs(column):
        assert (new.unit, new.description, new.meta["UNITS"]) == (u.nT, column.description, "nT")


def test_what_the_user_sets_wins(path, written):
    table = TimeSeries.read(path)
    for name in "abc":
        table[name] = table["R"] * 6371.2
    table["a"].info.meta |= {"CATDESC": "In km", "UNITS": "km", "VALIDMAX": 4e5}
    table["b"].info.description = "In km"
    table["c"].info.meta = {"CATDESC": "In km"}
    table["B"].info.meta["CATDESC"] = "In GSE"
    table["R"] *= 6371.2e3
    table["R"].info.meta["UNITS"] = "m"
    attrs = written(table)
    assert [attrs[name]["CATDESC"] for name in "abcB"] == ["In km"] * 3 + ["In GSE"]
    assert (attrs["a"]["UNITS"], attrs["a"]["VALIDMAX"]) == ("km", 4e5)
    assert (attrs["R"]["UNITS"], "VALIDMAX" in attrs["R"]) == ("m", False)


def test_a_renamed_column_warns_once_until_it_is_settled(path, written):
    table = TimeSeries.read(path)
    table.rename_columns(["B", "R"], ["field", "r"])
    with pytest.warns(AstropyUserWarning, match="'field' still has .* 'B'. Column 'r'") as caught:
        attrs = written(table)
    assert (len(caught), attrs["field"]["FIELDNAM"], attrs["r"]["UNITS"]) == (1, "field", "Re")
    assert "table['field'].info.meta['cdf_describes'] = 'field'" in str(caught[0].message)
    table["field"].info.meta["cdf_describes"] = "field"
    table["r"].info.meta["cdf_describes"] = None
    table["twice"] = table["field"] * 2
    attrs = written(table)
    assert ["CATDESC" in attrs[name] for name in ("field", "r", "twice")] == [True, False, False]


def test_the_users_units_outrank_the_unit_that_was_read(path, written):
    table = Table.read(path)
    table["B"] *= 1000
    table["half"] = table["B"] / 2
    table["B"].meta["UNITS"] = table["half"].meta["UNITS"] = "pT"
    for found in table, tt.resample(table, table):
        for name in "B", "half":
            assert written(found)[name]["UNITS"] == tt.to_dataset(found)[name].units == "pT"
            assert "VALIDMAX" not in written(found)[name]


@pytest.mark.parametrize("handover", [tt.to_dataframe, tt.to_dataset])
def test_the_handover_warns_of_a_unit_that_is_only_inherited_text(path, handover):
    table = TimeSeries.read(path)
    table.rename_column("B", "field")
    handover(table)
    table["km"] = table["R"] * 6371.2
    with pytest.warns(AstropyUserWarning, match="^Column 'km' still has .* 'R'. They"):
        handover(table["time", "km", "field"])


def through_ecsv(table):
    table.write("trip.ecsv")
    return QTable.read("trip.ecsv")


@pytest.mark.parametrize(
    "step",
    [
        lambda table: table[[2, 0]],
        lambda table: table.group_by("R"),
        lambda table: vstack([table[:1], table[1:2], table[2:]]),
        lambda table: tt.resample(table, 2 * u.s, method="mean"),
        lambda table: pickle.loads(pickle.dumps(table)),
        through_ecsv,
    ],
)
def test_the_next_step_keeps_attributes_and_knows_which_were_inherited(path, written, step):
    table = QTable.read(path)
    before, table = written(table), step(table)
    table["B2"] = table["B"] * 2
    after = written(table)
    for name in "B", "R", "cube":
        np.testing.assert_equal(after[name], before[name])
    assert set(after["B2"]) == OF_EVERY_COLUMN | {"UNITS"}


def test_columns_of_two_names_stack_with_no_warning(make_cdf):
    tables = []
    for name in "ab":
        made = make_cdf({"Epoch": (TT, [1]), name: ("REAL8", [1], ON)}, name=f"{name}.cdf")
        tables.append(Table.read(made))
        tables[-1].rename_column(name, "x")
    assert vstack(tables)["x"].tolist() == [1, 1]


def test_a_converted_column_loses_only_what_was_in_its_unit(path, written):
    table = TimeSeries.read(path)
    before = written(table)["B"]
    table["B"] = table["B"].to(u.T)
    table["B"].info.meta = TimeSeries.read(path)["B"].info.meta
    with pytest.warns(AstropyUserWarning, match="will not say that 'error' holds the error bars"):
        assert set(before) - set(written(table)["B"]) == {"VALIDMIN", "VALIDMAX", "DELTA_PLUS_VAR"}
    table["error"] = table["error"].to(u.T)
    assert written(table)["B"]["DELTA_PLUS_VAR"] == "error"


def test_a_table_that_0_2_pickled_is_written_as_it_was(written):
    table = pickle.loads((DATA / "stored_by_0.2.pkl").read_bytes())["read"]
    table["double"] = table["flux"] * 2
    assert written(table)["double"]["DEPEND_1"] == table["flux"].meta["DEPEND_1"]


@pytest.mark.parametrize(
    ("name", "part", "lost"),
    [
        ("B", np.s_[:, :2], {"LABL_PTR_1", "VALIDMIN", "DELTA_PLUS_VAR"}),
        ("B", np.s_[:, 0], {"LABL_PTR_1", "VALIDMIN", "DELTA_PLUS_VAR", "DISPLAY_TYPE"}),
        ("cube", np.s_[:, 1:], {"DEPEND_1"}),
        ("cube", np.s_[:, :, 0], {"DEPEND_2"}),
        ("cube", np.s_[:, 0], {"DEPEND_2"}),  # It becomes DEPEND_1.
    ],
)
@pytest.mark.filterwarnings("ignore:The file will not say that 'error'")
def test_a_slice_loses_what_no_longer_fits(path, written, name, part, lost):
    table = TimeSeries.read(path)
    before = written(table)[name]
    table[name] = table[name][part]
    assert set(before) - set(written(table)[name]) == lost
    assert not lost & set(tt.to_dataset(table)[name].attrs)


def test_a_coordinate_holds_if_it_is_sliced_with_its_column(path, written):
    table = TimeSeries.read(path)
    constants = table.meta["cdf_constants"]
    constants["energy"] = constants["energy"][:0:-1]
    assert "DEPEND_1" not in written(table)["cube"]
    table["cube"] = table["cube"][:, :0:-1]
    attrs = written(table)
    assert (attrs["cube"]["DEPEND_1"], "MONOTON" in attrs["energy"]) == ("energy", False)


def test_monoton_is_written_only_if_it_is_true(path, written):
    table = Table.read(path)
    masked = table.copy()
    masked["Epoch"][0] = np.ma.masked
    assert written(table)["Epoch"]["MONOTON"] == written(table)["energy"]["MONOTON"] == "INCREASE"
    for other in table[::-1], table[[0, 0]], masked:
        assert "MONOTON" not in written(other)["Epoch"]
        assert "MONOTON" not in tt.to_dataset(other)["Epoch"].attrs
    table["date"] = Column([[2016, 366], [2017, 1], [2017, 2]], meta={"MONOTON": "INCREASE"})
    assert "MONOTON" in written(table)["date"]
    with pytest.warns(AstropyUserWarning, match="MONOTON = 'INCREASE' of 'date' is left out"):
        assert "MONOTON" not in written(table[::-1])["date"]
    # In EPOCH, the leap second and the midnight after it are one number.
    with pytest.warns(tt.DoubtfulDataWarning, match="1 time in a leap second"):
        assert "MONOTON" not in written(table, time_type="cdf_epoch")["Epoch"]


@pytest.mark.parametrize(
    ("name", "wanted"),
    [("a_20161231_v03.cdf", "a_20161231_v03"), ("a_V1.2.3.CDF", "a_V1.2.3"), ("a.cdf", "old")],
)
def test_the_file_id_follows_a_name_with_a_version(path, pycdf, name, wanted):
    table = Table.read(path)
    table.write("plain_v01.cdf")
    table.meta["Logical_file_id"] = "old"
    table.write(name)
    with pycdf.CDF(name) as cdf, pycdf.CDF("plain_v01.cdf") as plain:
        assert (cdf.attrs["Logical_file_id"][:], list(plain.attrs)) == ([wanted], [])
    assert table.meta["Logical_file_id"] == "old"


def test_the_location_of_a_stamp_follows_its_widths(more, written):
    ions = TimeSeries.read(next(more.glob("mms1_fpi_brst*")), variables=["mms1_dis_energy_brst"])
    assert written(ions)["Epoch"]["BIN_LOCATION"] == 0
    ions.time.info.meta["BIN_LOCATION"] = 0.5
    with pytest.warns(AstropyUserWarning, match="BIN_LOCATION = 0.5 is not written for 'Epoch'"):
        assert written(ions)["Epoch"]["BIN_LOCATION"] == 0
    del ions.time.info.meta["BIN_LOCATION"]
    ions["Epoch_minus_var"] = np.linspace(0, 1, len(ions)) * u.s
    assert "BIN_LOCATION" not in written(ions)["Epoch"]
    del ions["Epoch_minus_var"], ions.meta["cdf_constants"]
    with pytest.warns(AstropyUserWarning, match="not state usable bins.* 'Epoch_minus_var'"):
        assert "BIN_LOCATION" not in written(ions)["Epoch"]


@pytest.mark.parametrize(
    ("kind", "dtype", "unit", "second"),
    [
        ("cdf_tt2000", np.int64, "ns", 10**9),
        ("cdf_epoch", np.float64, "ms", 10**3),
        ("cdf_epoch16", np.float64, "ps", 10**12),
    ],
)
def test_bins_have_both_widths_in_the_unit_of_their_time(pycdf, kind, dtype, unit, second):
    starts = tt.to_time(["2020-01-01", "2020-01-02"])
    bins = BinnedTimeSeries(time_bin_start=starts, time_bin_size=[0.15, 60] * u.s)
    for _ in range(2):
        bins.write("bins.cdf", time_type=kind, overwrite=True)
        with pycdf.CDF("bins.cdf") as cdf:
            time = cdf["time_bin_start"]
            minus, plus = (cdf[time.attrs[f"DELTA_{side}_VAR"]] for side in ("MINUS", "PLUS"))
            assert minus[...].tolist() == [0, 0]
            assert plus[...].tolist() == [second * 15 // 100, second * 60]
            assert {v.attrs["UNITS"] for v in (time, minus, plus)} == {unit}
            assert (minus.dtype, plus.dtype, len(cdf)) == (dtype, dtype, 3)
        bins = BinnedTimeSeries.read("bins.cdf")
        assert (bins.time_bin_size.value.tolist(), len(bins.columns)) == ([0.15, 60], 2)


def test_bins_as_0_2_wrote_them_read_the_same(make_cdf):
    time = (TT, [LEAP], {"DELTA_PLUS_VAR": "time_bin_size", "BIN_LOCATION": 0.0, "UNITS": "ns"})
    old = make_cdf({"t": time, "time_bin_size": ("REAL8", [4.5], {"DEPEND_0": "t", "UNITS": "s"})})
    bins = BinnedTimeSeries.read(old)
    assert (bins.time_bin_size.value.tolist(), len(bins.columns)) == ([4.5], 2)


@pytest.mark.filterwarnings("ignore:The file will not say that 'mms1_dis_bulkv_err")
def test_istp_checks_find_nothing_from_what_was_kept(shared, more, pycdf):
    from spacepy.pycdf.istp import FileChecks

    def findings(path):
        with pycdf.CDF(str(path)) as cdf, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return set(FileChecks.all(cdf, catch=True))

    paths = sorted(more.glob("mms1_fpi_fast*"))[1:]
    speed, flux = "mms1_dis_bulkv_gse_fast", "mms1_dis_energyspectr_omni_fast"
    names = [speed, flux, "mms1_dis_bulkv_err_fast", "mms1_dis_energy_fast"]
    joined = TimeSeries.read(paths, variables=names)
    changed = joined.copy()
    changed["Vx"], changed["twice"] = changed[speed][:, 0], changed[speed] * 2000
    changed[flux], changed[speed] = changed[flux][:, 5:10], changed[speed].to("m/s")
    scalar = joined.copy()
    scalar[flux] = scalar[flux][:, 3]
    before, name = findings(paths[1]), "mms1_fpi_fast_l2_dis-moms_20151201120000_v3.3.0.cdf"
    for table in joined, changed, scalar:
        table.write(name, overwrite=True)
        assert findings(name) - before == set()
    with pytest.warns(AstropyUserWarning, match="would pass for that data set"):
        tt.resample(changed[:1600], 1 * u.min, method="mean").write(name, overwrite=True)
    # ISTP asks for INT8 as the type of a TT2000's bin widths, which spacepy does not know.
    assert findings(name) - before == {
        f"Epoch: DELTA_{side}_VAR type CDF_INT8 does not match variable type CDF_TIME_TT2000."
        for side in ("MINUS", "PLUS")
    }


def test_a_constant_that_the_user_made_is_written_with_its_unit(written):
    table = Table({"t": tt.to_time([0])})
    table.meta["cdf_constants"] = {"k": Column([1.0], unit="m", description="Size"), "n": 3}
    attrs = written(table)
    assert (attrs["k"]["UNITS"], attrs["k"]["CATDESC"], "n" in attrs) == ("m", "Size", True)


def test_compress_gzips_each_variable(path, pycdf):
    table = Table.read(path)[[0] * 1000]
    table.write("plain.cdf")
    table.write("small.cdf", compress=True)
    with pycdf.CDF("plain.cdf") as plain, pycdf.CDF("small.cdf") as small:
        assert plain["B"].compress()[0].value == pycdf.const.NO_COMPRESSION.value
        for name in table.colnames:
            assert small[name].compress()[0].value == pycdf.const.GZIP_COMPRESSION.value
        for name in plain:
            np.testing.assert_array_equal(small.raw_var(name)[...], plain.raw_var(name)[...])
    assert Path("small.cdf").stat().st_size < Path("plain.cdf").stat().st_size / 2
    assert Table.read("small.cdf")["B"].tolist() == table["B"].tolist()


def test_what_version_0_3_wrote_and_pickled_still_opens(written):
    bins = BinnedTimeSeries.read(DATA / "written_by_0.3.cdf")
    assert bins.time_bin_start.cdf_tt2000.tolist() == [LEAP - S, LEAP + S // 2 + 1]
    assert (bins.time_bin_size.value.tolist(), len(bins.columns)) == ([1, 0.25], 3)
    stored = pickle.loads((DATA / "stored_by_0.3.pkl").read_bytes())
    for table in bins, stored["read"], stored["means"]:
        assert table["flux"].tolist() == [[1, 2], [3, None]]
        attrs = written(table)
        assert (attrs["flux"]["VALIDMAX"], attrs["flux"]["DEPEND_1"]) == (9.5, "energy")
    for table in stored.values():  # Their notes still tell what was inherited.
        assert set(written(table)["twice"]) - {"DEPEND_1"} == OF_EVERY_COLUMN
    assert len(tt.resample(bins, stored["means"][:1], method="mean")) == 1


def test_what_version_0_4_wrote_and_pickled_still_opens(written):
    """Both files hold means over the minutes on either side of a leap second, with error bars."""
    stored = pickle.loads((DATA / "stored_by_0.4.pkl").read_bytes())
    for table in TimeSeries.read(DATA / "written_by_0.4.cdf"), stored["means"], stored["read"]:
        assert (table["flux"].tolist(), table["error"].tolist()) == (
            [[2, 3], [6, None]],
            [[2.5, 2.5], [5, None]],
        )
        attrs = written(table)
        assert (attrs["flux"]["VALIDMAX"], attrs["flux"]["DEPEND_1"]) == (9.5, "energy")
        assert (attrs["flux"]["DELTA_PLUS_VAR"], attrs["energy"]["UNITS"]) == ("error", "MeV/nuc")
        bins = BinnedTimeSeries.read("out.cdf")
        assert bins.time_bin_start.cdf_tt2000.tolist() == [LEAP - 60 * S, LEAP + S]
        assert bins.time_bin_size.value.tolist() == [61, 60]
    assert set(written(stored["read"])["twice"]) == OF_EVERY_COLUMN | {"DEPEND_1"}
    written(stored["seconds"])  # Its bins are all as wide, so its time holds the widths itself.
    assert BinnedTimeSeries.read("out.cdf").time_bin_size.value.tolist() == [1, 1]


def test_what_version_0_5_wrote_and_pickled_still_opens(written):
    """Both files hold means over the minutes on either side of a leap second."""
    stored = pickle.loads((DATA / "stored_by_0.5.pkl").read_bytes())
    for table in TimeSeries.read(DATA / "written_by_0.5.cdf"), stored["means"], stored["read"]:
        assert (table["flux"].tolist(), table["error"].tolist()) == (
            [[2, 3], [6, None]],
            [[2.5, 2.5], [5, None]],
        )
        assert list(table.meta["cdf_constants"]["gain"]) == [2, 4]  # Nothing points to it.
        assert written(table)["flux"]["DELTA_PLUS_VAR"] == "error"
        assert BinnedTimeSeries.read("out.cdf").time_bin_size.value.tolist() == [61, 60]
    assert stored["means"].meta["cdf_rules"] == {"flux": "standard", "error": "error"}

    read = stored["read"]  # Its sample rows still tell that the channels have moved.
    read["flux"] = read["flux"][:, ::-1]
    assert list(tt.to_dataframe(read["time", "flux"])) == ["flux_0", "flux_1"]
    assert read["error"].meta["cdf_role"] == "error bars"
