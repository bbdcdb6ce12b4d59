"""Comparing the values and units of variables, and finding a free name for one."""

from collections.abc import Container
from typing import Any

import astropy.units as u
import numpy as np

from .._core.arrays.block_loop import BLOCK_SIZE, Array
from .variable_attributes import Attributes


def same_values(one: Any, other: Any) -> bool:
    """Tell whether two variables hold the same values.

    - Text is compared without blanks around it.
    - Numbers are converted to one unit. If either variable has no Astropy unit, their `units_text`
      must be equal, or one must be blank.
    - If the units differ, or the dtypes differ and one is a float, numbers need agree only to 1e-6,
      about the precision of a float32.
    """
    values, other_values = np.asarray(one), np.asarray(other)
    kinds = {values.dtype.kind, other_values.dtype.kind}
    units: Any = getattr(one, "unit", None), getattr(other, "unit", None)
    unit, other_unit = units
    is_text, other_is_text = values.dtype.kind in "SU", other_values.dtype.kind in "SU"
    if values.shape != other_values.shape or is_text != other_is_text:
        return False
    if is_text:
        return np.array_equal(np.char.strip(values), np.char.strip(other_values))
    are_numbers = kinds <= set("biufc")
    if not are_numbers:
        return np.array_equal(values, other_values)
    if unit is None or other_unit is None:
        texts = units_text(Attributes.of(one), unit), units_text(Attributes.of(other), other_unit)
        if all(texts) and texts[0] != texts[1]:
            return False
    elif not other_unit.is_equivalent(unit, u.temperature()):
        return False
    must_convert = None not in units and unit != other_unit
    is_rounded = must_convert or (values.dtype != other_values.dtype and "f" in kinds)

    def agree(x: Array, y: Array) -> bool:
        y = other_unit.to(unit, y, u.temperature()) if must_convert else y
        if is_rounded:
            return np.allclose(x, y, rtol=1e-6, atol=0, equal_nan=True)
        return np.array_equal(x, y, equal_nan=True)

    blocks = (slice(start, start + BLOCK_SIZE) for start in range(0, values.size, BLOCK_SIZE))
    return all(agree(values.flat[block], other_values.flat[block]) for block in blocks)


def units_text(attrs: Attributes, unit: Any) -> str:
    """Return the text of ``UNITS``, or else of ``unit``. 'none', 'n/a' and the like give ''."""
    text = " ".join(attrs.text("UNITS").split()) or str(unit)
    return "" if text.lower() in ("-", "none", "unitless", "dimensionless", "n/a") else text


def unused(name: str, taken: Container[str]) -> str:
    """Return ``name``, with underscores appended until it is not in ``taken``."""
    while name in taken:
        name += "_"
    return name
