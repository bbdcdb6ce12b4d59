"""Decoding of text files as people save them."""

import codecs
import io

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def decoder_for(head: bytes, *, translate: bool = True) -> io.IncrementalNewlineDecoder:
    """Return a decoder for a file that starts with these bytes. A byte-order mark is kept.

    Numbers and dates are ASCII, so an unknown code page needs no guess: its other bytes become
    surrogates, which encode back to the same bytes. ``translate`` makes every line end LF.
    """
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head[:2].count(0) == 1:  # UTF-16 that lacks its mark
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate)
