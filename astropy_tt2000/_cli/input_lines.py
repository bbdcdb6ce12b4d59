"""The lines of a file or a pipe, as they arrive and in bounded memory."""

import io
from collections.abc import Iterator

from .._core.text.file_encodings import decoder_for
from .complaints import BadLine

_CHUNK_BYTES = 2**19


def arriving_lines(stream: io.BufferedIOBase) -> Iterator[list[str]]:
    """Yield as many whole lines as have arrived, each with its own line end."""
    chunk = b""
    while len(chunk) < 4 and not chunk.endswith(b"\n") and (more := stream.read1(_CHUNK_BYTES)):
        chunk += more
    decoder, rest, count = decoder_for(chunk, translate=False), "", 0
    while True:
        text = rest + decoder.decode(chunk, final=not chunk)
        lines = io.StringIO(text, newline="").readlines()
        rest = lines.pop() if chunk and lines and lines[-1][-1] not in "\r\n" else ""
        if lines:
            yield lines
        count += len(lines)
        if len(rest) > _CHUNK_BYTES:
            raise BadLine(count + 1, "far too long to be a time or a row")
        if not chunk:
            return
        chunk = stream.read1(_CHUNK_BYTES)
