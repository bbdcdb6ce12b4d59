"""Opening a path, bytes or a stream as a seekable file on disk, with any outer gzip removed."""

import errno
import glob
import gzip
import io
import os
import re
import stat
import tempfile
import zlib
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..._core.arrays.messages import naming, printable
from ..._core.home_folder import expand_home
from .decompression import PIECE_BYTES
from .recognition import path_in
from .refusals import MAX_UNPACKED_BYTES, BadFile, check_limit

_URL = re.compile(r"[A-Za-z][\w+.:-]+://")
_GZIP_MAGIC = b"\x1f\x8b"


def is_url(path: str) -> bool:
    """Tell whether a path is really an address on a network."""
    return bool(_URL.match(path))


def is_pattern(source: Any) -> bool:
    """Tell whether ``source`` is a glob pattern: it has a wildcard, and is no URL or real path."""
    path = path_in(source)
    if path is None or is_url(path) or not set(path) & set("*?["):
        return False
    return not os.path.lexists(expand_home(path))  # A file may have [1] in its name.


def paths_like(pattern: str) -> list[str]:
    """Return the sorted files and folders that a glob pattern matches."""
    return sorted(glob.glob(expand_home(pattern), recursive=True))


def name_of(source: Any) -> str:
    """Return what messages call a source: its path or name, or else the kind of source."""
    if (path := path_in(source)) is not None:
        return printable(path)
    name = getattr(source, "name", None) or getattr(source, "path", None)  # fsspec has the latter.
    if isinstance(name, str | bytes | os.PathLike):
        return printable(os.fsdecode(name))
    return "the file object" if hasattr(source, "read") else "the bytes"


def open_source(source: Any, name: str, stack: ExitStack) -> BinaryIO:
    """Return a source as a binary file on disk. ``stack`` closes it, and deletes any copy.

    - A path, or a file object that is open on a named file, is opened anew.
    - Bytes, other streams and a file that cannot be opened twice are copied to a temporary file.
    - A gzipped file (``.cdf.gz``) is decompressed to a temporary file.

    ``name`` is what errors call the source.
    """
    if isinstance(source, bytes | bytearray | memoryview) and path_in(source) is None:
        source = io.BytesIO(source)
    if (path := path_in(source) or _path_of_open_file(source)) is not None:
        file = stack.enter_context(_open_regular(path))
    elif isinstance(source, io.TextIOBase):
        raise ValueError(f"{name} is open as text: open it with the mode 'rb'")
    elif hasattr(source, "read"):
        file = _copy_to_scratch_file(source, name, stack)
    else:
        raise TypeError(
            f"a CDF file is a path, bytes or a binary file object, not {type(source).__name__}"
        )
    file.seek(0)
    if file.read(2) == _GZIP_MAGIC:
        file.seek(0)
        # Without a mode, GzipFile takes the file's, and a temporary file is open for writing.
        unpacked = stack.enter_context(gzip.GzipFile(fileobj=file, mode="rb"))
        return _copy_to_scratch_file(unpacked, name, stack)
    return file


def scratch_file(stack: ExitStack) -> BinaryIO:
    """Return a new temporary file, which is deleted when ``stack`` closes."""
    return stack.enter_context(tempfile.TemporaryFile())


def _path_of_open_file(stream: Any) -> str | None:
    """Return the path of the file on disk that a stream is open on, or None if there is none.

    ``stream.name`` alone is not enough: a zip member has a name too, and a file may have been
    replaced since it was opened. A path that cannot be opened a second time counts as none.
    That is so for an open temporary file on Windows.
    """
    raw = getattr(stream, "raw", stream)
    if not isinstance(raw, io.FileIO):
        return None
    stream.flush()
    named = isinstance(raw.name, str | os.PathLike) and os.path.isfile(raw.name)
    if named and os.path.samestat(os.fstat(raw.fileno()), os.stat(raw.name)):
        with suppress(PermissionError), open(raw.name, "rb"):
            return os.path.abspath(raw.name)
    return None


def _copy_to_scratch_file(stream: Any, name: str, stack: ExitStack) -> BinaryIO:
    """Copy a stream to a temporary file, from its start if it can seek, and return that file."""
    file = scratch_file(stack)
    with suppress(AttributeError, OSError, ValueError):  # Not every stream can seek.
        stream.seek(0)
    with naming(name, BadFile):
        while chunk := _read_chunk(stream):
            check_limit(file.tell() + len(chunk), MAX_UNPACKED_BYTES, "it unpacks to")
            file.write(chunk)
    file.flush()
    return file


def _read_chunk(stream: Any) -> bytes:
    """Return the next bytes of a stream, such as a member of an archive or a remote file.

    If its ``read`` method fails:

    - An error from gzip becomes a `BadFile` that calls the file damaged.
    - `MemoryError`, warnings and errors of the operating system pass through.
    - Any other error becomes a `BadFile` that only quotes it, since the file may be sound.
    """
    try:
        chunk = stream.read(PIECE_BYTES)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise BadFile(f"the compressed file is cut off or damaged ({error})") from None
    except Exception as error:
        if isinstance(error, MemoryError | Warning) or getattr(error, "errno", None):
            raise
        cause = printable(f"{type(error).__name__}: {error}")
        raise BadFile(f"its read method failed with {cause}") from error
    if isinstance(chunk, str):
        raise BadFile("its read method returns text, not bytes: open it with the mode 'rb'")
    return chunk


def _open_regular(text: str) -> BinaryIO:
    """Open a path for reading. A URL, a folder, a pipe or a device is an error."""
    if is_url(text):
        raise ValueError(
            f"{printable(text)} is a URL, and this package does not use the network. "
            "Pass an open file: with fsspec.open(url) as file: read_time(file)"
        )
    path = Path(expand_home(text))
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        cause = "This is a folder, not a CDF file (try a pattern such as 'folder/*.cdf')"
        raise IsADirectoryError(errno.EISDIR, cause, str(path))
    if not stat.S_ISREG(mode):  # Opening a pipe would wait for ever.
        raise OSError(errno.EINVAL, "This is not a regular file", str(path))
    return open(path, "rb")
