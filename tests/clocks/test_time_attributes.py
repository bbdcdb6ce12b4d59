import dataclasses
from fractions import Fraction

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column
from astropy.time import Time
from astropy.utils.masked import Masked
from support import FILL, KINDS, LEAP, S, any_year, tt2000

import astropy_tt2000 as tt
from astropy_tt2000 import LeapSecondTable, TimeAttributes
from astropy_tt2000._core.text.unit_names import unit_from

STANDARD = LeapSecondTable.builtin().leap_seconds_included()
JD_OF_BASE = {
    "0 AD": Fraction("1721059.5"),
    "1900": Fraction("2415020.5"),
    "1970": Fraction("2440587.5"),
    "J2000": Fraction(2451545),
    "4714 BC": Fraction(0),
    "1980-01-06T06:00": Fraction("2444244.75"),
}


def posix(text):
    return np.array(text, "M8[ms]").astype(np.int64)


def clock(steps):
    return TimeAttributes("1970", units="ms", leap_seconds_included=steps)


@pytest.mark.parametrize("base", JD_OF_BASE)
@pytest.mark.parametrize("scale", ["TT", "TAI", "UTC", "TDB", "GPS", "UT1", "TCB", "TCG"])
def test_every_base_and_scale_names_astropys_instant(base, scale):
    # 18:00 on a day with a leap second, where Astropy's unix format is 0.75 s off.
    count = int((Fraction("2457754.25") - JD_OF_BASE[base]) * 86_400 * 10**6) + 1
    time = TimeAttributes(base, scale, units="us").to_time([count])
    text = f"2016-12-31T18:00:{19 if scale == 'GPS' else 0:02}.000001000"
    assert (time.scale, time.isot.tolist()) == (scale.lower().replace("gps", "tai"), [text])


def test_gps_seconds_equal_astropys():
    time = TimeAttributes("1980-01-06", "GPS", units="s").to_time(1167264017.5)
    assert time.utc.isot == Time(1167264017.5, format="gps", precision=9).utc.isot


def test_eme1950_is_tdb_from_1950_and_says_so():
    with pytest.warns(UserWarning, match="TDB from 1950-01-01"):
        time = TimeAttributes(time_scale="EME1950", units="d").to_time(1.5)
    assert (time.scale, time.isot) == ("tdb", "1950-01-02T12:00:00.000000000")


def test_integers_are_exact_and_missing_numbers_masked():
    time = TimeAttributes.for_type("cdf_tt2000").to_time([LEAP + 1, FILL])
    assert np.asarray(time.cdf_tt2000).tolist() == [LEAP + 1, FILL]
    assert clock(None).to_time([np.nan, -1e31, 1e12]).mask.tolist() == [True, True, False]
    big = np.array([2**63 + 1], np.uint64)
    assert (
        TimeAttributes("1900", "TT", units="ns").to_time(big).isot
        == "2192-04-10T23:47:16.854775809"
    )


@pytest.mark.parametrize(
    ("attrs", "field", "value"),
    [
        ({"time_scale ": "Terrestrial Time (TT)"}, "time_scale", "TT"),
        ({"Time_Scale": ["IAT"]}, "time_scale", "TAI"),
        ({"TIME_SCALE": b"spice et"}, "time_scale", "TDB"),
        ({"TIME_SCALE": " "}, "time_scale", "UTC"),
        ({"TIME_BASE": "0AD"}, "time_base", "0 AD"),
        ({"TIME_BASE": "FIXED: 1970 (POSIX)"}, "time_base", "1970"),
        ({"TIME_BASE": np.array([1900.0])}, "time_base", "1900"),
        ({"TIME_BASE": "4714 B.C. (Julian)"}, "time_base", "4714 BC"),
        (
            {"REFERENCE_POSITION": "rotating earth geoid"},
            "reference_position",
            "Rotating Earth Geoid",
        ),
        ({"REFERENCE_POSITION": "MMS 1"}, "reference_position", "MMS 1"),
        ({"UNITS": "sec"}, "units", u.s),
        ({"UNITS": "MSEC"}, "units", u.ms),
        ({"UNITS": "ms (UT) "}, "units", u.ms),
        ({"UNITS": "nanoseconds"}, "units", u.ns),
        ({"RESOLUTION": "1s"}, "resolution", 1 * u.s),
        ({"RESOLUTION": "15258 ns"}, "resolution", 15258 * u.ns),
        ({"RESOLUTION": "PT0.5S"}, "resolution", 0.5 * u.s),
        ({"RESOLUTION": "varies"}, "resolution", "varies"),
        ({"UNITS": "ms", "ABSOLUTE_ERROR": "2.5"}, "absolute_error", 2.5 * u.ms),
        ({"UNITS": "s", "RELATIVE_ERROR": np.float32(0.1)}, "relative_error", 0.1 * u.s),
        ({"BIN_LOCATION": "0"}, "bin_location", 0),
        ({"CATDESC": "time"}, "bin_location", 0.5),
    ],
)
def test_real_spellings(attrs, field, value):
    found = TimeAttributes.from_dict(attrs)
    assert getattr(found, field) == value
    assert TimeAttributes.from_dict(found.to_dict()) == found


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_base": "launch"}, "TIME_BASE = 'launch'"),
        ({"time_base": "Julian day (modified)"}, "modified"),
        ({"time_base": None}, "TIME_BASE is not given"),
        ({"time_scale": "UTC (TAI)"}, "TIME_SCALE"),
        ({"units": "km"}, "UNITS = 'km'"),
        ({"units": None}, "UNITS"),
        ({"units": "d"}, r"values = 1000000000000: outside the years"),
        ({"leap_seconds_included": "1972JUL01+1s,then more"}, "thenmore"),
        ({"leap_seconds_included": "1972JUL01+1s,1972JUL01+1s"}, "twice"),
        ({"leap_seconds_included": "1972JUN31+1s"}, "no such day"),
    ],
)
def test_what_is_unknown_is_an_error(change, message):
    with pytest.raises(ValueError, match=message):
        dataclasses.replace(clock(None), **change).to_time(10**12)


