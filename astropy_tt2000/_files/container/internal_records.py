"""The internal records of a CDF file, which say where its variables and attributes are.

Internal records are the units of the file format. They are not a variable's records, which are its
rows of values. The names and layouts are those of the CDF Internal Format Description:

- CDR and GDR, the CDF and global descriptor records: the file's header.
- VDR, variable descriptor record: a variable's name, type and shape.
- VXR, variable index record: where the variable's records are stored.
- VVR and CVVR, (compressed) variable values record: a block of the variable's records.
- ADR and AEDR, attribute (entry) descriptor record: an attribute, and one of its entries.
- CCR, compressed CDF record: the contents of a file that is compressed as a whole.
- CPR, compression parameters record: the method and level of compression.

No length, count or offset is trusted: a cut-off file would read as zeros, and a damaged count could
take all memory. Damage raises `BadFile`. In this module a ``span`` is a range of byte offsets, and
a ``layout`` is a `struct` format in which ``P`` stands for a file offset.
"""

import hashlib
import os
import struct
import threading
from collections.abc import Iterator
from functools import lru_cache
from operator import itemgetter
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from . import format_numbers as cdf
from .data_types import DTYPES, TYPE_NAMES, text_from
from .decompression import PIECE_BYTES, PLAIN, Packed
from .descriptions import Attribute, Compression, Description, Value
from .recognition import MAGIC_NUMBERS
from .refusals import BadFile, damaged, needs_converting, truncated_while_reading

_OTHER_FILES = {
    (b"CDF\1", b"CDF\2", b"CDF\5"): "it is netCDF, another format, which xarray reads",
    (b"\x89HDF",): "it is netCDF-4 or HDF5, other formats, which xarray and h5py read",
    (b"PK\3\4",): "it is a zip archive, so pass a member from zipfile.ZipFile.open",
    (b"<",): "it looks like a web page",
}
_CHECKSUM_BYTES = 16
_MAX_DIMENSIONS = 10
# Most files have their descriptor records near the start. That is cached, since seeking is slow.
_CACHED_BYTES = 2**18
# When NASA's library deletes records, it leaves in the VVR any space too small to reuse.
_MAX_SLACK_BYTES = 64

_VARIES, _HAS_PAD, _IS_COMPRESSED = 1, 2, 4
_GLOBAL_SCOPES, _PREVIOUS_SPARSE = (1, 3), 2
_BYTE_ORDERS = dict.fromkeys((1, 2, 5, 7, 9, 11, 12, cdf.ARM_BIG), "big")
_BYTE_ORDERS |= dict.fromkeys((4, 6, 13, 16, 17, 19), "little")
_VAX_FLOATS = {3: "VAX", 14: "ALPHAVMSd", 15: "ALPHAVMSg", 20: "IA64VMSd", 21: "IA64VMSg"}
_STORED_DTYPES = {
    order: {code: DTYPES[name].newbyteorder(order) for code, name in TYPE_NAMES.items()}
    for order in ("big", "little")
}
_TEXT_CODES = {code for code, name in TYPE_NAMES.items() if DTYPES[name].kind == "S"}


class Block(NamedTuple):
    """One VVR or CVVR: it holds a variable's records from ``first`` to ``last`` inclusive."""

    first: int
    last: int
    data: Packed


