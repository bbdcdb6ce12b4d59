"""The columns and constants of a table, as the variables of a new file."""

from collections.abc import Container, Iterable, Mapping
from itertools import chain
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, Table
from astropy.time import Time, TimeDelta

from ..._core.arrays.messages import naming, quote
from ..._core.text.unit_names import unit_text
from ..._core.times.cdf_types import CdfType
from ..._metadata.dependence import (
    DEPENDS_ON,
    LIMITS,
    TrueAttributes,
    attributes_that_hold,
    is_in_order,
    warn_of_doubts,
)
from ..._metadata.meta_keys import (
    OWN_NAME,
    OWN_TYPE,
    TIME_NAMES,
    WAS_CONSTANT,
)
from ..._metadata.table_variables import names_in, variable_in
from ..._metadata.variable_attributes import Attributes, matches
from ..._routines.conversions import to_time
from ..._time.raw_conversion import time_to_raw
from ..container.cdflib_calls import NewVariable
from .column_types import Fill, storable
from .time_storage import limit_as_text, store_as
from .users_attributes import set_by_user, unwritten, warn_of_unwritten
from .written_attributes import checked_name, drop_dangling, entries_of, strip_units_of_limits
from .written_bins import state_bins, width_in_units_of, widths_that_follow


def variables_of(table: Table, kind: CdfType) -> list[NewVariable]:
    """Return the time axis, the other columns and the constants, with times of this type."""
    names = _column_of_each_variable(table)
    columns = {name: table[own] for name, own in names.items()}
    times = _times_among(columns)
    axis = times[0]
    constants = _constants_of(table, taken=columns)

    attrs = {n: attributes_that_hold(table, names.get(n, n)) for n in columns | constants}
    users = {n: set_by_user(variable_in(table, names.get(n, n)), attrs[n]) for n in attrs}
    warn_of_doubts(table, attrs)
    _set_descriptions(attrs)
    for time in times:
        constants |= state_bins(table, names[time], time, attrs, is_axis=time == axis)

    everything = {axis: columns[axis]} | columns | constants
    for width in widths_that_follow(times, attrs):
        with naming(f"column {quote(width)}", TypeError, ValueError):
            everything[width] = width_in_units_of(kind, everything[width], attrs[width])
    _set_pointers(attrs, axis, constants)

    variables = []
    for name, column in everything.items():
        own, is_constant = attrs[name], name in constants
        place = f"{'constant' if is_constant else 'column'} {quote(name)}"
        with naming(place, TypeError, ValueError):
            _check_row_shape(column.shape[1:])
            if name in times:
                variable = _time_variable(name, column, own, users[name], kind)
            else:
                variable = _data_variable(name, column, own, users.get(name, {}), is_constant)
        was_constant = WAS_CONSTANT in own.meta and column.shape == (1,)
        variable.varies = not (is_constant or was_constant)
        variables.append(variable)
    losses = (unwritten(n, users[n], attrs[n], kind if n in times else None) for n in users)
    warn_of_unwritten([*chain.from_iterable(losses)])
    return variables


def _column_of_each_variable(table: Table) -> dict[str, str]:
    """Return the name of each column in the table, by the name that it will have in the file."""
    names = {_variable_name(table, name): name for name in table.colnames}
    if len({name.strip() for name in names}) < len(table.colnames):
        raise ValueError("CDF ignores blanks around names, which makes two columns one: rename one")
    return names


def _times_among(columns: Mapping[str, Any]) -> list[str]:
    """Return the names of the ``Time`` columns, then of the datetime64. The first is the axis."""
    times = [name for name, column in columns.items() if isinstance(column, Time)]
    times += (name for name, column in columns.items() if column.info.dtype.kind == "M")
    if not times:
        raise ValueError("a CDF table needs a Time column to be its time axis")
    return times