@pytest.mark.parametrize("kind", KINDS)
def test_the_attributes_of_a_type_describe_its_values(kind):
    attrs = TimeAttributes.for_type(kind).to_dict()
    assert attrs["TIME_BASE"] == ("J2000" if kind == "cdf_tt2000" else "0 AD")
    value = tt.parse("2016-12-31T18:00:00.125", to=kind)
    assert (
        TimeAttributes.from_dict(attrs).to_time(value).utc.isot == "2016-12-31T18:00:00.125000000"
    )


@any_year
@pytest.mark.parametrize(
    "steps", [STANDARD, STANDARD[1:-1].replace("FEB01-", "FEB01").replace(",", ", ")]
)
def test_the_standard_list_is_plain_utc(steps):
    texts = ["1955-01-01T00", "1965-06-01T12", "1968-02-01T00", "1972-01-01T00", "2016-12-31T18"]
    time = clock(steps).to_time(posix(texts))
    assert time.isot.tolist() == [text + ":00:00.000000000" for text in texts]


def test_a_clock_that_stopped_adding_leap_seconds():
    stopped = clock(LeapSecondTable.builtin().until("1997-08-25").leap_seconds_included())
    texts = ["1998-06-01", "2020-01-01"]
    assert stopped.to_time(posix(texts)).cdf_tt2000.tolist() == [tt2000(text, 31) for text in texts]


def test_a_clock_that_added_one_days_late():
    late = clock(STANDARD.replace("2017JAN01", "2017JAN04"))
    offsets = {"2016-12-31": 36, "2017-01-03T23:59:59.999": 36, "2017-01-04": 37}
    expected = [tt2000(*item) for item in offsets.items()]
    assert late.to_time(posix(list(offsets))).cdf_tt2000.tolist() == expected


def test_winds_ten_steps():
    steps = [f"1997JUL01T{m // 60:02}:{m % 60:02}:00+0.1s" for m in range(12, 121, 12)]
    wind = clock(STANDARD.replace("1997JUL01+1s", ",".join(steps)))
    minutes = np.arange(-6, 140, 6)
    time = wind.to_time(posix("1997-07-01") + minutes * 60_000)
    taken = np.clip(minutes // 12, 0, 10) * S // 10
    np.testing.assert_array_equal(
        time.cdf_tt2000, tt2000("1997-07-01", 30) + minutes * 60 * S + taken
    )


@pytest.mark.parametrize("location", [0, 0.5, 1])
def test_bin_edges_across_a_leap_second(location):
    time = Time([LEAP + 1, FILL], format="cdf_tt2000", scale="utc")
    start, end = TimeAttributes(bin_location=location).bin_edges(time, 4 * u.s)
    assert start.value[0] == LEAP + 1 - int(4 * location) * S == end.value[0] - 4 * S
    assert start.mask.tolist() == end.mask.tolist() == [False, True]


@pytest.mark.parametrize(
    ("location", "width"), [(2, 1 * u.s), ("end", 1 * u.s), (0, -1 * u.s), (0, 1)]
)
def test_bad_bins_are_refused(location, width):
    with pytest.raises((ValueError, TypeError), match=r"BIN_LOCATION|width"):
        TimeAttributes(bin_location=location).bin_edges(Time("2020-01-01"), width)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("nT", u.nT),
        ("km/sec", u.km / u.s),
        ("N/cm3", u.cm**-3),
        ("ions/cc", u.cm**-3),
        ("Deg K", u.K),
        ("#/(cm^2*s*str*MeV)", 1 / (u.cm**2 * u.s * u.sr * u.MeV)),
        ("s!E-1!Ncm!E-2!N", 1 / (u.s * u.cm**2)),
        ("C", None),
        ("N/A", None),
        ("0 s", None),
        ("86400 s", u.day),
        ("None", None),
        (" ", None),
        ("10**99999999999", None),
    ],
)
def test_units_of_data(text, unit):
    assert unit_from(text) == unit


def test_a_masked_width_masks_its_bin_and_leaves_the_others_alone():
    time = Time([0, 0], format="cdf_tt2000")
    _, end = TimeAttributes().bin_edges(time, Masked([2, 3] * u.s, mask=[0, 1]))
    assert np.asarray(end.value).tolist() == [S, FILL]


@pytest.mark.parametrize("values", [[1500000000] * u.s, Column([1500000000], unit="s")])
def test_a_unit_on_the_values_outranks_the_attribute(values):
    assert clock(None).to_time(values).isot.tolist() == ["2017-07-14T02:40:00.000000000"]
