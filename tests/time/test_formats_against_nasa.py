import cdflib
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st
from support import (
    CASES,
    EPOCH_END_S,
    FROM_1972,
    ILLEGAL,
    LEAP,
    any_year,
    before_1972,
    epoch,
    read_tsv,
    sample,
    valid_tt2000,
)

import astropy_tt2000  # noqa: F401

pytestmark = any_year


def test_the_examples_of_the_contract():
    time = Time(LEAP + 500_000_001, format="cdf_tt2000")
    assert (time.scale, time.precision) == ("tt", 9)
    assert time.utc.isot == "2016-12-31T23:59:60.500000001"
    assert time.utc.cdf_tt2000 == LEAP + 500_000_001
    assert type(time.cdf_tt2000) is int


def test_epoch_is_not_stretched_on_a_leap_day():
    assert Time(63650426400000.0, format="cdf_epoch").isot == "2016-12-31T18:00:00.000000000"
    assert Time("2016-12-31T18:00").cdf_epoch == 63650426400000.0
    assert Time("2016-12-31T23:59:60.5").cdf_epoch16 == epoch("2017-01-01") / 1000 + 5e11j


@pytest.mark.parametrize("scale", ["tt", "utc"])
def test_utc_equals_the_known_values(scale):
    cases = [case for case in CASES if int(case["tt2000"]) >= FROM_1972]
    time = Time([int(case["tt2000"]) for case in cases], format="cdf_tt2000", scale=scale)
    assert time.utc.isot.tolist() == [case["style3"] for case in cases]


@before_1972
@given(st.lists(valid_tt2000, min_size=1, max_size=20))
def test_every_valid_int64_comes_back(values):
    time = Time(values, format="cdf_tt2000")
    assert time.cdf_tt2000.tolist() == values
    assert time.tai.cdf_tt2000.tolist() == values
    assert Time(values[0], format="cdf_tt2000").cdf_tt2000 == values[0]


@pytest.mark.parametrize("scale", ["utc", "tai", "tdb", "tcg", "tcb"])
def test_a_trip_through_another_scale_is_exact(scale):
    values = sample("cdf_tt2000", start=FROM_1972)
    direct = Time(values, format="cdf_tt2000", scale=scale)
    by_astropy = getattr(Time(values, format="cdf_tt2000"), scale)
    assert direct.scale == scale
    assert (
        np.abs((direct.jd1 - by_astropy.jd1) + (direct.jd2 - by_astropy.jd2)).max() < 5e-16
    )  # 43 ps
    for time in direct, by_astropy, direct.tt:
        np.testing.assert_array_equal(time.cdf_tt2000, values)


def test_tdb_at_a_location_is_exact():
    time = Time([LEAP], format="cdf_tt2000", scale="tdb", location=(10, 50))
    assert time.cdf_tt2000 == time.tt.cdf_tt2000 == [LEAP]


@pytest.mark.parametrize("scale", ["tt", "utc"])
def test_utc_equals_nasas_from_1972(nasa, scale):
    values = sample("cdf_tt2000", start=FROM_1972)
    expected = [nasa.encode("cdf_tt2000", value) for value in values]
    assert Time(values, format="cdf_tt2000", scale=scale).utc.isot.tolist() == expected
    np.testing.assert_array_equal(Time(expected).cdf_tt2000, values)


@before_1972
def test_before_1972_the_fast_paths_follow_astropy():
    values = sample("cdf_tt2000")
    by_astropy = Time(values, format="cdf_tt2000").utc
    assert Time(values, format="cdf_tt2000", scale="utc").isot.tolist() == by_astropy.isot.tolist()
    inside = (values > ILLEGAL + 9) & (values < 2**63 - 9)
    np.testing.assert_array_equal(by_astropy[inside].cdf_tt2000, by_astropy[inside].tt.cdf_tt2000)


@pytest.mark.parametrize("kind", ["cdf_epoch", "cdf_epoch16"])
@pytest.mark.parametrize("scale", ["utc", "tt"])
@before_1972
def test_epochs_name_the_same_instant_as_nasas_text(nasa, kind, scale):
    values = sample(kind)
    expected = Time([nasa.encode(kind, value) for value in values])
    time = Time(values, format=kind, scale=scale)
    assert np.abs((time - expected).sec).max() < 5e-11


@given(
    st.floats(2.0**30, EPOCH_END_S * 1000.0, exclude_max=True) | st.integers(1, 10**9).map(float)
)
def test_epoch_comes_back_bit_for_bit(value):
    assert Time(value, format="cdf_epoch").cdf_epoch == value


@pytest.mark.parametrize("scale", ["utc", "tt"])
@before_1972
def test_epoch_keeps_fractions_of_a_millisecond(scale):
    values = sample("cdf_epoch")
    values += np.random.default_rng(0).random(values.size)
    np.testing.assert_array_equal(Time(values, format="cdf_epoch", scale=scale).cdf_epoch, values)


@before_1972
def test_epoch16_keeps_nanoseconds_and_all_but_15_ps():
    seconds = sample("cdf_epoch16", 30_000).real
    rng = np.random.default_rng(0)
    whole = seconds + 1000j * rng.integers(0, 10**9, seconds.size)
    np.testing.assert_array_equal(Time(whole, format="cdf_epoch16").cdf_epoch16, whole)
    values = whole + 1j * rng.integers(0, 1000, seconds.size)
    back = Time(values, format="cdf_epoch16").cdf_epoch16
    assert np.abs((back - values).real * 1e12 + (back - values).imag).max() <= 15


@before_1972
def test_every_mission_time_variable(shared, nasa):
    rows = read_tsv(shared / "expected.tsv")
    assert len(rows) == 33
    for row in rows:
        raw = np.asarray(cdflib.CDF(shared / row["file"]).varget(row["variable"]))
        kind = row["type"].lower().replace("time_", "")
        time = Time(raw, format=kind)
        assert (str(time.shape), time.mask.sum()) == (row["shape"], int(row["missing"]))
        valid, back = raw[~time.mask], np.asarray(time.value)[~time.mask]
        assert np.abs(back - valid).max(initial=0) <= (10 if kind == "cdf_epoch16" else 0)
        for value, text in zip(valid, np.asarray(time.utc.isot)[~time.mask], strict=True):
            expected = nasa.encode(kind, value)
            if expected >= "1972":  # NASA cuts the last digit, and Astropy rounds it.
                digits = 28 if kind == "cdf_epoch16" else len(expected)
                assert text[:digits] == expected[:digits]
