"""`read_time`."""

from typing import Any

from astropy.time import Time

from .._time.raw_conversion import check_scale
from .container.cdf_file import CdfFile
from .joining.file_lists import is_many, read_each
from .joining.overlaps import Timeline, check_shapes, end_to_end, rows_to_keep
from .meaning.time_axes import Axes
from .meaning.time_range import range_between
from .meaning.time_variables import Selection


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
) -> Time:
    """Read times from CDF files. Needs the extra ``[cdf]``.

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

    Returns
    -------
    astropy.time.Time
        In the variable's CDF format, which is ``cdf_tt2000`` for text and plain numbers.
        Files are in order of time, and a time that overlapping files share appears once.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from astropy_tt2000 import read_time, to_time
    >>> for day in "2020-01-01", "2020-01-02":
    ...     Table({"Epoch": to_time([f"{day}T06", f"{day}T18"])}).write(f"{day}.cdf")
    >>> read_time("2020-*.cdf", start="2020-01-01T12", stop="2020-01-02T12").isot.tolist()
    ['2020-01-01T18:00:00.000000000', '2020-01-02T06:00:00.000000000']
    """
    span = range_between(start, stop)
    selection = Selection(span, drop_missing, check_scale(scale), correct_leap_seconds)
    keeps_shape = not (is_many(path) or span or drop_missing)

    def read(file: CdfFile) -> tuple[str, Time]:
        axis = Axes(file).choose(variable, "variable")
        time, _ = selection.read(file, axis)
        is_scalar = axis.counts.length is None and not axis.is_folded and len(time) == 1
        return file.name, time[0] if is_scalar and keeps_shape else time

    found = read_each(path, errors, read)
    found = [(name, time) for name, time in found if time.size] or found[:1]
    if len(found) == 1:
        return found[0][1]
    check_shapes("the time", [(name, time.shape[1:]) for name, time in found])
    files = sorted(((Timeline(*item), item[1]) for item in found), key=lambda f: f[0].order())
    time, keep = end_to_end([time for _, time in files]), rows_to_keep([line for line, _ in files])
    return time if keep.all() else time[keep]
