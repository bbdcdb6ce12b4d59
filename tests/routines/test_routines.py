import datetime
import os
import re
from fractions import Fraction

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column
from astropy.time import Time
from astropy.utils.masked import Masked
from hypothesis import given
from hypothesis import strategies as st
from support import (
    FILL,
    FROM_1972,
    ILLEGAL,
    KINDS,
    LEAP,
    MIDNIGHTS,
    PAD,
    S,
    any_number,
    any_year,
    before_1972,
    epoch,
    python,
    sample,
    table_with,
    tt2000,
    valid_tt2000,
)

import astropy_tt2000 as tt
from astropy_tt2000._core.arrays import block_loop

NOON = tt2000("2016-12-31T12:00", 36)
ZONE = datetime.timezone(datetime.timedelta(hours=2))
ROUTINES = [
    tt.to_tt2000,
    tt.to_epoch,
    tt.to_epoch16,
    tt.to_datetime64,
    tt.to_unix,
    tt.to_julian_day,
    tt.to_datenum,
    tt.encode,
]


@pytest.mark.parametrize(
    "times",
    [
        NOON,
        np.array(NOON, ">i8"),
        epoch("2016-12-31T12:00"),
        complex(epoch("2016-12-31T12:00") / 1000),
        "2016-12-31T12:00",
        np.datetime64("2016-12-31T12", "h"),
        np.array("2016-12-31T12", ">M8[ns]"),
        np.datetime64("2016-12-31T12:00", "10ms"),
        datetime.datetime(2016, 12, 31, 12),
        datetime.datetime(2016, 12, 31, 14, tzinfo=ZONE),
        Time("2016-12-31T12:00"),
        Time("2016-12-31T12:00").tdb,
        np.array((NOON,), [("nseconds", "i8")]),
    ],
    ids=range(13),
)
def test_every_kind_of_time_gives_the_same_results(times):
    expected = [
        NOON,
        63650404800000.0,
        63650404800 + 0j,
        np.datetime64("2016-12-31T12", "ns"),
        1483185600.0,
        2457754.0,
        736695.5,
    ]
    results = [routine(times) for routine in ROUTINES[:-1]]
    assert results == expected
    assert list(map(type, results)) == list(map(type, expected))
    assert tt.encode(times).startswith("2016-12-31T12:00:00.000")
    assert tt.breakdown(times) == (2016, 12, 31, 12, 0, 0, 0, 0, 0, 0)
    assert tt.to_time(times).isot.startswith("2016-12-31T12:00:00.000")
    assert tt.to_tt2000([times, times]).tolist() == [NOON] * 2
    assert tt.diff(times, NOON - 5) == 5


@any_number
def test_datetime64_of_coarse_and_fine_units():
    assert tt.encode(np.array(["2016", "NaT"], "M8[Y]"), 2).tolist() == [
        "20160101000000",
        "99991231235959",
    ]
    assert tt.to_epoch16(np.datetime64(1_999_999, "fs")) == epoch("1970-01-01") / 1000 + 1999j
    assert tt.to_datetime64(NOON, unit="M") == np.datetime64("2016-12")
    assert tt.to_datetime64(1.0, unit="ms") == np.datetime64("0000-01-01T00:00:00.001")


@pytest.mark.parametrize("routine", [*ROUTINES, tt.to_time, tt.parse])
@pytest.mark.parametrize("shape", [(0,), (2, 0), (2, 1, 3)])
def test_shape_is_kept(routine, shape):
    assert routine(np.full(shape, "2016-12-31").T).shape == shape[::-1]
    assert routine([]).shape == (0,)