def _constants_of(table: Table, taken: Container[str]) -> dict[str, Column]:
    """Return each constant as a column of one row. A column outranks a constant of its name."""
    return {
        checked_name(name): _as_one_row(variable_in(table, name))
        for name in names_in(table)
        if name not in table.colnames and name not in taken
    }


def _set_pointers(
    attrs: Mapping[str, Attributes], axis: str, constants: Mapping[str, Column]
) -> None:
    """Point every column to the time axis, and drop pointers to variables that are not written.

    A constant that nothing points to names the axis too, or a reader would leave it out.
    """
    for name, own in attrs.items():
        if name != axis and (name not in constants or own["DEPEND_0"]):
            own["DEPEND_0"] = axis
        drop_dangling(own, attrs)
    pointed_to = {target for own in attrs.values() for target in own.pointers().values()}
    for name in constants.keys() - pointed_to:
        attrs[name]["DEPEND_0"] = axis


def _check_row_shape(shape: tuple[int, ...]) -> None:
    if 0 in shape or len(shape) > 10:
        raise ValueError(f"CDF cannot store rows of shape {shape}")


def _set_descriptions(attrs: Mapping[str, TrueAttributes]) -> None:
    """Write each column's ``description``, if it has one that still holds, as ``CATDESC``."""
    for own in attrs.values():
        if own.description and own.description != own.text("CATDESC"):
            own["CATDESC"] = own.description


def _time_variable(
    name: str, column: Any, attrs: Attributes, users: Container[Any], kind: CdfType
) -> NewVariable:
    """Return a time in this type. ``users`` names the attributes that the user set."""
    for key, limit in attrs.meta.items():
        if key in users and matches(LIMITS, key):
            attrs.meta[key] = limit_as_text(limit)
    store_as(kind, attrs)
    attrs.add_defaults(VAR_TYPE="support_data", FIELDNAM=name)
    values = time_to_raw(column if isinstance(column, Time) else to_time(column), kind)
    if not is_in_order(values, attrs):  # EPOCH steps back after a leap second.
        attrs.drop(DEPENDS_ON["order"])
    return NewVariable(name, kind.cdf_name, values, entries_of(attrs, kind.cdf_name))


def _data_variable(
    name: str, column: Any, attrs: Attributes, users: Iterable[Any], is_constant: bool
) -> NewVariable:
    """Return numbers or text for a file. ``users`` names the attributes that the user set."""
    if isinstance(column, TimeDelta):
        column = column.to(u.s)
    strip_units_of_limits(attrs, column.info.unit)
    if column.info.unit is not None:
        attrs.add_defaults(UNITS=unit_text(column.info.unit))
    elif attrs.text("UNITS") and not attrs["LABL_PTR_1"]:
        attrs.add_defaults(LABLAXIS=name)  # Without, `unit_written_by_0_1` would trust the text.
    fill = Fill(attrs["FILLVAL"], is_users=any(matches("FILLVAL", key) for key in users))
    stored = storable(column, fill, attrs.meta.get(OWN_TYPE), is_constant)
    attrs["FILLVAL"] = stored.fill
    role = "metadata" if stored.values.dtype.kind == "S" else "support_data"
    attrs.add_defaults(VAR_TYPE=role if is_constant else "data", FIELDNAM=name)
    return NewVariable(name, stored.cdf_type, stored.values, entries_of(attrs, stored.cdf_type))


def _as_one_row(constant: Any) -> Column:
    """A constant may also be a plain array or a ``Quantity``, as it is after ECSV."""
    return Column(np.asarray(constant)[np.newaxis], unit=getattr(constant, "unit", None))


def _variable_name(table: Table, name: str) -> str:
    """Undo the renaming that a time series forced on a variable."""
    own = Attributes.of(table[name]).meta.get(OWN_NAME)
    is_free = own not in table.colnames or OWN_NAME in Attributes.of(table[own]).meta
    return checked_name(own if name.rstrip("_") in TIME_NAMES and own and is_free else name)
