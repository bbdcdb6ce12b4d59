"""Which variables `upgrade` converts as times or bin widths, and which it must not change."""

from collections import defaultdict

import astropy.units as u

from ..._core.arrays.messages import quote, warn_of_data
from ..._core.times.cdf_types import TT2000
from ..._metadata.dependence import VIRTUAL
from ..._metadata.variable_attributes import Attributes, matches
from ..container.cdf_file import CdfFile, Variable
from ..istp.bin_widths import width_unit, width_variables
from ..istp.fill_values import read_masked
from ..istp.time_axes import Axes, Axis
from .conversions_to_ns import WIDTH_TYPE

_THOUSAND_YEARS_PS = 1000 * 365 * 86_400 * 1e12


class Plan:
    """Sorts a file's variables into ``times``, ``widths`` and ``unchanged``.

    ``times`` are the variables of a CDF time type that are in neither of the other two. A variable
    in none of the three keeps its values, but its attributes of a time type are converted. Creating
    a plan warns of each virtual time and bin width that cannot be converted.
    """

    def __init__(self, file: CdfFile) -> None:
        self._axes = Axes(file)
        self.unchanged = self._virtual_times()
        """The variables whose values and attributes stay as they are."""
        self.widths: dict[Variable, u.UnitBase] = {}
        """The bin widths that become nanoseconds, and the unit that each has now."""
        axes_of = self._axes_of_widths()
        for width, axes in axes_of.items():
            if unit := self._unit_to_convert(width, axes):
                self.widths[width] = unit
            else:
                self.unchanged.add(width)
        self.times = {v for v in file.variables if v.kind and v not in axes_of} - self.unchanged

    def _virtual_times(self) -> set[Variable]:
        """Return the virtual time variables and their components, which must not be converted.

        Other tools compute such a time from its ``COMPONENT_n``, as in THEMIS files, and expect
        their types. Warns for each virtual time that involves EPOCH or EPOCH16.
        """
        unchanged: set[Variable] = set()
        for axis in self._axes.all:
            attrs = Attributes(axis.variable.attrs)
            if axis.origin or axis.variable.is_virtual:
                pointers = [key for key in attrs.pointers() if matches(VIRTUAL, key)]
                components = [self._axes.target(axis.variable, key) for key in pointers]
                group = dict.fromkeys(
                    filter(None, [axis.variable, *components, axis.counts, axis.origin])
                )
                unchanged |= set(group)
                if any(map(is_epoch_type, group)):
                    warn_of_data(
                        f"{self._axes.file.name}: the virtual time {quote(axis.variable.name)} "
                        "and its components are left as they are, and not converted to TT2000. "
                        "Other software computes that time from them in their present form. "
                        f"The variables are {', '.join(quote(one.name) for one in group)}."
                    )
        return unchanged

    def _axes_of_widths(self) -> dict[Variable, list[Axis]]:
        """Return each bin width variable, with the time axes that name it in ``DELTA_*_VAR``.

        Components of virtual times are left out, and so are variables that hold bin edges.
        """
        axes_of = defaultdict(list)
        for axis in self._axes.all:
            for width in width_variables(self._axes.file, axis):
                if width not in self.unchanged and not _holds_bin_edges(width):
                    axes_of[width].append(axis)
        return axes_of

    def _unit_to_convert(self, width: Variable, time_axes: list[Axis]) -> u.UnitBase | None:
        """Return the present unit of a bin width that must become nanoseconds, or else None.

        ``time_axes`` are the axes that it is a width of. The result is None if:

        - all those axes are virtual, or neither they nor the width are EPOCH or EPOCH16;
        - the width is already INT8 nanoseconds;
        - the width is text, or its unit is not a known unit of time. This warns.

        A width without ``UNITS`` has the unit of its time. If its axes differ in that, `ValueError`
        is raised.
        """
        times = [axis.variable for axis in time_axes if axis.variable not in self.unchanged]
        if not (times and any(map(is_epoch_type, [width, *times]))):
            return None
        unit, *others = {width_unit(axis, width) for axis in time_axes}
        if others:
            raise ValueError(
                f"{width.place}: it has no UNITS, and is the bin width of time variables with "
                "different units, so it cannot be converted to nanoseconds"
            )
        if width.is_text or not isinstance(unit, u.UnitBase):
            cause = "it is text" if width.is_text else f"{quote(unit)} is not a known unit of time"
            warn_of_data(f"{width.place}: this bin width is left as it is, since {cause}")
            return None
        return None if (width.cdf_type, unit) == (WIDTH_TYPE, u.ns) else unit


def is_epoch_type(variable: Variable) -> bool:
    """Tell whether a variable has the type EPOCH or EPOCH16."""
    return variable.kind not in (None, TT2000)


def _holds_bin_edges(width: Variable) -> bool:
    """Tell whether a variable named as a bin width really holds dates, the edges of the bins.

    EPOCH and EPOCH16 count from the year 0, so a value over 1,000 years among the first records is
    taken for a date. For other types the answer is False.
    """
    if not (width.kind and is_epoch_type(width)):
        return False
    values, _ = read_masked(width, next(width.slabs(), range(0)))
    return bool((values.real > _THOUSAND_YEARS_PS / width.kind.unit_ps).any())
