"""A line of very many points, of which only those are drawn that a pixel can show."""

from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.lines import Line2D

from ..._core.arrays.block_loop import Array, Floats, Ints

_STRIPS_IN_A_PIXEL = 2
_OVERVIEW_STRIPS = 2000


class DenseLine(Line2D):
    """A line that keeps all its values, and is thinned anew for each view and resolution.

    Of the points in each narrow strip of time, the first, the least, the greatest and the last
    are drawn. That looks as all of them would, so no spike is lost.
    """

    def __init__(self, dates: Floats, values: Array, gap_rows: Ints) -> None:
        """``values`` is NaN where missing. ``gap_rows`` has the last row before each gap."""
        super().__init__([], [])
        self._all_dates, self._all_values, self._gap_rows = dates, values, gap_rows
        self._last_view: tuple[Any, ...] = ()

    def show_all(self, is_log: bool) -> None:
        """Thin the line for a view of all its dates."""
        self._thin(self._all_dates[0], self._all_dates[-1], _OVERVIEW_STRIPS, is_log)

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        # A vector file has no pixels, so it gets the detail of the dpi that it is saved with.
        pixels = axes.bbox.width * max(renderer.get_image_magnification(), 1)
        left, right = axes.get_xbound()
        view = left, right, int(pixels * _STRIPS_IN_A_PIXEL) + 1, axes.get_yscale() == "log"
        if view != self._last_view:
            self._last_view = view
            self._thin(*view)
        super().draw(renderer)

    def _thin(self, left: float, right: float, strips: int, is_log: bool) -> None:
        """Set the points to draw between two dates, with one more beyond each."""
        dates, values, gaps = self._all_dates, self._all_values, self._gap_rows
        is_present = ~np.isnan(values)
        if not is_present.all():
            gaps = np.searchsorted(np.flatnonzero(is_present), gaps)
            dates, values = dates[is_present], values[is_present]
        first = max(int(np.searchsorted(dates, left)) - 1, 0)
        end = int(np.searchsorted(dates, right, "right")) + 1
        dates, values = dates[first:end], values[first:end]
        gaps = gaps[(gaps >= first) & (gaps < first + len(dates) - 1)] - first
        if is_log:
            values = np.where(values > 0, values, np.nan)
        if len(dates) > 4 * strips:
            borders = np.searchsorted(dates, np.linspace(left, right, strips + 1))
            starts = np.unique(np.concatenate([[0], borders[borders < len(dates)], gaps + 1]))
            dates, values = _extremes(dates, values, starts)
            gaps = 4 * np.searchsorted(starts, gaps + 1) - 1
        x, y = broken_at(gaps, dates, values)
        self.set_data(x, y)
        self.set(**dots_for(x, ~np.isnan(y), shortest=(right - left) / strips))


def _extremes(dates: Floats, values: Array, starts: Ints) -> tuple[Floats, Array]:
    """Return four points for each run of rows: its first, least, greatest and last."""
    lasts = np.append(starts[1:], len(dates)) - 1
    middles = (dates[starts] + dates[lasts]) / 2
    least, greatest = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    x = np.column_stack([dates[starts], middles, middles, dates[lasts]])
    return x.ravel(), np.column_stack([values[starts], least, greatest, values[lasts]]).ravel()


def broken_at(gap_rows: Ints, dates: Floats, values: Array) -> tuple[Floats, Array]:
    """Return points with a NaN after each of these rows, at which Matplotlib breaks the line."""
    return np.insert(dates, gap_rows + 1, dates[gap_rows]), np.insert(values, gap_rows + 1, np.nan)


def dots_for(dates: Floats, is_shown: Array, shortest: float = 0) -> dict[str, Any]:
    """Return the style that puts a dot on each stretch of line that is too short to be seen."""
    padded = np.pad(is_shown, 1)
    firsts, lasts = np.flatnonzero(is_shown & ~padded[:-2]), np.flatnonzero(is_shown & ~padded[2:])
    alone = firsts[dates[lasts] - dates[firsts] <= shortest]
    return {"marker": ".", "markersize": 3, "markevery": alone} if alone.size else {"marker": ""}
