"""Speed and memory, as ratios against peers in one run.

pip install ".[benchmark]"
python benchmarks/run.py          # every job beside its target, in about seven minutes
python benchmarks/run.py speed    # or another part: see --help
python benchmarks/run.py --save   # everything, and the figures of the manual's table and chart
"""

import argparse
import compileall
import csv
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
import pycdfpp
from astropy.table import Table
from astropy.timeseries import TimeSeries
from file_jobs import DAY_FILE_ROW_BYTES, day_file, day_files, file_jobs, packed_file
from jobs import Job, jobs, ordered
from plot_jobs import plot_jobs, plot_programs
from series_jobs import (
    combine_calls,
    combine_jobs,
    compressed_jobs,
    dataframe_jobs,
    resample_calls,
    resample_jobs,
    two_tables,
    wide_frame_job,
)

import astropy_tt2000 as tt

MB = 10**6
Row = dict[str, str]
INDEX_ROW_BYTES = 24  # A TimeSeries' index holds the times again, and their row numbers.
READER_IMPORTS = """
from astropy.table import Table
from astropy.timeseries import TimeSeries
import astropy_tt2000
"""

SAVED = Path(__file__).parents[1] / "docs" / "benchmark.csv"
# The jobs that the manual shows, by the name and the peer that they have here.
HEADLINES = {
    ("file to DataFrame", "cdflib"): "File to DataFrame",
    ("file to DataFrame", "sunpy"): "File to DataFrame",
    ("file to DataFrame", "pycdfpp"): "File to DataFrame",
    ("compressed file to table", "cdflib"): "Compressed file to Table",
    ("compressed file to table", "pycdfpp"): "Compressed file to Table",
    ("compressed file to DataFrame", "cdflib"): "Compressed file to DataFrame",
    ("compressed file to DataFrame", "pycdfpp"): "Compressed file to DataFrame",
    ("small file, omni", "cdflib"): "Small file to Table",
    ("resample, one-minute means", "Astropy"): "One-minute means",
    ("resample, linear", "np.interp"): "Linear resampling",
    ("combine, nearest", "merge_asof"): "Combine, nearest",
    ("combine, linear", "xarray"): "Combine, linear",
    ("spectrogram", "pcolormesh"): "Spectrogram",
    ("Time(tt2000, utc), ordered", "cdflib"): "TT2000 to a UTC Time",
    ("to_datetime64, ordered, in 2015", "pycdfpp"): "TT2000 to datetime64",
    ("encode, ordered", "pycdfpp"): "TT2000 to text",
    ("encode(time), ordered", "Astropy"): "Time to text",
    ("parse, ordered", "NumPy"): "Text to TT2000",
}
measured: dict[tuple[str, str], tuple[float, float]] = {}
"""Our seconds and the peer's for the same work, the first time that each job ran."""


def seconds(*calls: Callable[[], Any], budget: float = 1.0) -> list[float]:
    """Return the best time of each call. They take turns, so that noise hits all alike."""
    best = [float("inf")] * len(calls)
    end, rounds = time.perf_counter() + budget, 0
    while rounds < 3 or time.perf_counter() < end:
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
        rounds += 1
    return best


def memory(call: Callable[[], Any]) -> tuple[int, int]:
    """Return the bytes of a call's result, and those at its peak."""
    tracemalloc.start()
    result = call()
    output, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return output, peak


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def speedup(ratio: float) -> str:
    return f"{ratio:.3g}x faster" if ratio >= 1 else f"{1 / ratio:.3g}x its time"


def compare(job: Job) -> Row:
    ours, peer = seconds(job.ours, job.peer)
    peer *= job.size / job.peer_size
    measured.setdefault((job.name, job.peer_name), (ours, peer))
    ratio = peer / ours
    return {
        "job": job.name,
        "ms": f"{ours * 1e3:,.2f}",
        "peer": job.peer_name,
        "ratio": speedup(ratio),
        "target": "no slower" if job.target == 1 else speedup(job.target),
        "result": verdict(ratio >= job.target),
    }


