"""The keys that this package adds to ``meta``, beside the CDF attributes.

Tables that users have saved contain these keys, so their spelling cannot change.
"""

# in the meta of a table
CONSTANTS = "cdf_constants"
"""The variables that do not vary from record to record, such as energies and labels, by name."""
CONSTANTS_AS_READ = "cdf_constants_as_read"
"""What the table's own columns carried in ``cdf_targets``. See ``pointer_targets.py``."""
FILE_IDS = "cdf_file_ids"
"""The ``Logical_file_id`` of each of several files that were read in one call, as keys."""
LEFT_OUT = "cdf_variables_left_out"
"""For each variable that is neither in the table nor on another time axis: why it is left out."""
RULES = "cdf_rules"
"""From `resample`: the name of the rule that made each column."""
RULE_REASONS = "cdf_rule_reasons"
"""From `resample`: why each column got its rule."""

# in the meta of a column or a constant
OWN_NAME = "cdf_variable"
"""The variable's name in the file, if a time series needed the column to have another name."""
AS_READ = "cdf_as_read"
"""Its name, row shape, unit and attributes when it was read. See ``as_read.py``."""
SAMPLE_ROWS = "cdf_sample_rows"
"""Sums over a few of its rows as they were read. See ``sample_rows.py``."""
TARGETS = "cdf_targets"
"""A copy of each constant that it points to, such as its labels, and the ``cdf_id`` of each column
that it points to. See ``pointer_targets.py``."""
ID = "cdf_id"
"""On a column that others point to: a checksum that tells it from other files' of the same name."""
DATA_SET = "cdf_data_set"
"""The ``Logical_source`` of its file, as ``{"wi_h0_mfi": True}``."""
ROLE = "cdf_role"
"""What other variables of its file use it as: "error bars" or "coordinate". It stays with the
column, so that this is known even where those variables are not in the table."""
DESCRIBES = "cdf_describes"
"""Set by the user: the new name of a column that was only renamed, or None for a new quantity."""
OWN_TYPE = "cdf_type"
"""The variable's CDF type, where the column's dtype does not tell it."""
DELTA_UNIT = "cdf_delta_unit"
"""The unit of a time's ``DELTA_MINUS`` and ``DELTA_PLUS``, which its ``UNITS`` may misstate."""
RESAMPLED_WIDTHS = "cdf_resampled_widths"
"""The bin widths in seconds that `resample` gave to a time, as ``{"DELTA_PLUS": {2.0: True}}``.
See `resampled_widths` for why the widths are keys."""
RESAMPLED_FROM = "cdf_resampled_from"
"""On every time that was resampled or shifted: the global attributes by which its source names
itself, as ``{"LOGICAL_SOURCE": {"ac_h2_sis": True}}``. The values are keys, so that ``vstack``
merges them without a conflict."""
BIN_SIZES = "cdf_bin_sizes"
"""From `read_time`: ``{"unknown": True}`` if the timestamps may be off their bins' centres.
In an averaged table saved by release 0.3: its shortest and longest bin in seconds, as keys."""
WAS_CONSTANT = "cdf_constant"
"""True for a column of one row whose variable was marked as not varying by record."""

# in both
TIME_ATTRIBUTES = "cdf_time_attributes"
"""The CDF type of each attribute entry that is a time, by name and then by position."""

OUR_KEYS = {CONSTANTS, LEFT_OUT, TIME_ATTRIBUTES}
OUR_KEYS |= {OWN_NAME, AS_READ, DESCRIBES, OWN_TYPE, DELTA_UNIT, BIN_SIZES, WAS_CONSTANT}
OUR_KEYS |= {RESAMPLED_WIDTHS, RESAMPLED_FROM, RULES, RULE_REASONS, ROLE, SAMPLE_ROWS}
OUR_KEYS |= {CONSTANTS_AS_READ, TARGETS, ID, DATA_SET, FILE_IDS}

CONSTANT_OF = "CONSTANT_OF"
"""A CDF attribute of our own. It names the time axis of a constant that nothing points to, so that
the constant is read with that axis. ``DEPEND_0`` would say that it varies in time."""

TIME_NAMES = ("time", "time_bin_start", "time_bin_size")
"""The names of columns that Astropy's time series keep for themselves."""
BIN_SIZE = "time_bin_size"
"""The column of widths in a ``BinnedTimeSeries``."""
BIN_WIDTHS = ("time_bin_minus", "time_bin_plus")
"""Our names for the widths before and after the timestamps."""
OUR_WIDTHS = (*BIN_WIDTHS, BIN_SIZE)
