"""A sample of each column as it was read, which tells what has been done to its values since.

Astropy copies ``meta`` into ``B[:, :3]``, ``B[:, ::-1]`` and often ``10**B`` alike, and shapes do
not tell these apart. Values do. So ``meta["cdf_sample_rows"]`` keeps the sum of each channel over a
few runs of rows, with the time of each run, to be compared with what the column has there now.

A channel is one element of a row: a component of a vector, say, or one energy of a spectrum. For a
scalar or a vector, each run is a single row, so that some survive when rows are dropped. A spectrum
has a few long runs, since most of its channels may be 0 in one row.

The entry is ``{base64 text: True}``, which ECSV and pickles keep, and which ``vstack`` can merge.
"""

import base64
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from astropy.table import Table
from astropy.time import Time

from ..._core.arrays.block_loop import Array, Floats, Ints
from ..as_read import Snapshot, snapshots_of
from ..meta_keys import SAMPLE_ROWS
from ..packed_text import Packed
from ..table_columns import is_real
from ..variable_attributes import Attributes

_WIDEST_ROW = 1024
"""A column with more channels than this keeps no sample."""
_MOST_COMPONENTS = 9
"""A column with more channels than this is sampled as a spectrum."""
_RUN_ROWS = 32
_WEIGHTS = np.sqrt(np.arange(1.0, _RUN_ROWS + 1))[:, None]
"""Rows are weighted in a sum, so that two channels with one mean, such as sin and cos, differ."""
_ROUNDING = 1e-5
"""The relative error that a change of unit and back may leave in a sum."""
_J2000 = 2_451_545.0


class Channels(NamedTuple):
    """The channels of a column now and when it was read, each as the bytes of its sums."""

    now: list[bytes]
    shape: tuple[int, ...]
    old: list[bytes]
    old_shape: tuple[int, ...]

    def are_as_read(self) -> bool:
        """Tell whether the column was at most sliced or reordered, and not computed."""
        return set(self.now) <= set(self.old)

    def have_moved(self) -> bool:
        """Tell whether the column was sliced or reordered, and not computed."""
        return self.are_as_read() and (self.now, self.shape) != (self.old, self.old_shape)

    def keep_their_index(self, dimension: int, old_dimension: int) -> bool:
        """Tell whether each channel has the index along ``dimension`` that it had along the other.

        Both count from 1, as in ``DEPEND_n``. So ``flux[:, 4, :]`` gives True for 1 and 2, and
        ``flux[:, ::-1]`` gives False for 1 and 1.
        """
        old = zip(self.old, np.indices(self.old_shape)[old_dimension - 1].flat, strict=True)
        now = zip(self.now, np.indices(self.shape)[dimension - 1].flat, strict=True)
        return set(now) <= set(old)

    def old_indices(self) -> list[int] | None:
        """Return where in the flattened old row each channel was, or None if that is not certain.

        For ``B[:, ::-1]`` this is ``[2, 1, 0]``.
        """
        if self.now == self.old:
            return list(range(len(self.old)))
        is_certain = len(self.old) <= _WIDEST_ROW and all(self.old.count(c) == 1 for c in self.now)
        return [self.old.index(channel) for channel in self.now] if is_certain else None


def keep_sample_rows(table: Table, indices: Mapping[str, list[int] | None] | None = None) -> None:
    """Store a sample in the ``meta`` of each column of numbers that came from a file.

    Without ``indices``, the table has just been read. With it, the table was resampled or shifted,
    and only the columns for which it gives the `Channels.old_indices` are sampled. An empty list
    stores a sample that no values match, for a column that was computed.
    """
    times = SampleTimes(table)
    empty_samples: dict[int, tuple[Ints, Array]] = {}  # by number of channels
    for name, column in table.columns.items() if len(times) else ():
        channels = ... if indices is None else indices.get(name)
        if channels is None or not (is_real(column) and (info := column.info).meta):
            continue
        shape, unit = column.shape[1:], info.unit
        if indices is not None:  # It is stored in the form in which it was read.
            _, shape, unit, _ = snapshots_of(Attributes.of(column))[0]
        if 0 < (size := math.prod(shape)) <= _WIDEST_ROW:
            rows, sample = empty_samples[size] = empty_samples.get(size) or times.sample(size)
            sample["sums"] = np.nan
            if channels:
                sample["sums"][:, channels] = _sums(column, rows, unit)
            info.meta[SAMPLE_ROWS] = {Packed(base64.b64encode(sample.tobytes()).decode()): True}


