"""Warnings about values that a new file would hold, and that would mislead its reader."""

from collections.abc import Iterable, Mapping

import numpy as np
from astropy.time import Time

from ..._core.arrays.messages import plural, quote
from ..._core.times.cdf_types import TT2000, CdfType
from ..._metadata.dependence import WIDTHS
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.meta_keys import RESAMPLED_FROM
from ..._metadata.table_columns import is_real, missing_in, plain_rows
from ..._metadata.variable_attributes import Attributes
from ..._routines.text_and_fields import breakdown
from ..istp.undeclared_fill import LimitedValues


def warn_of_leap_seconds(time: Description, kind: CdfType) -> None:
    """Warn if rows in a leap second are written as EPOCH or EPOCH16, which have none."""
    if kind is TT2000 or not isinstance(time.values, Time):
        return
    # A Julian day starts at noon. In any scale, UTC's midnight is within minutes of half a day.
    near_midnight = time.values[np.abs(np.asarray(time.values.jd2)) > 0.49]
    if count := int((np.ma.filled(breakdown(near_midnight).second, 0) >= 60).sum()):
        time.warn(
            f"{quote(time.name)} has {plural(count, 'time')} in a leap second, "
            f"which {kind.cdf_name} cannot hold. Such a time moves into the next day, so times "
            "may repeat or step back. To keep it, write with time_type='tt2000'."
        )


def warn_of_old_limits(variables: Iterable[Description]) -> None:
    """Give one warning for the columns that lie mostly outside their inherited limits."""
    found = [variable for variable in variables if _is_mostly_outside_limits(variable)]
    if found:
        first = found[0]
        limits = (f"{key} = {quote(first.attrs[key])}" for key in ("VALIDMIN", "VALIDMAX"))
        first.warn(
            f"Most values of {', '.join(quote(one.name) for one in found)} lie "
            f"outside the limits that came from the file ({' and '.join(limits)} for "
            f"{quote(first.name)}), so a reader that applies them would mask those values. Set "
            "VALIDMIN and VALIDMAX in the column's info.meta to true limits, or to None.",
            *found,
        )


def _is_mostly_outside_limits(variable: Description) -> bool:
    """Tell whether over half of a changed column's values are outside an inherited limit.

    If the values are as they were read, the limits are the file's own fault, and are passed on.
    """
    if variable.is_constant or not variable.snapshots or not is_real(variable.values):
        return False
    stated = [None if k in variable.edited else variable.attrs[k] for k in ("VALIDMIN", "VALIDMAX")]
    step = len(variable.values) * variable.size // 10**4 | 1  # A sample is enough.
    rows = plain_rows(variable.values, slice(None, None, step))
    values, missing = np.asarray(rows), missing_in(rows)
    if not (limits := LimitedValues(values, missing, (np.nan, np.nan), *stated).limits()):
        return False
    outside = ((values < limits[0]) | (values > limits[1])) & ~missing
    if 2 * outside.sum() <= (~missing).sum():
        return False
    is_derived = RESAMPLED_FROM in variable.table.time.stated.meta  # Its sample rows are new.
    return is_derived or not (variable.channels and variable.channels.are_as_read())


def warn_of_unlinked_errors(table: TableDescription, written: Mapping[str, Attributes]) -> None:
    """Warn of each column of error bars that the file being written will not link to its data.

    ``written`` has the attributes that go into the file, by variable. A ``DELTA_PLUS_VAR`` or
    ``DELTA_MINUS_VAR`` is missing from them if the error column was renamed, or has another unit
    than the data.
    """
    named = {attrs.text(pointer) for attrs in written.values() for pointer in WIDTHS}
    for column, owners in table.error_bars.items():
        if column.name.strip() not in named:
            errors, data = quote(column.name), quote(owners[0].name)
            column.warn(
                f"The file will not say that {errors} holds the error bars of {data}, so "
                "resampling the file's data would average the errors like ordinary values. "
                "To keep the link, give both columns the same unit, and set "
                f"DELTA_PLUS_VAR and DELTA_MINUS_VAR of {data} to {errors}. "
                "If they are not its error bars, set those attributes to None."
            )
