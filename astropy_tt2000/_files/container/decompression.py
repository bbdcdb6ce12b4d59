"""Compressed parts of a file, unpacked a piece at a time if they are large."""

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
Reader = Callable[[int, int], bytes]
"""Gives the bytes of a file, from an offset and a count."""

_UNSUPPORTED_METHODS = {2: "Huffman", 3: "adaptive Huffman"}
_BEST_RATIO = 1040  # Neither method can shrink data more than this.
_HAS_HEADER_CHECKSUM = 2  # among the flags in gzip's fourth byte
_ZEROS = re.compile(b"(?s)\0(.)")


class Packed(NamedTuple):
    """Where some bytes lie in a file, and how they are stored."""

    start: int
    size: int
    method: int
    unpacked_size: int

    def check(self) -> None:
        """Refuse what cannot be unpacked, before any memory is set aside for it."""
        if name := _UNSUPPORTED_METHODS.get(self.method):
            raise needs_converting(f"it uses {name} compression", "with gzip or none")
        if self.method not in (RUN_LENGTH, GZIP):
            raise damaged(f"it names an unknown compression method, {self.method}")
        if not 0 < self.unpacked_size <= self.size * _BEST_RATIO:
            raise damaged(f"{self.size:,} bytes claim to unpack to {self.unpacked_size:,}")
        check_limit(self.unpacked_size, MAX_UNPACKED_BYTES, "it unpacks to")

    def unpack(self, read: Reader) -> Iterator[bytes]:
        """Yield the bytes in pieces. They are known to be sound only once the last is taken."""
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
    """A fast path, which gives nothing if in doubt. So every refusal is that of `_gunzip`."""
    # libdeflate skips the header's own checksum, which few writers set.
    if len(packed) > 3 and not packed[3] & _HAS_HEADER_CHECKSUM:
        with suppress(deflate.DeflateError):
            return deflate.gzip_decompress(packed, size)
    return b""


def _gunzip(chunks: Iterator[bytes]) -> Iterator[bytes]:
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
    """A zero is followed by the count of further zeros, which may lie in the next piece."""
    carried = b""
    for chunk in chunks:
        chunk = carried + chunk
        # A count is never followed by a count, and a count of 0 is itself a zero.
        trailing_zeros = len(chunk) - len(chunk.rstrip(b"\0"))
        whole = len(chunk) - trailing_zeros % 2
        yield _ZEROS.sub(lambda run: bytes(run[1][0] + 1), chunk[:whole])
        carried = chunk[whole:]
