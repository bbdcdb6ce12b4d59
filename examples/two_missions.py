"""Convert across the leap second of 2016, cross-check, compare two missions and save the figure.

The missions are the made-up ones of ``sample_folder()``. Both see one shock, at 00:01 UTC.
"""

from astropy.timeseries import TimeSeries

import astropy_tt2000 as tt

folder = tt.sample_folder()
span = {"start": "2016-12-31T23:55", "stop": "2017-01-01T00:15"}
alpha = TimeSeries.read(folder / "alpha_*.cdf", format="cdf", variables=["B", "B_total"], **span)
beta = TimeSeries.read(folder / "beta_*.cdf", format="cdf", **span)

# Alpha's files store TT2000, and two of its records lie in the leap second.
values = alpha.loc["2016-12-31T23:59:59":"2017-01-01T00:00:01"].time.cdf_tt2000
utc = tt.to_time(values)
print(f"{'TT2000':18}  {'UTC':29}  back to TT2000")
for row in zip(values, utc.isot, utc.cdf_tt2000, strict=True):
    print(*row, sep="  ")
print(tt.cross_check(alpha.time))

# Beta's files store EPOCH, at the start of each bin of 10 s. Average Alpha in those bins.
both = tt.combine({"beta": beta, "alpha": alpha}, method="mean")
both["difference"] = both["alpha_B_total"] - both["beta_B_total"]
both["difference"].info.meta = {"LABLAXIS": "Alpha - Beta"}
worst = abs(both["difference"]).max()
print(f"Through a shock of 10 nT, the two missions differ by {worst:.2f} at most.")

# An inner list is one panel, with that column of every series that has it.
figure = tt.plot(alpha, beta, both, columns=["B", ["B_total"], "difference", "flux"])
figure.savefig("two_missions.png")
print("Saved two_missions.png")
