"""The columns and constants of a table, as the variables of a new file."""

from collections.abc import Container, Iterable, Mapping
from itertools import chain
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column
from astropy.time import Time, TimeDelta

from ..._core.arrays.messages import naming, quote
from ..._core.text.unit_names import unit_text
from ..._core.times.cdf_types import TT2000, CdfType
from ..._metadata.dependence import DEPENDS_ON, LIMITS
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.describing.doubtful_columns import warn_of_doubtful_columns
from ..._metadata.describing.true_attributes import is_in_order
from ..._metadata.meta_keys import (
    CONSTANT_OF,
    OWN_NAME,
    OWN_TYPE,
    RESAMPLED_FROM,
    TIME_NAMES,
    WAS_CONSTANT,
)
from ..._metadata.table_columns import kind_of, with_nan_for_mask
from ..._metadata.variable_attributes import Attributes, matches
from ..._routines.conversions import to_time
from ..._time.raw_conversion import time_to_raw
from ..container.cdflib_calls import NewVariable
from .column_types import Fill, to_cdf_column
from .misleading_values import warn_of_leap_seconds, warn_of_old_limits, warn_of_unlinked_errors
from .time_storage import limit_as_text, number_form, set_time_type_attributes
from .users_attributes import explain_unwritten, set_by_user, warn_of_unwritten
from .written_attributes import (
    checked_name,
    drop_dangling_pointers,
    entries_of,
    strip_units_of_limits,
)
from .written_bins import (
    new_width_variables,
    set_bin_attributes,
    width_in_units_of,
    widths_to_convert,
)


def variables_of(table: TableDescription, kind: CdfType) -> list[NewVariable]:
    """Return the variables to write for a table: its time axis, other columns and constants.

    Every time gets the CDF time type ``kind``. Attributes that are no longer true of a column are
    dropped, those that ISTP requires are added, and one warning lists the user's that cannot be
    written. The table is not changed.
    """
    described = _by_name_in_file(table)
    columns = {name: one.values for name, one in described.items() if not one.is_constant}
    constants = {n: _as_one_row(one.values) for n, one in described.items() if one.is_constant}
    times = _times_among(columns)
    axis = times[0]

    attrs = {name: _attributes_of(one) for name, one in described.items()}
    user_attrs = {name: set_by_user(one) for name, one in described.items()}
    warn_of_doubtful_columns(described.values(), is_for_a_file=True)
    warn_of_old_limits(described.values())
    for time in times:
        set_bin_attributes(described[time], time, attrs)
    varying, fixed = new_width_variables(described[axis], axis, attrs, user_attrs[axis])
    constants = {name: value for name, value in (constants | fixed).items() if name not in varying}

    everything = {axis: columns[axis]} | columns | varying | constants
    for width in widths_to_convert(times, attrs):
        is_users = width in described and "UNITS" in described[width].edited
        with naming(f"column {quote(width)}", TypeError, ValueError):
            everything[width] = width_in_units_of(kind, everything[width], attrs[width], is_users)
    _set_pointers(attrs, axis, constants)
    warn_of_unlinked_errors(table, attrs)

    variables = []
    for name, column in everything.items():
        is_constant, users = name in constants, user_attrs.get(name, {})
        with naming(
            f"{'constant' if is_constant else 'column'} {quote(name)}", TypeError, ValueError
        ):
            _check_row_shape(column.shape[1:])
            if name in times:
                variable = _time_variable(name, column, attrs[name], users, kind)
                warn_of_leap_seconds(described[name], kind)
            else:
                variable = _data_variable(name, column, attrs[name], users, is_constant)
        was_constant = WAS_CONSTANT in attrs[name].meta and column.shape == (1,)
        variable.varies = not (is_constant or was_constant)
        variables.append(variable)
    explanations = (
        explain_unwritten(n, user_attrs[n], attrs[n], kind if n in times else None)
        for n in user_attrs
    )
    warn_of_unwritten([*chain.from_iterable(explanations)])
    return variables


def _by_name_in_file(table: TableDescription) -> dict[str, Description]:
    """Return the variables to write, by the names that they will have in the file.

    A constant is left out if a column takes its name.
    """
    columns = {_variable_name(column): column for column in table.columns.values()}
    distinct = {name.strip(): column for name, column in columns.items()}
    if clashing := [c.name for c in table.columns.values() if c not in distinct.values()]:
        raise ValueError(
            "two columns would have the same name in the file, where blanks around names are "
            f"ignored: rename one, such as {quote(clashing[0])}"
        )
    others = table.variables.keys() - table.columns.keys() - columns.keys()
    return columns | {checked_name(n): one for n, one in table.variables.items() if n in others}


def _times_among(columns: Mapping[str, Any]) -> list[str]:
    """Return the names of the ``Time`` columns, then the datetime64 ones. The first is the axis."""
    times = [name for name, column in columns.items() if isinstance(column, Time)]
    times += (name for name, column in columns.items() if kind_of(column) == "M")
    if not times:
        raise ValueError("a CDF table needs a Time column to be its time axis")
    return times


