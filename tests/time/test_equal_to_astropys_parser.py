"""Astropy compares jd1 and jd2 exactly, so ours must be those of Time(text)."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, join
from astropy.time import Time
from astropy.timeseries import TimeSeries
from support import DAY, FILL, FROM_1972, KINDS, LEAP, MIDNIGHTS, S, any_year, epoch, tt2000

import astropy_tt2000 as tt
from astropy_tt2000._time.exact_arithmetic import shifted

pytestmark = any_year
SCALES = ("utc", "tai", "tt")


def instants(grain, size=20_000):
    """TT2000 values on a grain of UTC: anywhere, on leap days, and at midnight in each scale."""
    rng = np.random.default_rng(0)
    anywhere = rng.integers(FROM_1972 + S, tt2000("2100-01-01", 37), size)
    leap_days = rng.choice(MIDNIGHTS, size) - rng.integers(0, DAY + S, size)
    values = (np.append(anywhere, leap_days) - LEAP) // grain * grain + LEAP
    midnights = np.add.outer(MIDNIGHTS, [-DAY - S, -S, 0, DAY]).ravel()
    return np.concatenate([midnights, midnights - 37 * S, [DAY // 2, -DAY // 2], values])


def assert_as_parsed(time, *, always=False):
    parsed = Time(time.isot, scale=time.scale)
    same = (time.jd1 == parsed.jd1) & (time.jd2 == parsed.jd2)
    assert same[np.char.endswith(time.isot, ".000000000")].all()
    assert same.mean() >= (1 if always else 0.9999)


@pytest.mark.parametrize("grain", [S, 10**6, 1])
@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("kind", KINDS)
def test_the_formats(kind, scale, grain):
    values = getattr(tt, kind.replace("cdf", "to"))(instants(grain))
    time = Time(values, format=kind, scale=scale)
    assert_as_parsed(time)
    for index in range(0, 400, 3):  # Scalars have paths of their own.
        one = Time(values[index].item(), format=kind, scale=scale)
        assert (one.jd1, one.jd2) == (time.jd1[index], time.jd2[index])


@pytest.mark.parametrize("scale", SCALES)
def test_to_time_from_every_kind(scale):
    values = instants(1, 2000)
    expected = Time(Time(values, format="cdf_tt2000", scale=scale).isot, scale=scale)
    for times in tt.encode(values), *(tt.to_time(values, scale=other) for other in SCALES):
        assert (tt.to_time(times, scale=scale) == expected).all()
    assert_as_parsed(tt.to_time(tt.to_datetime64(values), scale=scale))


def test_picoseconds():
    rng = np.random.default_rng(0)
    values = tt.to_epoch16(instants(S)).real + 1j * rng.integers(0, 10**12, instants(S).size)
    assert (Time(values, format="cdf_epoch16") == Time(tt.encode(values))).mean() >= 0.9999


@pytest.mark.parametrize("scale", ["UTC", "GPS", "TT"])
@pytest.mark.parametrize("dtype", [int, float])
def test_mission_clocks(scale, dtype):
    seconds = np.random.default_rng(0).uniform(0, 10**9, 20_000).astype(dtype)
    time = tt.TimeAttributes("1980-01-06", scale, units="s").to_time(seconds)
    assert_as_parsed(time)
    assert_as_parsed(tt.to_time(time))


@pytest.mark.parametrize("width", [1 * u.min, 150 * u.ms, 4.5 * u.s, 27.1 * u.day])
@pytest.mark.parametrize("scale", SCALES)
def test_bin_edges(scale, width):
    values = instants(10**6, 2000) + 30 * DAY
    half = round(width.to_value(u.ms)) * 10**6 // 2
    edges = tt.TimeAttributes().bin_edges(tt.to_time(values, scale=scale), width)
    for edge, reach in zip(edges, (-half, half), strict=True):
        assert (edge.cdf_tt2000 == values + reach).all()
        assert_as_parsed(edge)


def test_a_series_selects_and_joins_by_text():
    time = Time(epoch("2024-09-01") + np.arange(720) * 3_600_000, format="cdf_epoch")
    series = TimeSeries(time=time, data={"x": np.arange(720)})
    assert series.loc["2024-09-04T07:00":"2024-09-04T08:00"]["x"].tolist() == [79, 80]
    assert len(join(QTable({"time": time}), QTable({"time": Time(time.isot)}))) == 720


@pytest.mark.parametrize("scale", [*SCALES, "tdb"])
def test_shifted_counts_leap_seconds_and_keeps_the_rest(scale):
    time = Time([LEAP - S, FILL], format="cdf_tt2000", scale=scale)
    later = shifted(time, np.array([[2 * S], [-400 * DAY - 1]]))
    assert (later.scale, later.format) == (scale, "cdf_tt2000")
    assert later.mask.tolist() == [[False, True]] * 2
    expected = (time[0] + [2 * S, -400 * DAY] * u.ns - [0, 1] * u.ns).cdf_tt2000
    assert np.asarray(later.value)[:, 0].tolist() == expected.tolist()


def test_a_shifted_time_works_out_its_own_tdb():
    time = Time("2020-01-01").tdb.tt
    assert shifted(time, np.int64(90 * DAY)).tdb.isot == Time("2020-03-31").tdb.isot


def test_shifted_works_outside_the_range_of_tt2000():
    assert shifted(Time("9000-01-01"), np.int64(DAY + 1)) == Time("9000-01-02T00:00:00.000000001")
    assert shifted(Time("1500-01-01", scale="tt"), np.int64(-S)).isot == "1499-12-31T23:59:59.000"


@pytest.mark.parametrize(
    "make",
    [
        lambda text: Time(tt.to_epoch(text), format="cdf_epoch"),
        lambda text: Time(tt.to_epoch16(text), format="cdf_epoch16", scale="tt"),
        lambda text: Time(text).cdf_epoch,
        lambda text: tt.TimeAttributes("1970", units="s").to_time(tt.to_unix(text)),
        tt.to_time,
    ],
)
def test_a_day_that_astropy_prints_otherwise_warns(make):
    assert Time("1965-06-30T12:00").isot == "1965-06-30T11:59:59.950"
    with pytest.warns(tt.LeapSecondWarning, match="1 of 1 times, by up to 50 ms") as caught:
        make("1965-06-30T12:00")
    assert len(caught) == 1
    make(["1965-06-29T12:00", "1965-06-30T00:00", "1959-12-31T12:00", "1972-06-30T12:00"])
