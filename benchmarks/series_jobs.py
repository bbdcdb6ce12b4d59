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
from astropy.table import QTable, Table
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
    with suppress(ImportError):  # It needs sunpy[timeseries,visualization].
        import sunpy.timeseries

        peers.append(("sunpy", lambda: sunpy.timeseries.TimeSeries(path).to_dataframe(), 1))
    for name, peer, target in peers:
        assert np.array_equal(peer().index, ours().index), name
        yield Job("file to DataFrame", ours, size, name, peer, size, target)


def compressed_file(size: int, path: Path) -> list[str]:
    """Write a time and three 4-vectors that wander in steps of 0.01, and return their names.

    All are gzipped in blocks of 64 kB, as NASA's library does it.
    """
    rng, names = np.random.default_rng(0), ["B_gse", "B_gsm", "B_dmpa"]
    with cdflib.cdfwrite.CDF(path, {"Majority": "row_major"}) as cdf:

        def write(name: str, cdf_type: int, values: Any, attrs: dict[str, Any]) -> None:
            spec = {"Variable": name, "Data_Type": cdf_type, "Num_Elements": 1, "Rec_Vary": True}
            spec |= {"Dim_Sizes": values.shape[1:], "Block_Factor": 2**16 // values[0].nbytes}
            cdf.write_var(spec | {"Compress": 6}, attrs, values)

        write("Epoch", cdf.CDF_TIME_TT2000, ordered(size), {})
        for name in names:
            walk = rng.normal(0, 0.05, (size, 4)).cumsum(axis=0).round(2).astype("f4")
            attrs = {"DEPEND_0": "Epoch", "UNITS": "nT", "FILLVAL": [-1e31, "CDF_REAL4"]}
            write(name, cdf.CDF_REAL4, walk, attrs)
    return names


def compressed_jobs(size: int, folder: Path) -> Iterator[Job]:
    """From a compressed file, which is written into ``folder``, to a table and a DataFrame."""
    path = folder / "compressed.cdf"
    names = compressed_file(size, path)

    def by_cdflib() -> tuple[Any, list[Any]]:
        cdf = cdflib.CDF(path)
        return cdflib.cdfepoch.to_datetime(cdf["Epoch"]), [cdf[name] for name in names]

    def by_pycdfpp() -> tuple[Any, list[Any]]:
        cdf = pycdfpp.load(str(path))
        return pycdfpp.to_datetime64(cdf["Epoch"]), [cdf[name].values for name in names]

    def frame(read: Callable[[], tuple[Any, list[Any]]]) -> pd.DataFrame:
        index, vectors = read()
        named = zip(names, vectors, strict=True)
        return pd.DataFrame({f"{n}_{i}": v[:, i] for n, v in named for i in range(4)}, index)

    def our_frame() -> pd.DataFrame:
        return tt.to_dataframe(Table.read(path))

    our_table = partial(Table.read, path)
    for name, read, target in ("cdflib", by_cdflib, 1.0), ("pycdfpp", by_pycdfpp, 1 / 1.5):
        its_frame = partial(frame, read)
        assert np.array_equal(its_frame().index, our_frame().index), name
        assert np.array_equal(its_frame(), our_frame()), name
        yield Job("compressed file to table", our_table, size, name, read, size, target)
        yield Job("compressed file to DataFrame", our_frame, size, name, its_frame, size, target)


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


def combine_jobs(size: int) -> Iterator[Job]:
    """Two tables on the rows of the first, and on one cadence."""
    tables = two_tables(size)
    for name, (ours, separate) in combine_calls(tables).items():
        yield Job(name, ours, size, "resample", separate, size, 1 / 1.2)

    frames = [tt.to_dataframe(table) for table in tables.values()]
    options = {"left_index": True, "right_index": True, "direction": "nearest"}
    nearest = partial(tt.combine, tables, method="nearest")
    merged = partial(pd.merge_asof, *frames, **options)
    assert np.array_equal(merged()["flag_y"][:-1], nearest()["b_flag"][:-1])
    yield Job("combine, nearest", nearest, size, "merge_asof", merged, size, 1 / 5)

    one, other = (tt.to_dataset(table) for table in tables.values())

    def by_xarray() -> Any:
        return one.merge(other.interp(Epoch=one["Epoch"]).rename(B="b_B", flag="b_flag"))

    linear = partial(tt.combine, tables, method="linear")
    assert np.allclose(by_xarray()["b_B"][:-1], linear()["b_B"].value[:-1], atol=1e-3)
    yield Job("combine, linear", linear, size, "xarray", by_xarray, size, 1)


def combine_calls(tables: dict[str, QTable]) -> dict[str, tuple[Callable[[], Any], ...]]:
    """Calls of combine by name, each with the separate calls that give the same columns."""
    first, second = tables.values()
    rules = {"flag": "or"}

    def onto_first() -> Any:
        return [first[name].copy() for name in ("B", "flag")], tt.resample(second, first)

    def means() -> Any:
        return [tt.resample(one, "1 s", method="mean", rules=rules) for one in (first, second)]

    new_rules = {f"{key}_flag": "or" for key in tables}
    return {
        "combine, on the first's rows": (partial(tt.combine, tables), onto_first),
        "combine, means of a second": (
            partial(tt.combine, tables, "1 s", method="mean", rules=new_rules),
            means,
        ),
    }


def wide_frame_job(columns: int) -> Job:
    """A loop over the columns of a DataFrame, with our units and without."""
    table = QTable({"Epoch": tt.to_time(ordered(10)), "f": np.ones((10, columns)) * u.eV})
    frame, bare = tt.to_dataframe(table), tt.to_dataframe(table)
    bare.attrs = {}

    def loop(frame: pd.DataFrame) -> list[Any]:
        return [frame[name].iloc[0] for name in frame]

    name = f"loop over {columns:,} columns"
    return Job(name, partial(loop, frame), 1, "no units", partial(loop, bare), 1, 1 / 2)


def resample_calls(size: int) -> dict[str, Callable[[], Any]]:
    """Calls by name, whose time and memory should grow in step with ``size``."""
    table, others = make_table(size), tt.to_time(_between(size))
    return {
        "resample, one-minute means": partial(tt.resample, table, 1 * u.min, method="mean"),
        "resample, linear": partial(tt.resample, table, others),
        "resample, nearest": partial(tt.resample, table, others, method="nearest"),
    }


def two_tables(size: int) -> dict[str, QTable]:
    """Two tables of one day, whose times differ."""
    first, second = make_table(size), make_table(size)
    second["Epoch"] = tt.to_time(_between(size))
    return {"a": first, "b": second}


def _between(size: int) -> Any:
    """The table's first time, and then one in each of its steps."""
    values = ordered(size)
    values[1:] -= np.random.default_rng(1).integers(0, values[1] - values[0], size - 1)
    return values
