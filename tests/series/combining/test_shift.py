import datetime

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import TimeDelta
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.masked import Masked
from hypothesis import given, settings
from hypothesis import strategies as st
from series_support import START, at, listed
from support import S
from two_spectra import ENERGIES, LABELS, energies_in_export, instrument, labels_in_export

import astropy_tt2000 as tt
from astropy_tt2000 import DoubtfulDataWarning, shift


def seconds(time):
    return ((tt.to_tt2000(time) - START) / S).tolist()


@pytest.fixture
def series():
    return TimeSeries(time=at(0, 60, 120), data={"x": [1.0, 2, 3] * u.nT})


@pytest.mark.parametrize(
    "by",
    [
        -45 * u.min,
        "-45 min",
        TimeDelta(-2700 * u.s),
        np.timedelta64(-45, "m"),
        datetime.timedelta(minutes=-45),
        pd.Timedelta("-45min"),
        [-0.75] * 3 * u.h,
        ["-45min", -45 * u.min, "-0.75 h"],
        np.array([-45] * 3, "m8[m]"),
        pd.Series(pd.to_timedelta([-45] * 3, "min")),
        MaskedColumn([-45] * 3, unit="min"),
        -2700 * u.km / (1000 * u.m / u.s),
    ],
)
def test_every_kind_of_lag(series, by):
    assert seconds(shift(series, by).time) == [-2700, -2640, -2580]
    assert seconds(series.time) == [0, 60, 120]


@pytest.mark.parametrize(
    ("by", "error", "words"),
    [
        (45, TypeError, "by = 45 needs a unit of time"),
        (np.ones(3), TypeError, "by = .* needs a unit of time"),
        ([1, 2, 3], TypeError, r"by\[0\] = 1 needs a unit"),
        ("45", TypeError, "by = '45' needs a unit"),
        (45 * u.km, TypeError, "by is in 'km'"),
        ([1] * u.s, ValueError, r"by has the shape \(1,\), but series has 3 rows"),
        (np.ones((3, 3)) * u.s, ValueError, r"by has the shape \(3, 3\)"),
        (np.timedelta64(1, "M"), ValueError, "no fixed length"),
        (300 * u.yr, ValueError, "by is over 292 years"),
    ],
)
def test_a_bad_lag_is_refused_by_name(series, by, error, words):
    with pytest.raises(error, match=words):
        shift(series, by)


@settings(max_examples=40)
@given(
    offsets=st.lists(st.integers(-3 * S, 3 * S), min_size=1, max_size=6),
    lags=st.lists(st.integers(-(10**16), 10**16) | st.integers(-S, S), min_size=6, max_size=6),
    scale=st.sampled_from(["utc", "tt"]),
)
def test_it_adds_nanoseconds_through_a_leap_second(offsets, lags, scale):
    values, lags = tt.parse("2016-12-31T23:59:60") + np.array(offsets), lags[: len(offsets)]
    table = Table({"t": tt.to_time(values, scale=scale), "row": range(len(values))})
    result = shift(table, np.array(lags, "m8[ns]"))
    order = np.argsort(values + lags, kind="stable")
    assert tt.to_tt2000(result["t"]).tolist() == (values + lags)[order].tolist()
    assert (result["row"].tolist(), result["t"].scale) == (order.tolist(), scale)


@pytest.mark.parametrize(
    "lag",
    [
        Masked([3, 7, 0] * u.min, mask=[False, True, False]),
        [3, np.nan, 0] * u.min,
        [3, np.inf, 0] * u.min,
        np.array([3, "NaT", 0], "m8[m]"),
    ],
)
def test_rows_with_no_lag_are_counted_and_fast_wind_overtakes(series, lag):
    with pytest.warns(DoubtfulDataWarning, match="left out 1 of 3 rows") as caught:
        result = shift(series, lag)
    assert len(caught) == 1
    assert (seconds(result.time), listed(result["x"])) == ([120, 180], [3, 1])
    assert result.loc[at(150)[0] : at(200)[0]]["x"] == 1 * u.nT


@pytest.mark.parametrize("cls", [Table, QTable, TimeSeries, BinnedTimeSeries])
def test_the_class_the_bins_and_the_index_move_and_the_argument_stays(cls):
    made = BinnedTimeSeries(time_bin_start=at(0, 10, 30), time_bin_size=[10, 20, 6] * u.s)
    made["x"] = [1.0, 2, 3]
    made.write("bins.cdf")
    table = cls.read("bins.cdf")
    axis = table.colnames[0]
    if not table.indices:
        table.add_index(axis)
    result = shift(table, [100, 0, 0] * u.s)
    assert (type(result), result.colnames) == (cls, table.colnames)
    assert listed(tt.resample(result, at(29, 30, 35, 109), method="nearest")["x"]) == [2, 3, 3, 1]
    assert result.loc[at(100)[0]]["x"] == 1
    result["x"][:] = 0
    result["x"].info.meta["UNITS"] = "m"
    assert table["x"].tolist() == [1, 2, 3]
    assert "UNITS" not in table["x"].info.meta
    assert table.loc[at(0)[0]]["x"] == 1


def test_bins_that_only_their_neighbours_stated_keep_their_widths(series):
    series.time.info.meta = {"BIN_LOCATION": 0.0}
    result = shift(series, [0, 30, 200] * u.s)
    assert result.time.info.meta["DELTA_PLUS"] == 60
    assert listed(tt.resample(result, at(30, 120, 350), max_gap=0 * u.s)["x"]) == [1, 2, 3]


def test_an_axis_of_datetime64_and_an_empty_table():
    table = Table({"t": np.array(["2016-12-31T23:59:59"], "M8[s]")})
    assert shift(table, "3 s")["t"][0] == np.datetime64("2017-01-01T00:00:01")
    assert len(shift(table[:0], "3 s")) == 0


def test_columns_keep_their_descriptions():
    table = instrument("ions")
    table["some"], table["log"] = table["flux"][:, [1, 4]], table["n"] * 2
    table["log"].info.meta = table["n"].info.meta | {"AVG_TYPE": "log"}
    result = shift(table, np.linspace(100, 0, 40) * u.s)
    assert labels_in_export(result, "V") == LABELS["ions"]
    assert energies_in_export(result, "some") == ENERGIES["ions"][[1, 4]].tolist()
    means = (tt.resample(one, "1h", method="mean") for one in (table, result))
    assert next(means).meta["cdf_rules"] == next(means).meta["cdf_rules"]


def test_a_shifted_table_is_not_the_teams_product():
    result = shift(instrument("ions"), "1 h")
    with pytest.warns(DoubtfulDataWarning, match="shifted, but still has.*Logical_source = 'ions'"):
        result.write("shifted.cdf")
    result.meta["Logical_source"] = "mine"
    result.write("mine.cdf")
