"""Which variables of a file are times, and which belong to each of them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import astropy.units as u

from ..._attributes.time_attributes import TimeAttributes
from ..._core.arrays.messages import quote
from ..container.cdf_file import CdfFile, Variable


@dataclass(frozen=True)
class Axis:
    """A series of times."""

    variable: Variable
    """The variable that names it, and has its attributes."""
    counts: Variable
    """The variable that has its numbers: the same one, unless that is a THEMIS placeholder."""
    origin: Variable | None = None
    """For THEMIS, the time from which ``counts`` counts."""


class Axes:
    """The time axes of one file."""

    def __init__(self, file: CdfFile) -> None:
        self.file = file

    def named(self, name: Any) -> Variable:
        """Return a variable that the user asked for."""
        if (variable := self.file.find(name)) is None:
            known = _listing(self.file.variables)
            raise ValueError(f"{self.file.name} has no variable {quote(name)}. It has: {known}")
        return variable

    def choose(self, name: str | None, argument: str) -> Axis:
        """Return the axis that a variable is or has, or else the file's only one."""
        variable = None if name is None else self.named(name)
        if variable and (axis := self.of_time(variable) or self.of_data(variable)):
            return axis
        choices = self._candidates
        if variable:
            length = variable.length
            choices = [a for a in choices if length is not None and a.counts.length == length]
        if len(choices) == 1:
            return choices[0]
        if variable:
            raise ValueError(
                f"{self.file.name}: {quote(variable.name)} is not a time, and its DEPEND_0 does "
                f"not name one. The time axes are: {_listing(a.variable for a in self._candidates)}"
            )
        if not choices:
            raise ValueError(f"{self.file.name} has no time variable")
        raise ValueError(
            f"{self.file.name} has {len(choices)} time axes: choose one with {argument}= from "
            + _listing(axis.variable for axis in choices)
        )

    def of_time(self, variable: Variable) -> Axis | None:
        """Return the axis that a variable is, if it is a time."""
        if variable.kind:
            return self._themis(variable, "COMPONENT_1", "COMPONENT_0") or Axis(variable, variable)
        if "CHAR" in variable.cdf_type:
            return None
        clock = TimeAttributes.from_dict(variable.attrs)
        # Data can have a stray TIME_BASE, copied along with the attributes of its time.
        is_data = self.file.find(variable.attr("DEPEND_0")) not in (None, variable)
        plausible = isinstance(clock.units, u.UnitBase) and re.search(r"\d", str(clock.time_base))
        if clock.time_base is not None and (plausible or not is_data):
            return Axis(variable, variable)
        return self._counted.get(variable)

    def of_data(self, variable: Variable) -> Axis | None:
        """Return the axis that a variable says it depends on."""
        if axis := self._themis(variable, "DEPEND_TIME", "DEPEND_EPOCH0"):
            return self._counted[axis.counts]
        time = self.file.find(variable.attr("DEPEND_0"))
        return self.of_time(time) if time else None

    @cached_property
    def all(self) -> list[Axis]:
        """Every time in the file."""
        return list(dict.fromkeys(filter(None, map(self.of_time, self.file.variables))))

    def dependents(self, axis: Axis) -> list[Variable]:
        """Return the variables that belong to an axis, whatever their length."""
        others = [v for v in self.file.variables if v not in (axis.variable, axis.counts)]
        declared = {variable: self.of_data(variable) for variable in others}
        length = axis.counts.length
        # Where DEPEND_0 is no help, a variable with as many records is taken to belong.
        undeclared = axis not in declared.values()
        alone = [a for a in self._candidates if a.counts.length == length] == [axis]
        return [
            variable
            for variable, owner in declared.items()
            if owner == axis
            or (
                owner is None
                and length is not None
                and variable.length == length
                and (undeclared or (alone and variable.attr("DEPEND_0") is not None))
            )
        ]

    @cached_property
    def _candidates(self) -> list[Axis]:
        """The times that others depend on; else those with records; else all."""
        used = {self.of_data(variable) for variable in self.file.variables}
        return (
            [axis for axis in self.all if axis in used]
            or [axis for axis in self.all if axis.counts.length is not None and axis.variable.kind]
            or [axis for axis in self.all if axis.counts.length is not None]
            or self.all
        )

    @cached_property
    def _counted(self) -> dict[Variable, Axis]:
        """The THEMIS axis of each variable of seconds, under its placeholder's name if any."""
        found: dict[Variable, Axis] = {}
        for variable in self.file.variables:
            if axis := self._themis(variable, "DEPEND_TIME", "DEPEND_EPOCH0"):
                found.setdefault(axis.counts, Axis(axis.counts, axis.counts, axis.origin))
            if variable.kind and (axis := self._themis(variable, "COMPONENT_1", "COMPONENT_0")):
                found[axis.counts] = axis
        return found

    def _themis(self, variable: Variable, counts_key: str, origin_key: str) -> Axis | None:
        counts = self.file.find(variable.attr(counts_key))
        origin = self.file.find(variable.attr(origin_key))
        if counts and origin and origin.kind and not counts.kind:
            return Axis(variable, counts, origin)
        return None


def _listing(variables: Iterable[Variable]) -> str:
    return ", ".join(quote(variable.name) for variable in variables) or "none"
