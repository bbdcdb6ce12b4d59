"""The bins of a cadence, of a binned series, and around plain times."""

from typing import Any, NamedTuple, Self

import numpy as np

from ..._core.arrays.block_loop import Ints
from ..._core.arrays.messages import duration
from ..._core.times.daytime import DAY_NS, SECOND_NS, DayTime, split
from ..._core.times.gregorian import UNIX_DAY
from ..._routines.text_and_fields import encode
from ..._time.julian_dates import current_scales
from ..._time.raw_conversion import Dates
from ..elapsed_ns import NO_TIME, REACH_NS, TOO_FAR, Timeline, apart, in_seconds, whole_ns

MAX_BINS = 10**9


class Bins(NamedTuple):
    """Spans of time that include their start and not their stop. ``NO_TIME`` marks no span."""

    starts: Ints
    stops: Ints

    @classmethod
    def between(cls, edges: Ints) -> Self:
        """Return the bins that ordered edges enclose."""
        return cls(edges[:-1], edges[1:])

    def centres(self) -> Ints:
        """Return the middle of each bin, rounded down."""
        return self.starts + (apart(*self) >> 1).view(np.int64)


def sized_bins(starts: Ints, sizes: Any, name: str) -> Bins:
    """Return the bins of a ``BinnedTimeSeries``, which may overlap or leave gaps."""
    seconds = in_seconds(sizes, name)
    unknown = (starts == NO_TIME) | np.isnan(seconds)
    seconds[unknown] = 0
    for bad, cause in (
        (seconds < 0, "is negative"),
        (seconds > (REACH_NS - np.maximum(starts, 0)) / SECOND_NS, f"ends {TOO_FAR}"),
    ):
        if bad.any():
            raise ValueError(f"{name}[{bad.argmax()}] = {seconds[bad.argmax()]} s {cause}")
    starts = np.where(unknown, NO_TIME, starts)
    return Bins(starts, starts + whole_ns(seconds))


def halfway_bins(stamps: Ints) -> Bins:
    """Return bins that meet halfway between stamps. The outer two are centred on theirs."""
    known = stamps != NO_TIME
    distinct, places = np.unique(stamps[known], return_inverse=True)
    bins = Bins(stamps.copy(), stamps.copy())
    if distinct.size == 1:
        raise ValueError(
            "a mean needs bins, and one time alone has no width: "
            "make 'to' several times, a cadence or a BinnedTimeSeries"
        )
    if distinct.size:
        # An edge on half a nanosecond is rounded up, which leaves every row on its own side.
        inner = distinct[1:] - (apart(distinct[:-1], distinct[1:]) >> 1).view(np.int64)
        first = max(int(distinct[0]) - (int(distinct[1]) - int(inner[0])), NO_TIME + 1)
        last = min(int(distinct[-1]) + (int(inner[-1]) - int(distinct[-2])), 2**63 - 1)
        edges = np.concatenate([[first], inner, [last]])
        bins.starts[known], bins.stops[known] = edges[places], edges[places + 1]
    return bins


def clock_bins(times: Ints, cadence: int, line: Timeline) -> Bins:
    """Return the bins that cover ordered times, at multiples of a cadence from 1970 in UTC."""
    if not times.size:
        return Bins.between(times)
    ends = line.utc(times[[0, -1]])
    first, last = (
        ((int(day) - UNIX_DAY) * DAY_NS + min(int(ns), DAY_NS - 1)) // cadence
        for day, ns in zip(ends.day, ends.ns, strict=True)
    )
    if last - first >= MAX_BINS:
        span = " to ".join(encode(line.time(times[[0, -1]])))
        raise ValueError(
            f"a cadence of {duration(cadence)} makes {last - first + 1:,} bins from {span}, "
            f"and the limit is {MAX_BINS:,}: choose a longer one, or fewer rows"
        )
    start = first * cadence + (UNIX_DAY - line.day) * DAY_NS
    count = last - first + 2
    if max(-start, start + (count - 1) * cadence, cadence) >= REACH_NS:
        raise ValueError(f"a cadence of {duration(cadence)} makes bins that reach {TOO_FAR}")

    day, ns = split(start + np.arange(count, dtype=np.int64) * cadence, DAY_NS)
    day += line.day
    scales = current_scales()
    skipped = ns >= scales.day_length_ns(day)  # by a negative step of UTC
    ticks = Dates(*scales.utc_to_julian(DayTime(day + skipped, ns * ~skipped), "utc"), None, "utc")
    edges = _filled_in(line.counts(ticks.as_time("jd"), "edges"), cadence)
    low, high = np.searchsorted(edges, times[[0, -1]], "right")
    return Bins.between(edges[max(low - 1, 0) : high + 1])


def _filled_in(edges: Ints, cadence: int) -> Ints:
    """Give a leap second as many bins of its own as fit, and drop those that a step cut out."""
    lengths = np.diff(edges)
    parts = np.maximum(lengths // cadence, lengths > 0)
    if (parts == 1).all():
        return edges
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    return np.append(np.repeat(edges[:-1], parts) + within * cadence, edges[-1])
