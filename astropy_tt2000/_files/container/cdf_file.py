"""An open CDF file and its variables."""

import datetime
import errno
import math
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import printable, quote
from ..._core.times.cdf_types import TYPES, CdfType
from .cdflib_calls import load_cdflib
from .data_types import VALUE_BYTES
from .internal_records import MAGIC_NUMBERS, BadFile, Records


@dataclass(eq=False)
class Variable:
    """One variable of an open file. Its attributes and values are read when asked for."""

    name: str
    _file: "CdfFile"
    _number: int
    _key: int | str | None

    @property
    def place(self) -> str:
        """What a message calls it."""
        return f"{self._file.name}, variable {quote(self.name)}"

    @property
    def cdf_type(self) -> str:
        """The data type, such as 'CDF_REAL4'."""
        return str(self._info.Data_Type_Description)

    @property
    def kind(self) -> CdfType | None:
        """The CDF time type, if it has one."""
        return next((kind for kind in TYPES if kind.cdf_name == self.cdf_type), None)

    @property
    def length(self) -> int | None:
        """The number of records, or None if one value serves them all."""
        return int(self._info.Last_Rec) + 1 if self._info.Rec_Vary else None

    @property
    def is_written(self) -> bool:
        """Whether it has any record."""
        return bool(self._info.Last_Rec >= 0)

    @property
    def pad(self) -> Any:
        """The value of records that were skipped when it was written, if it has one."""
        return self._info.Pad

    @cached_property
    def attrs(self) -> dict[str, Any]:
        """The attributes, under the names that the file gives them."""
        with self._reading():
            found = self._file.cdf.varattsget(self._key)
        return {_text(name): _text(value) for name, value in found.items()}

    def attr(self, name: str) -> Any:
        """Return an attribute, given its upper-case name, or None."""
        return next((v for key, v in self.attrs.items() if key.strip().upper() == name), None)

    def read(self) -> tuple[Array, Array | None]:
        """Return the values, and which of them are only padding for records never written."""
        info, count = self._info, int(self._info.Last_Rec) + 1
        with self._reading():
            # cdflib drops the sizes that do not vary, except for rVariables in version 2.
            sizes = list(info.Dim_Sizes)
            if len(sizes) == len(info.Dim_Vary):
                sizes = [size for size, varies in zip(sizes, info.Dim_Vary, strict=True) if varies]
            elif not all(info.Dim_Vary[: len(sizes)]):
                raise BadFile("cdflib would misread this rVariable: convert it to a zVariable")
            if min(sizes, default=1) < 1 or (
                "CHAR" not in self.cdf_type and info.Num_Elements != 1
            ):
                raise BadFile("the file is damaged: the shape of a record makes no sense")
            record_bytes = VALUE_BYTES[self.cdf_type] * info.Num_Elements * math.prod(sizes)
            sparse = info.Sparse != "No_sparse"
            runs = self._file.records.stored_runs(self._number, count, record_bytes, sparse)
            if not info.Rec_Vary or sum(last - first + 1 for first, last in runs) == count:
                return _text(np.asarray(self._file.cdf.varget(self._key))), None

            # cdflib garbles the gaps of a sparse variable, so ask it only for what is stored.
            parts = [self._file.cdf.varget(self._key, startrec=a, endrec=b) for a, b in runs]
        stored = np.zeros(count, bool)
        for first, last in runs:
            stored[first : last + 1] = True
        latest = np.cumsum(stored) - 1
        values = _text(np.concatenate(parts))[np.maximum(latest, 0)]
        gaps = latest < 0 if info.Sparse == "Prev_sparse" else ~stored
        values[gaps] = np.zeros((), values.dtype) if info.Pad is None else _text(info.Pad)
        return values, np.broadcast_to(gaps.reshape((-1,) + (1,) * len(sizes)), values.shape)

    @cached_property
    def _info(self) -> Any:
        with self._reading():
            return self._file.cdf.varinq(self._key)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with _naming(self.place):
            if self._key is None:
                raise BadFile("cdflib cannot tell it from another whose name differs only in case")
            yield