@pytest.mark.parametrize(
    "times",
    [
        [NOON, FILL],
        [NOON, None],
        Masked([NOON, NOON], mask=[0, 1]),
        np.array(["2016-12-31T12", "NaT"], "M8[ns]"),
        np.ma.array([b"2016-12-31T12", b"junk"], mask=[0, 1]),
        [epoch("2016-12-31T12"), np.nan],
        Time([NOON, PAD], format="cdf_tt2000"),
    ],
    ids=range(7),
)
def test_missing_times(times):
    assert tt.to_tt2000(times).tolist() == [NOON, FILL]
    assert tt.to_epoch(times)[1] == -1e31
    assert tt.encode(times)[1].startswith("9999-12-31T23:59:59.999")
    assert np.isnat(tt.to_datetime64(times)).tolist() == [False, True]
    assert np.isnan(tt.to_unix(times)).tolist() == [False, True]
    assert tt.to_time(times).mask.tolist() == [False, True]
    assert tt.compare(times, NOON).tolist() == tt.diff(NOON, times).tolist() == [0, None]
    assert tt.compute(*tt.breakdown(times)).tolist() == [NOON, FILL]


def test_pad_stays_pad():
    assert (tt.to_epoch(PAD), tt.to_epoch16(0.0), tt.to_tt2000(0j)) == (0, 0, PAD)
    assert tt.compute(*tt.breakdown(PAD)) == PAD
    assert tt.to_tt2000(ILLEGAL) == ILLEGAL


