"""The rows of a leap-second table: their rules and their text format."""

import datetime
import os
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..arrays.messages import printable, quote
from ..text.file_encodings import decoder_for
from ..times.gregorian import MJD_DAY, day_of

MAX_BYTES = 1_000_000
WHOLE_SECONDS_FROM = datetime.date(1972, 1, 1)

_COLUMNS = ("year", "month", "day", "offset", "drift origin", "drift")
_WHOLE = re.compile(r"[0-9]{1,4}(\.0*)?")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")


class Row(NamedTuple):
    """From ``date`` on, TAI-UTC is ``offset_s + (mjd - origin_mjd) * drift_s_per_day``."""

    date: datetime.date
    offset_s: float
    origin_mjd: float
    drift_s_per_day: float

    def tai_minus_utc_s(self, day: Any) -> Any:
        """Return TAI-UTC at the noon of a day. The order of operations is the CDF library's."""
        return self.offset_s + (day - MJD_DAY + 0.5 - self.origin_mjd) * self.drift_s_per_day


def make_row(numbers: Iterable[float], previous: Row | None) -> Row:
    """Make a row from its six numbers, and check that it can follow the one before."""
    year, month, day, offset_s, origin_mjd, drift = numbers
    try:
        date = datetime.date(int(year), int(month), int(day))
    except ValueError as error:
        raise ValueError(f"{year:g}-{month:g}-{day:g} is not a date ({error})") from None
    row = Row(date, float(offset_s), float(origin_mjd), float(drift))
    now_s = row.tai_minus_utc_s(day_of(date))

    if not 1708 <= date.year <= 2291:
        raise ValueError(f"the year {date.year} is outside 1708 to 2291, the years of TT2000")
    if date >= WHOLE_SECONDS_FROM and (drift or not row.offset_s.is_integer()):
        raise ValueError("from 1972 the offset is a whole number of seconds, and the drift is 0")
    if not 0 <= drift <= 0.01:
        raise ValueError(f"the drift is {drift:g} s a day, and must be 0 to 0.01")
    if now_s < 0 or (previous is None and not now_s < 40):
        raise ValueError(f"TAI-UTC cannot be {now_s:g} s here")
    if previous:
        if date <= previous.date:
            raise ValueError(f"{date} does not come after {previous.date}, the row before")
        step_s = now_s - previous.tai_minus_utc_s(day_of(date))
        if not abs(step_s) <= 1:
            raise ValueError(
                f"TAI-UTC jumps by {step_s:+g} s, and a leap second is 1 s: "
                "is the offset mistyped, or a row missing?"
            )
    return row


def numbers_of(row: Row) -> tuple[float, ...]:
    """Return the six numbers of a row."""
    return (row.date.year, row.date.month, row.date.day, *row[1:])


def read_rows(path: str | os.PathLike[str]) -> list[Row]:
    """Read a ``CDFLeapSeconds.txt``."""
    name = printable(os.fspath(path))
    with open(path, "rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise ValueError(f"{name}: over 1 MB, too large to be a leap-second table")

    rows: list[Row] = []
    for number, line in enumerate(decoder_for(content).decode(content, True).split("\n"), 1):
        # A byte-order mark lands in mid-file when files are joined; Ctrl-Z ends a DOS file.
        fields = re.split("[;#]", line)[0].strip("\ufeff\x1a").split()
        if fields:
            try:
                rows.append(make_row(_numbers(fields), rows[-1] if rows else None))
            except ValueError as error:
                raise ValueError(f"{name}, line {number}: {error}") from None
    if not rows:
        raise ValueError(f"{name}: no rows, so it is not a leap-second table")
    return rows


def format_rows(rows: Iterable[Row]) -> str:
    """Return the text of a ``CDFLeapSeconds.txt``."""
    lines = [
        "; From each date on, TAI-UTC in seconds is: offset + (MJD - origin) * drift.",
        "; year month day      offset    origin       drift",
        *("{:6} {:5} {:3} {!r:>11} {!r:>9} {!r:>11}".format(*numbers_of(row)) for row in rows),
    ]
    return "\n".join(lines) + "\n"


def _numbers(fields: list[str]) -> list[float]:
    if len(fields) != len(_COLUMNS):
        raise ValueError(
            f"expected 6 numbers with blanks between them ({', '.join(_COLUMNS)}), "
            f"found {len(fields)} in {quote(' '.join(fields))}"
        )
    for index, field in enumerate(fields):
        if not (_WHOLE if index < 3 else _NUMBER).fullmatch(field):
            raise ValueError(f"cannot read the {_COLUMNS[index]} from {quote(field)}")
    return [float(field) for field in fields]
