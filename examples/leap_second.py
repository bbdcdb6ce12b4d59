"""Convert TT2000 values across the leap second of 2016, and cross-check them."""

import numpy as np
from astropy.time import Time

from astropy_tt2000 import cross_check

values = 536500867184000001 + np.arange(6, dtype=np.int64) * 500_000_000
utc = Time(values, format="cdf_tt2000").utc

print(f"{'TT2000':18}  {'UTC':29}  back to TT2000")
for row in zip(values, utc.isot, utc.cdf_tt2000, strict=True):
    print(*row, sep="  ")
print(cross_check(values))
