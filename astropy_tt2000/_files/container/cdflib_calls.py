"""The one module that imports cdflib."""

import datetime
import os
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import starmap
from pathlib import Path
from typing import Any

from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import EPOCH16
from .data_types import TEXT_TYPE
from .internal_records import Records


@dataclass
class NewVariable:
    """A variable to be written, with one record for each row of ``values``."""

    name: str
    cdf_type: str
    values: Array
    attrs: dict[str, tuple[Any, str]] = field(default_factory=dict)
    """Each attribute's value and CDF type."""


def write_cdf(
    path: Path,
    variables: list[NewVariable],
    global_attrs: Mapping[str, list[tuple[Any, str]]],
    leap_date: datetime.date,
) -> None:
    """Write a file beside its final place, and move it there only once it is whole."""
    writer = load_cdflib().cdfwrite.CDF
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".tt2000-") as folder:
        draft = Path(folder, "draft.cdf")
        with writer(draft, cdf_spec={"Majority": "row_major"}) as cdf:
            cdf.write_globalattrs(
                {
                    name: dict(enumerate(starmap(_entry, entries)))
                    for name, entries in global_attrs.items()
                }
            )
            for variable in variables:
                _write_variable(cdf, variable)
        with open(draft, "r+b") as file:
            records = Records(file)
            records.check()
            records.set_leap_date(int(f"{leap_date:%Y%m%d}"))
            records.clear_sparse_flags()
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)


def _entry(value: Any, cdf_type: str) -> list[Any]:
    """Return an attribute in cdflib's form. It takes a lone number best without a list."""
    return [value[0] if isinstance(value, list) and len(value) == 1 else value, cdf_type]


def _write_variable(cdf: Any, variable: NewVariable) -> None:
    values = variable.values
    is_text = variable.cdf_type == TEXT_TYPE
    spec = {
        "Variable": variable.name,
        "Data_Type": getattr(cdf, variable.cdf_type),
        "Num_Elements": values.itemsize if is_text else 1,
        "Rec_Vary": True,
        "Dim_Sizes": list(values.shape[1:]),
        "Compress": 0,
    }
    data: Any = values.tobytes() if is_text else values  # cdflib miscounts text that is not ASCII.
    if variable.cdf_type == EPOCH16.cdf_name:  # Only cdflib's sparse path writes these right.
        spec["Sparse"], data = "pad_sparse", [range(len(values)), values]
    attrs = {name: _entry(*entry) for name, entry in variable.attrs.items()}
    cdf.write_var(spec, attrs, data if len(values) else None)


def load_cdflib() -> Any:
    try:
        import cdflib
    except ImportError:
        raise ImportError(
            "CDF files need cdflib: pip install cdflib, or install astropy-tt2000 "
            "with its extra, [cdf]"
        ) from None
    return cdflib
