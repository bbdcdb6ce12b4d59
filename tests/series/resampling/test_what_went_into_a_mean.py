"""The rules "count" and "std", min_count, hidden flags, and values that hold over their bins."""

import statistics
import tracemalloc

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from hypothesis import given, settings
from hypothesis import strategies as st
from series_support import at, listed
from two_spectra import ENERGIES, energies_in_export, instrument, written_and_read

from astropy_tt2000 import DoubtfulDataWarning, resample


def mean(times, rule=None, *, min_count=None, **columns):
    table = Table({"t": at(*times), **columns})
    name = next(iter(columns))
    rules = rule and {name: rule}
    return resample(table, "10s", method="mean", rules=rules, min_count=min_count)[name]


def test_a_count_is_of_the_values_present_in_each_component():
    x = MaskedColumn([[1, np.nan], [2, 3], [4, 5]], mask=[[0, 0], [0, 0], [1, 0]], unit="nT")
    count = mean([0, 1, 25], "count", min_count=5, x=x)
    assert (type(count), count.unit, count.dtype) == (Column, None, np.int64)
    assert count.tolist() == [[2, 1], [0, 0], [0, 1]]
    assert mean([0, 1, 25], "count", x=["a", "b", "c"]).tolist() == [2, 0, 1]
    assert mean([0, 1, 25], "count", x=at(1, 2, 3)).tolist() == [2, 0, 1]


def test_a_count_keeps_the_energies_and_not_the_unit_or_limits():
    table = instrument("ions")
    table["flux"].info.meta |= {"UNITS": "nT", "VALIDMAX": 2}
    result = written_and_read(resample(table, "20s", method="mean", rules={"flux": "count"}))
    assert energies_in_export(result, "flux") == ENERGIES["ions"].tolist()
    assert not {"UNITS", "VALIDMAX"} & set(result["flux"].info.meta)


@settings(max_examples=40)
@given(
    steps=st.lists(st.integers(-50, 50), min_size=2, max_size=9),
    offset=st.sampled_from([0, 1e15, 2**62]),
)
def test_std_is_the_samples_on_any_offset(steps, offset):
    result = mean(range(len(steps)), "std", x=np.array(steps) + offset)
    assert result[0] == pytest.approx(statistics.stdev(steps), rel=1e-12)


def test_std_is_masked_below_two_values_and_goes_the_short_way_round():
    assert listed(mean([0, 1, 10, 30], "std", x=[1.0, 1, 2, 3])) == [0, None, None, None]
    assert mean([0, 1, 2], "std", x=[359.0, 0, 1] * u.deg).value == pytest.approx([1])


def test_std_has_the_unit_of_a_difference():
    assert mean([0, 1, 2], "std", x=[20.0, 21, 22] * u.deg_C).to("K", u.temperature()) == 1 * u.K
    assert mean([0, 1, 2], "std", x=[20.0, 21, 22] * u.dB(u.mW)) == 1 * u.dB


def test_min_count_masks_each_component_by_its_own_values():
    x = np.array([[1, 1], [3, np.nan], [5, 5]])
    assert listed(mean([0, 1, 10], min_count=2, x=x)) == [[2, None], [None, None]]
    assert listed(mean([0, 1, 10], min_count=2, mode=[1, 1, 1])) == [1, None]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_count": 2}, "needs method='mean'"),
        ({"min_count": 0.5, "method": "mean"}, "min_count = 0.5 must be a whole number"),
        ({"min_count": -1, "method": "mean"}, "min_count = -1 must be a whole number"),
        ({"rules": {"x": "count"}}, "needs bins"),
    ],
)
def test_counting_needs_bins_and_a_whole_number(options, words):
    with pytest.raises(ValueError, match=words):
        resample(Table({"t": at(0, 1), "x": [1.0, 2]}), "1s", **options)


