"""Warnings, and the wording that messages share."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from types import FrameType

from astropy.utils.exceptions import AstropyUserWarning

_NOT_THE_USER = ("astropy.", "astropy_tt2000.", "contextlib", "functools")


class LeapSecondWarning(AstropyUserWarning):
    """Two accounts of the leap seconds disagree about the times at hand.

    A `~astropy.time.Time` follows Astropy's table, raw values follow the CDF table, and a file
    follows the table that its writer had. The message says how many times differ, and why.

    Examples
    --------
    >>> import warnings
    >>> from astropy_tt2000 import LeapSecondWarning, parse, to_time
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", LeapSecondWarning)
    ...     to_time(parse("1965-06-01"))
    Traceback (most recent call last):
    astropy_tt2000.LeapSecondWarning: Astropy and the CDF leap-second table give different UTC ...
    """


class PrecisionWarning(AstropyUserWarning):
    """Values are held in floats that are too short for all their digits.

    The digits were lost before this package saw them, or will be in a result that has to be
    float. Keep TT2000 values as int64, or as pandas' ``Int64`` if some are missing.

    Examples
    --------
    >>> import warnings
    >>> from astropy.time import Time
    >>> from astropy_tt2000 import PrecisionWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", PrecisionWarning)
    ...     Time(6.3e17, format="cdf_tt2000")
    Traceback (most recent call last):
    astropy_tt2000.PrecisionWarning: TT2000 values above 2**53 were given as floats, ...
    """


class DoubtfulTimeWarning(AstropyUserWarning):
    """Times are probably not what the caller takes them for.

    A routine gives it once if plain numbers look like those of another clock: floats that as
    EPOCH all lie before the year 100, or integers that all lie from 10**8 to 10**14. `compute`
    gives it for a list of fields in place of the year, and a reader for a time series that has
    rows without a time. The result is unchanged, and the message says what to call instead.

    Examples
    --------
    >>> import warnings
    >>> from astropy_tt2000 import DoubtfulTimeWarning, encode
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", DoubtfulTimeWarning)
    ...     encode(1577836800.0)
    Traceback (most recent call last):
    astropy_tt2000.DoubtfulTimeWarning: floats were taken as CDF_EPOCH, ...
    """


class DoubtfulDataWarning(AstropyUserWarning):
    """Attributes, a rule for means or a fill value may not mean what they were taken to mean.

    The message says what was assumed, and how to confirm or correct that. A pipeline can make all
    these doubts errors, or hide them, with one filter.

    Examples
    --------
    >>> import warnings
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import DoubtfulDataWarning, resample, to_time
    >>> series = TimeSeries(time=to_time(["2020-01-01T00", "2020-01-01T03"]), data={"Kp": [7, 40]})
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", DoubtfulDataWarning)
    ...     resample(series, "1 d", method="mean")
    Traceback (most recent call last):
    astropy_tt2000.DoubtfulDataWarning: series['Kp'] holds integers with no known unit, ...
    """


def warn_of_data(message: str) -> None:
    """Give a `DoubtfulDataWarning`, which is for doubts about attributes, rules and fill."""
    warn(message, DoubtfulDataWarning)


def warn(message: str, category: type[Warning] = AstropyUserWarning) -> None:
    """Warn at the user's line, however deep in this package or Astropy we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class naming:
    """Put a place, such as a file and a variable, before the errors of a ``with`` block.

    An error of the given kinds becomes ``ValueError("place: its message")``. Others pass.
    """

    def __init__(self, place: str, kind: type[Exception], *more_kinds: type[Exception]) -> None:
        self._place, self._kinds = place, (kind, *more_kinds)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, self._kinds):
            raise ValueError(f"{self._place}: {printable(error)}") from error.__cause__


def printable(text: object) -> str:
    """Escape control characters, so that text from a file cannot drive a terminal."""
    if (text := str(text)).isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quote(value: object) -> str:
    """Show a value in a message: text in quotes, and never at great length."""
    if isinstance(value, str):
        shown = repr(str(value))
    elif isinstance(value, bytes):
        shown = repr(bytes(value))
    elif isinstance(value, int) and value.bit_length() > 256:
        shown = f"an integer of {value.bit_length()} bits"
    else:
        shown = printable(value)
    return shown if len(shown) <= 80 else shown[:77] + "..."


def did_you_mean(name: object, known: Iterable[str]) -> str:
    """Suggest up to three known names in place of an unknown one, ignoring letter case.

    The result is a sentence such as "Did you mean 'B' or 'Bt'?". It has the names that are spelled
    nearly alike, or else those that contain the unknown one. If there are none, it is ''.
    """
    by_lower = {other.lower(): other for other in known}
    wanted = str(name).lower()
    near = get_close_matches(wanted, by_lower) or [other for other in by_lower if wanted in other]
    listed = " or ".join(quote(by_lower[other]) for other in near[:3])
    return f"Did you mean {listed}?" if near else ""


def duration(ns: int) -> str:
    """Write nanoseconds in the unit that suits them."""
    for unit, size in (("s", 10**9), ("ms", 10**6), ("microseconds", 10**3)):
        if abs(ns) >= size:
            return f"{ns / size:.4g} {unit}"
    return f"{ns} ns"


def plural(count: int, noun: str) -> str:
    """Return '1 file' or '2 files'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
