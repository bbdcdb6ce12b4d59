"""Each job of the benchmark, its peer and its target."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import cdflib
import numpy as np
import pycdfpp
from astropy.time import Time
from cdflib import epochs_astropy
from numpy.typing import NDArray

import astropy_tt2000 as tt

FEW = 20_000
"""Values for a peer that loops in Python."""
MANY = 10**7
"""From so many values the second core counts, and some targets differ."""


class CdflibTT2000(epochs_astropy.CDFTT2000):
    name = "cdflib_tt2000"


class CdflibEpoch(epochs_astropy.CDFEpoch):
    name = "cdflib_epoch"


class Job(NamedTuple):
    name: str
    ours: Callable[[], Any]
    size: int
    peer_name: str
    peer: Callable[[], Any]
    peer_size: int
    target: float
    """The peer's time over ours, at least."""


def ordered(size: int, day: str = "2020-01-04") -> NDArray[np.int64]:
    """One day of samples."""
    return tt.parse(day) + np.arange(size, dtype=np.int64) * (86_400 * 10**9 // size - 1)


def shuffled(size: int) -> NDArray[np.int64]:
    """Random times from 1972 to 2026."""
    return np.random.default_rng(0).integers(tt.parse("1972-01-01"), tt.parse("2027-01-01"), size)


def jobs(size: int) -> Iterator[Job]:
    for order, values in ("ordered", ordered(size)), ("shuffled", shuffled(size)):
        for job in (*time_jobs(values, order), *datetime64_jobs(values, order), *text_jobs(values)):
            yield job._replace(name=f"{job.name}, {order}")
    for job in datetime64_jobs(ordered(size, "2015-10-16"), "ordered"):
        yield job._replace(name=f"{job.name}, ordered, in 2015")
    for name, value in ("tt2000", 631368069184000000), ("epoch", 63745315200000.0):
        ours, peer = (repeated(value, f"{prefix}_{name}") for prefix in ("cdf", "cdflib"))
        yield Job(f"one scalar Time, {name}", ours, 100, "cdflib", peer, 100, 1)


def repeated(value: float, format: str) -> Callable[[], Any]:
    return lambda: [Time(value, format=format) for _ in range(100)]


def time_jobs(values: NDArray[np.int64], order: str) -> Iterator[Job]:
    def both(name: str, call: Callable[[str], Any], target: float) -> Job:
        ours, peer = lambda: call("cdf"), lambda: call("cdflib")
        return Job(name, ours, values.size, "cdflib", peer, values.size, target)

    in_tt, in_utc, epochs = tt.to_time(values, scale="tt"), tt.to_time(values), tt.to_epoch(values)
    yield both("Time(tt2000)", lambda p: Time(values, format=f"{p}_tt2000"), 8)
    yield both("Time(tt2000, utc)", lambda p: Time(values, format=f"{p}_tt2000", scale="utc"), 10)
    # A Time caches what it has worked out, and a replica does not share that cache.
    if order == "ordered":
        yield both(".cdf_tt2000 of UTC", lambda p: in_utc.replicate(f"{p}_tt2000").value, 10)
    yield both(".cdf_tt2000 of TT", lambda p: in_tt.replicate(f"{p}_tt2000").value, 1 / 1.5)
    yield both("Time(epoch)", lambda p: Time(epochs, format=f"{p}_epoch"), 3)

    few = in_tt[:FEW]
    for routine, name, target in (tt.to_datetime64, "datetime64", 200), (tt.encode, "isot", 50):
        yield Job(
            f"{routine.__name__}(time)",
            lambda routine=routine: routine(in_tt),
            values.size,
            "Astropy",
            lambda name=name: getattr(few.replicate().utc, name),
            FEW,
            target,
        )


def datetime64_jobs(values: NDArray[np.int64], order: str) -> Iterator[Job]:
    size = values.size
    target = 1 / 2.5 if order == "shuffled" else 1 / 1.3 if size >= MANY else 1
    records, stamps = values.view([("nseconds", "i8")]), tt.to_datetime64(values)
    for name, ours, peer in (
        ("to_datetime64", lambda: tt.to_datetime64(values), lambda: pycdfpp.to_datetime64(records)),
        ("to_tt2000", lambda: tt.to_tt2000(stamps), lambda: pycdfpp.to_tt2000(stamps)),
    ):
        yield Job(name, ours, size, "pycdfpp", peer, size, target)


def text_jobs(values: NDArray[np.int64]) -> Iterator[Job]:
    size, records = values.size, values.view([("nseconds", "i8")])
    text, fields = tt.encode(values), tt.breakdown(values)
    rows = np.column_stack([field[:FEW] for field in fields[:9]])
    peers = {
        "encode": lambda: pycdfpp.to_time_string(records, "%Y-%m-%dT%H:%M:%S"),
        "parse": lambda: text[: 10**6].astype("M8[ns]"),
        "breakdown": lambda: cdflib.cdfepoch.breakdown(values[: 10**6]),
        "compute": lambda: cdflib.cdfepoch.compute(rows),
    }
    for name, ours, peer_name, peer_size, target in (
        ("encode", lambda: tt.encode(values), "pycdfpp", size, 1 if size >= MANY else 1 / 2.5),
        ("parse", lambda: tt.parse(text), "NumPy", 10**6, 4),
        ("breakdown", lambda: tt.breakdown(values), "cdflib", 10**6, 3),
        ("compute", lambda: tt.compute(*fields), "cdflib", FEW, 50),
    ):
        yield Job(name, ours, size, peer_name, peers[name], peer_size, target)
