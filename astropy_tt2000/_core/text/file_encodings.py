"""Decoding of text files as people save them."""

import codecs
import io

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decoder_for(head: bytes) -> io.IncrementalNewlineDecoder:
    """Return a decoder for a file that starts with these bytes. Every line end becomes LF.

    Our files hold ASCII outside their comments, so an unknown code page needs no guess:
    its letters become U+FFFD, which no number or date contains.
    """
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and head[:2].count(0) == 1:  # UTF-16 that lacks its mark
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    return io.IncrementalNewlineDecoder(decoder, translate=True)
