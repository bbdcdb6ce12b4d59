"""Lists of values as people save them, read in bounded memory."""

import io
import re
from collections.abc import Iterator

from .._core.text.file_encodings import decoder_for

_CHUNK_BYTES = 2**19
# Spreadsheets add quotes, and separators for the empty cells beside a value.
_PADDING = " \t\"',;\ufeff\xa0\u202f\u201c\u201d\x1a"
_NUMBERS_IN_NAMES = re.compile(
    r"(?i)(tt|j)[ _-]?2000|epoch[ _]?16|iso[ _-]?8601|int64|(?<=[a-z_])\d\b"
)
# A spreadsheet's #N/A or #VALUE! stands for a value, and is no comment.
_COMMENT = re.compile(r"(^|\s)#(?!N/A$|[A-Z/0]+[!?]$).*")
_ABSENT = re.compile(r"(?i)#.*|nan|nat|n/?a|null|none|inf(inity)?")


def batches(stream: io.BufferedIOBase, name: str) -> Iterator[tuple[int, list[str]]]:
    """Yield lines as they arrive, with the number of the first. Comments are made blank."""
    chunk = b""
    while len(chunk) < 4 and not chunk.endswith(b"\n") and (more := stream.read1(_CHUNK_BYTES)):
        chunk += more
    decoder, rest, number = decoder_for(chunk), "", 1
    while True:
        text = rest + decoder.decode(chunk, final=not chunk)
        lines = text.split("\n")
        rest = lines.pop() if chunk else ""
        lines = [clean(line) for line in lines]
        if "#" in text:
            lines = [clean(_COMMENT.sub("", line)) for line in lines]
        yield number, lines
        number += len(lines)
        if len(rest) > _CHUNK_BYTES:
            raise ValueError(f"{name}, line {number}: far too long to be a time")
        if not chunk:
            return
        chunk = stream.read1(_CHUNK_BYTES)


def clean(value: str) -> str:
    """Strip what surrounds a value."""
    return value.strip(_PADDING)


def is_header(line: str) -> bool:
    """Tell a column's name from a mistyped or absent value, which must not pass unnoticed."""
    words = _NUMBERS_IN_NAMES.sub("name", line)
    return bool(
        re.search(r"[^\W\d]", words) and not re.search(r"\d", words) and not _ABSENT.fullmatch(line)
    )
