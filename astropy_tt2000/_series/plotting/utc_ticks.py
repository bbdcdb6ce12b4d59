"""The labels of a UTC axis."""

import datetime
from collections.abc import Sequence
from typing import Any

from matplotlib.dates import num2date
from matplotlib.ticker import Formatter

_DATE_LENGTH = len("2020-01-01")
_LENGTHS = (_DATE_LENGTH, 16, 19, 21, 22, 23, 26)  # to the day, minute, second and its fractions


class UtcFormatter(Formatter):
    """Labels ticks with the time of day, and adds the date wherever it changes.

    Matplotlib's ``ConciseDateFormatter`` shows the date of the last tick. For a file of one day,
    that is the following day, which misleads.
    """

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _iso(x).replace("T", " ")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """Label all the ticks of an axis, with no more digits than some tick needs."""
        texts = [_iso(value) for value in values]
        # Cut the ISO texts at the shortest length that drops only zeros from every one.
        length = next(n for n in _LENGTHS if not any(text[n:].strip("T0:.") for text in texts))
        if length == _DATE_LENGTH:  # Days, with the year wherever it changes.
            parts = [(text[5:length], text[:4]) for text in texts]
        else:
            parts = [(text[_DATE_LENGTH + 1 : length], text[:_DATE_LENGTH]) for text in texts]
        axis: Any = self.axis
        labels, last_shown = [], ""
        for value, (fine, coarse) in zip(values, parts, strict=True):
            labels.append(fine if coarse == last_shown else f"{fine}\n{coarse}")
            if value >= min(axis.get_view_interval()):  # A tick left of the view is not drawn.
                last_shown = coarse
        return labels


def _iso(date: float) -> str:
    """Return one of Matplotlib's dates as ISO text, to the microsecond."""
    moment = num2date(date, datetime.UTC)  # type: ignore[no-untyped-call]
    return moment.replace(tzinfo=None).isoformat(timespec="microseconds")
