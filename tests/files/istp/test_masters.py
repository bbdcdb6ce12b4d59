"""A master CDF, laid over data files. NASA's library writes both."""

import gzip
import io
import pickle
import shutil
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from shared_files import SOUND_FILES
from support import S, epoch, tt2000

import astropy_tt2000 as tt

TT, CONSTANT, ON = "TIME_TT2000", {"recVary": False}, {"DEPEND_0": "Epoch"}
NS, MS = tt2000("2020-01-01", 37), epoch("2020-01-01")
MASTER = "set_00000000_v01.cdf"


def empty(cdf_type, attrs, *shape):
    return cdf_type, np.zeros((0, *shape)), attrs


def virtual(component, **attrs):
    return {"VIRTUAL": "TRUE", "FUNCT": "fix_sparse", "COMPONENT_0": component, **ON, **attrs}


@pytest.fixture
def write(make_cdf, pycdf):
    """Write a file with global attributes."""

    def write(name, variables, **global_attrs):
        with pycdf.CDF(str(make_cdf(variables, name=name)), readonly=False) as cdf:
            cdf.attrs.update(global_attrs)
        return name

    return write


@pytest.fixture
def days(write):
    """Two days of four spectra, with few and partly wrong attributes."""
    names = []
    for day in range(2):
        flux = np.arange(8.0).reshape(4, 2) + 10 * day
        flux[1, 0] = -999
        variables = {
            "Epoch": (TT, NS + (86_400 * day + 60 * np.arange(4)) * S),
            "flux": ("REAL4", flux, {"Units": "counts", "VAR_NOTES": "the file's"}),
        }
        about = {"Logical_source": "set", "Data_version": "7", "TEXT": "wrong", "Own": "kept"}
        names.append(write(f"set_2020010{day + 1}_v07.cdf", variables, **about))
    return names


@pytest.fixture
def master(write):
    flux = {"UNITS": "nT", "FILLVAL": (-999, "REAL4"), "DEPEND_1": "energy", "LABL_PTR_1": "label"}
    variables = {
        "Epoch": empty(TT, {"DELTA_PLUS_VAR": "length", "CATDESC": "Start of the sweep"}),
        "length": ("REAL8", 60, {"UNITS": "s"}, CONSTANT),
        "FLUX": empty("REAL4", flux | ON, 2),
        "energy": ("REAL4", [10, 20], {"UNITS": "keV"}, CONSTANT),
        "label": ("CHAR", [b"lo", b"hi"], {}, CONSTANT),
        "stacked": empty("REAL4", virtual("FLUX"), 2),
        "newer": empty("REAL4", ON),
    }
    identity = dict.fromkeys(["Logical_file_id", "DATA_VERSION", "Generation_date", "Parents"], "0")
    return write(MASTER, variables, Logical_source="set", Text=["right", "and long"], **identity)


def assert_described(table, rows):
    flux, constants = table["flux"], table.meta["cdf_constants"]
    assert (len(table), flux.unit, flux.info.meta["DEPEND_1"]) == (rows, u.nT, "energy")
    assert np.asarray(flux.mask).sum() == rows // 4
    assert (constants["energy"].tolist(), constants["energy"].unit) == ([10, 20], u.keV)
    assert constants["label"].tolist() == ["lo", "hi"]


@pytest.mark.parametrize("cls", [Table, QTable, TimeSeries, BinnedTimeSeries])
def test_every_reader_gets_units_fill_and_constants(days, master, cls):
    assert_described(cls.read(days[0], master=master), 4)
    assert_described(cls.read(days, master=master), 8)
    assert_described(cls.read("set_2*.cdf", format="cdf", master=master, start="2020-01-02"), 4)
    assert_described(cls.read(days, variables=["flux"], master=master), 8)


