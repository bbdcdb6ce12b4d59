"""The three CDF time types: how each maps to a UTC day and the time within it."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..arrays.block_loop import Array, Floats, Ints, refuse
from ..arrays.messages import quote
from ..leap_seconds.tai_minus_utc import Offsets
from .daytime import (
    DAY_NS,
    DAY_S,
    FILL,
    ILLEGAL,
    PAD,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    DayTime,
    join,
    split,
)
from .gregorian import J2000_DAY, LAST_DAY

DAY_MS = DAY_S * 1000


class CdfType(ABC):
    """What differs between the types. Everything else is written once, on `DayTime`."""

    name: str
    """The name of the Astropy format."""
    cdf_name: str
    """The name in CDF files."""
    dtype: np.dtype[Any]
    unit_ps: int
    """The unit that plain numbers of this type count."""
    digits: int
    """The decimals of a second in its text."""
    markers: tuple[Any, Any, Any]
    """What stands for fill, pad and illegal."""
    out_of_range: str

    @property
    def fill(self) -> Any:
        """The value that marks a missing time."""
        return self.markers[0]

    @abstractmethod
    def missing(self, values: Array) -> Array:
        """Return 0, ``FILL``, ``PAD`` or ``ILLEGAL`` for each value."""

    @abstractmethod
    def read(self, values: Array, offsets: Offsets, picoseconds: bool) -> DayTime:
        """Return the UTC of a block of values, in whole nanoseconds unless ``picoseconds``."""

    @abstractmethod
    def write(self, utc: DayTime, offsets: Offsets) -> Array:
        """Return the values for a block of UTC readings."""


class _TT2000(CdfType):
    name, cdf_name = "cdf_tt2000", "CDF_TIME_TT2000"
    dtype = np.dtype(np.int64)
    unit_ps, digits = 10**3, 9
    markers = (-(2**63), -(2**63) + 1, -(2**63) + 3)
    out_of_range = "outside the range of CDF_TIME_TT2000, 1707-09-22 to 2292-04-11"

    zero_tt_ns = DAY_NS // 2
    zero_tai_ns = zero_tt_ns - TT_MINUS_TAI_NS
    """The time of day on 2000-01-01 from which values count."""

    def missing(self, values: Array) -> Array:
        if values.dtype.kind in "iu":  # The markers do not fit a narrower integer.
            values = values.astype(f"{values.dtype.kind}8", copy=False)
        return np.select([values == marker for marker in self.markers], [FILL, PAD, ILLEGAL])

    def read(self, values: Array, offsets: Offsets, picoseconds: bool) -> DayTime:
        return offsets.to_utc(self.to_days(values))

    def write(self, utc: DayTime, offsets: Offsets) -> Array:
        return self.from_tai(offsets.to_tai(utc))

    def to_days(self, values: Array, zero_ns: int = zero_tai_ns) -> DayTime:
        """Return TAI readings, or those of another clock that reads ``zero_ns`` at value 0."""
        if values.dtype.kind != "i":  # unsigned, or Python integers of any size
            refuse((values >= 2**63) | (values < -(2**63)), self.out_of_range)
        values = values.astype(np.int64, copy=False)
        missing = None
        if values.min() <= self.markers[-1]:
            missing = self.missing(values)
            values = np.where(missing, 0, values)
        # Halve everything so that the sum cannot overflow. The constants are even.
        days = values >> 1
        days += zero_ns // 2
        days //= DAY_NS // 2
        ns = days * -DAY_NS
        ns += values
        ns += zero_ns
        days += J2000_DAY
        return DayTime(days, ns, None, missing)

    def from_tai(self, tai: DayTime) -> Ints:
        """Return the values for TAI readings."""
        days, ns = tai.day - J2000_DAY, tai.ns - self.zero_tai_ns
        return tai.marked(join(days, ns, self.out_of_range, self.markers), self.markers)


class _Epoch(CdfType):
    name, cdf_name = "cdf_epoch", "CDF_EPOCH"
    dtype = np.dtype(np.float64)
    unit_ps, digits = 10**9, 3
    markers = (-1e31, 0.0, 0.0)  # The CDF library turns illegal TT2000 into pad.
    out_of_range = "outside the range of CDF_EPOCH, 0000-01-01 to 9999-12-31"

    _end_ms = float((LAST_DAY + 1) * DAY_MS)

    def missing(self, values: Array) -> Array:
        return FILL * ((values == self.fill) | np.isnan(values)) + PAD * (values == 0)

    def to_days(self, values: Array) -> tuple[Ints, Floats, Array | None]:
        """Return the day, the exact milliseconds within it, and what is missing."""
        values = values.astype(np.float64, copy=False)
        missing = None
        if not (values.min() > 0 and values.max() < self._end_ms):
            missing = self.missing(values)
            values = np.where(missing, float(J2000_DAY * DAY_MS), values)
            refuse(
                (np.abs(values) > self._end_ms) & (np.abs(values) <= 2.0**63),
                f"{self.out_of_range}. If this is TT2000, it has been turned into a float and "
                "may have lost digits: keep TT2000 as int64",
            )
            refuse((values < 0) | (values >= self._end_ms), self.out_of_range)
        day = values.astype(np.int64) // DAY_MS
        return day, values - day * DAY_MS, missing

    def read(self, values: Array, offsets: Offsets, picoseconds: bool) -> DayTime:
        day, exact_ms, missing = self.to_days(values)
        whole_ms = exact_ms.astype(np.int64)
        fraction = exact_ms - whole_ms
        if not fraction.any():
            return DayTime(day, whole_ms * 10**6, None, missing)
        # Half a picosecond rounds the cast. Half a nanosecond more rounds the split.
        ns, ps = split((fraction * 1e9 + (0.5 if picoseconds else 500.5)).astype(np.int64), 1000)
        utc = DayTime(day, whole_ms * 10**6 + ns, ps if picoseconds else None, missing)
        return utc.shifted(0) if utc.ns.max() == DAY_NS else utc

    def write(self, utc: DayTime, offsets: Offsets) -> Array:
        ms, ns = split(utc.ns, 10**6)
        ms += utc.day * DAY_MS
        refuse((ms < 0) | (ms >= self._end_ms), self.out_of_range)
        # Both terms are as good as exact, so the sum is the nearest float.
        values = ms + (ns * 1000 + utc.sub_ns) / 1e9
        return utc.marked(np.minimum(values, np.nextafter(self._end_ms, 0)), self.markers)


class _Epoch16(CdfType):
    name, cdf_name = "cdf_epoch16", "CDF_EPOCH16"
    dtype = np.dtype(np.complex128)
    unit_ps, digits = 10**12, 12
    markers = (complex(-1e31, -1e31), 0j, 0j)
    out_of_range = "outside the range of CDF_EPOCH16, 0000-01-01 to 9999-12-31"

    _end_s = (LAST_DAY + 1) * DAY_S

    def missing(self, values: Array) -> Array:
        return FILL * ((values.real == self.fill.real) | np.isnan(values)) + PAD * (values == 0)

    def read(self, values: Array, offsets: Offsets, picoseconds: bool) -> DayTime:
        values = values.astype(np.complex128, copy=False)
        missing = self.missing(values)
        values = np.where(missing, complex(J2000_DAY * DAY_S), values)
        seconds, ps = values.real, values.imag
        refuse((seconds < 0) | (seconds >= self._end_s), self.out_of_range)
        self.check_picoseconds(ps)
        whole_s = seconds.astype(np.int64)
        ps = np.rint((seconds - whole_s) * 1e12 + ps).astype(np.int64)
        day, second = split(whole_s, DAY_S)
        utc = DayTime.from_ps(day, second * 10**12 + ps, missing if missing.any() else None)
        utc = utc.shifted(0)
        refuse(utc.day > LAST_DAY, self.out_of_range)
        return utc if picoseconds else utc._replace(ps=None)

    def write(self, utc: DayTime, offsets: Offsets) -> Array:
        seconds, ns = split(utc.ns, SECOND_NS)
        seconds += utc.day * DAY_S
        refuse((seconds < 0) | (seconds >= self._end_s), self.out_of_range)
        return utc.marked(seconds + 1j * (ns * 1000 + utc.sub_ns), self.markers)

    def check_picoseconds(self, ps: Array) -> None:
        """Refuse imaginary parts that are not a fraction of a second."""
        refuse((ps < 0) | (ps >= 1e12), "the picoseconds of CDF_EPOCH16 must be 0 to 999999999999")


TT2000, EPOCH, EPOCH16 = _TT2000(), _Epoch(), _Epoch16()
TYPES = (TT2000, EPOCH, EPOCH16)


def type_named(name: str) -> CdfType:
    """Return the type called 'cdf_tt2000', 'tt2000' or 'CDF_TIME_TT2000', and so on."""
    for kind in TYPES:
        if str(name).lower() in (kind.name, kind.name.removeprefix("cdf_"), kind.cdf_name.lower()):
            return kind
    choices = ", ".join(repr(kind.name) for kind in TYPES)
    raise ValueError(f"unknown CDF time type {quote(name)}: choose from {choices}")


def type_of(values: Array) -> CdfType | None:
    """Return the type that an array holds, going by its dtype."""
    if values.dtype.kind in "iu":
        return TT2000
    return {"f8": EPOCH, "c16": EPOCH16}.get(values.dtype.str[1:])


def is_marker(counts: Array) -> Array:
    """Find NaN and CDF's own fill and pad values, none of which any other clock would show."""
    if counts.dtype.kind in "iu":
        return TT2000.missing(counts) != 0
    real = counts.real.astype(np.float64)
    return (counts != counts) | np.isin(real, [EPOCH.fill, np.float32(EPOCH.fill), TT2000.fill])


def from_records(records: Array) -> Array:
    """Return the raw values in one of pycdfpp's structured arrays."""
    fields = records.dtype.names
    if fields == ("nseconds",) and type_of(records["nseconds"]) is TT2000:
        return records["nseconds"]
    if fields == ("mseconds",) and type_of(records["mseconds"]) is EPOCH:
        return records["mseconds"]
    if fields == ("seconds", "picoseconds"):
        values = np.empty(records.shape, np.complex128)
        values.real, values.imag = records["seconds"], records["picoseconds"]
        return values
    raise TypeError(
        "a structured array needs the field 'nseconds' (int64), the field 'mseconds' (float64), "
        f"or the fields 'seconds' and 'picoseconds', not {records.dtype}"
    )
