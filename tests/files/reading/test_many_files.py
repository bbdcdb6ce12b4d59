import datetime
import io
import sys
from pathlib import Path

import astropy.units as u
import cdflib
import numpy as np
import pytest
from astropy.table import QTable, Table, vstack
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries, TimeSeries, aggregate_downsample
from support import FILL, LEAP, S, any_year, epoch, tt2000

import astropy_tt2000 as tt

TT = "TIME_TT2000"
ON = {"DEPEND_0": "Epoch"}
START = tt2000("2020-01-01", 37)


@pytest.fixture
def day(make_cdf):
    """Write a file with these seconds of 2020, and x = those seconds."""

    def make(name, seconds, **more):
        times = [FILL if second is None else START + second * S for second in seconds]
        x = [-1 if second is None else second for second in seconds]
        variables = {"Epoch": (TT, np.array(times, np.int64)), "x": ("REAL8", x, ON)} | more
        return make_cdf({k: v for k, v in variables.items() if v}, name=f"{name}.cdf").name

    return make


def at(second):
    return START + second * S


def test_the_three_mms_files_are_one_series(more):
    paths = sorted(more.glob("*_fast_*.cdf"))
    name = "mms1_dis_numberdensity_fast"
    times, density = (np.hstack([cdflib.CDF(p).varget(v) for p in paths]) for v in ("Epoch", name))
    listed = TimeSeries.read([paths[2], paths[0], paths[1]])
    for series in listed, TimeSeries.read(str(more / "*_fast_*.cdf"), format="cdf"):
        assert len(series) == 3243
        np.testing.assert_array_equal(series.time.cdf_tt2000, times)
        np.testing.assert_array_equal(np.asarray(series[name]), density)
        assert series.meta["TEXT"] == Table.read(paths[0]).meta["TEXT"]
    span = {"start": "2015-12-01T11:30", "stop": "2015-12-01T12:30"}
    inside = (times >= tt2000(span["start"], 36)) & (times < tt2000(span["stop"], 36))
    np.testing.assert_array_equal(tt.read_time(iter(paths), **span).value, times[inside])
    binned = BinnedTimeSeries.read(paths, **span)
    np.testing.assert_array_equal(binned.time_bin_start.cdf_tt2000, times[inside])
    assert set(binned.time_bin_size.to_value(u.s)) == {4.5}


@pytest.mark.parametrize(
    "convert",
    [
        *(int, tt.to_time, tt.encode, tt.to_datetime64, tt.to_epoch, tt.to_epoch16),
        lambda value: Time(value, format="cdf_tt2000").tdb,
        lambda value: datetime.datetime.fromisoformat(tt.encode(value)[:19] + "Z"),
    ],
)
def test_a_range_is_exact_for_any_kind_of_time(make_cdf, convert):
    times = [at(1) - 1, at(1), at(2) - 1, at(2)]
    path = make_cdf({"Epoch": (TT, times)})
    assert (
        tt.read_time(path, start=convert(at(1)), stop=convert(at(2))).value.tolist() == times[1:3]
    )


def test_a_range_on_epoch_axes(make_cdf):
    ms = epoch("2017-01-01") + np.array([-1, 0, 0.0078125, 500])
    path = make_cdf({"Epoch": ("EPOCH", ms)})
    assert tt.read_time(path, stop="2016-12-31T23:59:60.5").value.tolist() == [ms[0]]
    for start in tt.read_time(path)[2], tt.read_time(path)[2].isot, ms[2]:
        assert tt.read_time(path, start=start).value.tolist() == ms[2:].tolist()
    fine = epoch("2020-01-01") / 1000 + np.array([100j, 101j])
    path = make_cdf({"Epoch": ("EPOCH16", fine), "x": ("INT1", [1, 2], ON)}, name="fine.cdf")
    assert Table.read(path, start="2020-01-01T00:00:00.000000000101")["x"].tolist() == [2]


@any_year
def test_a_range_may_reach_beyond_tt2000_or_hold_nothing(day):
    path = day("a", [0, None, 2])
    assert Table.read(path, start="1000-01-01", stop="3000-01-01")["x"].tolist() == [0, 2]
    for span in {"start": "3000-01-01"}, {"stop": at(0)}, {"start": at(2), "stop": at(2)}:
        with pytest.warns(tt.DoubtfulTimeWarning, match=r"2 files run from \S+:00.0+ to \S+:02"):
            empty = TimeSeries.read([path, day(f"b{len(list(Path().iterdir()))}", [])], **span)
        assert (len(empty), empty.colnames) == (0, ["time", "x"])


