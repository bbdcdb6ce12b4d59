"""Writing a copy of a CDF file in version 3, with some values and attribute entries replaced.

What is not replaced is copied as bytes, so it stays exactly as it was and takes no memory. cdflib
cannot do that: it has no compressed sparse records, no run-length encoding and no text that is not
UTF-8. The internal records (VDR, VXR, VVR and so on) are those of the CDF Internal Format
Description, and ``container/internal_records.py`` lists them.
"""

import datetime
import hashlib
import math
import os
import re
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import naming
from ..container import format_numbers as cdf
from ..container.cdf_file import CdfFile, Variable
from ..container.data_types import DTYPES, TIME_TYPES, TYPE_NAMES
from ..container.decompression import GZIP, PIECE_BYTES, PLAIN
from ..container.descriptions import Attribute, Compression, Description, Value
from ..container.recognition import MAGIC_NUMBERS
from ..container.refusals import BadFile, damaged, truncated_while_reading

_VERSION_3 = MAGIC_NUMBERS[0]
_TYPE_CODES = {name: code for code, name in TYPE_NAMES.items()}
_SPARSE_CODES = {None: 0, "pad": 1, "previous": 2}
_HEAD_BYTES, _GDR_AT, _GDR_BYTES = 12, 320, 84
_BLOCK_BYTES = 2**16
_VXR_ENTRIES = 7  # NASA's library rejects a VXR with more than 10 entries.
_NEW_DEFAULT_PADS = (3, 5)  # the version of CDF that changed them
_ZEROS = re.compile(b"\0{1,256}")


class NewValues(NamedTuple):
    """A variable's new data type, pad value and values, with a row for each stored record."""

    cdf_type: str
    pad: Any
    values: Array


class EntryKey(NamedTuple):
    """Identifies an attribute entry: the attribute's name, whether it is a zEntry, its number."""

    attribute: str
    is_z: bool
    number: int
    """The entry number. For a variable attribute, that is the number of the variable."""


class _VxrEntry(NamedTuple):
    """An entry of a VXR: a variable's records ``first`` to ``last`` are under byte ``offset``.

    The internal record at that offset is a VVR, a CVVR or another VXR.
    """

    first: int
    last: int
    offset: int


