"""Bin edges in elapsed nanoseconds: from a cadence, from bin sizes, or between timestamps."""

from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from .._core.arrays.block_loop import Array, Ints
from .._core.arrays.messages import duration
from .._core.times.daytime import DAY_NS, SECOND_NS, DayTime, split
from .._core.times.gregorian import UNIX_DAY
from .._routines.text_and_fields import encode
from .._time.julian_dates import current_scales
from .._time.raw_conversion import Dates
from .elapsed_ns import NO_TIME, REACH_NS, TOO_FAR, TaiOrigin, apart, in_seconds, whole_ns
from .gaps import gaps_in

MAX_BINS = 10**9


class Bins(NamedTuple):
    """Time bins, as two arrays of elapsed nanoseconds.

    A bin includes its start but not its stop. Both edges of a missing bin are ``NO_TIME``.
    """

    starts: Ints
    stops: Ints

    @classmethod
    def between(cls, edges: Ints) -> Self:
        """Return the bins between each of these ordered edges and the next."""
        return cls(edges[:-1], edges[1:])

    def centres(self) -> Ints:
        """Return the middle of each bin, rounded down."""
        return self.starts + (apart(*self) >> 1).view(np.int64)

    def at(self, indices: slice | Ints) -> Self:
        """Return the bins at these indices."""
        return type(self)(self.starts[indices], self.stops[indices])

    def holding(self, times: Ints) -> Ints:
        """Return the index of the bin that holds each time, or -1. Bins are sorted by centre.

        Where bins overlap, a time takes the nearer of the two whose centres are on either side.
        """
        centres, last = self.centres(), len(self.starts) - 1
        after = np.searchsorted(centres, times, "right")
        before, after = np.maximum(after - 1, 0), np.minimum(after, last)
        is_later = apart(times, centres[after]) < apart(centres[before], times)
        choices = [np.where(is_later, before, after), np.where(is_later, after, before)]
        if any((edges[1:] < edges[:-1]).any() for edges in self):
            # A wide bin reaches past narrow ones. Try the furthest-reaching from either side too.
            index = np.arange(last + 1)
            ends_last = self.stops == np.maximum.accumulate(self.stops)
            starts_first = self.starts == np.minimum.accumulate(self.starts[::-1])[::-1]
            widest_before = np.maximum.accumulate(np.where(ends_last, index, 0))
            widest_after = np.minimum.accumulate(np.where(starts_first, index, last)[::-1])[::-1]
            choices = [widest_after[after], widest_before[before], *choices]
        found = np.full(len(times), -1)
        for rows in choices:  # The last wins.
            np.copyto(found, rows, where=(self.starts[rows] <= times) & (times < self.stops[rows]))
        return found


def sized_bins(starts: Ints, sizes: Any, name: str) -> Bins:
    """Return the bins of a ``BinnedTimeSeries``, which may overlap or leave gaps.

    ``starts`` are in elapsed nanoseconds, and ``sizes`` is a ``Quantity`` or ``TimeDelta``. If a
    bin's start or size is missing, both its edges are ``NO_TIME``. ``name`` is what error messages
    call the sizes.
    """
    seconds = in_seconds(sizes, name)
    unknown = (starts == NO_TIME) | np.isnan(seconds)
    seconds[unknown] = 0
    for bad, cause in (
        (seconds < 0, "is negative"),
        (seconds > (REACH_NS - np.maximum(starts, 0)) / SECOND_NS, f"makes its bin end {TOO_FAR}"),
    ):
        if bad.any():
            row = bad.argmax()
            raise ValueError(
                f"the bin size {name}[{row}] = {seconds[row]} s {cause}. "
                "Correct that size, or remove its row"
            )
    starts = np.where(unknown, NO_TIME, starts)
    return Bins(starts, starts + whole_ns(seconds))


