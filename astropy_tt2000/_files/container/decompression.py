"""Compressed parts of a file, unpacked a piece at a time."""

import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from .refusals import MAX_UNPACKED_BYTES, check_limit, damaged, needs_converting

PLAIN, RUN_LENGTH, GZIP = 0, 1, 5
PIECE_BYTES = 2**20

_UNREAD_METHODS = {2: "Huffman", 3: "adaptive Huffman"}
_BEST_RATIO = 1040  # Neither method can shrink data more than this.
_ZEROS = re.compile(b"(?s)\0(.)")


class Packed(NamedTuple):
    """Where some bytes lie in a file, and how they are stored."""

    start: int
    size: int
    method: int
    unpacked_size: int

    def check(self) -> None:
        """Refuse what cannot be unpacked, before any memory is set aside for it."""
        if name := _UNREAD_METHODS.get(self.method):
            raise needs_converting(f"it uses {name} compression", "with gzip or none")
        if self.method not in (RUN_LENGTH, GZIP):
            raise damaged(f"it names an unknown compression method, {self.method}")
        if not 0 < self.unpacked_size <= self.size * _BEST_RATIO:
            raise damaged(f"{self.size:,} bytes claim to unpack to {self.unpacked_size:,}")
        check_limit(self.unpacked_size, MAX_UNPACKED_BYTES, "it unpacks to")

    def unpack(self, file: BinaryIO) -> Iterator[bytes]:
        """Yield the bytes in pieces. They are known to be sound only once the last is taken."""
        file.seek(self.start)
        step, total = PIECE_BYTES // 16, 0
        packed = (file.read(min(left, step)) for left in range(self.size, 0, -step))
        for piece in _gunzip(packed) if self.method == GZIP else _restore_zeros(packed):
            if (total := total + len(piece)) > self.unpacked_size:
                break
            yield piece
        if total != self.unpacked_size:
            raise damaged(f"the data at byte {self.start:,} do not unpack to their stated length")


def _gunzip(pieces: Iterator[bytes]) -> Iterator[bytes]:
    unpacker = zlib.decompressobj(31)
    try:
        for piece in pieces:
            while not unpacker.eof and (data := unpacker.decompress(piece, PIECE_BYTES)):
                yield data
                piece = unpacker.unconsumed_tail
    except zlib.error as error:
        raise damaged(f"its compressed data do not unpack ({error})") from None
    if not unpacker.eof:
        raise damaged("its compressed data end early")


def _restore_zeros(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """A zero is followed by the count of further zeros, which may lie in the next piece."""
    carried = b""
    for piece in pieces:
        piece = carried + piece
        # A count is never followed by a count, and a count of 0 is itself a zero.
        whole = len(piece) - (len(piece) - len(piece.rstrip(b"\0"))) % 2
        yield _ZEROS.sub(lambda run: bytes(run[1][0] + 1), piece[:whole])
        carried = piece[whole:]
