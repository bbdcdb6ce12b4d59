"""Warnings of a result that may mislead: mostly empty bins, skipped rows, or mixed channels."""

from typing import Any

import numpy as np

from ..._core.arrays.block_loop import Ints
from ..._core.arrays.messages import DoubtfulTimeWarning, duration, quote, warn
from ..._routines.text_and_fields import encode
from ..gaps import median_step
from ..ordered_rows import OrderedRows

_STRAY_SPANS = 5
"""A stray lies this many times as far from most rows as those are spread."""
_STRAY_ROWS = 10
"""More rows than this far from the rest may be sound data, and are allowed more empty bins."""
_SEVERAL = 3
"""A cadence of so many steps of the data is taken to ask for a mean."""


def check_for_strays(rows: OrderedRows, cadence: int) -> None:
    """Warn of, or refuse, a few times so far from the rest that most bins would be empty."""
    if len(rows) < 3:
        return
    tenth = max(len(rows) // 10, 1)
    if not _name_stray(rows, cadence, min(tenth, _STRAY_ROWS), warned_from=10**4):
        _name_stray(rows, cadence, tenth, warned_from=10**6)


def _name_stray(rows: OrderedRows, cadence: int, outer: int, warned_from: int) -> bool:
    """Warn if the ``outer`` rows at one end lie far from the rest, and tell whether it warned.

    The warning needs ``warned_from`` empty bins. A hundred times as many are an error.
    """
    ranks = np.array([0, outer, len(rows) - 1 - outer, len(rows) - 1])
    centres = rows.centres(ranks)
    first, low, high, last = centres.tolist()
    near, far = sorted([low - first, last - high])
    if far <= _STRAY_SPANS * (high - low or near) or far // cadence < warned_from:
        return False
    stray, other = (0, 1) if far == low - first else (3, 2)
    texts = encode(rows.origin.time(centres))
    message = (
        f"{rows.name}[{np.asarray(rows.rows(ranks))[stray]}] = {texts[stray]} lies far from most "
        f"rows, such as {texts[other]}, and adds {far // cadence:,} bins of {duration(cadence)}: "
        "remove it, or resample each stretch of data by itself"
    )
    if far // cadence >= 100 * warned_from:
        raise ValueError(message)
    warn(message, DoubtfulTimeWarning)
    return True


def warn_if_rows_are_skipped(times: Ints, cadence: int) -> None:
    """Warn that interpolation is no mean, if the cadence is several times the step of the times."""
    step = median_step(times)
    if 0 < _SEVERAL * step <= cadence:
        warn(
            f"resample interpolates by default: it takes one value every {duration(cadence)} from "
            f"rows that are {duration(step)} apart, and ignores the rows between. Pass "
            "method='mean' to average them, or method='linear' if that is what you want."
        )


def warn_if_channels_are_mixed(name: str, combined: Any, nearest: Any) -> None:
    """Warn if rows with different energies or angles were combined, channel by channel.

    ``combined`` is the resampled coordinate ``name``, and ``nearest`` is that of the nearest row.
    Small shifts do no harm. The warning comes if a channel has moved by more than the distance to
    its neighbours, as when the instrument changes mode or sweeps the other way.
    """
    new, old = np.asarray(combined), np.asarray(nearest)  # NaN lies under the masks of floats.
    with np.errstate(invalid="ignore"):
        steps = np.pad(np.abs(np.diff(old)), ((0, 0), (1, 1)), "edge")
        spacing = np.fmax(steps[:, :-1], steps[:, 1:])
        is_mixed = ((np.abs(new - old) > spacing) & (spacing > 0)).any(axis=1)
    if is_mixed.any():
        warn(
            f"series[{quote(name)}] is the coordinate of a spectrum, and differs by more than a "
            f"channel between rows that were combined. So {is_mixed.sum():,} of {len(new):,} new "
            "rows mix different energies or angles. Resample the rows of each mode by themselves."
        )
