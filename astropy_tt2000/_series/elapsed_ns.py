"""Times and durations as int64 nanoseconds of elapsed time, in which leap seconds count."""

import datetime
import re
from functools import partial
from typing import Any, NamedTuple, Self

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta

from .._core.arrays.block_loop import Array, Floats, Ints, blockwise, refuse
from .._core.arrays.messages import quote
from .._core.text.unit_names import unit_from
from .._core.times.daytime import DAY_NS, DAY_S, FILL, SAFE_DAYS, SECOND_NS, DayTime, split
from .._core.times.gregorian import J2000_DAY
from .._metadata.stated_bins import converted
from .._metadata.table_columns import kind_of
from .._time.fast_paths import count_within_one_day
from .._time.julian_dates import NOON_JD, current_scales, to_julian
from .._time.raw_conversion import dates_of, show_julian, utc_to_dates

NO_TIME = -(2**63)
"""Stands for a missing time. It sorts before every real time."""
REACH_NS = SAFE_DAYS * DAY_NS
TOO_FAR = "over 292 years from the middle of the series, too far to count in int64 nanoseconds"
_DURATIONS = (u.Quantity, TimeDelta, np.timedelta64, datetime.timedelta)
# A number and a unit, such as '4.5 s'. The unit cannot start with T or Z, as those occur in dates.
_DURATION_TEXT = re.compile(
    r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(?![TZ])([^\W\d]+)\s*"
)


class TaiOrigin(NamedTuple):
    """A midnight of TAI from which times are counted in nanoseconds.

    Unlike the origin of TT2000, it can lie in any century.
    """

    day: int

    @classmethod
    def around(cls, time: Time) -> Self:
        """Return an origin in the middle of these times."""
        days = np.asarray(time.jd1)
        if time.masked and time.mask.any():
            days = days[~time.mask]
        return cls(int((days.min() + days.max()) / 2 - NOON_JD) if days.size else J2000_DAY)

    def counts(self, time: Time, name: str, *, skip_far: bool = False) -> Ints:
        """Return the nanoseconds from the origin to each time, or ``NO_TIME`` if it is masked.

        A time over 292 years from the origin does not fit in int64. It raises a ValueError or, with
        ``skip_far``, becomes ``NO_TIME``. ``name`` is what the error message calls the times.
        """
        dates, scales = dates_of(time), current_scales()

        def convert(jd1: Floats, jd2: Floats) -> Ints:
            tai = scales.tai(jd1, jd2, dates.scale, False)
            days = tai.day - self.day
            # Every kind of missing time becomes NO_TIME.
            ns = tai.marked(days * DAY_NS + tai.ns, [NO_TIME] * 3)
            if days.min() < -SAFE_DAYS or days.max() >= SAFE_DAYS:
                far = (np.abs(days) >= SAFE_DAYS) & (ns != NO_TIME)
                refuse(far & (not skip_far), f"it lies {TOO_FAR}. Leave that time out")
                ns[far] = NO_TIME
            return ns

        shortcut = partial(count_within_one_day, convert, dates.scale)
        (counts,) = blockwise(
            convert, dates[:2], [np.int64], name=name, show=show_julian, shortcut=shortcut
        )
        return counts

    def utc(self, ns: Ints) -> DayTime:
        """Return nanoseconds from the origin as the UTC day and the time within it."""
        absent = ns == NO_TIME
        days, rest = split(np.where(absent, 0, ns), DAY_NS)
        utc = current_scales().utc(*to_julian(DayTime(days + self.day, rest)), "tai", False)
        return utc._replace(missing=FILL * absent if absent.any() else None)

    def time(self, ns: Ints) -> Time:
        """Return nanoseconds from the origin as a ``Time`` in UTC."""
        return utc_to_dates(self.utc, ns, "utc", "times").as_time("isot")


def apart(earlier: Ints, later: Ints) -> Array:
    """Return ``later - earlier`` as uint64, which holds a span of up to 584 years."""
    return (later - earlier).view(np.uint64)


def is_duration(value: Any) -> bool:
    """Tell whether a value is given as a length of time, such as ``1 * u.s`` or '4.5 s'.

    Only the type, or the form of a string, is looked at. `duration_ns` checks the unit.
    """
    if isinstance(value, str):
        return bool(_DURATION_TEXT.fullmatch(value))
    return isinstance(value, _DURATIONS)


