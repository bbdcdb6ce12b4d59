import math
from decimal import Decimal

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.time import Time
from support import FILL, KINDS, LEAP, MIDNIGHTS, PAD, S, epoch, table_with, tt2000

import astropy_tt2000 as tt

EVENING = tt2000("2016-12-31T18:00", 36)
CLOCKS = {"unix": 10**3, "julian_day": 10**5, "datenum": 10**5, "et": 10**3}


@pytest.mark.parametrize(
    ("routine", "number", "value"),
    [
        (tt.from_unix, 1483207200, EVENING),
        (tt.from_unix, 1483207200.1, EVENING + S // 10),
        (tt.from_unix, 1483228800, LEAP + S),
        (tt.from_unix, 1483228799.9999998, LEAP + S),
        (tt.from_unix, "1483207200.000000001", EVENING + 1),
        (tt.from_unix, u.Quantity(1483207200 * S + 1, u.ns, dtype=np.int64), EVENING + 1),
        (tt.from_julian_day, 2457754, tt2000("2016-12-31T12:00", 36)),
        (tt.from_julian_day, 2457754.2, tt2000("2016-12-31T16:48", 36)),
        (tt.from_datenum, 736695.75, EVENING),
        (tt.from_datenum, 736696, LEAP + S),
        # These two are from SPICE.
        (tt.from_et, 639230469.185657, tt2000("2020-04-04", 37)),
        (tt.from_et, 536500868.6839298, LEAP + S // 2),
        (tt.from_et, 0, round(-1.657e6 * math.sin(6.239996 + 1.671e-2 * math.sin(6.239996)))),
    ],
)
def test_known_values(routine, number, value):
    assert routine(number) == value


def test_et_is_spices():
    found = tt.to_et(["2020-04-04", "2016-12-31T23:59:60.5"])
    np.testing.assert_allclose(found, [639230469.185657, 536500868.6839298], rtol=0, atol=1.3e-7)
    assert tt.to_et(Time("2020-04-04").tt) == found[0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("clock", "grain"), CLOCKS.items())
def test_times_on_the_grain_come_back_clean(clock, grain, kind):
    rng = np.random.default_rng(0)
    stamps = rng.integers(-15 * 10**17, 2 * 10**18, 5000) // grain * grain
    texts = [*stamps.astype("M8[ns]").astype(str), *tt.encode(MIDNIGHTS), "1966-03-01"]
    numbers = getattr(tt, f"to_{clock}")(texts)
    found = getattr(tt, f"from_{clock}")(numbers, to=kind)
    np.testing.assert_array_equal(found, tt.parse(texts, to=kind))


def test_each_number_of_a_mixed_list_is_read_as_it_would_be_alone():
    numbers = [1483207200, 1483207200.1, Decimal("1483207200.000000001"), None, -1e31, FILL]
    assert (tt.from_unix(numbers)[:3] - EVENING).tolist() == [0, S // 10, 1]
    assert tt.from_unix(numbers)[3:].tolist() == [FILL] * 3


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("wrap", [np.array, pd.Series, xr.DataArray, da.from_array])
def test_containers_and_missing_values(clock, wrap):
    values = wrap(np.array([EVENING, FILL, PAD]))
    back = getattr(tt, f"from_{clock}")(getattr(tt, f"to_{clock}")(values))
    assert type(back) is type(values)
    assert np.asarray(back).tolist() == [EVENING, FILL, FILL]


def test_the_table_is_used():
    table = table_with("table.txt", (2030, 1, 38))
    assert tt.from_unix(1893456000, table=table) == tt2000("2030-01-01", 38)
    et = tt.to_et(tt2000("2030-01-01", 38))
    assert tt.from_et(et, to="cdf_epoch", table=table) == epoch("2030-01-01")


@pytest.mark.parametrize(
    ("numbers", "error", "message"),
    [
        ([0, 1483207200000], ValueError, r"values\[1\] = 1483207200000: outside"),
        ([0.0, np.inf], ValueError, r"values\[1\] = inf: outside"),
        (["2020-01-01"], ValueError, "not a number"),
        (np.datetime64("2020-01-01"), TypeError, "not a real number"),
        (5 * u.m, u.UnitsError, "not a unit of time"),
    ],
)
def test_bad_numbers_are_named(numbers, error, message):
    with pytest.raises(error, match=message):
        tt.from_unix(numbers)


def test_short_floats_warn():
    with pytest.warns(tt.PrecisionWarning, match="float32"):
        assert tt.from_datenum(np.float32(736695.75)) == EVENING
