"""An open CDF file and its variables."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, KeysView, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import naming, quote, warn
from ..._metadata.variable_attributes import standard_name
from .data_types import DTYPES, TIME_TYPES
from .descriptions import Description, Value
from .file_sources import name_of, open_source, scratch_file
from .internal_records import InternalRecords
from .refusals import (
    MAX_TEXT_BYTES,
    MAX_UNPACKED_BYTES,
    BadFile,
    check_limit,
    damaged,
    passing_over_refusals,
)
from .stored_values import Rows, StoredValues

Entries = dict[str, int | Value]
"""A variable's attributes by name: the byte offset of each entry, or a value from a master CDF."""


class Variable:
    """One variable of an open file. Its attributes and values are read when asked for.

    ``about`` holds the fields of its VDR (variable descriptor record). ``shape`` is that of one
    record, without the dimensions that do not vary. ``is_described`` is False if the VDR is
    damaged: then only the name is known, and reading the values raises `BadFile`.
    """

    def __init__(self, file: "CdfFile", about: Description, entries: Entries) -> None:
        self._file, self.about, self._entries = file, about, entries
        self.name = about.name.strip() or f"variable {about.number}"
        self.cdf_type, self.shape = about.cdf_type, tuple(compress(about.sizes, about.sizes_vary))
        self.kind = TIME_TYPES.get(about.cdf_type)
        """The CDF time type, if it has one."""
        self.length = about.records if about.varies else None
        """The number of records, or None if the variable does not vary by record."""
        self.is_written, self.is_sparse = about.records > 0, bool(about.sparse)
        self.is_described = about.cdf_type in DTYPES
        self.is_text = about.cdf_type.endswith("CHAR")
        self.place = f"{file.name}, variable {quote(self.name)}"
        """The file's name and the variable's, as they start an error or a warning."""
        # Of two spellings of a name, the first counts.
        self._by_standard_name = {standard_name(k): v for k, v in reversed(entries.items())}

    @property
    def pad(self) -> Any:
        """The pad value, which stands in for records never written. None if the VDR has none."""
        return self._file.fix_float_order(self.about.pad)

    @cached_property
    def typed_attrs(self) -> dict[str, Value]:
        """The attributes and their types, under the names that the file gives them."""
        with naming(self.place, BadFile):
            return {name: self._file.entry(entry) for name, entry in self._entries.items()}

    @property
    def attrs(self) -> dict[str, Any]:
        """A new dictionary of the attributes' values, under the file's names for them."""
        return {name: entry.value for name, entry in self.typed_attrs.items()}

    def attr(self, name: str) -> Any:
        """Return the value of an attribute, given its name in upper case. None if it is absent."""
        if (entry := self._by_standard_name.get(name)) is None:
            return None
        try:
            return self._file.entry(entry).value
        except BadFile:  # Entering `naming` for every call would slow the read of a small file.
            with naming(self.place, BadFile):
                raise

    def text(self, *names: str) -> str:
        """Return the first of these attributes that is text and not blank, stripped, or ''."""
        for name in names:
            if isinstance(value := self.attr(name), str) and (text := value.strip()):
                return text
        return ""

    @property
    def is_virtual(self) -> bool:
        """Whether CDAWeb's software computes the values, so that any stored ones are dummies."""
        return self.text("VIRTUAL").upper() == "TRUE"

    @property
    def is_constant(self) -> bool:
        """Whether it does not vary by record, and has a value."""
        return self.length is None and self.is_written

    @property
    def attr_names(self) -> KeysView[str]:
        """The upper-case names of the attributes."""
        return self._by_standard_name.keys()

    def with_attrs(self, attrs: Mapping[str, Value]) -> "Variable":
        """Return a copy with ``attrs`` added, replacing those of the same name in any case."""
        replaced = set(map(standard_name, attrs))
        kept = {k: entry for k, entry in self._entries.items() if standard_name(k) not in replaced}
        return Variable(self._file, self.about, {**attrs, **kept})

    def read(self, rows: Rows) -> tuple[Array, Array | None]:
        """Return the values of the records numbered ``rows``, and which of them are only padding.

        The second result has a boolean for each record, or is None if there is no padding. A record
        that was never written gets:

        - the record before it, if the variable has "previous" sparse records and there is one. This
          does not count as padding;
        - otherwise the pad value, or zeros if there is none.

        A variable that does not vary by record has only record 0. A sparse variable can be read
        past its last record.
        """
        with naming(self.place, BadFile):
            values, gaps = self._stored.read(rows)
        values = self._file.fix_float_order(values)
        if gaps is not None and self.pad is not None:
            if self.is_text:  # Decoded non-ASCII text may be too narrow for the pad value.
                values = values.astype(f"U{self.about.elements}", copy=False)
            values[gaps] = self.pad
        return values, gaps

    def stored_runs(self) -> list[range]:
        """Return the ranges of consecutive stored records. A sparse variable may have many."""
        runs: list[range] = []
        with naming(self.place, BadFile):
            for block in self._stored.blocks:
                continues_run = runs and runs[-1].stop == block.first
                runs.append(
                    range(runs.pop().start if continues_run else block.first, block.last + 1)
                )
        return runs

    def slabs(self) -> Iterator[range]:
        """Yield consecutive ranges of record numbers that together cover the variable.

        Use it to scan a variable in bounded memory. Each range is about 1 MiB of values, or 16
        compressed blocks if that is more.
        """
        with naming(self.place, BadFile):
            step, count = 16 * self._stored.stride, self.about.records
        return (range(start, min(start + step, count)) for start in range(0, count, step))

    @cached_property
    def _stored(self) -> StoredValues:
        """The reader of the values. Raises `BadFile` if the VDR or the index (VXRs) is damaged."""
        about, internal = self.about, self._file.internal
        if not self.is_described:
            raise damaged("the variable's description (its VDR) cannot be read")
        if min(self.shape, default=1) < 1 or not (self.is_text or about.elements == 1):
            raise damaged("the variable has an invalid dimension size or number of elements")
        record_bytes = DTYPES[about.cdf_type].itemsize * about.elements * math.prod(self.shape)
        blocks = internal.blocks(about, record_bytes)
        # With no stored records, nothing has checked these sizes, and NumPy fails on huge ones.
        check_limit(record_bytes, MAX_UNPACKED_BYTES, "one record takes")
        check_limit(about.elements, MAX_TEXT_BYTES, "one string takes")
        dtype = np.dtype(f"S{about.elements}") if self.is_text else DTYPES[about.cdf_type]
        return StoredValues(internal, blocks, dtype, self.shape, about.sparse == "previous")


