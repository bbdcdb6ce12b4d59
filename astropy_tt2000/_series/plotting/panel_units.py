"""A panel's unit: which columns can share it, and how their values and the user's come into it."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from matplotlib.units import ConversionInterface

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import quote
from ..._core.text.unit_names import is_per_nucleon, unit_from
from ..._metadata.describing.description import Description
from ..._metadata.table_variables import units_text
from .plotted_column import PlottedColumn


class Units(NamedTuple):
    """What a column's values are measured in."""

    text: str
    """As the file or the user wrote it, or '' if there is none."""
    unit: u.UnitBase | None
    """None if Astropy does not know it."""


class QuantityConverter(ConversionInterface):
    """Turns a ``Quantity`` into numbers in the unit of one panel's y axis."""

    def __init__(self, units: Units) -> None:
        self._units = units

    def convert(self, value: Any, unit: Any, axis: Any) -> Any:  # type: ignore[override]
        """Return a ``Quantity``, or a list that has some, as numbers. Others stay as they are."""
        if isinstance(value, u.Quantity):
            if self._units.unit is None:
                raise u.UnitConversionError(
                    f"Astropy does not know this panel's unit, {quote(self._units.text)}. "
                    "Give plain numbers in that unit, or name it with units= when you read the file"
                )
            numbers = value.to_value(self._units.unit, u.temperature())
            return numbers.filled(np.nan) if hasattr(numbers, "mask") else numbers
        is_list = isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.object_
        if is_list and np.iterable(value) and any(isinstance(v, u.Quantity) for v in value):
            return np.array([self.convert(item, unit, axis) for item in value])
        return value


def check_can_share(panel: list[PlottedColumn]) -> None:
    """Raise a ValueError if the columns in ``panel`` cannot be drawn together.

    A spectrogram must be alone in its panel, and all units must convert to that of the first
    column.
    """
    if len(panel) == 1:
        return
    for column in panel:
        if column.is_spectrum():
            raise ValueError(
                f"{column.place} is a spectrogram, which cannot share a panel. Give it its own "
                "entry in columns=[...], or set its DISPLAY_TYPE to 'time_series' to draw it as "
                "lines"
            )
    first = panel[0]
    for column in panel[1:]:
        if cause := _why_not_convertible(first, column):
            raise ValueError(
                f"{_described(first)} and {_described(column)} cannot share a panel, since {cause}"
            )


def in_unit_of(first: PlottedColumn, column: PlottedColumn, values: Array) -> Array:
    """Convert ``values`` of ``column`` to the unit of ``first``, the first column of the panel.

    If Astropy does not know one of the two units, the values are returned unchanged.
    """
    old, new = units_of(column.variable).unit, units_of(first.variable).unit
    if old is None or new is None or old == new:
        return values
    return old.to(new, values.astype(np.float64), u.temperature())


def units_of(variable: Description) -> Units:
    """Return a variable's unit, as text and as an Astropy unit.

    A ``UNITS`` that the user set comes first, then the variable's Astropy unit, the file's
    ``UNITS``, and its ``UNIT_PTR``. A variable with none of these is dimensionless.
    """
    if variable.unit is not None and "UNITS" not in variable.edited:
        return Units(units_text(variable.attrs, variable.unit), variable.unit)
    text = units_text(variable.attrs, None) or ", ".join(dict.fromkeys(variable.component_units))
    return Units(text, unit_from(text) if text else u.dimensionless_unscaled)


def _why_not_convertible(*pair: PlottedColumn) -> str | None:
    """Return why two columns' units do not convert, and the cure, or None if they do.

    If Astropy does not know one of the units, the two texts must be identical. A unit per nucleon
    converts only to another unit per nucleon. Having no unit is not the same as being in, say, %.
    """
    one, other = units = [units_of(column.variable) for column in pair]
    if one.text == other.text and None in (one.unit, other.unit):
        return None
    apart = "give each its own entry in columns=[...]"
    cures = [f"{column.place}.info.meta['UNITS']" for column in pair]
    for its, cure in zip(units, cures, strict=True):
        if not its.text and (one.text or other.text):
            return f"one has no unit. Set {cure} to its unit, or {apart}"
    for its, cure in zip(units, cures, strict=True):
        if its.unit is None:
            return (
                f"Astropy does not know {quote(its.text)}. Set {cure} to a spelling that it "
                f"knows, or to the other's text if the units are the same. Otherwise {apart}"
            )
    if not u.Unit(one.unit).is_equivalent(other.unit, u.temperature()):
        return f"one unit cannot be converted to the other. Instead, {apart}"
    if is_per_nucleon(one.text) == is_per_nucleon(other.text):
        return None
    which = int(is_per_nucleon(other.text))
    return (
        f"only {pair[which].place} is per nucleon. For protons that makes no difference, so set "
        f"{cures[which]} = {str(units[which].unit)!r}. For heavier ions, {apart}"
    )


def _described(column: PlottedColumn) -> str:
    """Return the words by which an error gives a column and its unit."""
    text = units_of(column.variable).text
    return f"{column.place} in {quote(text)}" if text else f"{column.place} with no unit"
