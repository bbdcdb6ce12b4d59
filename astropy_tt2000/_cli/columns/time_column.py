"""The times in a list or a table, a batch at a time, and the text around them."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..._core.arrays.messages import plural
from ..complaints import BadLine, Doubts
from ..input_lines import arriving_lines
from .cell_kinds import NUMBER, PADDING, Kind, clean, kind_of
from .column_choice import TooFewLines
from .csv_rows import Row, cells_before, rows_of
from .table_layout import Layout, find_layout, list_value

_HEAD_LINES, _HEAD_CHARACTERS = 1000, 2**20
_TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|mean|average)[: ]*")


class Batch(NamedTuple):
    """Consecutive rows of the input."""

    texts: Sequence[str]
    """Each row as it was written."""
    numbers: Sequence[int]
    """The line on which each starts."""
    values: Sequence[str | None]
    """The time in each: '' for an empty cell, and None for a row that is not data."""

    def first(self, count: int) -> "Batch":
        """Return so many rows."""
        return Batch(self.texts[:count], self.numbers[:count], self.values[:count])


def read_times(
    stream: io.BufferedIOBase, name: str, source: str | None, column: str | None, doubts: Doubts
) -> tuple[Layout, Iterator[Batch]]:
    """Read just enough to tell the layout. Return it, and the whole input in batches."""
    batches, head, mark = arriving_lines(stream), list[str](), ""
    while True:
        lines = next(batches, [])
        if lines and not head and lines[0].startswith("\ufeff"):
            mark, lines[0] = "\ufeff", lines[0][1:]
        head += lines
        last = (
            not lines
            or sum(map(len, head)) > _HEAD_CHARACTERS
            or sum(not line.startswith("#") for line in head) > _HEAD_LINES
        )
        try:
            layout = find_layout(head, source, column, last=last)
            break
        except ValueError as error:
            if last or not isinstance(error, TooFewLines):
                raise ValueError(f"{name}: {error}") from None
    if layout.doubt:
        doubts.warn(*layout.doubt)

    # Excel needs the byte-order mark to read accents. Other programs are better off without.
    titles = [mark * (not all(map(str.isascii, head))), *head[: layout.first_line - 1]]
    above = Batch(titles, range(len(titles)), [None] * len(titles))
    below = chain([head[layout.first_line - 1 :]], batches)
    body = (
        _Table(layout, source, doubts).batches(below) if layout.delimiter else _list(below, layout)
    )
    return layout, chain([above], body)


def replaced(batch: Batch, results: list[str], layout: Layout) -> str:
    """Return the text of a batch, with a result in place of each time and nothing else changed."""
    before, found, texts = cells_before(layout.column, layout.delimiter or ","), iter(results), []
    for text, value in zip(batch.texts, batch.values, strict=True):
        if value and (match := before.match(text)):
            text = match[0] + text[match.end() :].replace(value, next(found), 1)
        texts.append(text)
    return "".join(texts)


def _list(batches: Iterable[list[str]], layout: Layout) -> Iterator[Batch]:
    number = layout.first_line
    for lines in batches:
        values = [
            (list_value(line) if "#" in line else line.strip(PADDING)) or None for line in lines
        ]
        yield Batch(lines, range(number, number + len(lines)), values)
        number += len(lines)


class _Table:
    """Picks the time out of each row."""

    def __init__(self, layout: Layout, source: str | None, doubts: Doubts) -> None:
        self._layout, self._source, self._doubts = layout, source, doubts
        self._previous = ""

    def batches(self, lines: Iterable[list[str]]) -> Iterator[Batch]:
        """Yield the rows in these lines, up to one that is malformed."""
        for rows in rows_of(lines, self._layout.delimiter, self._layout.first_line):
            texts, numbers = [row.text for row in rows], [row.number for row in rows]
            values: list[str | None] = []
            try:
                for row in rows:
                    values.append(self._time_in(row))
            except BadLine:
                yield Batch(texts, numbers, values).first(len(values))
                raise
            yield Batch(texts, numbers, values)

    def _time_in(self, row: Row) -> str | None:
        cells, column, header = row.cells, self._layout.column, self._layout.header
        if not cells or "\n" in (text := row.text.rstrip()) or "\r" in text:
            self._warn_of_hidden_rows(row)
        if 0 < len(header) < len(cells) and any(map(clean, cells[len(header) :])):
            raise BadLine(
                row.number,
                f"{len(cells)} cells, but the header has {len(header)}. "
                f"Put quotes around a cell that holds {self._layout.delimiter!r}",
            )
        value = clean(cells[column]) if column < len(cells) else ""
        # The header comes again where files have been joined.
        if not value[:1].isdigit() and (not any(bare := [*map(clean, cells)]) or bare == header):
            return None
        if self._is_total(cells[0], value):
            self._doubts.warn(row.number, "rows of totals are not converted")
            return None
        if column >= len(cells):
            raise BadLine(
                row.number,
                f"only {plural(len(cells), 'cell')}, but the times are in column {column + 1}. "
                "Complete the row, or start it with # to skip it",
            )
        self._previous = value or self._previous
        return value

    def _is_total(self, label: str, value: str) -> bool:
        """Tell a row of totals, in which even the times may be added up, from a total eclipse."""
        if not _TOTAL.fullmatch(label):
            return False
        if NUMBER.fullmatch(value) and NUMBER.fullmatch(self._previous):
            return abs(float(value)) > 1.5 * abs(float(self._previous))
        return kind_of(value, self._source) in (Kind.EMPTY, Kind.NAME)

    def _warn_of_hidden_rows(self, row: Row) -> None:
        """A first cell that starts with # hides a row, and so does a pair of stray quotes."""
        delimiter, column = self._layout.delimiter, self._layout.column
        if row.cells:
            where = "a quoted cell"
            text = delimiter.join(cell for cell in row.cells if delimiter in cell)
            cells = delimiter.join(text.splitlines()).split(delimiter)
        else:
            where, cells = "a comment", row.text.split(delimiter)[column : column + 1]
        if any(kind_of(clean(cell), self._source) is Kind.TIME for cell in cells):
            self._doubts.warn(row.number, f"times inside {where} are not converted")