def test_a_flag_that_hides_others_gives_a_warning_that_names_the_cure():
    times, data = [0, 5, 9], {"B": [1.0, 2, 3]}
    with pytest.warns(DoubtfulDataWarning, match=r"is a flag.*rules=\{'errorflags': 'or'\}"):
        assert mean(times, errorflags=[4, 0, 0], **data).tolist() == [0]
    assert mean(times, "or", errorflags=[4, 0, 1], **data).tolist() == [5]
    assert mean(times, errorflags=[0, 2, 4], **data).tolist() == [2]  # It is flagged.
    assert mean(times, errorflags=[0, 0, 0], **data).tolist() == [0]
    assert mean(times, mode=[4, 0, 0], **data).tolist() == [0]  # It is no flag.
    assert mean(times, errorflags=[4, 0, 0], B=[np.nan, 2, 3]).tolist() == [0]  # It is left out.


def test_the_kp_of_omni_is_doubted():
    kp = Column([7, 17, 40], meta={"VAR_TYPE": "ignore_data"})
    with pytest.warns(DoubtfulDataWarning, match="holds integers with no known unit"):
        mean([0, 5, 9], KP1800=kp)


def test_a_dose_in_rad_is_doubted_and_an_angle_is_not():
    dose = Column([0.1, 0.2, 0.3, 5], unit="rad", meta={"CATDESC": "Total ionizing dose"})
    with pytest.warns(DoubtfulDataWarning, match=r"described as a dose.*\{'x': 'standard'\}"):
        mean(range(4), x=dose)
    assert mean(range(4), "standard", x=dose).value == pytest.approx([1.4])
    assert mean(range(2), dosimeter_angle=[1.0, 2] * u.rad).value == pytest.approx([1.5])


@pytest.mark.parametrize(("unit_rows", "rule"), [(1, "standard"), (2, "quaternion")])
def test_half_of_the_rows_must_have_the_norm_of_a_quaternion(unit_rows, rule):
    values = np.outer([1] * unit_rows + [3] * (4 - unit_rows), [0.5] * 4)
    with pytest.warns(DoubtfulDataWarning, match="norm is not near 1"):
        result = resample(Table({"t": at(0, 1, 2, 3), "quat": values}), "10s", method="mean")
    assert result.meta["cdf_rules"] == {"quat": rule}


def test_the_memory_estimate_is_of_the_results_type():
    table = TimeSeries(time=at(0, 86_400), data={"x": np.ones((2, 2000), np.uint8)})
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"may need 3\.4 GiB"):  # 86,401 x 2,000 x 21 bytes
        resample(table, "1s", method="mean", rules={"x": "standard"})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def windows(starts, sizes, values):
    return BinnedTimeSeries(time_bin_start=at(*starts), time_bin_size=sizes * u.s, data=values)


def test_a_value_holds_over_its_stated_bin():
    table = windows([0, 10, 16], [10, 6, 9], {"x": [1.0, 2, 3], "name": ["a", "b", "c"]})
    times = at(-1, *range(26))
    wanted = [None, *[1] * 10, *[2] * 6, *[3] * 9, None]
    assert listed(resample(table, times, method="nearest")["x"]) == wanted
    assert listed(resample(table, times, method="nearest", max_gap=0 * u.s)["x"]) == wanted
    assert listed(resample(table, times)["name"])[1:-1] == list("a" * 10 + "b" * 6 + "c" * 9)
    table["x"][1] = np.nan
    assert listed(resample(table, at(9, 10, 15, 16), method="nearest")["x"]) == [1, None, None, 3]


def test_a_row_with_no_width_holds_over_nothing():
    table = TimeSeries(time=at(0, 10, 20), data={"x": [1.0, np.nan, 3], "dt": [1, np.nan, 1] * u.s})
    table.time.info.meta = {"DELTA_MINUS_VAR": "dt", "DELTA_PLUS_VAR": "dt"}
    assert listed(resample(table, at(8, 12), method="nearest")["x"]) == [1, 3]


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 20)), min_size=1, max_size=6))
def test_a_time_in_overlapping_bins_takes_one_that_holds_it(bins):
    starts, sizes = np.array(bins).T
    # Distinct centres, so that each row can be told from the others.
    sizes = sizes + np.arange(len(bins)) / 64
    table = windows(starts, sizes, {"row": np.arange(len(bins))})
    for time, row in enumerate(listed(resample(table, at(*range(50)), method="nearest")["row"])):
        holders = np.flatnonzero((starts <= time) & (time < starts + sizes))
        assert row in holders or not holders.size