def test_a_range_reads_only_its_records(day, records_read):
    paths = [day(f"d{n}", range(100 * n, 100 * n + 100)) for n in range(3)]
    series = TimeSeries.read(paths, start=at(110), stop=at(113))
    assert series["x"].tolist() == [110, 111, 112]
    assert [records_read[path, "x"] for path in paths] == [0, 3, 0]


@pytest.mark.parametrize("options", [{}, {"compress": "GZIP_COMPRESSION"}])
def test_a_range_is_right_on_an_axis_with_backward_steps(make_cdf, options):
    seconds = np.arange(200_000)
    seconds[[3, 99_999, 199_999]] = 50_002, 50_001, 50_000
    variables = {
        "Epoch": (TT, at(seconds), {}, options),
        "row": ("INT8", range(200_000), ON, options),
    }
    table = Table.read(make_cdf(variables), start=at(50_000), stop=at(50_003))
    assert table["row"].tolist() == [3, 50_000, 50_001, 50_002, 99_999, 199_999]


def test_a_range_applies_to_corrected_and_counted_times(make_cdf):
    old = make_cdf({"Epoch": (TT, [at(0), at(5)])}, leap_date=20090101)
    assert tt.read_time(old, start=at(8), correct_leap_seconds=True).value.tolist() == [at(8)]
    clock = {"TIME_BASE": "2020-01-01", "UNITS": "s"}
    counted = make_cdf({"t": ("INT4", [0, 1, 2], clock)}, name="counted.cdf")
    assert tt.read_time(counted, start=at(1), stop=at(2)).value.tolist() == [at(1)]


def test_a_row_with_several_times_is_placed_by_its_first(make_cdf):
    path = make_cdf({"Epoch": (TT, [[at(0), at(1)], [FILL, at(3)], [FILL, FILL]])})
    assert tt.read_time(path, start=at(1)).mask.tolist() == [[True, False]]
    assert tt.read_time(path, drop_missing=True).shape == (2, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2020-13-01"}, "start = '2020-13-01': the month"),
        ({"stop": FILL}, "stop is a missing time"),
        ({"start": ["2020-01-01"] * 2}, "start must be one time"),
        ({"start": at(1), "stop": at(0)}, "comes after stop"),
        ({"start": 5 * u.s}, "start is a Quantity"),
        ({"errors": "ignore"}, "'raise' or 'warn'"),
        ({"end": at(1)}, "no keyword 'end'.*stop"),
    ],
)
@pytest.mark.parametrize("cls", [TimeSeries, BinnedTimeSeries])
def test_bad_arguments_are_named(day, cls, options, message):
    with pytest.raises(ValueError, match=message):
        cls.read(day("a", [0]), **options)


def test_rows_without_a_time_warn_once_or_are_dropped(more):
    path = more / "made" / "fill_times.cdf"
    valid = cdflib.CDF(path).varget("Epoch") > FILL + 3
    with pytest.warns(tt.DoubtfulTimeWarning, match="drop_missing=True") as caught:
        assert len(TimeSeries.read(path)) == 10
    assert [warning.filename for warning in caught] == [__file__]
    assert len(Table.read(path)) == len(tt.read_time(path)) == 10

    series = TimeSeries.read(path, drop_missing=True)
    assert series["x"].tolist() == (1.5 * np.flatnonzero(valid)).tolist()
    assert not tt.read_time(path, drop_missing=True).masked
    assert len(series.loc["2020-01-01T00:00":"2020-01-01T00:01"]) == 2
    whole = aggregate_downsample(series, time_bin_size=1 * u.h, n_bins=1)
    assert whole["x"][0] == pytest.approx(series["x"].mean())


