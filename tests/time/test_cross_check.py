import erfa
import numpy as np
import pytest
from astropy.time import Time
from support import (
    FILL,
    FROM_1972,
    LEAP,
    ROWS,
    S,
    any_year,
    before_1972,
    sample,
    table_with,
    tt2000,
)

import astropy_tt2000 as tt
from astropy_tt2000 import LeapSecondTable, LeapSecondWarning, cross_check, leap_second_table

IN_2022, IN_2031 = tt2000("2022-06-01", 37), tt2000("2031-06-01", 37)
FROZEN = LeapSecondTable.builtin().until("2009-01-01")


def add_2030_to_erfa():
    erfa.leap_seconds.update(np.array([(2030, 1, 38.0)], erfa.dt_eraLEAPSECOND))


def test_todays_tables_agree_from_1972():
    assert cross_check().ok
    result = cross_check(np.append(sample("cdf_tt2000", start=FROM_1972), FILL))
    assert (result.ok, result.max_difference, "agree" in str(result)) == (True, 0, True)


@pytest.mark.parametrize("times", ["1965-06-01T00:00", Time("1965-06-01T00:00")])
def test_the_drift_of_1965(times):
    result = cross_check(times)
    assert (result.ok, result.difference, result.max_difference) == (False, 648_000, 648_000)
    assert "648 microseconds" in str(result)


@any_year
@before_1972
def test_the_difference_is_astropys_utc_minus_nasas(nasa):
    values = sample("cdf_tt2000")
    values = values[values < FROM_1972]
    printed = Time(values, format="cdf_tt2000").utc.isot
    texts = np.array(
        [(a, nasa.encode("cdf_tt2000", v)) for a, v in zip(printed, values, strict=True)]
    )
    plain = (np.char.find(texts, ":60.") < 0).all(axis=1)
    expected = -np.diff(texts[plain].astype("M8[ns]")).astype(np.int64)[:, 0]
    np.testing.assert_array_equal(cross_check(values[plain]).difference, expected)
    assert 0.05 * S < np.abs(expected).max() < 0.11 * S


def test_a_table_that_stops_at_2009():
    result = cross_check([[IN_2022, 0]], table=FROZEN)
    assert result.difference.tolist() == [[-3 * S, 0]]
    assert "only Astropy's table steps on 2012-07-01, 2015-07-01, 2017-01-01" in str(result)


def test_a_leap_second_differs_from_the_second_after_it():
    table = LeapSecondTable.builtin().until("2016-01-01")
    assert cross_check([LEAP - 1, LEAP, LEAP + S], table=table).difference.tolist() == [0, -S, -S]


@pytest.mark.parametrize(("offset", "difference"), [(38, S), (36, -S)])
def test_a_leap_second_in_the_cdf_table_alone(offset, difference):
    with leap_second_table.set(table_with("table.txt", (2030, 1, offset))):
        assert set(cross_check().difference) == {0, difference}
        assert Time(IN_2022, format="cdf_tt2000").value == IN_2022
        with pytest.warns(LeapSecondWarning, match="only the CDF table .* steps on 2030-01-01"):
            Time(IN_2031, format="cdf_tt2000")


@any_year
def test_a_leap_second_in_erfas_table_alone_is_noticed_at_once():
    assert Time(IN_2031, format="cdf_tt2000", scale="utc").isot.startswith("2031-06-01T00:00:00")
    add_2030_to_erfa()
    assert set(cross_check().difference) == {0, -S}
    with pytest.warns(LeapSecondWarning, match="only Astropy's table steps on 2030-01-01"):
        time = Time(IN_2031, format="cdf_tt2000", scale="utc")
    assert time.isot.startswith("2031-05-31T23:59:59")
    assert cross_check(table=table_with("table.txt", (2030, 1, 38))).ok


def test_a_leap_second_on_the_wrong_date_is_found():
    rows = [(2013, 1, *row[2:]) if row[0] == 2012 else row for row in ROWS]
    table = LeapSecondTable(rows, "moved")
    assert cross_check(table=table).max_difference == S
    assert tt.to_time(IN_2022, table=table).isot.startswith("2022-06-01")


@pytest.mark.parametrize("make", [lambda v: Time(v, format="cdf_tt2000", scale="utc"), tt.to_time])
def test_one_warning_says_how_many_how_much_and_why(make):
    values = np.tile([0, IN_2022, FILL], 50_000)
    with leap_second_table.set(FROZEN):
        with pytest.warns(LeapSecondWarning, match="50,000 of 150,000 times, by up to 3 s") as made:
            time = make(values)
        with pytest.warns(LeapSecondWarning, match="2012-07-01") as taken:
            _ = time.cdf_tt2000
    assert [warning.filename for warning in (*made, *taken)] == [__file__] * 2


def test_it_is_silent_before_1960_and_warns_in_the_drift_years():
    Time(tt2000("1950-01-01", 0), format="cdf_tt2000")
    with pytest.warns(LeapSecondWarning, match="drift"):
        Time(tt2000("1965-06-01", 0), format="cdf_tt2000")
