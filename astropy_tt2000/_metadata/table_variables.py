"""The variables of a table, which are its columns and the constants in its ``meta``."""

from collections.abc import Container
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time

from .._core.arrays.block_loop import BLOCK_SIZE, Array
from .meta_keys import CONSTANTS
from .variable_attributes import Attributes


def names_in(table: Table) -> list[str]:
    """Return the names of a table's columns, and then those of its constants."""
    return list({**table.columns, **table.meta.get(CONSTANTS, {})})


def variable_in(table: Table, name: str) -> Any:
    """Return the column of this name, or else the constant as an array, or else None."""
    if name in table.columns:
        return table.columns[name]
    constant = table.meta.get(CONSTANTS, {}).get(name)
    return constant if constant is None or isinstance(constant, Time) else np.asanyarray(constant)


def row_shape(table: Table, name: str) -> tuple[int, ...]:
    """Return the shape of a constant, or of one row of a column."""
    shape = tuple(variable_in(table, name).shape)
    return shape[1:] if name in table.columns else shape


def pointed_texts(table: Table, attrs: Attributes, pointer: str) -> list[str]:
    """Return the labels or units that an attribute points to, unless they change with time."""
    if (name := attrs.target(pointer, names_in(table))) is None:
        return []
    values = np.asarray(variable_in(table, name))
    if name in table.colnames:
        values = values[:1] if (values == values[:1]).all() else values[:0]
    if values.dtype.kind == "S":
        values = np.char.decode(values, errors="replace")
    return [str(value).strip() for value in values.flat]


def same_values(one: Any, other: Any) -> bool:
    """Tell whether two variables hold the same values.

    - Text is compared without blanks around it.
    - Numbers are converted to one unit. If either has only a ``UNITS`` text, the texts must agree.
    - After a change of unit or type, numbers need agree only to the precision of a float32.
    """
    a, b = np.asarray(one), np.asarray(other)
    units: Any = getattr(one, "unit", None), getattr(other, "unit", None)
    unit, other_unit = units
    if a.shape != b.shape or (a.dtype.kind in "SU") != (b.dtype.kind in "SU"):
        return False
    if a.dtype.kind in "SU":
        return np.array_equal(np.char.strip(a), np.char.strip(b))
    if not {a.dtype.kind, b.dtype.kind} <= set("biufc"):
        return np.array_equal(a, b)
    if unit is None or other_unit is None:
        texts = units_text(Attributes.of(one), unit), units_text(Attributes.of(other), other_unit)
        if all(texts) and texts[0] != texts[1]:
            return False
    elif not other_unit.is_equivalent(unit, u.temperature()):
        return False
    must_convert = None not in units and unit != other_unit
    is_rounded = must_convert or (a.dtype != b.dtype and "f" in a.dtype.kind + b.dtype.kind)

    def agree(x: Array, y: Array) -> bool:
        y = other_unit.to(unit, y, u.temperature()) if must_convert else y
        if is_rounded:  # as near as a float32 can be
            return np.allclose(x, y, rtol=1e-6, atol=0, equal_nan=True)
        return np.array_equal(x, y, equal_nan=True)

    blocks = (slice(start, start + BLOCK_SIZE) for start in range(0, a.size, BLOCK_SIZE))
    return all(agree(a.flat[block], b.flat[block]) for block in blocks)


def units_text(attrs: Attributes, unit: Any) -> str:
    """Return the text of ``UNITS``, or else of ``unit``. 'none', 'n/a' and the like give ''."""
    text = " ".join(attrs.text("UNITS").split()) or str(unit)
    return "" if text.lower() in ("-", "none", "unitless", "dimensionless", "n/a") else text


def unused(name: str, taken: Container[str]) -> str:
    """Return a name that is not taken: this one, with as many underscores at its end as needed."""
    while name in taken:
        name += "_"
    return name
