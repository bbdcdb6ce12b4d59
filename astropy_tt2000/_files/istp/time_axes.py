"""Which variables of a file are time axes, and which axis each other variable belongs to."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np

from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import did_you_mean, plural, quote
from ..._metadata.meta_keys import CONSTANT_OF
from ..._metadata.variable_attributes import POINTERS, is_pointer, matches
from ..._routines.text_and_fields import parse
from ..container.cdf_file import CdfFile, Variable
from ..container.refusals import passing_over_refusals
from ..container.stored_values import Rows
from .fill_values import read_masked, read_times

_AXIS_NAMES = ("epoch", "time")
_SEE_CONTENTS = "To list every variable, call contents(path) or run 'tt2000 contents FILE'"


Reader = Callable[[Variable, Rows], tuple[Array, Array | None]]


class UnclearAxis(ValueError):
    """A file has several time axes, and nothing says which is meant."""


@dataclass(frozen=True)
class Axis:
    """A time axis: the variable, or for THEMIS the three variables, that give a series of times.

    THEMIS files have an empty time variable as a placeholder. Its attributes name a variable of
    seconds and the epoch from which those count.
    """

    variable: Variable
    """The variable that gives the axis its name and its attributes."""
    counts: Variable
    """The variable that has its numbers: the same one, unless that is a THEMIS placeholder."""
    origin: Variable | None = None
    """For THEMIS, the time from which ``counts`` counts."""

    @property
    def is_folded(self) -> bool:
        """Whether all the times are stored as one array, in a non-record-varying variable.

        The first dimension of that array then takes the place of the records.
        """
        return self.counts.length is None and bool(self.counts.shape)

    @property
    def length(self) -> int:
        """The number of rows."""
        if self.counts.length is not None:
            return self.counts.length
        if not self.counts.is_written:
            return 0
        return self.counts.shape[0] if self.counts.shape else 1


class Axes:
    """The time axes of one file, and the axis that each of its variables depends on."""

    def __init__(self, file: CdfFile) -> None:
        self.file = file
        self._targets: dict[Variable, dict[str, Variable]] = {}

    def named(self, name: Any) -> Variable:
        """Return the variable of this name, or raise a `ValueError` that suggests near names."""
        if (variable := self.file.find(name)) is None:
            hint = hint_for(name, [known.name for known in self.file.variables])
            raise ValueError(f"{self.file.name} has no variable {quote(name)}. {hint}")
        return variable

    def choose(self, name: str | None, argument: str) -> Axis:
        """Return the time axis that the user means by ``name``.

        - The name of a time: that axis.
        - The name of another variable: the axis that it depends on, or else the only axis with as
          many records as it has.
        - None: the file's only axis. If there are several, `UnclearAxis` is raised.

        ``argument`` is the name of the caller's keyword for choosing an axis, such as "time". It is
        used only in that error's message.
        """
        variable = None if name is None else self.named(name)
        if variable and (axis := self.of_time(variable) or self.of_data(variable)):
            return axis
        choices = self._likeliest_axes(variable)
        if len(choices) == 1:
            return choices[0]
        if variable:
            axis_names = _listing(axis.variable for axis in self.candidates)
            advice = _SEE_CONTENTS if self.candidates else self._how_to_make_times(variable)
            raise ValueError(
                f"{self.file.name}: {quote(variable.name)} is not a time, and its DEPEND_0 does "
                f"not name one. The time axes are: {axis_names}. {advice}"
            )
        if not choices:
            # A damaged variable may have been the time. Reading it raises an error that says so.
            for damaged in (v for v in self.file.variables if not v.is_described):
                damaged.read(range(0))
            raise ValueError(f"{self.file.name} has no time variable. {self._how_to_make_times()}")
        raise UnclearAxis(
            f"{self.file.name} has {len(choices)} time axes: choose one with {argument}= from "
            + f"{_listing(axis.variable for axis in choices)}. "
            + "; ".join(map(self._describe, choices))
            + f". {_SEE_CONTENTS}"
        )

    def _how_to_make_times(self, chosen: Variable | None = None) -> str:
        """Return advice for a file without times. ``chosen`` is the variable that the user named.

        The example uses a variable that a ``DEPEND_0`` names if there is one, or else ``chosen``.
        """
        variables = [chosen] if chosen else self.file.variables
        likely = [*(self.target(variable, "DEPEND_0") for variable in variables), chosen]
        example = next((v.name for v in likely if v and not v.is_text), "NAME")
        return (
            "To make times from a variable of numbers, say what they count. For days from "
            '2000-01-01, as in MJD2000, that is TimeAttributes("2000-01-01", "UTC", units="d")'
            f".to_time(cdflib.CDF(path).varget({quote(example)})). Or pass a master= that gives "
            f"the variable a TIME_BASE and UNITS, which makes it a time axis. {_SEE_CONTENTS}"
        )

    @property
    def are_several(self) -> bool:
        """Whether the user has to choose an axis, since more than one could be meant."""
        return len(self._likeliest_axes(None)) > 1

    def _likeliest_axes(self, variable: Variable | None) -> list[Axis]:
        """Return the plausible time axes for a variable that names none, or for the file if None.

        Three rules narrow down `candidates`:

        1. An axis must have as many records as ``variable``, if that is given.
        2. Times stored as numbers are preferred to times stored as text.
        3. If no variable in the file names an axis, and the remaining axes are equally long, those
           called "epoch" or "time" are preferred.
        """
        choices = self.candidates
        if variable:
            choices = [axis for axis in choices if axis.length == variable.length]
        choices = [axis for axis in choices if not axis.counts.is_text] or choices
        if not self.used and len({axis.length for axis in choices}) == 1:
            well_named = [axis for axis in choices if axis.variable.name.lower() in _AXIS_NAMES]
            choices = well_named or choices
        return choices

    def of_time(self, variable: Variable | None) -> Axis | None:
        """Return a time variable as an `Axis`, or None if the variable is not a time."""
        return self._times.get(variable)

    def of_data(self, variable: Variable) -> Axis | None:
        """Return the axis that a variable's ``DEPEND_0`` or ``DEPEND_TIME`` names, if any."""
        return self._axis_of_data[variable]

    def target(self, variable: Variable, pointer: str) -> Variable | None:
        """Return the variable named by an attribute of ``variable``, or None if the file lacks it.

        ``pointer`` is that attribute, such as "DEPEND_0".
        """
        return self.file.find(variable.attr(pointer))

    def targets_of(self, variable: Variable) -> dict[str, Variable]:
        """Return each pointer of a variable, as the file spells it, with the variable it names."""
        if variable not in self._targets:
            self._targets[variable] = {
                key: target
                for key, entry in variable.typed_attrs.items()
                if matches(POINTERS, key)
                and (target := self.file.find(entry.value))
                and is_pointer(key, entry.value)
            }
        return self._targets[variable]

    @cached_property
    def all(self) -> list[Axis]:
        """Every time in the file."""
        return list(dict.fromkeys(self._times.values()))

    @cached_property
    def used(self) -> set[Axis]:
        """The times that variables depend on."""
        return set(filter(None, self._axis_of_data.values()))

    @cached_property
    def candidates(self) -> list[Axis]:
        """The axes that a table may be read on. They are the first of these groups that has any:

        1. times that other variables depend on;
        2. times of a CDF time type that vary by record;
        3. any times that vary by record;
        4. all times.
        """
        return (
            [axis for axis in self.all if axis in self.used]
            or [axis for axis in self.all if axis.counts.length is not None and axis.variable.kind]
            or [axis for axis in self.all if axis.counts.length is not None]
            or self.all
        )

    @cached_property
    def _times(self) -> dict[Variable | None, Axis]:
        """The axis of each variable that is a time.

        Numbers are judged by `_as_time`. Text is a time if it holds dates and a ``DEPEND_0`` or
        ``DEPEND_TIME`` names it, or if it is called epoch or time in a file with no numeric time.
        """
        variables = self.file.variables
        named = {self.target(v, key) for v in variables for key in ("DEPEND_0", "DEPEND_TIME")}
        times = {variable: self._as_time(variable) for variable in variables}
        has_no_numeric_time = not any(times.values())
        for variable in variables:
            may_be_axis = variable in named or (
                has_no_numeric_time and variable.name.lower() in _AXIS_NAMES
            )
            if variable.is_text and may_be_axis and _holds_dates(variable):
                times[variable] = Axis(variable, variable)
        return {variable: axis for variable, axis in times.items() if axis}

    def _as_time(self, variable: Variable) -> Axis | None:
        """Return a numeric variable as an `Axis` if it is a time, or else None.

        It is a time in these cases:

        - It has a CDF time type. That includes THEMIS's empty placeholders (see `Axis`).
        - It has a ``TIME_BASE``. If its ``DEPEND_0`` names another variable, it looks like data, so
          it also needs a unit of time, and a ``TIME_BASE`` with a digit in it, such as "J2000".
        - It holds the seconds of a THEMIS axis.
        """
        if variable.kind:
            themis_axis = self._themis_axis(variable, "COMPONENT_1", "COMPONENT_0")
            return themis_axis or Axis(variable, variable)
        if not variable.is_text and "BASE" in " ".join(variable.attr_names):
            clock = TimeAttributes.from_dict(variable.attrs)
            # A data variable can have a TIME_BASE that was copied from its time by mistake.
            is_data = self.target(variable, "DEPEND_0") not in (None, variable)
            dated = isinstance(clock.units, u.UnitBase) and re.search(r"\d", str(clock.time_base))
            if clock.time_base is not None and (dated or not is_data):
                return Axis(variable, variable)
        return self._themis_axes.get(variable)

    @cached_property
    def _axis_of_data(self) -> dict[Variable, Axis | None]:
        """The axis that each variable names in its attributes, or None.

        THEMIS's pair of ``DEPEND_TIME`` and ``DEPEND_EPOCH0`` is tried first, then ``DEPEND_0``,
        then ``DEPEND_TIME`` alone, then the ``CONSTANT_OF`` that this package writes.
        """

        def declared(variable: Variable) -> Axis | None:
            if axis := self._themis_axis(variable, "DEPEND_TIME", "DEPEND_EPOCH0"):
                return self._themis_axes[axis.counts]
            keys = ("DEPEND_0", "DEPEND_TIME", CONSTANT_OF)
            times = (self.of_time(self.target(variable, key)) for key in keys)
            return next(filter(None, times), None)

        return {variable: declared(variable) for variable in self.file.variables}

    @cached_property
    def _themis_axes(self) -> dict[Variable, Axis]:
        """Maps each THEMIS variable of seconds to its `Axis`.

        The axis takes its name from the empty time variable whose ``COMPONENT_1`` names those
        seconds. If there is none, it takes the name of the variable of seconds.
        """
        axes: dict[Variable, Axis] = {}
        for variable in self.file.variables:
            if axis := self._themis_axis(variable, "DEPEND_TIME", "DEPEND_EPOCH0"):
                axes.setdefault(axis.counts, Axis(axis.counts, axis.counts, axis.origin))
            if variable.kind and (
                axis := self._themis_axis(variable, "COMPONENT_1", "COMPONENT_0")
            ):
                axes[axis.counts] = axis
        return axes

    def _themis_axis(self, variable: Variable, counts_key: str, origin_key: str) -> Axis | None:
        """Return the THEMIS axis that two attributes of a variable describe, or None.

        The attribute ``counts_key`` must name a variable of plain numbers, and ``origin_key`` one
        of a CDF time type.
        """
        counts, origin = self.target(variable, counts_key), self.target(variable, origin_key)
        if counts and origin and origin.kind and not (counts.kind or counts.is_text):
            return Axis(variable, counts, origin)
        return None

    def _describe(self, axis: Axis) -> str:
        """Describe an axis for a message: "'Epoch' has 8 rows, with 'B', 'V'".

        The names at the end are the first three variables that depend on the axis.
        """
        on_axis = [variable for variable in self._axis_of_data if self.of_data(variable) == axis]
        dependents = [variable for variable in on_axis if variable is not axis.variable]
        text = f"{quote(axis.variable.name)} has {plural(axis.length, 'row')}"
        if dependents:
            text += f", with {_listing(dependents[:3])}"
        if len(dependents) > 3:
            text += f" and {len(dependents) - 3} more"
        return text


