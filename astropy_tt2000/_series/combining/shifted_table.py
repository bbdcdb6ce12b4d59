"""The work of `shift`."""

from copy import deepcopy
from typing import Any

import numpy as np
from astropy.table import Column, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries

from ..._core.arrays.block_loop import Ints
from ..._core.arrays.messages import plural
from ..._metadata.dependence import DEPENDS_ON, LIMITS
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.describing.pointer_targets import carry_targets
from ..._metadata.describing.provenance import indices_of_copy
from ..._metadata.describing.sample_rows import keep_sample_rows
from ..._metadata.meta_keys import RESAMPLED_FROM
from ..._metadata.table_columns import as_time
from ..._metadata.time_index import series_on
from ..._metadata.variable_attributes import Attributes
from ..._routines.conversions import to_datetime64
from ..._time.exact_arithmetic import shifted
from ..elapsed_ns import NO_TIME, REACH_NS, TOO_FAR, TaiOrigin, signed_ns
from ..ordered_rows import quick_to_slice
from ..resampling.new_axis import NewAxis, widths_of
from ..resampling.new_table import identity_of
from ..table_bins import TableBins


def shifted_table(series: Table, by: Any) -> Any:
    """Do the work of `shift`, which documents the arguments and the result."""
    source = TableDescription(series, "series")
    time, lags = as_time(source.times), signed_ns(by, "by")
    if lags.shape not in ((), (len(series),)):
        raise ValueError(
            f"by has the shape {lags.shape}, but series has {plural(len(series), 'row')}. Give one "
            "lag, or one for each row. If it is from another table, combine the two first"
        )
    stamps = TaiOrigin.around(time).counts(time, source.time.place)
    rows = _rows_in_new_order(source.time, stamps, np.broadcast_to(lags, stamps.shape))

    columns = {name: copy_of(column.values, rows) for name, column in source.columns.items()}
    old = columns[source.time.name]
    new = shifted(as_time(old).T, lags[rows] if lags.ndim else lags * (lags != NO_TIME)).T
    columns[source.time.name] = new = new if isinstance(old, Time) else Column(to_datetime64(new))
    attrs = Attributes(old.info.meta)
    attrs.drop(LIMITS)
    attrs.add_defaults(CATDESC=old.info.description or "Time, shifted by a lag")
    bins = TableBins(source)
    if lags.ndim and bins.are_stated and not source.time.bins.has_widths:
        # These bins reach to the neighbouring timestamps, which are about to change.
        edges = bins.edges(stamps).at(rows)
        axis = NewAxis(new, edges.centres(), widths=widths_of(stamps[rows], edges))
        bin_attrs, widths = axis.state_bins(taken=list(columns))
        attrs.drop(DEPENDS_ON["bins"])
        attrs.meta |= bin_attrs
        columns |= widths
    new.info.meta = attrs.meta | {RESAMPLED_FROM: identity_of(source)}
    new.info.description, new.info.format = old.info.description, old.info.format

    meta = deepcopy(series.meta)
    carry_targets(
        {one: columns[name] for name, one in source.columns.items()}, meta, lags.tobytes()
    )
    result = _table_like(series, columns)
    result.meta = meta
    keep_sample_rows(result, {name: indices_of_copy(one) for name, one in source.columns.items()})
    return result


def _rows_in_new_order(time: Description, stamps: Ints, lags: Ints) -> Ints:
    """Return the indices of the rows in order of their new times. Warn of those that have none."""
    rows = np.flatnonzero((stamps != NO_TIME) & (lags != NO_TIME))
    if lost := len(stamps) - len(rows):
        what = "lag or time" if (stamps == NO_TIME).any() else "lag"
        time.warn(
            f"shift left out {lost:,} of {len(stamps):,} rows, whose {what} is masked or not "
            "finite."
        )
    stamps, lags = stamps[rows], lags[rows]
    if (np.abs(stamps / 2 + lags / 2) >= REACH_NS / 2).any():
        raise ValueError(f"by would move a row {TOO_FAR}")
    return rows[np.argsort(stamps + lags, kind="stable")]


def copy_of(column: Any, rows: Ints | None = None) -> Any:
    """Return some or all rows of a column, which share nothing with it and are in no index."""
    # Astropy would rebuild the index of a time for the slice.
    free = quick_to_slice(column) if isinstance(column, Time) else column
    new = deepcopy(free) if rows is None else free[rows]
    new.info.indices, new.info.meta = [], deepcopy(column.info.meta)
    return new


def _table_like(series: Table, columns: dict[str, Any]) -> Any:
    """Return these columns as a table with the class and the indices of ``series``."""
    if type(series) is TimeSeries:
        result = series_on(columns.pop("time"))
        for name, column in columns.items():
            result.add_column(column, name=name, copy=False)
    else:
        result = type(series)(columns, copy=False)
    indexed = [[column.info.name for column in index.columns] for index in result.indices]
    for index in series.indices:
        if (names := [column.info.name for column in index.columns]) not in indexed:
            result.add_index(names)
    return result