def channels_of(table: Table, name: str, times: "SampleTimes") -> Channels | None:
    """Compare a column's values with those that were read. Return None if that cannot be done.

    It cannot if the table has lost a row of every run, or their times, or if the column is 0 or NaN
    in them. The column that this one was made from then serves, if the table still has it.
    """
    column = table.columns.get(name)
    snapshots = snapshots_of(Attributes.of(column))
    if not (is_real(column) and snapshots):
        return None
    snapshot, channels = snapshots[0], None
    for rows, old in _old_sums(table, name, snapshot, times):
        now = _sums(column, rows, snapshot.unit)
        if column.info.unit != snapshot.unit and old.shape[1] <= _WIDEST_ROW:
            now = _without_rounding(now, old)
        for runs in _runs_to_try(now, old):
            channels = _channels(now[runs], column.shape[1:], old[runs], snapshot.shape)
            if channels.are_as_read():
                return channels
    return channels


def compared_with(column: Any, parent: Any) -> Channels:
    """Compare the channels of two columns of one table, in a sample of their rows."""
    rows = _runs(len(column), 64, 1)
    now, old = (_sums(one, rows, None) for one in (column, parent))
    return _channels(now, column.shape[1:], old, parent.shape[1:])


def _channels(now: Array, shape: tuple[int, ...], old: Array, was: tuple[int, ...]) -> Channels:
    """Return the sums of some runs, now and when they were read, as `Channels`."""
    return Channels([one.tobytes() for one in now.T], shape, [one.tobytes() for one in old.T], was)


def _runs_to_try(now: Array, old: Array) -> Iterator[Array]:
    """Yield masks of the runs by which to compare two samples: all runs, and then the unedited.

    A user may blank or mend some values, and the column is still the same quantity. So it is enough
    if half of the runs that tell anything have only old values. A run that is 0 tells nothing,
    since any channel may be 0. If nothing can be told, nothing is yielded.
    """
    has_numbers = (np.abs(now) > 0).any(axis=1)
    is_blanked = (np.isnan(now) & ~np.isnan(now).all(axis=0)).any(axis=1)
    if has_numbers.any():
        yield np.ones(len(now), bool)
        tells = has_numbers & ~is_blanked
        is_old = np.array([np.isin(a[a == a], b).all() for a, b in zip(now, old, strict=True)])
        if 2 * (tells & is_old).sum() >= max(tells.sum(), 1):
            yield is_old & ~is_blanked


def _without_rounding(now: Array, old: Array) -> Array:
    """Replace each of the sums ``now`` by an ``old`` one of its run that is nearly the same."""
    is_near = np.isclose(now[:, :, None], old[:, None, :], _ROUNDING, 0)
    return np.where(is_near.any(axis=2), np.take_along_axis(old, is_near.argmax(axis=2), 1), now)


def _old_sums(
    table: Table, name: str, snapshot: Snapshot, times: "SampleTimes"
) -> Iterator[tuple[Ints, Array]]:
    """Yield the row numbers of some runs, and the sums that a column's variable had in them.

    These come from each sample of the column ``name``, of which ``vstack`` may have left several,
    and then from the variable itself, if the table has that beside it.
    """
    size = math.prod(snapshot.shape)
    for text in table[name].info.meta.get(SAMPLE_ROWS, ()) if len(times) else ():
        if len(stored := base64.b64decode(text)) % _record_type(size).itemsize == 0:
            sample = np.frombuffer(stored, _record_type(size))
            rows, are_found = times.find(sample)
            yield rows[are_found], sample["sums"][are_found]
    parent = table.columns.get(snapshot.name)
    if snapshot.name != name and is_real(parent) and parent.shape[1:] == snapshot.shape:
        rows = _runs(len(table), 64, 1)
        yield rows, _sums(parent, rows, snapshot.unit)