def test_the_masters_attributes_win_in_any_letter_case_and_the_others_stay(days, master):
    table = Table.read(days[0], master=master)
    meta = {key: value for key, value in table["flux"].meta.items() if not key.startswith("cdf_")}
    pointers = {"DEPEND_0": "Epoch", "DEPEND_1": "energy", "LABL_PTR_1": "label"}
    assert meta == {"UNITS": "nT", "FILLVAL": -999, "VAR_NOTES": "the file's", **pointers}
    assert (table.colnames, table["Epoch"].info.description) == (
        ["Epoch", "flux"],
        "Start of the sweep",
    )
    del table.meta["cdf_constants"], table.meta["cdf_constants_as_read"]
    assert table.meta == {
        "Logical_source": "set",
        "Text": ["right", "and long"],
        "Data_version": "7",
        "Own": "kept",
    }


def test_bins_follow_the_master(days, master):
    bins = BinnedTimeSeries.read(days, master=master)
    assert bins.time_bin_start[0].cdf_tt2000 == NS
    assert bins.time_bin_size.to_value(u.s).tolist() == [60] * 8


class OnlyOnce(io.RawIOBase):
    """A stream that cannot seek."""

    def __init__(self, content):
        self.readinto = io.BytesIO(content).readinto


def test_a_master_of_any_kind_serves_every_file(days, master):
    content = Path(master).read_bytes()
    kinds = Path(master), "set_0000*.cdf", [master], content, gzip.compress(content)
    for source in *kinds, io.BytesIO(content), OnlyOnce(content):
        data = [OnlyOnce(Path(days[0]).read_bytes()), days[1]]
        assert_described(TimeSeries.read(data, format="cdf", master=source), 8)


def test_a_bad_master_is_an_error_even_if_bad_files_are_skipped(days, master):
    for source, kind, words in (
        ("absent.cdf", FileNotFoundError, "absent.cdf"),
        (Path(master).read_bytes()[:999], ValueError, r"the bytes \(master\): the file is cut off"),
        ("set_*.cdf", ValueError, "master must be one file, and 3 were given"),
        ([], ValueError, "master must be one file, and 0 were given"),
    ):
        with pytest.raises(kind, match=words):
            TimeSeries.read(days, master=source, errors="warn")


def test_the_table_can_be_written_pickled_and_resampled(days, master, pycdf):
    series = TimeSeries.read(days, master=master)
    assert_described(pickle.loads(pickle.dumps(series)), 8)
    series.write("again.cdf")
    assert_described(TimeSeries.read("again.cdf"), 8)
    with pycdf.CDF("again.cdf") as cdf:
        assert cdf[cdf["flux"].attrs["DEPEND_1"]][...].tolist() == [10, 20]
    mean = tt.resample(series[:4], 4 * u.min, method="mean")
    np.testing.assert_allclose(np.asarray(mean["flux"].to_value(u.nT)), [[10 / 3, 4]], rtol=1e-6)


def test_read_time_and_contents_follow_the_master(write):
    times = {"a": (TT, [NS, NS + S]), "b": (TT, [5, NS + 9 * S]), "x": ("INT4", [1, 2])}
    data = write("data.cdf", times)
    described = {
        "b": empty(TT, {"FILLVAL": (5, TT)}),
        "x": empty("INT4", {"DEPEND_0": "b", "UNITS": "km"}),
        "gain": ("REAL4", 2, {}, CONSTANT),
        "y": empty("INT4", virtual("x")),
    }
    master = write(MASTER, described)
    with pytest.raises(ValueError, match="has 2 time axes"):
        tt.read_time(data)
    assert tt.read_time(data, master=master).mask.tolist() == [True, False]
    assert tt.read_time([data], "x", master=master, start=NS).value.tolist() == [NS + 9 * S]
    listed = tt.contents(data, master=master)
    assert listed["name"].tolist() == ["a", "b", "x", "gain"]
    assert tuple(listed["rows", "axis", "units"][2]) == (2, "b", "km")


