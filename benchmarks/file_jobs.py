"""The jobs that read CDF files, and the files that they read."""

import gzip
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import astropy.units as u
import cdflib
import numpy as np
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from jobs import Job, ordered

import astropy_tt2000 as tt

MISSION_FILES = Path(__file__).parents[2] / "shared" / "cdf"
SMALL_FILES = (
    "omni_coho1hr_merged_mag_plasma_20240901_v01.cdf",
    "solo_l2_mag-rtn-normal-1-minute_20210711_v01.cdf",
    "ge_k0_cpi_19921231_v02.cdf",
    "ac_h2_sis_20101105_v06.cdf",
    "de2_ion2s_rpa_19830213_v01.cdf",
)
DAY_FILE_ROW_BYTES = 16 + 12 + 4
"""A row of `day_file` in a table: a ``Time``, three float32 and an int32."""


def day_file(path: Path, size: int, day: str = "2020-01-04") -> Path:
    """Write one day of a time, a 3-vector and an integer."""
    field = np.random.default_rng(0).normal(size=(size, 3)).astype("f4") * u.nT
    flag = np.arange(size, dtype="i4") % 7
    Table({"Epoch": tt.to_time(ordered(size, day)), "B": field, "flag": flag}).write(path)
    return path


def file_jobs(folder: Path) -> Iterator[Job]:
    for jobs in long_axis, ranges, many_files, overlaps, small_files, wide_file, sparse_runs:
        yield from jobs(folder)


def long_axis(folder: Path) -> Iterator[Job]:
    size, path = 10**7, folder / "long.cdf"
    Table({"Epoch": tt.to_time(ordered(size), scale="tt")}).write(path)

    def peer() -> Time:
        return Time(cdflib.CDF(path).varget("Epoch"), format="cdflib_tt2000", scale="utc")

    yield Job("read_time", lambda: tt.read_time(path), size, "cdflib", peer, size, 5)


def ranges(folder: Path) -> Iterator[Job]:
    path = day_file(folder / "day.cdf", 10**6)
    span = {"start": "2020-01-04T12:00", "stop": "2020-01-04T12:14:24"}
    for name, read in (
        ("TimeSeries", TimeSeries.read),
        ("Table", Table.read),
        ("time", tt.read_time),
    ):
        part, whole = lambda r=read: r(path, **span), lambda r=read: r(path)
        yield Job(f"a hundredth, {name}", part, 1, "the whole", whole, 1, 4)
    wide = folder / "spectra.cdf"
    Table({"Epoch": tt.to_time(ordered(10**6)), "flux": np.ones((10**6, 32), "f4")}).write(wide)
    part, whole = lambda: TimeSeries.read(wide, **span), lambda: TimeSeries.read(wide)
    yield Job("a hundredth, 32 channels", part, 1, "the whole", whole, 1, 4)


def day_files(folder: Path, count: int, size: int) -> list[Path]:
    """Write a file for each of some days in a row."""
    days = np.datetime64("2020-01-01") + np.arange(count)
    return [day_file(folder / f"{day}.cdf", size, str(day)) for day in days]


def many_files(folder: Path) -> Iterator[Job]:
    paths = day_files(folder, 100, 10_000)
    many, few = lambda: TimeSeries.read(paths), lambda: TimeSeries.read(paths[:10])
    yield Job("100 files", many, 1, "10 files", few, 1, 1 / 12)


def overlaps(folder: Path) -> Iterator[Job]:
    """Every file has the same times, and values of its own."""
    times, paths = tt.to_time(ordered(100)), [folder / f"run{n}.cdf" for n in range(500)]
    for number, path in enumerate(paths):
        Table({"Epoch": times, "x": np.full(len(times), number)}).write(path)

    def read(count: int) -> Table:
        with warnings.catch_warnings(action="ignore", category=tt.DoubtfulTimeWarning):
            return Table.read(paths[:count])

    yield Job("500 files that overlap", lambda: read(500), 1, "50", lambda: read(50), 1, 1 / 15)


def small_files(folder: Path) -> Iterator[Job]:
    """These need the public mission files that the tests use."""
    for path in filter(Path.exists, (MISSION_FILES / name for name in SMALL_FILES)):
        table = Table.read(path)
        names = [*table.colnames, *table.meta.get("cdf_constants", ())]

        def peer(path: Path = path, names: list[str] = names) -> Any:
            cdf = cdflib.CDF(path)
            return cdf.globalattsget(), [(cdf.varget(n), cdf.varattsget(n)) for n in names]

        name = f"small file, {path.name.split('_')[0]}"
        yield Job(name, lambda path=path: Table.read(path), 1, "cdflib", peer, 1, 1.3)


def wide_file(folder: Path) -> Iterator[Job]:
    path, attrs = folder / "wide.cdf", {f"NOTE_{n}": "text" for n in range(8)}
    table = Table({"Epoch": tt.to_time(ordered(10))})
    for number in range(400):
        table[f"x{number}"] = Table.Column(np.zeros(10), unit="nT", meta=attrs)
    table.write(path)

    def peer() -> Any:
        cdf = cdflib.CDF(path)
        return [cdf.varattsget(number) for number in range(401)]

    yield Job("the axis of 400 variables", lambda: tt.read_time(path), 1, "cdflib", peer, 1, 4)


def sparse_runs(folder: Path) -> Iterator[Job]:
    def reader(runs: int) -> Any:
        path = folder / f"sparse_{runs}.cdf"
        spec = {"Num_Elements": 1, "Rec_Vary": True, "Dim_Sizes": [], "Compress": 0}
        with cdflib.cdfwrite.CDF(path) as cdf:
            cdf.write_var(spec | {"Variable": "Epoch", "Data_Type": 33}, {}, ordered(3 * runs))
            spec |= {"Variable": "x", "Data_Type": 22, "Sparse": "prev_sparse"}
            cdf.write_var(spec, {"DEPEND_0": "Epoch"}, [np.arange(runs) * 3, np.ones(runs)])
        return lambda: Table.read(path, variables=["x"])

    yield Job("2,000 sparse runs", reader(2000), 1, "200 runs", reader(200), 1, 1 / 12)


def packed_file(folder: Path) -> Path:
    """Write 800 MB of zeros beside a short axis, and compress the file as a whole."""
    plain, path = folder / "plain.cdf", folder / "packed.cdf"
    Table({"Epoch": tt.to_time(ordered(100)), "x": np.zeros((100, 10**6))}).write(plain)
    content = plain.read_bytes()
    packed = gzip.compress(content[8:], zlib.Z_BEST_COMPRESSION)
    end = 8 + 32 + len(packed)  # of the compressed record, which the record of the method follows
    head = (
        content[:4] + b"\xcc\xcc\0\1" + struct.pack(">qiqqi", end - 8, 10, end, len(content) - 8, 0)
    )
    path.write_bytes(head + packed + struct.pack(">qiiiii", 28, 11, 5, 0, 1, 9))
    return path