class EditedCopy:
    """Writes a copy of ``old`` into an empty file. Call `add` for each variable, then `finish`."""

    def __init__(self, old: CdfFile, file: BinaryIO) -> None:
        self._old, self._file = old, file
        self._vdrs: dict[tuple[bool, int], bytes] = {}
        is_version_3 = old.internal.bytes_at(0, 4) == _VERSION_3
        self._r_variables = [v.about for v in old.variables if not v.about.is_z]
        self._most_records = max([1, *(v.about.records for v in old.variables)])
        self._r_to_z_count = 0
        """How many rVariables become the first zVariables."""
        if not is_version_3 and any(map(_misleads_cdflib, self._r_variables)):
            self._r_to_z_count, self._r_variables = len(self._r_variables), []
        self._r_sizes = self._r_variables[0].sizes if self._r_variables else ()
        file.write(bytes(_GDR_AT + _GDR_BYTES + 4 * len(self._r_sizes)))  # room for the header

    def add(self, variable: Variable, new: NewValues | None) -> None:
        """Write a variable's values and index, and keep its VDR for `finish` to write.

        If ``new`` is None, the values are copied as they are. Otherwise it gives the new data type,
        pad value and values.
        """
        runs, about = variable.stored_runs(), variable.about
        if new:
            about = about._replace(cdf_type=new.cdf_type, pad=new.pad)
        has_old_default = about.pad is None and self._old.internal.version < _NEW_DEFAULT_PADS
        if has_old_default and self._has_padded_records(about):
            about = about._replace(pad=_old_default_pad(variable.cdf_type, about.cdf_type))
        record_bytes = DTYPES[about.cdf_type].itemsize * about.elements * math.prod(variable.shape)
        blocking_factor = self._old.internal.blocking_factors[about.offset]
        if new:
            per_block = blocking_factor or max(_BLOCK_BYTES // record_bytes, 1)
            blocks = list(self._write_new_blocks(new.values, runs, per_block, about.compression))
        else:
            with naming(variable.place, BadFile):
                blocks = list(self._copy_blocks(about, record_bytes))
        if about.compression:  # NASA's library sizes its buffer by the blocking factor.
            lengths = [block.last + 1 - block.first for block in blocks]
            blocking_factor = max([blocking_factor, *lengths])
        is_z, number = self._new_numbering(about.is_z, about.number)
        if is_z and not about.is_z:  # NASA's library shows an rVariable in just this way.
            about = about._replace(sizes=variable.shape, sizes_vary=(True,) * len(variable.shape))
        about = about._replace(is_z=is_z, number=number)
        if (is_z, number) in self._vdrs:
            error = damaged("another variable has the same variable number")
            raise ValueError(f"{variable.place}: {error}")
        self._vdrs[is_z, number] = self._vdr_body(about, self._write_vxrs(blocks), blocking_factor)

    def finish(
        self, edits: Mapping[EntryKey, Value | None], leap_date: datetime.date | None
    ) -> None:
        """Write the attributes, the VDRs and the header (CDR and GDR), which completes the file.

        ``edits`` has the attribute entries to add or replace, and None for those to remove.
        ``leap_date`` is the GDR's date of the last leap second. If it is None, the old file's
        number is kept, even if that is not a date.
        """
        old, file = self._old, self._file
        known = {attribute.name for attribute in old.attributes}
        added = dict.fromkeys(key.attribute for key in edits if key.attribute not in known)
        attributes = [*old.attributes, *(Attribute(name, False, []) for name in added)]
        with naming(old.name, BadFile):
            adrs = [self._write_entries(n, one, edits) for n, one in enumerate(attributes)]
        vdrs = sorted(self._vdrs.items())
        r_list = [body for (is_z, _), body in vdrs if not is_z]
        z_list = [body for (is_z, _), body in vdrs if is_z]
        heads = (
            self._write_list(cdf.RVDR, r_list),
            self._write_list(cdf.ZVDR, z_list),
            self._write_list(cdf.ADR, adrs),
        )

        end, sizes = file.tell(), self._r_sizes
        last_r = max((about.records for about in self._r_variables), default=0) - 1
        counts = len(r_list), len(attributes), last_r, len(sizes), len(z_list)
        date = int(f"{leap_date:%Y%m%d}") if leap_date else old.internal.leap_date
        encoding = cdf.NETWORK if old.internal.byte_order == "big" else cdf.IBMPC
        encoding = cdf.ARM_BIG if old.internal.float_order_unknown else encoding
        flags = old.row_major | 0b10 | 0b1100 * old.has_checksum  # a single file, and MD5
        file.seek(0)
        file.write(_VERSION_3 + cdf.UNCOMPRESSED)
        notice = b"\nCommon Data Format (CDF)\nhttps://cdf.gsfc.nasa.gov\n"
        _write_record(
            file, cdf.CDR, _pack("q4i12xii256s", _GDR_AT, 3, 9, encoding, flags, 2, -1, notice)
        )
        _write_record(
            file, cdf.GDR, _pack(f"4q5i12xii{len(sizes)}i", *heads, end, *counts, date, -1, *sizes)
        )

    def _has_padded_records(self, about: Description) -> bool:
        """Tell whether a reader may get a variable's pad value in place of a record.

        That is so if it is sparse, has fewer records than the file's longest variable, or does not
        vary by record and was never written.
        """
        return bool(about.sparse) or about.records < (self._most_records if about.varies else 1)

    def _new_numbering(self, is_z: bool, number: int) -> tuple[bool, int]:
        """Return whether a variable is a zVariable in the copy, and its number there.

        The arguments are the same facts in the old file. They change only if the rVariables become
        zVariables: those then come first, and the old zVariables move up.
        """
        return is_z or self._r_to_z_count > 0, number + self._r_to_z_count if is_z else number

    def _copy_blocks(self, about: Description, record_bytes: int) -> Iterator[_VxrEntry]:
        """Copy a variable's VVRs and CVVRs byte for byte, and yield a VXR entry for each.

        ``record_bytes`` is the size of one of its records. A damaged CVVR raises `BadFile`.
        """
        internal = self._old.internal
        for first, _, data in internal.blocks(about, record_bytes):
            record_type, head = cdf.VVR, b""
            if data.method != PLAIN:
                record_type, head = cdf.CVVR, _pack("4xq", data.size)
                for _chunk in data.unpack(internal.bytes_at):  # Raises if damaged.
                    pass
            offset = _write_record(self._file, record_type, head, more_bytes=data.size)
            self._file.writelines(_read_chunks(internal.file, data.start, data.size))
            yield _VxrEntry(first, first + data.unpacked_size // record_bytes - 1, offset)

    def _write_new_blocks(
        self, values: Array, runs: list[range], per_block: int, compression: Compression | None
    ) -> Iterator[_VxrEntry]:
        """Write new values as VVRs or CVVRs, and yield a VXR entry for each.

        ``runs`` are the ranges of record numbers that the rows of ``values`` belong to. Without
        compression each run is one VVR. With it, a block has up to ``per_block`` records, and is a
        CVVR if compression makes it smaller.
        """
        if not self._old.row_major:
            values = values.transpose(0, *range(values.ndim - 1, 0, -1))
        for run in runs:
            step = per_block if compression else len(run)
            for first in run[::step]:
                count = min(step, run.stop - first)
                record_type, data, values = cdf.VVR, self._to_bytes(values[:count]), values[count:]
                if compression:
                    packed = b"".join(_compress_chunks([data], compression))
                    if len(packed) < len(data):
                        record_type, data = cdf.CVVR, _pack("4xq", len(packed)) + packed
                yield _VxrEntry(
                    first, first + count - 1, _write_record(self._file, record_type, data)
                )

    def _write_vxrs(self, blocks: list[_VxrEntry]) -> int:
        """Write a tree of VXRs over these blocks, and return its root's offset, or 0 for none."""
        level = []
        for start in range(0, len(blocks), _VXR_ENTRIES):
            group, size = blocks[start : start + _VXR_ENTRIES], _VXR_ENTRIES
            firsts, lasts, offsets = zip(*group, *[(-1, -1, -1)] * (size - len(group)), strict=True)
            body = _pack(f"8xii{2 * size}i{size}q", size, len(group), *firsts, *lasts, *offsets)
            level.append(
                _VxrEntry(group[0].first, group[-1].last, _write_record(self._file, cdf.VXR, body))
            )
        if len(level) > 1:
            return self._write_vxrs(level)
        return level[0].offset if level else 0

    def _vdr_body(self, about: Description, index: int, blocking_factor: int) -> bytes:
        """Return the bytes of a variable's VDR that follow the link to the next VDR.

        ``index`` is the offset of its root VXR. If the variable is compressed, its CPR is written
        now.
        """
        has_pad, compression = about.pad is not None, about.compression
        flags = about.varies | has_pad << 1 | bool(compression) << 2
        storage = _TYPE_CODES[about.cdf_type], about.records - 1, index, index, flags
        body = _pack("iiqqii4xii", *storage, _SPARSE_CODES[about.sparse], -1, -1)
        cpr_offset = _write_cpr(self._file, compression) if compression else -1
        body += _pack("iiqi", about.elements, about.number, cpr_offset, blocking_factor)
        body += _pack("256s", about.name.encode())
        dimensions = [len(about.sizes), *about.sizes] if about.is_z else []
        dimensions += (-1 if varies else 0 for varies in about.sizes_vary)
        body += _pack(f"{len(dimensions)}i", *dimensions)
        if isinstance(about.pad, str):
            pad = about.pad.encode()
            if len(pad) > about.elements:  # So it was not UTF-8.
                pad = about.pad.encode("latin-1")
            return body + pad.ljust(about.elements, b"\0")
        return body + (self._to_bytes(about.pad) if has_pad else b"")

    def _write_entries(
        self, number: int, attribute: Attribute, edits: Mapping[EntryKey, Value | None]
    ) -> bytes:
        """Write an attribute's AEDRs with ``edits`` applied, and return the body of its ADR.

        ``number`` is the attribute's number. The body is what follows the link to the next ADR.
        """
        name = attribute.name
        entries: dict[tuple[bool, int], int | Value | None] = {}
        for is_z, entry_number, offset in attribute.entries:
            entries.setdefault((is_z, entry_number), offset)
        entries |= {(s.is_z, s.number): value for s, value in edits.items() if s.attribute == name}
        if not attribute.is_global:
            entries = {self._new_numbering(*place): entry for place, entry in entries.items()}
        chains = []
        for record_type in cdf.AGREDR, cdf.AZEDR:
            bodies = {
                entry_number: self._aedr_body(number, entry_number, entry)
                for (is_z, entry_number), entry in sorted(entries.items())
                if entry is not None and is_z == (record_type == cdf.AZEDR)
            }
            head = self._write_list(record_type, list(bodies.values()))
            chains.append((head, len(bodies), max(bodies, default=-1)))
        (gr_head, *gr_counts), z_chain = chains
        scope = 1 if attribute.is_global else 2
        return _pack(
            "q4i4xq3i256s", gr_head, scope, number, *gr_counts, *z_chain, -1, name.encode()
        )

    def _aedr_body(self, attribute: int, number: int, entry: int | Value) -> bytes:
        """Return the bytes of an AEDR that follow the link to the next AEDR.

        ``attribute`` and ``number`` are the numbers of the attribute and of the entry. ``entry`` is
        a new value, or the offset of an AEDR in the old file whose value is to be copied.
        """
        if isinstance(entry, int):
            old = self._old.internal.entry(entry)  # Raises if damaged.
            cdf_type, data = old.cdf_type, self._old.internal.entry_bytes(entry)
            strings = old.strings if isinstance(old.value, str) else 0
        elif isinstance(entry.value, str):
            cdf_type, strings, data = entry.cdf_type, entry.strings, entry.value.encode()
        else:
            values = self._old.fix_float_order(np.asarray(entry.value, DTYPES[entry.cdf_type]))
            cdf_type, strings, data = entry.cdf_type, 0, self._to_bytes(values)
        code, elements = _TYPE_CODES[cdf_type], len(data) // DTYPES[cdf_type].itemsize
        return _pack("5i8xii", attribute, code, number, elements, strings, -1, -1) + data

    def _write_list(self, record_type: int, bodies: Sequence[bytes]) -> int:
        """Write internal records as a linked list, and return the first's offset, or 0 for none.

        Each of ``bodies`` is what follows a record's size, type and link to the next.
        """
        head = self._file.tell() if bodies else 0
        for count, body in enumerate(bodies, 1):
            following = self._file.tell() + _HEAD_BYTES + 8 + len(body)
            _write_record(
                self._file, record_type, _pack("q", following if count < len(bodies) else 0) + body
            )
        return head

    def _to_bytes(self, numbers: Any) -> bytes:
        """Return numbers as bytes in the old file's byte order, which the copy keeps."""
        values = np.asarray(numbers)
        return values.astype(values.dtype.newbyteorder(self._old.internal.byte_order)).tobytes()


def _old_default_pad(old_type: str, new_type: str) -> Any:
    """Return the pad that a variable had by default before CDF 3.5, in its new type.

    NASA's library picks the default by the file's version, so the copy must state the old one.
    The result is None for times and text, whose defaults have not changed.
    """
    if new_type in TIME_TYPES or DTYPES[new_type].kind == "S":
        return None
    return DTYPES[new_type].type(-(2**63) if old_type == "CDF_INT8" else 0)


def _misleads_cdflib(r_variable: Description) -> bool:
    """Tell whether cdflib would read this rVariable with the wrong shape from a version 3 file.

    It loses a dimension that varies if one before it does not vary.
    """
    return (False, True) in pairwise(r_variable.sizes_vary)


def compress_whole(plain: BinaryIO, file: BinaryIO, compression: Compression) -> None:
    """Write the CDF ``plain`` into the empty ``file``, compressed as a whole: a CCR and a CPR."""
    size = plain.seek(0, os.SEEK_END) - 8
    start = file.write(bytes(8 + _HEAD_BYTES + 20))
    file.writelines(_compress_chunks(_read_chunks(plain, 8, size), compression))
    end = _write_cpr(file, compression)
    file.seek(0)
    file.write(_VERSION_3 + cdf.COMPRESSED)
    _write_record(file, cdf.CCR, _pack("qq4x", end, size), more_bytes=end - start)


def add_checksum(file: BinaryIO) -> None:
    """Append the MD5 checksum of a file's contents to the file."""
    digest = hashlib.md5(usedforsecurity=False)
    for chunk in _read_chunks(file, 0, file.seek(0, os.SEEK_END)):
        digest.update(chunk)
    file.write(digest.digest())


def _compress_chunks(chunks: Iterable[bytes], compression: Compression) -> Iterator[bytes]:
    """Compress a stream of bytes with gzip, or else with CDF's run-length encoding of zeros."""
    if compression.method == GZIP:
        packer = zlib.compressobj(min(max(compression.level, 1), 9), wbits=31)
        yield from map(packer.compress, chunks)
        yield packer.flush()
    else:  # A zero is followed by the count of further zeros.
        yield from (_ZEROS.sub(lambda run: bytes([0, len(run[0]) - 1]), one) for one in chunks)


def _read_chunks(file: BinaryIO, start: int, size: int) -> Iterator[bytes]:
    """Yield ``size`` bytes of a file from the offset ``start``, up to `PIECE_BYTES` at a time."""
    file.seek(start)
    for remaining in range(size, 0, -PIECE_BYTES):
        chunk = file.read(min(remaining, PIECE_BYTES))
        if len(chunk) < min(remaining, PIECE_BYTES):
            raise truncated_while_reading()
        yield chunk


def _write_cpr(file: BinaryIO, compression: Compression) -> int:
    """Write a CPR (compression parameters record), and return its offset."""
    return _write_record(file, cdf.CPR, _pack("i4xii", compression.method, 1, compression.level))


def _write_record(file: BinaryIO, record_type: int, body: bytes, more_bytes: int = 0) -> int:
    """Write an internal record's size, type and ``body``, and return its offset.

    ``more_bytes`` counts further bytes of the record, which the caller writes.
    """
    offset = file.tell()
    file.writelines([_pack("qi", _HEAD_BYTES + len(body) + more_bytes, record_type), body])
    return offset


def _pack(layout: str, *fields: Any) -> bytes:
    """Pack fields with a `struct` format, big-endian as the fields of internal records are."""
    return struct.pack(f">{layout}", *fields)
