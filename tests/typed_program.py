"""A user's program with annotations. test_types.py gives it to mypy, and also runs it."""

import datetime
from decimal import Decimal
from typing import Any, assert_type

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr
from astropy.timeseries import TimeSeries
from numpy.typing import ArrayLike, NDArray

import astropy_tt2000 as tt

TEXT = "2020-01-01"


def scalars() -> None:
    value = assert_type(tt.parse(TEXT), int)
    results = [
        (value, int),
        (assert_type(tt.compute(2020, 1, 1, second=0.5), int), int),
        (assert_type(tt.to_tt2000(datetime.date(2020, 1, 1)), int), int),
        (assert_type(tt.to_epoch(np.datetime64(datetime.date(2020, 1, 1))), float), float),
        (assert_type(tt.to_epoch16(np.int64(value)), complex), complex),
        (assert_type(tt.to_datetime64(value, unit="s"), np.datetime64), np.datetime64),
        (assert_type(tt.encode(value, 0), str), str),
        (assert_type(tt.to_unix(value), float), float),
        (assert_type(tt.to_julian_day(value), float), float),
        (assert_type(tt.to_datenum(value), float), float),
        (assert_type(tt.to_et(value), float), float),
        (assert_type(tt.from_unix(Decimal("1.5e9")), int), int),
        (assert_type(tt.from_julian_day(2457754.25), int), int),
        (assert_type(tt.from_datenum(float("nan")), int), int),
        (assert_type(tt.from_et(0, to="cdf_tt2000"), int), int),
    ]
    assert [type(result) for result, _ in results] == [cls for _, cls in results]


def arrays() -> None:
    values = assert_type(tt.parse([TEXT, None]), NDArray[np.int64])
    results: list[tuple[NDArray[Any], type]] = [
        (values, np.int64),
        (assert_type(tt.to_tt2000((TEXT, TEXT)), NDArray[np.int64]), np.int64),
        (assert_type(tt.to_epoch(values), NDArray[np.float64]), np.float64),
        (assert_type(tt.to_epoch16(values), NDArray[np.complex128]), np.complex128),
        (assert_type(tt.to_datetime64(values), NDArray[np.datetime64]), np.datetime64),
        (assert_type(tt.encode(values), NDArray[np.str_]), np.str_),
        (assert_type(tt.to_unix(values), NDArray[np.float64]), np.float64),
        (assert_type(tt.to_julian_day(values), NDArray[np.float64]), np.float64),
        (assert_type(tt.to_datenum(values), NDArray[np.float64]), np.float64),
        (assert_type(tt.to_et(values), NDArray[np.float64]), np.float64),
        (assert_type(tt.from_unix([1.5e9]), NDArray[np.int64]), np.int64),
        (assert_type(tt.from_julian_day([2457754.25]), NDArray[np.int64]), np.int64),
        (assert_type(tt.from_datenum([736695.75]), NDArray[np.int64]), np.int64),
        (assert_type(tt.from_et(tt.to_et(values)), NDArray[np.int64]), np.int64),
    ]
    for result, element in results:
        assert (type(result), result.dtype.type) == (np.ndarray, element)


def results_that_are_not_taken_for_int_or_array() -> None:
    values = tt.parse([TEXT, TEXT])
    assert tt.encode(pd.Series(values)).iloc[0].startswith(TEXT)
    assert tt.to_unix(xr.DataArray(values, dims="time")).dims == ("time",)
    assert tt.to_epoch(da.asarray(values)).compute().shape == (2,)
    assert tt.to_tt2000(tt.to_time(values)).shape == (2,)
    assert tt.compute(2020, 1, [1, 2]).shape == (2,)
    assert tt.parse(TEXT, to="cdf_epoch").hex()
    assert tt.diff([TEXT, None], TEXT).mask.tolist() == [False, True]
    no_dimensions: np.ndarray[tuple[()], np.dtype[np.int64]] = values[:1].reshape(())
    assert tt.encode(no_dimensions).startswith(TEXT)


def any_argument_is_taken(times: ArrayLike = TEXT, kind: str = "cdf_epoch") -> None:
    assert tt.parse(tt.encode(times), to=kind) == tt.to_epoch(times)


def tables() -> None:
    series = TimeSeries(time=tt.to_time([TEXT]), data={"B": [1.0]})
    frame: pd.DataFrame = tt.to_dataframe(series)
    assert isinstance(frame, pd.DataFrame)
    assert isinstance(assert_type(tt.to_dataset(series), xr.Dataset), xr.Dataset)
    with tt.leap_second_table.set(None):
        assert tt.leap_second_table.get().last_updated.year >= 2017
