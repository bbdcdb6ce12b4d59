"""The steps that a clock took, as listed in ``LEAP_SECONDS_INCLUDED``."""

import re
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

import numpy as np

from .._core.arrays.block_loop import BadElement, Ints
from .._core.arrays.messages import quote
from .._core.text import parsing
from .._core.times.daytime import DAY_NS, SECOND_NS, DayTime

_STEP = re.compile(
    r"(?P<year>\d{4})-?(?P<month>[A-Z]{3}|\d\d)-?(?P<day>\d\d)(?P<clock>T[\d:.]+)?Z?"
    r"(?P<size>[+-]\d{1,3}(\.\d{1,9})?)S?",
    re.ASCII,
)
_LOST_MINUS = {"1968FEB010.1S": "1968FEB01-0.1S"}  # as in one published copy of the list


class Steps:
    """TAI minus a clock's reading, which is the sum of its steps up to that reading."""

    def __init__(self, text: str) -> None:
        entries = re.sub(r"\s", "", text).strip("\"'").removeprefix("[").removesuffix("]")
        steps = sorted(_read_step(entry) for entry in entries.split(",") if entry)
        if repeated := [b[-1] for a, b in pairwise(steps) if a[:2] == b[:2]]:
            raise ValueError(f"LEAP_SECONDS_INCLUDED lists {quote(repeated[0])} twice")
        self._days = np.unique(np.array([step[0] for step in steps], np.int64))
        days, ns, sizes = np.array([step[:3] for step in steps], np.int64).reshape(-1, 3).T
        self._keys = self._key(days, ns)
        self._totals_ns = np.append(0, np.cumsum(sizes))
        self.sum_ns = int(self._totals_ns[-1])

    def total_ns(self, reading: DayTime) -> Ints:
        """Return the sum of the steps at or before each reading."""
        return self._totals_ns[self._keys.searchsorted(self._key(reading.day, reading.ns), "right")]

    def _key(self, day: Ints, ns: Ints) -> Ints:
        """Order readings against the steps in one int64, by ranking days instead of counting."""
        before, through = self._days.searchsorted(day), self._days.searchsorted(day, "right")
        return (before + through) * DAY_NS + ns * (through - before)


steps_in = lru_cache(maxsize=16)(Steps)


def _read_step(entry: str) -> tuple[int, int, int, str]:
    """Return the day, the time of day and the size in ns, and the entry itself."""
    cause = "expected a step such as 1972JUL01+1s or 1997JUL01T00:12:00+0.1s"
    if match := _STEP.fullmatch(_LOST_MINUS.get(entry.upper(), entry.upper())):
        date = "{year}-{month}-{day}{clock}".format_map(match.groupdict(""))
        try:
            when = parsing.read(np.array([date]))
            size_ns = int(Decimal(match["size"]) * SECOND_NS)
            return int(when.day[0]), min(int(when.ns[0]), DAY_NS), size_ns, entry
        except BadElement as refusal:
            cause = refusal.cause
    raise ValueError(f"LEAP_SECONDS_INCLUDED has {quote(entry)}: {cause}")
