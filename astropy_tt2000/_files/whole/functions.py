"""`contents` and `upgrade`. Their work is imported at first use, which keeps importing quick."""

from contextlib import ExitStack
from typing import Any

from astropy.table import Table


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
    from ..container.cdf_file import open_cdf
    from ..joining.file_lists import master_source
    from ..master_cdf import Master
    from .inventory import as_table, inventory

    with ExitStack() as stack:
        file = stack.enter_context(open_cdf(path))
        if master is not None:
            Master(stack.enter_context(open_cdf(*master_source(master)))).apply_to(file)
        items, _ = inventory(file)
    return as_table(items)


def upgrade(
    old: Any, new: Any, *, overwrite: bool = False, correct_leap_seconds: bool = False
) -> None:
    """Copy a whole CDF file, with its EPOCH and EPOCH16 times turned into TT2000.

    Every variable and attribute is kept, and so are compression and sparse records. What depends
    on a time's type follows it, and bin widths become INT8 nanoseconds. A virtual time and its
    components stay as they are.

    Parameters
    ----------
    old : path-like, bytes or binary file object
        The file, which is never changed. It may be gzipped.
    new : path-like
        Where the copy appears, once it is whole. A name that ends in ``.gz`` is gzipped.
    overwrite : bool
        Whether to replace a file that is there.
    correct_leap_seconds : bool
        Whether to add the leap seconds that the file's writer did not know to its TT2000
        values. Otherwise there is a `LeapSecondWarning` if any value needs them.

    Raises
    ------
    ValueError
        If the old file is damaged, has a time that TT2000 cannot hold, or is the new file too.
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
    from .upgrader import upgrade_file

    upgrade_file(old, new, overwrite, correct_leap_seconds)
