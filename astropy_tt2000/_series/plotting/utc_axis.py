"""A time axis in UTC: the times that it takes, and its ticks with their labels."""

import datetime
import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from astropy.time import Time
from matplotlib.axes import Axes
from matplotlib.dates import DateConverter, date2num, num2date
from matplotlib.ticker import Formatter, Locator

from ..._core.arrays.block_loop import Array, Floats
from ..._core.times.daytime import DAY_S
from ..._routines.conversions import to_datetime64

_DATE_LENGTH = len("2020-01-01")
_LENGTHS = (_DATE_LENGTH, 16, 19, 21, 22, 23, 26)  # to the day, minute, second and its fractions
_STEPS = {
    "us": (1, 2, 5, 10, 20, 50, 100, 200, 500),
    "ms": (1, 2, 5, 10, 20, 50, 100, 200, 500),
    "s": (1, 2, 5, 10, 15, 20, 30),
    "m": (1, 2, 5, 10, 15, 20, 30),
    "h": (1, 2, 3, 4, 6, 12),
    "D": (1, 2, 3, 5, 10, 15),
    "M": (1, 2, 3, 4, 6),
    "Y": (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000),
}
"""The steps that ticks may have, in each unit of datetime64."""
_MOST_TICKS = 8
_DIGIT_EMS = 0.6  # the width of a label's characters
_SPACE_EMS = 0.8  # the least space between labels


class UtcConverter(DateConverter):
    """Turns a ``Time`` of any scale, or text in UTC, into Matplotlib's dates, as it does a date."""

    @staticmethod
    def convert(value: Any, unit: Any, axis: Any) -> Any:
        """Return days in UTC. A leap second is drawn at its midnight, as the rows in it are."""
        if isinstance(value, Time) or (items := np.asarray(value)).dtype.kind in "SU":
            value = to_datetime64(value, unit="us", leap="clamp")
        elif items.dtype.kind in "fiu":  # These are days already.
            return value
        elif items.dtype == object and any(isinstance(item, Time | str) for item in items.flat):
            # The two ends of a span come as a list, and each may be of another kind.
            return np.vectorize(UtcConverter.convert, [float], excluded={1, 2})(items, unit, axis)
        return date2num(value)  # type: ignore[no-untyped-call]


def use_utc(axes: Any) -> None:
    """Let the x axis of any axes take times, and give it ticks in UTC."""
    axes.xaxis.set(major_locator=UtcLocator(), major_formatter=UtcFormatter())
    if not isinstance(axes.xaxis.get_converter(), UtcConverter):
        axes.xaxis.set_converter(UtcConverter())  # type: ignore[no-untyped-call]


class UtcPanel(Axes):
    """Axes whose x axis has a `UtcConverter` of its own, so that no other figure is affected."""

    def clear(self) -> None:
        """Empty the axes, and set up their time axis. Matplotlib also calls this for new axes."""
        super().clear()
        use_utc(self)

    def axvspan(self, xmin: Any, xmax: Any, *args: Any, **kwargs: Any) -> Any:
        """Shade a span of time. Matplotlib would convert neither end if the first is a number."""
        xmin, xmax = map(self.convert_xunits, (xmin, xmax))
        return super().axvspan(xmin, xmax, *args, **kwargs)

    def twinx(self, *args: Any, **kwargs: Any) -> Axes:
        """Add a second y axis, on axes that take the same times."""
        twin = super().twinx(*args, **kwargs)
        twin.xaxis.set_converter(UtcConverter())  # type: ignore[no-untyped-call]
        return twin


