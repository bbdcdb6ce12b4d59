import contextlib
import tempfile

import astropy.units as u
import numpy as np
from astropy.timeseries import TimeSeries

import astropy_tt2000 as tt


def fly(mission: str, time_type: str, step_s: float, shock_s: int, lost: slice) -> None:
    """Write an hour of made-up data around midnight, in one file for each day."""
    seconds = np.delete(np.arange(step_s / 2, 3600, step_s), lost)
    time = tt.to_time(tt.parse("2016-12-31T23:30") + (seconds * 10**9).astype(np.int64))
    noise = np.random.default_rng(shock_s).normal(0, 0.4, seconds.size)
    field = (8 + 3 * np.tanh((seconds - shock_s) / 30) + noise) * u.nT
    series = TimeSeries(time=time, data={"B": field}, meta={"Logical_source": f"{mission}_mag"})
    for day, rows in ("20161231", seconds < 1801), ("20170101", seconds >= 1801):
        series[rows].write(f"{mission}_{day}.cdf", time_type=time_type)


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    fly("alpha", "cdf_tt2000", 0.25, shock_s=1860, lost=slice(5500, 5900))
    fly("beta", "cdf_epoch", 4, shock_s=1980, lost=slice(0))

    # Read each mission's files for the same 20 minutes.
    span = {"start": "2016-12-31T23:50", "stop": "2017-01-01T00:10"}
    alpha = TimeSeries.read("alpha_*.cdf", format="cdf", **span)
    beta = TimeSeries.read("beta_*.cdf", format="cdf", **span)

# To subtract them, average the fast one around the times of the slow one.
means = tt.resample(alpha, beta, method="mean")
difference = TimeSeries(time=beta.time, data={"Alpha - Beta": means["B"] - beta["B"]})

# The inner list is one panel, with the B of every series that has one.
figure = tt.plot(alpha, beta, difference, columns=[["B"], "Alpha - Beta"])
