"""The ``start`` and ``stop`` of a read."""

import math
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import DoubtfulTimeWarning, warn
from ..._core.times.cdf_types import EPOCH, TT2000, CdfType
from ..._core.times.daytime import DAY_NS
from ..._core.times.gregorian import J2000_DAY
from ..._routines.conversions import to_epoch, to_epoch16, to_time
from ..._routines.text_and_fields import encode
from .instants import INFINITE_KEY, instant_keys

_MARGIN_MS = 2000  # EPOCH rolls a leap second over, and EPOCH16 is compared by its whole seconds.


class TimeRange:
    """From ``start``, up to but not including ``stop``. Either may be None."""

    def __init__(self, start: Any, stop: Any) -> None:
        self._given = start, stop
        self._times = first, last = _one_time(start, "start"), _one_time(stop, "stop")
        self._keys = (
            np.complex128(-INFINITE_KEY) if first is None else instant_keys(first),
            np.complex128(INFINITE_KEY) if last is None else instant_keys(last),
        )
        if self._keys[0] > self._keys[1]:
            raise ValueError(f"start, {encode(first)}, comes after stop, {encode(last)}")
        self._raw_bounds: dict[CdfType, tuple[float, float]] = {}

    def rows_near(self, values: Array, kind: CdfType) -> Ints:
        """Return the rows whose raw values, of the type ``kind``, are in the range or near it.

        This is a quick first cut that converts no times. `holds` makes the exact one.
        """
        if kind not in self._raw_bounds:
            self._raw_bounds[kind] = self._raw_bound(0, kind), self._raw_bound(1, kind)
        low, high = self._raw_bounds[kind]
        numbers = values.real
        # The first value tells on which side of the range all of them could lie.
        all_outside = numbers.max() < low if numbers.flat[0] < low else numbers.min() > high
        if all_outside:
            return np.empty(0, np.int64)
        inside = (numbers >= low) & (numbers <= high)
        return np.flatnonzero(inside.any(tuple(range(1, inside.ndim))))

    def holds(self, time: Time, epoch16: Array | None = None) -> Array:
        """Mark the times that are in the range. A missing time is not.

        ``epoch16`` has the same times as raw values, if the file has that type. They are compared
        instead where possible, since a ``Time`` loses their picoseconds.
        """
        keys = instant_keys(time)
        reached = [keys >= key for key in self._keys]
        for side, (given, bound) in enumerate(zip(self._given, self._times, strict=True)):
            finer = not (epoch16 is None or given is None or isinstance(given, Time))
            if finer and ":60." not in encode(bound):  # EPOCH16 cannot name a leap second.
                reached[side] = epoch16 >= to_epoch16(given)
        return reached[0] & ~reached[1] & (keys != INFINITE_KEY)

    def _raw_bound(self, side: int, kind: CdfType) -> float:
        """Return the start (``side`` 0) or the stop (1) as a raw value of the type ``kind``.

        It is infinite if that side is open. For EPOCH and EPOCH16 it lies 2 s outside the range,
        and for EPOCH16 it is only the seconds.
        """
        key = complex(self._keys[side])
        if math.isinf(key.real):
            return key.real
        if kind is TT2000:
            ns = (int(key.real) - J2000_DAY) * DAY_NS + int(key.imag) - TT2000.zero_tai_ns
            return min(max(ns, -(2**63)), 2**63 - 1)
        ms = to_epoch(self._times[side]) + (-_MARGIN_MS, _MARGIN_MS)[side]
        return ms if kind is EPOCH else ms / 1000


def range_between(start: Any, stop: Any) -> TimeRange | None:
    """Return the range from ``start`` to ``stop``, or None if both are None."""
    return None if start is None and stop is None else TimeRange(start, stop)


def _one_time(value: Any, name: str) -> Time | None:
    """Convert the user's ``start`` or ``stop``, as ``name`` says, to a scalar ``Time``.

    None stays None. An array or a missing time is an error. An integer that looks like a date, such
    as 20200102, is taken as TT2000 with a warning.
    """
    if value is None:
        return None
    try:
        time = to_time(value, scale=value.scale if isinstance(value, Time) else "utc")
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}{str(error).removeprefix('times')}") from None
    if isinstance(value, int | np.integer) and 1000 <= value < 10**8:  # to_time warns of larger.
        warn(
            f"{name} = {value} was taken as CDF_TIME_TT2000, which is {encode(time)}. "
            f"If it is a date, give it as text: {name}='{value}'.",
            DoubtfulTimeWarning,
        )
    if not time.isscalar:
        raise ValueError(f"{name} must be one time, not an array of shape {time.shape}")
    if time.mask:
        raise ValueError(f"{name} is a missing time: give None for a range with no {name}")
    return time
