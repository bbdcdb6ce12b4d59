"""Astropy's UTC minus the CDF table's, 1960 to 1972."""

import matplotlib.pyplot as plt
import numpy as np

from astropy_tt2000 import cross_check

days = np.arange("1960-01-01", "1972-07-01", dtype="M8[D]")
ends = days[:, np.newaxis] + np.array([1, 86_399], "m8[s]")
ends_ms = cross_check(ends).difference / 1e6
minutes = np.arange("1965-06-01", "1965-06-04", dtype="M8[m]")

figure, (years, close) = plt.subplots(2, figsize=(7, 5.5), layout="constrained")
years.fill_between(days, ends_ms.min(axis=1), ends_ms.max(axis=1), step="post", color="C0")
years.set_yscale("symlog", linthresh=1)
years.set_yticks([-100, -10, -1, 0, 1, 10, 100], ["-100", "-10", "-1", "0", "1", "10", "100"])
years.set_title("Range within each day")
close.plot(np.arange(minutes.size) / 60, cross_check(minutes).difference / 1e6)
close.set(title="Three ordinary days", xlabel="hours from 1965-06-01T00:00")
figure.supylabel("Astropy's UTC minus the CDF table's (ms)", size="medium")
