"""The one module that knows cdflib: it decodes descriptions and attributes, and writes files."""

import datetime
import os
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import EPOCH16
from .internal_records import Records

_BIG_ENDIAN, _LITTLE_ENDIAN = 1, 6  # two encodings that cdflib knows
_Z_VARIABLE, _GLOBAL_SCOPES, _PREVIOUS_SPARSE = 8, (1, 3), 2


class Value(NamedTuple):
    """One entry of an attribute."""

    value: Any
    cdf_type: str


class Description(NamedTuple):
    """What a file says about a variable. The defaults stand for one that cannot be read."""

    name: str
    is_z: bool = True
    number: int = -1
    cdf_type: str = "unknown"
    elements: int = 1
    shape: tuple[int, ...] = ()
    records: int = 1
    varies: bool = True
    sparse: bool = False
    repeats: bool = False
    """Whether a record that is not stored has the value of the one before."""
    pad: Any = None


class Describer:
    """Has cdflib decode records at known offsets.

    Its public methods search the file from the top for each variable, which takes seconds in a
    wide file, and cannot tell names apart that differ in case. So these call private ones.
    """

    def __init__(self, records: Records) -> None:
        self._records = records
        # An absolute Path is never taken for a URL. Latin-1 keeps every byte for `utf8`.
        path = Path(records.file.name).absolute()
        self._cdf = load_cdflib().CDF(path, string_encoding="latin-1")
        # cdflib takes the newer big-endian encodings for little-endian.
        self._cdf._encoding = _BIG_ENDIAN if records.byte_order == "big" else _LITTLE_ENDIAN

    def variable(self, offset: int) -> Description:
        """Return the description at an offset."""
        try:
            self._records.check_variable(offset)
            vdr = self._cdf._read_vdr(offset)
            cdf_type = self._cdf._datatype_token(vdr.data_type)
        except (KeyError, TypeError, ValueError):
            return Description(utf8(self._cdf._read_vdr_fast(offset)[0]))
        shape = vdr.dim_sizes
        # cdflib has dropped the sizes that do not vary, except for rVariables in version 2.
        if len(shape) == len(vdr.dim_vary):
            shape = [size for size, varies in zip(shape, vdr.dim_vary, strict=True) if varies]
        return Description(
            name=utf8(vdr.name),
            is_z=vdr.section_type == _Z_VARIABLE,
            number=vdr.variable_number,
            cdf_type=cdf_type,
            elements=vdr.num_elements,
            shape=tuple(shape),
            records=vdr.max_rec + 1,
            varies=vdr.record_vary,
            sparse=vdr.sparse != 0,
            repeats=vdr.sparse == _PREVIOUS_SPARSE,
            pad=vdr.pad,
        )

    def attribute(self, offset: int) -> tuple[str, bool]:
        """Return the name of the attribute at an offset, and whether it is global."""
        adr = self._cdf._read_adr(offset)
        return utf8(adr.name), adr.scope in _GLOBAL_SCOPES

    def entry(self, offset: int) -> Value:
        """Return the attribute entry at an offset. A lone number is a scalar."""
        aedr = self._cdf._read_aedr(offset)
        value = self.in_order(aedr.entry)
        value = utf8(value) if isinstance(value, str) else value[0] if len(value) == 1 else value
        return Value(value, self._cdf._datatype_token(aedr.data_type))

    def in_order(self, value: Any) -> Any:
        """Mend an array from cdflib, which takes floats to have the byte order of integers."""
        is_float = isinstance(value, np.ndarray) and value.dtype.kind in "fc"
        return value.byteswap() if is_float and self._records.floats_reversed else value

    def close(self) -> None:
        """Close cdflib's handle on the file."""
        self._cdf._f.close()


def utf8(value: Any) -> Any:
    """Read text that came as Latin-1 again as UTF-8, where it is that."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        if np.ascontiguousarray(value).view(np.uint32).max(initial=0) < 128:
            return value
        return np.array([utf8(item) for item in value.ravel().tolist()]).reshape(value.shape)
    if isinstance(value, str):
        try:
            return value.encode("latin-1").decode()
        except UnicodeError:
            pass
    return value


@dataclass
class NewVariable:
    """A variable to be written, with one record for each row of ``values``."""

    name: str
    cdf_type: str
    values: Array
    attrs: dict[str, Value] = field(default_factory=dict)
    varies: bool = True
    """False for a constant, which has one row."""


def write_cdf(
    path: Path,
    variables: list[NewVariable],
    global_attrs: Mapping[str, list[Value]],
    leap_date: datetime.date,
) -> None:
    """Write a file beside its final place, and move it there only once it is whole."""
    writer = load_cdflib().cdfwrite.CDF
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".tt2000-") as folder:
        draft = Path(folder, "draft.cdf")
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
            records = Records(file)
            records.check()
            records.set_leap_date(int(f"{leap_date:%Y%m%d}"))
            records.clear_sparse_flags()
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)


def _entry(entry: Value) -> list[Any]:
    """Return an attribute in cdflib's form. It takes a lone number best without a list."""
    value, cdf_type = entry
    return [value[0] if isinstance(value, list) and len(value) == 1 else value, cdf_type]


def _write_variable(cdf: Any, variable: NewVariable) -> None:
    values = variable.values
    is_text = values.dtype.kind == "S"
    spec = {
        "Variable": variable.name,
        "Data_Type": getattr(cdf, variable.cdf_type),
        "Num_Elements": values.itemsize if is_text else 1,
        "Rec_Vary": variable.varies,
        "Dim_Sizes": list(values.shape[1:]),
        "Compress": 0,
    }
    data: Any = values.tobytes() if is_text else values  # cdflib miscounts text that is not ASCII.
    if variable.cdf_type == EPOCH16.cdf_name:  # Only cdflib's sparse path writes these right.
        spec["Sparse"], data = "pad_sparse", [range(len(values)), values]
    attrs = {name: _entry(entry) for name, entry in variable.attrs.items()}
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
