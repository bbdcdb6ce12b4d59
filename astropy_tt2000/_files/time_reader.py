"""`read_time`."""

from typing import Any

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
        Whether to add the leap seconds that the file's writer did not know to TT2000
        values. Otherwise there is a `LeapSecondWarning` if any value needs them.
    start, stop : str, datetime, datetime64, Time or raw CDF value, optional
        Read only the times from ``start`` up to, and not including, ``stop``.
    drop_missing : bool
        Whether to leave out fill and pad, as a range does. Otherwise they are masked.
    errors : {"raise", "warn"}
        Whether a file that cannot be read is an error, or is skipped with a warning.
    master : path-like, bytes or binary file object, optional
        A master CDF, whose attributes replace those of every file.

    Returns
    -------
    astropy.time.Time
        In the variable's CDF format, which is ``cdf_tt2000`` for text and plain numbers.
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
        If files overlap with different times, or a newer version of a file replaces it.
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
    # These wait for the first file, which keeps importing the package quick.
    from .joining.joined_times import read_times_of
    from .meaning.time_range import range_between
    from .meaning.time_variables import Selection

    span = range_between(start, stop)
    selection = Selection(span, drop_missing, check_scale(scale), correct_leap_seconds)
    return read_times_of(path, variable, selection, errors, master)