def hint_for(name: Any, known: Iterable[str]) -> str:
    """Return the end of an error about an unknown variable ``name``.

    It suggests similar names from ``known``, and says how to list a file's variables.
    """
    return f"{did_you_mean(name, known)} {_SEE_CONTENTS}".lstrip()


def _holds_dates(variable: Variable) -> bool:
    """Tell whether a text variable holds dates, by parsing its first value that is not missing.

    A variable without records counts as dates, and a damaged one does not. A bad date further on
    becomes an error when the times are read.
    """
    with passing_over_refusals(variable.place):
        for rows in variable.slabs():
            text, mask = read_times(variable, rows)
            present = text.ravel() if mask is None else text[~mask]
            if present.size:
                try:
                    return bool(np.size(parse(present[0])))
                except ValueError:
                    return False
        return not variable.is_written
    return False


def _listing(variables: Iterable[Variable]) -> str:
    """Return the quoted names of variables with commas between them, or 'none'."""
    return ", ".join(quote(variable.name) for variable in variables) or "none"


def read_rows(
    variable: Variable, axis: Axis, rows: Rows, read: Reader = read_masked
) -> tuple[Array, Array | None]:
    """Return a variable's values and mask at these rows of an axis, as ``read`` gives them.

    - A variable that varies by record gives those records.
    - A non-record-varying one is indexed along its first dimension, if the times are also one
      non-record-varying array (`Axis.is_folded`) of that length.
    - Any other non-record-varying one is repeated in every row.
    """
    if variable.length is not None:
        return read(variable, rows)
    values, mask = read(variable, range(int(variable.is_written)))
    rows_are_first_dimension = axis.is_folded and variable.shape[:1] == (axis.length,)
    index: Any
    if rows_are_first_dimension:
        index = (0, np.asarray(rows, np.int64))  # record 0, and these rows within it
    else:
        index = np.zeros(len(rows), np.int64)  # record 0, once for each row
    return values[index], None if mask is None else mask[index]
