"""Plain numbers on a clock, to instants."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from astropy.time import Time

from .._core.arrays.block_loop import Array, BadElement, blockwise, refuse
from .._core.arrays.messages import quote
from .._core.arrays.unwrapping import plain
from .._core.leap_seconds.table import LeapSecondTable
from .._core.text import parsing
from .._core.times.cdf_types import is_marker
from .._core.times.counts_to_days import as_numbers, sum_of
from .._core.times.daytime import DAY_NS, DAY_PS, SECOND_NS, DayTime, split
from .._core.times.gregorian import J2000_DAY, LAST_DAY, OUTSIDE_CALENDAR, UNIX_DAY
from .._time.julian_dates import NOON_JD, current_scales, to_julian
from .._time.raw_conversion import Dates
from .._time.step_days import StepDays
from .leap_seconds_included import Steps, steps_in

TAI_MINUS_GPS_NS = 19 * SECOND_NS

_ORIGINS = {
    "0 AD": (0, 0),
    "1900": (UNIX_DAY - 25_567, 0),
    "1970": (UNIX_DAY, 0),
    "J2000": (J2000_DAY, DAY_PS // 2),
    "4714 BC": (-int(NOON_JD), DAY_PS // 2),
}


class Clock(NamedTuple):
    """A count of some unit, in days of 86,400 s."""

    origin: tuple[int, int]
    """The day and picosecond that the clock reads at count 0."""
    unit_ps: Fraction
    scale: str
    """One of Astropy's scales, or 'gps'."""
    steps: Steps | None
    """For a UTC clock, the steps that it took. None if it took them all."""

    def to_time(self, values: Any) -> Time:
        """Return the instants at which the clock shows these counts."""
        data, mask = plain(values, "values")
        if data.dtype.kind != "c":
            data = as_numbers(data, mask, "values")
        elif self.unit_ps not in (1, 10**12):
            raise ValueError("complex values are seconds and picoseconds, so UNITS must be s or ps")
        inputs = [data, np.asarray(False) if mask is None else mask]
        step_days = StepDays()
        jd1, jd2, absent = blockwise(
            partial(self._julian, step_days), inputs, [np.float64, np.float64, bool], name="values"
        )
        step_days.warn(data.size)
        scale = "tai" if self.scale == "gps" else self.scale
        return Dates(jd1, jd2, absent if absent.any() else None, scale).as_time("isot")

    def _julian(
        self, step_days: StepDays, counts: Array, masked: Array
    ) -> tuple[Array, Array, Array]:
        absent = masked | is_marker(counts)
        if self.origin == (0, 0):  # EPOCH's pad
            absent |= counts == 0
        reading = self._read(np.where(absent, 0, counts), absent)
        if self.scale != "utc":
            shift_ns = TAI_MINUS_GPS_NS if self.scale == "gps" else 0
            return *to_julian(reading.shifted(shift_ns)), absent

        scales = current_scales()
        jd1, jd2 = scales.utc_to_julian(step_days.note(reading), "utc")
        if self.steps is not None:
            total_ns = self.steps.total_ns(reading)
            standard = steps_in(LeapSecondTable.from_erfa().leap_seconds_included())
            # Wherever the clock has kept up with the standard steps, it simply reads UTC.
            if (astray := total_ns != standard.total_ns(reading)).any():
                utc = scales.tai_to_utc_julian(reading.shifted(total_ns))
                jd1, jd2 = np.where(astray, utc, (jd1, jd2))
        return jd1, jd2, absent

    def _read(self, counts: Array, absent: Array) -> DayTime:
        if counts.dtype.kind == "c":  # seconds and picoseconds, as in EPOCH16
            parts = [(counts.real, Fraction(10**12)), (counts.imag, Fraction(1))]
        else:
            parts = [(counts, self.unit_ps)]
        day, ps = sum_of(parts, OUTSIDE_CALENDAR)
        if counts.dtype.kind == "f":  # Digits that a float cannot resolve are only noise.
            coarse = np.spacing(np.abs(counts)).astype(np.float64) * float(self.unit_ps) > 1
            ps = np.where(coarse, (ps + 500) // 1000 * 1000, ps)
        carry, ps = split(ps + self.origin[1], DAY_PS)
        day = np.where(absent, J2000_DAY, day + carry + self.origin[0])
        refuse((day < min(self.origin[0], 0)) | (day > LAST_DAY), OUTSIDE_CALENDAR)
        return DayTime.from_ps(day, ps)


def origin_of(base: str) -> tuple[int, int]:
    """Return the day and picosecond of a ``TIME_BASE``."""
    if base in _ORIGINS:
        return _ORIGINS[base]
    try:
        when = parsing.read(np.array([base + "-01-01" if len(base) == 4 else base]))
        refuse(when.ns >= DAY_NS, "a count cannot start inside a leap second")
    except BadElement as refusal:
        raise ValueError(
            f"TIME_BASE = {quote(base)} is not {', '.join(_ORIGINS)} or a date ({refusal.cause})"
        ) from None
    return int(when.day[0]), int((when.ns * 1000 + when.sub_ns)[0])
