"""The order in which a series' columns get the few panels of a default plot."""

import re
from collections import Counter
from enum import IntEnum

import astropy.units as u
import numpy as np

from ..._core.arrays.block_loop import BLOCK_SIZE
from ..._metadata.table_variables import units_text
from ..table_columns import kind_of
from .plotted_column import PlottedColumn

# Words in the name or the LABLAXIS of a variable.
_SUMMARY_WORDS = {"omni", "magnitude", "total", "gse"}
"""Of several variables of one kind, such a one is looked at first."""
_SUPPORT_WORDS = {"bg", "background", "err", "error", "sigma", "uncertainty", "spintone"}
_SUPPORT_WORDS |= {"flag", "flags", "quality", "status", "mode", "sector", "sweep", "spinphase"}
"""Such a variable says how the measurement went, and not what was measured."""
_TIME_WORDS = {"time", "epoch", "met", "year", "month", "day", "doy", "hour", "minute", "second"}

_TICKS_S = (1e-9, 1e-6, 1e-3, 1, 60, 3600, 86_400, 365.25 * 86_400)
"""What a column that repeats the time may count in."""
_CLOCK_SIZE = 1e8
"""A number so large that rises with the time is a clock, whatever its name."""


class Tier(IntEnum):
    """How much there is to see in a column. Default panels are stacked in this order."""

    PRIMARY = 0
    ORDINARY = 1
    CONSTANT = 2
    TIME_AGAIN = 3


def by_usefulness(columns: list[PlottedColumn]) -> list[tuple[PlottedColumn, Tier]]:
    """Return the columns of one series with their tiers, the most useful first.

    Each of these decides where those before it do not:

    1. ``VARIABLE_PURPOSE`` primary comes first, and a column with nothing to see last:
       one that is constant or all missing, or that repeats the time.
    2. Measurements come before flags, errors, backgrounds and coordinates.
    3. One column of each kind (unit and row shape) comes before a second of any. Within a kind, a
       summary such as an omnidirectional flux is the first.
    4. Tensors come after the rest, and angles, distances and times after them.
    5. The order of the table.
    """
    pointed_to = {name for column in columns for name in column.attrs.pointers().values()}
    tiers = {column: _tier(column) for column in columns}
    seen: Counter[object] = Counter()
    keys = {}
    for column in sorted(columns, key=lambda c: (tiers[c], not _words(c) & _SUMMARY_WORDS)):
        is_support = _is_support(column) or column.name in pointed_to
        unit = getattr(column.column, "unit", None)
        kind = is_support, units_text(column.attrs, None) if unit is None else unit, column.shape
        is_tensor = column.column.ndim > 2
        keys[column] = tiers[column], is_support, seen[kind], is_place_or_time(column), is_tensor
        seen[kind] += 1
    return [(column, tiers[column]) for column in sorted(columns, key=keys.__getitem__)]


def _tier(column: PlottedColumn) -> Tier:
    """Class a column as constant, a repeat of the time, primary by its file, or ordinary."""
    if _is_constant(column):
        return Tier.CONSTANT
    if _repeats_the_time(column):
        return Tier.TIME_AGAIN
    is_primary = "primary" in str(column.attrs["VARIABLE_PURPOSE"]).lower()
    return Tier.PRIMARY if is_primary else Tier.ORDINARY


def _words(column: PlottedColumn) -> set[str]:
    """Return the words of a column's name and ``LABLAXIS``, split also where a capital follows."""
    text = f"{column.name} {column.attrs.text('LABLAXIS')}"
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)}


def _is_support(column: PlottedColumn) -> bool:
    """Tell whether a column is a flag (integers with no unit), or named as an error or status."""
    is_flag = kind_of(column.column) != "f" and column.column.info.unit is None
    return is_flag or bool(_words(column) & _SUPPORT_WORDS)


def is_place_or_time(column: PlottedColumn) -> bool:
    """Tell whether a column is an angle, a distance or a time, which is seldom the measurement."""
    unit = getattr(column.column, "unit", None)
    return unit is not None and unit.is_equivalent((u.deg, u.m, u.s))


def _is_constant(column: PlottedColumn) -> bool:
    """Tell whether no component ever changes, which is also so if all values are missing."""
    least = greatest = np.full(column.size, np.nan)
    step = BLOCK_SIZE // column.size + 1
    for start in range(0, len(column.series), step):
        values = column.floats(slice(start, start + step))
        least = np.fmin(least, np.fmin.reduce(values))
        greatest = np.fmax(greatest, np.fmax.reduce(values))
        if (least < greatest).any():
            return False
    return True


def _repeats_the_time(column: PlottedColumn) -> bool:
    """Tell whether a column of scalars only repeats the time axis.

    - It does if it is named as a field of the date, such as "year" or "doy".
    - It does if it looks like a clock, by its unit, name or size, and most of its steps equal those
      of the time axis in some usual unit.
    """
    unit = getattr(column.column, "unit", None)
    if column.size > 1 or not (unit is None or unit.is_equivalent(u.s)):
        return False
    if column.name.lower() in _TIME_WORDS:
        return True
    ranks = slice(None, None, len(column.series) // 100 + 1)
    values = column.floats(ranks)[:, 0].astype(np.float64)
    if unit is None and not _words(column) & _TIME_WORDS and not (values > _CLOCK_SIZE).any():
        return False
    steps, steps_s = np.diff(values), np.diff(column.series.centres_ns[ranks]) / 1e9
    # Most steps are enough, since the seconds of a day start again at midnight.
    return any(np.isclose(steps * tick, steps_s, 0.01, 0).mean() > 0.75 for tick in _TICKS_S)