class UtcLocator(Locator):
    """Puts ticks at round times, as many as have room for their labels on the axis as it is now."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        return self.tick_values(*axis.get_view_interval())

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """Return limits that differ: one instant is shown with a second on each side."""
        if not np.isfinite([v0, v1]).all():
            return 0, 1
        return (v0 - 1 / DAY_S, v1 + 1 / DAY_S) if v0 == v1 else (min(v0, v1), max(v0, v1))

    def tick_values(self, vmin: float, vmax: float) -> Any:
        """Return the ticks between two dates."""
        axis: Any = self.axis
        ems = min(  # The axes that share these ticks may differ in width and in font.
            axes.bbox.width * 72 / axes.figure.dpi / axes.xaxis.majorTicks[0].label1.get_size()
            for axes in axis.axes.get_shared_x_axes().get_siblings(axis.axes)
        )
        return np.array(_ticks(*sorted([vmin, vmax]), ems))


@functools.lru_cache(maxsize=8)  # Matplotlib asks many times for each picture.
def _ticks(left: float, right: float, ems: float) -> Any:
    """Return the finest ticks that fit an axis ``ems`` wide, or else two far apart, or else one."""
    ends = np.array([_iso(left), _iso(right)], "datetime64[us]")
    choices = [ticks for ticks in _round_times(ends) if len(ticks) > 1]
    choices += [ticks[[0, -1]] for ticks in reversed(choices)]
    fitting = (ticks for ticks in choices if _have_room(ticks, (right - left) / ems))
    return next(fitting, choices[-1][:1] if choices else [])


def _round_times(ends: Array) -> Iterator[Floats]:
    """Yield the dates between two ``ends`` for each step that gives few enough, finest first."""
    slack = np.timedelta64(1, "us")  # A date, being a float, is no more exact.
    for unit, steps in _STEPS.items():
        zero = np.datetime64("2000", unit)  # type: ignore[call-overload]
        first, last = ((ends + slack).astype(zero.dtype) - zero).astype(np.int64).tolist()
        for step in steps:
            if 0 < last // step - first // step <= _MOST_TICKS + 1:
                times = zero + np.arange(first // step, last // step + 1) * step
                if np.count_nonzero(is_in := times >= ends[0] - slack) <= _MOST_TICKS:
                    yield date2num(times[is_in])  # type: ignore[no-untyped-call]


def _have_room(ticks: Floats, em: float) -> bool:
    """Tell whether the labels of ``ticks`` stay apart. ``em`` is the size of their font in days."""
    labels = [label.split("\n") for label in _labels(ticks, ticks[0])]
    for line in 0, 1:
        widths = [(x, len(its[line])) for x, its in zip(ticks, labels, strict=True) if its[line:]]
        for (left, one), (right, other) in itertools.pairwise(widths):
            if right - left < em * (_DIGIT_EMS * (one + other) / 2 + _SPACE_EMS):
                return False
    return True


class UtcFormatter(Formatter):
    """Labels ticks with the time of day, and adds the date wherever it changes.

    Matplotlib's ``ConciseDateFormatter`` shows the date of the last tick. For a file of one day,
    that is the following day, which misleads.
    """

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _iso(x).replace("T", " ")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """Label all the ticks of an axis."""
        axis: Any = self.axis
        return _labels(values, min(axis.get_view_interval()))


def _labels(ticks: Any, left: float) -> list[str]:
    """Label ticks with no more digits than some need. Those before ``left`` are not drawn."""
    texts = [_iso(tick) for tick in ticks]
    # Cut the ISO texts at the shortest length that drops only zeros from every one.
    length = next(n for n in _LENGTHS if not any(text[n:].strip("T0:.") for text in texts))
    if length == _DATE_LENGTH:  # Days, with the year wherever it changes.
        parts = [(text[5:length], text[:4]) for text in texts]
    else:
        parts = [(text[_DATE_LENGTH + 1 : length], text[:_DATE_LENGTH]) for text in texts]
    labels, last_shown = [], ""
    for tick, (fine, coarse) in zip(ticks, parts, strict=True):
        labels.append(fine if coarse == last_shown else f"{fine}\n{coarse}")
        if tick >= left:
            last_shown = coarse
    return labels


def _iso(date: float) -> str:
    """Return one of Matplotlib's dates as ISO text, to the microsecond."""
    moment = num2date(date, datetime.UTC)  # type: ignore[no-untyped-call]
    return moment.replace(tzinfo=None).isoformat(timespec="microseconds")
