"""Labels and coordinates that ``LABL_PTR_n`` or ``DEPEND_n`` holds in place of a name."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import Column

from ..._core.arrays.messages import plural, quote
from ..packed_text import fingerprint
from ..table_columns import is_real, with_nan_for_mask
from ..variable_attributes import matches
from .provenance import moved_channels
from .sample_rows import Channels, compared_with

if TYPE_CHECKING:
    from .description import Description


def holds_values(variable: Description, pointer: str) -> bool:
    """Tell whether the user put labels or coordinates themselves into an attribute."""
    value = variable.stated[pointer] if matches(r"(LABL_PTR|DEPEND)_[1-9]\d*", pointer) else None
    is_users = pointer in variable.edited or not variable.snapshots
    return is_users and np.iterable(value) and not isinstance(value, str | bytes)


def constant_from(variable: Description, pointer: str) -> Description:
    """Return the labels or the coordinate that an attribute holds, as a constant.

    A column of scalars, such as ``J[:, 0]``, has dropped such attributes.
    """
    n = int(pointer.rpartition("_")[2])
    if n > len(variable.shape):
        raise ValueError(
            f"{variable.place}: {pointer} holds values, but the column's rows have "
            f"{plural(len(variable.shape), 'dimension')}. After a slice, set the attributes of the "
            "dimensions that are left, and this one to None"
        )
    values = _one_for_each_index(variable, pointer, _as_array(variable, pointer), n)
    are_labels, unit = pointer.startswith("LABL"), getattr(values, "unit", None)
    name = f"{variable.name}_{'labels' if are_labels else 'channels'}"
    if unit is not None and unit != u.one and unit.physical_type != "unknown":
        name = str(unit.physical_type).split("/")[0].replace(" ", "_")
    meta = getattr(getattr(values, "info", None), "meta", None)
    constant = Column(np.asarray(values).astype(str) if are_labels else values, meta=meta)
    return variable.table.added(fingerprint(constant), variable, name, constant)


def _as_array(variable: Description, pointer: str) -> Any:
    """Return what an attribute holds as a 1-D array of text or numbers, or raise `ValueError`."""
    value, place = variable.stated[pointer], f"{variable.place}: {pointer}"
    try:
        has_units = any(isinstance(item, u.Quantity) for item in value)
        values = u.Quantity(value) if has_units else np.asanyarray(value)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{place} must be text, or numbers in one unit: {error}") from None
    if values.dtype.kind == "O" and all(isinstance(item, str) for item in values.flat):
        values = values.astype(str)
    if values.ndim != 1 or values.dtype.kind not in "biufSU":
        raise ValueError(
            f"{place} must be a flat list of text or numbers. Make values that vary in time a "
            "column, and give its name"
        )
    return with_nan_for_mask(values)


def _one_for_each_index(variable: Description, pointer: str, values: Any, n: int) -> Any:
    """Return the ``values`` that belong to dimension n of a column, or raise `ValueError`.

    There are too many after ``vstack``, which repeats them, and for some chosen channels.
    """
    size = variable.shape[n - 1]
    if (found := _without_repeats(values, size)) is not None:
        return found
    for channels in moved_channels(variable), *_compared_with_others(variable, pointer).values():
        if channels and len(channels.shape) == len(channels.old_shape) == 1:
            whole, indices = _without_repeats(values, len(channels.old)), channels.old_indices()
            if whole is not None and indices:
                return whole[indices]
    raise ValueError(
        f"{variable.place}: {pointer} has {plural(len(values), 'value')}, but dimension {n} of the "
        f"column's rows has {size}. Give one for each. After a slice, or a vstack of tables that "
        "differ in it, set the attribute again"
    )


def _without_repeats(values: Any, size: int) -> Any:
    """Return the first ``size`` values if all the rest repeat them, and otherwise None."""
    repeats = len(values) // max(size, 1)
    repeated = np.tile(np.asarray(values[:size]), repeats)
    are_equal = np.array_equal(repeated, np.asarray(values), equal_nan=is_real(values))
    return values[:size] if repeats and are_equal else None


def _compared_with_others(variable: Description, pointer: str) -> dict[Description, Channels]:
    """Return the earlier columns with the same attribute that this was cut or reordered from."""
    found, own = {}, fingerprint(variable.stated[pointer])
    for other in variable.table.columns.values():
        if other is variable or variable.is_constant or not is_real(variable.values):
            break
        is_alike = is_real(other.values) and fingerprint(other.stated[pointer]) == own
        if is_alike and (channels := compared_with(variable.values, other.values)).have_moved():
            found[other] = channels
    return found


def warn_of_copied_values(variable: Description) -> None:
    """Warn if a column such as ``J[:, ::-1]`` has the labels or coordinates of ``J`` unchanged."""
    for pointer in variable.targets():
        others = _compared_with_others(variable, pointer) if holds_values(variable, pointer) else {}
        for other, channels in others.items():
            n = int(pointer.rpartition("_")[2])
            if channels.shape == channels.old_shape and not channels.keep_their_index(n, n):
                variable.warn(
                    f"{variable.place} has the channels of {quote(other.name)} in another order, "
                    f"but the same {pointer}. Set that attribute for its own order."
                )
