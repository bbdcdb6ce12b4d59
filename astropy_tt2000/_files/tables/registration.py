"""The format ``cdf`` in Astropy's ``read`` and ``write``."""

from typing import Any

from astropy.io import registry
from astropy.table import Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries

from ..container.file_sources import SUFFIXES, path_in
from ..container.internal_records import MAGIC_NUMBERS
from .readers import read_binned, read_table, read_time_series
from .writer import write_table


def register_table_format() -> None:
    """Register the readers, the writer and the identifier."""
    readers = {Table: read_table, TimeSeries: read_time_series, BinnedTimeSeries: read_binned}
    for cls, reader in readers.items():  # A netCDF-4 file called .cdf looks like HDF5 too.
        registry.register_reader("cdf", cls, reader, force=True, priority=1)
    # Subclasses inherit these. An identifier of their own would hide all of Table's.
    registry.register_writer("cdf", Table, write_table, force=True)
    registry.register_identifier("cdf", Table, _is_cdf, force=True)


def _is_cdf(origin: str, path: Any, file: Any, /, *args: Any, **kwargs: Any) -> bool:
    if origin == "read" and file is not None:
        position = file.tell()
        head = file.read(4)
        file.seek(position)
        if head in MAGIC_NUMBERS:
            return True
    source = path or (args[0] if args else None)  # Astropy gives no path for a folder.
    if origin == "write":
        return (path_in(source) or "").lower().endswith(".cdf")
    return any(map(_looks_like_cdf, source if isinstance(source, list | tuple) else [source]))


def _looks_like_cdf(source: Any) -> bool:
    if (path := path_in(source)) is not None:
        return path.lower().endswith(SUFFIXES)
    return isinstance(source, bytes | bytearray | memoryview) and bytes(source[:4]) in MAGIC_NUMBERS
