"""Decompression of gzip and run-length data in a CDF file, in chunks if they are large."""

import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from .refusals import MAX_UNPACKED_BYTES, check_limit, damaged, needs_converting


def _usable_deflate() -> Any:
    """Return the optional package ``deflate`` if it unpacks a sample, and else None.

    Versions before 0.7 cannot be told the unpacked size, so zlib does the work in their place.
    """
    sample = b"sample"
    try:
        import deflate

        unpacked = deflate.gzip_decompress(zlib.compress(sample, wbits=31), len(sample))
    except (ImportError, AttributeError, TypeError):
        return None
    return deflate if unpacked == sample else None


deflate = _usable_deflate()

PLAIN, RUN_LENGTH, GZIP = 0, 1, 5
PIECE_BYTES = 2**20
"""The size of the chunks in which large data are read, copied and decompressed."""
Reader = Callable[[int, int], bytes]
"""A function ``read(offset, count)`` that returns bytes of a file."""

_UNSUPPORTED_METHODS = {2: "Huffman", 3: "adaptive Huffman"}
_BEST_RATIO = 1040  # Neither method can shrink data more than this.
_HAS_HEADER_CHECKSUM = 2  # among the flags in gzip's fourth byte
_ZEROS = re.compile(b"(?s)\0(.)")


class Packed(NamedTuple):
    """The location of stored bytes that may be compressed: those of a VVR, a CVVR or a CCR.

    ``start`` and ``size`` are in bytes of the file. ``method`` is `PLAIN`, `RUN_LENGTH` or `GZIP`.
    ``unpacked_size`` is the number of bytes expected after decompression.
    """

    start: int
    size: int
    method: int
    unpacked_size: int

    def check(self) -> None:
        """Raise `BadFile` if the data cannot be decompressed, before any memory is allocated.

        The causes are a Huffman or unknown method, an impossible ratio of sizes, and a size over
        `MAX_UNPACKED_BYTES`.
        """
        if name := _UNSUPPORTED_METHODS.get(self.method):
            raise needs_converting(f"it uses {name} compression", "with gzip or no compression")
        if self.method not in (RUN_LENGTH, GZIP):
            raise damaged(f"it names an unknown compression method, {self.method}")
        if not 0 < self.unpacked_size <= self.size * _BEST_RATIO:
            raise damaged(
                f"{self.size:,} compressed bytes cannot unpack to the stated "
                f"{self.unpacked_size:,} bytes"
            )
        check_limit(self.unpacked_size, MAX_UNPACKED_BYTES, "it unpacks to")

    def unpack(self, read: Reader) -> Iterator[bytes]:
        """Yield the decompressed bytes in chunks. ``read(offset, count)`` gives the file's bytes.

        The length and gzip's checksum are checked at the end, so exhaust the iterator before you
        trust any chunk. Damage raises `BadFile`.
        """
        is_small = max(self.size, self.unpacked_size) <= 8 * PIECE_BYTES
        if deflate and self.method == GZIP and is_small:
            whole = _gunzip_at_once(read(self.start, self.size), self.unpacked_size)
            if len(whole) == self.unpacked_size:
                yield whole
                return
        step, end, total = PIECE_BYTES // 16, self.start + self.size, 0
        packed = (read(at, min(step, end - at)) for at in range(self.start, end, step))
        for chunk in _gunzip(packed) if self.method == GZIP else _decode_run_lengths(packed):
            total += len(chunk)
            if total > self.unpacked_size:
                break
            yield chunk
        if total != self.unpacked_size:
            raise damaged(f"the data at byte {self.start:,} do not unpack to their stated length")


def _gunzip_at_once(packed: bytes, size: int) -> bytes:
    """Decompress gzip data to ``size`` bytes with libdeflate, which is faster than zlib.

    Returns no bytes if that fails, or if the gzip header has its own checksum. The caller then uses
    `_gunzip`, so errors are the same with and without libdeflate.
    """
    # libdeflate skips the header's own checksum, which few writers set.
    if len(packed) > 3 and not packed[3] & _HAS_HEADER_CHECKSUM:
        with suppress(deflate.DeflateError):
            return deflate.gzip_decompress(packed, size)
    return b""


def _gunzip(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Decompress a gzip stream with zlib, yielding at most `PIECE_BYTES` at a time."""
    unpacker = zlib.decompressobj(31)
    try:
        for chunk in chunks:
            while not unpacker.eof and (data := unpacker.decompress(chunk, PIECE_BYTES)):
                yield data
                chunk = unpacker.unconsumed_tail
    except zlib.error as error:
        raise damaged(f"its compressed data do not unpack ({error})") from None
    if not unpacker.eof:
        raise damaged("its compressed data end early")


def _decode_run_lengths(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the chunks with CDF's run-length encoding of zeros undone.

    A zero byte is followed by the count of further zeros. That count may be in the next chunk.
    """
    carried = b""
    for chunk in chunks:
        chunk = carried + chunk
        # Zeros at the end are pairs of a zero and a count of 0. An odd one awaits its count.
        trailing_zeros = len(chunk) - len(chunk.rstrip(b"\0"))
        whole = len(chunk) - trailing_zeros % 2
        yield _ZEROS.sub(lambda run: bytes(run[1][0] + 1), chunk[:whole])
        carried = chunk[whole:]
