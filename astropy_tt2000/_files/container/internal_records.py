"""A bounded walk over the internal records of a CDF file, before cdflib is let at them.

cdflib trusts every length, count and pointer: a cut-off file reads as zeros, and a damaged
count can take all memory. Nothing here decodes values. The offsets are those of the CDF
Internal Format Description.
"""

import os
import re
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

MAGIC_NUMBERS = tuple(map(bytes.fromhex, ("cdf30001", "cdf26002", "0000ffff")))
_UNCOMPRESSED = bytes.fromhex("0000ffff")
_CHECKSUM_BYTES = 16
_GZIP_RATIO = 1040  # Deflate cannot shrink data more than this.
_MAX_DIMENSIONS = 10

_CDR, _GDR, _RVDR, _ADR, _GR_ENTRY, _VXR, _VVR, _ZVDR, _Z_ENTRY, _CCR, _CPR = range(1, 12)
_CVVR = 13
_RLE, _GZIP = 1, 5
_METHODS = {_RLE: "run-length", 2: "Huffman", 3: "adaptive Huffman"}


class BadFile(ValueError):
    """The file cannot be read. The message gives the cause, and callers add the name."""


class Run(NamedTuple):
    """Records that are really stored, from ``first`` to ``last`` inclusive."""

    first: int
    last: int


