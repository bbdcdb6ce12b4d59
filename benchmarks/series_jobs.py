"""The benchmark's jobs on whole tables: from a file to pandas, and resampling."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import astropy.units as u
import cdflib
import numpy as np
import pandas as pd
import pycdfpp
from astropy.table import QTable
from astropy.timeseries import TimeSeries, aggregate_downsample
from jobs import Job, ordered

import astropy_tt2000 as tt


def make_table(size: int) -> QTable:
    """One day of a time, a 3-vector and an integer."""
    rng = np.random.default_rng(0)
    return QTable(
        {
            "Epoch": tt.to_time(ordered(size)),
            "B": rng.standard_normal((size, 3), np.float32) * u.nT,
            "flag": rng.integers(0, 4, size, np.int32),
        }
    )


def dataframe_jobs(size: int, folder: Path) -> Iterator[Job]:
    """From a file, which is written into ``folder``, to a DataFrame."""
    path = folder / "series.cdf"
    make_table(size).write(path, overwrite=True)

    def ours() -> pd.DataFrame:
        return tt.to_dataframe(QTable.read(path))

    def frame(index: Any, vector: Any, flag: Any) -> pd.DataFrame:
        return pd.DataFrame({f"B_{i}": vector[:, i] for i in range(3)} | {"flag": flag}, index)

    def by_cdflib() -> pd.DataFrame:
        cdf = cdflib.CDF(path)
        return frame(cdflib.cdfepoch.to_datetime(cdf["Epoch"]), cdf["B"], cdf["flag"])

    def by_pycdfpp() -> pd.DataFrame:
        cdf = pycdfpp.load(str(path))
        return frame(pycdfpp.to_datetime64(cdf["Epoch"]), cdf["B"].values, cdf["flag"].values)

    peers = [("cdflib", by_cdflib, 8.0), ("pycdfpp", by_pycdfpp, 1 / 3)]
    with suppress(ImportError):  # It needs the extra sunpy[timeseries].
        import sunpy.timeseries

        peers.append(("sunpy", lambda: sunpy.timeseries.TimeSeries(path).to_dataframe(), 1))
    for name, peer, target in peers:
        assert np.array_equal(peer().index, ours().index), name
        yield Job("file to DataFrame", ours, size, name, peer, size, target)


def resample_jobs(size: int) -> Iterator[Job]:
    """Means of a scalar column, and lines through every column at as many other times."""
    table = make_table(size)
    scalar = TimeSeries(time=table["Epoch"], data={"B": table["B"][:, 0]})
    means = partial(tt.resample, scalar, 1 * u.min, method="mean")
    downsample = partial(aggregate_downsample, scalar, time_bin_size=1 * u.min)
    yield Job("resample, one-minute means", means, size, "Astropy", downsample, size, 50)

    old, new = ((values - values[0]) / 1e9 for values in (ordered(size), _between(size)))
    columns = [*table["B"].value.T, table["flag"]]
    linear = partial(tt.resample, table, tt.to_time(_between(size)))

    def interp() -> list[Any]:
        return [np.interp(new, old, column) for column in columns]

    yield Job("resample, linear", linear, size, "np.interp", interp, size, 1 / 2)


def resample_calls(size: int) -> dict[str, Callable[[], Any]]:
    """Calls by name, whose time and memory should grow in step with ``size``."""
    table, others = make_table(size), tt.to_time(_between(size))
    return {
        "resample, one-minute means": partial(tt.resample, table, 1 * u.min, method="mean"),
        "resample, linear": partial(tt.resample, table, others),
        "resample, nearest": partial(tt.resample, table, others, method="nearest"),
    }


def _between(size: int) -> Any:
    """The table's first time, and then one in each of its steps."""
    values = ordered(size)
    values[1:] -= np.random.default_rng(1).integers(0, values[1] - values[0], size - 1)
    return values
