import tempfile
from pathlib import Path

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time
from astropy.timeseries import TimeSeries
from astropy.visualization import time_support

import astropy_tt2000 as tt


def fly(path: Path, time_type: str, step_s: int, shock_s: int, lost: slice) -> None:
    """Write two minutes of made-up data."""
    seconds = np.arange(0, 120, step_s)
    time = Time("2016-12-31T23:59:10") + seconds * u.s
    time[lost] = np.ma.masked
    field = (10 + step_s * np.tanh((seconds - shock_s) / 4)) * u.nT
    TimeSeries(time=time, data={"B": field}).write(path, time_type=time_type)


with tempfile.TemporaryDirectory() as folder:
    fly(Path(folder, "a.cdf"), "cdf_tt2000", 1, shock_s=60, lost=slice(15, 30))
    fly(Path(folder, "b.cdf"), "cdf_epoch", 4, shock_s=80, lost=slice(0))
    a, b = (TimeSeries.read(Path(folder, name)) for name in ("a.cdf", "b.cdf"))

shock_a, shock_b = (series.time[np.argmax(series["B"] >= 10 * u.nT)] for series in (a, b))
delay_s = tt.diff(shock_b, shock_a) / 1e9

with time_support(scale="utc", format="isot"):
    figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
    axes.plot(a.time, a["B"].value, ".-", label="A (TT2000)")
    axes.plot(b.time, b["B"].value, "o-", label="B (EPOCH)")
    axes.set(ylabel="B (nT)", title=f"The shock reaches B {delay_s:.0f} s after A")
    axes.tick_params("x", labelsize="small", labelrotation=10)
    axes.legend()
