"""Fast paths for the commonest conversions. Each declines what it is not sure of.

TT2000 values and Julian dates in TT both count from noon, so one division relates them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array, BadElement, Floats, Ints
from .._core.times.cdf_types import DAY_MS, TT2000
from .._core.times.daytime import DAY_NS, DAY_S, SAFE_DAYS, SECOND_NS
from .._core.times.gregorian import J2000_DAY, LAST_DAY
from .julian_dates import (
    NOON_JD,
    Scales,
    current_scales,
    days_from_noon,
    give_midnight_to_even_days,
)

J2000_JD = NOON_JD + J2000_DAY
COARSE_EPOCH_DAY = 100
"""From this day on, EPOCH values are over 1 ns apart, so a ``Time`` takes the nearest one."""

_SAFE_NS = SAFE_DAYS * DAY_NS  # Missing values lie beyond this.
# Floats this large count in steps of 1, so adding it rounds a number into the low bits.
_ROUNDER = 1.5 * 2**52
# What `tt_to_tt2000` has summed for J2000 itself. Its sums wrap round, and so does this.
_BITS_AT_ZERO = (np.array([J2000_JD, _ROUNDER]).view(np.int64) >> [31, 0]) @ np.array([DAY_NS, 1])


def tt2000_to_julian(scale: str, values: Ints, jd1: Floats, jd2: Floats, mask: Array) -> bool:
    """Fill in the Julian dates of a block of values: in TT, or in UTC within one plain day."""
    if values.dtype != np.int64 or scale == "tai":
        return False
    low, high = int(values.min()), int(values.max())
    if low < -_SAFE_NS or high > _SAFE_NS:
        return False
    zero_ns = TT2000.zero_tt_ns
    if scale == "utc":
        tai_day, scales = (low + TT2000.zero_tai_ns) // DAY_NS + J2000_DAY, current_scales()
        if not _is_far_from_leaps(tai_day, scales):
            return False
        zero_ns = TT2000.zero_tai_ns - scales.offsets.tai_minus_utc_ns.on(tai_day)
    days: Any = (low + zero_ns) // DAY_NS
    one_day = days == (high + zero_ns) // DAY_NS
    if scale == "utc" and not one_day:
        return False
    # Until jd1 gets its own numbers it holds those of each step, which keeps them in the cache.
    ns = np.add(values, zero_ns, out=jd1.view(np.int64))
    if not one_day:
        days = ns // DAY_NS
    ns -= days * DAY_NS
    jd2[:] = ns
    days_from_noon(jd2, scratch=jd1)
    days += int(J2000_JD)
    jd1[:] = days
    give_midnight_to_even_days(jd1, jd2)
    mask[:] = False
    return True


def tt_to_tt2000(jd1: Floats, jd2: Floats, values: Ints) -> bool:
    """Fill in the values of a block of TT Julian dates."""
    low, high = jd1.min() - J2000_JD, jd1.max() - J2000_JD
    if not (low > -SAFE_DAYS and high < SAFE_DAYS and jd2.min() >= -0.5 and jd2.max() <= 0.5):
        return False
    # Casts are slow, so read the bits. These dates all lie between 2**21 and 2**22, where
    # the bits of a float count in steps of 2**-31.
    bits = jd1.view(np.int64)
    if not jd1.dtype.isnative or np.bitwise_or.reduce(bits) % 2**31:
        return False
    np.right_shift(bits, 31, out=values)
    values *= DAY_NS
    ns = jd2 * DAY_NS
    ns += _ROUNDER
    values += ns.view(np.int64)
    values -= _BITS_AT_ZERO
    return True


def count_within_one_day(
    general: Callable[[Floats, Floats], Array], scale: str, jd1: Floats, jd2: Floats, out: Array
) -> bool:
    """Fill in any count of nanoseconds, for Julian dates of one day that is far from a leap.

    ``general`` gives the count at that day's noon. The rest is rounded as `from_julian` does.
    """
    day, scales = float(jd1[0]) - NOON_JD, current_scales()
    if not (day.is_integer() and _is_far_from_leaps(int(day), scales)):
        return False
    if (jd1 != jd1[0]).any() or not -0.5 <= jd2.min() <= jd2.max() <= 0.5:
        return False
    try:
        start, noon, end = general(jd1[:1].repeat(3), np.array([-0.5, 0, 0.5])).view(np.int64)
    except BadElement:
        return False
    if int(end) - int(start) != DAY_NS:  # The count ends within this day.
        return False
    ns, counts = jd2 * DAY_NS, out.view(np.int64)
    counts[:] = (
        np.floor(np.add(ns, 0.51, out=ns), out=ns) if scale == "utc" else np.rint(ns, out=ns)
    )
    counts += noon
    return True


def one_tt2000_to_tt(value: int) -> tuple[float, float]:
    """Return the TT Julian date of one valid value, without the cost of arrays."""
    days, ns = divmod(value + DAY_NS // 2, DAY_NS)
    return _one_julian(J2000_DAY + days, ns)


def one_epoch_to_utc(value: float) -> tuple[float, float] | None:
    """Return the UTC Julian date of one value, if it is valid and on a day of 86,400 s."""
    day, ms = divmod(value, DAY_MS)
    if (
        COARSE_EPOCH_DAY <= day <= LAST_DAY
        and current_scales().day_length_ns.on(int(day)) == DAY_NS
    ):
        return _one_julian(int(day), int(ms * 1e6 + 0.5))
    return None


def _one_julian(day: int, ns: int) -> tuple[float, float]:
    """What `to_julian` gives for one reading on a day of 86,400 s."""
    if ns == 0 and day % 2:
        return NOON_JD + day - 1, 0.5
    minutes, ns = divmod(ns, 60 * SECOND_NS)
    return NOON_JD + day, (60 * minutes + ns / SECOND_NS) / DAY_S - 0.5


def _is_far_from_leaps(day: int, scales: Scales) -> bool:
    """Tell whether TAI-UTC is constant through a day and the one before, which TAI reaches into."""
    steady = scales.offsets.steady_from + 1 < day < LAST_DAY
    return steady and all(scales.day_length_ns.on(day + near) == DAY_NS for near in (-1, 0))
