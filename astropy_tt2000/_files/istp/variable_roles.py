"""What each variable of a file is to one time axis: a column, a constant, or left out."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from ..._core.arrays.messages import plural, quote
from ..._metadata.variable_attributes import Attributes
from ..container.cdf_file import Variable
from .time_axes import Axes, Axis


class Roles:
    """The variables of a file, as seen from one of its axes."""

    def __init__(self, axes: Axes, axis: Axis) -> None:
        self._axes, self._axis, self._name = axes, axis, quote(axis.variable.name)
        same_length = [a for a in axes.candidates if a.length == axis.length]
        self._takes_strays = axis not in axes.used or same_length == [axis]

    def of_all(self) -> tuple[list[Variable], list[Variable], dict[str, str]]:
        """Return the columns, the constants that claim the axis, and why the rest are left out.

        Variables of other axes are in none of these.
        """
        columns, constants, left_out = [], [], {}
        for variable in self._axes.file.variables:
            if variable is self._axis.variable or self._is_elsewhere(variable):
                continue
            if not (reason := self._no_claim(variable) or self.misfit(variable)):
                columns.append(variable)
            elif self._claims(variable) and variable.length is None and variable.is_written:
                constants.append(variable)
            else:
                left_out[variable.name] = reason
        return columns, constants, left_out

    def holds_data(self, variable: Variable) -> bool:
        """Tell whether a variable has records that belong to the axis, whatever their number.

        One whose description is damaged may have. The records of a virtual one are dummies.
        """
        if not variable.is_described:
            return True
        is_virtual = str(variable.attr("VIRTUAL")).strip().upper() == "TRUE"
        belongs = self._claims(variable) and not self._no_claim(variable)
        return belongs and bool(variable.length) and not is_virtual

    def misfit(self, variable: Variable) -> str | None:
        """Say why a variable cannot be a column, if it cannot."""
        axis, owner, own = self._axis, self._axes.of_data(variable), self._axes.of_time(variable)
        if not variable.is_described:
            return "cannot be read: its description is damaged"
        if owner and owner not in (axis, own):
            return f"depends on {quote(owner.variable.name)}, not on {self._name}"
        stored = own.counts if own and variable.kind else variable
        if stored.length is not None:
            runs_on = stored.is_sparse and stored.length < axis.length and self._claims(variable)
            fits, has = runs_on or stored.length == axis.length, plural(stored.length, "record")
        elif not stored.is_written:
            fits, has = False, "no value"
        else:  # Files with one row, and those whose axis is marked constant, mark data so too.
            fits = axis.length == 1 or (axis.is_folded and stored.shape[:1] == (axis.length,))
            fits, has = fits and variable not in self._pointed_at, "one value for all records"
        return None if fits else f"has {has}, and {self._name} has {plural(axis.length, 'record')}"

    def pointed_at_by(self, variables: Iterable[Variable]) -> list[Variable]:
        """Return the constants that these variables point to, directly or through others."""
        found: dict[Variable, None] = {}
        pending = list(variables)
        for variable in pending:
            for target in self._targets(variable):
                if target.length is None and target.is_written and target not in found:
                    found[target] = None
                    pending.append(target)
        axis = self._axis
        return [v for v in found if v not in (axis.variable, axis.counts, axis.origin)]

    def _targets(self, variable: Variable) -> Iterator[Variable]:
        names = Attributes(variable.attrs).pointers().values()
        return filter(None, map(self._axes.file.find, names))

    @cached_property
    def _pointed_at(self) -> set[Variable]:
        variables = self._axes.file.variables
        return {target for v in variables for target in self._targets(v)}

    def _claims(self, variable: Variable) -> bool:
        return self._axes.of_data(variable) == self._axis

    def _is_elsewhere(self, variable: Variable) -> bool:
        """Tell whether a variable is on another axis, or is one that others depend on."""
        if self._claims(variable):
            return False
        if self._axes.of_data(variable):
            return True
        own = self._axes.of_time(variable)
        is_axis = own is not None and own in self._axes.used and own.variable is variable
        return is_axis and bool(self._no_claim(variable) or self.misfit(variable))

    def _no_claim(self, variable: Variable) -> str | None:
        """Say why a variable is not taken to belong to the axis, if it is not."""
        axis = self._axis
        for whole in axis, self._axes.of_time(variable):
            if (
                whole
                and whole.variable is not variable
                and variable in (whole.counts, whole.origin)
            ):
                return f"is part of the times of {quote(whole.variable.name)}"
        if self._claims(variable):
            return None
        if other := self._axes.target(variable, "DEPEND_0"):
            return f"depends on {quote(other.name)}, which is not a time"
        if variable.length is None and not (axis.is_folded and axis.length > 1):
            return "is a constant that nothing in this table points to"
        if not self._takes_strays and not self.misfit(variable):
            return f"names no time axis, and several have {plural(axis.length, 'record')}"
        return None