@lru_cache(maxsize=16)
def _runs(length: int, count: int, run_rows: int) -> Ints:
    """Return the row numbers of up to ``count`` runs, spread evenly over ``length`` rows.

    The result is shared between calls, so do not change it.
    """
    count = min(count, length)
    run_rows = min(run_rows, length // max(count, 1)) or 1
    # The golden ratio varies a run's place in its share, so that no stride such as [::2] hits all.
    spare = np.arange(1, count + 1) * 0.618 % 1 * (length // max(count, 1) - run_rows + 1)
    starts = np.arange(count) * length // max(count, 1) + spare.astype(np.int64)
    return starts[:, None] + np.arange(run_rows)


class SampleTimes:
    """The first 1-D ``Time`` of a table, as days from J2000. It is empty if there is none."""

    def __init__(self, table: Table) -> None:
        time = next((c for c in table.itercols() if isinstance(c, Time) and c.ndim == 1), None)
        self._jd1, self._jd2 = map(np.asarray, ([], []) if time is None else (time.jd1, time.jd2))
        self._starts: dict[bytes, Ints] = {}  # Most columns share the times of their runs.

    def __len__(self) -> int:
        return len(self._jd1)

    def sample(self, size: int) -> tuple[Ints, Array]:
        """Choose the runs for a column of ``size`` channels. Return their rows and their records.

        The records lack their sums. A spectrum gets about 256 of those.
        """
        if size > _MOST_COMPONENTS:
            rows = _runs(len(self), max(256 // size, 1), _RUN_ROWS)
        else:  # Only a vector has labels that a new order would make false.
            rows = _runs(len(self), 64 if size > 1 else 8, 1)
        sample = np.empty(len(rows), _record_type(size))
        days = self._jd1[rows] - _J2000 + self._jd2[rows]
        first, last = days[:, 0], days[:, -1]
        sample["day"], sample["days"], sample["rows"] = first, last - first, rows.shape[1]
        return rows, sample

    def find(self, sample: Array) -> tuple[Ints, Array]:
        """Return the row numbers that a sample's runs now have, and which runs are whole.

        A run is not found if its time is repeated, and may not be if the rows are out of order.
        """
        if (starts := self._starts.get(key := sample["day"].tobytes())) is None:
            starts = self._starts[key] = np.zeros(len(sample), np.int64)
            for bit in reversed(range(len(self).bit_length())):  # a binary search for all at once
                starts += (self._days(starts + 2**bit - 1) < sample["day"]) * 2**bit
        rows = starts[:, None] + np.arange(int(sample["rows"][0]))
        first, second, last = (self._days(row) for row in (starts, starts + 1, rows[:, -1]))
        is_whole = (last - first).astype(np.float32) == sample["days"]
        return rows, (first == sample["day"]) & (first != second) & is_whole

    def _days(self, rows: Ints) -> Floats:
        """Return the times of these rows, or NaN past the last."""
        days = self._jd1.take(rows, mode="clip") - _J2000 + self._jd2.take(rows, mode="clip")
        return np.where(rows < len(self), days, np.nan)


def _sums(column: Any, rows: Ints, unit: Any) -> Array:
    """Return the sum of each channel in each run of ``rows``, as float32.

    The sums are in ``unit``, if the column's converts to that. Masks and infinities are ignored.
    """
    values = np.asarray(column)[rows].reshape(*rows.shape, math.prod(column.shape[1:]))
    own_unit: Any = getattr(column, "unit", None)
    must_convert = own_unit is not unit and None not in (unit, own_unit)
    scale = own_unit.to(unit) if must_convert and own_unit.is_equivalent(unit) else 1
    with np.errstate(over="ignore", invalid="ignore"):
        # Unlike sum, cumsum adds in one order whatever the shape, so a slice gives the same bits.
        terms = values * (scale * _WEIGHTS[: rows.shape[1]])
        terms[np.isinf(values)] = 0
        sums = (terms.cumsum(axis=1) if rows.shape[1] > 1 else terms)[:, -1].astype("<f4")
    sums[sums != sums] = np.nan  # One NaN stands for all.
    return sums


@lru_cache(maxsize=64)
def _record_type(size: int) -> np.dtype[Any]:
    """Return the form of a stored run: its first time, its span, its rows and its sums.

    Tables that users have saved contain this form.
    """
    return np.dtype([("day", "<f8"), ("days", "<f4"), ("rows", "u1"), ("sums", "<f4", (size,))])