@pytest.mark.parametrize(
    ("leap", "expected"),
    [
        ("roll", "2017-01-01T00:00:00.500000000"),
        ("clamp", "2016-12-31T23:59:59.999999999"),
        ("nat", "NaT"),
    ],
)
def test_leap_rules(leap, expected):
    result = tt.to_datetime64([LEAP - S, LEAP + S // 2], leap=leap)
    assert result.astype(str).tolist() == ["2016-12-31T23:59:59.000000000", expected]


def test_compute_adds_up_the_time_fields():
    assert tt.compute(2016, 1, 366, millisecond=43_200_000) == NOON
    assert tt.compute(2016, 12, 31, [[11.5], [11]], [30, 90]).tolist() == [
        [NOON, NOON + 3600 * S],
        [NOON - 1800 * S, NOON + 1800 * S],
    ]
    assert tt.compute(2016.0, 12, 31, 23, 59, 60.3) == LEAP + 300_000_000
    assert tt.compute(2016, 12, 31, 12, second=[0, 0.1, np.nan]).tolist() == [
        NOON,
        NOON + S // 10,
        FILL,
    ]
    assert tt.compute(np.uint16(2016), np.int8(12), np.uint8(31), np.uint8(12)) == NOON
    assert tt.compute(2016, 12, 31, 23, 59, 60, to="cdf_epoch") == epoch("2017-01-01")


@any_number
def test_compare_and_diff_count_leap_seconds_and_picoseconds():
    assert tt.diff(epoch("2017-01-01"), "2016-12-31") == 86_401 * S
    assert tt.compare(LEAP + S // 2, [epoch("2017-01-01"), epoch("2016-12-31")]).tolist() == [-1, 1]
    assert tt.compare(5 + 2j, [5 + 1j, 5 + 2j, 6 + 0j]).tolist() == [1, 0, -1]
    assert tt.compare(1.0, epoch("9999-01-01")) == -1
    assert tt.diff(2**63 - 1, 0) == 2**63 - 1
    assert tt.diff(FILL, 0) is np.ma.masked


@any_number
@given(valid_tt2000, valid_tt2000)
def test_diff_is_exact_or_an_error(a, b):
    assert tt.compare(a, b) == (a > b) - (a < b)
    if -(2**63) <= a - b < 2**63:
        assert tt.diff(a, b) == a - b
    else:
        with pytest.raises(ValueError, match="292 years"):
            tt.diff(a, b)


@given(st.integers(MIDNIGHTS[-1], 2**63 - 1))
def test_floats_are_the_nearest(value):
    unix = Fraction(value - MIDNIGHTS[-1], S) + 1483228800
    assert tt.to_unix(value) == float(unix)
    assert tt.to_epoch(value) == float(unix * 1000 + int(epoch("1970-01-01")))
    assert tt.to_julian_day(value) == pytest.approx(
        float(unix / 86400 + Fraction(4881175, 2)), abs=5e-10
    )


def test_fractional_epochs_agree_as_raw_values_and_as_a_time():
    values = epoch("2020-02-13") + np.random.default_rng(0).uniform(0, 864e5, 5000)
    time = tt.to_time(values)
    np.testing.assert_array_equal(tt.to_tt2000(values), time.cdf_tt2000)
    assert not tt.compare(values, time).any()
    assert not tt.diff(values, tt.to_tt2000(values)).any()
    np.testing.assert_array_equal(tt.compute(*tt.breakdown(values), to="cdf_epoch"), values)


@any_year
@before_1972
@pytest.mark.parametrize("scale", ["tt", "utc", "tai"])
def test_a_time_gives_astropys_utc_in_every_year(scale):
    step_day = tt2000("1971-12-31T12:00", 10)
    time = getattr(Time(np.append(sample("cdf_tt2000")[:-3], step_day), format="cdf_tt2000"), scale)
    assert tt.encode(time).tolist() == time.utc.isot.tolist()
    np.testing.assert_array_equal(tt.to_epoch(time), time.cdf_epoch)


@pytest.mark.parametrize("kind", [*KINDS, "datetime64", "text", "time"])
@pytest.mark.parametrize("shuffle", [False, True])
def test_an_element_does_not_depend_on_its_neighbours_or_block(kind, shuffle, monkeypatch):
    values = np.sort(sample("cdf_tt2000", 10, start=FROM_1972))[:-1:3]
    values = np.concatenate(
        [values[values < 8e18], NOON + np.arange(20), LEAP + 9 * S + np.arange(20), [FILL, PAD]]
    )
    if shuffle:
        np.random.default_rng(0).shuffle(values)
    convert = [
        tt.to_tt2000,
        tt.to_epoch,
        tt.to_epoch16,
        tt.to_datetime64,
        tt.encode,
        lambda v: tt.to_time(v, scale="tt"),
    ]
    times = convert[[*KINDS, "datetime64", "text", "time"].index(kind)](values)
    for routine in (*ROUTINES, lambda times: tt.to_time(times, scale="tt").cdf_tt2000):
        expected = np.array([np.asarray(routine(time)) for time in times])
        for size in 7, 2**16:
            monkeypatch.setattr(block_loop, "BLOCK_SIZE", size)
            np.testing.assert_array_equal(np.asarray(routine(times)), expected)


def test_fast_paths_equal_the_general_ones():
    # Only native byte order takes a fast path.
    values = sample("cdf_tt2000", 20_000, start=FROM_1972)
    values = np.concatenate([np.sort(values[values < 8e18]), LEAP + np.arange(10**5, 10**6) * S])
    stamps = tt.to_datetime64(values)
    np.testing.assert_array_equal(stamps, tt.to_datetime64(values.astype(">i8")))
    np.testing.assert_array_equal(tt.to_tt2000(stamps), tt.to_tt2000(stamps.astype(">M8[ns]")))
    fast, general = (Time(v, format="cdf_tt2000") for v in (values, values.astype(">i8")))
    np.testing.assert_array_equal([fast.jd1, fast.jd2], [general.jd1, general.jd2])
    for kind in KINDS[:2]:
        values = sample(kind, 50, start=FROM_1972)
        for value in (values + 0.3 if kind == "cdf_epoch" else values).tolist():
            alone, in_array = Time(value, format=kind), Time([value], format=kind)
            assert (alone.jd1, alone.jd2) == (in_array.jd1, in_array.jd2)


def test_results_do_not_depend_on_the_time_zone_or_locale():
    code = (
        "import locale, datetime, astropy_tt2000 as tt\n"
        "try: locale.setlocale(locale.LC_ALL, '')\nexcept locale.Error: pass\n"
        "print(tt.encode(datetime.datetime(2016, 12, 31, 12), 0), tt.parse('31-Dec-2016 12:00'))"
    )
    environment = os.environ | {"TZ": "NZST-12", "LC_ALL": "de_DE.UTF-8"}
    assert python(code, env=environment) == f"31-Dec-2016 12:00:00.000000000 {NOON}"


@pytest.mark.parametrize("offset", [34, 36, 38])
def test_a_custom_table_changes_every_routine_alike(offset):
    table = tt.LeapSecondTable.builtin().until("2009-01-01")
    if offset != 34:
        table = table_with("table.txt", (2030, 1, offset))
    text, value = "2030-01-01T00:00:00.000000000", tt2000("2030-01-01", offset)
    for times in text, np.datetime64(text), epoch(text[:19]):
        assert tt.to_tt2000(times, table=table) == value
    with tt.leap_second_table.set(table):
        assert tt.parse(text) == tt.compute(2030) == value
        assert (tt.encode(value), tt.to_datetime64(value)) == (text, np.datetime64(text))
        assert (tt.to_unix(value), tt.breakdown(value)[:6]) == (1893456000, (2030, 1, 1, 0, 0, 0))
        step = 0 if offset == 34 else offset - 37
        assert tt.diff(text, "2029-12-31") == (86_400 + step) * S
        assert tt.encode(value - 1) == f"2029-12-31T23:59:{59 + step}.999999999"


@pytest.mark.parametrize(
    "times", ["2029-12-31T23:59:59.5", np.datetime64("2029-12-31T23:59:59.5", "ns")]
)
def test_a_negative_leap_second_removes_that_second(times):
    table_with("table.txt", (2030, 1, 36))
    with pytest.raises(ValueError, match="that day ends before"):
        tt.to_tt2000(times, table="table.txt")


def test_a_time_cannot_name_a_leap_second_that_astropy_lacks():
    with pytest.raises(ValueError, match="Astropy's leap-second table lacks"):
        tt.to_time("2029-12-31T23:59:60", table=table_with("table.txt", (2030, 1, 38)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tt.encode([True]), "times[0] = True: a boolean"),
        (lambda: tt.encode([NOON, False]), "times[1] = False: a boolean"),
        (lambda: tt.encode(np.array([0.0, NOON])), "times[1] = 5.36457668184e+17: outside"),
        (lambda: tt.encode(float(-NOON)), "turned into a float"),
        (lambda: tt.encode([NOON, 1.5]), "times[1] = 1.5: not the same kind"),
        (lambda: tt.encode([NOON, "2016-12-31"]), "times[1] = '2016-12-31': not the same kind"),
        (lambda: tt.encode([1, 2**63]), "times[1] = 9223372036854775808: outside"),
        (lambda: tt.encode(np.array([2**63], np.uint64)), "1707-09-22 to 2292-04-11"),
        (lambda: tt.encode(np.float32([1])), "float32"),
        (lambda: tt.encode(np.timedelta64(1, "s")), "not a time"),
        (lambda: tt.encode(5 * u.s), "Quantity"),
        (lambda: tt.encode(Column([5], unit="s")), "times is in 's'"),
        (lambda: tt.encode([np.datetime64(1, "ps"), np.datetime64(9000, "D")]), "units"),
        (lambda: tt.encode({}), "a dict is not a time"),
        (lambda: tt.encode([[1], [1, 2]]), "ragged"),
        (lambda: tt.encode(np.datetime64(2**62, "Y")), "outside the years"),
        (lambda: tt.encode(NOON, 5), "style must be"),
        (lambda: tt.encode(NOON, table=5), "table must be"),
        (lambda: tt.encode([np.datetime64(1, "ns"), np.datetime64("9000-01-01")]), "units"),
        (lambda: tt.parse(NOON), "not text"),
        (lambda: tt.parse("2016-12-31", to="gps"), "unknown CDF time type 'gps'"),
        (lambda: tt.to_time(NOON, scale="gps"), "scale 'gps'"),
        (lambda: tt.to_tt2000([1.0]), "times[0] = 1.0: outside the range of CDF_TIME_TT2000"),
        (lambda: tt.to_datetime64([LEAP + 9 * S, 2**63 - 1, LEAP + 9 * S]), "times[1]"),
        (lambda: tt.to_datetime64([0, LEAP], leap="raise"), f"times[1] = {LEAP}: inside a leap"),
        (lambda: tt.to_datetime64(0, leap="skip"), "leap must be"),
        (lambda: tt.compute(2015, 2, [28, 29]), "fields[1] = (2015, 2, 29): that month has no"),
        (lambda: tt.compute(2015, 1, 366), "that year has no such day"),
        (lambda: tt.compute(2015, 12, 31, 23, 59, 60), "no leap second"),
        (lambda: tt.compute(2015, hour=25), "that day ends before"),
        (lambda: tt.compute(2015, hour=2**62), "over a day"),
        (lambda: tt.compute(2015, second=-1), "negative"),
        (lambda: tt.compute(2015, 1.5), "whole number"),
        (lambda: tt.compute(10**30), "outside the years"),
        (lambda: tt.compute(2015, True), "month = True"),
        (lambda: tt.compute("2015"), "year = '2015'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=re.escape(message)):
        call()


def test_threads_get_right_results_from_first_use():
    table_with("table.txt", (2030, 1, 38))
    code = f"""
import sys, threading, numpy as np, astropy_tt2000 as tt
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-6)
barrier = threading.Barrier(8)
def work(n):
    values = {tt2000("2031-01-01", 38)} + np.arange(20_000) * 10**9 + n
    stamps = np.datetime64("2031-01-01", "ns") + (values - values[0] + n).astype("m8[ns]")
    barrier.wait()
    return bool((tt.to_datetime64(values) == stamps).all()
        and (tt.parse(tt.encode(stamps)) == values).all()
        and tt.encode(tt.to_time({LEAP})) == "2016-12-31T23:59:60.000000000")
with ThreadPoolExecutor(8) as pool:
    print(list(pool.map(work, range(8))))
"""
    assert python(code, env=os.environ | {"CDF_LEAPSECONDSTABLE": "table.txt"}) == str([True] * 8)


@pytest.mark.parametrize("days", [1, 40, 4000])
def test_text_is_the_same_however_often_the_dates_repeat(days):
    stamps = np.datetime64("2020-01-01", "ns") + np.random.default_rng(0).integers(
        0, days * 86_400 * S, 1000
    ).astype("m8[ns]")
    np.testing.assert_array_equal(tt.encode(stamps), stamps.astype(str))


@pytest.mark.parametrize("scale", ["utc", "tai", "tt"])
@pytest.mark.parametrize("day", ["2016-12-30", "2016-12-31", "2017-01-01", "2017-01-02"])
def test_a_time_within_one_day_converts_as_any_other_does(scale, day):
    values = tt2000(day, 37) + np.random.default_rng(0).integers(-60 * S, 86_300 * S, 5000)
    time = Time(values, format="cdf_tt2000", scale=scale)
    one_day = time.jd1 == np.median(time.jd1)
    alone = Time(values[one_day], format="cdf_tt2000", scale=scale)
    np.testing.assert_array_equal([alone.jd1, alone.jd2], [time.jd1[one_day], time.jd2[one_day]])
    np.testing.assert_array_equal(time[one_day].cdf_tt2000, values[one_day])
    np.testing.assert_array_equal(
        tt.to_datetime64(time[one_day]), tt.to_datetime64(values[one_day])
    )


def test_compute_does_not_ignore_the_unit_of_a_column():
    assert tt.compute(2017, second=Column([1], unit="s")).tolist() == [LEAP + 2 * S]
    with pytest.raises(TypeError, match="second is a column in 'ms'"):
        tt.compute(2017, second=Column([1000], unit="ms"))
