"""The values of one variable, decoded from the blocks (VVRs and CVVRs) that store them."""

import math
import sys
from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.threads import share, thread_count
from .data_types import text_from
from .decompression import PIECE_BYTES, PLAIN, Packed, Reader
from .internal_records import Block, InternalRecords
from .refusals import MAX_SPARSE_BYTES, check_limit, truncated_while_reading

Rows = range | Ints
"""Record numbers, in rising order."""

_WORTH_A_SEEK_BYTES = 2**16
_BATCH_BYTES = 2**19  # Threads that each read block by block would mostly wait for the GIL.


class _Copy(NamedTuple):
    """A copy to make: fill the byte array ``out`` from a block's values, after ``skip`` bytes."""

    source: Packed
    skip: int
    out: Array


class StoredValues:
    """Reads chosen records of a variable, touching only the blocks that it needs."""

    def __init__(
        self,
        internal: InternalRecords,
        blocks: list[Block],
        dtype: np.dtype[Any],
        shape: tuple[int, ...],
        repeats_previous: bool,
    ) -> None:
        """Take a variable's blocks in record order, and the dtype and shape of one record.

        With ``repeats_previous``, a record that is not stored has the value of the one before.
        """
        self._internal, self.blocks, self._repeats_previous = internal, blocks, repeats_previous
        self._dtype, self._shape = dtype, shape
        self._record_bytes = dtype.itemsize * math.prod(shape)
        self._stored_count = sum(block.last - block.first + 1 for block in blocks)
        packed = [b.data.unpacked_size for b in blocks if b.data.method != PLAIN]
        self._largest_packed_bytes = largest = max(packed, default=0)
        self.stride: int = max(_WORTH_A_SEEK_BYTES, largest) // self._record_bytes + 1
        """Wanted records at most this far apart are read together, with those between them."""

    def read(self, rows: Rows) -> tuple[Array, Array | None]:
        """Return the values of the records numbered ``rows``, and which records have no value.

        Records without a value are the gaps of a sparse variable, and are returned as zeros. The
        second result has a boolean for each record, or is None if there are no gaps.
        """
        gap_bytes = (len(rows) - self._stored_count) * self._record_bytes
        check_limit(
            gap_bytes, MAX_SPARSE_BYTES, "filling the gaps between its sparse records would take"
        )
        data = np.empty((len(rows), self._record_bytes), np.uint8)
        if isinstance(rows, range) and self._is_every_record(rows):  # the usual case, in short
            whole, size = data.reshape(-1), self._record_bytes
            self._run_copies(
                [_Copy(b.data, 0, whole[b.first * size : (b.last + 1) * size]) for b in self.blocks]
            )
            return self._decoded(data), None
        gaps = np.ones(len(rows), bool)
        if isinstance(rows, range):
            self._read_consecutive(data, gaps, rows.start)
        elif rows.size:
            cuts = np.flatnonzero(np.diff(rows) > self.stride) + 1
            for near, out, absent in zip(*(np.split(a, cuts) for a in (rows, data, gaps))):  # noqa: B905
                span = np.empty((near[-1] + 1 - near[0], self._record_bytes), np.uint8)
                span_gaps = np.ones(len(span), bool)
                self._read_consecutive(span, span_gaps, int(near[0]))
                out[:], absent[:] = span[near - near[0]], span_gaps[near - near[0]]
        if not gaps.any():
            return self._decoded(data), None
        data[gaps] = 0
        return self._decoded(data), gaps

    def _is_every_record(self, rows: range) -> bool:
        """Tell whether these rows are all the stored records, with no gap before or between."""
        end = self.blocks[-1].last + 1 if self.blocks else 0
        return rows.start == 0 and rows.stop == end == self._stored_count

    def _read_consecutive(self, data: Array, gaps: Array, start: int) -> None:
        """Fill ``data``, a row of bytes for each record, with the records from ``start`` on.

        ``gaps`` is set to False for each record that gets a value: those that are stored and, with
        "previous" sparse records, those that repeat a stored one.
        """
        blocks, stop = self.blocks, start + len(data)
        index = max(bisect_left(blocks, (start + 1,)) - 1, 0)  # the block at or before start
        copies, repeats = [], []
        while start < stop and index < len(blocks) and blocks[index].first < stop:
            block = blocks[index]
            index += 1
            low, high = max(block.first, start) - start, min(block.last + 1, stop) - start
            if low < high:
                copies.append(self._plan_copy(block, low + start, data[low:high]))
            if self._repeats_previous:
                if high <= 0:  # The whole block lies before these records.
                    high = 1
                    copies.append(self._plan_copy(block, block.last, data[:high]))
                end = (blocks[index].first if index < len(blocks) else stop) - start
                repeats.append((high, end))
                high = end
            gaps[low : max(high, 0)] = False
        self._run_copies(copies)
        for high, end in repeats:
            data[high:end] = data[high - 1]

    def _plan_copy(self, block: Block, record: int, data: Array) -> _Copy:
        """Return the copy that fills ``data`` from a block, starting at the record ``record``."""
        return _Copy(block.data, (record - block.first) * self._record_bytes, data.reshape(-1))

    def _run_copies(self, copies: list[_Copy]) -> None:
        """Make the copies. Uncompressed blocks are read directly, and the rest in threads."""
        file, packed = self._internal.file, []
        for copy in copies:
            if copy.source.method != PLAIN:
                packed.append(copy)
                continue
            file.seek(copy.source.start + copy.skip)
            if file.readinto(copy.out) < copy.out.size:  # type: ignore[attr-defined]
                raise truncated_while_reading()
        if not packed:
            return
        step = max(_BATCH_BYTES // self._largest_packed_bytes, 1)
        if len(packed) <= step:
            self._decompress(packed)
            return
        firsts = range(0, len(packed), step)
        threads = min(thread_count(), len(firsts))
        share(lambda first: self._decompress(packed[first : first + step]), firsts, threads)

    def _decompress(self, copies: list[_Copy]) -> None:
        """Decompress the block of each copy, and put the wanted bytes into its ``out``."""
        read = self._reader([copy.source for copy in copies])
        for source, skip, out in copies:
            for chunk in source.unpack(read):  # to the end, where gzip has its checksum
                wanted = np.frombuffer(chunk, np.uint8)[max(skip, 0) :][: out.size]
                out[: wanted.size] = wanted
                out, skip = out[wanted.size :], skip - len(chunk)

    def _reader(self, sources: list[Packed]) -> Reader:
        """Return a function ``read(offset, count)`` for the file's bytes within these blocks.

        If the blocks are small and close together, they are all read at once, now. Otherwise each
        call reads from the file.
        """
        start = min(source.start for source in sources)
        size = max(source.start + source.size for source in sources) - start
        if size > min(2 * sum(source.size for source in sources), PIECE_BYTES):
            return self._internal.bytes_at
        span = self._internal.bytes_at(start, size)
        return lambda at, count: span[at - start : at - start + count]

    def _decoded(self, data: Array) -> Array:
        """Turn a row of bytes for each record into an array of shape ``(records, *shape)``.

        The result has native byte order and is row-major, and text is `str`. ``data`` may be
        changed.
        """
        values = data.view(self._dtype)
        if self._dtype.kind == "S":
            values = _decode_strings(values.ravel())
        elif self._internal.byte_order != sys.byteorder:
            values.byteswap(inplace=True)
        if self._internal.row_major or len(self._shape) < 2:
            return values.reshape(len(data), *self._shape)
        axes = range(len(self._shape), 0, -1)
        return np.ascontiguousarray(
            values.reshape(len(data), *self._shape[::-1]).transpose(0, *axes)
        )


def _decode_strings(stored: Array) -> Array:
    """Decode a 1-D array of byte strings, each up to its first NUL, as UTF-8 or else Latin-1.

    If all are ASCII, there is no Python loop. What follows a NUL is zeroed in ``stored`` itself.
    """
    codes = stored.view(np.uint8).reshape(-1, stored.itemsize)
    codes *= np.logical_and.accumulate(codes != 0, axis=1)
    if codes.max(initial=0) < 128:
        return codes.astype(np.uint32).view(f"U{stored.itemsize}")
    return np.array([text_from(text) for text in stored.tolist()])
