"""An Astropy table as a CDF file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import Table

from ..._core.arrays.messages import quote, warn_of_data
from ..._core.leap_seconds.table import LeapSecondTable
from ..._core.times.cdf_types import type_named
from ..._metadata.describing.description import TableDescription
from ..._routines.text_and_fields import encode
from ..._time.numeric_input import Raw
from ..container.cdflib_calls import NewVariable, write_cdf
from ..container.data_types import TIME_TYPES
from ..draft_file import checked_output_path
from ..name_date import date_complaint
from .written_attributes import global_attributes, warn_of_false_identity
from .written_variables import variables_of

_GZIP_LEVEL = 6


def write_table(table: Table, path: Any, overwrite: bool, time_type: str, compress: bool) -> None:
    """Write a table as a CDF file. This is ``Table.write``, and has its arguments."""
    kind, target = type_named(time_type), checked_output_path(path, overwrite)
    described = TableDescription(table, "table")
    variables = variables_of(described, kind)
    global_attrs = global_attributes(table.meta, Path(path))
    variable_attr_names = {name for variable in variables for name in variable.attrs}
    shared = variable_attr_names.intersection(global_attrs)
    if shared:
        raise ValueError(
            f"CDF cannot have {quote(min(shared))} as an attribute of both the file and a "
            "variable: rename it in table.meta"
        )
    warn_of_false_identity(described, global_attrs, Path(path))
    if complaint := date_complaint(path, _ends_of_times(variables)):
        warn_of_data(
            f"{quote(Path(path).name)}: {complaint}. Programs find a file by that date, so name it "
            "for its rows, or write only the rows of that date."
        )
    for variable in variables:
        variable.compress = _GZIP_LEVEL if compress else 0
    # The values come from Astropy, so the header gets the date of Astropy's table.
    leap_date = LeapSecondTable.from_erfa().last_updated
    write_cdf(target, variables, global_attrs, leap_date, overwrite)


def _ends_of_times(variables: list[NewVariable]) -> Iterator[str]:
    """Yield the earliest and latest time of each record-varying time variable, as ISO text."""
    for variable in variables:
        kind = TIME_TYPES.get(variable.cdf_type)
        if kind and variable.varies:
            valid = variable.values[kind.missing(variable.values) == 0]
            if valid.size:
                yield from encode(Raw(kind, np.array([valid.min(), valid.max()]))).tolist()