def speed() -> Iterator[Row]:
    """10**6 values."""
    return map(compare, jobs(10**6))


def scaling() -> Iterator[Row]:
    """10**7 values. Time a value may double; memory may be the output plus 25% plus 32 MB."""
    for small, large in zip(jobs(10**6), jobs(10**7), strict=True):
        if small.size == large.size:
            continue
        row = compare(large)
        (before,), (after,) = seconds(small.ours, budget=0.3), seconds(large.ours, budget=0.3)
        growth = after / before / 10
        output, peak = memory(large.ours)
        yield {
            "job": large.name,
            "ratio": f"{row['ratio']}, {row['result']}",
            "growth": f"{growth:.2f}x, {verdict(growth <= 2)}",
            "output MB": f"{output / MB:.0f}",
            "peak MB": f"{peak / MB:.0f}, {verdict(peak <= output * 1.25 + 32 * MB)}",
        }


def floor() -> Iterator[Row]:
    """What the ordered to_datetime64 is made of, in ns a value."""
    for size in 10**6, 10**7:
        values = ordered(size)
        calls = {
            "to_datetime64": partial(tt.to_datetime64, values),
            "pycdfpp": partial(pycdfpp.to_datetime64, values.view([("nseconds", "i8")])),
            "values + 1": partial(np.add, values, 1),
            "values.min()": values.min,
        }
        times = zip(calls, seconds(*calls.values()), strict=True)
        yield {"values": f"{size:,}"} | {name: f"{t / size * 1e9:.2f}" for name, t in times}


def files() -> Iterator[Row]:
    """Reading files. Some jobs are set against a smaller or larger job of our own."""
    with tempfile.TemporaryDirectory() as folder:
        yield from map(compare, file_jobs(Path(folder)))


def series() -> Iterator[Row]:
    """10**6 rows of a time, a 3-vector and an integer."""
    with tempfile.TemporaryDirectory() as folder:
        yield from map(compare, dataframe_jobs(10**6, Path(folder)))
    yield from map(compare, resample_jobs(10**6))
    yield from map(compare, combine_jobs(10**6))
    yield compare(wide_frame_job(8400))


def compressed() -> Iterator[Row]:
    """10**6 rows of a time and three 4-vectors, gzipped in blocks of 64 kB."""
    with tempfile.TemporaryDirectory() as folder:
        yield from map(compare, compressed_jobs(10**6, Path(folder)))


def series_memory() -> Iterator[Row]:
    """5 * 10**6 rows. The peak that a job allocates, over the bytes of the table's columns."""
    with tempfile.TemporaryDirectory() as folder:
        table = TimeSeries.read(day_files(Path(folder), 20, 250_000))
    size = len(table) * DAY_FILE_ROW_BYTES
    _, peak = memory(partial(tt.resample, table, 1 * u.min, method="mean"))
    yield {
        "job": "one-minute means",
        "table MB": f"{size / MB:.0f}",
        "peak": f"{peak / size:.2f}x",
        "target": "0.3x",
        "result": verdict(peak <= 0.3 * size),
    }


def peaks() -> Iterator[Row]:
    """The peak that a job allocates, over that of separate calls, or over resample's estimate."""

    def row(job: str, ratio: float, target: float) -> Row:
        result = verdict(ratio <= target)
        return {"job": job, "peak": f"{ratio:.2f}x", "target": f"{target}x", "result": result}

    for name, (ours, separate) in combine_calls(two_tables(10**6)).items():
        yield row(name, memory(ours)[1] / memory(separate)[1], 1.2)
    wide = Table({"t": tt.to_time(["2020-01-01", "2020-01-02"]), "x": np.ones((2, 500), "u1")})
    mean = partial(tt.resample, wide, method="mean", rules={"x": "standard"})
    try:
        mean("10 ms")
    except ValueError as refusal:
        estimate = float(str(refusal).split("need ")[1].split()[0]) * 2**30 / 1000
        yield row("means of a wide uint8 column", memory(partial(mean, "10 s"))[1] / estimate, 1)


