"""Which columns can share a panel, and how their values come into one unit."""

from typing import NamedTuple

import astropy.units as u
import numpy as np

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import quote
from ..._core.text.unit_names import is_per_nucleon, unit_from
from ..._metadata.table_variables import pointed_texts, units_text
from .plotted_column import PlottedColumn


class _Units(NamedTuple):
    """What a column's values are measured in."""

    text: str
    """As the file or the user wrote it, or '' if there is none."""
    unit: u.UnitBase | None
    """None if Astropy does not know it."""


def check_can_share(panel: list[PlottedColumn]) -> None:
    """Refuse a panel in which a spectrogram has company, or whose units cannot be converted."""
    if len(panel) == 1:
        return
    for column in panel:
        if column.is_spectrum():
            raise ValueError(
                f"{column.place} is a spectrogram, which cannot share a panel. Name it outside "
                "the inner list of columns, or set its DISPLAY_TYPE to 'time_series' for lines"
            )
    first = _units_of(panel[0])
    for column in panel[1:]:
        units = _units_of(column)
        if not _can_convert(units, first):
            raise ValueError(
                f"{panel[0].place} {_described(first)} and {column.place} {_described(units)} "
                "cannot share a panel, since one unit cannot be converted to the other"
            )


def in_unit_of(first: PlottedColumn, column: PlottedColumn, values: Array) -> Array:
    """Return values of a column in the unit of the first column of its panel."""
    old, new = _units_of(column).unit, _units_of(first).unit
    if old is None or new is None or old == new:
        return values
    return old.to(new, values.astype(np.float64), u.temperature())


def _units_of(column: PlottedColumn) -> _Units:
    """Return the user's ``UNITS``, or the column's unit, or the text of the file's attributes."""
    attrs, unit = column.attrs, getattr(column.column, "unit", None)
    if unit is not None and "UNITS" not in attrs.own:
        return _Units(units_text(attrs, unit), unit)
    of_components = dict.fromkeys(pointed_texts(column.series.table, attrs, "UNIT_PTR"))
    text = units_text(attrs, None) or ", ".join(of_components)
    return _Units(text, unit_from(text) if text else u.dimensionless_unscaled)


def _can_convert(old: _Units, new: _Units) -> bool:
    """Tell whether two units convert. One that is only text must be spelled exactly alike."""
    if old.unit is None or new.unit is None:
        return old.text == new.text
    if bool(old.text) != bool(new.text):  # A number with no unit need not be a ratio.
        return False
    is_same_basis = is_per_nucleon(old.text) == is_per_nucleon(new.text)
    return is_same_basis and old.unit.is_equivalent(new.unit, u.temperature())


def _described(units: _Units) -> str:
    """Return the words by which an error gives a column's unit."""
    return f"in {quote(units.text)}" if units.text else "with no unit"
