"""Values outside ``VALIDMIN`` and ``VALIDMAX``: masked on request, or reported if they may be fill.

Each file is judged by its own limits, before files are joined and their limits are widened.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import did_you_mean, plural, quote, warn_of_data
from ..._metadata.variable_attributes import Attributes
from ..istp.fill_values import with_nan
from ..istp.undeclared_fill import LimitedValues
from .one_file import FileData, VariableData


def check_limits(files: list[FileData], mask_outside_limits: Any) -> None:
    """Mask the columns that the user chose outside their limits, and warn of fill in the others.

    ``mask_outside_limits`` is the reader's argument: True, False, or the names of variables. Times
    and their bin widths are left alone.
    """
    is_list = isinstance(mask_outside_limits, Iterable)
    named = _named_columns(mask_outside_limits, files) if is_list else set()
    unmasked, suspects = set(named), []
    for file in files:
        for name, column in file.columns.items():
            if name in file.widths or not isinstance(column, VariableData):
                continue
            is_chosen = name in named if is_list else mask_outside_limits
            attrs = Attributes(column.meta)
            limited = _limited(column, attrs)
            if is_chosen and (limits := limited.limits()):
                unmasked.discard(name)
                _mask_outside(column, *limits)
            # The limits of support data are often placeholders, so strays prove nothing there.
            elif (number := limited.undeclared_fill(strays_count=attrs.is_data)) is not None:
                suspects.append((file.name, name, str(number)))
    if names := sorted(unmasked):
        reasons = "; ".join(f"{quote(name)} {_why_not_masked(name, files)}" for name in names)
        warn_of_data(
            f"mask_outside_limits masks nothing in {', '.join(map(quote, names))}: {reasons}."
        )
    if suspects:
        _warn_of_fill(suspects)


def _named_columns(names: Iterable[str], files: list[FileData]) -> set[str]:
    """Return the columns of these names, or of this one name, in any letter case."""
    known = {name for file in files for name in file.columns}
    found: set[str] = set()
    for name in [names] if isinstance(names, str) else names:
        alike = {other for other in known if other.lower() == str(name).strip().lower()}
        if not alike:
            kind = _other_than_a_column(name, files)
            raise ValueError(
                f"mask_outside_limits: {quote(name)} {kind}is not among the data columns that were "
                f"read. {'' if kind else did_you_mean(name, known)}".strip()
            )
        found |= {name} & alike or alike
    return found


def _other_than_a_column(name: str, files: list[FileData]) -> str:
    """Return the start of a sentence on what a name is instead of a column, or '' if unknown."""
    for file in files:
        if name == file.axis:
            return "is the time axis, and so "
        if name in file.constants:
            return "is a constant, and so "
        if name in file.left_out:
            return f"{file.left_out[name]}, and so "
    return ""


def _why_not_masked(name: str, files: list[FileData]) -> str:
    """Return the reason that a column cannot be masked, in the first file that has it."""
    file = next(file for file in files if name in file.columns)
    column = file.columns[name]
    if not isinstance(column, VariableData):
        return "is a time, and times are left alone"
    if name in file.widths:
        return "is the time's bin width, and bin widths are left alone"
    if column.values.dtype.kind not in "iuf":
        return "does not hold real numbers"
    attrs = Attributes(column.meta)
    stated = [f"{k} = {quote(attrs[k])}" for k in ("VALIDMIN", "VALIDMAX") if attrs[k] is not None]
    if not stated:
        return "has no VALIDMIN or VALIDMAX"
    return f"has {' and '.join(stated)}, but {_limited(column, attrs).why_no_limits()}"


def _limited(column: VariableData, attrs: Attributes) -> LimitedValues:
    """Return a column's values together with its limits."""
    limits = attrs["VALIDMIN"], attrs["VALIDMAX"]
    return LimitedValues(column.values, column.mask, column.extremes, *limits)


def _mask_outside(column: VariableData, low: Array, high: Array) -> None:
    """Add the values below ``low`` and above ``high`` to a column's mask, in place."""
    outside = (column.values < low) | (column.values > high)
    if outside.any():
        column.mask = outside if column.mask is None else outside | column.mask
        with_nan(column.values, outside)


def _warn_of_fill(suspects: list[tuple[str, str, str]]) -> None:
    """Give the one warning of a read. Each of ``suspects`` is (file, variable, number)."""
    names_by_number: dict[str, dict[str, None]] = defaultdict(dict)
    for _, name, number in suspects:
        names_by_number[number][quote(name)] = None
    found = "; ".join(f"{n} in {', '.join(names)}" for n, names in names_by_number.items())
    files = list(dict.fromkeys(file for file, _, _ in suspects))
    others = f" and {plural(len(files) - 1, 'other file')}" if files[1:] else ""
    warn_of_data(
        f"{files[0]}{others}: some values lie far outside VALIDMIN and VALIDMAX, and are probably "
        f"fill that FILLVAL does not declare: {found}. They are not masked, so they would spoil a "
        "mean. To mask them, read with mask_outside_limits=True, or with a list of these variables."
    )
