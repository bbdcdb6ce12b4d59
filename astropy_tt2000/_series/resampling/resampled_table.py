"""The steps of `resample`: describe the table, plan each column, do the work, build the result."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple, Self

from astropy.table import Table
from astropy.timeseries import TimeSeries

from ..._core.arrays.messages import quote
from ..._metadata.describing.description import TableDescription
from ..elapsed_ns import duration_ns
from ..ordered_rows import OrderedRows
from .arithmetic.array_sampler import Sampler, Targets
from .column_resampler import ColumnResampler
from .column_rules import ColumnPlan, rules_asked_for
from .doubtful_rules import plans_to_compare, warn_of_doubts
from .doubtful_times import warn_if_rows_are_skipped, warn_if_times_repeat, warn_of_unstated_bins
from .new_axis import NewAxis, new_axis
from .new_table import table_of
from .rule_choice import column_plans

_METHODS = ("linear", "nearest", "mean")


class Options(NamedTuple):
    """The keyword arguments of `resample` that apply to all columns."""

    method: str
    is_default_method: bool
    max_gap_ns: int | None
    masked: bool
    min_count: int

    @classmethod
    def checked(cls, method: str | None, max_gap: Any, masked: bool, min_count: Any) -> Self:
        if method is not None and method not in _METHODS:
            raise ValueError(f"method must be one of {', '.join(_METHODS)}, not {quote(method)}")
        max_gap_ns = None if max_gap is None else duration_ns(max_gap, "max_gap")
        if min_count is not None:
            if isinstance(min_count, bool) or not isinstance(min_count, Integral) or min_count < 0:
                raise ValueError(f"min_count = {quote(min_count)} must be a whole number of values")
            if method != "mean":
                raise ValueError(
                    "min_count counts the values in each bin, so it needs method='mean'"
                )
        return cls(method or "linear", method is None, max_gap_ns, masked, int(min_count or 1))


def resampled(
    series: Table, to: Any, rules: Mapping[str, str] | None, options: Options
) -> TimeSeries:
    """Do the work of `resample`, which documents the arguments and the result."""
    source = TableDescription(series, "series")
    rows = OrderedRows(source)
    asked = rules_asked_for(rules, source.columns, options.method)
    columns = {n: c for n, c in source.columns.items() if c in rows.other_columns or n in asked}
    plans = column_plans(columns, asked, options.method)
    if isinstance(to, Table):
        to = source if to is series else TableDescription(to, "to")
    axis = axis_for(to, [rows], plans, options)
    return table_of(source, axis, plans, new_columns(rows, plans, axis, options))


def axis_for(
    to: Any, sources: list[OrderedRows], plans: list[ColumnPlan], options: Options
) -> NewAxis:
    """Return the new time axis, and warn of all that is doubtful about it and the old times."""
    tables = [rows.table for rows in sources if rows.table is not to]
    for rows in sources:
        if rows.table is not to:  # Otherwise `new_axis` gives the same warning.
            rows.bins.warn_if_unusable(needs_edges=False)
    # This is about the peak of a mean, the most costly method. Each new row needs its time, its
    # bin and indices. Each value is held twice, and has masks.
    all_plans = plans + plans_to_compare(plans)
    row_bytes = 101 + sum((2 * plan.dtype.itemsize + 5) * plan.column.size for plan in all_plans)
    axis = new_axis(to, sources, options.method == "mean" and any(map(len, sources)), row_bytes)
    if tables and isinstance(to, TableDescription):
        tables.append(to)
    warn_of_unstated_bins(tables)
    return axis


def new_columns(
    rows: OrderedRows, plans: list[ColumnPlan], axis: NewAxis, options: Options
) -> dict[str, Any]:
    """Resample the columns of one table, and warn of doubtful rules. Return them by name."""
    warn_if_times_repeat(rows)
    trials = plans_to_compare(plans)
    resamplers = [
        ColumnResampler(plan, len(axis.time), options.min_count) for plan in plans + trials
    ]
    if len(rows):
        _take(resamplers, rows, axis, options)
    columns = {
        plan.name: resampler.result(options.masked)
        for plan, resampler in zip(plans, resamplers[: len(plans)], strict=True)
    }
    tried = [resampler.result() for resampler in resamplers[len(plans) :]]
    warn_of_doubts(plans, columns, list(zip(trials, tried, strict=True)))
    return columns


def _take(
    resamplers: list[ColumnResampler], rows: OrderedRows, axis: NewAxis, options: Options
) -> None:
    """Give the rows to each resampler. For a mean, that is done in batches, to save memory."""
    if axis.bins is None:
        times = rows.centres()
        if options.is_default_method and axis.cadence:
            warn_if_rows_are_skipped(times, axis.cadence)
        needs_bins = rows.bins.are_stated and any(one.takes_nearest for one in resamplers)
        row_bins = rows.stated_edges(times) if needs_bins else None
        sampler = Sampler(times, Targets(axis.centres, None, options.max_gap_ns, row_bins))
        for resampler in resamplers:
            resampler.take(rows.rows(), sampler, None)
        return
    for new_rows, in_order in rows.batches(axis.bins):
        targets = Targets(axis.centres[new_rows], axis.bins.at(new_rows), None)
        sampler = Sampler(rows.centres(in_order), targets)
        for resampler in resamplers:
            resampler.take(rows.rows(in_order), sampler, new_rows)
