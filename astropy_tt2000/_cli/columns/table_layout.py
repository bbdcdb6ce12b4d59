"""Telling from its first lines whether text is a list or a table, and where its times are."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from ..._core.arrays.messages import quote
from ..._core.text.unit_names import unit_from
from ..complaints import BadLine
from .cell_kinds import (
    NUMBER,
    SPREADSHEET_ERROR,
    Kind,
    clean,
    is_header,
    is_one_value,
    kind_of,
    names_a_time,
    names_only_time,
)
from .column_choice import Columns, SampleRow, TooFewLines, columns_named
from .csv_rows import rows_of

_SAMPLE_ROWS, _TITLE_LINES = 500, 10
_DELIMITERS = "\t;,|"  # Of two that fit equally, a comma is the more likely to be part of a cell.
_SEP_LINE = re.compile(r'(?i)"?sep=([^\w\r\n"+.:-])"?[,;\t ]*\r?\n?')
_COMMENT = re.compile(rf"(^|\s)(?!{SPREADSHEET_ERROR}$)#.*")
_DECIMALS = re.compile(r"[^,]*:\d\d,\d[^,]*")
_ONE_NAME = re.compile(r"\S+( *[(\[].*)?")
_WORDS = (Kind.NAME, Kind.OTHER)
_TITLE = "taken for a title, so its time is not converted"
_HEADING = (
    "taken for a heading, and not converted. If it is a row, put a header such as time above it"
)
_UNITS = "taken for a row of units, and not converted"


class Layout(NamedTuple):
    """Where the times are."""

    first_line: int
    """The number of the first line below the titles and the header."""
    delimiter: str = ""
    """Empty for a list."""
    column: int = 0
    header: Sequence[str] = ()
    only_dates: bool = False
    doubts: Sequence[tuple[int, str]] = ()
    """The lines above the first that may have been meant as rows, and a warning about each."""


def list_value(line: str) -> str | None:
    """Return the value on a line of a list: '' for an empty cell, and None for no cell."""
    if "#" in line:
        line = _COMMENT.sub("", clean(line))
    return clean(line) or ("" if '""' in line else None)


def find_layout(lines: list[str], source: str | None, column: str | None, *, last: bool) -> Layout:
    """Return the layout of the text that starts with these lines.

    Unless this is the ``last`` try, `TooFewLines` asks for more of them.
    """
    delimiters = _DELIMITERS
    if lines and (stated := _SEP_LINE.fullmatch(lines[0])):
        delimiters, lines = stated[1], ["\n", *lines[1:]]
    text = "".join(lines)
    samples = [_Sample(lines, mark, source, column) for mark in delimiters if mark in text]
    if samples and (sample := max(samples, key=_Sample.fit)).is_table():
        return sample.layout()
    return _list_layout(lines, source, column, last)


def _lines_above_values(lines: list[str], source: str | None, last: bool) -> list[tuple[int, str]]:
    """Return the number and the text of each line with words that comes before a list's values."""
    above: list[tuple[int, str]] = []
    for number, value in enumerate(map(list_value, lines), 1):
        if value and is_one_value(value, source):
            return above
        if value:
            above.append((number, value))
    if not last:
        raise TooFewLines
    if len(above) == 1:
        raise BadLine(above[0][0], f"{quote(above[0][1])}: not a time, and no values follow it")
    return above


def _list_layout(lines: list[str], source: str | None, column: str | None, last: bool) -> Layout:
    """Return the layout of a list, which has one value on each line and perhaps a header."""
    above = _lines_above_values(lines, source, last)
    # Any word may be the header on the first line. Below a title, it must say that it is one.
    headers = [(n, v) for n, v in above[:_TITLE_LINES] if is_header(v) and names_only_time(v)]
    headers += [(n, v) for n, v in above[:1] if is_header(v)]
    names = [name for _, name in headers]
    if (
        column not in (None, "1")
        and any(map(list_value, lines))
        and not columns_named(column, names)
    ):
        raise ValueError(f"no column {quote(column)}: this is a list, with one value on each line")
    if headers:
        number, name = headers[0]
        is_sure = names_a_time(name) or columns_named(column, [name])
        return Layout(number + 1, header=[name], doubts=[] if is_sure else [(number, _HEADING)])
    comments = list(takewhile(lambda line: list_value(line) is None, lines))
    # NumPy writes its header as a comment.
    names = [line for line in comments[-1:] if names_only_time(line.split(",")[0])]
    return Layout(len(comments) + 1, header=names)


