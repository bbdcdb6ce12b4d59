"""The columns, constants and attributes of one file, on one of its time axes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import quote
from ..._core.leap_seconds.table import LeapSecondTable, leap_second_table
from ..._core.text.unit_names import unit_from
from ..._core.times.cdf_types import CdfType, type_of
from ..._metadata.dependence import DEPENDS_ON, LIMITS, SIDES
from ..._metadata.meta_keys import (
    BIN_SIZE,
    DELTA_UNIT,
    OUR_WIDTHS,
    OWN_TYPE,
    ROLE,
    TIME_ATTRIBUTES,
    WAS_CONSTANT,
)
from ..._metadata.stated_bins import plain_width, width_pointers
from ..._metadata.variable_attributes import Attributes, matches
from ..._routines.text_and_fields import encode
from ..._time.numeric_input import Raw
from ..container.cdf_file import Variable
from ..container.data_types import NUMBER_TYPES, TEXT_TYPE, TIME_TYPES
from ..container.descriptions import Value
from ..container.refusals import is_refusal
from ..istp.bin_widths import (
    bin_halves,
    is_added_zero,
    own_unit,
    read_widths,
    width_unit,
    width_variables,
)
from ..istp.fill_values import Extremes, read_masked, read_with_extremes, with_nan
from ..istp.time_axes import Axes, Axis, read_rows
from ..istp.time_variables import Selection
from ..istp.units_of_0_1 import unit_written_by_0_1
from ..istp.variable_roles import VariableRoles, VariableUses, units_of
from .constants import Constant

_DESCRIPTIONS = ("CATDESC", "DESCRIPTION", "FIELDNAM")

BIN_HALVES = ("\0before", "\0after")
"""The names of two temporary columns: the seconds that each bin reaches before and after its
timestamp. `read_binned` turns them into starts and sizes. No CDF variable can have these names."""


@dataclass
class VariableData:
    """The values and attributes of one variable, before they become a column of a table.

    A ``Column`` is not used for this, since Astropy would copy its ``meta`` at every step.
    """

    values: Array
    mask: Array | None = None
    unit: Any = None
    description: str | None = None
    meta: dict[str, Any] = field(default_factory=dict)
    fill: Any = None
    """The value that the file has under the mask."""
    extremes: Extremes = (np.nan, np.nan)


@dataclass
class FileData:
    """The times, columns, constants and attributes read from one file, or from several joined."""

    name: str
    """What messages call the file. For joined files, the earliest."""
    axis: str
    """The name of the time variable."""
    time: Time
    attrs: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, VariableData | Time] = field(default_factory=dict)
    constants: dict[str, Constant] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    """For each variable that is not in the table, the reason."""
    left_out_with_data: list[str] = field(default_factory=list)
    """The names in ``left_out`` that have records on this axis, and so deserve a warning."""
    unread_columns: set[str] = field(default_factory=set)
    """The variables that a column points to, which could be columns but were not asked for."""
    widths: list[str] = field(default_factory=list)
    """The names of the variables that hold the bin widths of the axis."""


class FileReader:
    """Reads the variables of one file that belong to one time axis.

    Making a reader reads the times, and finds the ``rows`` that ``selection`` asks for. `read` then
    reads those rows of the other variables.
    """

    def __init__(self, axes: Axes, axis: Axis, selection: Selection) -> None:
        self._file, self._axes, self._axis, self._selection = axes.file, axes, axis, selection
        self._widths, self._uses = width_variables(axes.file, axis), VariableUses(axes)
        self._time, self.rows = selection.read(axes.file, axis)

    def read(self, wanted: list[Variable] | None, binned: bool) -> FileData:
        """Read the columns, the constants that their attributes name, and the global attributes.

        - If ``wanted`` is None, all variables of the axis are read. One that cannot be read is
          listed in the result's ``left_out``.
        - Otherwise only the ``wanted`` variables and their constants are read, and it is an error
          if a wanted one cannot be.

        With ``binned``, the result has two more columns, named by `BIN_HALVES`: the seconds that
        each bin reaches before and after its timestamp.
        """
        file, axis = self._file, self._axis
        roles = VariableRoles(self._axes, axis)
        time = self._time_with_attributes(self._time, axis)
        if wanted is None:
            column_variables, constant_variables, left_out = roles.classify_variables()
        else:
            column_variables, constant_variables = self._classify_wanted(roles, wanted)
            left_out = {}
        constant_variables += (width for width in self._widths if is_added_zero(width, axis))
        column_variables = [v for v in column_variables if v not in constant_variables]
        with_data = [v.name for v in file.variables if v.name in left_out and roles.holds_data(v)]

        columns, bad_columns = self._read_each(column_variables, self._read_column, wanted)

        readable = [variable for variable in column_variables if variable.name in columns]
        named = roles.constants_named_by([axis.variable, *constant_variables, *readable])
        needed = [v for v in dict.fromkeys(constant_variables + named) if v not in column_variables]
        constants, bad_constants = self._read_each(needed, self._read_constant, wanted)

        in_table = columns.keys() | constants.keys()
        left_out = {name: reason for name, reason in left_out.items() if name not in in_table}
        left_out |= bad_columns | bad_constants
        with_data += [*bad_columns, *bad_constants]

        data = FileData(file.name, axis.variable.name, time, {}, columns, constants)
        data.left_out, data.left_out_with_data = left_out, with_data
        data.widths = [variable.name for variable in self._widths]
        if wanted is not None:
            data.unread_columns = roles.columns_named_by(readable) - columns.keys()
        if binned:
            halves = zip(BIN_HALVES, bin_halves(file, axis, self.rows), strict=True)
            data.columns |= {name: VariableData(seconds, unit=u.s) for name, seconds in halves}
            _describe_as_bin_starts(data)
        data.attrs = self._table_meta()
        return data

    def _classify_wanted(
        self, roles: VariableRoles, wanted: list[Variable]
    ) -> tuple[list[Variable], list[Variable]]:
        """Divide the variables that the user named into columns and constants.

        The time axis itself is skipped. A variable that can be neither is a `ValueError`.
        """
        columns, constants = [], []
        for variable in wanted:
            if variable is self._axis.variable:
                continue
            reason = roles.why_not_a_column(variable)
            if not reason:
                columns.append(variable)
            elif variable.is_constant:
                constants.append(variable)
            else:
                raise ValueError(f"{self._file.name}: {quote(variable.name)} {reason}")
        return columns, constants

    def _read_each(
        self,
        variables: list[Variable],
        read: Callable[[Variable], Any],
        required: list[Variable] | None,
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """Call ``read`` on each variable. Return ``{name: result}`` and ``{name: why it failed}``.

        A failure is raised and not recorded if the variable is in ``required``, or if the error is
        not about the file.
        """
        results, unreadable = {}, {}
        for variable in variables:
            try:
                results[variable.name] = read(variable)
            except ValueError as error:
                if variable in (required or ()) or not is_refusal(error, self._file.name):
                    raise
                cause = str(error).removeprefix(f"{variable.place}: ")
                unreadable[variable.name] = f"cannot be read: {cause}"
        return results, unreadable

    def _read_column(self, variable: Variable) -> VariableData | Time:
        """Read the selected rows of a variable: as a ``Time`` if it has a CDF time type.

        The exception is a bin width of such a type, which is a duration and stays numbers.
        """
        as_time = self._axes.of_time(variable)
        if as_time and variable.kind and variable not in self._widths:
            time = self._selection.read_rows(self._file, as_time, self._axis, self.rows)
            return self._time_with_attributes(time, as_time)
        if variable.length is None or variable in self._widths:
            read = partial(read_widths, self._axis) if variable in self._widths else read_masked
            values, mask = read_rows(variable, self._axis, self.rows, read)
            column = self._with_attributes(variable, values, mask)
            column.meta |= self._constant_flag(variable)
        else:
            values, mask, extremes = read_with_extremes(variable, self.rows)
            column = self._with_attributes(variable, values, mask)
            column.extremes = extremes
        return column

    def _read_constant(self, variable: Variable) -> Constant:
        """Read a non-record-varying variable.

        A `Constant` has no mask, so fill values become NaN. Integers that contain fill are
        converted to floats for that, unless they are times or too large for float64.
        """
        column = self._with_attributes(variable, *read_masked(variable, range(1)))
        values, mask = column.values, column.mask
        is_masked_integer = mask is not None and values.dtype.kind in "iu" and not variable.kind
        if is_masked_integer and fits_in_float64(values, mask):
            values, column.meta[OWN_TYPE] = with_nan(values.astype(float), mask), variable.cdf_type
        properties = {"name": variable.name, "unit": column.unit, "description": column.description}
        constant = Constant(values[0, ...], **properties)
        constant.meta = {}
        constant.meta.update(column.meta)  # Assigning it would make a slow deep copy.
        return constant

    def _with_attributes(
        self, variable: Variable, values: Array, mask: Array | None
    ) -> VariableData:
        """Combine a variable's values and mask with its unit, description and attributes.

        The unit is:

        - for a bin width of the axis, what `width_unit` gives;
        - for other numbers, ``UNITS`` or else ``UNIT_PTR``, if it is recognised;
        - None for text, and for integers that a ``Quantity`` would round.

        The CDF type is kept in ``meta`` wherever the column's dtype may not show it.
        """
        meta, unit = self._column_meta(variable), None
        if variable in self._widths:
            unit = width_unit(self._axis, variable)
        elif not variable.is_text:
            text = units_of(self._axes, variable)
            if text and spellings.scalar(variable.attr("UNITS")) is None:
                meta["UNITS"] = text
            unit = unit_from(text)
            if text and unit is None:
                unit = unit_written_by_0_1(variable, self._axis.variable)
        if not isinstance(unit, u.UnitBase | u.FunctionUnitBase) or variable.is_text:
            unit = None
        elif not fits_in_float64(values, mask):
            unit = None  # With a unit, a QTable would turn these integers into rounded floats.
        is_usual_type = variable.cdf_type in (*NUMBER_TYPES.values(), TEXT_TYPE)
        if not is_usual_type or (unit is not None and values.dtype.kind in "iu"):
            meta[OWN_TYPE] = variable.cdf_type
        fill = None if mask is None else values.flat[mask.argmax()]
        return VariableData(
            with_nan(values, mask), mask, unit, variable.text(*_DESCRIPTIONS) or None, meta, fill
        )

    def _time_with_attributes(self, time: Time, axis: Axis) -> Time:
        """Give ``time`` the format isot and the attributes of the variable of ``axis``. Return it.

        Limits such as ``VALIDMIN`` become UTC text. If ``DELTA_MINUS`` or ``DELTA_PLUS`` is a
        number, its unit is kept in ``meta`` too.
        """
        variable, time.format = axis.variable, "isot"
        meta = self._column_meta(variable) | self._constant_flag(variable)
        for name, (value, cdf_type, *_) in variable.typed_attrs.items():
            # As text, limits keep their meaning if the times are written as another type.
            if variable.kind and matches(LIMITS, name) and np.ndim(value) == 0:
                kind = TIME_TYPES.get(cdf_type, variable.kind)
                meta[name] = _limit_as_text(kind, value, leap_second_table.get())
        if any(plain_width(variable.attr(side)) is not None for side in SIDES):
            meta[DELTA_UNIT] = str(own_unit(axis.counts))
        time.info.meta, time.info.description = meta, variable.text(*_DESCRIPTIONS) or None
        return time

    def _column_meta(self, variable: Variable) -> dict[str, Any]:
        """Return a variable's attributes as the ``meta`` of its column.

        A pointer such as ``DEPEND_1`` gets the exact spelling of the variable that it names. The
        CDF types of attributes that hold times are added, for writing them again, and so is
        the variable's role in the file.
        """
        meta = variable.attrs
        meta |= {key: target.name for key, target in self._axes.targets_of(variable).items()}
        if role := self._uses.role_of(variable):
            meta[ROLE] = role
        # FILLVAL and the limits take the type of their variable when they are written.
        other_times = {
            name: [entry]
            for name, entry in variable.typed_attrs.items()
            if entry.cdf_type in TIME_TYPES and not matches(f"FILLVAL|{LIMITS}", name)
        }
        return meta | _time_entry_types(other_times)

    def _table_meta(self) -> dict[str, Any]:
        """Return the global attributes as a table's ``meta``. Several entries make a list."""
        attrs, meta = self._file.global_attrs(), {}
        for name, entries in attrs.items():
            values = [entry.value for entry in entries]
            meta[name] = values[0] if len(values) == 1 else values
        return meta | _time_entry_types(attrs)

    def _constant_flag(self, variable: Variable) -> dict[str, bool]:
        """Return ``{"cdf_constant": True}`` for a non-record-varying variable in a one-row table.

        Otherwise return {}. The result is added to the column's ``meta``.
        """
        return {WAS_CONSTANT: True} if variable.length is None and self._axis.length == 1 else {}


