"""A snapshot of each column as it was read, which tells inherited attributes from the user's.

Astropy copies ``meta`` into slices and many results, so the snapshot, in ``meta["cdf_as_read"]``,
travels with the attributes. It is ``{name: {"row shape|unit|checksums": True}}``, with a checksum
for each attribute. In that form ECSV and pickles keep it, and ``vstack`` merges two without a
conflict.
"""

import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from .._core.text.unit_names import unit_text
from .meta_keys import AS_READ, OUR_KEYS
from .packed_text import Packed
from .variable_attributes import Attributes, standard_name

DESCRIPTION = "info.description"
"""The name under which a snapshot has the column's description, as if that were an attribute."""


class Snapshot(NamedTuple):
    """A variable's name, row shape, unit and attributes when it was read from a file.

    A column that ``vstack`` made from several tables may have several snapshots.
    """

    name: str
    shape: tuple[int, ...]
    unit: Any
    checksums: frozenset[str]

    def has(self, key: Any, value: Any) -> bool:
        """Tell whether the variable had this attribute, with this value."""
        return _attribute_checksum(key, value) in self.checksums


def take_snapshot(column: Any, name: str, shape: tuple[int, ...]) -> None:
    """Record the name, shape, unit and attributes of a column or a constant that was just read.

    They go into its ``meta["cdf_as_read"]``, so that later changes by the user can be detected.
    Attributes are stored as checksums. ``name`` is the variable's name in the file, and ``shape``
    is the shape of one row.
    """
    info = column.info
    items = [(DESCRIPTION, info.description), *info.meta.items()]
    checksums = " ".join(
        [_attribute_checksum(key, value) for key, value in items if key not in OUR_KEYS]
    )
    shape_text = " ".join(map(str, shape))
    unit = _text_of(getattr(column, "unit", None))
    facts = f"{shape_text}|{unit}|{checksums}"
    info.meta[AS_READ] = {name: {Packed(facts): True}}


def snapshots_of(attrs: Attributes) -> list[Snapshot]:
    """Parse ``meta["cdf_as_read"]``, which describes a column as it was read from its file.

    The list is empty if the user made the column, or if release 0.1 or 0.2 of this package read it.
    It can have several entries after ``vstack``.
    """
    stored = attrs.meta.get(AS_READ, {})
    return [_parse_snapshot(name, facts) for name in stored for facts in stored[name]]


def renamed_snapshots(
    attrs: Attributes, names: Mapping[str, str], changes: Mapping[Any, Any]
) -> dict[str, Any]:
    """Return a ``meta["cdf_as_read"]`` as if the file had had other ``names`` for its variables.

    ``changes`` has new values for some ``attrs``. Those that were inherited stay so.
    """
    renamed: dict[str, Any] = {}
    for name, all_facts in attrs.meta[AS_READ].items():
        for facts in all_facts:
            inherited = [k for k in changes if _parse_snapshot(name, facts).has(k, attrs.meta[k])]
            text = " ".join([facts, *(_attribute_checksum(k, changes[k]) for k in inherited)])
            renamed.setdefault(names.get(name, name), {})[Packed(text)] = True
    return renamed


def unstacked(key: Any, value: Any, snapshots: list[Snapshot]) -> Any:
    """Undo the repetition of an array attribute, such as ``VALIDMIN``, by ``vstack``.

    ``vstack`` concatenates arrays in ``meta``, so ``[0, 1]`` becomes ``[0, 1, 0, 1]``. If ``value``
    starts with the array that the attribute ``key`` had when it was read (as ``snapshots`` record),
    and its length is a multiple of that array's, return that array. Otherwise return ``value``.
    """
    if isinstance(value, np.ndarray) and value.ndim == 1:
        for size in range(len(value), 1, -1):
            if len(value) % size == 0 and any(
                snapshot.has(key, value[:size]) for snapshot in snapshots
            ):
                return value[:size]
    return value


def _attribute_checksum(key: Any, value: Any) -> str:
    """Return a checksum of an attribute's name and value. Saving to ECSV does not change it."""
    if type(value) is str:
        return _checksum(key, value)
    if isinstance(value, np.ndarray) and not isinstance(value, u.Quantity):
        value = value.tolist()
    elif isinstance(value, np.floating):  # ECSV gives float32's 0.1 back as the double 0.1.
        value = float(str(value))
    return _checksum(key, str(value))


@lru_cache(maxsize=4096)
def _checksum(key: Any, text: str) -> str:
    """Return the CRC-32 of ``KEY=text`` in hex.

    Tables that users have saved contain these checksums, so the formula must not change.
    """
    return f"{zlib.crc32(f'{standard_name(key)}={text}'.encode(errors='replace')):x}"


@lru_cache(maxsize=256)
def _text_of(unit: Any) -> str:
    """Return a unit as text, or '' for None."""
    return "" if unit is None else unit_text(unit)


@lru_cache(maxsize=1024)
def _parse_snapshot(name: str, facts: str) -> Snapshot:
    """Parse one snapshot from its text, ``row shape|unit|checksums``."""
    shape, unit, checksums = facts.split("|")
    parsed = u.Unit(unit.strip(), parse_strict="silent") if unit else None
    return Snapshot(name, tuple(map(int, shape.split())), parsed, frozenset(checksums.split()))
