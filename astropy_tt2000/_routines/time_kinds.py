"""Every kind of ``times`` argument, behind one face."""

from collections.abc import Callable
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta
from numpy.typing import DTypeLike

from .._core.arrays.block_loop import Array, blockwise, refuse
from .._core.arrays.messages import quote
from .._core.arrays.python_objects import family_of, wrong_element
from .._core.arrays.unwrapping import filled, plain, specimen, unit_of
from .._core.leap_seconds.table import LeapSecondTable, offsets_of
from .._core.text import parsing
from .._core.times import datetime64
from .._core.times.cdf_types import EPOCH, EPOCH16, TT2000, CdfType, from_records, type_of
from .._core.times.datetime64_fast_path import Shift
from .._core.times.daytime import DayTime
from .._core.times.gregorian import LAST_DAY, OUTSIDE_CALENDAR
from .._time.fast_paths import count_within_one_day
from .._time.hook import refuse_lost_mask
from .._time.julian_dates import current_scales
from .._time.numeric_input import Raw
from .._time.raw_conversion import dates_of, show_julian


class Source:
    """Times of one kind, as arrays that can be read a block at a time."""

    kind: CdfType = TT2000
    """The type whose styles and digits the text of these times takes."""
    guessed = False
    """Whether these are plain numbers, and only their dtype has told their type."""

    def __init__(self, arrays: list[Array], table: LeapSecondTable) -> None:
        self.arrays, self.offsets = arrays, offsets_of(table)

    def utc(self, *blocks: Array, picoseconds: bool) -> DayTime:
        """Return UTC readings, in whole nanoseconds unless ``picoseconds``."""
        raise NotImplementedError

    def tai(self, *blocks: Array, picoseconds: bool) -> DayTime:
        """Return TAI readings, whose ``ns`` may run past the end of the day."""
        return self.offsets.to_tai(self.utc(*blocks, picoseconds=picoseconds))

    def show(self, *values: Any) -> str:
        """Show one element in an error."""
        return quote(values[0])

    def map(
        self,
        write: Callable[[DayTime], Any],
        *dtypes: DTypeLike,
        picoseconds: bool = False,
        shift: Shift | None = None,
        name: str = "times",
    ) -> list[Array]:
        """Return what ``write`` makes of the UTC readings. ``shift`` is a faster way to it."""

        def convert(*blocks: Array) -> Any:
            return write(self.utc(*blocks, picoseconds=picoseconds))

        shortcut = partial(shift.fill, convert) if shift else self._shortcut(convert, dtypes)
        return blockwise(
            convert,
            self.arrays,
            dtypes,
            name=name,
            show=self.show,
            shortcut=shortcut,
            light=bool(shift),
        )

    def _shortcut(self, convert: Callable[..., Array], dtypes: Any) -> Callable[..., bool] | None:
        """Return this kind's own fast path to results of these types, if it has one."""
        return None


class RawSource(Source):
    """Raw CDF values."""

    def __init__(self, values: Array, kind: CdfType, table: LeapSecondTable, guessed: bool) -> None:
        super().__init__([values], table)
        self.kind, self.guessed = kind, guessed

    def utc(self, *blocks: Array, picoseconds: bool) -> DayTime:
        return self.kind.read(blocks[0], self.offsets, picoseconds)


class Datetime64Source(Source):
    """NumPy's datetime64, and Python's dates."""

    def utc(self, *blocks: Array, picoseconds: bool) -> DayTime:
        return datetime64.read(blocks[0], picoseconds)


class TextSource(Source):
    """Strings, checked against the days of the type they are bound for."""

    def __init__(self, text: Array, target: CdfType, table: LeapSecondTable) -> None:
        super().__init__([text], table)
        self._target = target
        self.dayfirst: bool | None = None

    def utc(self, *blocks: Array, picoseconds: bool) -> DayTime:
        utc = parsing.read(blocks[0], style_1_in_ms=self._target is EPOCH, dayfirst=self.dayfirst)
        utc = utc.recognised()
        self.offsets.check(utc, full_days=self._target is not TT2000)
        return utc if picoseconds else utc._replace(ps=None)


