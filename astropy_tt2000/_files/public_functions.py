"""`read_time`, `contents` and `upgrade`.

The modules that do the work are imported at first use, which keeps importing the package quick.
"""

from contextlib import ExitStack
from typing import Any

from astropy.table import Table
from astropy.time import Time

from .._time.raw_conversion import check_scale


def read_time(
    path: Any,
    variable: str | None = None,
    *,
    scale: str = "utc",
    correct_leap_seconds: bool = False,
    start: Any = None,
    stop: Any = None,
    drop_missing: bool = False,
    errors: str = "raise",
    master: Any = None,
) -> Time:
    """Read times from CDF files.

    Parameters
    ----------
    path : path-like, bytes, binary file object, glob pattern, or list of them
        The files, in any order. They may be gzipped.
    variable : str, optional
        A time variable, or a data variable whose time is wanted. The default is each
        file's only time axis.
    scale : str
        The scale in which to express the instants.
    correct_leap_seconds : bool
        Whether to correct TT2000 values for leap seconds that the file's writer did not
        know. Otherwise there is a `LeapSecondWarning` if any value needs that.
    start, stop : str, datetime, datetime64, Time or raw CDF value, optional
        Read only the times from ``start`` up to, and not including, ``stop``.
    drop_missing : bool
        Whether to leave out fill and pad values, as ``start`` and ``stop`` always do. Otherwise
        they are masked.
    errors : {"raise", "warn"}
        Whether a file that cannot be read is an error, or is skipped with a warning.
    master : path-like, bytes or binary file object, optional
        A master CDF, whose attributes replace those of every file.

    Returns
    -------
    astropy.time.Time
        In the variable's CDF format. Times stored as text or plain numbers get ``cdf_tt2000``.
        Files are in order of time, and a time that overlapping files share appears once.

    Raises
    ------
    ValueError
        If a file is damaged or is no CDF, lacks the variable, or has several time axes and
        ``variable`` does not choose one.
    OSError
        If a file cannot be opened, or no file matches a pattern.

    Warns
    -----
    LeapSecondWarning
        If a file's writer lacked a leap second that its times need, or knew a later one than ours.
    DoubtfulTimeWarning
        If files overlap with different times, a newer version of a file replaces it, or no time
        lies between ``start`` and ``stop``.
    astropy.utils.exceptions.AstropyUserWarning
        If a file is skipped, the master does not fit a file, or a master is among the files.

    See Also
    --------
    contents : List a file's variables and their time axes.
    astropy.timeseries.TimeSeries.read : Read the data too.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from astropy_tt2000 import read_time, to_time
    >>> for day in "2020-01-01", "2020-01-02":
    ...     Table({"Epoch": to_time([f"{day}T06", f"{day}T18"])}).write(f"{day}.cdf")
    >>> read_time("2020-*.cdf", start="2020-01-01T12", stop="2020-01-02T12").isot.tolist()
    ['2020-01-01T18:00:00.000000000', '2020-01-02T06:00:00.000000000']
    """
    from .istp.time_range import range_between
    from .istp.time_variables import Selection
    from .reading.joined_files import read_times_of

    time_range = range_between(start, stop)
    selection = Selection(time_range, drop_missing, check_scale(scale), correct_leap_seconds)
    return read_times_of(path, variable, selection, errors, master)


def contents(path: Any, *, master: Any = None) -> Table:
    """List the variables of a CDF file, without reading their data.

    Parameters
    ----------
    path : path-like, bytes or binary file object
        One file. It may be gzipped.
    master : path-like, bytes or binary file object, optional
        A master CDF, whose attributes replace the file's. Its constants are listed too.

    Returns
    -------
    astropy.table.Table
        A row for each variable, with its ``name``, its CDF ``type``, its number of ``rows``
        (masked for a constant), the ``shape`` of one row, the name of its time ``axis``, and the
        texts ``units``, ``var_type`` and ``description``. What the file does not say is ``''``.

    Raises
    ------
    ValueError
        If the file is damaged or is no CDF.
    OSError
        If it cannot be opened.

    Warns
    -----
    astropy.utils.exceptions.AstropyUserWarning
        If damage hides which time axis each variable has, or the master does not fit the file.

    See Also
    --------
    read_time : Read the times of one axis.
    astropy.timeseries.TimeSeries.read : Read one axis with its variables.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from astropy_tt2000 import contents, to_time
    >>> Table({"Epoch": to_time(["2020-01-01"]), "b": [[1.0, 2.0, 3.0]]}).write("b.cdf")
    >>> print(contents("b.cdf")["name", "type", "rows", "shape", "axis"])
     name       type      rows shape  axis
    ----- --------------- ---- ----- -----
    Epoch CDF_TIME_TT2000    1    () Epoch
        b       CDF_REAL8    1  (3,) Epoch
    """
    from .container.cdf_file import open_cdf
    from .contents import as_table, inventory
    from .istp.master_cdf import Master
    from .reading.file_lists import master_source

    with ExitStack() as stack:
        file = stack.enter_context(open_cdf(path))
        if master is not None:
            opened = Master(stack.enter_context(open_cdf(*master_source(master))))
            opened.apply_to(file)
            opened.warn_of_mismatches({variable.name for variable in file.variables})
        items, _ = inventory(file)
    return as_table(items)


def upgrade(
    old: Any, new: Any, *, overwrite: bool = False, correct_leap_seconds: bool = False
) -> None:
    """Copy a whole CDF file, with its EPOCH and EPOCH16 times turned into TT2000.

    Every variable and attribute is kept, and so are compression and sparse records. Attributes
    that depend on a time's type, such as ``FILLVAL`` and ``VALIDMIN``, are converted with it, and
    bin widths become INT8 nanoseconds. A virtual time and its components stay as they are.

    Parameters
    ----------
    old : path-like, bytes or binary file object
        The file, which is never changed. It may be gzipped.
    new : path-like
        The copy, which appears only once it is complete. A name that ends in ``.gz`` is gzipped.
    overwrite : bool
        Whether to replace a file that is there.
    correct_leap_seconds : bool
        Whether to add the leap seconds that the file's writer did not know to its TT2000
        values. Otherwise there is a `LeapSecondWarning` if any value needs them.

    Raises
    ------
    ValueError
        If the old file is damaged, has a time that TT2000 cannot hold, or is the same file as
        ``new``.
    FileExistsError
        If the new file exists, and ``overwrite`` is false.

    Warns
    -----
    PrecisionWarning
        If EPOCH16 values lose their picoseconds.
    LeapSecondWarning
        If the file's writer lacked a leap second that its times need, or knew one that we lack.
    astropy.utils.exceptions.AstropyUserWarning
        If a virtual time or a bin width stays as it is, or a limit is moved to the end of TT2000.

    See Also
    --------
    contents : List a file's variables and their types.
    to_tt2000 : Convert times that are not in a file.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from astropy_tt2000 import read_time, to_time, upgrade
    >>> Table({"Epoch": to_time(["2020-01-01"])}).write("old.cdf", time_type="cdf_epoch")
    >>> upgrade("old.cdf", "new.cdf")
    >>> read_time("old.cdf").format, read_time("new.cdf").format
    ('cdf_epoch', 'cdf_tt2000')
    """
    from .upgrade.upgrader import upgrade_file

    upgrade_file(old, new, overwrite, correct_leap_seconds)
