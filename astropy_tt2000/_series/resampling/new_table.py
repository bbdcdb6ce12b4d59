"""Resampled columns put together as a ``TimeSeries``, with the ``meta`` that is still true."""

from copy import deepcopy
from functools import reduce
from typing import Any

import numpy as np
from astropy.table import QTable
from astropy.timeseries import TimeSeries
from astropy.utils.metadata import merge

from ..._metadata.dependence import DEPENDS_ON
from ..._metadata.describing.description import TableDescription
from ..._metadata.describing.pointer_targets import carry_targets
from ..._metadata.describing.provenance import old_indices
from ..._metadata.describing.sample_rows import keep_sample_rows
from ..._metadata.meta_keys import CONSTANTS, OWN_NAME, RESAMPLED_FROM, RULE_REASONS, RULES
from ..._metadata.stated_bins import width_pointers
from ..._metadata.table_variables import unused
from ..._metadata.time_index import series_on, warn_of_missing
from ..._metadata.variable_attributes import Attributes, matches
from .column_rules import COUNT, ColumnPlan
from .new_axis import NewAxis

IDENTITY = ("LOGICAL_SOURCE", "LOGICAL_FILE_ID", "GENERATED_BY", "DATASET_ID")
"""The global attributes that say whose data set a file is. The last is Cluster's."""


def table_of(
    source: TableDescription, axis: NewAxis, plans: list[ColumnPlan], columns: dict[str, Any]
) -> TimeSeries:
    """Build the result of `resample` from the new time axis, and a new column for each plan."""
    meta = deepcopy(source.table.meta)
    for name in [name for name in meta if matches(DEPENDS_ON["cadence"], name)]:
        del meta[name]
    for name in old_widths(source):
        del meta[CONSTANTS][name]
    carry_targets({plan.column: columns[plan.name] for plan in plans}, meta)
    result = series_of(axis, [source], columns, meta | rules_of(plans))
    keep_sample_rows(result, sampled(plans))
    return result


def sampled(plans: list[ColumnPlan]) -> dict[str, list[int] | None]:
    """Return the argument of `keep_sample_rows` for the results of these plans."""
    return {plan.name: old_indices(plan.column) for plan in plans if plan.rule is not COUNT}


def series_of(
    axis: NewAxis, sources: list[TableDescription], columns: dict[str, Any], meta: Any
) -> TimeSeries:
    """Return new columns as a ``TimeSeries`` on a new time axis.

    The time gets the attributes of its new bins, the name to write it under in a CDF file, and the
    identity of the ``sources``. A data column named "time" is renamed, since a ``TimeSeries`` needs
    that name for its axis.
    """
    bin_attrs, widths = axis.state_bins(taken=list(columns))
    own_name = sources[0].time.stated.meta.get(OWN_NAME, sources[0].time.name)
    identities = reduce(merge, map(identity_of, sources))
    axis.time.info.meta = {OWN_NAME: own_name, RESAMPLED_FROM: identities} | bin_attrs
    warn_of_missing(axis.time, "a time", "Leave the missing times out of 'to'")
    result = series_on(axis.time)
    for name, column in (columns | widths).items():
        if name == "time":
            column.info.meta = {OWN_NAME: name} | (column.info.meta or {})
            name = unused(name, columns)
        # A time series would look through all its columns again for each one that is added.
        QTable.add_column(result, column, name=name, copy=False)
    result.meta = meta
    return result


def rules_of(plans: list[ColumnPlan]) -> dict[str, dict[str, str]]:
    """Return the entries of a result's ``meta`` that give each column's rule, and its reason."""
    return {
        RULES: {plan.name: plan.rule_name for plan in plans},
        RULE_REASONS: {plan.name: plan.reason for plan in plans},
    }


def identity_of(table: TableDescription) -> dict[str, dict[str, bool]]:
    """Return ``Logical_source`` and the like of the file that a table comes from, if any.

    A table that was resampled before passes on what it recorded then, since its ``meta`` may by now
    name the user's own data set.
    """
    recorded = table.time.stated.meta.get(RESAMPLED_FROM)
    if recorded is not None or not any(column.snapshots for column in table.columns.values()):
        return deepcopy(recorded or {})
    attrs = Attributes(table.table.meta)
    return {
        name: dict.fromkeys(map(str, np.array(attrs[name], object).flat), True)
        for name in IDENTITY
        if attrs[name] is not None
    }


def old_widths(source: TableDescription) -> list[str]:
    """Return the names of the constants that hold a table's bin widths, which new rows outdate."""
    named = width_pointers(source.time.stated).values()
    return [name for name in source.constants if name.strip() in named]