def bins_around(stamps: Ints, location: float = 0.5) -> Bins:
    """Return a bin for each timestamp, such that neighbouring bins meet, except across a gap.

    ``stamps`` are in elapsed nanoseconds, in any order. ``location`` is where a timestamp lies in
    its bin, from 0 at the start to 1 at the end. So 0.5 puts the edges halfway between timestamps.

    - The first and last bins, and those beside a gap, get their width from the steps nearby.
    - Equal timestamps share a bin.
    - If there is only one distinct timestamp, its bin has a width of 0.
    """
    known = stamps != NO_TIME
    distinct, indices = stamps[known], slice(None)
    if (distinct[1:] <= distinct[:-1]).any():
        distinct, indices = np.unique(distinct, return_inverse=True)  # type: ignore[assignment]
    bins = Bins(stamps.copy(), stamps.copy())
    if distinct.size < 2:
        return bins
    steps = apart(distinct[:-1], distinct[1:])
    step_before, step_after = np.append(steps[0], steps), np.append(steps, steps[-1])
    gaps = gaps_in(distinct)
    step_after[gaps.rows] = gaps.usual_before
    step_before[gaps.rows + 1] = gaps.usual_after
    beside = np.append(gaps.rows, gaps.rows + 1)
    step_before[beside] = step_after[beside] = np.minimum(step_before, step_after)[beside]

    # How far each bin reaches back and forth from its timestamp. An edge that falls between two
    # nanoseconds is rounded up, so that it does not land on the earlier timestamp.
    back = _share(step_before, location)
    forth = step_after - _share(step_after, location)
    # Keep the edges within the range of int64.
    back = np.minimum(back, apart(np.full_like(distinct, NO_TIME + 1), distinct))
    forth = np.minimum(forth, apart(distinct, np.full_like(distinct, 2**63 - 1)))
    bins.starts[known] -= back.view(np.int64)[indices]
    bins.stops[known] += forth.view(np.int64)[indices]
    return bins


def _share(steps: Array, fraction: float) -> Array:
    """Return ``steps * fraction``, rounded down, in uint64 since floats would lose nanoseconds."""
    ratio = Fraction(fraction).limit_denominator(10**6)
    numerator, denominator = map(np.uint64, ratio.as_integer_ratio())
    if numerator <= 1:  # as for the usual 0, 0.5 and 1
        return steps // denominator * numerator
    whole, rest = np.divmod(steps, denominator)  # Divide first, so that no product overflows.
    return whole * numerator + rest * numerator // denominator


def clock_bins(times: Ints, cadence: int, origin: TaiOrigin) -> Bins:
    """Return consecutive bins of ``cadence`` nanoseconds that cover all of ``times``.

    ``times`` are sorted, and they and the result are in nanoseconds from ``origin``. The edges are
    multiples of the cadence on the UTC clock, counted from 1970, so bins of one minute start on
    whole minutes even after a leap second.
    """
    if not times.size:
        return Bins.between(times)
    ends = origin.utc(times[[0, -1]])
    # The numbers of the first and the last bin, counted from 1970 in days of 86,400 s.
    first, last = (
        ((int(day) - UNIX_DAY) * DAY_NS + min(int(ns), DAY_NS - 1)) // cadence
        for day, ns in zip(ends.day, ends.ns, strict=True)
    )
    if last - first >= MAX_BINS:
        span = " to ".join(encode(origin.time(times[[0, -1]])))
        raise ValueError(
            f"a cadence of {duration(cadence)} would make {last - first + 1:,} bins from {span}, "
            f"but the limit is {MAX_BINS:,}. Choose a longer cadence, or a shorter span of data"
        )
    start = first * cadence + (UNIX_DAY - origin.day) * DAY_NS
    count = last - first + 2
    if max(-start, start + (count - 1) * cadence, cadence) >= REACH_NS:
        raise ValueError(
            f"a cadence of {duration(cadence)} would make bins that reach {TOO_FAR}. "
            "Choose a shorter cadence, or a shorter span of data"
        )

    day, ns = split(start + np.arange(count, dtype=np.int64) * cadence, DAY_NS)
    day += origin.day
    scales = current_scales()
    # A negative step of UTC shortens a day. An edge in the skipped time moves to the next midnight.
    skipped = ns >= scales.day_length_ns(day)
    ticks = Dates(*scales.utc_to_julian(DayTime(day + skipped, ns * ~skipped), "utc"), None, "utc")
    edges = _filled_in(origin.counts(ticks.as_time("jd"), "edges"), cadence)
    low, high = np.searchsorted(edges, times[[0, -1]], "right")
    return Bins.between(edges[max(low - 1, 0) : high + 1])


def _filled_in(edges: Ints, cadence: int) -> Ints:
    """Return the bin edges, corrected for leap seconds and other steps of UTC.

    ``edges`` and ``cadence`` are in elapsed nanoseconds. A bin that a leap second has lengthened is
    split into as many whole cadences as fit, and the last of them takes any remainder. A bin that a
    negative step has shrunk to nothing is dropped.
    """
    lengths = np.diff(edges)
    parts = np.maximum(lengths // cadence, lengths > 0)
    if (parts == 1).all():
        return edges
    # The index of each new bin within the old bin that it comes from.
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    return np.append(np.repeat(edges[:-1], parts) + within * cadence, edges[-1])
