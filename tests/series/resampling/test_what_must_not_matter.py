"""Two ways to one result of resample must agree, on made-up tables and on every mission file."""

import warnings
from contextlib import suppress
from functools import cache

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, QTable, Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from hypothesis import given, settings
from hypothesis import strategies as st
from series_support import START, at
from shared_files import SOUND_FILES
from support import S

import astropy_tt2000 as tt
from astropy_tt2000 import resample

METHODS = ("linear", "nearest", "mean")
# Old files have times before 1972, rows without a time, and bins that cannot be used.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore:ERFA function")
every_file = pytest.mark.parametrize("path", SOUND_FILES, ids=lambda path: path.stem[:30])


def numbers(column):
    """A column as floats, text or TT2000, with NaN or None where it is masked."""
    values = np.asarray(tt.to_tt2000(column) if isinstance(column, Time) else column)
    is_number = values.dtype.kind in "biuf" and not isinstance(column, Time)
    values = values.astype(float if is_number else object)
    return np.where(getattr(column, "mask", False), np.nan if is_number else None, values)


def assert_same(one, other, names=None, rtol=0):
    for name in names or one.colnames:
        a, b = numbers(one[name]), numbers(other[name])
        if a.dtype == object:
            assert a.tolist() == b.tolist(), name
        else:
            scale = np.abs(a[np.isfinite(a)]).max(initial=0)
            np.testing.assert_allclose(a, b, rtol=rtol, atol=rtol * scale, err_msg=name)


def assert_same_angles(one, other, turn=360):
    a, b = np.asarray(one, float), np.asarray(other, float)
    assert np.array_equal(np.isnan(a), np.isnan(b))
    assert np.nan_to_num(np.abs((a - b + turn / 2) % turn - turn / 2)).max(initial=0) < turn * 1e-5


def bins_of(series):
    series.write("bins.cdf", overwrite=True)
    bins = BinnedTimeSeries.read("bins.cdf")
    return bins.time_bin_start.cdf_tt2000.tolist(), bins.time_bin_size.value.tolist()


def stored(series, suffix):
    series.write(f"between.{suffix}", overwrite=True)
    if suffix == "cdf":
        return TimeSeries.read("between.cdf")
    return QTable.read("between.ecsv")


