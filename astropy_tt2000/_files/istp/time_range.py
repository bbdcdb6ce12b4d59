"""The ``start`` and ``stop`` of a read."""

import math
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array, Ints
from ..._core.times.cdf_types import EPOCH, TT2000, CdfType
from ..._core.times.daytime import DAY_NS
from ..._core.times.gregorian import J2000_DAY
from ..._routines.conversions import to_epoch, to_epoch16
from ..._routines.start_and_stop import checked_range
from ..._routines.text_and_fields import encode
from .instants import INFINITE_KEY, instant_keys

# The slack of `rows_near`: 1 s since EPOCH and EPOCH16 cannot express a leap second, and 1 s since
# only the whole seconds of EPOCH16 are compared.
_MARGIN_MS = 2000


class TimeRange:
    """From ``start``, up to but not including ``stop``. Either may be None."""

    def __init__(self, start: Any, stop: Any) -> None:
        self._given = start, stop
        self._times = first, last = checked_range(start, stop)
        self._keys = (
            np.complex128(-INFINITE_KEY) if first is None else instant_keys(first),
            np.complex128(INFINITE_KEY) if last is None else instant_keys(last),
        )
        self._raw_bounds: dict[CdfType, tuple[float, float]] = {}

    def __str__(self) -> str:
        """Describe the range for a message, as in "from 2020-01-01T00:00:00.000000000 on"."""
        first, last = (None if time is None else encode(time) for time in self._times)
        if first and last:
            return f"from {first} up to, and not including, {last}"
        return f"from {first} on" if first else f"before {last}"

    def rows_near(self, values: Array, kind: CdfType) -> Ints:
        """Return the rows whose raw values, of the type ``kind``, are in the range or near it.

        This is a quick filter that converts no times. `holds` makes the exact test afterwards.
        """
        if kind not in self._raw_bounds:
            self._raw_bounds[kind] = self._raw_bound(0, kind), self._raw_bound(1, kind)
        low, high = self._raw_bounds[kind]
        numbers = values.real
        # If all values are on one side of the range, the first value shows which side to test.
        starts_below = numbers.flat[0] < low
        all_outside = (numbers.max() < low) if starts_below else (numbers.min() > high)
        if all_outside:
            return np.empty(0, np.int64)
        inside = (numbers >= low) & (numbers <= high)
        dimensions_of_a_row = tuple(range(1, inside.ndim))
        return np.flatnonzero(inside.any(dimensions_of_a_row))

    def holds(self, time: Time, epoch16: Array | None = None) -> Array:
        """Return a boolean array that is True where ``start <= time < stop``, and False if missing.

        If the file's times are EPOCH16, pass their raw values as ``epoch16``. Those are compared
        instead where possible, since a ``Time`` loses their picoseconds.
        """
        keys = instant_keys(time)
        reached = [keys >= key for key in self._keys]  # [time >= start, time >= stop]
        for side, (given, bound) in enumerate(zip(self._given, self._times, strict=True)):
            if epoch16 is None or given is None or isinstance(given, Time):
                continue
            is_in_leap_second = ":60." in encode(bound)  # EPOCH16 cannot express that.
            if not is_in_leap_second:
                reached[side] = epoch16 >= to_epoch16(given)
        return reached[0] & ~reached[1] & (keys != INFINITE_KEY)

    def _raw_bound(self, side: int, kind: CdfType) -> float:
        """Return the start (``side`` 0) or the stop (1) as a raw value of the type ``kind``.

        It is infinite if that side is open. For EPOCH and EPOCH16 it lies 2 s outside the range,
        and for EPOCH16 it is only the seconds.
        """
        key = complex(self._keys[side])  # The real part is the TAI day, the imaginary part its ns.
        if math.isinf(key.real):
            return key.real
        if kind is TT2000:
            ns = (int(key.real) - J2000_DAY) * DAY_NS + int(key.imag) - TT2000.zero_tai_ns
            return min(max(ns, -(2**63)), 2**63 - 1)  # clipped to int64
        margin_ms = -_MARGIN_MS if side == 0 else _MARGIN_MS
        ms = to_epoch(self._times[side]) + margin_ms
        return ms if kind is EPOCH else ms / 1000


def range_between(start: Any, stop: Any) -> TimeRange | None:
    """Return the range from ``start`` to ``stop``, or None if both are None."""
    return None if start is None and stop is None else TimeRange(start, stop)
