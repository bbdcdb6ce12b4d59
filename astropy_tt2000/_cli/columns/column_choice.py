"""The choice of the column that holds a table's times."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ..._core.arrays.messages import quote
from .cell_kinds import Kind, clean, kind_of, legible, names_a_clock, names_a_time

_HAS_TIME_OF_DAY = re.compile(r":|\d[T_]\d|\d{14}")


class TooFewLines(ValueError):
    """An error that more lines may put right."""


class SampleRow(NamedTuple):
    """One of the first rows, with its clean cells and their kinds."""

    number: int
    text: str
    cells: list[str]
    kinds: list[Kind]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def has_values(self) -> bool:
        return Kind.TIME in self.kinds or Kind.NUMBER in self.kinds

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else Kind.EMPTY


def columns_named(wanted: str | None, names: Sequence[str]) -> list[int]:
    """Return the columns with this name, or failing that with this name in another case."""
    if not wanted:
        return []
    wanted, names = legible(clean(wanted)), [legible(name.lstrip("# ")) for name in names]
    return [index for index, name in enumerate(names) if name == wanted] or [
        index for index, name in enumerate(names) if name.casefold() == wanted.casefold()
    ]


class Columns:
    """The columns of a table's first rows, and the choice of one."""

    def __init__(self, names: list[str], rows: list[SampleRow]) -> None:
        self.all = range(max(len(names), len(rows[0].cells)))
        self.names, self.rows = names + [""] * (len(self.all) - len(names)), rows

    def values(self, column: int, *kinds: Kind) -> list[str]:
        """Return a column's cells of these kinds, or all that hold something."""
        kinds = kinds or tuple(set(Kind) - {Kind.EMPTY, Kind.ABSENT})
        return [row.cells[column] for row in self.rows if row.kind(column) in kinds]

    def _mostly(self, kind: Kind) -> list[int]:
        return [c for c in self.all if 2 * len(self.values(c, kind)) >= (len(self.values(c)) or 1)]

    def named(self, wanted: str) -> int:
        """Return the column that ``--column`` gives by number or name."""
        if wanted.isdecimal() and int(wanted) - 1 in self.all:
            return int(wanted) - 1
        found = columns_named(wanted, self.names)
        if not found:
            raise TooFewLines(f"no column {quote(wanted)}. The columns are {self._list(self.all)}")
        if len(found) > 1:
            raise ValueError(f"columns {self._list(found)} share a name: give --column a number")
        return found[0]

    def of_times(self, source: str | None) -> int:
        """Return the one column that holds times."""
        found = self._mostly(Kind.TIME)
        whole = any(_HAS_TIME_OF_DAY.search(value) for c in found for value in self.values(c))
        clocks = self._mostly(Kind.CLOCK) or [
            c for c in self._mostly(Kind.NUMBER) if names_a_clock(self.names[c])
        ]
        if clocks and found and source in (None, "utc") and not whole:
            raise ValueError(
                "dates and times of day seem to be in separate columns, "
                f"{self._list(found + clocks)}: join them, or choose one with --column"
            )
        found += [c for c in self.all if c not in found and self._is_rival(c, found, source)]
        if len(found) > 1:
            raise ValueError(
                f"several columns could hold the times, {self._list(found)}: "
                "choose one with --column"
            )
        if not found:
            raise TooFewLines(
                f"no column looks like {f'{source} times' if source else 'dates or TT2000'}. "
                f"Give the type with --from, or one column with --column: {self._list(self.all)}"
            )
        return found[0]

    def _is_rival(self, column: int, found: list[int], source: str | None) -> bool:
        """Tell whether a column's name makes it a candidate, though its cells do not."""
        if not names_a_time(self.names[column]):
            return False
        numbers = self.values(column, Kind.NUMBER)
        if found and numbers and source is None:
            # Large numbers may be times on another clock. Small ones are durations.
            return any(len(re.findall(r"^-?\d*", number)[0]) > 5 for number in numbers)
        if found and any(kind_of(number, None) is Kind.TIME for number in numbers):
            return False  # Its dates or TT2000 are not what --from asks for.
        return not any(names_a_time(self.names[other]) for other in found)

    def _list(self, columns: Sequence[int]) -> str:
        """Name columns by their number, and their header or else their first cell."""
        labels = [
            f"{c + 1} {quote(legible(self.names[c] or [*self.values(c), ''][0]))}"
            for c in islice(sorted(columns), 20)
        ]
        return ", ".join(labels) + ", ..." * (len(columns) > 20)
