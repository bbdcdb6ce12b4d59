"""The figure of `plot`, and the time axis that its panels share."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

from astropy.table import Table

from ..._core.arrays.messages import printable
from ..._core.times.daytime import DAY_S
from ..._metadata.dependence import warn_of_doubtful_units
from ..._metadata.variable_attributes import Attributes
from ..optional_packages import optional_package
from .line_panel import draw_lines
from .panel_choice import first_panels, panels_asked_for
from .panel_content import Panel
from .panel_labels import AS_TEXT
from .plotted_series import PlottedSeries
from .spectrogram_panel import draw_spectrogram

_WIDTH_INCHES, _PANEL_INCHES = 9, 1.5
_LEAST_SPAN_DAYS = 0.01 / DAY_S  # Matplotlib's dates have no room for finer ticks.


def figure_of(series: Sequence[Table], columns: str | Iterable[str] | None) -> Any:
    """Choose the panels, and draw them."""
    optional_package("matplotlib", "plot")
    import matplotlib.pyplot as plt

    if not series:
        raise TypeError("plot needs at least one series")
    arguments = ["series"] if len(series) == 1 else [f"series[{n}]" for n in range(len(series))]
    all_series = list(map(PlottedSeries, series, arguments))
    panels = first_panels(all_series) if columns is None else panels_asked_for(all_series, columns)
    for one in all_series:
        warn_of_doubtful_units(one.table, {p.name: p.attrs for p in panels if p.series is one})

    count = max(len(panels), 1)
    size = _WIDTH_INCHES, _PANEL_INCHES * (count + 1)
    figure = plt.figure(figsize=size, layout="constrained")
    stack = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(stack, panels, strict=False):
        (draw_spectrogram if panel.is_spectrum() else draw_lines)(axes, panel)
    _name_sources(stack, panels)
    _label_time(stack, panels)
    figure.align_ylabels(stack)
    return figure


def _name_sources(stack: Any, panels: list[Panel]) -> None:
    """Put a series' ``Logical_source`` over its panels."""
    above = ""
    for axes, panel in zip(stack, panels, strict=False):
        source = Attributes(panel.series.table.meta).text("LOGICAL_SOURCE")
        if source != above:
            axes.set_title(printable(source)[:80], loc="left", fontsize="medium", pad=4, **AS_TEXT)
        above = source


def _label_time(stack: Any, panels: list[Panel]) -> None:
    from .utc_ticks import UtcFormatter

    dates = optional_package("matplotlib.dates", "plot")
    bottom = stack[-1]
    bottom.set_xlabel("UTC")
    ends = [end for panel in panels for end in panel.reach()]
    ends = ends or [p.series.dates[end] for p in panels if len(p.series.dates) for end in (0, -1)]
    if not ends:
        bottom.set_xticks([])
        return
    margin = 0 if max(ends) - min(ends) > _LEAST_SPAN_DAYS else _LEAST_SPAN_DAYS
    reaches = [axes.dataLim.frozen() for axes in stack]
    bottom.xaxis_date(datetime.UTC)  # This lets users give dates, and forgets the reach of a mesh.
    for axes, reach in zip(stack, reaches, strict=True):
        axes.dataLim.set(reach)
    bottom.set_xlim(min(ends) - margin, max(ends) + margin)
    locator = dates.AutoDateLocator(datetime.UTC, minticks=4, maxticks=9)
    bottom.xaxis.set(major_locator=locator, major_formatter=UtcFormatter())
