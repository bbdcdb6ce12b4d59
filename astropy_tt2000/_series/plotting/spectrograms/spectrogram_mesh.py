"""A ``QuadMesh`` that draws the mean in each pixel wherever its cells are smaller than pixels."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize

from ...._core.arrays.block_loop import Array, Floats
from .spectrum_cells import Pixels, SpectrumCells

_MOST_ROWS, _MOST_CELLS = 5_000, 10**6
"""With more rows or cells than this, a spectrogram is "dense": it is always drawn as means."""
_OVERVIEW_COLUMNS, _OVERVIEW_ROWS = 750, 150  # about the pixels of a panel


class SpectrogramMesh(QuadMesh):
    """A spectrogram that is recomputed for each view and resolution.

    The ``QuadMesh`` itself holds every cell of a small spectrogram, but only a coarse grid of means
    for a large one. The colour scale first fits those values. It then widens to include the pixel
    means in view, since zooming in on a burst reveals values above the coarse means. Colour limits
    that the user sets are left alone.
    """

    def __init__(
        self, cells: SpectrumCells, energies: tuple[float, float], log_y: bool, log_colours: bool
    ) -> None:
        """Build the mesh of ``cells``. ``energies`` are the lower and upper limits of the y axis.

        ``log_y`` and ``log_colours`` say whether the y axis and the colour scale are logarithmic.
        """
        cell_count = cells.row_count * cells.channel_count
        self._is_dense = cells.row_count > _MOST_ROWS or cell_count > _MOST_CELLS
        corners, values = _overview(cells, energies, log_y) if self._is_dense else cells.mesh()
        self._cells, self._log_colours = cells, log_colours
        self._base_limits = _colour_limits(values, log_colours)
        limits = self._base_limits or (None, None)
        norm = LogNorm(*limits, clip=True) if log_colours and limits[0] else Normalize(*limits)
        style: dict[str, Any] = {"edgecolors": "none", "snap": True, "rasterized": True}
        array = np.ma.masked_invalid(values)
        super().__init__(corners, antialiased=False, array=array, norm=norm, **style)
        self._last_means: tuple[bytes, Floats] | None = None
        self._own_scale: tuple[Any, ...] | None = None

    def keep_colours_fitted(self) -> None:
        """Record the current colour scale as automatic, so that `draw` may refit it to each view.

        If the scale later differs from this record, the user has changed it, and it is left alone.
        """
        self._own_scale = self._scale()

    def set_clim(self, vmin: Any = None, vmax: Any = None) -> None:
        """Set the colour limits, which then stay as they are in every view."""
        self._own_scale = None
        super().set_clim(vmin, vmax)

    def _scale(self) -> tuple[Any, ...]:
        """Return the colour scale and its limits, to see later whether the user changed them."""
        return self.norm, self.norm.vmin, self.norm.vmax

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any) -> None:
        """Draw the cells if each has pixels of its own, or else an image of each pixel's mean."""
        axes: Any = self.axes
        if not self.get_visible():
            return
        zoom = renderer.get_image_magnification()
        left, bottom = (math.floor(edge * zoom) for edge in axes.bbox.min)
        right, top = (math.ceil(edge * zoom) for edge in axes.bbox.max)
        to_data = axes.transData.inverted().transform
        across = _pixels(left, right, lambda x: to_data(np.c_[x, 0 * x + bottom] / zoom)[:, 0])
        up = _pixels(bottom, top, lambda y: to_data(np.c_[0 * y + left, y] / zoom)[:, 1])
        if not self._is_dense and self._cells.are_resolved_by(across, up):
            self._fit_colours(None)
            super().draw(renderer)
            return

        means = self._means(across, up)
        self._fit_colours(_colour_limits(means, self._log_colours))
        means = means[:: -1 if axes.yaxis_inverted() else 1, :: -1 if axes.xaxis_inverted() else 1]
        colours = self.to_rgba(np.ma.masked_invalid(means), alpha=self.get_alpha(), bytes=True)
        colours[np.isnan(means)] = np.multiply(self.get_cmap().get_bad(), 255)
        context = renderer.new_gc()
        context.set_clip_rectangle(axes.bbox)
        renderer.draw_image(context, left / zoom, bottom / zoom, np.ascontiguousarray(colours))
        context.restore()
        self.stale = False

    def _means(self, across: Pixels, up: Pixels) -> Floats:
        """Return the mean in each pixel, given the pixels along time and along energy.

        The latest result is cached, since saving a figure draws it twice.
        """
        view = across.borders.tobytes() + up.borders.tobytes()
        if self._last_means is None or self._last_means[0] != view:
            self._last_means = view, self._cells.means(across, up)
        return self._last_means[1]

    def _fit_colours(self, in_view: tuple[float, float] | None) -> None:
        """Set the colour limits to cover both the mesh's own values and the range ``in_view``.

        ``in_view`` has the colour limits of the pixel means being drawn, or is None if there are
        none. Nothing changes if the user has set the colour scale.
        """
        if not self._base_limits or self._own_scale != self._scale():
            return
        in_view = in_view or self._base_limits
        limits = min(self._base_limits[0], in_view[0]), max(self._base_limits[1], in_view[1])
        if limits[0] < limits[1] and limits != self.get_clim():
            self.set_clim(*limits)
            if self.colorbar is not None:  # After unpickling, it no longer updates by itself.
                self.colorbar.update_normal(self)
            self.keep_colours_fitted()


def _pixels(first: int, end: int, to_data: Callable[[Floats], Floats]) -> Pixels:
    """Return the borders and centres of the pixels ``first`` up to ``end``, along one axis.

    ``to_data`` turns positions in pixels into dates or energies.
    """
    # In steps of half a pixel, borders and centres alternate.
    positions = np.sort(to_data(np.arange(first, end + 0.25, 0.5)))
    return Pixels(positions[::2].copy(), positions[1::2].copy())


def _overview(
    cells: SpectrumCells, energies: tuple[float, float], log_y: bool
) -> tuple[Floats, Floats]:
    """Average a large spectrogram onto a coarse grid, of about the pixels of one panel.

    The grid spans all times, and the range ``energies``, in logarithmic steps if ``log_y``. Return
    its corners, as ``QuadMesh`` takes them, and the mean in each of its cells.
    """
    x = np.linspace(*cells.time_limits(), 2 * _OVERVIEW_COLUMNS + 1)
    y = (np.geomspace if log_y else np.linspace)(*energies, 2 * _OVERVIEW_ROWS + 1)
    corners = np.stack(np.meshgrid(x[::2], y[::2]), axis=-1)
    return corners, cells.means(Pixels(x[::2], x[1::2]), Pixels(y[::2], y[1::2]))


def _colour_limits(values: Array, is_log: bool) -> tuple[float, float] | None:
    """Return the lower and upper colour limits for ``values``, or None if none can be shown.

    A linear scale runs from the least value to the greatest. A logarithmic one runs from about the
    1st percentile of the positive values, so that a few tiny values do not stretch it, to the
    greatest. It spans at least one decade.
    """
    shown = values[values > 0] if is_log else values[~np.isnan(values)]
    if not shown.size:
        return None
    high = float(shown.max())
    if not is_log:
        return float(shown.min()), high
    low = float(np.percentile(shown, 1))
    # Zeros get the lowest colour. So that weak values look different from zero, go down to the
    # least positive value (by at most a decade), and then a further factor of 3.
    if (values <= 0).any():
        low = max(float(shown.min()), low / 10) / 3
    return min(low, high / 10), high