class CdfFile:
    """An open file whose structure has been checked."""

    def __init__(self, name: str, cdf: Any, records: Records) -> None:
        self.name, self.cdf, self.records = name, cdf, records
        info = cdf.cdf_info()
        names = info.zVariables + info.rVariables
        # cdflib finds a name in any letter case, and takes numbers only if one kind exists.
        folded = [name.strip().lower() for name in names]
        keys: Sequence[int | str | None] = range(len(names))
        if info.zVariables and info.rVariables:
            keys = [n if folded.count(f) == 1 else None for n, f in zip(names, folded, strict=True)]
        self.variables = [
            Variable(_text(name).strip() or f"variable {number}", self, number, key)
            for number, (name, key) in enumerate(zip(names, keys, strict=True))
        ]

    @property
    def leap_date(self) -> datetime.date | None:
        """The last leap second that the writer knew, if the header says."""
        try:
            date = datetime.datetime.strptime(f"{self.records.leap_date:08}", "%Y%m%d").date()
        except ValueError:
            return None
        return date if date.year >= 1972 else None

    def global_attrs(self) -> dict[str, Any]:
        """Return the global attributes: a lone entry as itself, and several as a list."""
        with _naming(self.name):
            found = self.cdf.globalattsget()
        entries = {_text(name): list(map(_text, values)) for name, values in found.items()}
        return {name: values[0] if len(values) == 1 else values for name, values in entries.items()}

    def find(self, name: Any) -> Variable | None:
        """Return the variable of this name. Blanks around it and, if need be, case are ignored."""
        if not isinstance(name, str):
            return None
        matches = [v for v in self.variables if v.name.lower() == name.strip().lower()]
        exact = [v for v in matches if v.name == name.strip()]
        return exact[0] if exact else matches[0] if len(matches) == 1 else None


@contextmanager
def open_cdf(source: Any) -> Iterator[CdfFile]:
    """Open a path or a binary file object."""
    cdflib = load_cdflib()
    with ExitStack() as stack:

        def scratch_file() -> BinaryIO:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            return stack.enter_context(open(Path(folder, "copy.cdf"), "w+b"))

        is_stream = hasattr(source, "read")
        path = getattr(source, "name", "the file object") if is_stream else os.fspath(source)
        name = printable(os.fsdecode(path) if isinstance(path, bytes) else path)
        if is_stream and not _holds_cdf(path):  # in memory, or being unzipped
            file = scratch_file()
            source.seek(0)
            shutil.copyfileobj(source, file)
            file.flush()
        else:
            file = stack.enter_context(_open_regular(Path(os.fsdecode(path)).expanduser()))

        with _naming(name):
            records = Records(file)
            if records.compressed:
                records.unpack_into(file := scratch_file())
                records = Records(file)
            records.check()
            # An absolute Path is never taken for a URL. Latin-1 keeps every byte for `_text`.
            cdf = cdflib.CDF(Path(file.name).absolute(), string_encoding="latin-1")
            stack.callback(cdf._f.close)
            opened = CdfFile(name, cdf, records)
        yield opened


@contextmanager
def _naming(place: str) -> Iterator[None]:
    """Give whatever goes wrong inside the name of the file."""
    try:
        yield
    except BadFile as error:
        raise ValueError(f"{place}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # cdflib raises every kind on a file that it cannot follow.
        cause = printable(f"{type(error).__name__}: {error}")
        raise ValueError(f"{place}: the file is damaged, or beyond cdflib ({cause})") from error


def _open_regular(path: Path) -> BinaryIO:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "This is a folder, not a CDF file", str(path))
    if path.exists() and not path.is_file():  # Opening a pipe would wait for ever.
        raise OSError(errno.EINVAL, "This is not a regular file", str(path))
    return open(path, "rb")


def _holds_cdf(path: Any) -> bool:
    if not (isinstance(path, str | os.PathLike) and os.path.isfile(path)):
        return False
    with open(path, "rb") as file:
        return file.read(4) in MAGIC_NUMBERS


def _text(value: Any) -> Any:
    """Read text that came as Latin-1 again as UTF-8, where it is that."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        if np.ascontiguousarray(value).view(np.uint32).max(initial=0) < 128:
            return value
        return np.array([_text(item) for item in value.ravel().tolist()]).reshape(value.shape)
    if isinstance(value, str):
        try:
            return value.encode("latin-1").decode()
        except UnicodeError:
            pass
    return value
