"""The times and bins that the argument ``to`` stands for, and how the result states them."""

import math
import re
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import duration, quote, warn, warn_of_data
from ..._core.times.daytime import SECOND_NS
from ..._metadata.dependence import SIDES
from ..._metadata.describing.description import TableDescription
from ..._metadata.meta_keys import BIN_SIZE, BIN_WIDTHS
from ..._metadata.stated_bins import bin_location, may_be_off_centre, resampled_widths
from ..._metadata.table_columns import as_time
from ..._metadata.table_variables import unused
from ..._metadata.variable_attributes import Attributes
from ..bin_edges import MAX_BINS, Bins, bins_around, clock_bins
from ..elapsed_ns import NO_TIME, TaiOrigin, apart, duration_ns, is_duration
from ..ordered_rows import OrderedRows
from ..table_bins import TableBins
from .doubtful_times import check_for_strays

_MOST_GIB, _MOST_ROWS_PER_ROW = 2, 100
"""A cadence is refused if it needs more memory, and makes more rows for each row of its source."""


class NewAxis(NamedTuple):
    """The time axis of a result. All but ``time`` are in elapsed nanoseconds."""

    time: Time
    """The timestamps. Their ``meta`` is yet to be set."""
    centres: Ints
    """Where values are wanted: the centres of stated bins, or else the timestamps."""
    bins: Bins | None = None
    """The bins to average in. None unless the method is "mean"."""
    widths: tuple[Array, ...] = ()
    """Two arrays: how far the bins reach before, and after, the timestamps. Each has a value for
    every row, or is 0-d if all rows agree. NaN is unknown. The tuple is empty for instants."""
    cadence: int = 0
    """The step of instants that were asked for as a cadence, and else 0."""

    def state_bins(self, taken: list[str]) -> tuple[dict[str, Any], dict[str, u.Quantity]]:
        """Return the attributes and the extra columns that record the bin widths in the result.

        The attributes are for the time column. A constant width goes into ``DELTA_MINUS`` or
        ``DELTA_PLUS``, in seconds. A width that varies becomes a column, named by
        ``DELTA_MINUS_VAR`` or ``DELTA_PLUS_VAR``. ``taken`` has the column names that are already
        in use.
        """
        attrs: dict[str, Any] = {}
        constant, columns = {}, {}
        for side, name, ns in zip(SIDES, BIN_WIDTHS, self.widths, strict=False):
            if ns.ndim:
                attrs[f"{side}_VAR"] = name = unused(name, taken)
                columns[name] = ns / SECOND_NS * u.s
                columns[name].info.meta = {"VAR_TYPE": "support_data"}
            else:
                constant[side] = int(ns) / SECOND_NS
        if self.widths:
            # Rows with no time get a width of 0, so that they do not affect BIN_LOCATION.
            has_time = self.centres != NO_TIME if columns else True
            before, after = (ns * has_time for ns in self.widths)
            if (location := bin_location(before.astype(float), after.astype(float))) is not None:
                attrs["BIN_LOCATION"] = location
        return attrs | resampled_widths(constant), columns


def new_axis(to: Any, sources: list[OrderedRows], averaging: bool, row_bytes: int) -> NewAxis:
    """Return the new time axis for the argument ``to`` of `resample`.

    ``to`` is a cadence, the description of a table, or an array of times. ``sources`` are the data
    to be resampled, which share an origin. The axis has ``bins`` only if ``averaging``.
    ``row_bytes`` is the memory that each new row needs.
    """
    origin = sources[0].origin
    if is_duration(to):
        axis = _centres_of(_bins_of_cadence(to, sources, row_bytes), origin)
        return (
            axis if averaging else NewAxis(axis.time, axis.centres, cadence=duration_ns(to, "to"))
        )
    if to is None or _is_small_number(to):
        raise TypeError(f"to = {quote(to)}: give times, or a cadence with a unit, as in 60 * u.s")
    if not isinstance(to, TableDescription):
        axis = _axis_of_times(to, origin, averaging)
    elif isinstance(to.table, BinnedTimeSeries):
        starts = origin.counts(to.table.time_bin_start, f"{to.argument}.time_bin_start")
        axis = _centres_of(TableBins(to).edges(starts), origin)
    else:
        axis = _axis_of_table(to, origin, averaging)
    return axis if averaging else axis._replace(bins=None)


