"""Counts of any unit of time, held in any kind of number, to days and picoseconds."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import astropy.units as u
import numpy as np

from ..arrays.block_loop import Array, Ints, blockwise, refuse
from ..arrays.python_objects import wrong_element
from ..arrays.unwrapping import unit_of
from ..text.date_patterns import MAX_LENGTH
from .daytime import DAY_PS, split

_MAX_DAYS = 10**9


def unit_in_ps(unit: u.UnitBase) -> Fraction:
    """Return the length of a unit of time, without the rounding in Astropy's factor."""
    return Fraction(f"{unit.to(u.s):.15g}") * 10**12


def unit_ps_of(values: Any, name: str, default_ps: int) -> Fraction | int:
    """Return the length of the unit that values carry, or the default if they have none."""
    if (unit := unit_of(values)) is None:
        return default_ps
    if not unit.is_equivalent(u.s):
        raise u.UnitConversionError(f"{name} is in '{unit}', which is not a unit of time")
    return unit_in_ps(unit)


def are_floats(data: Array) -> Array:
    """Tell which elements are floats: in one answer for all, unless they are objects."""
    if data.dtype != object:
        return np.asarray(data.dtype.kind == "f")
    floats = [isinstance(item, float | np.floating) for item in data.flat]
    return np.array(floats, bool).reshape(data.shape)


def as_numbers(data: Array, mask: Array | None, name: str) -> Array:
    """Return integers and floats as they are, and anything else as an array of `Decimal`."""
    if data.dtype.kind in "iuf":
        return data
    if data.dtype.kind not in "OSU":
        if data.size:
            raise wrong_element(data, 0, name, "not a real number")
        return np.zeros(data.shape)

    def to_decimals(block: Array, masked: Array) -> Array:
        numbers = [0 if m else _decimal(item) for item, m in zip(block, masked, strict=True)]
        refuse(np.array([number is None for number in numbers]), "not a number")
        return np.array(numbers, object)

    masked = np.asarray(False) if mask is None else mask
    return blockwise(to_decimals, [data, masked], [object], name=name)[0]


def sum_of(terms: Iterable[tuple[Array, Fraction | int]], out_of_range: str) -> tuple[Ints, Ints]:
    """Add up blocks from `as_numbers`, each with its unit, into days and picoseconds."""
    day, ps = np.sum([_to_days(*term, out_of_range) for term in terms], axis=0)
    carry, ps = split(ps, DAY_PS)
    return day + carry, ps


def _to_days(counts: Array, unit_ps: Fraction | int, out_of_range: str) -> tuple[Ints, Ints]:
    """Split a block from `as_numbers` into whole days and picoseconds, exactly for integers."""
    with np.errstate(over="ignore"):
        size = np.abs(counts.astype(np.float64))
    refuse(~(size < _MAX_DAYS * float(DAY_PS / unit_ps)), out_of_range)
    if counts.dtype.kind == "O" or unit_ps % 1 or DAY_PS % unit_ps:
        # A tiny Decimal has a huge denominator, so skip what cannot reach a picosecond.
        exact = [_fraction(c) if s > 1e-40 else 0 for c, s in zip(counts, size, strict=True)]
        day, ps = np.array([divmod(round(c * unit_ps), DAY_PS) for c in exact], np.int64).T
        return day, ps

    unit, per_day = int(unit_ps), int(DAY_PS // unit_ps)
    if counts.dtype.kind != "f":
        day, rest = np.divmod(counts.astype(f"{counts.dtype.kind}8"), per_day)
        return day.astype(np.int64), rest.astype(np.int64) * unit
    counts = counts.astype(np.promote_types(counts.dtype, np.float64))
    rest = np.fmod(counts, float(per_day))  # exact, unlike % on a negative number
    whole = rest.astype(np.int64)
    carry, ps = split(whole * unit + np.rint((rest - whole) * unit).astype(np.int64), DAY_PS)
    return np.rint((counts - rest) / per_day).astype(np.int64) + carry, ps


def _decimal(item: Any) -> Decimal | None:
    if isinstance(item, np.generic):
        item = item.item()
    if isinstance(item, bytes):
        item = item.decode(errors="replace")
    if not isinstance(item, int | float | str | Decimal):
        return None
    try:
        number = Decimal(item if not isinstance(item, str) or len(item) <= MAX_LENGTH else "")
    except InvalidOperation:
        return None
    return None if number.is_snan() else number


def _fraction(number: Any) -> Fraction:
    if isinstance(number, np.integer):
        return Fraction(int(number))
    return Fraction(*number.as_integer_ratio())