class CdfFile:
    """An open file whose structure has been checked: its variables and global attributes.

    ``name`` is what messages call the file. ``internal`` reads its internal records. For a file
    that is compressed as a whole, ``internal`` reads a decompressed temporary copy, and ``outer``
    the original, which has the compression and the checksum. Otherwise the two are the same object.
    """

    def __init__(self, name: str, internal: InternalRecords, outer: InternalRecords) -> None:
        self.name, self.internal, self.attributes = name, internal, internal.attributes
        self.row_major, self.compression = internal.row_major, outer.compression
        self.has_checksum, self.checksum_holds = outer.checksum_bytes > 0, outer.checksum_holds
        self._floats_are_swapped: bool | None = None
        self._decoded: dict[int, Value] = {}
        self.shown_global_attrs: dict[str, list[Value]] | None = None
        """What `global_attrs` returns in place of the stored attributes, as under a master CDF."""
        entries: dict[tuple[bool, int], Entries] = defaultdict(dict)
        for attribute in self.attributes:
            if not attribute.is_global:
                for is_z, number, at in attribute.entries:
                    entries[is_z, number].setdefault(attribute.name, at)
        self._stored_variables = [
            Variable(self, about, entries[about.is_z, about.number]) for about in internal.variables
        ]
        self.show_variables(self._stored_variables)

    def show_variables(self, variables: list[Variable]) -> None:
        """Replace the variables that this object shows, as a master CDF does. The file stays."""
        self.variables = variables
        self._by_name: dict[str, list[Variable]] = defaultdict(list)
        for variable in variables:
            self._by_name[variable.name.lower()].append(variable)

    @property
    def leap_date(self) -> datetime.date | None:
        """The date of the last leap second that the writer knew, if the header has one."""
        year, rest = divmod(self.internal.leap_date, 10_000)
        try:
            return datetime.date(year, *divmod(rest, 100)) if year >= 1972 else None
        except ValueError:
            return None

    def entry(self, offset: int | Value) -> Value:
        """Return the attribute entry (AEDR) at a byte offset. A `Value` is returned as it is."""
        if not isinstance(offset, int):
            return offset
        if (entry := self._decoded.get(offset)) is None:
            entry = self.internal.entry(offset)
            if self.internal.float_order_unknown:
                entry = entry._replace(value=self.fix_float_order(entry.value))
            self._decoded[offset] = entry
        return entry

    def global_entries(self) -> dict[str, dict[int, Value]]:
        """Return ``{name: {entry number: entry}}`` for every stored global attribute."""
        with naming(self.name, BadFile):
            return {
                name: {number: self.entry(at) for _, number, at in sorted(entries)}
                for name, is_global, entries in self.attributes
                if is_global
            }

    def global_attrs(self) -> dict[str, list[Value]]:
        """Return the entries of each global attribute that has any."""
        if self.shown_global_attrs is not None:
            return self.shown_global_attrs
        return {name: [*found.values()] for name, found in self.global_entries().items() if found}

    def find(self, name: Any) -> Variable | None:
        """Return the variable of this name, or None. Blanks around the name are ignored.

        An exact match wins. Failing that, letter case is ignored, if just one variable then
        matches.
        """
        if not isinstance(name, str):
            return None
        matches = self._by_name.get(name.strip().lower(), [])
        if len(matches) == 1:
            return matches[0]
        return next((variable for variable in matches if variable.name == name.strip()), None)

    def fix_float_order(self, value: Any) -> Any:
        """Swap the bytes of floats if the file stores them in the opposite order to its integers.

        That happens only in the encoding ARM_BIG. Any other value is returned as it is.
        """
        if not self.internal.float_order_unknown or np.asarray(value).dtype.kind not in "fc":
            return value
        if self._floats_are_swapped is None:
            self._floats_are_swapped = self._guess_floats_are_swapped()
        return np.asarray(value).byteswap()[()] if self._floats_are_swapped else value

    def _guess_floats_are_swapped(self) -> bool:
        """Guess whether the floats of an ARM_BIG file are little-endian, and warn of the guess.

        The format says that ARM_BIG is big-endian, but NASA's library on a little-endian machine
        writes big-endian integers and little-endian floats. The first records of each float
        variable are read both ways. The order that puts more magnitudes between 1e-30 and 1e32
        wins, and little-endian wins a tie.
        """
        score = 0
        for variable in self._stored_variables:
            if variable.is_described and DTYPES[variable.cdf_type].kind in "fc":
                with passing_over_refusals(self.name), naming(variable.place, BadFile):
                    values = variable._stored.read(next(variable.slabs(), range(0)))[0].real
                    for sign, sizes in (-1, np.abs(values)), (1, np.abs(values.byteswap())):
                        score += sign * int(((sizes > 1e-30) & (sizes < 1e32)).sum())
        warn(
            f"{self.name} has the encoding ARM_BIG, whose floats may be in either byte order. "
            f"Reading them as {'little' if score >= 0 else 'big'}-endian is a guess from their "
            "magnitudes: check that the values make sense."
        )
        return score >= 0


@contextmanager
def open_cdf(source: Any, name: str | None = None) -> Iterator[CdfFile]:
    """Open a path, bytes or a binary file object as a CDF, and check its structure.

    ``name`` is what messages call the file, by default its path. Temporary files are deleted at the
    end of the ``with`` block.
    """
    name = name or name_of(source)
    with ExitStack() as stack:
        file = open_source(source, name, stack)
        with naming(name, BadFile):
            internal = outer = InternalRecords(file)
            if outer.compressed:
                internal = outer.unpack_into(scratch_file(stack))
            internal.check()
        yield CdfFile(name, internal, outer)