class InternalRecords:
    """Reads the internal records of one open file.

    Creating it checks only the magic number. If ``compressed`` is true, call `unpack_into` and go
    on with its result. Then call `check`, which sets ``variables`` and ``attributes``.
    """

    def __init__(self, file: BinaryIO) -> None:
        self.file, self._size = file, file.seek(0, os.SEEK_END)
        file.seek(0)
        self._cached, self._lock = file.read(min(self._size, _CACHED_BYTES)), threading.Lock()
        self._magic = self._cached[:8]
        if not self._size:
            raise BadFile("the file is empty")
        if not any(magic.startswith(self._magic[:4]) for magic in MAGIC_NUMBERS):
            head = self._magic.lstrip(b"\xef\xbb\xbf \r\n\t")
            known = [text for marks, text in _OTHER_FILES.items() if head.startswith(marks)]
            raise BadFile(": ".join(["not a CDF file", *known]))
        self._require_size(9)
        self._offset_code = "q" if self._magic.startswith(MAGIC_NUMBERS[0]) else "i"
        self._name_code = "256s" if self._offset_code == "q" else "64s"
        self._cvvr_head = struct.Struct(f">4x{self._offset_code}")
        self._aedr_head = _layout(self._offset_code, "P4xiiii16x")
        self.compressed = self._magic[4:] != cdf.UNCOMPRESSED
        self.compression: Compression | None = None
        """The compression of the file as a whole, if any. `unpack_into` sets it."""
        self.checksum_bytes = self._end = 0

    def unpack_into(self, target: BinaryIO) -> "InternalRecords":
        """Decompress a file that is compressed as a whole into the empty file ``target``.

        Returns the reader of ``target``. Sets this object's ``compression`` and ``checksum_bytes``.
        """
        rest, (cpr, unpacked_size) = self._read_fields(8, cdf.CCR, "PP4x")
        self.compression, self._end = self._read_cpr(cpr)
        packed = Packed(rest.start, len(rest), self.compression.method, unpacked_size)
        packed.check()
        target.write(self._magic[:4] + cdf.UNCOMPRESSED)
        target.writelines(packed.unpack(self.bytes_at))
        target.write(bytes(_CHECKSUM_BYTES))  # The true checksum is that of the compressed file.
        unpacked = InternalRecords(target)
        unpacked._read_cdr()
        self.checksum_bytes = unpacked.checksum_bytes
        self._require_size(self._end + self.checksum_bytes)
        return unpacked

    def check(self) -> None:
        """Read the header, VDRs, ADRs and AEDRs, and set ``variables`` and ``attributes``.

        Raises `BadFile` if the file is shorter than its GDR says, or a list of them is broken. The
        values of variables and of attribute entries are not read yet.
        """
        self._read_cdr()
        rest, fields = self._read_fields(self._gdr, cdf.GDR, "PPPPiiiiiPii4x")
        r_head, z_head, a_head, self._end, r_count, a_count, _, r_dimensions, z_count = fields[:9]
        self._leap_date_at = rest.start - 8
        self._require_size(self._end + self.checksum_bytes)
        self.leap_date: int = fields[-1] if self._offset_code == "q" else min(fields[-1], 0)
        """The last leap second that the writer knew, as YYYYMMDD. 0 and -1 state none."""
        r_sizes = self._read_dim_sizes(r_dimensions, rest)

        self._seen: set[int] = set()
        self._first_vxrs: dict[int, int] = {}
        self.blocking_factors: dict[int, int] = {}
        """By the offset of each variable's VDR: how many records NASA's library allocates or
        compresses at a time, where 0 is its default. Only a copy of the file needs this."""
        self.variables = [
            *self._read_vdrs(z_head, cdf.ZVDR, z_count, ()),
            *self._read_vdrs(r_head, cdf.RVDR, r_count, r_sizes),
        ]
        self._entries: dict[int, tuple[int, ...]] = {}
        self.attributes = list(self._read_adrs(a_head, a_count))

    def entry(self, offset: int) -> Value:
        """Return the decoded value and the type of the attribute entry (AEDR) at a byte offset."""
        size, _, _, code, _, elements, strings = self._entries[offset]
        start, stop = offset + self._aedr_head.size, offset + size
        if code in _TEXT_CODES and start <= start + elements <= stop <= len(self._cached):
            value = text_from(self._cached[start : start + elements])  # most entries, in short
        else:
            value = self._read_value(code, elements, start, stop)
        return Value(value, TYPE_NAMES[code], strings if strings > 1 else 1)

    def entry_bytes(self, offset: int) -> bytes:
        """Return the undecoded value of the attribute entry (AEDR) at a byte offset."""
        size, _, _, code, _, elements, _ = self._entries[offset]
        rest = range(offset + self._aedr_head.size, offset + size)
        return self.bytes_at(rest.start, len(rest[: elements * DTYPES[TYPE_NAMES[code]].itemsize]))

    def blocks(self, variable: Description, record_bytes: int) -> list[Block]:
        """Return a variable's VVRs and CVVRs in record order, after checking its index.

        ``record_bytes`` is the size of one of the variable's records. Records that are allocated
        but not written are left out. Raises `BadFile` if blocks overlap, have the wrong size, or
        lack records that the VDR counts. A sparse variable may lack any but its last.
        """
        records = variable.records
        if records < 0 or record_bytes <= 0:
            raise damaged(f"it claims {records:,} records of {record_bytes:,} bytes")
        head = self._first_vxrs[variable.offset]
        method = variable.compression.method if variable.compression else PLAIN
        blocks: list[Block] = []
        stored = 0
        index = sorted(self._walk_vxrs(head), key=itemgetter(0)) if records else []
        for first, last, record_type, span in index:
            if first >= records:  # allocated, but not written
                break
            if not (blocks[-1].last if blocks else -1) < first <= last:
                raise damaged("the variable's index (VXR) lists overlapping ranges of records")
            data = self._locate_values(record_type, span, (last - first + 1) * record_bytes, method)
            blocks.append(Block(first, min(last, records - 1), data))
            stored += blocks[-1].last - first + 1

        has_the_last = blocks and blocks[-1].last == records - 1
        if stored < records and not (variable.sparse and has_the_last):
            raise damaged(f"it claims {records:,} records, and {stored:,} are stored")
        return blocks

    def bytes_at(self, start: int, count: int) -> bytes:
        """Return ``count`` bytes of the file from the offset ``start``. This is thread-safe."""
        if start + count <= len(self._cached):
            return self._cached[start : start + count]
        self._require_size(start + count)
        with self._lock:
            self.file.seek(start)
            found = self.file.read(count)
        if len(found) < count:
            raise truncated_while_reading()
        return found

    def checksum_holds(self) -> bool | None:
        """Tell whether the MD5 checksum at the file's end is right. None if it has no checksum."""
        if not self.checksum_bytes:
            return None
        digest = hashlib.md5(usedforsecurity=False)
        self.file.seek(0)
        for remaining in range(self._end, 0, -PIECE_BYTES):
            digest.update(self.file.read(min(remaining, PIECE_BYTES)))
        return digest.digest() == self.file.read(_CHECKSUM_BYTES)

    def set_leap_date(self, date: int) -> None:
        """Write the GDR's date of the last leap second, as YYYYMMDD. cdflib writes a fixed one."""
        self.file.seek(self._leap_date_at)
        self.file.write(struct.pack(">i", date))

    def set_type(self, variable: Description, code: int) -> None:
        """Overwrite the data type in a variable's VDR with ``code``, and NumElems with 1.

        This turns strings into numbers of the same size in bytes, without touching the values.
        """
        for layout, value in ("P", code), ("PiiPPiiiii", 1):  # DataType and NumElems
            self.file.seek(variable.offset + _layout(self._offset_code, layout).size)
            self.file.write(struct.pack(">i", value))

    def _read_cdr(self) -> None:
        """Read the CDR, and set the version, byte order, majority and size of the checksum.

        Raises `BadFile` for VAX floats, an unknown encoding, and a multi-file CDF.
        """
        rest, (self._gdr, version, release, encoding, flags) = self._read_fields(
            8, cdf.CDR, "Piiii"
        )
        if self._gdr != rest.stop:
            raise damaged("the two parts of its header (CDR and GDR) are not adjacent")
        if name := _VAX_FLOATS.get(encoding):
            raise needs_converting(
                f"it has VAX floats (the {name} encoding)", "in the network encoding"
            )
        if encoding not in _BYTE_ORDERS:
            raise damaged(f"it names an unknown encoding, {encoding}")
        if not flags & 2:
            raise needs_converting("it is a multi-file CDF", "into a single file")
        self.byte_order: Any = _BYTE_ORDERS[encoding]
        self.version: tuple[int, int] = version, release
        self.row_major = bool(flags & 1)
        self.float_order_unknown = encoding == cdf.ARM_BIG
        """Whether floats may have the other byte order. See `CdfFile.fix_float_order`."""
        self.checksum_bytes = _CHECKSUM_BYTES if flags & 4 else 0
        # VDRs had 128 spare bytes until version 2.5.
        is_old = self._offset_code == "i" and not (version == 2 and release >= 5)
        self._spare_bytes = 128 if is_old else 0

    def _read_vdrs(
        self, head: int, record_type: int, count: int, sizes: tuple[int, ...]
    ) -> Iterator[Description]:
        """Yield the description in each of ``count`` linked VDRs, from the offset ``head`` on.

        ``record_type`` is RVDR or ZVDR. ``sizes`` are the dimension sizes that all rVariables
        share: a zVDR has its own. A VDR with an invalid type, pad value or compression yields only
        a name and an offset, so that the other variables can still be read.
        """
        layout = f"PiiPPii{12 + self._spare_bytes}xiiPi{self._name_code}"
        packing = _layout(self._offset_code, layout)
        for offset, fields in self._read_list(head, record_type, count, packing).items():
            rest = range(offset + packing.size, offset + fields[0])
            code, last, first_vxr, _, flags = fields[3:8]
            sparse, elements, number, cpr, blocking, name = fields[8:]
            self._first_vxrs[offset] = first_vxr
            self.blocking_factors[offset] = max(blocking, 0)
            if record_type == cdf.ZVDR:
                (dimensions,) = self._read_integers(1, rest)
                sizes, rest = self._read_dim_sizes(dimensions, rest[4:]), rest[4 + 4 * dimensions :]
            has_pad, pad_at = flags & _HAS_PAD, rest.start + 4 * len(sizes)
            pad_overruns = has_pad and elements > rest.stop - offset
            try:
                if code not in TYPE_NAMES or flags < 0 or elements < 1 or pad_overruns:
                    raise damaged("a variable's description (VDR) is invalid")
                yield Description(
                    text_from(name),
                    offset,
                    is_z=record_type == cdf.ZVDR,
                    number=number,
                    cdf_type=TYPE_NAMES[code],
                    elements=elements,
                    sizes=sizes,
                    sizes_vary=tuple(map(bool, self._read_integers(len(sizes), rest))),
                    records=last + 1,
                    varies=bool(flags & _VARIES),
                    sparse="previous" if sparse == _PREVIOUS_SPARSE else "pad" if sparse else None,
                    compression=self._read_cpr(cpr)[0] if flags & _IS_COMPRESSED else None,
                    pad=self._read_value(code, elements, pad_at, rest.stop) if has_pad else None,
                )
            except BadFile:  # The other variables can still be read.
                yield Description(text_from(name), offset)

    def _read_adrs(self, head: int, count: int) -> Iterator[Attribute]:
        """Yield the attribute in each of ``count`` linked ADRs, from the offset ``head`` on.

        The fields of their AEDRs are kept for `entry` and `entry_bytes`.
        """
        packing = _layout(self._offset_code, f"PPi4xi8xPi8x{self._name_code}")
        for fields in self._read_list(head, cdf.ADR, count, packing).values():
            gr_head, scope, gr_count, z_head, z_count, name = fields[3:]
            entries = []
            for record_type, first, size in (
                (cdf.AGREDR, gr_head, gr_count),
                (cdf.AZEDR, z_head, z_count),
            ):
                if size:
                    aedrs = self._read_list(first, record_type, size, self._aedr_head)
                    self._entries |= aedrs
                    for offset, aedr in aedrs.items():
                        entries.append((record_type == cdf.AZEDR, aedr[4], offset))
            yield Attribute(text_from(name), scope in _GLOBAL_SCOPES, entries)

    def _read_cpr(self, offset: int) -> tuple[Compression, int]:
        """Return the compression in the CPR at a byte offset, and the offset of that CPR's end."""
        rest, fields = self._read_fields(offset, cdf.CPR, "i8xi")
        return Compression(*fields), rest.stop

    def _read_dim_sizes(self, dimensions: int, span: range) -> tuple[int, ...]:
        """Return the dimension sizes at the start of ``span``. CDF allows up to 10 dimensions."""
        if not 0 <= dimensions <= _MAX_DIMENSIONS:
            raise damaged(f"a variable claims {dimensions:,} dimensions")
        return self._read_integers(dimensions, span)

    def _read_integers(self, count: int, span: range) -> tuple[int, ...]:
        """Return ``count`` big-endian 4-byte integers from the start of ``span``."""
        return struct.unpack(f">{count}i", self.bytes_at(span.start, 4 * count)) if count else ()

    def _read_value(self, code: int, elements: int, start: int, stop: int) -> Any:
        """Decode a pad value or an attribute entry at ``start``, in a record that ends at ``stop``.

        ``code`` is the CDF data type, and ``elements`` the count of characters or numbers. Text
        gives a `str`, one number a NumPy scalar, and several numbers an array.
        """
        room = stop - start if stop > start else 0
        if code in _TEXT_CODES and elements >= 0:
            return text_from(self.bytes_at(start, elements if elements < room else room))
        if (dtype := _STORED_DTYPES[self.byte_order].get(code)) is None:
            raise damaged(f"the value at byte {start:,} has an unknown type, {code}")
        if not 0 <= (size := elements * dtype.itemsize) <= room:
            raise damaged(f"the value at byte {start:,} overruns its internal record")
        numbers = np.frombuffer(self.bytes_at(start, size), dtype)
        return numbers[0] if elements == 1 else numbers.astype(dtype.newbyteorder("="))

    def _walk_vxrs(self, head: int) -> Iterator[tuple[int, int, int, range]]:
        """Yield an item for each VVR or CVVR in a variable's index, in no particular order.

        ``head`` is the offset of the first VXR. Linked and nested VXRs are followed. An item has
        the numbers of the first and last of the variable's records in the block, the block's
        internal record type, and the span of its bytes after its size and type.
        """
        pending, seen, bare = [head], set(), _layout(self._offset_code, "")
        vxr_head = _layout(self._offset_code, "Pii")
        while pending:
            offset = pending.pop()
            if offset in seen:
                raise damaged(f"the variable's index (VXR) loops at byte {offset:,}")
            if offset == 0:
                continue
            seen.add(offset)
            size, _, following, count, used = self._read_record(offset, vxr_head, cdf.VXR)
            if not 0 <= used <= count <= (size - vxr_head.size) // 12:
                raise damaged(f"the index (VXR) at byte {offset:,} overruns its stated size")
            packing = _layout(self._offset_code, f"Pii{2 * count}i{count}P")
            fields = self._read_record(offset, packing, cdf.VXR)[5:]
            pending.append(following)
            for entry in range(used):
                first, last, target = fields[entry::count]
                size, record_type = self._read_record(target, bare)
                if record_type == cdf.VXR:
                    pending.append(target)
                else:
                    yield first, last, record_type, range(target + bare.size, target + size)

    def _locate_values(self, record_type: int, span: range, needed: int, method: int) -> Packed:
        """Return where the values lie in the VVR or CVVR whose contents are at ``span``.

        ``needed`` is their uncompressed size in bytes, and ``method`` the variable's compression.
        Raises `BadFile` if the internal record is of another type, or its size does not fit.
        """
        if record_type == cdf.VVR and 0 <= len(span) - needed <= _MAX_SLACK_BYTES:
            return Packed(span.start, needed, PLAIN, needed)
        if record_type == cdf.CVVR:
            head = self._cvvr_head
            (size,) = head.unpack(self.bytes_at(span.start, head.size))
            if head.size + size <= len(span):
                packed = Packed(span.start + head.size, size, method, needed)
                packed.check()
                return packed
        raise damaged(
            f"the block of values at byte {span.start:,} does not hold the records "
            "that the variable's index (VXR) lists for it"
        )

    def _read_list(
        self, offset: int, record_type: int, count: int, packing: struct.Struct
    ) -> dict[int, tuple[Any, ...]]:
        """Read the ``count`` internal records of a linked list that starts at ``offset``.

        Returns what `_read_record` gives for each, by its offset. The field after the size and the
        type must be the offset of the next record.
        """
        if count < 0:
            raise damaged(
                f"it states a negative number of variables, attributes or entries: {count}"
            )
        records, seen = {}, self._seen
        for _ in range(count):
            if offset in seen:
                raise damaged(f"a list of internal records loops at byte {offset:,}")
            seen.add(offset)
            fields = records[offset] = self._read_record(offset, packing, record_type)
            offset = fields[2]
        return records

    def _read_fields(
        self, offset: int, record_type: int, layout: str
    ) -> tuple[range, tuple[Any, ...]]:
        """Read the fields in ``layout`` from the internal record of this type at ``offset``.

        ``layout`` starts after the record's size and type. Returns the span of the record's
        remaining bytes, and the fields.
        """
        packing = _layout(self._offset_code, layout)
        fields = self._read_record(offset, packing, record_type)
        return range(offset + packing.size, offset + fields[0]), fields[2:]

    def _read_record(
        self, offset: int, packing: struct.Struct, record_type: int | None = None
    ) -> tuple[Any, ...]:
        """Read the start of the internal record at ``offset``, with a ``packing`` from `_layout`.

        Returns its size, its type and its other fields.
        Raises `BadFile` if it ends outside the file. If ``record_type`` is given, the record must
        also be of that type, and long enough for the fields.
        """
        if offset < 8:
            raise damaged("a link to an internal record is missing or invalid")
        start = offset + packing.size
        if start <= len(self._cached):
            fields = packing.unpack_from(self._cached, offset)
        else:
            fields = packing.unpack(self.bytes_at(offset, packing.size))
        end = offset + fields[0]
        if end > self._size:
            self._require_size(end)
        if record_type and (fields[1] != record_type or end < start):
            raise damaged(f"the internal record at byte {offset:,} has the wrong type or size")
        return fields

    def _require_size(self, length: int) -> None:
        """Raise `BadFile` if the file is shorter than ``length`` bytes."""
        if self._size < length:
            raise BadFile(
                f"the file is cut off or damaged: it has {self._size:,} bytes, "
                f"and should have at least {length:,}"
            )


@lru_cache(maxsize=64)
def _layout(offset_code: str, fields: str) -> struct.Struct:
    """Return the `struct.Struct` for an internal record's size and type, followed by ``fields``.

    ``P`` in ``fields`` is a file offset. It becomes ``offset_code``: ``q`` (8 bytes) in CDF 3, and
    ``i`` (4 bytes) in CDF 2.
    """
    return struct.Struct(f">Pi{fields}".replace("P", offset_code))
