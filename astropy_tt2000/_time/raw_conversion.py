"""Whole arrays of raw CDF values to ``Time`` and back."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from astropy.time import Time

from .._core.arrays.block_loop import Array, Floats, Ints, blockwise, refuse
from .._core.leap_seconds.table import TableLike, resolve
from .._core.times.cdf_types import EPOCH, EPOCH16, TT2000, CdfType
from .._core.times.daytime import DAY_NS, DayTime
from .._core.times.gregorian import OUTSIDE_CALENDAR
from .fast_paths import COARSE_EPOCH_DAY, count_within_one_day, tt2000_to_julian, tt_to_tt2000
from .hook import make_time, refuse_lost_mask, with_dates
from .julian_dates import (
    DIRECT_SCALES,
    Julian,
    current_scales,
    to_julian,
)
from .numeric_input import Raw
from .step_days import StepDays
from .table_agreement import agreement_with


class Dates(NamedTuple):
    """The inside of a ``Time``."""

    jd1: Floats
    jd2: Floats
    mask: Array | None
    scale: str

    def as_time(self, format: str, location: Any = None) -> Time:
        """Return the ``Time``, with a precision of 9."""
        return make_time(*self, format, location)


def dates_of(time: Time) -> Dates:
    """Return the dates of a ``Time`` in one of the direct scales, with NaN where masked."""
    refuse_lost_mask(time)
    if time.scale not in DIRECT_SCALES:
        time = in_scale(time, "tt")
    jd1, jd2 = np.asarray(time.jd1), np.asarray(time.jd2)
    if not time.masked:
        return Dates(jd1, jd2, None, time.scale)
    return Dates(np.where(time.mask, np.nan, jd1), jd2, time.mask, time.scale)


def in_scale(time: Time, scale: str) -> Time:
    """Return the same instants in another scale, fetching no Earth rotation data for it."""
    refuse_lost_mask(time)
    if scale != time.scale and {scale, time.scale} <= set(DIRECT_SCALES):
        return add_elapsed(time, scale, days=np.int64(0), ps=np.int64(0))
    offline: Any = nullcontext()
    if "ut1" in (time.scale, scale):
        from astropy.utils import iers

        offline = iers.conf.set_temp("auto_download", False)
    with offline:
        return Time(time, scale=scale)


def add_elapsed(time: Time, scale: str, days: Any, ps: Any) -> Time:
    """Return ``time`` plus whole days of 86,400 SI seconds and picoseconds, in ``scale``.

    ``scale`` is TT, TAI or UTC. ``days`` and ``ps`` broadcast against ``time``, and the result is
    masked where ``time`` is masked or ``days`` is NaN. With 0 for both, only the scale changes.

    Astropy adds floats, so its sum may miss the same time typed as text in the last bit, and
    ``==`` is then false. This adds integers, in TAI, whose days all have 86,400 s. For one day and
    0.25 s after noon on a day with a leap second:

    1. To TAI, which is then 36 s ahead: 2016-12-31T12:00:00 UTC is second 43,236 of that day.
    2. Add: second 43,236.25 of 2017-01-01.
    3. To UTC, which is now 37 s behind: second 43,199.25, or 11:59:59.25.

    >>> later = add_elapsed(Time("2016-12-31T12:00:00"), "utc", days=1, ps=250_000_000_000)
    >>> bool(later == Time("2017-01-01T11:59:59.25"))
    True
    """
    dates, scales = dates_of(time), current_scales()

    def add_in_tai(jd1: Floats, jd2: Floats, days: Array, ps: Ints) -> tuple[Floats, Floats, Array]:
        refuse(np.abs(jd1) >= 1e9, OUTSIDE_CALENDAR)
        missing = np.isnan(jd1 + days)
        # A NaN date becomes a harmless one, which the mask will hide.
        start = scales.tai(np.where(missing, np.nan, jd1), jd2, dates.scale, picoseconds=True)
        end_day = start.day + np.where(missing, 0, days).astype(np.int64)
        # This may lie outside its day. tai_to_julian carries the excess into the date.
        end = DayTime.from_ps(end_day, start.ns * 1000 + start.sub_ns + ps)
        return *scales.tai_to_julian(end, scale), missing

    inputs = [dates.jd1, dates.jd2, np.asarray(days), np.asarray(ps)]
    dtypes: list[Any] = [np.float64, np.float64, bool]
    jd1, jd2, mask = blockwise(add_in_tai, inputs, dtypes, name="time", show=show_julian)
    return with_dates(time, jd1, jd2, mask if mask.any() else None, scale)


def check_scale(scale: str) -> str:
    """Return a scale's name as Astropy spells it."""
    if not isinstance(scale, str) or scale.lower() not in Time.SCALES or scale.lower() == "local":
        choices = ", ".join(name for name in Time.SCALES if name != "local")
        raise ValueError(f"CDF times cannot be put on the scale {scale!r}: choose from {choices}")
    return scale.lower()