def files_memory() -> Iterator[Row]:
    """How much a new process grows while it reads many files, over the bytes of the table."""
    for count, rows in (10, 10**6), (200, 20_000), (3, 3 * 10**6):
        with tempfile.TemporaryDirectory() as folder:
            paths = list(map(str, day_files(Path(folder), count, rows)))
            tiny = day_file(Path(folder, "tiny.cdf"), 10)
            for cls, index_bytes in ("Table", 0), ("TimeSeries", INDEX_ROW_BYTES):
                size = count * rows * (DAY_FILE_ROW_BYTES + index_bytes)
                # A first, tiny read loads the reader's modules and Astropy's leap seconds.
                setup = f"{READER_IMPORTS}{cls}.read({str(tiny)!r})"
                growth = process_growth(setup, f"{cls}.read({paths})")
                yield {
                    "job": f"{count} files of {rows:,} rows to {cls}",
                    "table and index MB": f"{size / MB:.0f}",
                    "growth": f"{growth / size:.2f}x",
                    "target": "1.25x",
                    "result": verdict(growth <= 1.25 * size),
                }


def series_scaling() -> Iterator[Row]:
    """10**7 rows against 10**6. Time and peak memory for each row may double."""
    small, large = resample_calls(10**6), resample_calls(10**7)
    for name in small:
        before, after = seconds(small[name], large[name])
        growth = after / before / 10, memory(large[name])[1] / memory(small[name])[1] / 10
        yield {
            "job": name,
            "time": f"{growth[0]:.2f}x",
            "memory": f"{growth[1]:.2f}x",
            "result": verdict(max(growth) <= 2),
        }


def plots() -> Iterator[Row]:
    """10**6 rows of 16 channels, from a table to the pixels of a figure."""
    return map(compare, plot_jobs(10**6))


def plots_memory() -> Iterator[Row]:
    """10**7 rows. The peak of a process that makes the table and draws it."""
    for name, code in plot_programs(10**7).items():
        yield measure_process(name, code, 4000, Path(os.devnull))


def unpacking() -> Iterator[Row]:
    """A file of under 1 MB that holds 800 MB."""
    with tempfile.TemporaryDirectory() as folder:
        code = f"import astropy_tt2000 as tt; tt.read_time({str(packed_file(Path(folder)))!r})"
        yield measure_process("read_time", code, 200, Path(os.devnull))


def import_time() -> Iterator[Row]:
    """The median of 15 new processes, after import astropy.table."""
    code = (
        "import astropy.table, time; start = time.perf_counter(); import astropy_tt2000;"
        "print(time.perf_counter() - start)"
    )
    compileall.compile_dir(Path(tt.__file__).parent, quiet=1)  # as pip does when it installs
    runs = [float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(15)]
    ms = statistics.median(runs) * 1e3
    yield {"job": "import", "ms": f"{ms:.0f}", "target": "50", "result": verdict(ms <= 50)}


def stream() -> Iterator[Row]:
    """tt2000 convert, on 10**7 lines."""
    with tempfile.TemporaryDirectory() as folder:
        numbers, dates = Path(folder, "numbers.txt"), Path(folder, "dates.txt")
        with numbers.open("w", encoding="utf-8") as file:
            for part in np.array_split(ordered(10**7), 100):
                print("\n".join(map(str, part.tolist())), file=file)
        command = "from astropy_tt2000.__main__ import main; main(['convert', '--input', {!r}])"
        yield measure_process("TT2000 to UTC", command.format(str(numbers)), 300, dates)
        yield measure_process("UTC to TT2000", command.format(str(dates)), 300, Path(os.devnull))


