"""Resampled columns put together as a ``TimeSeries``, with the ``meta`` that is still true."""

from copy import deepcopy
from typing import Any

import numpy as np
from astropy.timeseries import TimeSeries

from ..._metadata.dependence import DEPENDS_ON
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.describing.pointer_targets import carry_targets
from ..._metadata.describing.provenance import Identity, channels_as_read
from ..._metadata.describing.sample_rows import keep_sample_rows
from ..._metadata.meta_keys import CONSTANTS, OWN_NAME, RESAMPLED_FROM, RULE_REASONS, RULES
from ..._metadata.stated_bins import width_pointers
from ..._metadata.table_variables import unused
from ..._metadata.time_index import series_on, warn_of_missing
from ..._metadata.variable_attributes import Attributes, matches
from .column_rules import ColumnPlan
from .new_axis import NewAxis

IDENTITY = ("LOGICAL_SOURCE", "LOGICAL_FILE_ID", "GENERATED_BY", "DATASET_ID")
"""The global attributes that say whose data set a file is. The last is Cluster's."""


def table_of(
    source: TableDescription, axis: NewAxis, plans: list[ColumnPlan], columns: list[Any]
) -> TimeSeries:
    """Build the result of `resample` from the new time axis, and a new column for each plan.

    The time gets the attributes of its new bins, the name to write it under in a CDF file, and the
    identity of the source. A data column named "time" is renamed, since a ``TimeSeries`` needs that
    name for its axis.
    """
    new = {plan.name: column for plan, column in zip(plans, columns, strict=True)}
    bin_attrs, widths = axis.state_bins(taken=list(new))
    own_name = source.time.stated.meta.get(OWN_NAME, source.time.name)
    axis.time.info.meta = {OWN_NAME: own_name, RESAMPLED_FROM: identity_of(source)} | bin_attrs
    warn_of_missing(axis.time, "a time", "Leave the missing times out of 'to'")
    result = series_on(axis.time)
    result.meta = _meta_without_old_bins(source)
    result.meta[RULES] = {plan.name: plan.rule_name for plan in plans}
    result.meta[RULE_REASONS] = {plan.name: plan.reason for plan in plans}
    carry_targets({plan.column: new[plan.name] for plan in plans}, result.meta)
    for name, column in (new | widths).items():
        if name == "time":
            column.info.meta = {OWN_NAME: name} | column.info.meta
            name = unused(name, new)
        result.add_column(column, name=name, copy=False)
    keep_sample_rows(result, {p.name: i for p in plans if (i := _old_indices(p.column))})
    return result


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


def _old_indices(column: Description) -> list[int] | None:
    """Return where each channel of a column was when it was read, or None if that is not known.

    A column that still has its name and its row shape counts as unmoved, unless its values show
    otherwise.
    """
    if channels := channels_as_read(column):
        return channels.old_indices()
    has_its_shape = column.snapshots and column.snapshots[0].shape == column.shape
    return list(range(column.size)) if has_its_shape and column.identity is Identity.SAME else None


def _meta_without_old_bins(source: TableDescription) -> Any:
    """Return a copy of a table's ``meta``, without ``Time_resolution`` and the old bin widths."""
    meta = deepcopy(source.table.meta)
    for name in [name for name in meta if matches(DEPENDS_ON["cadence"], name)]:
        del meta[name]
    constants, old_widths = meta.get(CONSTANTS, {}), width_pointers(source.time.stated).values()
    for name in [name for name in constants if name.strip() in old_widths]:
        del constants[name]
    return meta
