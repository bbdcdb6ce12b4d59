"""The keys in ``meta`` that are ours, and not CDF attributes. Stored tables have them."""

# in the meta of a table
CONSTANTS = "cdf_constants"
"""The variables that do not vary from record to record, such as energies and labels, by name."""
LEFT_OUT = "cdf_variables_left_out"
"""For each variable that is neither in the table nor on another time axis: why it is left out."""

# in the meta of a column or a constant
OWN_NAME = "cdf_variable"
"""The variable's name in the file, if a time series forced another on the column."""
AS_READ = "cdf_as_read"
"""Its name, row shape, unit and attributes when it was read. See ``as_read.py``."""
DESCRIBES = "cdf_describes"
"""Set by the user: the new name of a column that was only renamed, or None for a new quantity."""
OWN_TYPE = "cdf_type"
"""The variable's CDF type, where the column's dtype does not tell it."""
DELTA_UNIT = "cdf_delta_unit"
"""The unit of a time's ``DELTA_MINUS`` and ``DELTA_PLUS``, which its ``UNITS`` may misstate."""
RESAMPLED_WIDTHS = "cdf_resampled_widths"
"""The ``DELTA_MINUS`` and ``DELTA_PLUS`` that `resample` gave to a time, as ``{side: {s: True}}``.
``vstack`` merges such keys, so two for one side show that the attribute is false of some rows."""
BIN_SIZES = "cdf_bin_sizes"
"""From `read_time`: ``{"unknown": True}`` if the timestamps may be off their bins' centres.
In a mean that release 0.3 stored: the least and greatest seconds in its bins, as keys."""
WAS_CONSTANT = "cdf_constant"
"""True for a column of one row whose variable was marked as not varying by record."""

# in both
TIME_ATTRIBUTES = "cdf_time_attributes"
"""The CDF type of each attribute entry that is a time, by name and then by position."""

OUR_KEYS = {CONSTANTS, LEFT_OUT, TIME_ATTRIBUTES}
OUR_KEYS |= {OWN_NAME, AS_READ, DESCRIBES, OWN_TYPE, DELTA_UNIT, BIN_SIZES, WAS_CONSTANT}
OUR_KEYS |= {RESAMPLED_WIDTHS}

TIME_NAMES = ("time", "time_bin_start", "time_bin_size")
"""The names of columns that Astropy's time series keep for themselves."""
BIN_SIZE = "time_bin_size"
"""The column of widths in a ``BinnedTimeSeries``."""
BIN_WIDTHS = ("time_bin_minus", "time_bin_plus")
"""Our names for the widths before and after the timestamps."""
OUR_WIDTHS = (*BIN_WIDTHS, BIN_SIZE)
