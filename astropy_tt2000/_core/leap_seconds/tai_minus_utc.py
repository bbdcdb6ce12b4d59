"""TAI-UTC day by day, as the CDF library reads a leap-second table."""

import datetime
from functools import lru_cache

import numpy as np

from ..arrays.block_loop import Ints, refuse
from ..times.daytime import DAY_NS, SECOND_NS, DayTime
from ..times.gregorian import LAST_DAY, day_of, is_one_day
from .table_rows import Row

_LAST_TT2000_DAY = day_of(datetime.date(2292, 4, 11))
_NO_SUCH_TIME = "that day ends before this time (see 'tt2000 leapseconds')"


class ByDay:
    """One number for each day. The first and last hold for all days before and after."""

    def __init__(self, first_day: int, values: Ints) -> None:
        self.first_day, self.values = first_day, values

    def __call__(self, day: Ints) -> Ints:
        if is_one_day(day):
            return np.broadcast_to(np.int64(self.on(int(day[0]))), day.shape)
        return self.values.take(day - self.first_day, mode="clip")

    def on(self, day: int) -> int:
        """Return the number for one day."""
        return int(self.values[min(max(day - self.first_day, 0), len(self.values) - 1)])


class Offsets:
    """Converts between UTC and TAI, with TAI-UTC constant through each UTC day."""

    def __init__(self, rows: tuple[Row, ...]) -> None:
        starts = [day_of(row.date) for row in rows]
        ends = [*starts[1:], _LAST_TT2000_DAY + 1 if rows[-1].drift_s_per_day else starts[-1] + 1]
        seconds = [np.zeros(2)]
        seconds += map(Row.tai_minus_utc_s, rows, map(np.arange, starts, ends))
        offsets = (np.concatenate(seconds) * 1e9).astype(np.int64)
        steps = np.diff(offsets, append=offsets[-1])

        self.tai_minus_utc_ns = ByDay(starts[0] - 2, offsets)
        self.day_length_ns = ByDay(starts[0] - 2, DAY_NS + steps)
        self.step_days: list[int] = (np.flatnonzero(steps) + starts[0] - 1).tolist()
        """The days on which TAI-UTC takes a new value."""
        drift_ends = [end for row, end in zip(rows, ends, strict=True) if row.drift_s_per_day]
        self.steady_from: int = (
            LAST_DAY if rows[-1].drift_s_per_day else max(starts[:1] + drift_ends)
        )
        """The day from which TAI-UTC no longer drifts."""
        self.drops_seconds = bool(steps.min() <= -SECOND_NS)

    def to_tai(self, utc: DayTime) -> DayTime:
        """Return TAI on the same day number, so its ``ns`` may run past the day's end."""
        if self.drops_seconds:
            length = self.day_length_ns(utc.day)
            refuse((utc.ns >= length) & (length <= DAY_NS - SECOND_NS), _NO_SUCH_TIME)
        return utc._replace(ns=utc.ns + self.tai_minus_utc_ns(utc.day))

    def to_utc(self, tai: DayTime) -> DayTime:
        """Return UTC: an instant belongs to the last day that starts at or before it."""
        day, ns = tai.day, tai.ns - self.tai_minus_utc_ns(tai.day)
        if ns.min() < 0:
            early = np.flatnonzero(ns < 0)
            day = day.copy()
            day[early] -= 1
            ns[early] += self.day_length_ns(day[early])
        return tai._replace(day=day, ns=ns)

    def check(self, utc: DayTime, *, full_days: bool) -> None:
        """Refuse readings past their day's end. With ``full_days`` no day is under 86,400 s."""
        if utc.ns.max() < DAY_NS - 2 * SECOND_NS:
            return
        length = self.day_length_ns(utc.day)
        if full_days:
            length = np.maximum(length, DAY_NS)
        late = utc.ns >= length
        refuse(
            late & (length == DAY_NS) & (utc.ns < DAY_NS + SECOND_NS),
            "that day has no leap second (see 'tt2000 leapseconds')",
        )
        refuse(late, _NO_SUCH_TIME)


offsets_for = lru_cache(maxsize=16)(Offsets)
