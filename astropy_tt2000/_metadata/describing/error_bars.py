"""Which columns of a table are the error bars of others."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import astropy.units as u

from ..dependence import WIDTHS
from ..meta_keys import ROLE
from ..table_columns import kind_of
from .pointer_targets import may_be_meant, stated_target

if TYPE_CHECKING:
    from .description import Description, TableDescription


def may_be_errors(unit: Any, data_unit: Any) -> bool:
    """Tell whether the variable that data name in ``DELTA_PLUS_VAR`` holds their error bars.

    It does if its ``unit`` converts to the data's, as far as both are known. If only the data's is
    unknown, a unit of time is taken for that of a bin width, and percent for a relative error's.
    """
    if unit is None or data_unit is None:
        return unit is None or not unit.is_equivalent((u.s, u.percent)) or unit == u.one
    return bool(unit.is_equivalent(data_unit, u.temperature()))


def error_bars_in(table: TableDescription) -> dict[Description, list[Description]]:
    """Return ``{column of error bars: [the data columns whose errors it holds]}``.

    ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` of a data column must name it, by its present name or
    by the name that it had in the file. Those attributes are ignored on times, support data and
    coordinates (such as energies), where they name bin widths.
    """
    owners = defaultdict(list)
    for data in _data_columns(table):
        named = [stated_target(data, key) for key in WIDTHS if data.stated.text(key)]
        for errors in table.columns.values() if named else ():
            is_named = errors in named or _was_named(errors, data)
            if is_named and errors is not data and may_be_errors(errors.unit, data.unit):
                owners[errors].append(data)
    return dict(owners)


def deltas_in(table: TableDescription) -> dict[Description, str]:
    """Return each column that a ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` names, with whose it is.

    That is "support" for the widths of a time, a coordinate or support data, and else "data".
    """
    data = _data_columns(table)
    return {
        target: "data" if column in data else "support"
        for column in sorted(table.columns.values(), key=data.__contains__, reverse=True)
        for pointer in WIDTHS
        if (target := stated_target(column, pointer))
    }


def _data_columns(table: TableDescription) -> list[Description]:
    """Return the columns of numbers that are neither support data nor coordinates."""
    columns = table.columns.values()
    coordinates = {
        stated_target(column, pointer)
        for column in columns
        for pointer in column.stated.pointers()
        if pointer.startswith("DEPEND_")
    }
    return [
        column
        for column in columns
        if kind_of(column.values) in ("i", "u", "f", "c") and column.stated.is_data
        if column not in coordinates and column.stated.meta.get(ROLE) != "coordinate"
    ]


def _was_named(errors: Description, data: Description) -> bool:
    """Tell whether ``errors`` is a variable that ``data`` name as their errors, under a new name.

    It may also be the same slice of that variable as ``data`` is of its own, as ``error[:, 3]`` and
    ``flux[:, 3]`` are. It may not have been computed from the variable.
    """
    named = set(map(data.stated.text, WIDTHS))
    old = next((snapshot for snapshot in errors.snapshots if snapshot.name in named), None)
    if old is None or not may_be_meant(data, old.name, errors):
        return False
    if errors.channels and not errors.channels.are_as_read():
        return False
    if old.shape == errors.shape:
        return True
    indices = [one.channels.old_indices() if one.channels else None for one in (errors, data)]
    return errors.shape == data.shape and (None in indices or indices[0] == indices[1])
