"""How the stored numbers of a time or a bin width become nanoseconds."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from ..._core.arrays.block_loop import Array, Fault, Ints
from ..._core.arrays.messages import PrecisionWarning, plural, printable, warn
from ..._core.times.cdf_types import EPOCH16, TT2000, CdfType, type_of
from ..._routines.conversions import to_tt2000
from ..._routines.text_and_fields import encode
from ..._time.numeric_input import Raw
from ..._time.raw_conversion import time_to_raw
from ..container.cdf_file import Variable
from ..container.data_types import NUMBER_TYPES
from ..container.stored_values import Rows
from ..istp.missed_leap_seconds import Header
from ..istp.time_axes import Axis
from ..istp.time_variables import own_steps, typed_time
from ..writing.time_storage import widths_in_time_type

WIDTH_TYPE = NUMBER_TYPES["i8"]


class Conversion(NamedTuple):
    """The way from one type of stored numbers to another."""

    cdf_type: str
    """The new type."""
    convert: Callable[[Array], Ints]
    """This raises `ValueError` for a value that the new type cannot hold."""
    picoseconds: Callable[[Array], Array] | None = None
    """Gives the counts of picoseconds in the old values, if they have any."""

    def convert_or_default(self, value: Any, default: int) -> int:
        """Convert one value that only describes the others, such as a limit."""
        try:
            return int(self.convert(np.atleast_1d(value))[0])
        except ValueError:
            return default

    def convert_or_raise(self, values: Array, place: str, noun: str, numbers: Rows) -> Ints:
        """Convert values that must be kept. An error names one by a noun and its number."""
        try:
            new = self.convert(values)
        except ValueError as error:
            if fault := Fault.behind(error):
                shown = _time_as_text(values[fault.at])
                cause = f"{noun} {numbers[fault.at[0]]} is {shown}, {fault.cause}"
            else:
                cause = printable(error).removeprefix(f"{place}: ")
            raise ValueError(f"{place}: {cause}") from None
        if self.picoseconds:
            lost = int(np.count_nonzero(self.picoseconds(values[new != TT2000.fill]) % 1000))
            if lost:
                warn(
                    f"{place}: the picoseconds of {plural(lost, 'value')} are lost",
                    PrecisionWarning,
                )
        return new


def time_conversion(
    kind: CdfType, header: Header | None, variable: Variable | None = None
) -> Conversion:
    """Return the way to TT2000, minding the steps that ``clock`` took or ``header`` missed."""
    lists_leap_seconds = variable is not None and kind is not TT2000 and own_steps(variable)

    def convert(values: Array) -> Ints:
        values = values.astype(kind.dtype, copy=False)
        if kind is TT2000:
            return header.corrected(values) if header else values
        new: Ints = to_tt2000(Raw(kind, values))
        if variable and lists_leap_seconds:
            time = typed_time(Axis(variable, variable), kind, values, "utc")
            return np.where(kind.missing(values), new, time_to_raw(time, TT2000))
        return new

    return Conversion(TT2000.cdf_name, convert, np.imag if kind is EPOCH16 else None)


def width_conversion(unit: u.UnitBase) -> Conversion:
    """Return the way from durations in a unit to nanoseconds. NaN becomes fill."""

    def counts(values: Array) -> Array:
        return values.real * 1e12 + values.imag if values.dtype.kind == "c" else values

    def convert(values: Array) -> Ints:
        return np.ma.filled(widths_in_time_type(TT2000, counts(values), unit), TT2000.fill)

    return Conversion(WIDTH_TYPE, convert, counts if unit == u.ps else None)


def _time_as_text(value: Any) -> str:
    try:
        return str(encode(Raw(type_of(np.asarray(value)) or TT2000, np.asarray(value))))
    except ValueError:
        return str(value)
