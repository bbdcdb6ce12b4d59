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
    """A conversion of stored times to TT2000, or of bin widths to INT8 nanoseconds."""

    cdf_type: str
    """The new type."""
    convert: Callable[[Array], Ints]
    """Converts an array. Raises `ValueError` for a value that the new type cannot hold."""
    picoseconds: Callable[[Array], Array] | None = None
    """Returns the picoseconds in the old values. None if their type is not that fine."""

    def convert_or_default(self, value: Any, default: int) -> int:
        """Convert one value, such as a limit or a pad. Return ``default`` if it is out of range."""
        try:
            return int(self.convert(np.atleast_1d(value))[0])
        except ValueError:
            return default

    def convert_or_raise(self, values: Array, place: str, noun: str, numbers: Rows) -> Ints:
        """Convert an array, raising `ValueError` for a value that the new type cannot hold.

        The error reads "<place>: <noun> <number> is ...", as in "a.cdf, variable 'Epoch': record 7
        is ...". ``numbers`` has that number for each row of ``values``. Lost picoseconds give a
        `PrecisionWarning`.
        """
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
    """Return the conversion to TT2000 from raw values of the time type ``kind``.

    - EPOCH and EPOCH16 keep their UTC. If ``variable`` is given and has a non-standard
      ``LEAP_SECONDS_INCLUDED``, that is applied.
    - TT2000 is corrected for the leap seconds that the file's writer did not know, if ``header`` is
      given. Otherwise it is unchanged.
    """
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
    """Return the conversion of durations in ``unit`` to INT8 nanoseconds. NaN becomes fill.

    Complex values are EPOCH16's seconds and picoseconds, and their ``unit`` is picoseconds.
    """

    def counts(values: Array) -> Array:
        return values.real * 1e12 + values.imag if values.dtype.kind == "c" else values

    def convert(values: Array) -> Ints:
        return np.ma.filled(widths_in_time_type(TT2000, counts(values), unit), TT2000.fill)

    return Conversion(WIDTH_TYPE, convert, counts if unit == u.ps else None)


def _time_as_text(value: Any) -> str:
    """Return a raw time as a date for a message, or as a number if it is not a valid time."""
    try:
        return str(encode(Raw(type_of(np.asarray(value)) or TT2000, np.asarray(value))))
    except ValueError:
        return str(value)