def test_values_come_from_the_data_file_unless_it_has_none(write):
    def variables(low, high, rows):
        x = "INT4", np.ones((rows, 2)), {"DELTA_MINUS_VAR": "low", "DELTA_PLUS_VAR": "high", **ON}
        return {"Epoch": (TT, [NS] * rows), "x": x, "low": low, "high": high}

    own = "INT4", [1, 2], {}, CONSTANT
    data = write("data.cdf", variables(own, ("INT4", np.zeros((0, 2)), {"Note": "own"}), 1))
    theirs = "INT4", [8, 9], {"UNITS": "m"}, CONSTANT
    master = write(MASTER, variables(theirs, theirs, 0))
    with pytest.warns(AstropyUserWarning, match="has other values than data.cdf for 'low'. "):
        low, high = Table.read(data, master=master).meta["cdf_constants"].values()
    assert (low.tolist(), low.unit) == ([1, 2], u.m)
    assert (high.tolist(), high.unit, high.meta["Note"]) == ([8, 9], u.m, "own")


@pytest.mark.parametrize(
    ("filled", "target"),
    [
        (empty("REAL4", virtual("energy", UNITS="eV "), 2), "energy"),
        (empty("REAL4", virtual("between", UNITS="eV"), 2), "energy"),
        (empty("REAL4", virtual("energy", UNITS="keV"), 2), "filled"),
        (empty("REAL4", virtual("energy", UNITS="eV"), 3), "filled"),
        (empty("REAL4", virtual("filled", UNITS="eV"), 2), "filled"),
        (empty("REAL4", virtual("flux", UNITS="eV"), 2), "filled"),
        (("REAL4", [0, 0], virtual("energy", UNITS="eV"), CONSTANT), "filled"),
    ],
    ids=["alike", "chain", "unit", "shape", "loop", "the pointing one", "dummy constant"],
)
@pytest.mark.parametrize("placeholder", [{}, {"filled": empty("REAL4", {}, 2)}], ids=["", "stored"])
@pytest.mark.filterwarnings("ignore:'filled' has records of shape")
def test_a_pointer_to_a_virtual_variable_goes_to_a_like_component(
    write, filled, target, placeholder
):
    rows = "REAL4", [[1, 2], [3, 4]]
    data = write("data.cdf", {"Epoch": (TT, [0, S]), "flux": rows, "energy": rows} | placeholder)
    described = {
        "flux": empty("REAL4", {"DEPEND_1": "filled", "UNITS": "eV", **ON}, 2),
        "energy": empty("REAL4", {"UNITS": "eV", **ON}, 2),
        "between": empty("REAL4", virtual("energy", UNITS="eV"), 2),
        "filled": filled,
    }
    table = Table.read(data, master=write(MASTER, described))
    assert (table["flux"].meta["DEPEND_1"], table.colnames) == (target, ["Epoch", "flux", "energy"])
    assert "cdf_constants" not in table.meta


def test_the_files_own_pointer_stays_if_the_masters_leads_nowhere(write):
    x = "INT4", [[1]], {"DEPEND_0": "Time", "DEPEND_1": "channel"}
    times = {"Time": (TT, [NS]), "other": (TT, [0]), "channel": ("INT4", [1], {}, CONSTANT)}
    master = write(MASTER, {"x": empty("INT4", {"DEPEND_1": " ", **ON}, 1)})
    meta = Table.read(write("data.cdf", times | {"x": x}), master=master)["x"].meta
    assert (meta["DEPEND_0"], meta["DEPEND_1"]) == ("Time", " ")