def test_files_of_different_types_split_inside_a_leap_second(make_cdf):
    paths = [
        make_cdf({"Epoch": (TT, [LEAP + S // 2, FILL])}, name="a.cdf"),
        make_cdf({"epoch": ("EPOCH", [epoch("2017-01-01")])}, name="b.cdf"),
        make_cdf({"Epoch": (TT, [LEAP - S, LEAP + S // 4])}, name="c.cdf"),
    ]
    expected = [LEAP - S, LEAP + S // 4, LEAP + S // 2, FILL, LEAP + S]
    for time in tt.read_time(paths), tt.read_time(paths, scale="tdb"), Table.read(paths)["Epoch"]:
        assert np.asarray(time.cdf_tt2000).tolist() == expected
        assert time.mask.tolist() == [value == FILL for value in expected]
    assert tt.read_time(paths).format == "cdf_tt2000"


def test_identical_rows_appear_once(day):
    paths = [day("a", [0, 1, 2, 2]), day("b", [2, 2, 3, 4]), day("c", [1, 2]), day("d", [4, 5])]
    assert Table.read([*paths, "./a.cdf"])["x"].tolist() == [0, 1, 2, 2, 3, 4, 5]
    assert tt.read_time(paths[::-1]).value.tolist() == [at(s) for s in (0, 1, 2, 2, 3, 4, 5)]


@pytest.mark.parametrize(("seconds", "x"), [([2, 3], [9, 3]), ([1, 3], [1, 3])])
def test_other_overlaps_keep_all_rows_and_name_both_files(day, seconds, x):
    paths = [day("b", seconds, x=("REAL8", x, ON)), day("a", [0, 2])]
    with pytest.warns(tt.DoubtfulTimeWarning, match=r"a\.cdf and b\.cdf overlap.* 1 row "):
        assert Table.read(paths)["x"].tolist() == [0, 2, *x]


def test_many_overlaps_give_one_warning_and_repeats_of_any_earlier_file_go(day):
    values = [[0, 0], [1, np.nan], [2, 0], [1, -np.nan], [2, 5], [-0.0, 5]]
    paths = [day(f"run{n}", [0, 1], x=("REAL8", x, ON)) for n, x in enumerate(values)]
    with pytest.warns(tt.DoubtfulTimeWarning, match="run0.cdf and run1.cdf.*2 later") as caught:
        table = Table.read(paths)
    assert len(caught) == 1
    np.testing.assert_array_equal(table["x"], [0, 0, 1, np.nan, 2, 5])


def test_a_long_overlap_keeps_just_the_rows_that_differ(day):
    seconds = np.arange(9000) // 3  # Equal times lie on both sides of any round row number.
    changed = np.where(np.arange(9000) % 1000 == 0, -5, seconds)
    paths = [day("a", seconds.tolist()), day("b", seconds.tolist(), x=("REAL8", changed, ON))]
    with pytest.warns(tt.DoubtfulTimeWarning, match=" 9 rows "):
        assert Table.read(paths)["x"].tolist() == [*seconds, *[-5] * 9]


def test_units_are_converted_and_what_a_file_lacks_is_masked(day):
    first = {"v": ("INT2", [1], ON | {"UNITS": "km/s"}), "mode": ("CHAR", [b"a"], ON)}
    second = {"v": ("REAL4", [2500], ON | {"UNITS": "m/s"}), "seen": (TT, [5], ON), "x": None}
    paths = [day("b", [1], **second), day("a", [0], **first)]
    series = TimeSeries.read(paths)
    assert (series["v"].unit, series["v"].value.tolist()) == (u.km / u.s, [1, 2.5])
    assert (series["mode"].tolist(), series["x"].tolist()) == (["a", None], [0, None])
    assert np.isnan(np.asarray(series["x"])[1])
    assert np.asarray(series["seen"].cdf_tt2000).tolist() == [FILL, 5]
    series.write("joined.cdf")
    assert Table.read("joined.cdf")["x"].tolist() == [0, None]
    assert Table.read(paths, variables=["x"], start=at(1))["x"].tolist() == [None]
    with pytest.raises(ValueError, match="none of these files has a variable 'y'"):
        Table.read(paths, variables=["x", "y"])


def test_a_file_that_lacks_the_variable_takes_its_axis_from_the_others(day):
    other = {"Slow": (TT, [at(0)]), "y": ("INT1", [1], {"DEPEND_0": "Slow"})}
    paths = [day("a", [0], **other), day("b", [1], z=("INT1", [7], ON), **other)]
    assert Table.read(paths, variables=["z"])["z"].tolist() == [None, 7]


def test_plain_bin_widths_that_differ_are_not_passed_off_as_one(day):
    ms = epoch("2020-01-01")
    a = day("a", [0], Epoch=("EPOCH", [ms], {"DELTA_PLUS": 500.0}))
    b, c = (
        day(n, [s], Epoch=(TT, [at(s)], {"DELTA_PLUS": s * 5e8})) for n, s in [("b", 1), ("c", 2)]
    )
    TimeSeries.read([a, b]).write("alike.cdf")
    vstack([TimeSeries.read(a), TimeSeries.read(day("d", [3]))]).write("v.cdf")
    for paths, sizes in ("alike.cdf", [0.5, 0.5]), ("v.cdf", [0.5, 0.5]), ([a, c], [0.5, 1]):
        assert BinnedTimeSeries.read(paths).time_bin_size.value.tolist() == sizes
    with pytest.warns(UserWarning, match=r"a\.cdf and c\.cdf.*DELTA_PLUS"):
        assert "DELTA_PLUS" not in TimeSeries.read([a, c]).time.info.meta


def test_unknown_units_that_differ_warn(day):
    paths = [day(n, [s], x=("REAL8", [1], ON | {"UNITS": n})) for s, n in enumerate(["km", "Re"])]
    with pytest.warns(UserWarning, match=r"'km' in km\.cdf, and in 'Re' in Re\.cdf"):
        assert Table.read(paths)["x"].unit is None


def spectrum(energies, unit="eV", **options):
    return {
        "x": ("REAL8", [[1, 2]], ON | {"DEPEND_1": "energy"}),
        "energy": ("REAL8", energies, {"UNITS": unit} | options, {"recVary": bool(options)}),
    }


@pytest.mark.parametrize(
    ("one", "other", "message"),
    [
        ({}, {"x": ("REAL8", [[1, 2]], ON)}, "shape"),
        ({}, {"x": ("CHAR", [b"a"], ON)}, "numbers"),
        (
            {"x": ("INT1", [1], ON | {"UNITS": "m"})},
            {"x": ("INT1", [1], ON | {"UNITS": "s"})},
            "'m'",
        ),
        (spectrum([1, 2]), spectrum([1, 3]), "constant 'energy'"),
        (spectrum([1, 2], "meV/q"), spectrum([1, 2], "MeV/q"), "constant 'energy'"),
        (spectrum([1, 2]), spectrum([1, 2], "Re"), "constant 'energy'"),
        (
            spectrum([1, 2]),
            {"x": ("REAL8", [[1, 2]], ON | {"DEPEND_1": "E"}), "E": spectrum([1, 3])["energy"]},
            "'DEPEND_1' of 'x'",
        ),
        ({}, {"x": ("INT8", [2**60 + 1], ON)}, "floats"),
        (spectrum([1, 2]), spectrum([1, 2], "keV"), "constant 'energy'"),
    ],
)
def test_what_cannot_be_joined_names_both_files(day, one, other, message):
    paths = [day("a", [0], **one), day("b", [1], **other)]
    with pytest.raises(ValueError, match=rf"{message}.*a\.cdf.*b\.cdf"):
        TimeSeries.read(paths, errors="warn")
    assert len(TimeSeries.read(paths, stop=at(1))) == 1


def test_constants_may_change_their_unit_or_begin_to_vary(day):
    paths = [day("a", [0], **spectrum([1000, 2000])), day("b", [1], **spectrum([1, 2], "keV"))]
    assert QTable.read(paths).meta["cdf_constants"]["energy"].tolist() == [1000, 2000]
    table = QTable.read([*paths, day("c", [2], **spectrum([[3, 4]], **ON))])
    assert np.asarray(table["energy"]).tolist() == [[1000, 2000], [1000, 2000], [3, 4]]


@pytest.mark.parametrize("read", [tt.read_time, Table.read, TimeSeries.read])
def test_a_bad_file_is_named_or_skipped(day, read):
    Path("b.cdf").write_bytes(Path(day("a", [0])).read_bytes()[:999])
    for bad in "b.cdf", "absent.cdf":
        with pytest.raises((OSError, ValueError), match=bad):
            read(["a.cdf", bad])
        with pytest.warns(UserWarning, match=f"Skipped.*{bad}"):
            assert len(read(["a.cdf", bad], errors="warn")) == 1
    with pytest.warns(UserWarning, match="cut off"), pytest.raises(ValueError, match="none read"):
        read(["b.cdf"], errors="warn")


def test_patterns(day):
    Path("2020/01").mkdir(parents=True)
    Path(day("a", [1])).rename("2020/01/a.cdf")
    Path(day("b", [0])).rename("2020/b[1].cdf")
    assert Table.read("2020/**/*.cdf", format="cdf")["x"].tolist() == [0, 1]
    assert Table.read("2020/b[1].cdf")["x"].tolist() == [0]
    with pytest.raises(FileNotFoundError, match=r"No file matches.*2021"):
        tt.read_time(["2020/*.cdf", "2021/*.cdf"], errors="warn")
    with pytest.raises(ValueError, match="empty"):
        tt.read_time([])


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_read_shows_its_progress_on_a_terminal(day, monkeypatch, terminal):
    paths = [day(f"d{n}", [n]) for n in range(12)]
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    assert len(tt.read_time(paths)) == 12
    assert ("100.00%" in screen.getvalue()) == terminal


@pytest.mark.parametrize("seconds", [[0, 86_400, 90_000], [86_400, 0, 90_000], [0, 0, 86_400]])
def test_a_series_that_was_read_selects_and_changes_as_astropys_own_does(day, seconds):
    path = day("a", seconds)
    ours = TimeSeries.read(path)
    own = TimeSeries(time=ours.time.isot, data={"x": seconds})
    for series in ours, own:
        series.add_row({"time": Time("2020-01-01T01:00"), "x": 1})
        series.time[2] = Time("2020-01-01T02:00")
        series.remove_row(0)
    for rows in slice(None), slice(1, None):
        found, expected = (list(s[rows].loc["2020-01-01":"2020-01-03"]["x"]) for s in (ours, own))
        assert found == expected


def test_a_date_given_as_a_number_is_doubtful(day):
    with (
        pytest.warns(tt.DoubtfulTimeWarning, match="stop = 20200102 .*stop='20200102'"),
        pytest.warns(tt.DoubtfulTimeWarning, match="no rows before 2000-01-01"),
    ):
        assert len(Table.read(day("a", [0]), stop=20200102)) == 0
    assert len(Table.read("a.cdf", stop="20200102")) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [("v01", "V02"), ("v9", "v10"), ("v3.3.9", "v3.10.0"), ("v001.0002", "v001.0010")],
)
@pytest.mark.parametrize("read", [tt.read_time, Table.read])
def test_only_the_newest_version_is_read(day, read, old, new):
    paths = [day(f"d_{old}", [0, 1, 2, 3]), day(f"d_{new}", [0, 2]), day("d_v0", [2])]
    # In the last range only an old version has rows.
    for options, rows in ({}, 2), ({"start": at(1)}, 1), ({"start": at(3)}, 0):
        with pytest.warns(tt.DoubtfulTimeWarning) as caught:
            assert len(read(paths, **options)) == rows
        assert f"given: d_{old}.cdf, d_v0" in str(caught[0].message)
        assert len(caught) == (1 if rows else 2)


def test_versions_that_do_not_overlap_all_count(day):
    paths = [day("d_v01", [0, 1]), day("d_v02", [2, 3]), day("e_v03", [1, 2]), day("d_v2.0", [3])]
    assert Table.read(paths)["x"].tolist() == [0, 1, 2, 3]


def test_a_version_is_outdated_even_by_one_that_is_outdated(day):
    paths = [day("d_v1", [0, 1]), day("d_v2", [0, 5]), day("d_v3", [5, 6])]
    with pytest.warns(tt.DoubtfulTimeWarning, match="d_v1.cdf, d_v2.cdf"):
        assert Table.read(paths)["x"].tolist() == [5, 6]


@pytest.mark.parametrize("second", [0, 2])
def test_the_bins_and_cadence_of_one_file_are_not_lent_to_another(day, second):
    width = ("REAL8", 0.5, {"UNITS": "s"}, {"recVary": False})
    binned = day("b", [second], Epoch=(TT, [at(second)], {"DELTA_PLUS_VAR": "w"}), w=width)
    paths = [binned, day("a", [1])]
    for path in paths:
        table = Table.read(path)
        table.meta["Time_resolution"] = path
        table.write(path, overwrite=True)
    with pytest.warns(UserWarning, match="BIN_LOCATION"):
        joined = Table.read(paths)
    joined.write("joined.cdf")
    bins = BinnedTimeSeries.read("joined.cdf", drop_missing=True)
    assert (bins["x"].tolist(), "Time_resolution" in joined.meta) == ([second], False)


def test_versions_as_streams_and_beside_a_damaged_one(day):
    paths = [day("d_v1", [0, 1]), day("d_v2", [1])]
    Path("d_v3.cdf").write_bytes(Path(paths[0]).read_bytes()[:999])
    with open(paths[0], "rb") as old, pytest.warns(UserWarning, match="d_v[13]") as caught:
        assert Table.read([old, paths[1], "d_v3.cdf"], errors="warn")["x"].tolist() == [1]
    assert [str(warning.message)[:7] for warning in caught] == ["Left ou", "Skipped"]


def test_another_source_or_coordinate_system_warns_and_leaves_no_label(day):
    for name, second, source, frame in (
        ("a", 0, "sc1", "GSE>Ecliptic"),
        ("b", 1, "SC1 ", "gse"),
        ("c", 2, "sc2", "GSM"),
    ):
        table = Table.read(day("made_" + name, [second]))
        table.meta["Logical_source"], table["x"].meta["COORDINATE_SYSTEM"] = source, frame
        table.write(f"{name}.cdf")
    assert Table.read(["a.cdf", "b.cdf"])["x"].meta["COORDINATE_SYSTEM"] == "GSE>Ecliptic"
    with pytest.warns(UserWarning, match=r"in a\.cdf, and '(sc2|GSM)' in c\.cdf") as caught:
        table = Table.read(["a.cdf", "b.cdf", "c.cdf"])
    assert len(caught) == 2
    assert ("Logical_source" in table.meta, "COORDINATE_SYSTEM" in table["x"].meta) == (
        False,
        False,
    )


def test_later_files_add_attributes_and_widen_limits(day):
    def file(name, second, **attrs):
        time = (
            TT,
            [at(second)],
            {"VALIDMAX": (tt.to_datetime64(at(second), unit="us").item(), TT)},
        )
        return day(name, [second], Epoch=time, x=("REAL8", [1], ON | attrs))

    paths = [
        file("a", 0, UNITS="km", VALIDMAX=5.0),
        file("b", 1, UNITS="km", VALIDMAX=9.0, VAR_NOTES="late"),
        file("c", 2, UNITS="m", VALIDMAX=7000.0, VALIDMIN=500.0, SCALETYP="log"),
    ]
    table = Table.read(paths)
    found = [
        table["x"].meta.get(name) for name in ("VALIDMAX", "VALIDMIN", "VAR_NOTES", "SCALETYP")
    ]
    assert found == [9, 0.5, "late", "log"]
    assert Table.read(paths[::2])["x"].meta["VALIDMAX"] == 7
    assert table["Epoch"].info.meta["VALIDMAX"] == "2020-01-01T00:00:02.000000000"


@pytest.mark.parametrize("units", [["km", "Rs"], ["Rs", "km"], ["Re", "Rs"]])
def test_a_unit_that_was_dropped_stays_dropped(day, units):
    paths = [day(n, [s], x=("REAL8", [1], ON | {"UNITS": n})) for s, n in enumerate(units)]
    with pytest.warns(UserWarning, match="with no unit"):
        series = TimeSeries.read(paths)
    series.write("joined.cdf")
    assert "UNITS" not in Table.read("joined.cdf")["x"].meta
    assert tt.to_dataframe(series).attrs["units"] == {}
    assert not {"units", "UNITS"} & set(tt.to_dataset(series)["x"].attrs)


@pytest.mark.parametrize("errors", ["raise", "warn"])
def test_a_misspelt_variable_is_named_with_the_nearest(day, errors):
    other = {"Slow": (TT, [at(0)]), "density": ("INT1", [1], {"DEPEND_0": "Slow"})}
    paths = [day("a", [0], **other), day("b", [1], **other)]
    message = "variable 'densty'. Did you mean 'density'.*tt2000 contents"
    for source, variables in (paths, ["densty"]), (paths, ["x", "densty"]), ("a.cdf", ["densty"]):
        with pytest.raises(ValueError, match=message):
            Table.read(source, variables=variables, errors="raise" if source == "a.cdf" else errors)
