"""What each variable of a file is to one time axis, and to the variables that name it."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..._clocks import spellings
from ..._core.arrays.messages import plural, quote
from ..._core.text.unit_names import unit_from
from ..._metadata.dependence import WIDTHS
from ..._metadata.describing.error_bars import may_be_errors
from ..._metadata.meta_keys import CONSTANT_OF
from ..container.cdf_file import Variable
from ..container.refusals import passing_over_refusals
from .time_axes import Axes, Axis

# A CDF variable has ten dimensions at most.
_COORDINATE_AND_DELTA_POINTERS = {*WIDTHS, *(f"DEPEND_{n}" for n in range(1, 11))}


class VariableRoles:
    """Decides which variables of a file are columns or constants in the table of one time axis."""

    def __init__(self, axes: Axes, axis: Axis) -> None:
        self._axes, self._axis, self._name = axes, axis, quote(axis.variable.name)
        same_length = [other for other in axes.candidates if other.length == axis.length]
        self._is_default_axis = axis not in axes.used or same_length == [axis]
        """Whether a variable of this length that names no axis is taken to be on this one."""

    def classify_variables(self) -> tuple[list[Variable], list[Variable], dict[str, str]]:
        """Sort the file's variables for this axis. Return (columns, constants, left out).

        - The constants are the non-record-varying variables whose ``DEPEND_0`` names this axis.
          `constants_named_by` finds those that are only named by ``DEPEND_1`` and the like.
        - The last part is ``{variable's name: why it is left out}``.

        The axis itself and the variables of other axes are in none of the three.
        """
        columns, constants, left_out = [], [], {}
        for variable in self._axes.file.variables:
            if variable is self._axis.variable or self._belongs_to_other_axis(variable):
                continue
            reason = self._why_unrelated(variable) or self.why_not_a_column(variable)
            if not reason:
                columns.append(variable)
            elif variable.is_constant and self._depends_on_axis(variable):
                constants.append(variable)
            else:
                left_out[variable.name] = reason
        return columns, constants, left_out

    def holds_data(self, variable: Variable) -> bool:
        """Tell whether a variable has records on this axis, so that leaving it out loses data.

        It need not have as many records as the axis. The answer is True for a variable whose
        descriptor record (VDR) is damaged, since it may have data. It is False for a virtual
        variable, whose records are dummies.
        """
        if not variable.is_described:
            return True
        belongs = self._depends_on_axis(variable) and not self._why_unrelated(variable)
        return belongs and bool(variable.length) and not variable.is_virtual

    def why_not_a_column(self, variable: Variable) -> str | None:
        """Return the reason why a variable cannot be a column, or None if it can be one.

        The reason is worded to follow the variable's name in a message. A column must be undamaged,
        depend on no other axis, and have a value for each row, in one of these ways:

        - It has as many records as the axis.
        - It has fewer records, but is sparse and depends on this axis.
        - It is non-record-varying, and either the axis has one row, or the times too are one
          non-record-varying array with the same first dimension. This does not apply to a variable
          that an attribute such as ``DEPEND_1`` names, or that has ``CONSTANT_OF``: that stays a
          constant.
        """
        axis = self._axis
        declared_axis, as_time = self._axes.of_data(variable), self._axes.of_time(variable)
        if not variable.is_described:
            return "cannot be read: its description is damaged"
        if declared_axis and declared_axis not in (axis, as_time):
            return f"depends on {quote(declared_axis.variable.name)}, not on {self._name}"
        # The records of a THEMIS time are in its variable of seconds.
        stored = as_time.counts if as_time and variable.kind else variable
        if stored.length is not None:
            ends_early = stored.is_sparse and stored.length < axis.length
            fits = stored.length == axis.length or (ends_early and self._depends_on_axis(variable))
            has = plural(stored.length, "record")
        elif not stored.is_written:
            fits, has = False, "no value"
        else:  # A file with one row, or with a constant axis, may mark its data constant too.
            fits = axis.length == 1 or (axis.is_folded and stored.shape[:1] == (axis.length,))
            fits &= variable not in self._all_pointer_targets and not variable.attr(CONSTANT_OF)
            has = "one value for all records"
        if not fits and variable.is_virtual:
            return "is virtual: the file has no values for it, and this package computes none"
        return None if fits else f"has {has}, and {self._name} has {plural(axis.length, 'record')}"

    def constants_named_by(self, variables: Iterable[Variable]) -> list[Variable]:
        """Return the non-record-varying variables that these name, in ``DEPEND_1`` and the like.

        The attributes of each one found are followed in turn. The variables that make up the time
        axis itself are left out.
        """
        constants: dict[Variable, None] = {}
        pending = list(variables)
        for variable in pending:
            for target in self._pointer_targets(variable):
                if target.is_constant and target not in constants:
                    constants[target] = None
                    pending.append(target)
        axis = self._axis
        return [v for v in constants if v not in (axis.variable, axis.counts, axis.origin)]

    def columns_named_by(self, variables: Iterable[Variable]) -> set[str]:
        """Return the names of the record-varying variables of this axis that these name."""
        named = {target for variable in variables for target in self._pointer_targets(variable)}
        return {v.name for v in named if v.length and not self.why_not_a_column(v)}

    def _pointer_targets(self, variable: Variable) -> Iterable[Variable]:
        """Return the variables of the file that this one's attributes name, such as its labels."""
        return self._axes.targets_of(variable).values()

    @cached_property
    def _all_pointer_targets(self) -> set[Variable]:
        """The variables that an attribute of any variable in the file names."""
        variables = self._axes.file.variables
        return {target for v in variables for target in self._pointer_targets(v)}

    def _depends_on_axis(self, variable: Variable) -> bool:
        """Tell whether a variable's ``DEPEND_0`` or ``DEPEND_TIME`` names this axis."""
        return self._axes.of_data(variable) == self._axis

    def _belongs_to_other_axis(self, variable: Variable) -> bool:
        """Tell whether a variable belongs in the table of another time axis.

        True if it depends on another time axis. Also true if it is itself the time axis of other
        variables, and does not fit this table.
        """
        if self._depends_on_axis(variable):
            return False
        if self._axes.of_data(variable):
            return True
        as_time = self._axes.of_time(variable)
        is_axis = (
            as_time is not None and as_time in self._axes.used and as_time.variable is variable
        )
        return is_axis and bool(self._why_unrelated(variable) or self.why_not_a_column(variable))

    def _why_unrelated(self, variable: Variable) -> str | None:
        """Return the reason why a variable does not belong to this axis, or None if it may.

        The reasons are:

        - It is the seconds or the origin of a THEMIS time, and so is read as part of that time.
        - Its ``DEPEND_0`` names a variable that is not a time.
        - It is non-record-varying, and its ``DEPEND_0`` does not name this axis.
        - It names no axis, and its number of records fits other axes as well as this one.
        """
        axis = self._axis
        for time in axis, self._axes.of_time(variable):
            if time and time.variable is not variable and variable in (time.counts, time.origin):
                return f"is part of the times of {quote(time.variable.name)}"
        if self._depends_on_axis(variable):
            return None
        if other := self._axes.target(variable, "DEPEND_0"):
            return f"depends on {quote(other.name)}, which is not a time"
        if variable.length is None and not (axis.is_folded and axis.length > 1):
            return "is a constant that nothing in this table points to"
        if not self._is_default_axis and not self.why_not_a_column(variable):
            return f"names no time axis, and several have {plural(axis.length, 'record')}"
        return None


class VariableUses:
    """What the variables of a file use each other as, whichever of them are read.

    A damaged attribute is passed over here. It is reported if its own variable is read.
    """

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._coordinates: set[Variable | None] = set()
        self._named_as_delta_by: dict[Variable | None, list[Variable]] = defaultdict(list)
        for variable in axes.file.variables:
            for key in variable.attr_names & _COORDINATE_AND_DELTA_POINTERS:
                with suppress(ValueError):
                    if key in WIDTHS:
                        self._named_as_delta_by[axes.target(variable, key)].append(variable)
                    else:
                        self._coordinates.add(axes.target(variable, key))

    def role_of(self, variable: Variable) -> str | None:
        """Return a variable's ``meta["cdf_role"]``, or None if it has neither of these:

        - "coordinate", if a variable names it in ``DEPEND_1``, ``DEPEND_2`` or the like;
        - "error bars", if ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` names it as the errors of
          data. A time or its bin width is never that, even if data name it too.
        """
        if variable in self._coordinates:
            return "coordinate"
        if not (owners := self._named_as_delta_by.get(variable)):
            return None
        is_time_or_width = any(map(self._axes.of_time, [variable, *owners]))
        with passing_over_refusals(self._axes.file.name):
            if not is_time_or_width and any(self._are_errors_of(variable, one) for one in owners):
                return "error bars"
        return None

    def _are_errors_of(self, errors: Variable, owner: Variable) -> bool:
        """Tell whether ``owner``, which names ``errors``, is numeric data in a unit that fits."""
        is_data = owner.text("VAR_TYPE").lower() in ("", "data")
        if not is_data or owner.is_text or owner is errors or owner in self._coordinates:
            return False
        return may_be_errors(*(unit_from(units_of(self._axes, one)) for one in (errors, owner)))


def units_of(axes: Axes, variable: Variable) -> str:
    """Return a variable's ``UNITS``, or else the text that its ``UNIT_PTR`` leads to, or ''.

    ``UNIT_PTR`` must name a non-record-varying variable with the same text for every component.
    """
    text, units = spellings.scalar(variable.attr("UNITS")), axes.target(variable, "UNIT_PTR")
    if text is None and units and units.is_text and units.is_constant:
        with suppress(ValueError):  # The texts differ, or cannot be read.
            (text,) = set(np.char.strip(units.read(range(1))[0]).flat)
    return str(text) if isinstance(text, str) else ""
