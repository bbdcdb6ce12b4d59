"""Which columns go into which panel: those that the user names, or else the most useful."""

from collections.abc import Iterable
from typing import Any

from ..._core.arrays.messages import quote, warn
from ..table_columns import no_such_column
from .column_ranking import Tier, by_usefulness, is_place_or_time
from .plotted_column import PlottedColumn
from .plotted_series import PlottedSeries
from .shared_panels import check_can_share


def panels_asked_for(all_series: list[PlottedSeries], columns: Any) -> list[list[PlottedColumn]]:
    """Return the columns of each panel, given the argument ``columns`` of `plot`.

    A name gives a panel for each series that has it. A list of names gives one panel for all.
    """
    panels = []
    for entry in columns if _is_list(columns) else [columns]:
        if not _is_list(entry):
            panels += [[column] for column in _columns_named(all_series, entry)]
            continue
        named = (column for name in entry for column in _columns_named(all_series, name))
        shared = list({(column.series, column.name): column for column in named}.values())
        if not shared:
            raise ValueError("columns: an inner list is a panel, and needs at least one name")
        check_can_share(shared)
        panels.append(shared)
    return panels


def default_panels(all_series: list[PlottedSeries]) -> list[list[PlottedColumn]]:
    """Choose the panels for a `plot` without ``columns``, and warn of the data left out.

    The series take turns to add their most useful column, until there are four panels plus two for
    each series. The chosen panels are then stacked by series, and mostly in the table's order.
    """
    data: list[PlottedColumn] = []
    turns: dict[PlottedColumn, int] = {}
    places: dict[PlottedColumn, tuple[int, int, bool, int]] = {}
    for number, series in enumerate(all_series):
        if not (its_data := _data_of(series)):
            warn(f"{series.argument} has no column to draw, only its times.")
        drawable = [c for c in its_data if not c.why_not_drawable() and c.display_type != "no_plot"]
        ranked = by_usefulness(drawable)
        clocks = _clocks_that_stretch_the_axis(ranked)
        for turn, (column, tier) in enumerate(pair for pair in ranked if pair[0] not in clocks):
            turns[column] = turn
            places[column] = number, tier, is_place_or_time(column), its_data.index(column)
        data += [column for column in its_data if column not in clocks]
    chosen = sorted(turns, key=turns.__getitem__)[: 4 + 2 * len(all_series)]
    if left_out := [column for column in data if column not in chosen]:
        _warn_of_left_out(left_out, has_panels=bool(chosen))
    return [[column] for column in sorted(chosen, key=places.__getitem__)]


def _clocks_that_stretch_the_axis(ranked: list[tuple[PlottedColumn, Tier]]) -> list[PlottedColumn]:
    """Return the columns that repeat the time, and reach further than the most useful column.

    They get no panel and no warning, since the time axis shows all that they have.
    """
    clocks = [column for column, tier in ranked if tier == Tier.TIME_AGAIN]
    if not clocks or ranked[0][1] >= Tier.CONSTANT:
        return []
    first, last = ranked[0][0].ranks_with_values()[[0, -1]]
    spans = {clock: clock.ranks_with_values()[[0, -1]] for clock in clocks}
    return [clock for clock, span in spans.items() if span[0] < first or span[1] > last]


def _is_list(value: Any) -> bool:
    """Tell whether a value is a list, a tuple or another iterable that is not text."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _columns_named(all_series: list[PlottedSeries], name: Any) -> list[PlottedColumn]:
    """Return the column of this name in each series that has it, if all can be drawn."""
    if _is_list(name):
        raise TypeError(f"columns: a panel is a list of names, and {quote(name)} is no name")
    found = [PlottedColumn(series, name) for series in all_series if name in series.names]
    if not found and any(name in series.table.colnames for series in all_series):
        raise ValueError(f"columns: {quote(name)} belongs to the time axis, and has no panel")
    if not found:
        known = [known for series in all_series for known in series.names]
        raise ValueError(f"columns: {no_such_column(name, known)}")
    for column in found:
        if reason := column.why_not_drawable():
            raise ValueError(f"{column.place} cannot be drawn: {reason}")
    return found


def _data_of(series: PlottedSeries) -> list[PlottedColumn]:
    """Return the columns whose ``VAR_TYPE`` is data, or all columns if there are none such.

    A column with no ``VAR_TYPE`` counts as data unless another's attribute points to it. The
    coordinate of another column's channels never does.
    """
    columns = [PlottedColumn(series, name) for name in series.names]
    pointed_to = {name for column in columns for name in column.attrs.pointers().values()}
    coordinates = {c.attrs.text(f"DEPEND_{n}") for c in columns for n in range(1, c.column.ndim)}

    def is_data(column: PlottedColumn) -> bool:
        role = (
            "support_data" if column.name in coordinates else column.attrs.text("VAR_TYPE").lower()
        )
        return role == "data" if role else column.name not in pointed_to

    return list(filter(is_data, columns)) or columns


def _warn_of_left_out(left_out: list[PlottedColumn], has_panels: bool) -> None:
    """Name the data that have no panel. Say why, if they are images or nothing is drawn at all."""
    message = f"plot left out {', '.join(quote(column.name) for column in left_out)}."
    if not all(column.why_not_drawable() for column in left_out):
        message += " Choose what it shows with columns=[...]."
    for column in left_out:
        if (reason := column.why_not_drawable()) and (len(column.shape) > 1 or not has_panels):
            message += f" {quote(column.name)} cannot be drawn: {reason}."
            break
    warn(message)