def test_the_master_supplies_the_time_placeholder_of_themis(write):
    data = write(
        "data.cdf", {"seconds": ("REAL8", [1577836800.5, 1577836801]), "x": ("INT4", [1, 2])}
    )
    parts = {"VIRTUAL": "TRUE", "COMPONENT_0": "origin", "COMPONENT_1": "seconds", "UNITS": "sec"}
    described = {
        "Epoch": empty("EPOCH", parts),
        "origin": ("EPOCH", epoch("1970-01-01"), {"UNITS": "sec"}, CONSTANT),
        "seconds": empty("REAL8", {"UNITS": "sec"}),
        "x": empty("INT4", ON),
    }
    series = TimeSeries.read(data, master=write(MASTER, described))
    assert (series.time.cdf_tt2000.tolist(), series.colnames) == (
        [NS + S // 2, NS + S],
        ["time", "x"],
    )


def test_a_master_of_another_data_set_warns_once(days, write):
    other = write(MASTER, {"flux": empty("REAL4", {"UNITS": "nT"}, 2)}, LOGICAL_SOURCE="other")
    with pytest.warns(
        AstropyUserWarning, match=f"{other} has .*'other', and {days[0]} has 'set'"
    ) as found:
        assert Table.read(days, master=other)["flux"].unit == u.nT
    assert len(found) == 1
    unrelated = write("unrelated.cdf", {"Epoch": empty(TT, {}), "B": empty("REAL4", ON)})
    with pytest.warns(AstropyUserWarning, match=f"{unrelated} has none of the data .* {days[0]}"):
        tt.read_time(days[0], master=unrelated)


def test_a_variable_of_another_shape_warns_and_gets_no_coordinates(days, write):
    described = {
        "flux": empty("REAL4", {"UNITS": "nT", "DEPEND_1": "energy", **ON}, 3),
        "energy": ("REAL4", [1, 2, 3], {}, CONSTANT),
    }
    message = rf"'flux' has records of shape \(2,\) in {days[0]}, and \(3,\) in the master {MASTER}"
    with pytest.warns(AstropyUserWarning, match=message) as found:
        flux = Table.read(days, master=write(MASTER, described))["flux"]
    assert (len(found), flux.unit, "DEPEND_1" in flux.meta) == (1, u.nT, False)


@pytest.mark.parametrize("blank", [" ", [" ", "  "]])
def test_a_blank_global_attribute_does_not_erase_the_files(write, blank):
    data = write("data.cdf", {"Epoch": (TT, [NS])}, CAVEATS="Not for science")
    master = write(MASTER, {"Epoch": empty(TT, {})}, Caveats=blank, Rules=" ")
    assert Table.read(data, master=master).meta == {"CAVEATS": "Not for science", "Rules": " "}


def spectra(rows, energy, day=0):
    variables = {
        "Epoch": (TT, NS + (86_400 * day + np.arange(rows)) * S),
        "flux": ("REAL4", np.ones((rows, 3)), {"DEPEND_1": "energy", **ON}),
    }
    return variables | ({"energy": (*energy, {}, CONSTANT)} if energy else {})


@pytest.mark.parametrize(
    ("own", "theirs"),
    [
        (("REAL4", [1, 2, 3]), ("REAL4", [1, 2, 4])),
        (("REAL4", [1, 2, -1e31]), ("INT4", [1, 2, 4])),
        (("CHAR", [b"a", b"b", b"c"]), ("CHAR", [b"a", b"b", b"z"])),
    ],
)
def test_a_constant_that_the_master_corrects_warns_once(write, own, theirs):
    days = [write(f"{day}.cdf", spectra(2, own, day)) for day in (0, 1)]
    master = write(MASTER, spectra(0, theirs))
    message = rf"{MASTER} has other values than 0.cdf for 'energy'.*variables=\['energy'\]"
    with pytest.warns(AstropyUserWarning, match=message) as found:
        used = Table.read(days, master=master).meta["cdf_constants"]["energy"]
    assert len(found) == 1
    np.testing.assert_equal(
        used.tolist(), Table.read(days).meta["cdf_constants"]["energy"].tolist()
    )
    corrected = Table.read(master, variables=["energy"]).meta["cdf_constants"]["energy"]
    assert corrected[2] in (4, "z")


@pytest.mark.parametrize(
    ("own", "theirs"),
    [
        (("REAL4", [0.1, 2, np.nan]), ("REAL8", [0.1, 2, np.nan])),
        (("REAL4", [1, 2, 3]), ("REAL4", [1, -1e31, -1e31])),
        (("CHAR", [b"a", b"b", b"c"]), ("CHAR", [b"a  ", b" b ", b"c  "])),
    ],
    ids=["precision", "fill", "blanks"],
)
def test_a_constant_that_is_only_stored_otherwise_gives_no_warning(write, own, theirs):
    master = write(MASTER, spectra(0, theirs))
    assert len(Table.read(write("data.cdf", spectra(2, own)), master=master)) == 2


@pytest.mark.parametrize("describes_flux", [True, False])
def test_five_energies_for_three_channels_warn_once(write, describes_flux):
    described = spectra(0, ("REAL4", [1, 2, 3, 4, 5]))
    if not describes_flux:
        del described["flux"]
    days = [write(f"{day}.cdf", spectra(2, None, day), Logical_source="set") for day in (0, 1)]
    message = f"{MASTER} does not fit 0.cdf: 'flux' has 3 channels, and its DEPEND_1 'energy' has 5"
    with pytest.warns(AstropyUserWarning, match=message) as found:
        Table.read(days, master=write(MASTER, described, Logical_source="set"))
    assert len(found) == 1


def test_a_corrected_constant_can_be_read_from_a_master_with_two_axes(write):
    other = {"slow": empty(TT, {}), "y": empty("INT4", {"DEPEND_0": "slow"})}
    master = write(MASTER, spectra(0, ("REAL4", [1, 2, 4])) | other)
    with pytest.warns(AstropyUserWarning, match=r"time='Epoch', variables=\['energy'\]"):
        Table.read(write("data.cdf", spectra(2, ("REAL4", [1, 2, 3]))), master=master)
    constants = Table.read(master, time="Epoch", variables=["energy"]).meta["cdf_constants"]
    assert constants["energy"].tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("own", "theirs", "message"),
    [
        ({}, {"energy": ("REAL4", [1, 2, 4], {}, CONSTANT)}, "other values"),
        ({}, {"flux": empty("REAL4", {}, 2)}, "records of shape"),
        (
            {},
            {"flux": empty("REAL4", {"DEPEND_1": "E"}, 3), "E": ("REAL4", [1, 2], {}, CONSTANT)},
            "not fit",
        ),
        ({"UNITS": "m"}, {"flux": empty("REAL4", {"UNITS": "km"}, 3)}, "master's unit"),
        ({"FILLVAL": 1.0}, {"flux": empty("REAL4", {"FILLVAL": 2.0}, 3)}, "another FILLVAL"),
    ],
)
def test_only_variables_that_are_read_give_warnings(write, own, theirs, message):
    variables = spectra(2, ("REAL4", [1, 2, 3])) | {"n": ("INT4", [1, 2], ON)}
    variables["flux"][2].update(own)
    data, master = write("data.cdf", variables), write(MASTER, theirs)
    assert len(Table.read(data, variables=["n"], master=master)) == 2
    assert len(tt.read_time(data, master=master)) == 2
    with pytest.warns(AstropyUserWarning, match=message):
        Table.read(data, variables=["flux"], master=master)
    with pytest.warns(AstropyUserWarning, match=message):
        tt.contents(data, master=master)


