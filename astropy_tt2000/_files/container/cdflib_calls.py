"""Writing a new CDF file. This is the only module that calls cdflib."""

import datetime
import errno
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import printable
from ..._core.times.cdf_types import EPOCH16
from ..draft_file import draft_for
from .data_types import TEXT_TYPE
from .descriptions import Value
from .internal_records import InternalRecords
from .refusals import BadFile


@dataclass
class NewVariable:
    """A variable to be written, with one record for each row of ``values``."""

    name: str
    cdf_type: str
    values: Array
    attrs: dict[str, Value] = field(default_factory=dict)
    varies: bool = True
    """False if it does not vary by record. ``values`` then has one row."""
    compress: int = 0
    """The level of gzip from 1 to 9, or 0 for none."""


def write_cdf(
    path: Path,
    variables: list[NewVariable],
    global_attrs: Mapping[str, list[Value]],
    leap_date: datetime.date,
    overwrite: bool = False,
) -> None:
    """Write a CDF file with cdflib, under a temporary name until it is complete.

    Two fields that cdflib cannot write correctly are set afterwards: the date of the last leap
    second in the GDR, which becomes ``leap_date``, and the data type of EPOCH16 variables.
    """
    writer = load_cdflib().cdfwrite.CDF
    with draft_for(path, overwrite) as draft:
        if len(str(draft)) > writer.CDF_PATHNAME_LEN:  # cdflib's own error would name the draft.
            raise OSError(errno.ENAMETOOLONG, "This path is too long for cdflib", str(path))
        with writer(draft, cdf_spec={"Majority": "row_major"}) as cdf:
            cdf.write_globalattrs(
                {
                    name: dict(enumerate(map(_entry, entries)))
                    for name, entries in global_attrs.items()
                }
            )
            for variable in variables:
                _write_variable(cdf, variable)
        with open(draft, "r+b") as file:
            try:
                internal = InternalRecords(file)
                internal.check()
            except BadFile as error:
                raise RuntimeError(f"cdflib failed to write {printable(path)}: {error}") from None
            internal.set_leap_date(int(f"{leap_date:%Y%m%d}"))
            for variable, written in zip(variables, internal.variables, strict=True):
                if variable.cdf_type == EPOCH16.cdf_name:
                    internal.set_type(written, writer.CDF_EPOCH16)


def _entry(entry: Value) -> list[Any]:
    """Return an attribute entry as cdflib's ``[value, type]``. A list of one becomes a scalar."""
    value, cdf_type = entry.value, entry.cdf_type
    return [value[0] if isinstance(value, list) and len(value) == 1 else value, cdf_type]


def _write_variable(cdf: Any, variable: NewVariable) -> None:
    """Write a zVariable and its attributes to an open ``cdflib.cdfwrite.CDF``.

    EPOCH16 is written as strings of 16 bytes, and `write_cdf` then corrects the data type.
    """
    values, cdf_type, pad = variable.values, variable.cdf_type, None
    if cdf_type == EPOCH16.cdf_name:  # cdflib miscounts the records of this type.
        values, cdf_type, pad = values.astype(EPOCH16.dtype).view("S16"), TEXT_TYPE, "\0"
    is_text = values.dtype.kind == "S"
    spec = {
        "Variable": variable.name,
        "Data_Type": getattr(cdf, cdf_type),
        "Num_Elements": values.itemsize if is_text else 1,
        "Rec_Vary": variable.varies,
        "Dim_Sizes": list(values.shape[1:]),
        "Compress": variable.compress,
        "Pad": pad,
    }
    data: Any = values.tobytes() if is_text else values  # cdflib miscounts text that is not ASCII.
    attrs = {name: _entry(entry) for name, entry in variable.attrs.items()}
    cdf.write_var(spec, attrs, data if len(values) else None)


def load_cdflib() -> Any:
    """Import and return cdflib, or raise an `ImportError` that says how to install it."""
    try:
        import cdflib
    except ImportError:
        raise ImportError(
            "Writing a CDF file needs cdflib: pip install cdflib, or install astropy-tt2000 "
            "with its extra, [cdf]"
        ) from None
    return cdflib
