"""An Astropy table as a CDF file."""

from pathlib import Path
from typing import Any

from astropy.table import Table

from ..._core.arrays.messages import quote
from ..._core.leap_seconds.table import LeapSecondTable
from ..._core.times.cdf_types import type_named
from ..container.cdflib_calls import write_cdf
from ..draft_file import checked_output_path
from .written_attributes import global_attributes, warn_of_false_identity
from .written_variables import variables_of

_GZIP_LEVEL = 6


def write_table(table: Table, path: Any, overwrite: bool, time_type: str, compress: bool) -> None:
    """Write a table as a CDF file. This is ``Table.write``, and has its arguments."""
    kind, target = type_named(time_type), checked_output_path(path, overwrite)
    variables, global_attrs = variables_of(table, kind), global_attributes(table.meta, Path(path))
    variable_attr_names = {name for variable in variables for name in variable.attrs}
    shared = variable_attr_names.intersection(global_attrs)
    if shared:
        raise ValueError(
            f"CDF cannot have {quote(min(shared))} as an attribute of both the file and a "
            "variable: rename it in table.meta"
        )
    warn_of_false_identity(table, global_attrs, Path(path))
    for variable in variables:
        variable.compress = _GZIP_LEVEL if compress else 0
    # The values come from Astropy, so the header gets the date of Astropy's table.
    leap_date = LeapSecondTable.from_erfa().last_updated
    write_cdf(target, variables, global_attrs, leap_date, overwrite)