def _bins_of_cadence(to: Any, sources: list[OrderedRows], row_bytes: int) -> Bins:
    """Return bins of the duration ``to`` that cover the rows, aligned with the UTC clock."""
    if not (cadence := duration_ns(to, "to")):
        raise ValueError(f"to = {quote(to)}: a cadence must be at least 1 ns")
    for rows in sources:
        check_for_strays(rows, cadence)
    ends = np.concatenate([rows.span() for rows in sources])
    ends = np.sort(ends)[[0, -1]] if ends.size else ends
    count = int(apart(ends[:1], ends[1:]).sum()) // cadence + 1
    _refuse_huge_result(sum(map(len, sources)), cadence, count, row_bytes)
    bins = clock_bins(ends, cadence, sources[0].origin)
    if re.search(r"(?i)[\d. ](a|yrs?|years?) *$", str(to)):
        warn(
            f"to = {quote(to)}: a year of cadence is 365.25 days, so the bins are not the "
            "calendar's years or months. For those, take edges = to_time(np.arange('2019', '2022', "
            "dtype='datetime64[Y]')) with your own years, or with [M] for months, and pass "
            "BinnedTimeSeries(time_bin_start=edges[:-1], time_bin_end=edges[1:]). See 'Calendar "
            "months and years' in the manual. To keep bins of one length, give the cadence in days."
        )
    return bins


def _refuse_huge_result(rows: int, cadence: int, count: int, row_bytes: int) -> None:
    """Raise `ValueError` if ``count`` new rows need too much memory, and far outnumber ``rows``.

    ``cadence`` is in nanoseconds. Counts beyond ``MAX_BINS`` are left to `clock_bins`.
    """
    gib = math.ceil(10 * count * row_bytes / 2**30) / 10  # Rounded up, it never equals the limit.
    if gib > _MOST_GIB and _MOST_ROWS_PER_ROW * rows < count <= MAX_BINS:
        raise ValueError(
            f"a cadence of {duration(cadence)} would make about {count:,} rows from {rows:,}, "
            f"which may need {gib:,.1f} GiB of memory. The limit is {_MOST_GIB} GiB for a "
            f"result with over {_MOST_ROWS_PER_ROW} times the rows of its source. Choose a longer "
            "cadence, or give the times that you need as 'to'"
        )


def _centres_of(bins: Bins, origin: TaiOrigin) -> NewAxis:
    """Return an axis whose timestamps are the centres of these bins."""
    centres = bins.centres()
    return NewAxis(origin.time(centres), centres, bins, widths_of(centres, bins))


def _axis_of_table(table: TableDescription, origin: TaiOrigin, averaging: bool) -> NewAxis:
    """Return the new axis when ``to`` is a table: its timestamps, and its bins if it states any.

    Nanoseconds are counted from ``origin``. ``averaging`` means that the method is "mean".
    """
    own = TableBins(table)
    time, stamps = _copy_of(table.times, origin, averaging)
    own.warn_if_unusable(needs_edges=averaging)
    if not own.are_stated:
        return _instants(time, stamps, averaging)
    bins = own.edges(stamps, widen_empty=averaging)
    if averaging:
        _refuse_one_instant(bins)
    widths = widths_of(stamps, bins)
    if not averaging and (is_missing := own.missing_widths()).any():  # No guess was used.
        widths = tuple(np.where(is_missing, np.nan, ns) for ns in widths)
    return NewAxis(time, bins.centres(), bins, widths)


