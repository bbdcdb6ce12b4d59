"""The benchmark's jobs on dense plots: from a table to a rendered picture."""

from collections.abc import Iterator
from functools import partial
from io import BytesIO
from pathlib import Path

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.timeseries import TimeSeries
from jobs import Job
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import astropy_tt2000 as tt

ENERGIES = np.geomspace(10, 30_000, 16, dtype=np.float32)
KINDS = ("spectrogram", "alternating energies", "lines")


def dense_series(size: int, kind: str) -> TimeSeries:
    """Rows a second apart, of 16 channels or of a 3-vector. ``kind`` is one of ``KINDS``."""
    series = TimeSeries(time=tt.to_time(tt.parse("2020-01-01") + np.arange(size) * 10**9))
    rng = np.random.default_rng(0)
    if kind == "lines":
        series["B"] = rng.standard_normal((size, 3), np.float32) << u.nT
        return series
    flux = rng.standard_exponential((size, len(ENERGIES)), np.float32) << u.ct
    flux.info.meta = {"DEPEND_1": "energy", "SCALETYP": "log"}
    series.add_column(flux, name="flux", copy=False)
    if kind == "spectrogram":
        series.meta["cdf_constants"] = {"energy": ENERGIES << u.eV}
    else:
        energies = np.tile([ENERGIES, 1.3 * ENERGIES], (size // 2, 1))
        series.add_column(energies << u.eV, name="energy", copy=False)
    return series


def render(figure: Figure) -> None:
    figure.savefig(BytesIO(), format="rgba")
    plt.close(figure)


def plot(series: TimeSeries) -> None:
    """Draw a series, down to its pixels."""
    plt.switch_backend("agg")
    render(tt.plot(series))


def plot_jobs(size: int) -> Iterator[Job]:
    """A spectrogram, against ``pcolormesh`` of every cell in a like figure."""
    series = dense_series(size, "spectrogram")
    dates, edges = 18_262 + np.arange(size + 1) / 86_400, np.geomspace(8, 39_000, 17)

    def every_cell() -> None:
        figure, axes = plt.subplots(figsize=(9, 3), layout="constrained")
        axes.set_yscale("log")
        figure.colorbar(axes.pcolormesh(dates, edges, series["flux"].value.T, norm=LogNorm()))
        axes.xaxis_date()
        render(figure)

    yield Job("spectrogram", partial(plot, series), size, "pcolormesh", every_cell, size, 20)


def plot_programs(size: int) -> dict[str, str]:
    """Programs by name, each of which makes a table and draws it, for a process of its own."""
    start = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); import plot_jobs"
    return {
        kind: f"{start}; plot_jobs.plot(plot_jobs.dense_series({size}, {kind!r}))" for kind in KINDS
    }
