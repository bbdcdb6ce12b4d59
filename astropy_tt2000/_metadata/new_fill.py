"""The choice of a fill value, which no real value may equal."""

from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array

ISTP_FILL = -1e31


def free_number(used: Array, old_fill: Any, needed: Any) -> Any:
    """Return a fill value of the type of ``used`` that is not among those numbers, or None.

    The first free one of these is taken:

    1. ``old_fill``, if the type holds it exactly;
    2. ISTP's fill for the type;
    3. only if a fill is ``needed``, any other number.
    """
    number = used.dtype.type
    if used.dtype.kind == "f":
        choices = [ISTP_FILL, np.nan, np.finfo(number).min]
    else:
        limits = np.iinfo(number)
        choices = [limits.min, limits.max] if limits.min else [limits.max]
    choices = choices if needed else choices[:1]
    # A trip through ECSV loses a number's width. 1e-31 is a common slip for the standard fill.
    family = float | np.floating if used.dtype.kind == "f" else int | np.integer
    sound = isinstance(old_fill, family) and not 0 < abs(float(old_fill)) < 1e-29
    if sound and (old := exactly_as(np.ravel(old_fill), used.dtype)) is not None:
        choices.insert(0, old[0])
    for fill in map(number, choices):
        if not (np.isnan(used) if fill != fill else used == fill).any():
            return fill
    if not needed:
        return None
    taken = np.unique(used)
    gaps = taken[:-1][taken[:-1] + 1 < taken[1:]]
    return number(gaps[0] + 1) if gaps.size else number(0) if taken[0] > 0 else None


def with_free_fill(values: Array, mask: Array, old_fill: Any) -> tuple[Array, Any]:
    """Return values and a fill for the masked ones. Integers that use every number get wider."""
    fill = free_number(values[~mask], old_fill, needed=mask.any())
    if fill is None and mask.any():
        return with_free_fill(values.astype(np.int32), mask, None)
    return values, fill


def exactly_as(array: Array, dtype: np.dtype[Any]) -> Array | None:
    """Return numbers in another dtype, or None if that would change any of them."""
    if dtype.kind == "S" or (array.dtype.kind == "c") != (dtype.kind == "c"):
        return None
    with np.errstate(all="ignore"):
        cast = array.astype(dtype)
    # ECSV gives float32's 0.1 back as the double 0.1.
    forms = [cast, cast.astype(str).astype(np.float64)] if dtype == np.float32 else [cast]
    return cast if any(np.array_equal(form, array, equal_nan=True) for form in forms) else None
