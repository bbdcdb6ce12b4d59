"""Guesses about plain numbers: a warning where one is doubtful, and a note in range errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._core.arrays.block_loop import BLOCK_SIZE, Array, Fault
from .._core.arrays.messages import DoubtfulTimeWarning, warn
from .._core.leap_seconds.table import TableLike, resolve
from .._core.times.cdf_types import DAY_MS, EPOCH, TT2000, CdfType
from .time_kinds import Source, source_of

_OTHER_CLOCKS = "from_unix, from_et, from_julian_day or from_datenum"
_EPOCH_ASSUMED = f". CDF_EPOCH was assumed for floats: for other clocks, call {_OTHER_CLOCKS}"
_DOUBTFUL = {TT2000: (10**8, 10**14), EPOCH: (0, np.nextafter(36_525.0 * DAY_MS, 0))}
_DOUBTS = {
    TT2000: "integers were taken as CDF_TIME_TT2000, which puts them all within 28 hours of "
    f"2000-01-01T12:00. For other clocks, call {_OTHER_CLOCKS}, and give CDF_EPOCH as floats. "
    "If they are TT2000, say so with Time(values, format='cdf_tt2000').",
    EPOCH: "floats were taken as CDF_EPOCH, which puts them all before the year 100. For other "
    f"clocks, call {_OTHER_CLOCKS}. If they are EPOCH, say so with "
    "Time(values, format='cdf_epoch').",
}


class Call:
    """One call of a routine: its table, and the one warning that its arguments and chunks share."""

    def __init__(self, table: TableLike) -> None:
        self.table = resolve(table)
        self._unspent = {"warning": True}

    def doubt(self, message: str) -> None:
        """Warn, unless this call has."""
        if self._unspent.pop("warning", False):  # One step, since dask's threads race for it.
            warn(message, DoubtfulTimeWarning)

    @contextmanager
    def reading(
        self, times: Any, name: str = "times", target: CdfType = TT2000
    ) -> Iterator[Source]:
        """Give the source of an argument, and own up to a guess once the work on it has ended."""
        source = source_of(times, self.table, name=name, target=target)
        try:
            yield source
        except ValueError as error:
            fault = Fault.behind(error)
            if not (source.guessed and source.kind is EPOCH and fault and _is_bare_range(fault)):
                raise
            raise fault._replace(cause=fault.cause + _EPOCH_ASSUMED).error() from None
        if source.guessed and is_doubtful(source.kind, source.arrays[0]):
            self.doubt(_DOUBTS[source.kind])


def is_doubtful(kind: CdfType, values: Array) -> bool:
    """Tell whether there are valid values, and all lie where the numbers of other clocks land."""
    if kind not in _DOUBTFUL or not values.size:
        return False
    low, high = _DOUBTFUL[kind]
    first = values.item(0)
    if (first < low or first > high) and first not in kind.markers:
        return False  # Sound times nearly always end here.
    found = False
    for start in range(0, values.size, BLOCK_SIZE):
        block = values.flat[start : start + BLOCK_SIZE]
        valid = block[kind.missing(block) == 0]
        if valid.size and not low <= valid.min().item() <= valid.max().item() <= high:
            return False
        found |= valid.size > 0
    return found


def _is_bare_range(fault: Fault) -> bool:
    return fault.cause.startswith(("outside", "over")) and not fault.cause.endswith(_EPOCH_ASSUMED)
