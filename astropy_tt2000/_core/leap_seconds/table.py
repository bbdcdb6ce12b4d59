"""The leap-second table, and which one is in force."""

import datetime
import os
import threading
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, Self

import astropy
import erfa
import numpy as np
from astropy.table import Table
from astropy.time import Time
from astropy.utils import minversion
from astropy.utils.state import ScienceState

from ..arrays.messages import printable, quote
from ..home_folder import expand_home
from ..times.gregorian import MJD_DAY, MONTH_NAMES, day_of
from .table_rows import Row, format_rows, make_row, numbers_of, read_rows
from .tai_minus_utc import Offsets, offsets_for

ENVIRONMENT_VARIABLE = "CDF_LEAPSECONDSTABLE"

_REFRESHING = threading.Lock()  # Overlapping threads would restore the wrong settings.


@dataclass(frozen=True, init=False, repr=False)
class LeapSecondTable:
    """TAI-UTC through time, as in the CDF library's ``CDFLeapSeconds.txt``.

    Get one from `builtin`, `read` or `from_erfa`. A table is immutable, and two are
    equal if their rows are.

    Parameters
    ----------
    rows : iterable of six numbers each
        Year, month, day, offset (s), drift origin (MJD) and drift (s a day), in order of date.
    source : str
        Where the rows came from, for messages.

    Raises
    ------
    ValueError
        If there are no rows, or a row is unsound: its date is out of order, say, or it steps by
        more than 1 s.

    See Also
    --------
    leap_second_table : Put a table in force.
    cross_check : Compare a table with Astropy's.

    Examples
    --------
    >>> from astropy_tt2000 import LeapSecondTable
    >>> LeapSecondTable.builtin().until("2010-01-01").last_updated
    datetime.date(2009, 1, 1)
    """

    _rows: tuple[Row, ...]
    source: str = field(compare=False)
    """Where the table came from."""

    def __init__(self, rows: Iterable[Iterable[float]], source: str) -> None:
        checked: list[Row] = []
        for numbers in rows:
            checked.append(make_row(numbers, checked[-1] if checked else None))
        if not checked:
            raise ValueError(f"the leap-second table ({printable(source)}) has no rows")
        object.__setattr__(self, "_rows", tuple(checked))
        object.__setattr__(self, "source", source)

    @classmethod
    @cache
    def builtin(cls) -> Self:
        """Return the table that ships with this package.

        Returns
        -------
        LeapSecondTable

        See Also
        --------
        leap_second_table.get : Get the table in force, which may be another.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.builtin()
        <LeapSecondTable: built-in, 42 rows, last 2017-01-01>
        """
        rows = read_rows(Path(__file__).with_name("CDFLeapSeconds.txt"))
        return cls(map(numbers_of, rows), "built-in")

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file in the format of ``CDFLeapSeconds.txt``.

        Parameters
        ----------
        path : path-like
            Text with a row of year, month, day, offset, drift origin and drift for each step.
            ``;`` starts a comment.

        Returns
        -------
        LeapSecondTable

        Raises
        ------
        OSError
            If the file cannot be read.
        ValueError
            If the file has a bad row or no rows, or is over 1 MB. A bad row is named by its
            line number.

        See Also
        --------
        write : Write such a file.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.builtin().write("leaps.txt")
        >>> LeapSecondTable.read("leaps.txt")
        <LeapSecondTable: leaps.txt, 42 rows, last 2017-01-01>
        """
        return cls(map(numbers_of, read_rows(expand_home(path))), os.fspath(path))

    @classmethod
    def from_erfa(cls) -> Self:
        """Return the table that Astropy is using now.

        Returns
        -------
        LeapSecondTable

        Raises
        ------
        ValueError
            If other code has given ERFA an unsound table, such as one without the rows before
            1972.

        See Also
        --------
        cross_check : Compare this table with the one in force.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.from_erfa() == LeapSecondTable.builtin()
        True
        """
        _let_astropy_refresh_erfa()
        return cls._from_erfa(erfa.leap_seconds.get().tobytes())

    @classmethod
    @lru_cache(maxsize=4)
    def _from_erfa(cls, _key: bytes) -> Self:
        rows = []
        for year, month, offset_s in erfa.leap_seconds.get().tolist():
            # ERFA lists no drifts, but they show in its TAI-UTC across one day.
            start_s, end_s = erfa.ufunc.dat(year, month, 1, np.array([0.0, 1.0]))[0].tolist()
            drift = round(end_s - start_s, 9)
            mjd = day_of(datetime.date(year, month, 1)) - MJD_DAY
            origin = round(mjd - (start_s - offset_s) / drift) if drift else 0
            rows.append((year, month, 1, offset_s, origin, drift))
        try:
            return cls(rows, "ERFA")
        except ValueError as error:
            raise ValueError(
                f"ERFA's leap-second table is unsound ({error}). It needs its rows from 1960 on: "
                "restore it with erfa.leap_seconds.set(), and add rows with .update()"
            ) from None

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table in the format of ``CDFLeapSeconds.txt``, replacing any old file.

        Parameters
        ----------
        path : path-like
            The file, which NASA's library reads if ``CDF_LEAPSECONDSTABLE`` names it.

        Raises
        ------
        OSError
            If the file cannot be written.

        See Also
        --------
        read : Read such a file.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.builtin().until("2009-01-01").write("leaps.txt")
        >>> LeapSecondTable.read("leaps.txt").last_updated
        datetime.date(2009, 1, 1)
        """
        try:
            Path(expand_home(path)).write_text(format_rows(self._rows), encoding="ascii")
        except PermissionError as error:
            raise PermissionError(
                error.errno,
                "Cannot write this file, since another program has it open or it is protected. "
                "Close it there, or write to another name",
                error.filename,
            ) from None

    def until(self, date: str | datetime.date | np.datetime64 | Time) -> Self:
        """Return the table of a mission that stopped adding leap seconds after a date.

        Parameters
        ----------
        date : str, datetime.date, numpy.datetime64 or Time
            The last UTC date whose row is kept. Text is YYYY-MM-DD.

        Returns
        -------
        LeapSecondTable

        Raises
        ------
        ValueError
            If ``date`` is not a date, or comes before the table's first row.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.builtin().until("2010-01-01")
        <LeapSecondTable: built-in, until 2010-01-01, 39 rows, last 2009-01-01>
        """
        last = _as_date(date)
        rows = [numbers_of(row) for row in self._rows if row.date <= last]
        return type(self)(rows, f"{self.source}, until {last}")

    @property
    def last_updated(self) -> datetime.date:
        """The date of the last row.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.builtin().last_updated
        datetime.date(2017, 1, 1)
        """
        return self._rows[-1].date

    def to_table(self) -> Table:
        """Return the rows as an Astropy table.

        Returns
        -------
        astropy.table.Table
            The columns ``year``, ``month``, ``day``, ``offset``, ``drift_origin`` and ``drift``.
            From a row's date on, TAI-UTC is ``offset + (MJD - drift_origin) * drift`` seconds.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> float(LeapSecondTable.builtin().to_table()["offset"][-1])
        37.0
        """
        return Table(
            rows=[numbers_of(row) for row in self._rows],
            names=("year", "month", "day", "offset", "drift_origin", "drift"),
            units={"offset": "s", "drift_origin": "d", "drift": "s / d"},
            meta={"source": self.source},
        )

    def leap_seconds_included(self) -> str:
        """Return the ``LEAP_SECONDS_INCLUDED`` attribute of a clock that follows this table.

        Returns
        -------
        str
            The date and size of each step from 1961.

        See Also
        --------
        TimeAttributes : Convert the numbers of a clock that has this attribute.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable
        >>> LeapSecondTable.builtin().until("1961-12-31").leap_seconds_included()
        '[1961JAN01+1.42282s,1961AUG01-0.05s]'
        """
        steps, total_s = [], 0.0
        for date, offset_s, *_ in self._rows:
            if date.year > 1960:  # The standard list starts with the whole offset of 1961.
                size = f"{offset_s - total_s:+.5f}".rstrip("0").rstrip(".")
                month = MONTH_NAMES[date.month - 1][:3].upper()
                steps.append(f"{date.year}{month}{date.day:02}{size}s")
                total_s = offset_s
        return f"[{','.join(steps)}]"

    @cached_property
    def _offsets(self) -> Offsets:
        return offsets_for(self._rows)

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain numbers only: stored pickles must outlive changes to the inside.
        return type(self), ([numbers_of(row) for row in self._rows], self.source)

    def __repr__(self) -> str:
        source = printable(self.source)
        return f"<LeapSecondTable: {source}, {len(self._rows)} rows, last {self.last_updated}>"

    def __str__(self) -> str:
        return f"; Source: {printable(self.source)}\n{format_rows(self._rows).rstrip()}"


