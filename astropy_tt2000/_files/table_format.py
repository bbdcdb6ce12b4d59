"""The format ``cdf`` in Astropy's ``read`` and ``write``, and its help.

The readers and the writer are imported at first use, which keeps importing the package quick.
"""

from functools import partial, update_wrapper
from typing import Any

from astropy.io import registry
from astropy.table import QTable, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries

from .container.recognition import MAGIC_NUMBERS, SUFFIXES, path_in


def register_table_format() -> None:
    """Register the readers, the writer and the identifier."""
    for cls in Table, QTable, TimeSeries, BinnedTimeSeries:
        reader = update_wrapper(partial(_read, cls), _read)
        # The priority is for a netCDF-4 file called .cdf, which looks like HDF5 too.
        registry.register_reader("cdf", cls, reader, force=True, priority=1)
    # Subclasses inherit these. An identifier of their own would hide all of Table's.
    registry.register_writer("cdf", Table, _write, force=True)
    registry.register_identifier("cdf", Table, _is_cdf, force=True)


def _read(cls: type, path: Any, *args: Any, **kwargs: Any) -> Table:
    """Read one time axis of CDF files, and the variables that depend on it.

    Parameters
    ----------
    path : path-like, bytes, binary file object, glob pattern, or list of them
        The files, in any order. They may be gzipped. A pattern needs ``format="cdf"``.
    time : str, optional
        The time variable, or a variable that depends on it. The default is the axis of
        ``variables``, or else each file's only one.
    variables : list of str, optional
        The variables to read. The default is all that depend on the axis.
    start, stop : str, datetime, datetime64, Time or raw CDF value, optional
        Read only the rows from ``start`` up to, and not including, ``stop``.
    drop_missing : bool, default False
        Whether to leave out rows without a time, as ``start`` and ``stop`` always do.
    errors : {"raise", "warn"}
        Whether a file that cannot be read is an error, or is skipped with a warning.
    correct_leap_seconds : bool, default False
        Whether to add the leap seconds that a file's writer did not know to TT2000 values.
    master : path-like, bytes or binary file object, optional
        A master CDF. Its attributes replace those of every file, and it supplies the constants
        that a file lacks, such as labels and energies.
    mask_outside_limits : bool or list of str, default False
        Whether to mask the values below ``VALIDMIN`` and above ``VALIDMAX``, in all data columns or
        in those named. Each file's own limits count.
    masked : bool, default True
        If False, columns of floats are never masked, and have NaN where a value is missing.
        Integers, text and times keep their masks.

    Raises
    ------
    ValueError
        If a file is damaged or is no CDF, the time axis is unclear, a variable in ``variables``
        is absent or does not fit the axis, or the files cannot be joined. For a
        ``BinnedTimeSeries``, also if a file states no usable bin widths.
    OSError
        If a file cannot be opened, or no file matches a pattern.

    Warns
    -----
    astropy_tt2000.LeapSecondWarning
        If a file's writer lacked a leap second that its times need, or knew a later one than ours.
    astropy_tt2000.DoubtfulTimeWarning
        If files overlap with different rows, a newer version of a file replaces it, a time series
        has rows without a time, or no row lies between ``start`` and ``stop``.
    astropy.utils.exceptions.AstropyUserWarning
        If a file is skipped, a variable with records is left out, files contradict each other,
        values look like fill that the file does not declare, the master does not fit a file, or a
        master is among the files.

    See Also
    --------
    astropy_tt2000.contents : List a file's variables and their time axes.
    astropy_tt2000.read_time : Read the times alone.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from astropy_tt2000 import to_time
    >>> Table({"Epoch": to_time(["2020-01-01", "2020-01-02"]), "x": [1, 2]}).write("x.cdf")
    >>> Table.read("x.cdf", start="2020-01-02")["x"].tolist()
    [2]
    """
    from .reading.table_readers import read_binned, read_table, read_time_series

    if cls in (Table, QTable):
        return read_table(cls, path, *args, **kwargs)
    try:
        return (read_time_series if cls is TimeSeries else read_binned)(path, *args, **kwargs)
    except TypeError as error:  # A time series takes this to mean "no reader", and hides it.
        raise ValueError(str(error)) from error


def _write(
    table: Table,
    path: Any,
    *,
    overwrite: bool = False,
    time_type: str = "cdf_tt2000",
    compress: bool = False,
) -> None:
    """Write a table as a CDF file, with its first ``Time`` column as the time axis.

    Parameters
    ----------
    table : astropy.table.Table
        The table. The constants in ``meta["cdf_constants"]`` are written too.
    path : path-like
        The file. If writing fails, an old file there stays whole.
    overwrite : bool
        Whether to replace a file that exists.
    time_type : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type in which to store times.
    compress : bool
        Whether to gzip each variable.

    Raises
    ------
    ValueError
        If the table has no time column, or CDF cannot store a name, a column or a time.
    FileExistsError
        If the file exists, and ``overwrite`` is false.
    ImportError
        If cdflib, from the extra ``[cdf]``, is not installed.

    Warns
    -----
    astropy_tt2000.DoubtfulDataWarning
        If an attribute cannot be written as it is, or the file would mislead: by a leap second in
        EPOCH, by limits that most values lie outside, or by the date or the identity it claims.

    See Also
    --------
    astropy_tt2000.upgrade : Copy a whole file, with all its time axes, as TT2000.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from astropy_tt2000 import read_time, to_time
    >>> Table({"Epoch": to_time(["2020-01-01"]), "x": [1]}).write("x.cdf", time_type="cdf_epoch")
    >>> read_time("x.cdf").value.tolist()
    [63745056000000.0]
    """
    from .writing.table_writer import write_table

    write_table(table, path, overwrite, time_type, compress)


def _is_cdf(origin: str, path: Any, file: Any, /, *args: Any, **kwargs: Any) -> bool:
    """Tell Astropy's registry whether a file is a CDF, when the user gives no ``format``.

    - Reading: it starts with CDF's magic number or has a CDF suffix. In a list, one is enough.
    - Writing: its name ends in ``.cdf``.

    ``origin`` is "read" or "write". ``file`` is the open file, if Astropy could open one.
    """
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
    """Tell whether a path has a CDF suffix, or bytes start with CDF's magic number."""
    if (path := path_in(source)) is not None:
        return path.lower().endswith(SUFFIXES)
    return isinstance(source, bytes | bytearray | memoryview) and bytes(source[:4]) in MAGIC_NUMBERS