def test_a_misfit_in_the_data_file_is_not_blamed_on_the_master(write):
    five = "REAL4", [1, 2, 3, 4, 5]
    master = write(MASTER, spectra(0, five))
    assert len(Table.read(write("data.cdf", spectra(2, five)), master=master)) == 2


def test_the_fill_of_another_type_of_number_does_not_replace_the_files(write):
    x = "INT2", [1, -32768], {"FILLVAL": (-32768, "INT2")}
    master = write(MASTER, {"x": empty("REAL4", {"FILLVAL": (-1e31, "REAL4"), "UNITS": "m"})})
    found = Table.read(write("data.cdf", {"Epoch": (TT, [0, S]), "x": x}), master=master)["x"]
    assert (found.tolist(), found.unit) == ([1, None], u.m)


@pytest.mark.parametrize("cdf_type", ["INT4", "REAL8"])
def test_a_corrected_fill_serves_any_type_that_holds_it(write, cdf_type):
    x = "INT2", [1, -999], {"FILLVAL": (-32768, "INT2")}
    master = write(MASTER, {"x": empty(cdf_type, {"FILLVAL": (-999, cdf_type)})})
    found = Table.read(write("data.cdf", {"Epoch": (TT, [0, S]), "x": x}), master=master)["x"]
    assert found.tolist() == [1, None]


