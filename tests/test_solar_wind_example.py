"""examples/solar_wind.py, on the samples and on Wind's files."""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import astropy_tt2000 as tt

SCRIPT = str(Path(__file__).parents[1] / "examples" / "solar_wind.py")
EARTH_RADIUS_KM = 6378.1
BIN_NS = 300 * 10**9


def run(monkeypatch, *paths):
    monkeypatch.setattr(sys, "argv", [SCRIPT, *map(str, paths)])
    with pytest.warns(tt.DoubtfulDataWarning, match="shift left out") as caught:
        names = runpy.run_path(SCRIPT)
    assert len(caught) == 1
    assert plt.imread("solar_wind.png").size
    return names


def assert_is_the_mean_on_arrival(names, field):
    """Compare the result with plain NumPy. No leap second lies among the arrivals."""
    mfi, both, result = names["mfi"], names["both"], names["at_earth"]
    x, vx = np.asarray(mfi["PGSM"], float)[:, 0], np.asarray(both["V_GSM"], float)[:, 0]
    lag_ns = (x - 14) * EARTH_RADIUS_KM / -vx * 1e9
    arrival = (mfi.time.cdf_tt2000 - result.time.cdf_tt2000[0] + lag_ns) / BIN_NS + 0.5
    bz = np.asarray(mfi[field], float)[:, 2]
    bins = [bz[(np.floor(arrival) == n) & ~np.isnan(bz)] for n in range(len(result))]
    expected = [one.mean() if one.size else np.nan for one in bins]
    assert sum(map(len, bins)) == np.isfinite(arrival + bz).sum()
    np.testing.assert_allclose(np.asarray(result[field])[:, 2], expected, atol=1e-4)


def test_it_runs_on_the_samples(monkeypatch, capsys):
    assert_is_the_mean_on_arrival(run(monkeypatch), "B")
    # 216 Earth radii, at 500 and at 400 km/s
    assert "46 min to 57 min" in capsys.readouterr().out


def test_it_runs_on_winds_files(monkeypatch, shared):
    names = run(monkeypatch, *sorted(shared.with_name("two_instruments").glob("*.cdf")))
    assert_is_the_mean_on_arrival(names, "BGSM")
    field, velocity, _ = plt.gcf().axes
    assert (field.lines[0].get_label(), velocity.lines[0].get_label()) == ("Bx (GSM)", "VX (GSM)")


def test_one_file_is_answered_with_the_usage(monkeypatch):
    monkeypatch.setattr(sys, "argv", [SCRIPT, "mfi.cdf"])
    with pytest.raises(SystemExit, match="MFI_FILE SWE_FILE"):
        runpy.run_path(SCRIPT)
