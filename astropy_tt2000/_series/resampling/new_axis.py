"""The times and bins that the argument ``to`` stands for, and how the result states them."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import quote, warn
from ..._core.times.daytime import SECOND_NS
from ..._metadata.dependence import SIDES
from ..._metadata.meta_keys import BIN_SIZE, BIN_WIDTHS
from ..._metadata.stated_bins import bin_location, may_be_off_centre, resampled_widths
from ..._metadata.table_variables import unused
from ..._metadata.variable_attributes import Attributes
from ..bin_edges import Bins, bins_around, clock_bins
from ..elapsed_ns import NO_TIME, TaiOrigin, apart, duration_ns, is_duration
from ..ordered_rows import OrderedRows
from ..table_bins import TableBins
from ..table_columns import as_time, time_axis
from .doubtful_results import check_for_strays


class NewAxis(NamedTuple):
    """The time axis of a result. All but ``time`` are in elapsed nanoseconds."""

    time: Time
    """The timestamps. Their ``meta`` is yet to be set."""
    centres: Ints
    """Where values are wanted: the centres of stated bins, or else the timestamps."""
    bins: Bins | None = None
    """The bins of a mean. Other methods have none."""
    widths: tuple[Array, ...] = ()
    """How far the bins reach before and after the timestamps: in each row, or one for all.
    Empty if the rows are instants."""

    def state_bins(self, taken: list[str]) -> tuple[dict[str, Any], dict[str, u.Quantity]]:
        """Return the time's attributes for its bins, and a column for each width that varies."""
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
            has_time = self.centres != NO_TIME if columns else True
            before, after = (ns * has_time for ns in self.widths)
            if (location := bin_location(before.astype(float), after.astype(float))) is not None:
                attrs["BIN_LOCATION"] = location
        return attrs | resampled_widths(constant), columns


def new_axis(to: Any, rows: OrderedRows, averaging: bool) -> NewAxis:
    """Return the axis of a cadence, a table or bare times. With ``averaging``, it has bins."""
    if is_duration(to):
        axis = _centres_of(_bins_of_cadence(to, rows), rows.origin)
        return axis if averaging else NewAxis(axis.time, axis.centres)
    if to is None or _is_small_number(to):
        raise TypeError(f"to = {quote(to)}: give times, or a cadence with a unit, as in 60 * u.s")
    if isinstance(to, BinnedTimeSeries):
        starts = rows.origin.counts(to.time_bin_start, "to.time_bin_start")
        axis = _centres_of(TableBins(to, "to").edges(starts), rows.origin)
    elif isinstance(to, Table):
        axis = _axis_of_table(to, rows.origin, averaging)
    else:
        axis = _axis_of_times(to, rows.origin, averaging)
    return axis if averaging else axis._replace(bins=None)


def _bins_of_cadence(to: Any, rows: OrderedRows) -> Bins:
    """Return the bins on the UTC clock that cover the rows."""
    if not (cadence := duration_ns(to, "to")):
        raise ValueError(f"to = {quote(to)}: a cadence must be at least 1 ns")
    check_for_strays(rows, cadence)
    ends = rows.centres(np.array([0, -1] if len(rows) else [], np.int64))
    return clock_bins(ends, cadence, rows.origin)


def _centres_of(bins: Bins, origin: TaiOrigin) -> NewAxis:
    """Return an axis whose timestamps are the centres of these bins."""
    centres = bins.centres()
    return NewAxis(origin.time(centres), centres, bins, _widths(centres, bins))


def _axis_of_table(table: Table, origin: TaiOrigin, averaging: bool) -> NewAxis:
    """Return an axis with the timestamps and the bins of a table."""
    own = TableBins(table, "to")
    time, stamps = _copy_of(time_axis(table, "to")[1], origin, averaging)
    own.warn_if_unusable(needs_edges=averaging)
    if not own.are_stated:
        return _instants(time, stamps, averaging)
    bins = own.edges(stamps, widen_empty=averaging)
    if averaging:
        _refuse_one_instant(bins)
    return NewAxis(time, bins.centres(), bins, _widths(stamps, bins))


def _axis_of_times(times: Any, origin: TaiOrigin, averaging: bool) -> NewAxis:
    """Return the axis of bare times, which are instants."""
    time, stamps = _copy_of(times, origin, averaging)
    if isinstance(times, Time) and _may_miss_centres(times):
        warn(
            "The bare times in 'to' are taken as instants, but their attributes suggest that they "
            "are not the centres of their bins. Give their whole table as 'to', to use its bins."
        )
    return _instants(time, stamps, averaging)


def _may_miss_centres(time: Time) -> bool:
    """Tell whether bare times may be the starts or ends of bins, and not their centres."""
    attrs = Attributes.of(time)
    if attrs.text("DELTA_PLUS_VAR") == BIN_SIZE:  # time_bin_center inherits this from the starts.
        return time.info.parent_table is not None
    return may_be_off_centre(attrs)


def _instants(time: Time, stamps: Ints, averaging: bool) -> NewAxis:
    """Return an axis that states no bins. Those of a mean meet halfway between its times."""
    if not averaging:
        return NewAxis(time, stamps)
    bins = bins_around(stamps)
    _refuse_one_instant(bins)
    return NewAxis(time, stamps, bins, _widths(stamps, bins))


def _refuse_one_instant(bins: Bins) -> None:
    """Raise an error if no bin has a width, as happens when ``to`` is a single time."""
    if (bins.starts != NO_TIME).any() and (bins.starts == bins.stops).all():
        raise ValueError(
            "a mean needs bins, and one time alone has no width: "
            "make 'to' several times, a cadence or a BinnedTimeSeries"
        )


def _widths(stamps: Ints, bins: Bins) -> tuple[Array, ...]:
    """Return how far bins reach before and after timestamps, as one number where all agree."""
    has_time = stamps != NO_TIME
    if not has_time.any():
        return ()

    def one_or_all(ns: Array) -> Array:
        first = ns[has_time.argmax()]
        return np.array(first) if (ns == first).all(where=has_time) else ns

    return one_or_all(apart(bins.starts, stamps)), one_or_all(apart(stamps, bins.stops))


def _copy_of(times: Any, origin: TaiOrigin, averaging: bool) -> tuple[Time, Ints]:
    """Return times of any kind as a new ``Time``, and as nanoseconds from the origin."""
    time = as_time(times)
    if time.ndim > 1:
        raise ValueError(f"to has the shape {time.shape}, and a time axis has one dimension")
    time = time.flatten()  # a copy
    time.info.description, time.info.indices = None, []
    # A far time is outside the data, but the bin around it need not be.
    return time, origin.counts(time, "to", skip_far=not averaging)


def _is_small_number(to: Any) -> bool:
    """Tell a number such as 60, which is more likely a cadence without a unit than a raw time."""
    is_number = isinstance(to, int | float | np.integer | np.floating | np.ndarray)
    return (
        is_number and np.ndim(to) == 0 and np.asarray(to).dtype.kind in "biuf" and -1e8 < to < 1e8
    )
