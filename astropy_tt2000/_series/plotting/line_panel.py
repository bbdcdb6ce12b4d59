"""A panel of lines, one for each component of each of its columns, which break at gaps."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.lines import Line2D

from ..._core.arrays.block_loop import Array
from .file_text import FittedLegend
from .line_artists import RowLine
from .panel_labels import (
    column_labels,
    component_labels,
    line_label,
    set_label,
    unit_label,
    use_log_scale,
)
from .panel_units import QuantityConverter, in_unit_of, units_of
from .plotted_column import PlottedColumn, is_logarithmic
from .plotted_series import PlottedSeries

_LEGEND_ROWS = 9
_LOG_RATIO = 1000
"""Without SCALETYP, the axis is logarithmic if the values span more than this factor."""
_DASHES = ("-", "--", ":", "-.")
_WIDTH = 0.6
"""The width of a line, as a share of that in Matplotlib's style."""


def draw_lines(axes: Any, panel: list[PlottedColumn], name: str) -> list[float]:
    """Draw the columns in ``panel`` on ``axes``, with a line for each component.

    ``name`` is the y label, to which the unit is added. Return a flat list with the first and the
    last date at which each line has a value, from which the caller sets the time limits.
    """
    axes.yaxis.set_converter(QuantityConverter(units_of(panel[0].variable)))
    _choose_scale(axes, panel)
    styles = iter(_styles(sum(column.size for column in panel)))
    has_dashes = len(panel) > 1 and any(column.size > 1 for column in panel)
    ends, named = [], []
    for place, (column, prefix) in enumerate(zip(panel, column_labels(panel), strict=True)):
        lines = []
        for component, label in enumerate(component_labels(column)):
            values = column.series.floats(column.variable, component=component)[:, 0]
            style = next(styles) | {"label": line_label(prefix, label)}
            if has_dashes:
                style["linestyle"] = _DASHES[place % len(_DASHES)]
            line, span = _line(axes, column.series, in_unit_of(panel[0], column, values), style)
            lines.append(line)
            ends += span
        named += _lines_to_name(lines, len(panel))
    axes.autoscale(axis="y")
    set_label(axes, name, unit_label(panel[0].variable))
    if len(named) > 1:
        _add_legend(axes, named, is_shared=len(panel) > 1, has_dashes=has_dashes)
    return ends


def _choose_scale(axes: Any, panel: list[PlottedColumn]) -> None:
    """Choose a linear, log or symlog y axis for the columns in ``panel``.

    A column calls for a log axis if its ``SCALETYP`` says so or, without one, if its values span
    over three decades. If any column does, the axis becomes logarithmic, with two exceptions:

    - It stays linear if a column that does not call for a log axis has values of 0 or less.
    - It becomes symlog if a column that calls for it only by its range has negative values.
    """
    samples = [in_unit_of(panel[0], column, column.sample()) for column in panel]
    wishes = [
        is_logarithmic(c.variable, s, _LOG_RATIO) for c, s in zip(panel, samples, strict=True)
    ]
    if not any(wishes):
        return
    hides_negatives = False
    for column, wants_log in zip(panel, wishes, strict=True):
        if wants_log and column.variable.is_log:
            continue
        for component in range(column.size):  # The sample may have missed a negative spike.
            values = column.series.floats(column.variable, component=component)
            values = in_unit_of(panel[0], column, values)
            if not wants_log and (values <= 0).any():
                return
            hides_negatives |= bool((values < 0).any())
    if hides_negatives:
        small = np.percentile(np.concatenate([sample[sample > 0] for sample in samples]), 5)
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(float(small))))
        axes.yaxis.get_major_locator().set_params(numticks=6)
    else:
        use_log_scale(axes, nonpositive="mask")


def _line(
    axes: Any, series: PlottedSeries, values: Array, style: dict[str, Any]
) -> tuple[Line2D, list[float]]:
    """Draw one component, given its ``values`` for every row of ``series`` in order of time.

    Return the line, and a list of the first and the last date with a value (empty if none has one).
    """
    rows = np.flatnonzero(~np.isnan(values))
    line = RowLine(axes, series.dates, values, rows[series.gaps_between(rows)])
    line.set(**style)
    axes.add_line(line)
    line.update_dots(0, axes.get_yscale() == "log")
    return line, series.dates[rows[[0, -1]]].tolist() if rows.size else []


def _styles(count: int) -> list[dict[str, Any]]:
    """Return a style for each line: from Matplotlib's cycle, or a rainbow if that is too short."""
    styles = list(mpl.rcParams["axes.prop_cycle"])
    if count > len(styles):
        # The ends of this map are too dark to be seen on black.
        styles = [{"color": tuple(c)} for c in mpl.colormaps["turbo"](np.linspace(0.1, 0.9, count))]
    return [{"linewidth": _WIDTH * mpl.rcParams["lines.linewidth"]} | s for s in styles[:count]]


def _lines_to_name(lines: list[Line2D], column_count: int) -> list[Line2D]:
    """Return those of one column's ``lines`` that get a legend entry.

    ``column_count`` is the number of table columns that share the panel, and so share its legend.
    All the lines are returned if they fit, and otherwise an evenly spaced few.
    """
    if len(lines) <= max(2 * _LEGEND_ROWS // column_count, 4):
        return lines
    indices = np.linspace(0, len(lines) - 1, max(_LEGEND_ROWS // column_count, 2))
    return [lines[place] for place in indices.round().astype(int)]


def _add_legend(axes: Any, lines: list[Line2D], is_shared: bool, has_dashes: bool) -> None:
    """Put a legend of ``lines`` to the right of their panel.

    ``is_shared`` says that the panel shows several table columns. Their labels are then long.
    ``has_dashes`` says that dashes tell those columns apart.
    """
    legend = axes.legend(
        lines,
        ["label"] * len(lines),  # Set below: Matplotlib hides labels that start with "_".
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        ncols=1 if len(lines) <= _LEGEND_ROWS or is_shared else 2,
        fontsize="small" if len(lines) <= 6 else "x-small",
        frameon=False,
        handlelength=2 if has_dashes else 1,
        handletextpad=0.4,
        borderpad=0,
        columnspacing=0.6,
        labelspacing=0.25,
    )
    for text, handle, line in zip(legend.get_texts(), legend.get_lines(), lines, strict=True):
        text.set_text(str(line.get_label()).replace(r"\$", "$"))
        handle.set(linewidth=1.2 if has_dashes else 2, marker="")
    FittedLegend.adopt(legend)