def raw_to_dates(
    raw: Raw, scale: str, name: str, table: TableLike = None, location: Any = None
) -> Dates:
    """Return raw values as Julian dates in any scale, masked where the values are missing.

    ``name`` is what an error calls the values. TT2000 gives a warning where ``table`` and Astropy
    would read it as different UTC. ``location`` is the observer's, which TDB needs.
    """
    if raw.kind is TT2000:
        dates = _tt2000_to_dates(raw, _direct(scale), name)
        agreement_with(resolve(table)).warn_about(raw.values)
        return _moved(dates, scale, location)
    # Both EPOCH types are UTC, and differ only in how their days and nanoseconds are read.
    read_epoch16 = partial(EPOCH16.read, offsets=current_scales().offsets, picoseconds=True)
    read = _read_epoch if raw.kind is EPOCH else read_epoch16
    return utc_to_dates(read, raw.values, scale, name, location)


def _tt2000_to_dates(raw: Raw, scale: str, name: str) -> Dates:
    """Return TT2000 values as Julian dates in TT, TAI or UTC.

    The values count from 2000-01-01T12:00:00 TT, which is 11:59:27.816 TAI. Counting on from that
    time of day gives days and nanoseconds of TT or of TAI. UTC is then found from TAI.
    """
    zero_ns = TT2000.zero_tt_ns if scale == "tt" else TT2000.zero_tai_ns
    dates = _collect(
        read=partial(TT2000.to_days, zero_ns=zero_ns),
        julian=current_scales().tai_to_utc_julian if scale == "utc" else to_julian,
        values=raw.values,
        scale=scale,
        name=name,
        shortcut=partial(tt2000_to_julian, scale),
    )
    if raw.extra_ps is not None:
        np.add(dates.jd2, raw.extra_ps / (DAY_NS * 1e3), out=dates.jd2)
    return dates


def utc_to_dates(
    read: Callable[[Array], DayTime], values: Array, scale: str, name: str, location: Any = None
) -> Dates:
    """Return the dates, in any scale, of the UTC that ``read`` finds in each block."""
    scales, step_days = current_scales(), StepDays()

    def julian(utc: DayTime) -> Julian:
        return scales.utc_to_julian(step_days.note(utc), _direct(scale))

    dates = _collect(read, julian, values, _direct(scale), name=name)
    step_days.warn(values.size)
    return _moved(dates, scale, location)


def time_to_raw(time: Time, kind: CdfType, table: TableLike = None) -> Array:
    """Return raw values, with fill where masked. TT2000 is cross-checked against ``table``."""
    dates, scales, step_days = dates_of(time), current_scales(), StepDays()

    def convert(jd1: Floats, jd2: Floats) -> Array:
        if kind is not TT2000:
            return kind.write(
                step_days.note(scales.utc(jd1, jd2, dates.scale, True)), scales.offsets
            )
        return TT2000.from_tai(scales.tai(jd1, jd2, dates.scale, False))

    shortcut: Callable[..., bool] | None = None
    if kind is TT2000:
        in_one_day = partial(count_within_one_day, convert, dates.scale)
        shortcut = tt_to_tt2000 if dates.scale == "tt" else in_one_day
    (values,) = blockwise(
        convert, dates[:2], [kind.dtype], name="time", show=show_julian, shortcut=shortcut
    )
    if kind is TT2000:
        agreement_with(resolve(table)).warn_about(values)
    step_days.warn(values.size)
    return values


def show_julian(jd1: float, jd2: float, *_: Any) -> str:
    """Show an element of a ``Time`` in an error."""
    return f"JD {jd1 + jd2:.6f}"


def _read_epoch(values: Array) -> DayTime:
    day, ms, missing = EPOCH.to_days(values)
    ns = (ms * 1e6 + 0.5).astype(np.int64)
    if day.min() >= COARSE_EPOCH_DAY:
        return DayTime(day, ns, None, missing)
    ps = np.rint(ms * 1e9).astype(np.int64)
    return DayTime.from_ps(day, np.where(day < COARSE_EPOCH_DAY, ps, ns * 1000), missing)


def _direct(scale: str) -> str:
    """Return the scale that we compute in, on the way to ``scale``. `_moved` does the rest."""
    return scale if scale in DIRECT_SCALES else "tt"


def _moved(dates: Dates, scale: str, location: Any) -> Dates:
    """Have Astropy convert dates to a scale that we do not compute in, such as TDB."""
    if scale == dates.scale:
        return dates
    time = in_scale(dates._replace(mask=None).as_time("jd", location), check_scale(scale))
    return Dates(np.asarray(time.jd1), np.asarray(time.jd2), dates.mask, scale)


def _collect(
    read: Callable[[Array], DayTime],
    julian: Callable[[DayTime], Julian],
    values: Array,
    scale: str,
    **options: Any,
) -> Dates:
    """Convert values block by block: ``read`` gives days and times, and ``julian`` their dates.

    ``scale`` is the scale of those dates. ``options`` go to `blockwise`.
    """

    def convert(block: Array) -> tuple[Floats, Floats, Array | bool]:
        reading = read(block)
        return *julian(reading), False if reading.missing is None else reading.missing != 0

    jd1, jd2, mask = blockwise(convert, [values], [np.float64, np.float64, bool], **options)
    return Dates(jd1, jd2, mask if mask.any() else None, scale)
