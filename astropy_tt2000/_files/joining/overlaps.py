"""The order of files in time, and the rows that they share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import DoubtfulTimeWarning, plural, warn
from ..._core.times.cdf_types import EPOCH16, TT2000
from ..._routines.text_and_fields import encode
from ..._time.hook import make_time
from ..meaning.instants import NEVER, instant_keys, row_stamps


class Timeline:
    """The times of one file, as numbers that compare exactly."""

    def __init__(self, name: str, time: Time) -> None:
        self.name, self.stamps = name, row_stamps(time)
        self.keys = instant_keys(self.stamps)
        self.valid = np.isfinite(self.keys)
        self.first = self.keys.min(initial=NEVER)
        self.last = self.keys.max(initial=-NEVER, where=self.valid)

    def order(self) -> tuple[Any, ...]:
        """Return what files are sorted by: the earliest time, the longer file, then the name."""
        return self.first.real, self.first.imag, -self.last.real, -self.last.imag, self.name

    def rows_within(self, other: "Timeline") -> Ints:
        """Return the rows that lie in the span of another file, in order of time."""
        rows = np.flatnonzero((self.keys >= other.first) & (self.keys <= other.last))
        return rows[np.argsort(self.keys[rows], kind="stable")]


def rows_to_keep(
    files: Sequence[Timeline], are_alike: Callable[[Ints, Ints], Array] | None = None
) -> Array:
    """Mark the rows, of these ordered files end to end, that repeat none of an earlier file.

    ``are_alike`` says which pairs of rows with equal times have equal values too.
    """
    starts = np.cumsum([0, *(len(file.keys) for file in files)])
    keep = np.ones(starts[-1], bool)
    still_open: list[int] = []
    for index, file in enumerate(files):
        still_open = [earlier for earlier in still_open if files[earlier].last >= file.first]
        shared = {earlier: file.rows_within(files[earlier]) for earlier in still_open}
        for earlier, rows in shared.items():
            ours, theirs = _same_times(file, rows, files[earlier])
            ours, theirs = ours + starts[index], theirs + starts[earlier]
            keep[ours if are_alike is None else ours[are_alike(ours, theirs)]] = False
        for earlier, rows in shared.items():
            if (extra := rows[keep[rows + starts[index]]]).size:
                first, last = encode(file.stamps[extra[[0, -1]]])
                warn(
                    f"{files[earlier].name} and {file.name} overlap, and the second has "
                    f"{plural(extra.size, 'row')} there that the first does not, from {first} to "
                    f"{last}. The rows of both are kept, file after file, so times repeat or "
                    "step back. If one is an older version, leave it out.",
                    DoubtfulTimeWarning,
                )
        still_open.append(index)
    return keep


def end_to_end(times: Sequence[Time]) -> Time:
    """Join times of one scale with their masks, which older Astropy would drop."""
    formats = {time.format for time in times}
    if len(formats) > 1:
        formats = {TT2000.name if TT2000.name in formats else EPOCH16.name}
    jd1, jd2, mask = (
        np.concatenate([np.broadcast_to(np.asarray(getattr(t, part)), t.shape) for t in times])
        for part in ("jd1", "jd2", "mask")
    )
    return make_time(jd1, jd2, mask if mask.any() else None, times[0].scale, formats.pop())


def check_shapes(what: str, shapes: Sequence[tuple[str, tuple[int, ...]]]) -> None:
    """Refuse to join rows of different shapes, given each file's name and its shape."""
    (first, expected), *others = shapes
    for name, shape in others:
        if shape != expected:
            raise ValueError(
                f"{what} has rows of shape {expected} in {first}, and {shape} in {name}: "
                "read these files apart, or leave it out with variables="
            )


def _same_times(file: Timeline, rows: Ints, earlier: Timeline) -> tuple[Ints, Ints]:
    """Pair rows with those of an earlier file. Repeats of one time are paired in turn."""
    others = earlier.rows_within(file)
    ours, theirs = file.keys[rows], np.append(earlier.keys[others], NEVER)
    repeat = np.arange(len(ours)) - ours.searchsorted(ours)
    partner = np.minimum(theirs.searchsorted(ours) + repeat, len(others))
    paired = theirs[partner] == ours
    return rows[paired], others[partner[paired]]