def duration_ns(duration: Any, name: str) -> int:
    """Convert one duration to the nearest whole nanoseconds, capped at ``2**64 - 1``.

    It may be of any kind that `signed_ns` takes, and must not be negative.
    """
    duration = _as_duration(duration, name)
    seconds = in_seconds(duration, name)
    if seconds.ndim or not seconds >= 0:
        raise ValueError(
            f"{name} = {quote(duration)}: give one duration that is not negative or missing"
        )
    return int(signed_ns(duration, name)) if seconds < REACH_NS / SECOND_NS else 2**64 - 1


def signed_ns(durations: Any, name: str) -> Ints:
    """Convert durations to the nearest nanoseconds, with ``NO_TIME`` for those that are missing.

    They may be a ``Quantity``, a ``TimeDelta``, timedeltas of Python, NumPy or pandas, or text such
    as '4.5 s'. ``name`` is what error messages call them.
    """
    durations = _as_duration(durations, name)
    seconds = in_seconds(durations, name)
    is_known = np.isfinite(seconds)
    if (np.abs(seconds[is_known]) >= REACH_NS / SECOND_NS).any():
        raise ValueError(
            f"{name} is over 292 years long in some row, too long to count in int64 nanoseconds"
        )
    if isinstance(durations, TimeDelta):  # One float of seconds loses nanoseconds after 100 days.
        days, rest = (
            np.where(is_known, np.asarray(jd), 0) for jd in (durations.jd1, durations.jd2)
        )
        ns = whole_ns(days * DAY_S) + whole_ns(rest * DAY_S)
    elif durations.dtype.kind == "m":
        ns = np.asarray(durations).astype("m8[ns]").astype(np.int64)
    else:
        ns = whole_ns(np.where(is_known, seconds, 0))
    return np.where(is_known, ns, NO_TIME)


def _as_duration(value: Any, name: str) -> Any:
    """Return durations as a ``TimeDelta``, as timedelta64, or as an array that has a unit."""
    if isinstance(value, str) and (parts := _DURATION_TEXT.fullmatch(value)):
        unit = unit_from(parts[2])
        if unit is None or not unit.is_equivalent(u.s):
            raise ValueError(
                f"{name} = {quote(value)}: use ns, us, ms, s, min, h or d as the unit of time. "
                "For longer bins, see 'Calendar months and years' in the manual"
            )
        return float(parts[1]) * unit
    if isinstance(value, list | tuple) or (kind_of(value) in ("U", "O") and value.ndim):
        each = [signed_ns(item, f"{name}[{n}]") for n, item in enumerate(value)]
        return np.array(each, np.int64).view("m8[ns]")
    if hasattr(value, "to_numpy"):  # pandas has nanoseconds.
        value = value.to_numpy()
    if isinstance(value, datetime.timedelta):
        value = np.timedelta64(value)
    is_timedelta64 = isinstance(value, np.timedelta64) or kind_of(value) == "m"
    if is_timedelta64 and np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
        raise ValueError(
            f"{name} = {quote(value)}: a timedelta64 in years, in months or with no unit "
            "has no fixed length. Give it in days or a shorter unit"
        )
    has_unit = kind_of(value) and getattr(value, "unit", None) is not None
    if not (is_timedelta64 or has_unit or isinstance(value, TimeDelta)):
        raise TypeError(f"{name} = {quote(value)} needs a unit of time, as in 60 * u.s")
    return value


def in_seconds(durations: Any, name: str) -> Floats:
    """Return a ``Quantity``, ``TimeDelta`` or timedelta64 in seconds, with NaN where masked."""
    if isinstance(durations, TimeDelta):
        seconds = np.asarray(durations.sec)
    elif durations.dtype.kind == "m":
        seconds = np.asarray(durations) / np.timedelta64(1, "s")
    elif durations.unit.is_equivalent(u.s):
        seconds = converted(durations, durations.unit, u.s)
    else:
        raise TypeError(
            f"{name} is in '{durations.unit}', which is not a unit of time. Use one such as u.s"
        )
    return np.where(getattr(durations, "mask", False), np.nan, seconds)


def whole_ns(seconds: Floats) -> Ints:
    """Convert float seconds to the nearest int64 nanoseconds."""
    # Split first: for large values, the float ``seconds * 1e9`` would lose nanoseconds.
    fraction, whole = np.modf(seconds)
    return whole.astype(np.int64) * SECOND_NS + np.rint(fraction * SECOND_NS).astype(np.int64)
