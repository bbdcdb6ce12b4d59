"""The time types of NASA's Common Data Format, exact, for Astropy.

Importing this package registers the ``Time`` formats ``cdf_tt2000``, ``cdf_epoch`` and
``cdf_epoch16``, and the table format ``cdf``.

>>> import astropy_tt2000 as tt
>>> tt.to_time(536500868684000001).isot
'2016-12-31T23:59:60.500000001'
"""

from . import _former_homes
from ._clocks.time_attributes import TimeAttributes
from ._core.arrays.messages import (
    DoubtfulDataWarning,
    DoubtfulTimeWarning,
    LeapSecondWarning,
    PrecisionWarning,
)
from ._core.leap_seconds.table import LeapSecondTable, leap_second_table
from ._files import table_format as _connect
from ._files.public_functions import contents, read_time, upgrade
from ._routines.comparison import compare, cross_check, diff
from ._routines.conversions import (
    to_datetime64,
    to_epoch,
    to_epoch16,
    to_time,
    to_tt2000,
)
from ._routines.other_clocks import (
    from_datenum,
    from_et,
    from_julian_day,
    from_unix,
    to_datenum,
    to_et,
    to_julian_day,
    to_unix,
)
from ._routines.text_and_fields import breakdown, compute, encode, parse
from ._sample_files import sample_folder
from ._series.combining.shift_and_combine import combine, shift
from ._series.export.pandas_frame import to_dataframe
from ._series.export.xarray_dataset import to_dataset
from ._series.plotting.quick_look import plot
from ._series.resampling.new_series import resample
from ._time import masked_pickles as _pickling
from ._time.formats import register

__version__ = "0.6.0"

__all__ = [
    "DoubtfulDataWarning",
    "DoubtfulTimeWarning",
    "LeapSecondTable",
    "LeapSecondWarning",
    "PrecisionWarning",
    "TimeAttributes",
    "breakdown",
    "combine",
    "compare",
    "compute",
    "contents",
    "cross_check",
    "diff",
    "encode",
    "from_datenum",
    "from_et",
    "from_julian_day",
    "from_unix",
    "leap_second_table",
    "parse",
    "plot",
    "read_time",
    "register",
    "resample",
    "sample_folder",
    "shift",
    "to_dataframe",
    "to_dataset",
    "to_datenum",
    "to_datetime64",
    "to_epoch",
    "to_epoch16",
    "to_et",
    "to_julian_day",
    "to_time",
    "to_tt2000",
    "to_unix",
    "upgrade",
]

# Pickles and tracebacks name these classes by their public home, so the inside can move.
for _cls in (
    DoubtfulDataWarning,
    DoubtfulTimeWarning,
    LeapSecondTable,
    LeapSecondWarning,
    PrecisionWarning,
    TimeAttributes,
):
    _cls.__module__ = __name__

_former_homes.keep_old_pickles_loading()
register()
_pickling.keep_masks_in_pickles()
_connect.register_table_format()