def _axis_of_times(times: Any, origin: TaiOrigin, averaging: bool) -> NewAxis:
    """Return the new axis when ``to`` is only times, with no table to give them bin widths.

    Nanoseconds are counted from ``origin``. ``averaging`` means that the method is "mean".
    """
    time, stamps = _copy_of(times, origin, averaging)
    if isinstance(times, Time) and _may_miss_centres(times):
        warn_of_data(
            "The argument 'to' holds bare times (a Time without its table), so they are taken as "
            "instants. But their attributes suggest that they are not the centres of their bins, "
            "so the result may be shifted in time. Give their whole table as 'to', to use its bins."
        )
    return _instants(time, stamps, averaging)


def _may_miss_centres(time: Time) -> bool:
    """Tell from its attributes whether a ``Time`` may mark the starts or ends of bins."""
    attrs = Attributes.of(time)
    if attrs.text("DELTA_PLUS_VAR") == BIN_SIZE:
        # In a BinnedTimeSeries, time_bin_center inherits this attribute from time_bin_start.
        # Of the two, only time_bin_start is a column of the table.
        return time.info.parent_table is not None
    return may_be_off_centre(attrs)


def _instants(time: Time, stamps: Ints, averaging: bool) -> NewAxis:
    """Return the new axis for target times that have no bin widths of their own.

    ``time`` and ``stamps`` are the same times, as a ``Time`` and as elapsed nanoseconds. When
    ``averaging``, make bins with edges halfway between neighbouring times.
    """
    if not averaging:
        return NewAxis(time, stamps)
    bins = bins_around(stamps)
    _refuse_one_instant(bins)
    return NewAxis(time, stamps, bins, widths_of(stamps, bins))


def _refuse_one_instant(bins: Bins) -> None:
    """Raise an error if no bin has a width, as happens when ``to`` is a single time."""
    if (bins.starts != NO_TIME).any() and (bins.starts == bins.stops).all():
        raise ValueError(
            "method='mean' needs time bins, but one time alone has no width. For the argument "
            "'to', give at least two different times, a cadence, or a BinnedTimeSeries"
        )


def widths_of(stamps: Ints, bins: Bins) -> tuple[Array, ...]:
    """Return two arrays: the nanoseconds that the bins reach before, and after, their timestamps.

    An array is 0-d if its value is the same in every row that has a time. If no row has a time, the
    tuple is empty.
    """
    has_time = stamps != NO_TIME
    if not has_time.any():
        return ()

    def one_or_all(ns: Array) -> Array:
        first = ns[has_time.argmax()]
        return np.array(first) if (ns == first).all(where=has_time) else ns

    return one_or_all(apart(bins.starts, stamps)), one_or_all(apart(stamps, bins.stops))


def _copy_of(times: Any, origin: TaiOrigin, averaging: bool) -> tuple[Time, Ints]:
    """Return the target times twice: as a new 1-D ``Time``, and as nanoseconds from ``origin``.

    A time over 292 years from the origin raises a ValueError when ``averaging``. Otherwise its
    nanoseconds are ``NO_TIME``.
    """
    time = as_time(times)
    if time.ndim > 1:
        raise ValueError(
            f"the argument to has the shape {time.shape}, but the new times must be 1-D. "
            "Flatten them first"
        )
    time = time.flatten()  # a copy
    time.info.description, time.info.indices = None, []
    # A time that far away is outside the data, so interpolation can skip it. A mean cannot, since
    # the bin around that time may reach into the data.
    return time, origin.counts(time, "to", skip_far=not averaging)


def _is_small_number(to: Any) -> bool:
    """Tell whether ``to`` is one plain number between -1e8 and 1e8.

    Such a number, like 60, is more likely a cadence that lacks its unit than a raw CDF time.
    """
    is_number = isinstance(to, int | float | np.integer | np.floating | np.ndarray)
    return (
        is_number and np.ndim(to) == 0 and np.asarray(to).dtype.kind in "biuf" and -1e8 < to < 1e8
    )
