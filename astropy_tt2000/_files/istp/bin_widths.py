"""The variables of a file that hold bin widths, found and read for `StatedBins`."""

from typing import Any

import astropy.units as u
import numpy as np

from ..._clocks import spellings
from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.block_loop import Array, Floats
from ..._core.arrays.messages import quote, warn_of_data
from ..._core.times.daytime import SECOND_NS
from ..._metadata import stated_bins
from ..._metadata.meta_keys import BIN_WIDTHS
from ..._metadata.variable_attributes import Attributes
from ..container.cdf_file import CdfFile, Variable
from ..container.refusals import passing_over_refusals
from ..container.stored_values import Rows
from .fill_values import read_times, read_with_extremes, with_nan
from .time_axes import Axis, read_rows
from .undeclared_fill import LimitedValues

_MOST_STEPS = 2
"""A width suits the steps of its time if it is at most this many steps, which allows for jitter."""


def width_variables(file: CdfFile, axis: Axis) -> list[Variable]:
    """Return the variables that an axis names as its bin widths, where the file has them."""
    names = stated_bins.width_pointers(Attributes(axis.variable.attrs)).values()
    return list(dict.fromkeys(filter(None, map(file.find, names))))


def is_added_zero(width: Variable, axis: Axis) -> bool:
    """Tell whether a bin width is the side of 0 that our writer adds, repeated in every record.

    It is repeated only for pyspedas, which needs both sides to vary by record if one does.
    """
    if width.name in BIN_WIDTHS and width.length == axis.length > 0 and not width.is_text:
        with passing_over_refusals(width.place):
            return not any(width.read(rows)[0].any() for rows in width.slabs())
    return False


def absent_widths(file: CdfFile, axis: Axis) -> list[str]:
    """Return a sentence for each ``DELTA_MINUS_VAR`` or the like whose variable the file lacks."""
    attrs = Attributes(axis.variable.attrs)
    return [
        f"{key} names {quote(name)}, which is not in the file"
        for key, name in stated_bins.width_pointers(attrs).items()
        if file.find(name) is None
    ]


def bin_halves(file: CdfFile, axis: Axis, rows: Rows) -> list[Floats]:
    """Return two arrays: the seconds that each bin reaches before its timestamp, and after it.

    A width that is fill gives NaN. If the variable for one side is not in the file, that side is 0,
    with a warning. An axis with no usable widths is a `ValueError`.
    """
    place = axis.variable.place

    def width_named(name: str) -> stated_bins.Width | None:
        """Return the bin widths in a variable, with their unit, or None if the file lacks it."""
        if (variable := file.find(name)) is None:
            return None
        return stated_bins.Width(_widths_of_rows(variable, axis, rows), width_unit(axis, variable))

    attrs = Attributes(axis.variable.attrs)
    bins = stated_bins.StatedBins(attrs, own_unit(axis.counts), width_named, rows)
    absent = " and ".join(absent_widths(file, axis))
    if bins.errors:
        raise ValueError(f"{place}: {bins.errors[0]}")
    if not bins.has_widths:
        cause = absent or "it has no DELTA_MINUS_VAR or DELTA_PLUS_VAR"
        raise ValueError(
            f"{place}: the bins are unknown, since {cause}. To read the data without bins, use "
            "TimeSeries.read"
        )
    if absent:
        warn_of_data(f"{place}: {absent}. Using a width of 0 on that side of each timestamp.")
    # Round to whole nanoseconds, so that the edges equal those worked out from a TimeSeries.
    return [np.full(len(rows), np.rint(half * SECOND_NS) / SECOND_NS) for half in bins.seconds()]


def width_unit(axis: Axis, width: Variable) -> Any:
    """Return the unit of ``width``, a variable that holds the bin widths of ``axis``.

    A CDF time type decides first, then ``UNITS``, then ``SI_CONVERSION``, then the unit of the
    axis. A ``UNITS`` that is not a unit of time is returned as text.
    """
    if width.kind:
        return own_unit(width)
    return stated_bins.width_unit(Attributes(width.attrs), own_unit(axis.counts))


