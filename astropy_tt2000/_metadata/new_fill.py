"""The choice of a fill value, which no real value may equal."""

from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array

ISTP_FILL = -1e31


def free_number(used: Array, old_fill: Any, needed: Any) -> Any:
    """Return a fill value that has the dtype of the data ``used``, and equals none of them.

    The first of these that is not in the data is taken:

    1. ``old_fill``, the variable's former ``FILLVAL``, if the dtype holds it exactly;
    2. ISTP's standard fill for the dtype;
    3. any other number, but only if ``needed`` is true, which means that some values are masked.

    The result is None if there is no such number.
    """
    number = used.dtype.type
    if used.dtype.kind == "f":
        choices = [ISTP_FILL, np.nan, np.finfo(number).min]
    else:
        limits = np.iinfo(number)
        choices = [limits.min, limits.max] if limits.min else [limits.max]
    choices = choices if needed else choices[:1]
    # Python's own numbers count too, since ECSV turns NumPy's scalars into those.
    family = (float | np.floating) if used.dtype.kind == "f" else (int | np.integer)
    # A tiny fill is not reused: 1e-31 is a common typing error for -1e31.
    is_reusable = isinstance(old_fill, family) and not 0 < abs(float(old_fill)) < 1e-29
    if is_reusable and (old := exactly_as(np.ravel(old_fill), used.dtype)) is not None:
        choices.insert(0, old[0])
    for fill in map(number, choices):
        is_nan = fill != fill
        equals_fill = np.isnan(used) if is_nan else used == fill
        if not equals_fill.any():
            return fill
    if not needed:
        return None
    taken = np.unique(used)
    before_gaps = taken[:-1][taken[:-1] + 1 < taken[1:]]
    if before_gaps.size:
        return number(before_gaps[0] + 1)
    return number(0) if taken[0] > 0 else None


def with_free_fill(values: Array, mask: Array, old_fill: Any) -> tuple[Array, Any]:
    """Return ``values``, and a fill value that equals none of the unmasked ones.

    ``old_fill`` is preferred (see `free_number`). If values are masked and the others use every
    number of a small integer type, they are returned as int32 to make room for a fill. If nothing
    is masked, the fill may be None.
    """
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
