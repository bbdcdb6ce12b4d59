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
    first = _units_of(panel[0])
    for column in panel[1:]:
        units = _units_of(column)
        if not _can_convert(units, first):
            raise ValueError(
                f"{panel[0].place} {_described(first)} and {column.place} {_described(units)} "
                "cannot share a panel, since one unit cannot be converted to the other. "
                "Give each its own entry in columns=[...]"
            )


def in_unit_of(first: PlottedColumn, column: PlottedColumn, values: Array) -> Array:
    """Convert ``values`` of ``column`` to the unit of ``first``, the first column of the panel.

    If Astropy does not know one of the two units, the values are returned unchanged.
    """
    old, new = _units_of(column).unit, _units_of(first).unit
    if old is None or new is None or old == new:
        return values
    return old.to(new, values.astype(np.float64), u.temperature())


def _units_of(column: PlottedColumn) -> _Units:
    """Return a column's unit, as text and as an Astropy unit.

    A ``UNITS`` that the user set comes first, then the column's Astropy unit, and then the file's
    ``UNITS`` or ``UNIT_PTR``. A column with none of these is dimensionless.
    """
    attrs, unit = column.attrs, getattr(column.column, "unit", None)
    if unit is not None and "UNITS" not in attrs.own:
        return _Units(units_text(attrs, unit), unit)
    of_components = dict.fromkeys(pointed_texts(column.series.table, attrs, "UNIT_PTR"))
    text = units_text(attrs, None) or ", ".join(of_components)
    return _Units(text, unit_from(text) if text else u.dimensionless_unscaled)


def _can_convert(old: _Units, new: _Units) -> bool:
    """Tell whether values in the unit ``old`` can be converted to ``new``.

    If Astropy does not know one of the units, the two texts must be identical. A unit per nucleon
    converts only to another unit per nucleon.
    """
    if old.unit is None or new.unit is None:
        return old.text == new.text
    if bool(old.text) != bool(new.text):  # Having no unit is not the same as being in, say, %.
        return False
    is_same_basis = is_per_nucleon(old.text) == is_per_nucleon(new.text)
    return is_same_basis and old.unit.is_equivalent(new.unit, u.temperature())


def _described(units: _Units) -> str:
    """Return the words by which an error gives a column's unit."""
    return f"in {quote(units.text)}" if units.text else "with no unit"