@cache
def series_in(path):
    """The start of each axis of a file that has rows, by name, and a cadence of a few steps."""
    found = []
    for axis in sorted(set(tt.contents(path)["axis"]) - {""}):
        with warnings.catch_warnings(), suppress(ValueError):
            warnings.simplefilter("ignore")
            series = TimeSeries.read(path, time=axis, drop_missing=True)[:40]
            if span := len(series) > 2 and int(np.ptp(tt.to_tt2000(series.time))):
                found.append((axis, series, np.timedelta64(span // 9 + 1, "ns")))
    return found


def angles_in(series):
    return [name for name in series.colnames if getattr(series[name], "unit", None) == u.deg]


@every_file
def test_the_class_that_read_a_file(path):
    for axis, series, cadence in series_in(path):
        try:
            binned = BinnedTimeSeries.read(path, time=axis, drop_missing=True)[:40]
        except ValueError:  # It states no bins.
            continue
        names = binned.colnames[2:]
        fine = resample(series, cadence // 7, method="linear")
        for method in METHODS:
            by_series = resample(series, cadence, method=method)
            assert_same(by_series, resample(binned, cadence, method=method), ["time", *names])
            onto_series, onto_binned = (
                resample(fine, to, method=method) for to in (series, binned)
            )
            assert_same(onto_series, onto_binned, names)
            assert (onto_series.time == series.time).all()
        assert bins_of(onto_series) == bins_of(onto_binned) == bins_of(binned)


@every_file
def test_a_series_on_its_own_rows_is_itself(path):
    for _, series, _ in series_in(path):
        series = series[np.unique(tt.to_tt2000(series.time), return_index=True)[1]]
        for method in METHODS:
            result = resample(series, series, method=method, max_gap=0 * u.s)
            assert_same(series, result)


@every_file
@pytest.mark.parametrize("suffix", ["cdf", "ecsv"])
def test_a_file_between_two_steps(path, suffix):
    for _, series, cadence in series_in(path):
        series = series[[n for n in series.colnames if series[n][:1].size < 200]]  # ECSV is slow.
        means = resample(series, cadence, method="mean")
        assert_same(means, resample(stored(series, suffix), cadence, method="mean"))
        again = stored(means, suffix)
        for method in "linear", "mean":
            for step in (
                lambda table, m=method, c=cadence: resample(table, 2 * c, method=m),
                lambda table, m=method, s=series: resample(s, table[::2], method=m),
            ):
                assert_same(step(means), step(again))


@every_file
def test_order_units_and_vectors_in_a_file(path):
    for _, series, cadence in series_in(path):
        floats = [
            n for n in series.colnames[1:] if getattr(series[n], "dtype", None) in ("f4", "f8")
        ]
        means = resample(series, cadence, method="mean")

        # Resample the number of each row, to learn which rows share a bin.
        rows = series["time",]
        rows.meta, rows["n"] = series.meta, np.arange(len(series))
        widths = [name for name in floats if name in series.time.info.meta.values()]
        for name in widths:
            rows[name] = series[name]
        first, last = (
            numbers(resample(rows, cadence, method="mean", rules={"n": rule})["n"])
            for rule in ("min", "max")
        )
        order = np.arange(len(series))
        runs = [order[int(a) : int(b) + 1] for a, b in zip(first, last, strict=True) if a == a]
        assert sum(map(len, runs)) == len(series)  # Each bin holds a run of rows.
        for run in runs:
            run[:] = run[::-1].copy()
        mixed = series.copy()
        for name in set(floats) - set(widths):
            mixed[name][:] = series[name][order]
        assert_same(means, resample(mixed, cadence, method="mean"), ["time", *floats], 1e-6)

        in_minutes = cadence.astype(np.int64) / 6e10 * u.min
        if cadence < np.timedelta64(10, "D"):  # A float of minutes holds its nanoseconds.
            assert_same(means, resample(series, in_minutes, method="mean"))

        changed = series.copy()
        for name in angles_in(series):
            changed[name] = series[name].to(u.rad)
        vectors = [name for name in floats if series[name].ndim == 2]
        for name in vectors:
            changed[name] = changed[name][:, -1]
        for method in "linear", "mean":
            one, other = (resample(table, cadence, method=method) for table in (series, changed))
            for name in vectors:
                one[name] = one[name][:, -1]
            for name in angles_in(series):
                assert_same_angles(numbers(one[name]), np.degrees(numbers(other[name])))
            assert_same(one, other, ["time", *set(vectors) - set(angles_in(series))], 1e-6)


halves = st.lists(st.tuples(st.integers(0, 9), st.integers(1, 9)), min_size=2, max_size=8)


@settings(max_examples=15)
@given(
    halves=halves,
    step=st.integers(3, 20),
    unit=st.sampled_from(["ns", "ms", "s", "min"]),
    method=st.sampled_from(METHODS),
    suffix=st.sampled_from(["cdf", "ecsv"]),
)
def test_any_widths_in_any_unit_by_either_class(halves, step, unit, method, suffix):
    tick = S // 4 + 1
    stamps = np.arange(len(halves)) * step * tick
    before, after = np.array(halves).T * tick
    table = TimeSeries(time=tt.to_time(START + stamps), data={"x": np.arange(len(halves)) ** 2.0})
    table["minus"], table["plus"] = (before * u.ns).to(unit), (after * u.ns).to(unit)
    table.time.info.meta = {"DELTA_MINUS_VAR": "minus", "DELTA_PLUS_VAR": "plus"}
    table.write("table.cdf", overwrite=True)
    centres = tt.to_time(START + stamps - before + (before + after) // 2)
    instants = TimeSeries(time=centres, data={"x": table["x"]})
    bins = BinnedTimeSeries(
        time_bin_start=tt.to_time(START + stamps - before), time_bin_size=(before + after) * u.ns
    )
    fine = TimeSeries(time=at(*np.arange(-5, 45, 0.25)), data={"x": np.arange(200.0)})

    as_source, as_target = (
        resample(table if method == "nearest" else instants, "2s", method=method),  # Bins hold.
        resample(fine, bins, method=method),
    )
    for form in table, stored(table, suffix), BinnedTimeSeries.read("table.cdf"):
        assert_same(as_source, resample(form, "2s", method=method))
        result = resample(fine, form, method=method)
        assert_same(as_target, result, ["x"])
        assert_same(result, resample(fine, stored(result, suffix), method=method))


@settings(max_examples=60)
@given(
    angles=st.lists(st.integers(0, 23).map(lambda n: n * 15.0), min_size=2, max_size=9),
    low=st.sampled_from([0, -180]),
    rule=st.sampled_from([None, "median"]),
    dtype=st.sampled_from(["f4", "f8"]),
    random=st.randoms(use_true_random=False),
)
def test_the_order_unit_and_company_of_an_angle(angles, low, rule, dtype, random):
    angles = np.array(angles) + low

    def result(values, unit=None, method="mean", **meta):
        table = Table({"t": at(*range(len(values)))})
        table["x"] = Column(values, dtype=dtype, unit=unit, meta=meta)
        table.meta["cdf_constants"] = {"units": np.array(["nT", "deg", "rad"])}
        if method == "mean":
            return numbers(resample(table, "1min", method=method, rules=rule and {"x": rule})["x"])
        return numbers(resample(table, at(*np.arange(0.25, len(values) - 1)))["x"])

    assert_same_angles(result(angles, "deg"), result(random.sample([*angles], len(angles)), "deg"))
    for method in "mean", "linear":
        wanted = result(angles, "deg", method)
        assert_same_angles(wanted, np.degrees(result(np.radians(angles), "rad", method)))
        assert_same_angles(wanted, result(angles * 4, "min", method, CATDESC="local time") / 4)
        vector = np.column_stack([angles, angles, np.radians(angles)])
        parts = result(vector, None, method, UNIT_PTR="units")
        assert parts[:, 0] == pytest.approx(result(angles, "nT", method))
        assert_same_angles(wanted, parts[:, 1])
        assert_same_angles(wanted, np.degrees(parts[:, 2]))


def test_an_avg_type_of_hours_outlives_a_change_of_unit():
    table = Table(
        {"t": at(0, 1), "x": Column([23.0, 3], unit="h", meta={"AVG_TYPE": "angle_hour"})}
    )
    series = stored(table, "cdf")
    series["x"] = series["x"].to(u.min)
    assert numbers(resample(series, "1min", method="mean")["x"]) == pytest.approx([60])


def test_the_mms_ions_give_one_density(more):
    (path,) = more.glob("mms1_fpi_brst_*.cdf")
    name = "mms1_dis_numberdensity_brst"
    ions = TimeSeries.read(path)
    centres = np.asarray(ions.time.cdf_tt2000) + 75_000_000
    for series in ions, BinnedTimeSeries.read(path):
        means = resample(series, "1s", method="mean")
        inside = np.abs(centres - np.asarray(means.time.cdf_tt2000)[:, None] + 0.5) < S / 2
        wanted = [ions[name].value[rows].mean(dtype=float) for rows in inside]
        assert numbers(means[name]) == pytest.approx(wanted, rel=1e-6)
