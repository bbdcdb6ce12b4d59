"""How one column is shown, as its shape and attributes say."""

import math
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import BLOCK_SIZE, Array, Ints
from ..._metadata.describing.description import Description
from ..._metadata.table_columns import is_real
from .plotted_series import PlottedSeries

_AS_LINES = ("time_series", "stack_plot")  # values of DISPLAY_TYPE
_MOST_COMPONENTS = 9
"""A row with more values than this (a 3 x 3 tensor) is not taken for a vector or a tensor."""


class PlottedColumn:
    """A column to be plotted, with its series, its attributes and the shape that is drawn."""

    def __init__(self, series: PlottedSeries, variable: Description) -> None:
        self.series, self.variable = series, variable
        self.name, self.place, self.attrs = variable.name, variable.place, variable.attrs
        self.shape = variable.shape
        """The shape of a row as it is drawn."""
        self.averaged_dimensions = self._dimensions_beside_energy()
        """If each row is a distribution, the dimensions (counted from 1) to average over."""
        self.shape = tuple(
            1 if n in self.averaged_dimensions else size for n, size in enumerate(self.shape, 1)
        )
        self.size = math.prod(self.shape)

    def _dimensions_beside_energy(self) -> tuple[int, ...]:
        """Return the dimensions to average over, if each row is a distribution, or else none.

        Exactly one ``DEPEND_n`` must be an energy or a frequency. The other dimensions are averaged
        if ``DISPLAY_TYPE`` says spectrogram, or if all are angles and it does not ask for lines.
        """
        units = {
            n: getattr(self.variable.coordinate(n), "unit", None)
            for n, size in enumerate(self.shape, 1)
            if size > 1
        }
        others = tuple(n for n, unit in units.items() if not is_energy(unit))
        are_angles = all(units[n] in (u.deg, u.rad) for n in others)
        is_spectrum = self.variable.display_type.startswith("spectr") or (
            are_angles and not self.variable.display_type.startswith(_AS_LINES)
        )
        return others if is_spectrum and len(others) == len(units) - 1 else ()

    def floats(self, in_order: slice = slice(None)) -> Array:
        """Return the values to draw, with a column for each component and NaN for what is missing.

        ``in_order`` is a slice of the rows in order of time.
        """
        values = self.series.floats(self.variable, in_order)
        if not self.averaged_dimensions:
            return values
        values = values.reshape(-1, *self.variable.shape)
        counts = np.count_nonzero(~np.isnan(values), axis=self.averaged_dimensions)
        sums = np.nansum(values, axis=self.averaged_dimensions, dtype=np.float64)
        return (sums / np.where(counts, counts, np.nan)).reshape(-1, self.size)

    def rows_with_values(self) -> Ints:
        """Return the indices, in order of time, of the rows that have at least one value."""
        step = BLOCK_SIZE // self.size + 1
        blocks = (self.floats(slice(n, n + step)) for n in range(0, len(self.series) + 1, step))
        return np.flatnonzero(np.concatenate([~np.isnan(block).all(axis=1) for block in blocks]))

    def why_not_drawable(self) -> str | None:
        """Return the reason why the column cannot be drawn, for a message, or None if it can be."""
        if not is_real(self.variable.values):
            what = "times" if isinstance(self.variable.values, Time) else "no real numbers"
            return f"it holds {what}, and only real numbers can be plotted"
        if not self.size:
            return "its rows are empty"
        has_several_dimensions = self.size not in self.shape  # not counting those of length 1
        if self.size > _MOST_COMPONENTS and has_several_dimensions:
            one_slice = f"{self.place}[:, :{', 0' * (len(self.shape) - 1)}]"
            return (
                f"its rows have the shape {self.shape}, and a panel shows only one dimension. "
                f"Make a new column from one slice, such as {one_slice}, or from a mean over the "
                "other dimensions, and plot that"
            )
        return None

    def is_spectrum(self) -> bool:
        """Return True to draw the column as a spectrogram, and False to draw it as lines.

        The first of these that applies decides:

        1. A scalar or a tensor is drawn as lines.
        2. ``DISPLAY_TYPE`` decides, if it is spectrogram, time_series or stack_plot.
        3. With a numeric ``DEPEND_n``, the column is a spectrogram if that coordinate has a unit or
           over four values.
        4. With no such coordinate, it is a spectrogram if a row has over nine values.
        """
        if self.size == 1 or self.size not in self.shape:
            return False
        if self.variable.display_type.startswith(("spectr", *_AS_LINES)):
            return self.variable.display_type.startswith("spectr")
        if (coordinate := self.coordinate()) is None:
            return self.size > _MOST_COMPONENTS
        return coordinate.unit is not None or self.size > 4

    def sample(self) -> Array:
        """Return enough rows, from all over the series, to choose a scale by."""
        return self.floats(self.series.sample_rows(self.size))

    def coordinate(self) -> Description | None:
        """Return the numeric ``DEPEND_n`` of a spectrum's channels, or None."""
        return self.variable.coordinate(self.shape.index(self.size) + 1)

    @property
    def source(self) -> str:
        """The ``Logical_source`` of its series, or its own if it came from another series."""
        own, of_time = self.variable.data_sets, self.series.table.time.data_sets
        return " and ".join(own) if own and of_time and own != of_time else self.series.source


def is_energy(unit: Any) -> bool:
    """Tell whether a unit, which may be None, is one of energy or of frequency."""
    return isinstance(unit, u.UnitBase) and unit.is_equivalent((u.eV, u.Hz))


def is_often_negative(values: Array) -> bool:
    """Tell whether over 5% of the values are negative: too many for noise on a positive signal."""
    return bool(np.count_nonzero(values < 0) > 0.05 * np.count_nonzero(~np.isnan(values)))


def is_logarithmic(variable: Description, values: Array, least_ratio: float) -> bool:
    """Tell whether an axis for these values should be logarithmic.

    It never is if no value is positive. Otherwise ``SCALETYP`` decides. Without that attribute, at
    most 5% of the values may be negative, and the positive ones must span a factor of over
    ``least_ratio`` from their 5th to their 99th percentile.
    """
    is_positive = values > 0
    if not is_positive.any():
        return False
    if variable.is_log is not None:
        return variable.is_log
    if is_often_negative(values):
        return False
    low, high = np.percentile(values[is_positive], [5, 99])
    return bool(high / least_ratio > low)
