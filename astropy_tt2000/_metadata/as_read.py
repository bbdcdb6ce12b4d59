"""What a column was when it was read, which tells inherited attributes from the user's own.

Astropy copies ``meta`` through arithmetic, so this note travels with the attributes. It is
``{name: {"row shape|unit|marks": True}}``, with a short checksum as the mark of each attribute.
In that form every file format keeps it, and ``vstack`` merges two without a conflict.
"""

import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from .._core.text.unit_names import unit_text
from .meta_keys import AS_READ, OUR_KEYS
from .variable_attributes import Attributes, standard_name

DESCRIPTION = "info.description"
"""The name under which a description is marked."""


class Reading(NamedTuple):
    """One read of a variable. A column that was stacked from several tables may have several."""

    name: str
    shape: tuple[int, ...]
    unit: Any
    marks: frozenset[str]

    def has(self, key: Any, value: Any) -> bool:
        """Tell whether the variable had this attribute, with this value."""
        return _mark(key, value) in self.marks


def note_as_read(column: Any, name: str, shape: tuple[int, ...]) -> None:
    """Note that a column or a constant, with rows of this shape, has just been read."""
    info = column.info
    items = [(DESCRIPTION, info.description), *info.meta.items()]
    marks = " ".join([_mark(key, value) for key, value in items if key not in OUR_KEYS])
    facts = f"{' '.join(map(str, shape))}|{_text_of(getattr(column, 'unit', None))}|{marks}"
    info.meta[AS_READ] = {name: {facts: True}}


def readings_of(attrs: Attributes) -> list[Reading]:
    """Return what the note says. A column that the user made, or 0.2 read, has none."""
    note = attrs.meta.get(AS_READ, {})
    return [_reading(name, facts) for name in note for facts in note[name]]


def unstacked(key: Any, value: Any, readings: list[Reading]) -> Any:
    """Return an attribute as it was read, if ``vstack`` has put several arrays end to end."""
    if isinstance(value, np.ndarray) and value.ndim == 1:
        for size in range(len(value), 1, -1):
            if len(value) % size == 0 and any(r.has(key, value[:size]) for r in readings):
                return value[:size]
    return value


def _mark(key: Any, value: Any) -> str:
    if isinstance(value, np.ndarray) and not isinstance(value, u.Quantity):
        value = value.tolist()
    elif isinstance(value, np.floating):  # ECSV gives float32's 0.1 back as the double 0.1.
        value = float(str(value))
    return _checksum(key, str(value))


@lru_cache(maxsize=4096)
def _checksum(key: Any, text: str) -> str:
    return f"{zlib.crc32(f'{standard_name(key)}={text}'.encode(errors='replace')):x}"


@lru_cache(maxsize=256)
def _text_of(unit: Any) -> str:
    return "" if unit is None else unit_text(unit)


@lru_cache(maxsize=1024)
def _reading(name: str, facts: str) -> Reading:
    shape, unit, marks = facts.split("|")
    parsed = u.Unit(unit.strip(), parse_strict="silent") if unit else None
    return Reading(name, tuple(map(int, shape.split())), parsed, frozenset(marks.split()))
