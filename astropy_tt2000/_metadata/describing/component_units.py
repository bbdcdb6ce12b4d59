"""The unit of each component of a column, and the full turn of those that are angles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from ..._core.arrays.block_loop import Floats
from ..._core.text.unit_names import unit_from
from ..table_columns import spans
from ..telling_words import is_mlt, is_time_of_day, unit_in_words
from .pointer_targets import stated_target, texts_of

if TYPE_CHECKING:
    from .description import Description


def full_turns(column: Description, declared: u.Quantity | None) -> Floats:
    """Return a full turn (such as 360) in the unit of each component of a column.

    ``declared`` is the turn given by ``AVG_TYPE`` or the user's rule, or None. The result is NaN
    for a component that is not an angle or a local time.

    - With a unit of angle, the turn is 360 degrees in that unit.
    - With a unit of time, it is 24 hours, provided that a turn is ``declared``, or that the
      column's name, description, ``UNITS`` or component label suggests a local time or an angle.
    - With no unit, it is the ``declared`` turn. If there is none, a column named MLT is taken to be
      in hours.
    """
    size, about = column.size, [column.name, *column.descriptive_texts]
    labels, texts = column.labels(1), _units_texts(column)
    if declared is None and not any(texts) and is_mlt(column.name):
        texts = ["h"] * size

    def turn(text: str, label: str) -> float:
        unit = unit_in_words(text) if column.unit is None else column.unit
        if unit is None or unit == u.one:
            return np.nan if declared is None else declared.value
        if unit.is_equivalent(u.deg):
            return u.cycle.to(unit)
        goes_round = declared is not None or is_time_of_day([text, label, *about])
        return u.day.to(unit) if goes_round and unit.is_equivalent(u.h) else np.nan

    pairs = list(zip(texts, labels if len(labels) == size else [""] * size, strict=True))
    found = {pair: turn(*pair) for pair in set(pairs)}
    return np.array([found[pair] for pair in pairs], np.float64)


def may_be_a_cut_angle(column: Description) -> bool:
    """Tell whether a column may hold angles that wrap, but has lost their unit.

    A slice such as ``position[:, 1]`` inherits the vector's ``UNIT_PTR``, which no longer fits it.
    So this is True if the column has no unit, that ``UNIT_PTR`` lists a unit of angle, and the
    values span over half a turn in it.
    """
    if column.unit is not None or column.attrs["UNITS"] or column.attrs["UNIT_PTR"]:
        return False
    units = map(unit_in_words, texts_of(stated_target(column, "UNIT_PTR")))
    turns = [u.cycle.to(unit) for unit in units if unit and unit.is_equivalent(u.deg)]
    return bool(turns and (spans(column.values) > turns[0] / 2).any())


def has_physical_unit(column: Description) -> bool:
    """Tell whether a column has a unit, so that its integers are not codes or flags.

    Either the column has an Astropy unit, or ``UNIT_PTR`` gives a unit to every component.
    Components that are all in units of time, as in the date (year, day, millisecond), do not count.
    """
    if column.unit is not None:
        return True
    units = [unit_from(text) for text in column.component_units]
    return None not in units and any(unit and not unit.is_equivalent(u.s) for unit in units)


def _units_texts(column: Description) -> list[str]:
    """Return the text of each component's unit, from ``UNIT_PTR`` or else from ``UNITS``."""
    shape, size, texts = column.shape, column.size, column.component_units
    if shape and len(texts) in (size, shape[0]) and texts:
        return np.repeat(texts, size // len(texts)).tolist()
    return [column.attrs.text("UNITS")] * size
