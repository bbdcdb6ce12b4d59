import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.time import Time
from distributed import Client, LocalCluster
from support import FILL, LEAP, S, table_with, tt2000

import astropy_tt2000 as tt

VALUES = np.array([LEAP - S + 1, LEAP + S + 3, FILL])
TEXTS = ["2016-12-31T23:59:59.000000001", "2017-01-01T00:00:00.000000003"]
STAMPS = np.array([*TEXTS, "NaT"], "M8[ns]")


@pytest.mark.parametrize(
    "values",
    [
        VALUES,
        pd.array([*VALUES[:2], None], "Int64"),
        pd.array([*VALUES[:2], None], "int64[pyarrow]"),
    ],
)
def test_a_series_keeps_its_labels(values):
    series = pd.Series(values, index=list("abc"), name="epoch")
    expected = pd.Series(STAMPS, index=list("abc"), name="epoch")
    pd.testing.assert_series_equal(tt.to_datetime64(series), expected)
    assert tt.encode(series)["b"] == TEXTS[1]
    assert tt.breakdown(series).nanosecond["b"] == 3
    assert tt.diff(series, LEAP).tolist() == [1 - S, S + 3, pd.NA]
    assert isinstance(tt.to_time(series), Time)


def test_zoned_timestamps_are_exact():
    index = pd.DatetimeIndex(STAMPS, name="when").tz_localize("UTC").tz_convert("Asia/Tokyo")
    pd.testing.assert_index_equal(tt.to_tt2000(index), pd.Index(VALUES, name="when"))
    assert (
        tt.to_tt2000(index.to_series()).tolist()
        == tt.to_tt2000(list(index)).tolist()
        == VALUES.tolist()
    )
    assert tt.to_tt2000(index[0]) == VALUES[0]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_series_of_text(dtype):
    assert tt.parse(pd.Series([*TEXTS, None], dtype=dtype)).tolist() == VALUES.tolist()


def test_series_must_share_their_index():
    with pytest.raises(ValueError, match="different indexes"):
        tt.diff(pd.Series(VALUES), pd.Series(VALUES)[::-1])


@pytest.mark.parametrize("lazy", [False, True])
def test_a_data_array_keeps_its_labels(lazy):
    array = xr.DataArray(
        VALUES, {"x": ("x", [5, 6, 7], {"units": "m"})}, name="epoch", attrs={"units": "ns"}
    )
    array = array.chunk(2) if lazy else array
    result = tt.to_datetime64(array)
    assert (result.chunks is not None) == lazy
    xr.testing.assert_identical(result, xr.DataArray(STAMPS, array.coords, name="epoch"))
    assert array.attrs == {"units": "ns"}
    xr.testing.assert_equal(tt.compute(*tt.breakdown(array)), array)
    assert tt.compare(array[:2], array[:2].rename(x="y")).values.tolist() == [[0, -1], [1, 0]]


def test_a_missing_difference_in_a_data_array_is_nan_or_an_error():
    array = xr.DataArray(VALUES)
    np.testing.assert_array_equal(tt.diff(array, LEAP), [1 - S, S + 3, np.nan])
    with pytest.warns(tt.PrecisionWarning):
        tt.diff(array, 0)
    with pytest.raises(ValueError, match="lazy DataArray"):
        tt.diff(array.chunk(2), LEAP).compute()


def test_a_dask_array_stays_lazy():
    def never(block):
        raise AssertionError("computed too early")

    lazy = da.map_blocks(never, da.from_array(VALUES), meta=VALUES[:0])
    results = [tt.encode(lazy), tt.to_unix(lazy), tt.breakdown(lazy).year, tt.diff(lazy, VALUES)]
    assert [result.dtype.str[1:] for result in results] == ["U29", "f8", "i8", "i8"]


def test_dask_results_equal_numpys():
    lazy = da.from_array(np.tile(VALUES, (2, 1)), chunks=(1, 2))
    np.testing.assert_array_equal(tt.to_datetime64(lazy).compute(), [STAMPS] * 2)
    np.testing.assert_array_equal(tt.parse(tt.encode(lazy)).compute(), [VALUES] * 2)
    assert tt.diff(lazy, tt.to_time(VALUES[:1])).compute().tolist() == [[0, 2 * S + 2, None]] * 2
    assert tt.encode(lazy[0, 0]).compute() == TEXTS[0]
    assert tt.encode(lazy[0][lazy[0] > 0]).compute().tolist() == TEXTS


def test_an_error_in_a_chunk_has_its_index_in_the_whole():
    with pytest.raises(ValueError, match=r"text\[3\] = 'junk'"):
        tt.parse(da.from_array(np.array([*TEXTS, TEXTS[0], "junk"]), chunks=2)).compute()


def test_the_table_at_the_call_reaches_other_processes():
    values = tt2000("2031-01-01", 38) + np.arange(1000) * S
    with tt.leap_second_table.set(table_with("table.txt", (2030, 1, 38))):
        custom = tt.to_datetime64(da.from_array(values, chunks=100))
    standard = tt.to_datetime64(da.from_array(values, chunks=100))
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address="127.0.0.1:0", **options) as cluster, Client(cluster):
        custom, standard = da.compute(custom, standard)
    expected = np.datetime64("2031-01-01", "ns") + np.arange(1000).astype("m8[s]")
    np.testing.assert_array_equal(custom, expected)
    np.testing.assert_array_equal(standard, expected + np.timedelta64(1, "s"))


def test_a_masked_dask_array_keeps_its_mask_in_a_time():
    lazy = da.from_array(np.ma.array([LEAP, 5], mask=[0, 1]))
    assert tt.to_time(lazy).mask.tolist() == [False, True]
