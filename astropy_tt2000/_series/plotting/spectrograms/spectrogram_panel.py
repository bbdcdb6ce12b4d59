"""A panel with a spectrogram and its colour bar."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from ..panel_labels import ShortLogFormatter, name_label, set_label, unit_label, use_log_scale
from ..panel_units import QuantityConverter
from ..plotted_column import PlottedColumn, is_often_negative
from .channels import EnergyAxis
from .spectrogram_mesh import SpectrogramMesh
from .spectrum_cells import SpectrumCells

_LOG_COLOUR_RATIO = 100
_SMALL_LETTERS = 30  # the number of characters that fit along a colour bar, once they have shrunk


class _DecadeLocator(LogLocator):
    """Ticks at 1, 10, 100 and so on, and also at 3, 30, 300 if the scale is under two decades."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(subs=(1, 3) if vmax < 100 * vmin else (1,))
        return super().tick_values(vmin, vmax)


def draw_spectrogram(axes: Any, spectra: PlottedColumn, name: str) -> list[float]:
    """Draw a column of spectra on ``axes``, with a colour bar. ``name`` starts the y label.

    Return the start and the end of the time that has values, as Matplotlib dates, or an empty list
    if there are no values.
    """
    axis = EnergyAxis(spectra)
    axes.yaxis.set_converter(QuantityConverter(axis.units))
    set_label(axes, name, _what_is_averaged(spectra), axis.label)
    if not len(spectra.series):
        return []
    cells = SpectrumCells(spectra, axis)
    if (energies := cells.energy_limits()) is None:
        return []
    if axis.is_log:
        use_log_scale(axes)
    mesh = SpectrogramMesh(cells, energies, axis.is_log, _needs_log_colours(spectra, cells.highest))
    axes.add_collection(mesh)
    axes.update_datalim(np.asarray(mesh.get_coordinates()).reshape(-1, 2))
    # If the user makes the axis logarithmic, Matplotlib must be free to drop an edge at or below 0.
    bottom, top = energies
    axes.set_ymargin(0)
    axes.set_ylim(bottom, top if top > bottom else None, auto=bottom <= 0)

    # Across, the bar is placed in inches from the panel's edge, to be as wide in any figure.
    inches = axes.figure.dpi_scale_trans + ScaledTranslation(1, 0, axes.transAxes)
    beside = blended_transform_factory(inches, axes.transAxes)
    bar = axes.figure.colorbar(mesh, axes.inset_axes([0.06, 0.03, 0.1, 0.94], transform=beside))
    bar.set_label("", fontsize="small", labelpad=2)
    set_label(bar.ax, unit_label(spectra.variable), panel=axes, width=_SMALL_LETTERS)
    bar.ax.tick_params(labelsize="small", pad=2)
    # The scale may widen after the layout is made. Keep room for a tick to grow from 10⁰ to 10⁻¹.
    bar.ax.annotate(" ", (1, 0.5), xycoords=bar.ax.yaxis.label, usetex=False)
    if isinstance(mesh.norm, LogNorm):
        bar.locator = _DecadeLocator()
        bar.formatter = ShortLogFormatter(minor_thresholds=(np.inf, np.inf))
        bar.minorticks_off()  # They would crowd so short a bar, and are slow to draw.
    mesh.keep_colours_fitted()
    return cells.time_span


def _what_is_averaged(spectra: PlottedColumn) -> str:
    """Return words for the label of a spectrum that is a mean over other dimensions, or ''.

    A dimension is called by the ``LABLAXIS`` or the name of its ``DEPEND_n``, whichever is shorter.
    """
    names = []
    for n in spectra.averaged_dimensions:
        target = spectra.variable.target(f"DEPEND_{n}")
        name = spectra.attrs.text(f"DEPEND_{n}") or f"dimension {n}"
        names.append(min(target.name, name_label(target), key=len) if target else name)
    return f"mean over {', '.join(names)}" if names else ""


def _needs_log_colours(spectra: PlottedColumn, highest: float) -> bool:
    """Tell whether the colour scale should be logarithmic. ``highest`` is the greatest value.

    Follow ``SCALETYP``, provided that some value is positive. Without it, choose a log scale if few
    values are negative and ``highest`` is over 100 times the 5th percentile of the positive ones.
    """
    if spectra.variable.is_log is not None:
        return spectra.variable.is_log and highest > 0
    sample = spectra.sample()
    positive = sample[sample > 0]
    if not positive.size or is_often_negative(sample):
        return False
    return bool(highest / _LOG_COLOUR_RATIO > np.percentile(positive, 5))