TableLike = LeapSecondTable | str | os.PathLike[str] | None


class leap_second_table(ScienceState):
    """The leap-second table in force, for the whole process.

    ``get()`` returns what ``set(table_or_path)`` gave, else the file named by the
    environment variable ``CDF_LEAPSECONDSTABLE``, else the built-in table.
    ``set`` also works as a ``with`` block, and ``set(None)`` undoes it.

    See Also
    --------
    LeapSecondTable : Read or make a table.

    Examples
    --------
    >>> from astropy_tt2000 import LeapSecondTable, leap_second_table
    >>> with leap_second_table.set(LeapSecondTable.builtin().until("2009-01-01")):
    ...     leap_second_table.get()
    <LeapSecondTable: built-in, until 2009-01-01, 39 rows, last 2009-01-01>
    """

    _value: LeapSecondTable | None = None

    @classmethod
    def get(cls) -> LeapSecondTable:
        """Return the table in force.

        Returns
        -------
        LeapSecondTable
            What `set` gave, else the file named by ``CDF_LEAPSECONDSTABLE``, else the built-in one.

        Raises
        ------
        OSError
            If ``CDF_LEAPSECONDSTABLE`` names a file that cannot be read.
        ValueError
            If that file is not a sound leap-second table.

        Examples
        --------
        >>> from astropy_tt2000 import leap_second_table
        >>> leap_second_table.get().source
        'built-in'
        """
        if (table := cls._value) is not None:
            return table
        if not (path := os.environ.get(ENVIRONMENT_VARIABLE)):
            return LeapSecondTable.builtin()
        try:
            status = os.stat(expand_home(path))
            return _read_once(path, (status.st_ino, status.st_mtime_ns, status.st_size))
        except OSError as error:
            cause = f"{error.strerror} (the leap-second table named by {ENVIRONMENT_VARIABLE})"
            raise OSError(error.errno, cause, path) from None
        except ValueError as error:
            raise ValueError(f"{error} (the file named by {ENVIRONMENT_VARIABLE})") from None

    @classmethod
    def set(cls, value: TableLike) -> AbstractContextManager[None]:
        """Put a table in force, for the whole process.

        Parameters
        ----------
        value : LeapSecondTable, path-like or None
            The table or its file. None goes back to the default.

        Returns
        -------
        context manager
            In a ``with`` block, it restores the former table at the end.

        Raises
        ------
        OSError
            If the file cannot be read.
        ValueError
            If the file is not a sound leap-second table.
        TypeError
            If ``value`` is not a table, a path or None.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable, encode, leap_second_table
        >>> with leap_second_table.set(LeapSecondTable.builtin().until("2016-01-01")):
        ...     encode(536500868684000000)
        '2017-01-01T00:00:00.500000000'
        """
        return super().set(value)

    @classmethod
    def validate(cls, value: TableLike) -> LeapSecondTable | None:
        """Return the table that a value stands for, without putting it in force.

        Parameters
        ----------
        value : LeapSecondTable, path-like or None
            A table or None, which is returned as it is, or a file, which is read.

        Returns
        -------
        LeapSecondTable or None

        Raises
        ------
        OSError
            If the file cannot be read.
        ValueError
            If the file is not a sound leap-second table.
        TypeError
            If ``value`` is not a table, a path or None.

        Examples
        --------
        >>> from astropy_tt2000 import LeapSecondTable, leap_second_table
        >>> leap_second_table.validate(LeapSecondTable.builtin()).source
        'built-in'
        """
        if value is None or isinstance(value, LeapSecondTable):
            return value
        if isinstance(value, str | os.PathLike):
            return LeapSecondTable.read(value)
        raise TypeError(f"table must be a LeapSecondTable or a path, not {type(value).__name__}")


