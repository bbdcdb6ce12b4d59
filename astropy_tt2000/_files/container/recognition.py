"""Telling a CDF file by its name or its first bytes."""

import os
from typing import Any

MAGIC_NUMBERS = tuple(map(bytes.fromhex, ("cdf30001", "cdf26002", "0000ffff")))
SUFFIXES = (".cdf", ".cdf.gz")


def path_in(source: Any) -> str | None:
    """Return a source as a path, or None if it is a stream or a file's content.

    ``bytes`` count as a path if they have no NUL, and name an existing file or end in ``.cdf``.
    """
    if isinstance(source, bytes):  # Content has a NUL in its first bytes, and a path has none.
        named = os.path.exists(source) or source.lower().endswith(b".cdf")
        return os.fsdecode(source) if named and b"\0" not in source else None
    is_path = isinstance(source, str | os.PathLike) and not hasattr(source, "read")
    return os.fsdecode(source) if is_path else None
