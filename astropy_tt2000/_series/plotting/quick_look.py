"""`plot`. The rest of this folder needs Matplotlib, so it is imported at first use."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from astropy.table import Table

from ..optional_packages import optional_package

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(
    *series: Table,
    columns: str | Iterable[str | Iterable[str]] | None = None,
    axes: "Axes | Iterable[Axes] | None" = None,
    start: Any = None,
    stop: Any = None,
) -> "Figure":
    """Draw any number of series as stacked panels on one UTC axis.

    A scalar is a line, a vector is lines with its labels, and a spectrum is a spectrogram on
    its ``DEPEND_1``. ``DISPLAY_TYPE``, ``SCALETYP`` and ``LABLAXIS`` are followed. Each row is
    drawn where its bin lies, and gaps are blank. Where many rows share a pixel, a spectrogram
    shows their mean and a line their extremes, and zooming in shows the rows. Needs Matplotlib.

    Parameters
    ----------
    *series : astropy.table.Table
        Tables whose time axis is their first column of `~astropy.time.Time` or, failing that,
        of datetime64.
    columns : str or list, optional
        The panels, from the top down. A name gives a panel for every series that has that column.
        A list of names gives one panel, which has those columns of every series, in the unit of
        the first. By default, the most useful few data columns get a panel each.
    axes : matplotlib.axes.Axes or list of them, optional
        Where to draw: one for each panel, all in one figure. They come to share their x axis.
        Give that figure ``layout="constrained"``, which makes room for legends and colour bars.
    start, stop : str, datetime, datetime64, Time or raw CDF value, optional
        The limits of the time axis. Only the rows whose bins have their centres from ``start`` up
        to, and not including, ``stop`` are drawn, and the scales of values and colours fit those.

    Returns
    -------
    matplotlib.figure.Figure
        The figure of ``axes``, or else a new pyplot figure, whose ``axes`` are the panels. Their
        ``set_xlim``, ``axvspan``, ``plot`` and so on take a `~astropy.time.Time` of any scale, or
        ISO text in UTC. ``set_ylim``, ``axhline`` and so on take a `~astropy.units.Quantity` in
        any unit that converts to the panel's.

    Raises
    ------
    ValueError
        If a series has no time axis, or a name in ``columns`` is in no series or cannot be drawn.
        Also if a shared panel has a spectrogram, or units that cannot be converted, if ``axes``
        are not one unused Axes for each panel, or if ``start`` comes after ``stop``.
    TypeError
        If there is no series, or one is not a table.
    ImportError
        If Matplotlib is not installed, or is older than 3.10.

    Warns
    -----
    AstropyUserWarning
        If a series has no rows in the range, nothing that can be drawn, or none of ``columns``.
    DoubtfulDataWarning
        If the stated widths of bins or channels cannot be used. If a spectrum's ``DEPEND_1`` cannot
        be used, or has to be assumed. Also if a unit comes only from the ``UNITS`` of a CDF
        variable of another name, or may have lost its "per nucleon".

    See Also
    --------
    resample : Put series on one time axis, to calculate with them.

    Examples
    --------
    >>> import astropy.units as u
    >>> import matplotlib.pyplot as plt
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import plot, to_time
    >>> time = to_time(["2020-01-01T00:00", "2020-01-01T00:01"])
    >>> series = TimeSeries(time=time, data={"B": [[1, 2], [3, 4]] * u.nT, "T": [4, 5] * u.K})
    >>> figure = plot(series)
    >>> [len(panel.lines) for panel in figure.axes]
    [2, 1]
    >>> shade = figure.axes[0].axvspan("2020-01-01T00:00:20", time[1], alpha=0.2)
    >>> figure.savefig("quick_look.png")
    >>> plt.close(figure)

    The ``T`` of two series in one panel:

    >>> other = TimeSeries(time=time, data={"T": [4500, 4700] * u.mK})
    >>> figure = plot(series, other, columns=[["T"]])
    >>> figure.axes[0].lines[1].get_ydata()
    array([4.5, 4.7])
    >>> plt.close(figure)
    """
    if optional_package("matplotlib", "plot").__version_info__ < (3, 10):  # for Axis.set_converter
        raise ImportError("plot needs matplotlib 3.10 or later: pip install --upgrade matplotlib")
    from .stacked_figure import figure_of

    return figure_of(series, columns, axes, start, stop)