class Records:
    """The records of one open file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)
        file.seek(0)
        self._magic = file.read(8)
        if not self._size:
            raise BadFile("the file is empty")
        if not any(magic.startswith(self._magic[:4]) for magic in MAGIC_NUMBERS):
            page = self._magic.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<")
            raise BadFile("not a CDF file" + (": it looks like a web page" if page else ""))
        self._need(9)
        self._pointer = "q" if self._magic.startswith(MAGIC_NUMBERS[0]) else "i"
        self._head_bytes = struct.calcsize(f">{self._pointer}i")
        self.compressed = self._magic[4:] != _UNCOMPRESSED
        self._checksum_bytes = 0

    def unpack_into(self, target: BinaryIO) -> None:
        """Write the uncompressed form of a file that is compressed as a whole."""
        size, (cpr, unpacked_bytes, _) = self._read(8, [_CCR], "PPi")
        start = self._file.tell()
        cpr_size, (method,) = self._read(cpr, [_CPR], "i")
        if method not in (_RLE, _GZIP):
            raise _unsupported(method)
        self._file.seek(start)
        packed = self._file.read(8 + size - start)
        if not 0 < unpacked_bytes <= len(packed) * _GZIP_RATIO:
            raise _damaged(f"it claims to unpack to {unpacked_bytes:,} bytes")
        if method == _RLE:
            data = re.sub(b"(?s)\0(.)", lambda run: bytes(run[1][0] + 1), packed)
        else:
            unpacker = zlib.decompressobj(31)
            data = unpacker.decompress(packed, unpacked_bytes + 1)
            data = data if unpacker.eof else b""
        if len(data) != unpacked_bytes:
            raise _damaged("it does not unpack to the length in its header")
        target.write(self._magic[:4] + _UNCOMPRESSED)
        target.write(data)

        unpacked = Records(target)
        unpacked._read_header()
        self._need(cpr + cpr_size + unpacked._checksum_bytes)
        target.seek(0, os.SEEK_END)
        target.write(bytes(unpacked._checksum_bytes))
        target.flush()

    def check(self) -> None:
        """Check the length, and the chains of variables and attributes."""
        self._read_header()
        _, fields = self._read(self._gdr, [_GDR], "PPPPiiiiiPii")
        r_head, z_head, a_head, end, r_count, a_count, _, r_dimensions, z_count = fields[:9]
        self._leap_date_at = self._file.tell() - 4
        self._need(end + self._checksum_bytes)
        if not 0 <= r_dimensions <= _MAX_DIMENSIONS:
            raise _damaged(f"its variables claim {r_dimensions} dimensions")
        self.leap_date: int = fields[-1] if self._pointer == "q" else 0
        """The last leap second that the writer knew, as YYYYMMDD."""

        self.variables = list(self._chain(z_head, _ZVDR, z_count))
        """Where each variable is described: zVariables, then rVariables."""
        for offset in self.variables:
            self._file.seek(offset + self._dimensions_at)
            if not 0 <= int.from_bytes(self._file.read(4), "big") <= _MAX_DIMENSIONS:
                raise _damaged(f"the variable at byte {offset:,} has too many dimensions")
        self.variables += self._chain(r_head, _RVDR, r_count)

        entries: set[int] = set()
        for offset in self._chain(a_head, _ADR, a_count):
            _, (_, gr_head, _, _, gr_count, _, _, z_head, z_count) = self._read(
                offset, [_ADR], "PPiiiiiPi"
            )
            for head, kind, count in (gr_head, _GR_ENTRY, gr_count), (z_head, _Z_ENTRY, z_count):
                for entry in self._chain(head, kind, count, entries):
                    entry_size, (*_, elements) = self._read(entry, [kind], "Piiii")
                    if not 0 <= elements <= entry_size:
                        raise _damaged(f"the attribute at byte {entry:,} overruns its record")

    def stored_runs(
        self, variable: int, records: int, record_bytes: int, sparse: bool
    ) -> list[Run]:
        """Return which of a variable's records are stored, once they are known to be there."""
        if records < 0 or record_bytes <= 0:
            raise _damaged(f"it claims {records:,} records of {record_bytes:,} bytes")
        _, (*_, head) = self._read(self.variables[variable], [_ZVDR, _RVDR], "PiiP")
        runs: list[Run] = []
        for first, last, offset in sorted(self._blocks(head) if records else []):
            if first >= records:  # room set aside for more
                break
            if not (runs[-1].last if runs else -1) < first <= last:
                raise _damaged("its blocks of records overlap")
            self._check_block(offset, (last - first + 1) * record_bytes, variable)
            if runs and runs[-1].last + 1 == first:
                first = runs.pop().first
            runs.append(Run(first, min(last, records - 1)))

        stored = sum(run.last - run.first + 1 for run in runs)
        if records and (
            not runs or runs[-1].last < records - 1 or (stored < records and not sparse)
        ):
            raise _damaged(f"it claims {records:,} records, and {stored:,} are stored")
        if (records - stored) * record_bytes > max(2**28, self._size * _GZIP_RATIO):
            raise _damaged(f"it claims {records:,} sparse records, and {stored:,} are stored")
        return runs

    def set_leap_date(self, date: int) -> None:
        """Write the header's leap-second date, which cdflib gives a fixed value."""
        self._file.seek(self._leap_date_at)
        self._file.write(struct.pack(">i", date))

    def clear_sparse_flags(self) -> None:
        """Mark every variable as having all its records."""
        for offset in self.variables:
            self._read(offset, [_ZVDR], "PiiPPi")
            self._file.write(bytes(4))

    def _read_header(self) -> None:
        size, (self._gdr, version, release, _, flags) = self._read(8, [_CDR], "Piiii")
        if self._gdr != 8 + size:
            raise _damaged("its two header records do not follow each other")
        self._checksum_bytes = _CHECKSUM_BYTES if flags & 4 else 0
        # Descriptions of variables had 128 spare bytes until version 2.5.
        self._spare_bytes = 128 if (version, release) < (2, 5) else 0
        self._dimensions_at = 340 if self._pointer == "q" else 128 + self._spare_bytes

    def _blocks(self, head: int) -> Iterator[tuple[int, int, int]]:
        """Yield the first record, last record and offset of each block in an index tree."""
        pending, seen = [head], set()
        while pending:
            if (offset := pending.pop()) in seen:
                raise _damaged(f"its index of records loops at byte {offset:,}")
            if offset == 0:
                continue
            seen.add(offset)
            size, (following, count, used) = self._read(offset, [_VXR], "Pii")
            if not 0 <= used <= count <= size // 12:
                raise _damaged(f"the index at byte {offset:,} overruns its record")
            fields = self._read(offset, [_VXR], f"Pii{2 * count}i{count}P")[1][3:]
            pending.append(following)
            for entry in range(used):
                first, last, target = fields[entry::count]
                if self._head(target)[1] == _VXR:
                    pending.append(target)
                else:
                    yield first, last, target

    def _check_block(self, offset: int, needed: int, variable: int) -> None:
        size, kind = self._head(offset)
        held = size - self._head_bytes if kind == _VVR else -1
        if kind == _CVVR:
            _, (_, packed_bytes) = self._read(offset, [_CVVR], "iP")
            end = self._file.tell() + packed_bytes
            layout = f"PiiPPiiiii{self._spare_bytes}xiiP"
            cpr = self._read(self.variables[variable], [_ZVDR, _RVDR], layout)[1][-1]
            if (method := self._read(cpr, [_CPR], "i")[1][0]) != _GZIP:
                raise _unsupported(method)
            if 4 <= packed_bytes < size and needed <= packed_bytes * _GZIP_RATIO:
                self._file.seek(end - 4)  # gzip ends with the unpacked length.
                held = needed if self._file.read(4) == struct.pack("<I", needed % 2**32) else -1
        if held != needed:
            raise _damaged(f"the block at byte {offset:,} does not hold the records it should")

    def _chain(
        self, offset: int, kind: int, count: int, seen: set[int] | None = None
    ) -> Iterator[int]:
        """Yield the offsets of a linked list of records."""
        seen = set() if seen is None else seen
        if count < 0:
            raise _damaged(f"its header counts {count} records")
        for _ in range(count):
            if offset in seen:
                raise _damaged(f"a chain of records loops at byte {offset:,}")
            seen.add(offset)
            following = self._read(offset, [kind], "P")[1][0]
            yield offset
            offset = following

    def _read(self, offset: int, kinds: list[int], layout: str) -> tuple[int, tuple[int, ...]]:
        """Return a record's size and first fields. In ``layout``, P is a pointer."""
        size, kind = self._head(offset)
        fields = struct.Struct(">" + layout.replace("P", self._pointer))
        if kind not in kinds or size < self._head_bytes + fields.size:
            raise _damaged(f"the record at byte {offset:,} is not what points to it says")
        return size, fields.unpack(self._file.read(fields.size))

    def _head(self, offset: int) -> tuple[int, int]:
        """Return the size and kind of a record that lies wholly inside the file."""
        if offset < 8:
            raise _damaged("a chain of records ends early")
        self._need(offset + self._head_bytes)
        self._file.seek(offset)
        size, kind = struct.unpack(f">{self._pointer}i", self._file.read(self._head_bytes))
        self._need(offset + size)
        return size, kind

    def _need(self, length: int) -> None:
        if self._size < length:
            raise BadFile(
                f"the file is cut off or damaged: it has {self._size:,} bytes, "
                f"and should have at least {length:,}"
            )


def _damaged(cause: str) -> BadFile:
    return BadFile(f"the file is damaged: {cause}")


def _unsupported(method: int) -> BadFile:
    if method not in _METHODS:
        return _damaged(f"it names an unknown compression method, {method}")
    return BadFile(
        f"it uses {_METHODS[method]} compression, which cdflib cannot read here. "
        "NASA's 'cdfconvert -compression none' makes a copy that it can"
    )