class TimeSource(Source):
    """A ``Time``, which follows Astropy's UTC whatever the table. It is read to the nanosecond."""

    def __init__(self, time: Time, table: LeapSecondTable) -> None:
        dates = dates_of(time)
        super().__init__([dates.jd1, dates.jd2], table)
        self._scale, self._scales = dates.scale, current_scales()

    def utc(self, *blocks: Array, picoseconds: bool) -> DayTime:
        utc = self._scales.printed_utc(blocks[0], blocks[1], self._scale)
        refuse((utc.day < 0) | (utc.day > LAST_DAY), OUTSIDE_CALENDAR)
        return utc

    def tai(self, *blocks: Array, picoseconds: bool) -> DayTime:
        return self._scales.tai(blocks[0], blocks[1], self._scale, False)

    def show(self, *values: Any) -> str:
        return show_julian(*values)

    def _shortcut(self, convert: Callable[..., Array], dtypes: Any) -> Callable[..., bool] | None:
        counts_ns = dtypes == ("M8[ns]",)
        return partial(count_within_one_day, convert, self._scale) if counts_ns else None


def time_in(times: Any) -> Time | None:
    """Return the ``Time`` that an argument is, or is a list of."""
    if isinstance(times, list | tuple) and times and all(isinstance(t, Time) for t in times):
        for time in times:
            refuse_lost_mask(time)
        return Time(times)
    return times if isinstance(times, Time) else None


def source_of(
    times: Any, table: LeapSecondTable, *, name: str = "times", target: CdfType = TT2000
) -> Source:
    """Tell what kind of times these are. Masked elements become fill."""
    if isinstance(times, Raw):
        kind, values = times.kind, filled(*plain(times.values, name), times.kind.fill)
        return RawSource(
            values if kind is TT2000 else np.asarray(values, kind.dtype), kind, table, False
        )
    if (time := time_in(times)) is not None:
        return TimeSource(time, table)
    if isinstance(inner := specimen(times), u.Quantity | TimeDelta):
        raise TypeError(
            f"{name} is a {type(inner).__name__}, which does not say what it counts from: "
            "pass raw values, or use Time(..., format=...) or TimeAttributes.to_time"
        )

    data, mask = plain(times, name)
    if stated := bool(data.dtype.names):
        data = from_records(data)
    if data.dtype.kind == "M":
        return Datetime64Source([filled(data, mask, np.array("NaT", data.dtype))], table)
    if data.dtype.kind in "SU":
        fill = np.array(parsing.FILL_TEXT, data.dtype.kind)
        return TextSource(filled(data, mask, fill), target, table)
    kind = type_of(data) or _type_of_other(data, mask, name)
    if (unit := unit_of(times)) is not None and unit != u.Unit(kind.unit_ps * u.ps):
        raise TypeError(f"{name} is in '{unit}', which is not what {kind.cdf_name} counts")
    return RawSource(filled(data, mask, kind.fill), kind, table, not stated)


def _type_of_other(data: Array, mask: Array | None, name: str) -> CdfType:
    """Return TT2000 for no values or for integers too large for int64, and refuse the rest."""
    first = None
    for position, item in enumerate(data.flat):
        if mask is not None and mask.flat[position]:
            continue
        family = family_of(type(item))
        if family in "fc" and data.dtype != object:
            wide = (EPOCH if family == "f" else EPOCH16).dtype
            cause = f"raw CDF times need {wide} or int64, and this is {data.dtype}"
        elif isinstance(item, Time):
            cause = "give one Time, or a plain list of them with nothing else in it"
        elif family in "Om":
            cause = f"a {type(item).__name__} is not a time"
        elif family != (first := first or family):
            cause = "not the same kind of time as those before it: convert each kind by itself"
        else:
            continue
        raise wrong_element(data, position, name, cause)
    return TT2000
