"""Carry a monitor's solar wind to the Earth's bow shock, and save its 5-minute means as a figure.

    python solar_wind.py [MFI_FILE SWE_FILE]

The files are Wind's, from CDAWeb: BGSM and PGSM of WI_H0_MFI, and V_GSM and Np of WI_K0_SWE.
With no files, it runs on the made-up ones of ``sample_folder()``.
"""

import sys

import astropy.units as u
import numpy as np
from astropy.timeseries import TimeSeries

import astropy_tt2000 as tt

if len(sys.argv) == 3:
    # CDAWeb gives these two the UNITS "nT (1min)" and "Re (1min)", so name their units.
    mfi = TimeSeries.read(sys.argv[1], units={"BGSM": "nT", "PGSM": "earthRad"})
    swe = TimeSeries.read(sys.argv[2])
    shown = ["BGSM", "V_GSM", "Np"]
elif len(sys.argv) == 1:
    mfi = TimeSeries.read(tt.sample_folder() / "alpha_*.cdf", format="cdf", variables=["B"])
    swe = TimeSeries.read(tt.sample_folder() / "beta_*.cdf", format="cdf", variables=["density"])
    # The samples have no position or velocity, so these are made up.
    mfi["PGSM"] = np.tile([230, 0, 0], (len(mfi), 1)) * u.earthRad
    swe["V_GSM"] = np.outer(np.linspace(400, 500, len(swe)), [-1, 0, 0]) * u.km / u.s
    swe["V_GSM"].info.meta = {"LABL_PTR_1": ["Vx", "Vy", "Vz"]}
    shown = ["B", "V_GSM", "density"]
else:
    sys.exit(__doc__)

both = tt.combine([mfi, swe], method="linear")
lag = (both["PGSM"][:, 0] - 14 * u.earthRad) / -both["V_GSM"][:, 0]
# shift warns of the rows that have no lag, where the plasma is missing, and leaves them out.
at_earth = tt.resample(tt.shift(both, lag), "5min", method="mean")

print(f"The wind takes {lag.min().to(u.min):.0f} to {lag.max().to(u.min):.0f}.")
tt.plot(at_earth, columns=shown).savefig("solar_wind.png")
print("Saved solar_wind.png")
