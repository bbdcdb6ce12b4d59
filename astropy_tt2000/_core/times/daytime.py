"""The form that every kind of time passes through: a day, and the time within it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays.block_loop import Array, Ints, refuse
from .gregorian import J2000_DAY, LAST_DAY

SECOND_NS = 10**9
DAY_S = 86_400
DAY_NS = DAY_S * SECOND_NS
DAY_PS = DAY_NS * 1000
TT_MINUS_TAI_NS = 32_184_000_000
SAFE_DAYS = 2**63 // DAY_NS - 3
"""So many days of nanoseconds, and two more, stay clear of the ends of int64."""

# The ways in which a time can be missing. 0 stands for a real time.
FILL, PAD, ILLEGAL = 1, 2, 3


class DayTime(NamedTuple):
    """A block of clock readings. Where one is missing, its numbers are a harmless date."""

    day: Ints
    """Days since 0000-01-01."""
    ns: Ints
    """Nanoseconds since midnight: ``DAY_NS`` or more inside a leap second."""
    ps: Ints | None = None
    """Picoseconds beyond ``ns``, 0 to 999. None saves the work where there are none."""
    missing: Array | None = None
    """0, ``FILL``, ``PAD`` or ``ILLEGAL``. None if nothing is missing."""

    @classmethod
    def from_ps(cls, day: Ints, ps: Ints, missing: Array | None = None) -> "DayTime":
        """Make readings from picoseconds since midnight."""
        return cls(day, *split(ps, 1000), missing)

    @property
    def sub_ns(self) -> Ints | int:
        """The picoseconds beyond ``ns``, fit for arithmetic."""
        return 0 if self.ps is None else self.ps

    def shifted(self, ns: Ints | int) -> "DayTime":
        """Add nanoseconds on a clock whose days all have 86,400 s."""
        days, rest = split(self.ns + ns, DAY_NS)
        return self._replace(day=self.day + days, ns=rest)

    def marked(self, result: Array, markers: Sequence[Any]) -> Array:
        """Write the markers for fill, pad and illegal into a result."""
        if self.missing is not None:
            for code, marker in zip((FILL, PAD, ILLEGAL), markers, strict=True):
                result[self.missing == code] = marker
        return result

    def spelled_out(self, digits: int) -> "DayTime":
        """Give fill and pad the dates that the CDF library prints, to so many decimals."""
        if self.missing is None:
            return self
        last = DayTime.from_ps(self.day, np.full_like(self.ns, DAY_PS - 10 ** (12 - digits)))
        day = self.marked(self.day.copy(), (LAST_DAY, 0, LAST_DAY))
        pad, fill = self.missing == PAD, (self.missing == FILL) | (self.missing == ILLEGAL)
        ns = np.select([pad, fill], [0, last.ns], self.ns)
        ps = np.select([pad, fill], [0, last.sub_ns], self.sub_ns)
        return DayTime(day, ns, ps, self.missing)

    def recognised(self) -> "DayTime":
        """Undo `spelled_out`: take the dates of any type's fill and pad as missing."""
        if self.day.min() > 0 and self.day.max() < LAST_DAY:
            return self
        ps = self.ns * 1000 + self.sub_ns
        fill = (self.day == LAST_DAY) & np.isin(DAY_PS - ps, (1, 10**3, 10**9))
        missing = FILL * fill + PAD * ((self.day == 0) & (ps == 0))
        return self._replace(day=np.where(missing, J2000_DAY, self.day), missing=missing)


def split(count: Array, size: int) -> tuple[Array, Array]:
    """Return what `numpy.divmod` does, at less than half its cost."""
    whole = count // size
    return whole, count - whole * size


def join(days: Ints, ns: Ints, cause: str, reserved: Sequence[int] = ()) -> Ints:
    """Return ``days * DAY_NS + ns``, refusing what overflows or hits a reserved value.

    ``ns`` may be up to two days either way. Reserved values lie at the ends of int64.
    """
    total = days * DAY_NS
    total += ns
    if days.min() < -SAFE_DAYS or days.max() > SAFE_DAYS:
        # An overflow moves the sum by a multiple of 2**64, which even a float can see.
        wrapped = np.abs(days * float(DAY_NS) + ns - total) > 2.0**62
        refuse(wrapped | np.isin(total, np.array(reserved, np.int64)), cause)
    return total