def test_a_virtual_error_bar_does_not_make_its_data_an_error(write):
    rows = "REAL8", [100, 100]
    data = write("data.cdf", {"Epoch": (TT, [NS, NS + S]), "counts": rows, "corrected": rows})
    with_errors = empty("REAL8", {"DELTA_PLUS_VAR": "root", "VAR_TYPE": "data", **ON})
    root = empty("REAL8", virtual("counts"))
    master = write(MASTER, {"counts": with_errors, "corrected": with_errors, "root": root})
    assert tt.resample(Table.read(data, master=master), "1min", method="mean")["counts"][0] == 100


def test_swapping_the_master_and_the_data_warns(days, master):
    with pytest.warns(AstropyUserWarning, match="Are the two arguments swapped"):
        assert not len(Table.read(master, master=days[0]))


EPOCH_ATTRS = {
    "UNITS": "ms",
    "TIME_BASE": "0 AD",
    "FILLVAL": (-1e31, "EPOCH"),
    "VALIDMIN": (epoch("1990-01-01"), "EPOCH"),
    "VALIDMAX": (epoch("2030-01-01"), "REAL8"),
}


@pytest.mark.parametrize(
    ("widths", "own", "theirs"),
    [
        ({"DELTA_PLUS": (4000, "REAL8")}, None, None),
        ({"DELTA_PLUS_VAR": "w"}, None, ("REAL8", 4000, {}, CONSTANT)),
        ({"DELTA_PLUS_VAR": "w"}, ("INT8", [4 * S] * 2), empty("REAL8", {"UNITS": "ms"})),
        (
            {"DELTA_PLUS_VAR": "w"},
            ("REAL8", [4 * S] * 2, {"UNITS": "ns"}),
            empty("REAL8", {"UNITS": "ms"}),
        ),
        ({"DELTA_PLUS_VAR": "w"}, ("REAL8", [4, 4]), empty("REAL8", {"UNITS": "s"})),
    ],
    ids=["number", "bare constant", "upgraded", "own unit", "master's unit"],
)
def test_an_epoch_master_serves_a_tt2000_file(write, pycdf, widths, own, theirs):
    data = write("data.cdf", {"Epoch": (TT, [NS, NS + 9 * S])} | ({"w": own} if own else {}))
    described = {"Epoch": empty("EPOCH", EPOCH_ATTRS | widths)} | ({"w": theirs} if theirs else {})
    master = write(MASTER, described)
    TimeSeries.read(data, master=master).write("again.cdf")
    for bins in BinnedTimeSeries.read(data, master=master), BinnedTimeSeries.read("again.cdf"):
        assert bins.time_bin_start.cdf_tt2000.tolist() == [NS, NS + 9 * S]
        assert bins.time_bin_size.to_value(u.s).tolist() == [4, 4]
    with pycdf.CDF("again.cdf") as cdf:
        attrs = cdf["Epoch"].attrs
        assert (attrs["UNITS"], attrs["VALIDMIN"].year, attrs["VALIDMAX"].year) == (
            "ns",
            1990,
            2030,
        )


def test_a_tt2000_master_serves_an_epoch_file(write):
    attrs = {"UNITS": "ns", "TIME_SCALE": "Terrestrial Time", "DELTA_MINUS": (2 * S, "INT8")}
    master = write(MASTER, {"Epoch": empty(TT, attrs | {"VALIDMIN": (NS, TT)})})
    bins = BinnedTimeSeries.read(write("data.cdf", {"Epoch": ("EPOCH", [MS])}), master=master)
    assert (bins.time_bin_start.cdf_tt2000, bins.time_bin_size) == ([NS - 2 * S], [2] * u.s)
    assert bins.time_bin_start.info.meta["VALIDMIN"] == "2020-01-01T00:00:00.000000000"