def own_unit(variable: Variable) -> Any:
    """Return the unit of a time variable's numbers.

    - A CDF time type has its own unit, such as ms for EPOCH.
    - Otherwise it is ``UNITS``, which is returned as text if it is not a unit of time.
    """
    if variable.kind:  # It has a CDF time type.
        return TimeAttributes.for_type(variable.kind.name).units
    return spellings.units(variable.attr("UNITS"))


def read_widths(axis: Axis, width: Variable, rows: Rows) -> tuple[Array, Array | None]:
    """Return these records of a variable that holds the bin widths of ``axis``, and their mask.

    Unlike in data, undeclared fill is masked too, since it would spoil the means of every column.
    All the file's widths are judged together, so the choice of rows makes no difference.
    """
    wanted = _with_limits(width, rows)
    if not (limits := wanted.limits_far_exceeded()):
        return wanted.values, wanted.mask
    whole = _with_limits(width, range(width.about.records))
    if whole.undeclared_fill(strays_count=True) is None:
        return wanted.values, wanted.mask
    is_far, _ = whole.far_outside(*limits)
    is_fill = np.isin(wanted.values, whole.values[is_far])
    if not is_fill.any() or _fit_between_timestamps(axis, width, whole.values, is_far):
        return wanted.values, wanted.mask
    return wanted.values, is_fill if wanted.mask is None else is_fill | wanted.mask


def _with_limits(width: Variable, rows: Rows) -> LimitedValues:
    """Read these records of a variable, and its limits."""
    values, mask, extremes = read_with_extremes(width, rows)
    limits = width.attr("VALIDMIN"), width.attr("VALIDMAX")
    return LimitedValues(with_nan(values, mask), mask, extremes, *limits)


def _fit_between_timestamps(axis: Axis, width: Variable, values: Array, is_far: Array) -> bool:
    """Tell whether most widths that are far outside their limits suit the steps of the time.

    Then it is the limits that are wrong, since a true width repeats just as fill does. ``values``
    are all the records of ``width``, and ``is_far`` marks those to judge.
    """
    units = width_unit(axis, width), own_unit(axis.counts) or u.s  # THEMIS states no unit.
    times, missing = read_rows(axis.counts, axis, range(axis.length), read_times)
    are_comparable = all(map(stated_bins.is_unit_of_time, units)) and not axis.counts.is_text
    if not are_comparable or times.size != values.size:
        return False
    times = times.real + times.imag * 1e-12  # EPOCH16 has seconds and picoseconds.
    steps = np.abs(np.diff(with_nan(times, missing).ravel(), prepend=np.nan, append=np.nan))
    to_nearest = np.fmin(steps[:-1], steps[1:])[is_far.ravel()]
    widths = stated_bins.converted(values[is_far], *units)
    return bool(np.mean((widths >= 0) & (widths <= _MOST_STEPS * to_nearest)) > 0.5)


def _widths_of_rows(variable: Variable, axis: Axis, rows: Rows) -> Array:
    """Read a variable of bin widths, and return one for each of these rows, with NaN for fill.

    The variable may have a record for each row (or fewer, if it is sparse), one width for all rows,
    or all widths in one record. Anything else is a `ValueError`.
    """
    records = int(variable.is_written) if variable.length is None else variable.length
    size = records * int(np.prod(variable.shape))
    ends_early = variable.is_sparse and size == records and records < axis.length
    numeric = not variable.is_text and variable.cdf_type != "CDF_EPOCH16"
    if not (numeric and (ends_early or size in (1, axis.length))):
        raise ValueError(
            f"{axis.variable.place}: the bin width {quote(variable.name)} has {size:,} "
            f"{variable.cdf_type} values for {axis.length:,} times. It needs one number for each "
            "time, or one for all"
        )
    if ends_early or variable.length == axis.length == size:
        values, mask = read_widths(axis, variable, rows)
        index: Any = slice(None)
    else:
        values, mask = read_widths(axis, variable, range(records))
        index = np.asarray(rows, np.int64) if size > 1 else np.zeros(len(rows), np.int64)
    widths = values if mask is None else np.where(mask, np.nan, values)
    return widths.ravel()[index]