def _set_pointers(
    attrs: Mapping[str, Attributes], axis: str, constants: Mapping[str, Column]
) -> None:
    """Set ``DEPEND_0`` to the time axis, and drop pointers to variables that are not written.

    ``attrs`` has the attributes of every variable. All columns but the axis get ``DEPEND_0``. No
    constant does, since sunpy and pyspedas would take it for a series. One that no column points to
    gets ``CONSTANT_OF``: our reader would otherwise leave it out.
    """
    for name, var_attrs in attrs.items():
        if name != axis:
            var_attrs.drop("DEPEND_0", CONSTANT_OF)
            var_attrs.add_defaults(DEPEND_0=None if name in constants else axis)
        drop_dangling_pointers(var_attrs, attrs)
    columns = attrs.keys() - constants.keys()
    pointed_to = {target for name in columns for target in attrs[name].pointers().values()}
    for name in constants.keys() - pointed_to:
        attrs[name][CONSTANT_OF] = axis


def _check_row_shape(shape: tuple[int, ...]) -> None:
    """Raise `ValueError` for a record shape that CDF lacks: empty, or of over 10 dimensions."""
    if 0 in shape or len(shape) > 10:
        raise ValueError(f"CDF cannot store rows of shape {shape}")


def _attributes_of(variable: Description) -> Attributes:
    """Return a copy of a variable's true attributes, with its description as ``CATDESC``."""
    attrs = variable.exported_attrs()
    if variable.description and variable.description != attrs.text("CATDESC"):
        attrs["CATDESC"] = variable.description
    return attrs


def _time_variable(
    name: str, column: Any, attrs: Attributes, user_attrs: Container[Any], kind: CdfType
) -> NewVariable:
    """Return a ``Time`` or datetime64 column as a variable of the CDF time type ``kind``.

    ``attrs`` is changed in place to describe that type. ``user_attrs`` names the attributes that
    the user set: a limit among them may be any kind of time. A resampled or shifted time gets all
    that ISTP requires. Its limits are those of the type, so that they agree from file to file.
    """
    if is_derived := RESAMPLED_FROM in attrs.meta:
        first, last = ("1708", "2292") if kind is TT2000 else ("0001", "9999")
        attrs.add_defaults(VALIDMIN=f"{first}-01-01", VALIDMAX=f"{last}-01-01")
    for key, limit in attrs.meta.items():
        if key in user_attrs and matches(LIMITS, key):
            attrs.meta[key] = limit_as_text(limit)
    set_time_type_attributes(kind, attrs)
    if is_derived:
        attrs.add_defaults(CATDESC="Time of the resampled data", LABLAXIS=name, **number_form(kind))
    attrs.add_defaults(VAR_TYPE="support_data", FIELDNAM=name)
    values = time_to_raw(column if isinstance(column, Time) else to_time(column), kind)
    if not is_in_order(values, attrs):  # EPOCH steps back after a leap second.
        attrs.drop(DEPENDS_ON["order"])
    return NewVariable(name, kind.cdf_name, values, entries_of(attrs, kind.cdf_name))


def _data_variable(
    name: str, column: Any, attrs: Attributes, user_attrs: Iterable[Any], is_constant: bool
) -> NewVariable:
    """Return a column of numbers, text or ``TimeDelta`` (as seconds) as a variable to write.

    ``attrs`` is changed in place: it gets ``FILLVAL``, and defaults for ``UNITS``, ``VAR_TYPE`` and
    ``FIELDNAM``. ``user_attrs`` names the attributes that the user set.
    """
    if isinstance(column, TimeDelta):
        column = column.to(u.s)
    strip_units_of_limits(attrs, column.info.unit)
    if column.info.unit is not None:
        attrs.add_defaults(UNITS=unit_text(column.info.unit))
    elif attrs.text("UNITS") and not attrs["LABL_PTR_1"]:
        # Without LABLAXIS, the reader would take this for a variable that release 0.1 wrote,
        # and parse its UNITS as Astropy's own spelling of a unit.
        attrs.add_defaults(LABLAXIS=name)
    fill = Fill(attrs["FILLVAL"], is_set_by_user=any(matches("FILLVAL", key) for key in user_attrs))
    stored = to_cdf_column(column, fill, attrs.meta.get(OWN_TYPE), is_constant)
    attrs["FILLVAL"] = stored.fill
    role = "metadata" if stored.values.dtype.kind == "S" else "support_data"
    attrs.add_defaults(VAR_TYPE=role if is_constant else "data", FIELDNAM=name)
    return NewVariable(name, stored.cdf_type, stored.values, entries_of(attrs, stored.cdf_type))


def _as_one_row(constant: Any) -> Column:
    """Return a constant as a column of one row. It may be a ``Column``, array or ``Quantity``."""
    return Column(
        np.asarray(with_nan_for_mask(constant))[np.newaxis], unit=getattr(constant, "unit", None)
    )


def _variable_name(column: Description) -> str:
    """Return the name that a column gets in the file.

    A time series renames the variable that it reads as its time, such as ``Epoch`` to ``time``, and
    any variable whose name it reserves. These get their names back, unless another column now has
    that name. Other columns keep their names.
    """
    name, in_file = column.name, column.stated.meta.get(OWN_NAME)
    namesake = column.table.columns.get(in_file or "")
    is_free = namesake is None or OWN_NAME in namesake.stated.meta
    return checked_name(in_file if name.rstrip("_") in TIME_NAMES and in_file and is_free else name)