def resolve(table: TableLike) -> LeapSecondTable:
    """Return the table that a ``table=`` argument means."""
    return leap_second_table.validate(table) or leap_second_table.get()


def offsets_of(table: LeapSecondTable) -> Offsets:
    """Return a table's day-by-day form, which is not part of its public face."""
    return table._offsets


@cache
def _let_astropy_refresh_erfa() -> None:
    """Before 7.2.4 and 8.0.3, Astropy updates ERFA's table at its first conversion of UTC.

    Bring that moment forward, offline, or times made before and after it could disagree.
    """
    first_without_update = "8.0.3" if minversion(astropy, "8.0.dev") else "7.2.4"
    if not minversion(astropy, first_without_update):
        from astropy.utils import iers

        with (
            _REFRESHING,
            iers.conf.set_temp("auto_download", False),
            iers.conf.set_temp("auto_max_age", None),
        ):
            Time(Time("2000-01-01"), scale="tai")


@lru_cache(maxsize=4)
def _read_once(path: str, _version: tuple[int, ...]) -> LeapSecondTable:
    return LeapSecondTable.read(path)


def _as_date(date: Any) -> datetime.date:
    text = str(date.utc.isot if isinstance(date, Time) else date)
    try:
        return datetime.date.fromisoformat(text.strip()[:10])
    except ValueError:
        raise ValueError(f"date = {quote(date)}: expected a date such as '2009-01-01'") from None