class _Sample:
    """The first rows of the text, as they are if this is its delimiter."""

    def __init__(
        self, lines: list[str], delimiter: str, source: str | None, column: str | None
    ) -> None:
        self.delimiter, self.source, self.wanted = delimiter, source, column
        self.rows: list[SampleRow] = []
        self.comments: list[SampleRow] = []
        with suppress(BadLine):  # Reading will come to it again, after the rows before it.
            for row in next(rows_of([lines], delimiter)):
                if len(self.rows) == _SAMPLE_ROWS:
                    break
                cells = list(map(clean, row.cells or row.text.lstrip("# ").split(delimiter)))
                if any(cells):
                    kinds = [kind_of(cell, source) for cell in cells]
                    found = SampleRow(row.number, row.text, cells, kinds)
                    (self.rows if row.cells else self.comments).append(found)
        self.first = self._first_with_values()
        self.header = self._find_header(self.rows) if self.first else None

    def fit(self) -> tuple[int, int, int]:
        """Say how well the delimiter fits. More is better."""
        split = [row for row in self.rows if len(row.cells) > 1]
        timed = sum(Kind.TIME in row.kinds for row in split)
        return timed, sum(row.has_values for row in split), len(split)

    def _first_with_values(self) -> SampleRow | None:
        """Return the first row with a time, or else a number, that is not a title."""
        valued = [row for row in self.rows if row.has_values]
        if not valued:
            return None
        headings = [
            row.number
            for row in self.rows
            if row.kinds.count(Kind.NAME) > 1
            and not row.has_values
            and row.number < valued[-1].number
        ]
        # 'Exported,2020-01-01' stands above a header, and is unlike any row below that.
        below = {tuple(row.kinds) for row in valued if row.number > max(headings, default=0)}
        data = [
            row
            for row in valued
            if tuple(row.kinds) in below
            or {Kind.TIME, Kind.NUMBER} <= set(row.kinds)
            or (row.filled > 1 and row.kinds[0] is not Kind.NAME)
        ]
        return next((row for row in data if Kind.TIME in row.kinds), data[0])

    def _find_header(self, rows: list[SampleRow]) -> SampleRow | None:
        """Return the row above the values that is most like their header."""
        assert self.first
        first = self.first
        times = [index for index, kind in enumerate(first.kinds) if kind is Kind.TIME]

        def tells(row: SampleRow) -> bool:
            return any(map(names_a_time, row.cells)) or bool(columns_named(self.wanted, row.cells))

        def likeness(row: SampleRow) -> tuple[int, ...]:
            names = {c for c, kind in zip(row.cells, row.kinds, strict=True) if kind is Kind.NAME}
            chosen = bool(columns_named(self.wanted, row.cells))
            # Where all cells are text, the later of two such rows may be data with a bad time.
            order = row.number if Kind.NUMBER in first.kinds else -row.number
            return len(row.cells) == len(first.cells), chosen, len(names), tells(row), order

        headers = [
            row
            for row in rows
            if row.number < first.number
            and Kind.NAME in row.kinds
            and (tells(row) or not row.has_values)
            and all(row.kind(index) in (Kind.NAME, Kind.EMPTY) for index in times)
        ]
        best = max(headers, key=likeness, default=None)
        # Joined files repeat it, and the rows between are data however bad their times.
        return best and next(row for row in headers if row.cells == best.cells)

    def _body(self) -> list[SampleRow]:
        """Return the rows below the header and the titles."""
        rows = [row for row in self.rows if row.number > (self.header.number if self.header else 0)]
        while not self.header and rows[0].filled == 1 and not rows[0].has_values:
            rows = rows[1:]
        return rows

    def is_table(self) -> bool:
        """Tell a table from a list, whose values may hold commas and tabs too."""
        if not self.first:
            return False
        rows = [row for row in self._body() if row.has_values]
        first, header = self.first, self.header
        if len(rows[0].cells) == 1 or len(first.cells) == 1:
            return False
        lone_name = header.text if header and len(header.cells) == 1 else ""
        has_names = bool(header and header.filled > 1 and not self._is_one_name(header))
        if self.wanted and first.filled > 1 and not lone_name:
            return True
        if self._is_split(first):
            if names_only_time(lone_name):
                return bool(self.wanted)
            # As a table, a mistyped '12:00:00,5' would lose its decimals.
            mistyped = _DECIMALS.fullmatch(first.text) and first.kinds[-1] in _WORDS
            return has_names or not (mistyped and self.delimiter == ",")
        return self._other_rows_show_cells(first, rows, has_names)

    def _other_rows_show_cells(
        self, first: SampleRow, rows: list[SampleRow], has_names: bool
    ) -> bool:
        """Tell a table by its header or later rows, if the first may be one value: '12:00:00,5'."""
        if self._has_other_heading() or (
            has_names and (first.filled == 1 or self.delimiter == ",")
        ):
            return True
        return any(
            Kind.TIME in row.kinds
            and (Kind.NUMBER in row.kinds or first.filled == 1)
            and self._is_split(row)
            for row in rows
        )

    def _has_other_heading(self) -> bool:
        """Recognise pandas' ',counts' and NumPy's '# time,counts' above a time and a number."""
        assert self.first
        above = [row for row in self.rows + self.comments if row.number == self.first.number - 1]
        if not above or len(above[0].cells) != 2 or self.first.kinds != [Kind.TIME, Kind.NUMBER]:
            return False
        time, other = above[0].cells
        is_name = _ONE_NAME.fullmatch(other) and not names_only_time(other)
        return bool(is_name and (not time or names_only_time(time)))

    def _is_split(self, row: SampleRow) -> bool:
        """Tell whether a row can only be several cells."""
        if self.delimiter == "\t" and self.source != "epoch16" and row.kinds[-1] is Kind.NUMBER:
            return row.filled > 1  # After a date and a tab, 1200 is a count and not noon.
        return not is_one_value(list_value(row.text) or "", self.source)

    @staticmethod
    def _is_one_name(row: SampleRow) -> bool:
        """Recognise 'Time, UTC' and 'Time (UTC, ISO)'."""
        return len(row.cells) == 2 and ", " in row.text and names_only_time(row.text)

    def layout(self) -> Layout:
        """Return the layout of the table, or raise an error that lists its columns."""
        assert self.first
        rows, width = self._body(), len(self.first.cells)
        header = self.header if self.header and self.header.filled > 1 else None
        if self.header and not header and len(self.header.cells) == width:
            header = self.header  # pandas leaves its index without a name, but so does a title.
        commented = [row for row in self.comments if len(row.cells) == width]
        named = header or self._find_header(commented)
        columns = Columns(named.cells if named else [], [r for r in rows if r.has_values])
        column = columns.named(self.wanted) if self.wanted else columns.of_times(self.source)

        while self.header and self._is_units(rows[0], column):
            rows = rows[1:]
        doubts = list(self._doubts(self.rows[: self.rows.index(rows[0])], column))
        values = columns.values(column)
        only_dates = bool(values) and not any(map(NUMBER.fullmatch, values))
        names = header.cells if header else []
        return Layout(rows[0].number, self.delimiter, column, names, only_dates, doubts)

    def _doubts(self, skipped: list[SampleRow], column: int) -> Iterator[tuple[int, str]]:
        """Yield a warning for each row above the data that may be data too."""
        assert self.first
        header = self.header if self.header and self._is_surely(self.header, column) else None
        for row in skipped:
            if row.kind(column) is Kind.TIME:
                yield row.number, _TITLE
            elif not header and len(row.cells) == len(self.first.cells):
                yield row.number, _HEADING
            elif header and row.number > header.number and not self._has_units(row, column):
                yield row.number, _UNITS

    def _is_surely(self, header: SampleRow, column: int) -> bool:
        """Tell a header from a first row of words, one of which stands in place of its time."""
        name = "".join(header.cells[column : column + 1])
        is_named = names_a_time(name) or columns_named(self.wanted, [name])
        return bool(is_named or self._words_over_numbers(header))

    def _has_units(self, row: SampleRow, column: int) -> bool:
        words = [word.strip("[]()") for word in self._words_over_numbers(row)]
        return row.kind(column) is Kind.NAME or any(unit_from(word) is not None for word in words)

    def _words_over_numbers(self, row: SampleRow) -> list[str]:
        """Return the words of a row in those columns where the data has numbers."""
        assert self.first
        cells = zip(row.cells, row.kinds, self.first.kinds, strict=False)
        return [cell for cell, kind, below in cells if kind in _WORDS and below is Kind.NUMBER]

    def _is_units(self, row: SampleRow, column: int) -> bool:
        """Tell a second line of the header from a row whose time is missing or mistyped."""
        assert self.first
        if row.number >= self.first.number:
            return False
        if row.kind(column) is Kind.NAME and names_only_time(row.cells[column]):
            return True
        no_time = not "".join(row.cells[column : column + 1]).strip("-[]()")
        return bool(self._words_over_numbers(row)) and no_time and not row.has_values
