"""The figure of `plot`, and the time axis that its panels share."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from astropy.table import Table
from astropy.time import Time
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._core.arrays.messages import plural, printable, warn
from ..._core.times.daytime import DAY_S
from ..._metadata.describing.doubtful_columns import warn_of_doubtful_columns
from ..._routines.start_and_stop import checked_range
from .file_text import FileText
from .line_panel import draw_lines
from .panel_choice import default_panels, panels_asked_for
from .panel_labels import panel_names
from .panel_units import QuantityConverter
from .plotted_column import PlottedColumn
from .plotted_series import PlottedSeries
from .spectrograms.spectrogram_panel import draw_spectrogram
from .utc_axis import UtcPanel, use_utc

_WIDTH_INCHES, _PANEL_INCHES = 9, 1.5
_LEAST_SPAN_DAYS = 0.01 / DAY_S  # Matplotlib's dates have no room for finer ticks.


def figure_of(series: Sequence[Table], columns: Any, axes: Any, start: Any, stop: Any) -> Figure:
    """Choose the panels, and draw them. The arguments are those of `plot`."""
    if not series:
        raise TypeError("plot needs at least one series: pass a table, as in plot(table)")
    arguments = ["series"] if len(series) == 1 else [f"series[{n}]" for n in range(len(series))]
    start, stop = checked_range(start, stop)
    all_series = [PlottedSeries(*one, start, stop) for one in zip(series, arguments, strict=True)]
    panels = (
        default_panels(all_series) if columns is None else panels_asked_for(all_series, columns)
    )
    shown = [column for panel in panels for column in panel]
    _warn_of_each_series(all_series, shown, were_named=columns is not None)

    stack = _new_axes(max(len(panels), 1)) if axes is None else _users_axes(axes, panels)
    stack[-1].xaxis_date(datetime.UTC)  # Later, this would reset the data limits of a spectrogram.
    ends = []
    for place, panel, name in zip(stack, panels, panel_names(panels), strict=False):
        if panel[0].is_spectrum():
            ends += draw_spectrogram(place, panel[0], name)
        else:
            ends += draw_lines(place, panel, name)
    if not any(map(len, all_series)):
        stack[0].text(0.5, 0.5, "No rows to draw", ha="center", transform=stack[0].transAxes)
        plt.setp(stack, yticks=[])
    _name_sources(stack, panels)
    # If no panel has any value, the time axis spans the rows instead.
    ends = ends or [c.series.dates[end] for c in shown if len(c.series) for end in (0, -1)]
    _label_time(stack, ends, start, stop)
    figure: Figure = stack[0].get_figure(root=True)
    figure.align_ylabels(stack)
    return figure


def _new_axes(count: int) -> list[Any]:
    """Make a figure of ``count`` stacked panels, and return them from the top down."""
    figure = plt.figure(figsize=(_WIDTH_INCHES, _PANEL_INCHES * (count + 1)), layout="constrained")
    options = {"axes_class": UtcPanel}
    return list(figure.subplots(count, sharex=True, squeeze=False, subplot_kw=options).flat)


def _users_axes(axes: Any, panels: list[list[PlottedColumn]]) -> list[Any]:
    """Check the argument ``axes`` of `plot`, give those axes one UTC axis, and return a list."""
    stack = list(np.ravel(list(axes) if isinstance(axes, Iterable) else axes))
    if not stack or not all(isinstance(one, Axes) for one in stack):
        raise TypeError("axes must be Matplotlib Axes, or a list of them, as plt.subplots gives")
    if panels and len(stack) != len(panels):
        names = "; ".join(", ".join(column.place for column in panel) for panel in panels)
        raise ValueError(
            f"axes has {len(stack)} Axes for {plural(len(panels), 'panel')}: {names}. "
            "Give one for each panel, or choose the panels with columns=[...]"
        )
    for n, one in enumerate(stack):
        if one.get_figure(root=True) is not stack[0].get_figure(root=True):
            raise ValueError(f"axes[{n}] is not in the figure of axes[0]. Plot each figure apart")
        if one in stack[:n] or isinstance(one.yaxis.get_converter(), QuantityConverter):
            raise ValueError(
                f"axes[{n}] has a panel already. Clear it, or draw several columns in one panel "
                "with an inner list, as in columns=[['a', 'b']]"
            )
    for one in stack:
        if type(one) is Axes:  # so that its twinx takes times too
            one.__class__ = UtcPanel
        if len(one.get_shared_x_axes().get_siblings(one)) == 1 and one is not stack[0]:
            one.sharex(stack[0])
        for sibling in one.get_shared_x_axes().get_siblings(one):
            use_utc(sibling)
    return stack


def _warn_of_each_series(
    all_series: list[PlottedSeries], shown: list[PlottedColumn], were_named: bool
) -> None:
    """Warn of a series with no rows, and of doubtful units and bins in the ``shown`` columns.

    If the user chose the columns (``were_named``), also warn of a series that has none of them.
    """
    for one in all_series:
        one.warn_if_empty()
        if its_columns := [column for column in shown if column.series is one]:
            spectra = [column.variable for column in its_columns if column.is_spectrum()]
            warn_of_doubtful_columns([c.variable for c in its_columns], spectrograms=spectra)
            one.warn_of_unusable_bins(needs_edges=bool(spectra))
        elif were_named and shown:
            warn(f"{one.argument} is not drawn, since it has none of the columns in columns=[...].")


def _name_sources(stack: Any, panels: list[list[PlottedColumn]]) -> None:
    """Put each series' ``Logical_source`` as a title above the first of its consecutive panels.

    ``stack`` has the Matplotlib axes of the panels, from the top down. A panel that mixes several
    sources gets no title, since its legend names them.
    """
    above = ""
    for axes, panel in zip(stack, panels, strict=False):
        source = panel[0].source if len({c.source for c in panel}) == 1 else ""
        # With no title, this panel would seem to belong to the series above. Call it 'series[n]'.
        if above and not source and len({column.series for column in panel}) == 1:
            source = panel[0].series.argument
        if source != above:
            title = axes.set_title(printable(source)[:80], loc="left", fontsize="medium", pad=4)
            FileText.adopt(title, axes)
        above = source


def _label_time(stack: Any, ends: list[float], start: Time | None, stop: Time | None) -> None:
    """Label the x axis as UTC, and let it run from ``start`` to ``stop``.

    ``stack`` has the Matplotlib axes of the panels, from the top down. ``ends`` are Matplotlib
    dates, whose earliest and latest stand in for a ``start`` and a ``stop`` of None. With no date
    at all, the axis gets no ticks.
    """
    bottom = stack[-1]
    bottom.set_xlabel("UTC")
    given = [[] if time is None else [bottom.convert_xunits(time)] for time in (start, stop)]
    if not (ends := ends + given[0] + given[1]):
        bottom.set_xticks([])
        return
    left, right = min(given[0] or ends), max(given[1] or ends)
    margin = 0 if right - left > _LEAST_SPAN_DAYS else _LEAST_SPAN_DAYS
    for axes in stack:  # The user's may share their x axes in several groups.
        axes.set_xlim(left - margin, right + margin)
