import pickle
import re

import astropy.units as u
import cdflib
import numpy as np
import pytest
from astropy.table import Column, QTable, Table, join, vstack
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.metadata import MergeConflictWarning
from support import DATA, FILL, KINDS, LEAP, S, before_1972, epoch, python, tt2000

import astropy_tt2000 as tt

TT = "TIME_TT2000"
ON = {"DEPEND_0": "Epoch"}
CONSTANT = {"recVary": False}
MINUTES = (tt2000("2020-01-01", 37) + np.arange(10) * 60 * S).tolist()
X = (np.arange(10) * 1.5).tolist()


@pytest.fixture
def made(more):
    return lambda name: more / "made" / f"{name}.cdf"


@pytest.fixture(scope="module")
def mission_axes(shared, more):
    """Each public file with each of its variables of a time type."""
    files = {path: cdflib.CDF(path) for path in [*shared.glob("*.cdf"), *more.glob("*.cdf")]}
    return [
        (path, name)
        for path, cdf in sorted(files.items())
        for name in names_in(cdf)
        if cdf.varinq(name).Data_Type in (31, 32, 33)
    ]


def names_in(cdf):
    return cdf.cdf_info().zVariables + cdf.cdf_info().rVariables


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("axis_as_text", []),
        ("axis_marked_constant", []),
        ("axis_n_by_1", []),
        ("deleted_record", []),
        ("depend_0_is_no_time", []),
        ("depend_time", ["y"]),
        ("encoding_arm_big", []),
        ("epoch_to_upgrade", ["flux"]),
        ("no_depend_0", ["y"]),
        ("previous_sparse", ["mode"]),
        ("three_times_no_depend_0", ["start_time", "end_time"]),
        ("wrong_fillval", ["y"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ARM_BIG")
def test_odd_files_read_as_a_series_in_whole_and_in_part(made, name, others):
    whole = TimeSeries.read(made(name))
    whole.write("again.cdf")
    for path in made(name), "again.cdf":
        for rows, span in (
            (slice(None), {}),
            (slice(6, 8), {"start": MINUTES[6], "stop": MINUTES[8]}),
        ):
            series = TimeSeries.read(path, **span)
            assert sorted(series.colnames) == sorted(["time", "x", *others])
            assert (series.time.cdf_tt2000.tolist(), series["x"].tolist()) == (
                MINUTES[rows],
                X[rows],
            )
            assert tt.read_time(path, **span).cdf_tt2000.ravel().tolist() == MINUTES[rows]


@before_1972
def test_every_variable_of_every_public_file_is_accounted_for(mission_axes):
    for path, axis in mission_axes:
        table, cdf = Table.read(path, time=axis), cdflib.CDF(path)
        kept = {*table.colnames, *table.meta.get("cdf_constants", ())}
        left_out = set(table.meta.get("cdf_variables_left_out", ()))
        assert not kept & left_out
        other_axes = {name for file, name in mission_axes if file == path and name != axis}
        for name in set(names_in(cdf)) - kept - left_out - other_axes:
            assert cdf.varattsget(name)["DEPEND_0"] in other_axes


def test_why_variables_are_left_out(made, make_cdf):
    assert Table.read(made("depend_0_is_no_time")).meta["cdf_variables_left_out"] == {
        "step": "is a constant that nothing in this table points to",
        "energy": "depends on 'step', which is not a time",
    }
    two = {"Epoch": (TT, [1]), "a": ("INT1", [1], ON), "T": (TT, [2]), "stray": ("INT1", [1])}
    path = make_cdf(two | {name: ("INT1", [1], {"DEPEND_0": "T"}) for name in "bcde"})
    assert Table.read(path, time="T").meta["cdf_variables_left_out"] == {
        "stray": "names no time axis, and several have 1 record"
    }
    described = "'Epoch' has 1 row, with 'a'; 'T' has 1 row, with 'b', 'c', 'd' and 1 more"
    with pytest.raises(ValueError, match=re.escape(described)):
        Table.read(path)


def test_a_sparse_variable_runs_on_to_the_end_of_its_axis(made, make_cdf):
    assert Table.read(made("previous_sparse"))["mode"].tolist() == [1] * 4 + [2] * 6
    assert Table.read(made("previous_sparse"), start=MINUTES[8])["mode"].tolist() == [2, 2]
    padded = ("REAL4", [5], ON, {"sparse": "PAD_SPARSERECORDS", "records": [1]})
    table = Table.read(make_cdf({"Epoch": (TT, [1, 2, 3]), "x": padded}))
    assert table["x"].tolist() == [None, 5, None]


@pytest.mark.parametrize(
    "time", [(TT, [LEAP]), (TT, LEAP, {}, CONSTANT), (TT, [LEAP], {}, CONSTANT)]
)
def test_one_record_whose_vector_is_marked_constant(make_cdf, time):
    variables = {
        "Epoch": time,
        "B": ("REAL8", [1, 2, 3], ON | {"LABL_PTR_1": "labels"}, CONSTANT),
        "labels": ("CHAR", [b"x", b"y", b"z"], ON, CONSTANT),
    }
    series = TimeSeries.read(make_cdf(variables))
    series.write("again.cdf")
    for table in series, TimeSeries.read("again.cdf"):
        assert (table.colnames, table["B"].tolist()) == (["time", "B"], [[1, 2, 3]])
        assert table.meta["cdf_constants"]["labels"].tolist() == ["x", "y", "z"]


def test_an_axis_of_text_has_missing_and_bad_times(make_cdf):
    texts = [b"2016-12-31T23:59:60", b" ", b"2017-01-01"]
    assert tt.read_time(make_cdf({"time": ("CHAR", texts)})).mask.tolist() == [False, True, False]
    with pytest.raises(ValueError, match=r"b\.cdf, variable 'time'.*\[3\] = 'soon'"):
        tt.read_time(make_cdf({"time": ("CHAR", [*texts, b"soon"])}, name="b.cdf"))


@pytest.fixture
def spectra(make_cdf):
    pointers = {"DEPEND_1": "ENERGY ", "LABL_PTR_1": "labels", "UNIT_PTR": "units"}
    about = {"UNITS": "keV", "DELTA_PLUS_VAR": "width", "FILLVAL": (-1e31, "REAL4")}
    return make_cdf(
        {
            "Epoch": (TT, [LEAP, LEAP + S]),
            "flux": ("REAL4", [[1, 2], [3, 4]], ON | pointers),
            "energy": ("REAL4", [10, -1e31], about, CONSTANT),
            "width": ("INT2", [1, 2], {"UNITS": "keV"}, CONSTANT),
            "labels": ("CHAR", [b"low", b"high"], {}, CONSTANT),
            "units": ("CHAR", [b"nT ", b"nT"], {}, CONSTANT),
            "gain": ("REAL8", 2.5, ON, CONSTANT),
            "built": ("EPOCH16", 63745056000 + 5j, ON, CONSTANT),
        }
    )


def assert_has_constants(table):
    constants = table.meta["cdf_constants"]
    np.testing.assert_array_equal(np.asarray(constants["energy"]), [10, np.nan])
    assert (constants["energy"].unit, constants["width"].unit) == (u.keV, u.keV)
    assert [
        np.asarray(constants[name]).tolist() for name in ("width", "labels", "gain", "built")
    ] == [
        [1, 2],
        ["low", "high"],
        2.5,
        63745056000 + 5j,
    ]
    assert (table["flux"].unit, table["flux"].info.meta["DEPEND_1"]) == (u.nT, "energy")


@pytest.mark.parametrize("cls", [Table, TimeSeries])
def test_constants_survive_the_next_step(spectra, cls):
    table = cls.read(spectra)
    assert_has_constants(table[1:])
    assert_has_constants(pickle.loads(pickle.dumps(table)))
    assert_has_constants(vstack([table, cls.read(spectra)]))
    for suffix in "ecsv", "parquet", "cdf":
        table.write(f"copy.{suffix}")
        assert_has_constants(back := QTable.read(f"copy.{suffix}"))
        back.write(f"from_{suffix}.cdf")
        assert_has_constants(Table.read(f"from_{suffix}.cdf"))
    with pytest.warns(UserWarning, match="cdf_constants"):  # FITS has no place for them.
        table.write("copy.fits")
    assert np.asarray(QTable.read("copy.fits")["flux"]).tolist() == [[1, 2], [3, 4]]


def test_what_version_0_2_wrote_and_pickled_still_opens(pycdf):
    pickled = pickle.loads((DATA / "stored_by_0.2.pkl").read_bytes())["read"]
    for table in Table.read(DATA / "written_by_0.2.cdf"), pickled:
        times = [LEAP + S // 2 + 1, FILL, LEAP + S]
        assert np.asarray(table["Epoch"].cdf_tt2000).tolist() == times
        assert table["flux"].tolist() == [[1, 2], [3, None], [5, 6]]
        energy = table.meta["cdf_constants"][table["flux"].meta["DEPEND_1"]]
        np.testing.assert_array_equal(energy.quantity, [10, np.nan] * u.keV)
        with pytest.warns(UserWarning, match="in a leap second"):
            QTable(table).write("again.cdf", time_type="cdf_epoch", overwrite=True)
        with pycdf.CDF("again.cdf") as cdf:
            assert (cdf["counts"].dtype, cdf["Epoch"].attrs["DELTA_PLUS"]) == (np.uint16, 500)
            assert (str(cdf.attrs["Start"][0]), cdf["labels"][1]) == ("2016-12-31 18:00:00", "high")
        assert BinnedTimeSeries.read("again.cdf", drop_missing=True).time_bin_size[0] == 0.5 * u.s


def test_stored_constants_need_this_package_only_in_a_pickle(spectra):
    Table.read(spectra).write("copy.ecsv")
    show = "print(t.meta['cdf_constants']['width'])"
    assert (
        python(f"from astropy.table import Table; t = Table.read('copy.ecsv'); {show}")
        == "[1. 2.] keV"
    )


def test_a_join_of_tables_with_different_constants_warns(spectra):
    one, other = Table.read(spectra, variables=["flux"]), Table.read(spectra, variables=["flux"])
    assert "gain" not in one.meta["cdf_constants"]
    other.meta["cdf_constants"]["energy"][0] = 11
    with pytest.warns(MergeConflictWarning, match="energy"):
        join(one, other, keys="Epoch")


def test_standard_fill_is_masked_whatever_fillval_says(made, shared, pycdf):
    table = Table.read(made("wrong_fillval"))
    assert table["y"].tolist()[:4] == [0, None, None, 4.5]
    assert np.isnan(np.interp(1, range(10), table["y"]))
    table.write("again.cdf")
    with pycdf.CDF("again.cdf") as cdf:
        assert cdf["y"][1] == cdf["y"][2] == cdf["y"].attrs["FILLVAL"] == np.float32(-1e31)
    density = TimeSeries.read(shared / "de2_ion2s_rpa_19830213_v01.cdf")["ionDensity"]
    assert density.mean().unmasked.value == pytest.approx(4.0e5, rel=0.02)


@pytest.mark.parametrize(
    ("width", "attrs"),
    [(60 * S, {}), (60_000, {"UNITS": " ", "SI_CONVERSION": "1.0e-3>s"}), (1, {"UNITS": "min"})],
)
def test_a_minute_wide_bin_is_exactly_60_s(make_cdf, width, attrs):
    time = (TT, [LEAP - 10**9], {"DELTA_PLUS_VAR": "width"})
    path = make_cdf({"Epoch": time, "width": ("INT8", width, attrs, CONSTANT)})
    for kind in KINDS:
        TimeSeries.read(path).write(f"{kind}.cdf", time_type=kind)
    for name in path, *(f"{kind}.cdf" for kind in KINDS):
        assert BinnedTimeSeries.read(name).time_bin_size.value.tolist() == [60]


def test_an_upgrade_keeps_constants_bins_and_dates(made, pycdf):
    TimeSeries.read(made("epoch_to_upgrade")).write("direct.cdf")
    Table.read(made("epoch_to_upgrade")).write("stored.ecsv")
    Table.read("stored.ecsv").write("stored.cdf")
    for path in "direct.cdf", "stored.cdf":
        with pycdf.CDF(path) as cdf:
            assert cdf["Epoch"].attrs["DELTA_PLUS"] == 500 * 10**6
            assert str(cdf.attrs["Start_time"][0]) == "2020-01-01 00:00:00"
            assert cdf.attrs["Start_time"].type(0) == pycdf.const.CDF_TIME_TT2000.value
            energy = cdf[cdf["flux"].attrs["DEPEND_1"]]
            assert (energy[...].tolist(), energy.rv()) == ([10, 20, 40], False)
        assert set(BinnedTimeSeries.read(path).time_bin_size.to_value(u.ms)) == {500}


@before_1972
@pytest.mark.parametrize("name", ["nasa_testutf8", "a_rle_compressed_cdf"])
def test_global_attributes_that_are_times_stay_times(shared, pycdf, name):
    def times(path):
        with pycdf.CDF(str(path)) as cdf:
            return [
                (key, attr.type(i), np.ravel(attr[i]).tolist())
                for key, attr in cdf.attrs.items()
                for i in range(attr.max_idx() + 1)
                if attr.has_entry(i) and attr.type(i) in pycdf.lib.timetypes
            ]

    Table.read(shared / f"{name}.cdf", time="tt2000").write("again.cdf")
    assert times("again.cdf") == times(shared / f"{name}.cdf") != []


def test_integers_with_a_unit_stay_integers_while_they_are_whole(make_cdf, pycdf):
    counts = ("UINT2", [1, 65535], ON | {"UNITS": "counts", "FILLVAL": (65535, "UINT2")})
    series = TimeSeries.read(make_cdf({"Epoch": (TT, [1, 2]), "n": counts}))
    series["half"] = series["n"].copy()
    series["half"] /= 2
    series.write("again.cdf")
    with pycdf.CDF("again.cdf") as cdf:
        assert (cdf["n"].dtype, cdf["n"][...].tolist()) == (np.uint16, [1, 65535])
        assert cdf["half"][...].tolist() == [0.5, -1e31]


@pytest.mark.parametrize("cls", [QTable, TimeSeries])
def test_the_fill_of_integers_with_a_unit_cannot_pass_for_a_value(make_cdf, pycdf, cls):
    about = {"UNITS": "eV", "FILLVAL": (-1, "INT2")}
    variables = {
        "x": ("INT2", [1, -1], ON | about),
        "k": ("INT2", [1, 2, -1], ON | about, CONSTANT),
    }
    table = cls.read(make_cdf({"Epoch": (TT, [1, 2]), **variables}))
    np.testing.assert_array_equal(np.asarray(table["x"]), [1, np.nan])
    np.testing.assert_array_equal(table.meta["cdf_constants"]["k"], [1, 2, np.nan])
    table.write("again.cdf")
    with pycdf.CDF("again.cdf") as cdf:
        for name, (_, values, *_) in variables.items():
            found = cdf[name][...].tolist(), cdf[name].dtype, cdf[name].attrs["FILLVAL"]
            assert found == (values, np.int16, -1)


def test_bins_stay_put_when_they_are_written_as_a_plain_table(make_cdf):
    time = (TT, [LEAP, LEAP + 9 * S], {"DELTA_MINUS_VAR": "half", "DELTA_PLUS": 2e9})
    binned = BinnedTimeSeries.read(make_cdf({"Epoch": time, "half": ("INT8", [S, S], ON)}))
    QTable(binned).write("again.cdf")
    again = BinnedTimeSeries.read("again.cdf")
    assert again.time_bin_start.cdf_tt2000.tolist() == [LEAP - S, LEAP + 8 * S]
    assert again.time_bin_size.value.tolist() == [3, 3]


def test_attributes_are_tidied_on_the_way_out(make_cdf, pycdf):
    limits = {"VALIDMIN": (epoch("1990-01-01"), "EPOCH"), "VALIDMAX": (-1e31, "EPOCH")}
    virtual = ON | {"VIRTUAL": "TRUE", "FUNCT": "add", "COMPONENT_0": "x", "COMPONENT_1": "k"}
    odd = {"UNITS ": "km", "DEPEND_0 ": "Epoch", "REPRESENTATION_1": "absent"}
    path = make_cdf(
        {
            "Epoch": ("EPOCH", [epoch("2020-01-01")] * 2, limits | {"UNITS ": "ms"}),
            "x": ("REAL8", [1, 2], odd),
            "sum": ("REAL8", [2, 3], virtual),
            "k": ("REAL8", 1, {}, CONSTANT),
        }
    )
    table = QTable.read(path)
    table["x"] = table["x"].to(u.m)
    table["x"].info.meta = QTable.read(path)["x"].info.meta
    table.write("all.cdf")
    table["Epoch", "sum"].write("part.cdf")
    with pycdf.CDF("all.cdf") as cdf, pycdf.CDF("part.cdf") as part:
        assert {name for v in cdf.values() for name in v.attrs if name != name.strip()} == set()
        assert (cdf["Epoch"].attrs["UNITS"], cdf["x"].attrs["UNITS"]) == ("ns", "m")
        assert {"VALIDMIN", "VALIDMAX"} & set(cdf["Epoch"].attrs) == {"VALIDMIN"}
        assert "REPRESENTATION_1" not in cdf["x"].attrs
        assert {name: cdf["sum"].attrs[name] for name in virtual} == virtual
        assert set(part["sum"].attrs) & set(virtual) == {"DEPEND_0"}


@before_1972
@pytest.mark.filterwarnings("ignore::DeprecationWarning:spacepy", "ignore::RuntimeWarning:spacepy")
@pytest.mark.filterwarnings("ignore:Data_version = '01' contradicts .*rbspa")  # as in HOPE's own
def test_istp_checks_find_nothing_new_in_a_rewritten_mission_file(mission_axes, pycdf):
    from spacepy.pycdf.istp import FileChecks

    def findings(path):
        with pycdf.CDF(str(path)) as cdf:  # A finding may name the type of the time.
            return {f.replace("TIME_TT2000", "EPOCH") for f in FileChecks.all(cdf, catch=True)}

    before = {path: findings(path) for path in dict(mission_axes) if "_20151201" not in path.name}
    for path, axis in mission_axes:
        if path in before:
            TimeSeries.read(path, time=axis).write(path.name, overwrite=True)
            assert findings(path.name) - before[path] == set(), (path.name, axis)


def test_no_unit_is_better_than_a_wrong_one(more, shared):
    events = Table.read(more / "imap_swe_l1a_20231004_evtmsg_v01.cdf")
    numbers = [c for c in events.itercols() if c.info.meta.get("UNITS") == "dN"]
    assert {column.unit for column in numbers} == {None}
    flux = Table.read(shared / "ac_h2_sis_20101105_v06.cdf")["flux_He"]
    assert (flux.unit, "nucleon" in flux.meta["UNITS"]) == (u.Unit("1/(cm2 s sr MeV)"), True)


def test_units_that_0_1_wrote_still_read_but_doubtful_text_gains_none(make_cdf):
    units = [u.A, u.N * u.m, u.R, u.mS / u.m, u.kN, u.mbit]
    table = Table.read(DATA / "units_of_0.1.cdf")
    table.write("again.cdf")
    for found in table, Table.read("again.cdf"):
        assert [column.unit for column in found.columns[1:].values()] == units
    path = make_cdf({"Epoch": (TT, [1]), "x": ("REAL8", [1], ON | {"UNITS": "Rs"})})
    Table.read(path).write("doubtful.cdf")
    assert Table.read("doubtful.cdf")["x"].unit is None


def test_every_unit_of_astropy_can_be_written_and_read():
    units = {unit for unit in vars(u).values() if isinstance(unit, u.UnitBase)}
    units = sorted((unit for unit in units if not unit.is_equivalent((u.mag, u.Sun))), key=str)[
        1::7
    ]
    units += [u.mag(u.AB), u.dex(u.cm / u.s**2), u.A / u.m**2, u.R, u.deg * u.W, u.nT / u.Hz**0.5]
    columns = {f"c{n}": Column([1.0], unit=unit) for n, unit in enumerate(units)}
    Table({"t": tt.to_time([0]), **columns}).write("table.cdf")
    assert [column.unit for column in Table.read("table.cdf").columns[1:].values()] == units


@pytest.mark.parametrize(
    ("cdf_type", "values", "fill", "wanted"),
    [
        ("UINT2", [65535, 1], (-1, "INT2"), [None, 1]),
        ("UINT1", [255, 1], (-1, "INT4"), [None, 1]),
        ("INT1", [-1, 1], (255, "UINT1"), [None, 1]),
        ("UINT1", [0, 1], (-32768, "INT2"), [0, 1]),
        ("REAL4", [-1e30, 1], (-9, "REAL4"), [None, 1]),
        ("REAL8", [-1e30, 1e30], (-9, "REAL8"), [None, 1e30]),
        ("REAL8", [1, float(np.float32(-999.9)), -999.9], (-999.9, "REAL8"), [1, None, None]),
        ("REAL8", [1, float(np.float32(-999.99))], (-999.99, "REAL8"), [1, None]),
        ("REAL8", [1, float(np.float32(9999.9))], "9999.9", [1, None]),
        ("REAL8", [1, float(np.float32(0.1)), 5], ([0.1, 5], "REAL8"), [1, None, None]),
        ("REAL8", [1e8, 99999999], (99999999, "REAL8"), [1e8, None]),
        ("REAL8", [0, 1e-99], (1e-99, "REAL8"), [0, None]),
        ("REAL8", [np.inf, 1e300], (1e300, "REAL8"), [np.inf, None]),
    ],
)
def test_fill_of_the_other_sign_and_nasas_pad_are_missing(make_cdf, cdf_type, values, fill, wanted):
    times = MINUTES[: len(values)]
    path = make_cdf({"Epoch": (TT, times), "x": (cdf_type, values, ON | {"FILLVAL": fill})})
    Table.read(path).write("again.cdf")
    assert Table.read(path)["x"].tolist() == Table.read("again.cdf")["x"].tolist() == wanted


@pytest.mark.parametrize(
    ("cdf_type", "limits", "wanted"),
    [
        ("INT4", {}, None),
        ("UINT4", {}, None),
        ("INT8", {}, None),
        ("INT4", {"VALIDMAX": 9}, None),
        ("INT8", {"VALIDMIN": -(2**63) + 2}, None),
        ("UINT4", {"VALIDMIN": 0, "VALIDMAX": 2**32 - 3}, None),
        ("INT4", {"VALIDMIN": -(2**31) + 1}, -(2**31) + 1),
        ("UINT4", {"VALIDMAX": 2**32 - 2}, 2**32 - 2),
        ("INT8", {"VALIDMIN": -(2**63) + 1}, -(2**63) + 1),
        ("INT1", {}, -127),
        ("UINT1", {}, 254),
        ("INT2", {}, -32767),
        ("UINT2", {}, 65534),
    ],
)
def test_a_skipped_record_of_a_wide_integer_is_missing(make_cdf, cdf_type, limits, wanted):
    attrs = ON | {name: (limit, cdf_type) for name, limit in limits.items()}
    x = (cdf_type, [1, 3], attrs, {"records": [0, 2]})
    Table.read(make_cdf({"Epoch": (TT, MINUTES[:3]), "x": x})).write("again.cdf")
    for path in "made.cdf", "again.cdf":
        assert Table.read(path)["x"].tolist() == [1, wanted, 3]


@pytest.mark.filterwarnings("ignore::astropy.io.fits.verify.VerifyWarning")
@pytest.mark.parametrize("cls", [Table, QTable])
def test_masks_survive_fits(shared, make_cdf, pycdf, cls):
    omni = cls.read(next(shared.glob("omni_*")))
    columns = {
        "n": ("INT2", [0, -1], ON | {"FILLVAL": (-1, "INT2")}),
        "k": ("INT2", [0, 3], ON),
        "u": ("UINT2", [0, 65535], ON | {"FILLVAL": (65535, "UINT2")}),
        "counts": ("INT2", [0, -1], ON | {"FILLVAL": (-1, "INT2"), "UNITS": "ct"}),
        "x": ("REAL4", [1, -999], ON | {"FILLVAL": (-999, "REAL4")}),
        "mode": ("CHAR", [b"on", b"??"], ON | {"FILLVAL": "??"}),
    }
    one = make_cdf({"Epoch": (TT, MINUTES[:2]), **columns})
    joined = cls.read([one, make_cdf({"Epoch": (TT, MINUTES[2:3])}, name="other.cdf")])
    for table, names in (omni, ["BR"]), (joined, columns):
        table.meta.clear()
        table.write("copy.fits", overwrite=True)
        back = cls.read("copy.fits")
        for name in names:
            assert table[name].mask.any()
            np.testing.assert_array_equal(getattr(back[name], "mask", 0), table[name].mask, name)
    omni.write("again.cdf")
    with pycdf.CDF("again.cdf") as cdf:
        assert set(cdf["BR"][...][omni["BR"].mask]) == {np.float32(-1e31)}
