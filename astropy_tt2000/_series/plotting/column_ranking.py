"""The order in which a series' columns get the few panels of a default plot."""

from collections import Counter
from enum import IntEnum

import astropy.units as u
import numpy as np

from ..._core.arrays.block_loop import BLOCK_SIZE
from ..._metadata import telling_words
from ..._metadata.table_columns import kind_of
from ..._metadata.table_variables import units_text
from .plotted_column import PlottedColumn

_TICKS_S = (1e-9, 1e-6, 1e-3, 1, 60, 3600, 86_400, 365.25 * 86_400)
"""The units, in seconds, in which a column that repeats the time may count: from ns to years."""
_CLOCK_SIZE = 1e8
"""A column with values above this may be a clock, even if it has no unit and no telling name."""


class Tier(IntEnum):
    """How interesting a column is to plot, from most to least.

    - PRIMARY: its ``VARIABLE_PURPOSE`` says primary.
    - ORDINARY: none of the other three applies.
    - CONSTANT: it never changes, or all its values are missing.
    - TIME_AGAIN: it only repeats the time axis, as a day of the year does.
    """

    PRIMARY = 0
    ORDINARY = 1
    CONSTANT = 2
    TIME_AGAIN = 3


def by_usefulness(columns: list[PlottedColumn]) -> list[tuple[PlottedColumn, Tier]]:
    """Sort the columns of one series, with the most useful to plot first.

    Return pairs of a column and its `Tier`, the class that rule 1 gives it. Sort by these rules;
    each breaks the ties left by the one before:

    1. Columns whose ``VARIABLE_PURPOSE`` is primary come first, then ordinary ones, then those that
       are constant or all missing, and last those that only repeat the time.
    2. Measurements come before flags, errors, backgrounds and coordinates.
    3. Among columns of one kind (the same unit and row shape), one is picked first, preferably a
       summary such as an omnidirectional flux. The first of every kind comes before any second.
    4. Angles, distances and times come after other quantities.
    5. Tensors come after scalars and vectors.
    6. Columns keep their order in the table.
    """
    pointed_to = {one for column in columns for one in column.variable.targets().values()}
    tiers = {column: _tier(column) for column in columns}
    seen: Counter[object] = Counter()
    keys = {}
    summaries_first = sorted(
        columns, key=lambda c: (tiers[c], not _words(c) & telling_words.OF_A_SUMMARY)
    )
    for column in summaries_first:
        is_support = _is_support(column) or column.variable in pointed_to
        unit = column.variable.unit
        unit_or_text = units_text(column.attrs, None) if unit is None else unit
        kind = is_support, unit_or_text, column.shape
        is_tensor = len(column.variable.shape) > 1
        keys[column] = tiers[column], is_support, seen[kind], is_place_or_time(column), is_tensor
        seen[kind] += 1
    return [(column, tiers[column]) for column in sorted(columns, key=keys.__getitem__)]


def _tier(column: PlottedColumn) -> Tier:
    """Classify a column as constant, a repeat of the time axis, primary, or ordinary.

    Primary means that its ``VARIABLE_PURPOSE`` says so. The first class that fits is returned.
    """
    if _is_constant(column):
        return Tier.CONSTANT
    if _repeats_the_time(column):
        return Tier.TIME_AGAIN
    is_primary = "primary" in str(column.attrs["VARIABLE_PURPOSE"]).lower()
    return Tier.PRIMARY if is_primary else Tier.ORDINARY


def _words(column: PlottedColumn) -> set[str]:
    """Return the lower-case words in a column's name and ``LABLAXIS``. 'ionFlux' is two words."""
    return telling_words.word_set(f"{column.name} {column.attrs.text('LABLAXIS')}")


def _is_support(column: PlottedColumn) -> bool:
    """Tell whether a column is a flag (integers with no unit), or named as an error or status."""
    is_flag = kind_of(column.variable.values) != "f" and column.variable.unit is None
    return is_flag or bool(_words(column) & telling_words.OF_SUPPORT)


def is_place_or_time(column: PlottedColumn) -> bool:
    """Tell whether a column is an angle, a distance or a time, which is seldom the measurement."""
    unit = column.variable.unit
    return unit is not None and unit.is_equivalent((u.deg, u.m, u.s))


def _is_constant(column: PlottedColumn) -> bool:
    """Tell whether every component is constant in time. A column with no values counts as such."""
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
    """Tell whether a column only repeats the time axis, so that it is not worth plotting.

    It must be a scalar, with no unit or a unit of time, and one of these must hold:

    - Its name is a word for a time or a part of a date, such as "epoch", "year" or "doy".
    - It looks like a clock (it has a unit of time, such a word in its name or label, or values
      above 1e8), and it advances with the time axis. That is, over 75% of about 100 sampled steps
      match to within 1%, when the values are read in one of the units from ns to years.
    """
    unit = column.variable.unit
    if column.size > 1 or not (unit is None or unit.is_equivalent(u.s)):
        return False
    if column.name.lower() in telling_words.OF_TIME:
        return True
    in_order = slice(None, None, len(column.series) // 100 + 1)
    values = column.floats(in_order)[:, 0].astype(np.float64)
    if (
        unit is None
        and not _words(column) & telling_words.OF_TIME
        and not (values > _CLOCK_SIZE).any()
    ):
        return False
    steps, steps_s = np.diff(values), np.diff(column.series.centres_ns[in_order]) / 1e9
    # Most steps are enough, since the seconds of a day start again at midnight.
    return any(np.isclose(steps * tick, steps_s, 0.01, 0).mean() > 0.75 for tick in _TICKS_S)
