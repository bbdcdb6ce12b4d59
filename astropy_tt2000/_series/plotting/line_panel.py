"""A scalar or a vector as lines, which break at gaps."""

from typing import Any

import numpy as np

from ..._core.arrays.block_loop import Array
from ..gaps import gaps_between_values
from .panel_content import Panel, is_logarithmic
from .panel_labels import AS_TEXT, axis_label, line_labels, name_label, unit_label
from .plotted_series import PlottedSeries

_VECTOR_COLOURS = ("#0072b2", "#009e73", "#d55e00", "black")  # x, y, z and the size, as in tplot
_LEGEND_ROWS = 9
_LOG_RATIO = 1000


def draw_lines(axes: Any, panel: Panel) -> None:
    """Draw a line for each component, with a legend beside the panel."""
    values, labels = panel.values(), line_labels(panel)
    if is_logarithmic(panel.attrs, values, _LOG_RATIO):
        axes.set_yscale("log", nonpositive="mask")
    lines = []
    for component, label, colour in zip(values.T, labels, _colours(panel.size), strict=True):
        x, y = _broken_at_gaps(panel.series, component)
        shown = y > 0 if axes.get_yscale() == "log" else ~np.isnan(y)
        lines += axes.plot(x, y, label=label, color=colour, linewidth=0.9, **_dots(shown))
    words = name_label(panel.name, panel.attrs), unit_label(panel.column, panel.attrs)
    axes.set_ylabel(axis_label(*words), **AS_TEXT)
    if len(lines) > 1:
        _add_legend(axes, lines)


def _broken_at_gaps(series: PlottedSeries, values: Array) -> tuple[Array, Array]:
    """Return the rows that have a value, with NaN in each gap between them."""
    dates, present = series.dates, ~np.isnan(values)
    if present.all():
        rows = series.gap_rows
    else:
        dates, values = dates[present], values[present]
        rows = gaps_between_values(series.counts, np.flatnonzero(present))
    return np.insert(dates, rows + 1, dates[rows]), np.insert(values, rows + 1, np.nan)


def _dots(shown: Array) -> dict[str, Any]:
    """Return the style that marks each point which no line reaches."""
    padded = np.pad(shown, 1)
    alone = np.flatnonzero(shown & ~padded[:-2] & ~padded[2:])
    return {"marker": ".", "markersize": 3, "markevery": alone} if alone.size else {}


def _colours(count: int) -> list[Any]:
    from matplotlib import colormaps

    if count <= len(_VECTOR_COLOURS):
        return ["black"] if count == 1 else list(_VECTOR_COLOURS[:count])
    return list(colormaps["turbo"](np.linspace(0.03, 0.97, count)))


def _add_legend(axes: Any, lines: list[Any]) -> None:
    """Name the lines or, of very many, some that show how the colours run."""
    count = len(lines) if len(lines) <= 2 * _LEGEND_ROWS else _LEGEND_ROWS
    named = [lines[place] for place in np.linspace(0, len(lines) - 1, count).round().astype(int)]
    legend = axes.legend(
        named,
        ["label"] * count,  # Matplotlib would hide one that starts with an underscore.
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        ncols=1 if count <= _LEGEND_ROWS else 2,
        fontsize="small" if count <= 6 else "x-small",
        frameon=False,
        handlelength=1,
        labelspacing=0.25,
    )
    for text, handle, line in zip(legend.get_texts(), legend.get_lines(), named, strict=True):
        text.set(text=line.get_label(), **AS_TEXT)
        handle.set(linewidth=2, marker="")
