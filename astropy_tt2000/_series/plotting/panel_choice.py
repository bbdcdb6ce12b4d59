"""Which columns go into which panel: those that the user names, or else the most useful."""

from collections.abc import Iterable
from typing import Any

from ..._core.arrays.messages import quote, warn
from ..._metadata.table_columns import no_such_column
from .column_ranking import Tier, by_usefulness, is_place_or_time
from .panel_units import check_can_share
from .plotted_column import PlottedColumn
from .plotted_series import PlottedSeries


def panels_asked_for(all_series: list[PlottedSeries], columns: Any) -> list[list[PlottedColumn]]:
    """Turn the argument ``columns`` of `plot` into a list of panels, each a list of columns.

    An entry that is a name gives a separate panel for each series with such a column. An entry that
    is a list of names gives a single panel, with those columns from all the series.
    """
    panels = []
    for entry in columns if _is_list(columns) else [columns]:
        if not _is_list(entry):
            panels += [[column] for column in _columns_named(all_series, entry)]
            continue
        named = (column for name in entry for column in _columns_named(all_series, name))
        without_repeats = {(column.series, column.name): column for column in named}
        shared = list(without_repeats.values())
        if not shared:
            raise ValueError(
                "columns contains an empty list. Each inner list is one panel, "
                "and needs at least one name"
            )
        check_can_share(shared)
        panels.append(shared)
    return panels


def default_panels(all_series: list[PlottedSeries]) -> list[list[PlottedColumn]]:
    """Choose the panels for a `plot` without ``columns``. Warn of a series that can have none.

    The series take turns to add their most useful column, until there are four panels plus two for
    each series. The chosen panels are then stacked by series, and mostly in the table's order.
    """
    turns: dict[PlottedColumn, int] = {}  # 0 for the most useful column of each series, and so on
    # These sort the panels from top to bottom.
    positions: dict[PlottedColumn, tuple[int, int, bool, int]] = {}
    for number, series in enumerate(all_series):
        if not len(series):  # The caller warns of this.
            continue
        its_data = _data_of(series)
        drawable = [
            c for c in its_data if not c.why_not_drawable() and c.variable.display_type != "no_plot"
        ]
        if not drawable:
            warn(f"{series.argument} has no column to draw{_why_none_is_drawn(its_data)}.")
        ranked = by_usefulness(drawable)
        clocks = _clocks_that_stretch_the_axis(ranked)
        candidates = [(column, tier) for column, tier in ranked if column not in clocks]
        for turn, (column, tier) in enumerate(candidates):
            turns[column] = turn
            positions[column] = number, tier, is_place_or_time(column), its_data.index(column)
    chosen = sorted(turns, key=turns.__getitem__)[: 4 + 2 * len(all_series)]
    return [[column] for column in sorted(chosen, key=positions.__getitem__)]


def _clocks_that_stretch_the_axis(ranked: list[tuple[PlottedColumn, Tier]]) -> list[PlottedColumn]:
    """Return the columns that only repeat the time, and that would widen the time axis if drawn.

    ``ranked`` is the result of `by_usefulness`. A column widens the axis if it has values earlier
    or later than the most useful column has. The caller leaves these out. If every column
    is constant or repeats the time, the list is empty.
    """
    clocks = [column for column, tier in ranked if tier == Tier.TIME_AGAIN]
    if not clocks:
        return []
    best_column, best_tier = ranked[0]
    if best_tier >= Tier.CONSTANT:
        return []
    first, last = best_column.rows_with_values()[[0, -1]]
    spans = {clock: clock.rows_with_values()[[0, -1]] for clock in clocks}
    return [clock for clock, span in spans.items() if span[0] < first or span[1] > last]


def _is_list(value: Any) -> bool:
    """Tell whether a value is a list, a tuple or another iterable that is not text."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _columns_named(all_series: list[PlottedSeries], name: Any) -> list[PlottedColumn]:
    """Return the column ``name`` from each series that has it.

    Raise an error if no series has it, or if it cannot be drawn.
    """
    if _is_list(name):
        raise TypeError(
            f"columns: a panel is a list of names, but one panel contains the list {quote(name)}. "
            "Nest lists only two deep, as in columns=['n', ['Ti', 'Te']]"
        )
    found = [PlottedColumn(one, one.columns[name]) for one in all_series if name in one.columns]
    if not found and any(name in series.table.columns for series in all_series):
        raise ValueError(
            f"columns: {quote(name)} belongs to the time axis (it holds the times or their bin "
            "widths), so it cannot have a panel. Leave it out"
        )
    if not found:
        known = [known for series in all_series for known in series.columns]
        raise ValueError(f"columns: {no_such_column(name, known)}")
    for column in found:
        if reason := column.why_not_drawable():
            raise ValueError(f"{column.place} cannot be drawn: {reason}")
    return found


def _data_of(series: PlottedSeries) -> list[PlottedColumn]:
    """Return the columns whose ``VAR_TYPE`` is data or, if there are none, all but the time axis.

    A column with no ``VAR_TYPE`` counts as data, unless an attribute of another column points to
    it. A column named by a ``DEPEND_1``, ``DEPEND_2`` and so on never counts as data.
    """
    columns = [PlottedColumn(series, variable) for variable in series.columns.values()]
    pointed_to = {one for column in columns for one in column.variable.targets().values()}

    def is_data(column: PlottedColumn) -> bool:
        if role := column.attrs.text("VAR_TYPE").lower():
            return role == "data" and column.variable not in series.table.coordinates
        return column.variable not in pointed_to

    return list(filter(is_data, columns)) or columns


def _why_none_is_drawn(data: list[PlottedColumn]) -> str:
    """Continue the sentence "... has no column to draw", for a series with these ``data`` columns.

    The reason is that of the column with the most dimensions, which is likely the measurement.
    """
    if not data:
        return ", only its times"
    column = max(data, key=lambda column: len(column.shape))
    reason = column.why_not_drawable() or "its DISPLAY_TYPE is no_plot. Name it in columns=[...]"
    return f". {quote(column.name)} is left out, since {reason}"