def test_a_master_among_the_data_is_left_out_with_a_warning(days, master):
    for source in "set_*.cdf", [master, *days]:
        with pytest.warns(AstropyUserWarning, match=f"Left out {master}.*master='{master}'"):
            table = Table.read(source, format="cdf")
        assert (table.colnames, table["flux"].meta["Units"]) == (["Epoch", "flux"], "counts")
        with pytest.warns(AstropyUserWarning, match="master="):
            assert len(tt.read_time(source)) == 8
        assert_described(Table.read(source, format="cdf", master=Path(master).absolute()), 8)
    assert len(Table.read(master)) == len(Table.read([master])) == 0


def test_a_file_with_records_is_data_whatever_its_name(days):
    shutil.move(days[0], MASTER)
    assert len(tt.read_time("set_*.cdf")) == 8


@pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyUserWarning")
@pytest.mark.parametrize("path", SOUND_FILES, ids=lambda path: path.name)
def test_a_file_that_is_its_own_master_reads_as_before(path):
    listed = tt.contents(path)
    assert listed.pformat() == tt.contents(path, master=path).pformat()
    for axis in sorted(set(listed["axis"]) - {""})[:2]:
        before, after = (Table.read(path, time=axis, master=master) for master in (None, path))
        assert (before.colnames, set(before.meta)) == (after.colnames, set(after.meta))
        for name in before.colnames:
            np.testing.assert_equal(dict(after[name].info.meta), dict(before[name].info.meta))


def test_wind_gets_its_units_fill_and_energies(shared, pycdf):
    path = shared / "wi_sfsp_3dp_20200213_v01.cdf"
    master = shared.with_name("masters") / "wi_sfsp_3dp_00000000_v01.cdf"
    series = TimeSeries.read(path, master=master)
    assert series.colnames == ["time", "TIME", "FLUX", "ENERGY"]
    assert series["FLUX"].unit == (u.cm**2 * u.sr * u.eV * u.s) ** -1
    assert (series["FLUX"].info.meta["DEPEND_1"], series["ENERGY"].unit) == ("ENERGY", u.eV)
    assert (series.meta["Logical_source"], "Logical_file_id" in series.meta) == (
        "wi_sfsp_3dp",
        False,
    )
    with pycdf.CDF(str(path)) as cdf:
        for name in "FLUX", "ENERGY":
            np.testing.assert_array_equal(np.asarray(series[name]), cdf[name][...])
            np.testing.assert_array_equal(
                getattr(series[name], "mask", False), np.isnan(cdf[name][...])
            )
    figure = tt.plot(series)
    assert any("eV" in axes.get_ylabel() and axes.get_ylim()[1] > 4e5 for axes in figure.axes)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"UNITS": "keV"}, "'x' has UNITS = 'keV', and the master .* says 'eV'"),
        ({"FILLVAL": -999.0}, "'x' has values equal to its FILLVAL, -999.0. They are not masked"),
    ],
)
def test_a_master_that_gives_numbers_another_meaning_says_so(write, own, message):
    about = {"UNITS": "eV", "FILLVAL": -1e31} | ON
    write(MASTER, {"Epoch": empty(TT, {}), "x": empty("REAL8", about)})
    write("data.cdf", {"Epoch": (TT, [NS, NS + S]), "x": ("REAL8", [1.0, -999], own)})
    with pytest.warns(AstropyUserWarning, match=message):
        table = Table.read("data.cdf", master=MASTER)
    assert (table["x"].tolist(), table["x"].unit) == ([1, -999], u.eV)
    write("unused.cdf", {"Epoch": (TT, [NS]), "x": ("REAL8", [1.0], {"FILLVAL": -999.0})})
    assert Table.read("unused.cdf", master=MASTER)["x"].tolist() == [1]
