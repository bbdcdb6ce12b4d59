"""Bin widths from ``DELTA_MINUS_VAR`` and ``DELTA_PLUS_VAR``."""

from typing import Any

import astropy.units as u
import numpy as np

from ..._attributes import spellings
from ..._attributes.time_attributes import TimeAttributes
from ..._core.arrays.messages import quote, warn
from ..container.cdf_file import CdfFile, Variable
from .fill_values import read_masked
from .time_axes import Axis

_DELTAS = ("DELTA_MINUS_VAR", "DELTA_PLUS_VAR")


def width_variables(file: CdfFile, axis: Axis) -> list[Variable | None]:
    """Return the variables for the widths before and after a stamp, where the file has them."""
    return [file.find(axis.variable.attr(key)) for key in _DELTAS]


def absent_widths(file: CdfFile, axis: Axis) -> list[str]:
    """Say which of those an attribute names and the file lacks."""
    names = {key: spellings.scalar(axis.variable.attr(key)) for key in _DELTAS}
    return [
        f"{key} names {quote(name)}, which is not in the file"
        for key, name in names.items()
        if name is not None and file.find(name) is None
    ]


def bin_halves(file: CdfFile, axis: Axis, length: int) -> list[u.Quantity]:
    """Return how far each bin reaches before and after its stamp, with NaN where unknown."""
    found, place = width_variables(file, axis), axis.variable.place
    absent = " and ".join(absent_widths(file, axis))
    if not any(found):
        cause = absent or "it has no DELTA_MINUS_VAR or DELTA_PLUS_VAR"
        raise ValueError(f"{place}: the bins are unknown, since {cause}. Use TimeSeries.read")
    if absent:
        warn(f"{place}: {absent}, so that side of each bin is taken as 0")
    return [np.zeros(length) * u.s if v is None else _half(place, axis, v, length) for v in found]


def width_unit(axis: Axis, width: Variable) -> Any:
    """Return the unit of a bin width, or its ``UNITS`` as written if that is no unit of time."""
    # ISTP has a width without units of its own in those of the time. A type outranks UNITS.
    stated = spellings.scalar(width.attr("UNITS")) is not None
    owner = width if width.kind or stated else axis.counts
    if owner.kind:
        return TimeAttributes.for_type(owner.kind.name).units
    return spellings.units(owner.attr("UNITS"))


def _half(place: str, axis: Axis, variable: Variable, length: int) -> u.Quantity:
    values, mask = read_masked(variable)
    place = f"{place}: its bin width {quote(variable.name)}"
    if values.dtype.kind not in "iuf" or values.size not in (1, length):
        raise ValueError(f"{place} has {values.size:,} {variable.cdf_type} for {length:,} times")
    if not isinstance(unit := width_unit(axis, variable), u.UnitBase):
        raise ValueError(f"{place} is in {quote(unit)}, which is not a known unit of time")

    values = np.where(mask | np.isinf(values), np.nan, values.astype(np.float64))
    seconds = (np.broadcast_to(values.ravel(), length) * unit).to(u.s)
    if (seconds < 0).any():
        raise ValueError(f"{place} is negative in record {int(np.argmax(seconds < 0))}")
    return seconds
