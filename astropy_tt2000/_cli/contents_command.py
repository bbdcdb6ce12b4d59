"""``tt2000 contents``."""

import argparse
import json
import shutil
from collections.abc import Iterator
from typing import NamedTuple

from .._core.arrays.messages import plural, printable
from .._files.container.cdf_file import CdfFile, open_cdf
from .._files.container.refusals import is_refusal
from .._files.contents import Item, inventory
from .._files.istp.instants import row_stamps
from .._files.istp.time_axes import Axis
from .._files.istp.time_variables import Selection
from .complaints import show_warning

_MILLISECONDS = len("2020-01-01T00:00:00.000")
_LEAST_WIDTH, _UNITS_WIDTH = 12, 20


class _Span(NamedTuple):
    """The extent of one axis. The fields are keys of the JSON."""

    name: str
    rows: int
    first: str | None = None
    last: str | None = None
    error: str | None = None


def show_contents(args: argparse.Namespace) -> int:
    """Print the variables of a file, axis by axis."""
    with open_cdf(args.file) as file:
        items, axes = inventory(file)
        spans = [_span(file, axis) for axis in axes]
    if args.json:
        facts = {
            "path": args.file,
            "axes": [span._asdict() for span in spans],
            "variables": [item._asdict() for item in items],
        }
        print(json.dumps(facts, indent=2))
    else:
        print(*_lines(items, spans, shutil.get_terminal_size().columns), sep="\n")
    return 0


def _span(file: CdfFile, axis: Axis) -> _Span:
    span = _Span(axis.variable.name, axis.length)
    try:
        time, _ = Selection(drop_missing=True).read(file, axis)
    except ValueError as error:
        if not is_refusal(error, file.name):
            raise
        show_warning(error)
        return span._replace(error=str(error))
    if not len(time):
        return span
    first, last = map(str, row_stamps(time)[[0, -1]].isot)
    return span._replace(first=first, last=last)


def _lines(items: list[Item], spans: list[_Span], width: int) -> Iterator[str]:
    headings = {span.name: _heading(span, width) for span in spans} | {"": "no time axis"}
    groups = {axis: [item for item in items if item.axis == axis] for axis in headings}
    rows = _aligned([item for group in groups.values() for item in group], width)
    gap: list[str] = []
    for axis, group in groups.items():
        if group:
            yield from [*gap, headings[axis], *(next(rows) for _ in group)]
            gap = [""]
    if not items:
        yield "no variables"


def _heading(span: _Span, width: int) -> str:
    name = f"{printable(span.name)}: {plural(span.rows, 'row')},"
    if span.first and span.last:
        times = f"{span.first[:_MILLISECONDS]} to {span.last[:_MILLISECONDS]} UTC"
    else:
        times = "cannot be read" if span.error else "no valid time"
    return f"{name} {times}" if len(name) + len(times) < width else f"{name}\n{times}"


def _aligned(items: list[Item], width: int) -> Iterator[str]:
    """Yield a line for each item. Whole columns go from the right until the rest fit."""
    columns = [list(map(printable, column)) for column in zip(*map(_cells, items), strict=True)]
    lines = [""] * len(items)
    for column in columns:
        room = width - len(lines[0]) - 2
        size = max(map(len, column))
        if column is not columns[0] and size > room:  # A name is never cut, since it is for use.
            if room < _LEAST_WIDTH:
                break
            column = [_cut(cell, room) for cell in column]
        if size:
            lines = [f"{line}  {cell:{size}}" for line, cell in zip(lines, column, strict=True)]
    return map(str.rstrip, lines)


def _cells(item: Item) -> tuple[str, ...]:
    if item.type == "unknown":
        size = ""
    elif item.rows is None:
        size = f"const {'x'.join(map(str, item.shape))}"
    else:
        size = "x".join(map(str, [item.rows, *item.shape]))
    cdf_type = item.type.removeprefix("CDF_").removeprefix("TIME_")
    role = item.var_type.removesuffix("_data")
    return item.name, cdf_type, size, _cut(item.units, _UNITS_WIDTH), role, item.description


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."
