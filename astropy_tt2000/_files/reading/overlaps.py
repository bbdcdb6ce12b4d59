"""The order of files in time, and the rows that repeat where files overlap."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import DoubtfulTimeWarning, plural, warn
from ..._routines.text_and_fields import encode
from ..istp.instants import INFINITE_KEY, instant_keys, row_stamps
from .joined_rows import KeptRows

RowBytes = Callable[[int, Ints], Array]
"""Takes a file's number and some of its rows. Returns one variable's values there, as a row of
uint8 for each. These are equal exactly where the values are."""

_LEAST_STRETCH_ROWS, _MOST_STRETCHES = 2000, 64


class Span(NamedTuple):
    """The earliest and latest of some times, as `instant_keys` gives them."""

    first: Any
    last: Any

    @classmethod
    def of(cls, time: Time) -> Self:
        """Return the span of the unmasked times. If there are none, the span overlaps no other."""
        keys = instant_keys(row_stamps(time))
        return cls(
            keys.min(initial=INFINITE_KEY), keys.max(initial=-INFINITE_KEY, where=np.isfinite(keys))
        )

    def meets(self, other: "Span") -> bool:
        """Tell whether two spans have an instant in common."""
        return bool(self.first <= other.last and other.first <= self.last)


class FileTimes(NamedTuple):
    """The name of one file, its times, and their span."""

    name: str
    time: Time
    span: Span

    def order(self) -> tuple[Any, ...]:
        """Return the key that sorts files: by earliest time, then longest span, then name."""
        first, last = self.span  # Each is complex: TAI day + 1j * nanosecond of that day.
        return first.real, first.imag, -last.real, -last.imag, self.name


def rows_to_keep(files: Sequence[FileTimes], variables: Sequence[RowBytes] = ()) -> KeptRows:
    """Find the rows of each file that do not repeat a row of an earlier file.

    The result has a boolean mask of those rows for each file, or None if it keeps all its rows.

    ``files`` are sorted by `FileTimes.order`. A row is a repeat if it has the same time, and the
    same value of each of ``variables``. If files overlap in time with rows that are not repeats,
    those are kept and there is one `DoubtfulTimeWarning`.
    """
    kept_rows: list[Array | None] = [None] * len(files)
    conflicts: list[tuple[FileTimes, FileTimes, Ints]] = []
    for overlaps in _runs_of_overlaps(files):
        for overlap, is_repeat in zip(overlaps, _repeats(overlaps, variables), strict=True):
            file = files[overlap.number]
            if is_repeat.any():
                keep = kept_rows[overlap.number] = np.ones(len(file.time), bool)
                keep[overlap.rows[is_repeat]] = False
            if earlier := overlap.earlier:
                is_extra = ~is_repeat & (overlap.keys <= earlier.span.last)
                if is_extra.any():
                    conflicts.append((earlier, file, overlap.rows[is_extra]))
    if conflicts:
        _warn_of_overlap(*conflicts[0], len(conflicts) - 1)
    return kept_rows


class _Overlap(NamedTuple):
    """The rows of one file that lie within the span of another, in order of time."""

    number: int
    """The file's place among all files."""
    earlier: FileTimes | None
    """Of the earlier files that it overlaps, the one that ends last."""
    rows: Ints
    keys: Array
    """The `instant_keys` of those rows."""

    def between(self, start: Any, stop: Any) -> Self:
        """Return the part from the key ``start`` up to, and not including, ``stop``."""
        part = slice(*self.keys.searchsorted([start, stop]))
        return self._replace(rows=self.rows[part], keys=self.keys[part])


def _runs_of_overlaps(files: Sequence[FileTimes]) -> Iterator[list[_Overlap]]:
    """Yield the overlapping rows of each run of two or more files that has no break in time."""
    run: list[_Overlap] = []
    earlier: FileTimes | None = None
    for number, file in enumerate(files):
        following = files[number + 1].span.first if number + 1 < len(files) else INFINITE_KEY
        if earlier and not earlier.span.meets(file.span):
            earlier = None
        if earlier is None and run:
            yield run
            run = []
        if earlier or following <= file.span.last:
            keys = instant_keys(row_stamps(file.time))
            covered_until = earlier.span.last if earlier else -INFINITE_KEY
            is_shared = (keys <= covered_until) | (keys >= following)
            rows = np.flatnonzero(is_shared & (keys != INFINITE_KEY))
            rows = rows[np.argsort(keys[rows], kind="stable")]
            run.append(_Overlap(number, earlier, rows, keys[rows]))
        if earlier is None or file.span.last > earlier.span.last:
            earlier = file
    if run:
        yield run