def dask() -> Iterator[Row]:
    """10**9 lazily made values, in chunks of 10**7."""
    code = (
        "import dask.array as da, numpy as np, astropy_tt2000 as tt\n"
        "values = da.arange(10**9, chunks=10**7, dtype='i8') * 10**8 + 5 * 10**17\n"
        "last = tt.to_datetime64(values).view('i8').max().compute(num_workers=2)\n"
        "assert last == tt.to_datetime64(6 * 10**17 - 10**8).view('i8')"
    )
    yield measure_process("to_datetime64", code, 2000, Path(os.devnull))


def process_peak(code: str, output: Path = Path(os.devnull)) -> int:
    """Run Python code in a new process, and return its peak resident bytes (Linux only)."""
    report = "\nimport sys; sys.stderr.write(open('/proc/self/status').read())"
    with output.open("w", encoding="utf-8") as file:
        done = subprocess.run(
            [sys.executable, "-c", code + report], stdout=file, stderr=subprocess.PIPE, check=True
        )
    return int(done.stderr.split(b"VmHWM:")[1].split()[0]) * 1024


def process_growth(setup: str, code: str) -> int:
    """Return the bytes that some code adds to the peak of a process.

    Unlike tracemalloc's count, this includes the freed blocks that the allocator keeps.
    """
    return process_peak(f"{setup}\n{code}") - process_peak(setup)


def measure_process(name: str, code: str, limit_mb: int, output: Path) -> Row:
    """Return the time and the peak memory of Python code in a new process."""
    start = time.perf_counter()
    peak_mb = process_peak(code, output) / MB
    return {
        "job": name,
        "seconds": f"{time.perf_counter() - start:.1f}",
        "peak MB": f"{peak_mb:.0f}",
        "target": str(limit_mb),
        "result": verdict(peak_mb < limit_mb),
    }


def show(rows: Iterable[Row]) -> None:
    Table(rows=list(rows)).write(sys.stdout, format="ascii.rst")


def save() -> None:
    """Write the figures of the manual."""
    with SAVED.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["Job", "Our ms", "Peer", "Its ms", "Result"])
        for key, label in HEADLINES.items():
            if key in measured:
                ours, peer = (float(f"{1e3 * time:.3g}") for time in measured[key])
                ratio = float(f"{max(peer / ours, ours / peer):.2g}")
                result = f"{ratio:g}x {'faster' if peer >= ours else 'slower'}"
                writer.writerow([label, f"{ours:g}", key[1], f"{peer:g}", result])


def main() -> None:
    warnings.filterwarnings("ignore", ".*dubious year")  # cdflib's formats count from the year 0.
    warnings.filterwarnings("ignore", ".* is a flag, and takes the nearest row")
    parts = {
        "speed": speed,
        "scaling": scaling,
        "floor": floor,
        "files": files,
        "series": series,
        "compressed": compressed,
        "series_memory": series_memory,
        "peaks": peaks,
        "series_scaling": series_scaling,
        "plots": plots,
        "import": import_time,
    }
    if sys.platform == "linux":
        parts |= {
            "files_memory": files_memory,
            "plots_memory": plots_memory,
            "unpacking": unpacking,
            "stream": stream,
            "dask": dask,
        }
    parser = argparse.ArgumentParser(description="Benchmark astropy-tt2000 against its peers.")
    parser.add_argument("part", nargs="?", choices=list(parts), help="default: all")
    parser.add_argument("--save", action="store_true", help=f"write {SAVED.name} for the manual")
    args = parser.parse_args()
    if (chosen := args.part) and args.save:
        parser.error("--save needs every part")
    names = "numpy", "astropy", "cdflib", "deflate", "pycdfpp"
    packages = ", ".join(f"{name} {version(name)}" for name in names)
    print(f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}")
    print(packages)
    for name in [chosen] if chosen else parts:
        print(f"\n{name}: {parts[name].__doc__}\n", flush=True)
        show(parts[name]())
    if args.save:
        save()


if __name__ == "__main__":
    main()