def _time_entry_types(attrs: Mapping[str, list[Value]]) -> dict[str, Any]:
    """Return metadata that records which attribute entries have a CDF time type, or {} if none do.

    It is ``{"cdf_time_attributes": {attribute: {position of the entry: CDF type}}}``. Positions are
    dict keys because ``vstack`` would concatenate lists.
    """
    types: dict[str, dict[int, str]] = {}
    for name, entries in attrs.items():
        for position, entry in enumerate(entries):
            if entry.cdf_type in TIME_TYPES:
                types.setdefault(name, {})[position] = entry.cdf_type
    return {TIME_ATTRIBUTES: types} if types else {}


@lru_cache(maxsize=256, typed=True)  # The files of a mission share their limits.
def _limit_as_text(kind: CdfType, limit: Any, table: LeapSecondTable) -> Any:
    """Return a time's limit, such as ``VALIDMIN``, as UTC text.

    It is returned unchanged if it is not a valid value of the CDF time type ``kind``.
    """
    if type_of(np.asarray(limit)) is kind:
        with suppress(ValueError):
            return str(encode(Raw(kind, np.asarray(limit)), table=table))
    return limit


def _describe_as_bin_starts(data: FileData) -> None:
    """Change the attributes of ``data.time`` to those of a ``time_bin_start`` column.

    The file's bin widths and ``BIN_LOCATION`` are dropped, since applying them again would shift
    the bins. ``DELTA_PLUS_VAR`` names ``time_bin_size`` instead. Width variables that this
    package's writer had added to the file are dropped too.
    """
    attrs = Attributes.of(data.time)
    for name in set(width_pointers(attrs).values()).intersection(OUR_WIDTHS):
        data.columns.pop(name, None)
        data.constants.pop(name, None)
    attrs.drop(DEPENDS_ON["bins"])
    attrs.meta.pop(DELTA_UNIT, None)
    # No BIN_LOCATION: time_bin_center and time_bin_end would inherit it.
    data.time.info.meta = attrs.meta | {"DELTA_PLUS_VAR": BIN_SIZE}


def fits_in_float64(values: Array, mask: Array | None) -> bool:
    """Tell whether float64 holds every unmasked value exactly. An int64 beyond 2**53 fails."""
    if values.dtype != np.int64:
        return True
    present = values if mask is None else values[~mask]
    return max(int(present.max(initial=0)), -int(present.min(initial=0))) <= 2**53