def _repeats(overlaps: list[_Overlap], variables: Sequence[RowBytes]) -> list[Array]:
    """Mark, for each of ``overlaps``, its rows that equal a row of an earlier one.

    Long overlaps are compared in a few stretches of time, so that little is copied at once.
    """
    longest = max((overlap.keys for overlap in overlaps), key=len)
    step = max(_LEAST_STRETCH_ROWS, len(longest) // _MOST_STRETCHES)
    marks = [
        _repeats_among([overlap.between(*edges) for overlap in overlaps], variables)
        for edges in pairwise([-INFINITE_KEY, *longest[step::step], INFINITE_KEY])
    ]
    return [np.concatenate(of_one_file) for of_one_file in zip(*marks, strict=True)]


def _repeats_among(overlaps: list[_Overlap], variables: Sequence[RowBytes]) -> list[Array]:
    """Do the work of `_repeats` for one stretch of time.

    Comparing each file with each would take quadratic time. So the rows of all files are numbered
    in one sequence, and each is given its *original*: the first row that is not known to differ
    from it. Time settles that first, and then each variable in turn.
    """
    bounds = np.cumsum([0, *(len(overlap.rows) for overlap in overlaps)])
    originals = _first_with_same_time([overlap.keys for overlap in overlaps])
    for row_bytes in variables:
        is_undecided = np.bincount(originals)[originals] > 1
        if not is_undecided.any():
            break
        values = np.concatenate(
            [
                row_bytes(overlap.number, overlap.rows[is_undecided[start:stop]])
                for overlap, (start, stop) in zip(overlaps, pairwise(bounds), strict=True)
            ]
        )
        undecided, indices = np.flatnonzero(is_undecided), np.cumsum(is_undecided) - 1
        originals[undecided] = undecided[_split_by(values, indices[originals[undecided]])]
    return np.split(originals != np.arange(len(originals)), bounds[1:-1])


def _first_with_same_time(keys_by_file: list[Array]) -> Ints:
    """Return, for each of the concatenated keys, the index of the first file's key that equals it.

    Each file's keys are sorted. Where a time repeats within files, their first occurrences are
    matched, then their second ones, and so on.
    """
    keys = np.concatenate(keys_by_file)
    occurrences = np.concatenate([np.arange(len(k)) - k.searchsorted(k) for k in keys_by_file])
    slots = np.sort(keys, kind="stable").searchsorted(keys) + occurrences
    firsts = np.full(len(keys), len(keys), np.int64)
    np.minimum.at(firsts, slots, np.arange(len(keys)))
    return firsts[slots]


def _split_by(values: Array, originals: Ints) -> Ints:
    """Return, for each row of ``values``, the first row with the same bytes and original."""
    differing = np.flatnonzero((values != values.take(originals, axis=0)).any(axis=1))
    old = originals[differing]
    originals[differing] = differing
    # Only three or more files can have rows that differ from their original but equal each other.
    may_match = np.bincount(old)[old] > 1
    differing, old = differing[may_match], old[may_match]
    both = np.hstack([old[:, None].view(np.uint8), values[differing]])
    as_items = both.view(f"V{both.shape[1]}").ravel()
    _, firsts, indices = np.unique(as_items, return_index=True, return_inverse=True)
    originals[differing] = differing[firsts[indices]]
    return originals


def _warn_of_overlap(earlier: FileTimes, file: FileTimes, extra: Ints, others: int) -> None:
    """Warn of the ``extra`` rows of a file within an earlier one, and count other such files."""
    first, last = encode(row_stamps(file.time)[extra[[0, -1]]])
    likewise = f" The same goes for {plural(others, 'later file')}."
    warn(
        f"{earlier.name} and {file.name} overlap in time. From {first} to {last}, the second file "
        f"has {plural(len(extra), 'row')} that the first does not. The rows of both are kept, one "
        "file after the other, so times repeat or go backwards. If one file is an older version, "
        f"leave it out.{likewise if others else ''}",
        DoubtfulTimeWarning,
    )
