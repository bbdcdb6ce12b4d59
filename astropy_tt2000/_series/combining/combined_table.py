"""The work of `combine`."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from astropy.table import Table
from astropy.timeseries import TimeSeries

from ..._core.arrays.messages import DoubtfulTimeWarning, printable, quote, warn, warn_of_data
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.describing.pointer_targets import carry_targets
from ..._metadata.describing.provenance import indices_of_copy
from ..._metadata.describing.sample_rows import keep_sample_rows
from ..._metadata.meta_keys import CONSTANTS, RULE_REASONS, RULES
from ..._metadata.table_columns import kind_of
from ..._routines.text_and_fields import encode
from ..ordered_rows import OrderedRows
from ..resampling.column_rules import rules_asked_for
from ..resampling.new_columns import values_like
from ..resampling.new_table import rules_of, sampled, series_of
from ..resampling.resampled_table import Options, axis_for, new_columns
from ..resampling.rule_choice import column_plans
from .new_names import NewNames
from .shared_attributes import shared_attributes
from .shifted_table import copy_of


def combined_table(tables: Any, to: Any, rules: Any, options: Options) -> TimeSeries:
    """Do the work of `combine`, which documents the arguments and the result."""
    prefixes = _described(tables)
    first, *others = sources = list(prefixes)
    all_rows = [OrderedRows(first)]
    all_rows += [OrderedRows(source, all_rows[0].origin) for source in others]
    names = NewNames(all_rows, prefixes)
    asked = rules_asked_for(rules, names.columns, options.method)
    _warn_if_apart(all_rows)

    untouched = names.columns_of(first) if to is None else {}
    resampled = all_rows[1:] if to is None else all_rows
    plans = [column_plans(names.columns_of(r.table), asked, options.method) for r in resampled]
    all_plans = [plan for its_plans in plans for plan in its_plans]
    if to is None or isinstance(to, Table):
        known = (source for source in sources if to is None or source.table is to)
        to = next(known, None) or TableDescription(to, "to")
    axis = axis_for(to, resampled or all_rows, all_plans, options)

    columns = {name: _untouched(column, options.masked) for name, column in untouched.items()}
    for rows, its_plans in zip(resampled, plans, strict=True):
        columns |= new_columns(rows, its_plans, axis, options)
    for name, column in columns.items():
        names.rename_attributes(names.columns[name], column)

    meta = shared_attributes(sources) | rules_of(all_plans)
    _add_earlier_rules(meta, untouched, asked)
    if constants := names.constants():
        meta[CONSTANTS] = constants
    result = series_of(axis, sources, columns, meta)
    of_copies = {name: indices_of_copy(column) for name, column in untouched.items()}
    keep_sample_rows(result, of_copies | sampled(all_plans))
    described = TableDescription(result, "result")
    carry_targets({one: one.values for one in described.columns.values()}, result.meta)
    return result


def _described(tables: Any) -> dict[TableDescription, str]:
    """Check the argument ``tables``. Return each one's description, and its prefix for names."""
    if isinstance(tables, Table | str) or not isinstance(tables, Iterable):
        raise TypeError("tables must be a list of tables, or a mapping as in {'wind': a, 'ace': b}")
    if isinstance(tables, Mapping):
        given = [(key, table, f"{key}_" if key != "" else "") for key, table in tables.items()]
    else:
        given = [(index, table, "") for index, table in enumerate(tables)]
    if not given:
        raise ValueError("tables is empty: give at least one table to combine")
    return {
        TableDescription(table, f"tables[{quote(key)}]"): prefix for key, table, prefix in given
    }


def _warn_if_apart(all_rows: list[OrderedRows]) -> None:
    """Warn of each table that has no rows, or shares no time with one before it."""
    for n, rows in enumerate(all_rows):
        if not len(rows):
            warn(f"{rows.table.argument} has no rows with a time.", DoubtfulTimeWarning)
        elif other := next((one for one in all_rows[:n] if _are_apart(one, rows)), None):
            spans = (
                f"{one.table.argument}{f' ({name})' if (name := one.table.data_set) else ''} runs "
                f"from {' to '.join(encode(one.origin.time(one.span())))}"
                for one in (other, rows)
            )
            message = f"The tables do not overlap in time: {', and '.join(spans)}."
            warn(printable(message), DoubtfulTimeWarning)


def _are_apart(*pair: OrderedRows) -> bool:
    """Tell whether one table ends before the other begins. Stated bins count to their edges."""
    spans = [rows.span() for rows in pair]
    if not all(map(len, spans)) or max(s[0] for s in spans) <= min(s[1] for s in spans):
        return False
    for rows, span in zip(pair, spans, strict=True):
        if rows.bins.are_stated:
            edges = rows.stated_edges(rows.centres())
            span[:] = edges.starts.min(), edges.stops.max() - 1
    return bool(max(span[0] for span in spans) > min(span[1] for span in spans))


def _untouched(column: Description, masked: bool) -> Any:
    """Return a copy of a column of the first table. ``masked`` is as in `resample`."""
    copy = copy_of(column.values)
    if kind_of(copy) not in ("i", "u", "f", "c"):
        return copy
    # A TimeSeries would turn integers with a unit into floats.
    mask = np.array(np.broadcast_to(getattr(copy, "mask", False), copy.shape))
    new = values_like(copy, np.asarray(copy), mask, masked)
    for name in "meta", "description", "format":
        setattr(new.info, name, getattr(copy.info, name))
    return new


def _add_earlier_rules(
    meta: dict[str, Any], untouched: Mapping[str, Description], asked: Mapping[str, str]
) -> None:
    """Record the rules that once made the ``untouched`` columns, and warn of new ones for them."""
    for key in RULES, RULE_REASONS:
        for name, column in untouched.items():
            if column.name in (earlier := column.table.table.meta.get(key, {})):
                meta[key][name] = earlier[column.name]
    if ignored := [n for n in asked if n in untouched and asked[n] != meta[RULES].get(n)]:
        warn_of_data(
            f"rules names {', '.join(map(quote, ignored))} of the first table, whose values are "
            "not touched. To resample that table too, give the new times as the argument to."
        )
