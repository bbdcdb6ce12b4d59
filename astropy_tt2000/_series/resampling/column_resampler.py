"""A column of any kind taken to new times, with its missing values skipped."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import quote
from ..._metadata.describing.averaging import are_no_rotations
from ..._metadata.describing.description import Description
from ..._metadata.table_columns import flat_rows, missing_in, plain_rows
from .arithmetic.array_sampler import Sampler
from .arithmetic.rotations import Rotations
from .column_rules import COUNT, ColumnPlan
from .new_columns import count_column, set_attributes, times_at, values_like


class ColumnResampler:
    """Collects the new values of one column, for all the new times at once or batch by batch."""

    def __init__(self, plan: ColumnPlan, size: int, min_count: int = 1) -> None:
        """Prepare to resample the column of ``plan`` onto ``size`` new times."""
        self._plan, self._size, self._dtype = plan, size, plan.dtype
        self._min_count, self.takes_nearest = min_count, plan.rule.average is None
        self._batches: list[tuple[Ints | None, Array, Array]] = []
        self._outside_domain: Any = None
        """The first value found outside the rule's domain, for the warning in `result`."""

    def take(self, rows: slice | Ints, sampler: Sampler, new_rows: Ints | None) -> None:
        """Resample some ``rows`` of the column, and store the new values for `result`.

        ``sampler`` holds the times of those rows, and the new times. ``new_rows`` are the indices
        of those new times in the final column, or None if the sampler holds all the new times.
        """
        values, missing = self._read(rows)
        if not missing.any():
            new, mask = self._sample_with_min_count(sampler, values, slice(None))
        else:
            new, mask = self._blank(len(sampler.targets.stamps))
            for kept, components in _alike(missing):
                own = Sampler(sampler.times, sampler.targets, kept)
                part = values[:, components][kept]
                new[:, components], mask[:, components] = self._sample_with_min_count(
                    own, part, components
                )
        self._batches.append((new_rows, new, mask))

    def result(self, masked: bool = True) -> Any:
        """Join the values that `take` stored into a new column, which shares nothing with the old.

        This uses up the stored values, so call it only once. It warns if any input was skipped for
        being outside the rule's domain. ``masked`` is as in `resample`.
        """
        column = self._plan.column.values
        if self._outside_domain is not None:
            self._plan.column.warn(
                f"{self._plan.column.place} has values outside the range that its AVG_TYPE or "
                f"rule can average, such as {self._outside_domain}. They are skipped like missing "
                "values. To include them, choose another rule, as in "
                f"rules={{{quote(self._plan.name)}: 'standard'}}."
            )
        if self._batches and self._batches[0][0] is None:  # One batch has all the new times.
            _, values, mask = self._batches.pop()
        else:
            values, mask = self._blank(self._size)
            while self._batches:
                new_rows, its_values, its_mask = self._batches.pop()
                values[new_rows], mask[new_rows] = its_values, its_mask
        shape = (self._size, *column.shape[1:])
        values, mask = values.reshape(shape), mask.reshape(shape)
        if self._plan.rule is COUNT:  # An empty bin has 0 under its mask.
            return count_column(values, self._plan.column)
        if self._plan.is_time:
            new = times_at(column, values, mask)
        else:
            new = values_like(column, values, mask, masked, self._plan.rule_name == "std")
        set_attributes(new, self._plan)
        return new

    def _blank(self, size: int) -> tuple[Array, Array]:
        """Return an array of zeros and a mask that is all True, each with ``size`` rows."""
        shape = (size, self._plan.column.size)
        return np.zeros(shape, self._dtype), np.ones(shape, bool)

    def _read(self, rows: slice | Ints) -> tuple[Array, Array]:
        """Return some ``rows`` of the column as a 2-D array, and a mask of the values to skip.

        For a ``Time`` or ``TimeDelta`` column, the array holds indices into the flattened column in
        place of values. `result` turns them back into times.
        """
        column = self._plan.column.values
        part = column[rows] if self._plan.is_time else plain_rows(column, rows)
        if self._plan.is_time:
            width = math.prod(part.shape[1:])
            numbers = np.arange(*rows.indices(len(column))) if type(rows) is slice else rows
            return np.add.outer(np.multiply(numbers, width), np.arange(width)), flat_rows(part.mask)
        values = flat_rows(np.asarray(part).astype(part.dtype.newbyteorder("="), copy=False))
        return values, self._to_skip(values, flat_rows(missing_in(part)), rows)

    def _to_skip(self, values: Array, missing: Array, rows: slice | Ints) -> Array:
        """Return a mask of the ``values`` to skip, which come from these ``rows`` of the column.

        The mask has those that are ``missing``, and also:

        - all four components of a quaternion that is incomplete, all zero or not finite;
        - an infinite angle;
        - a value outside the rule's domain (the first is kept in ``_outside_domain``);
        - an error bar or a flag whose data values are missing.
        """
        plan = self._plan
        if isinstance(plan.geometry, Rotations):
            unusable = missing.any(axis=1) | are_no_rotations(values)
            return np.broadcast_to(unusable[:, None], values.shape)
        if plan.geometry and values.dtype.kind == "f":
            missing = missing | (np.isinf(values) & ~np.isnan(plan.geometry.turn.T))
        if plan.rule.domain:
            low, high = plan.rule.domain
            outside = ((values < low) | (values > high)) & ~missing
            if self._outside_domain is None and outside.any():
                self._outside_domain = values[outside][0]
            missing = missing | outside
        if plan.only_beside:
            missing = missing | _lacking_in_all(plan.only_beside, rows, values.shape[1] == 1)
        return missing

    def _sample_with_min_count(
        self, sampler: Sampler, values: Array, components: slice | list[int]
    ) -> tuple[Array, Array]:
        """Return what `_sample` does, masked also in the bins that have too few values."""
        new, mask = self._sample(sampler, values, components)
        if self._min_count > 1:
            mask |= sampler.counts()[:, None] < self._min_count
        return new, mask

    def _sample(
        self, sampler: Sampler, values: Array, components: slice | list[int]
    ) -> tuple[Array, Array]:
        """Resample ``values``, none of which is missing. Return the new values and their mask.

        ``components`` says which components of the column ``values`` holds.
        """
        average, geometry = self._plan.rule.average, self._plan.geometry
        if average is None:
            new = values.take(sampler.nearest, axis=0)
            return new, np.broadcast_to(sampler.nearest[:, None] < 0, new.shape).copy()
        geometry = geometry.of(components) if geometry else None
        if sampler.targets.bins is None:
            new = sampler.linear(values, geometry)
            return new, np.isnan(new)
        average = partial(geometry.average, average) if geometry else average
        try:
            return sampler.in_bins(values, average, self._dtype)
        except ValueError as error:
            raise ValueError(f"{self._plan.column.place}: {error}") from None


def _lacking_in_all(columns: Iterable[Description], rows: slice | Ints, whole_rows: bool) -> Any:
    """Mark the values, or else the whole rows, that are missing in every one of these columns."""
    lacking: Any = True
    for column in columns:
        mask = flat_rows(missing_in(plain_rows(column.values, rows)))
        if not mask.any():
            return False
        lacking &= mask.all(axis=1, keepdims=True) if whole_rows else mask
    return lacking


def _alike(missing: Array) -> Iterator[tuple[Ints, list[int]]]:
    """Group the components that are missing in the same rows, to resample them together.

    ``missing`` is a mask of shape (rows, components). For each group, yield the indices of the rows
    that have values, and the indices of its components. Components with no values are left out.
    """
    alike = defaultdict(list)
    for component, pattern in enumerate(missing.T):
        alike[np.packbits(pattern).tobytes()].append(component)
    for components in alike.values():
        kept = np.flatnonzero(~missing[:, components[0]])
        if kept.size:
            yield kept, components
