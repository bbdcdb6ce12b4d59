"""``tt2000 convert``."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from .. import encode, to_epoch, to_epoch16, to_tt2000
from .._core.arrays.block_loop import BadElement, Fault, first_refusal
from .._core.arrays.messages import printable, quote
from .lines import batches, clean, is_header

_WRITERS: dict[str, Callable[[Any], Any]] = {
    "tt2000": to_tt2000,
    "epoch": to_epoch,
    "epoch16": to_epoch16,
    "utc": encode,
}
TYPES = tuple(_WRITERS)

_REAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}")
_PAIR = re.compile(rf"\(?([+-]?{_REAL})(?:\s*([+-]{_REAL})j|(?:,\s+|\s+)([+-]?{_REAL}))?\)?")
_INTEGERS = re.compile(r"(?:-?[0-9]{1,19}\n)*+")


def convert(args: argparse.Namespace) -> int:
    """Print one line for each value. At a bad one, stop after printing those before it."""
    kernel = partial(_convert, source=args.source, target=args.target)
    for values, place, numbers in _inputs(args):
        failure = None
        try:
            results = kernel(values)
        except BadElement as refusal:
            failure = first_refusal(kernel, [values], refusal)
            results = kernel(values[: failure.index])
        if results:
            print("\n".join(results), flush=True)
        if failure:
            value, number = values[failure.index], numbers[failure.index]
            hint = ". Give one column, with one value on each line" * bool(
                re.search("[,;\t]", value)
            )
            raise ValueError(f"{place} {number}: {quote(value)}: {failure.cause}{hint}")
    return 0


def _inputs(args: argparse.Namespace) -> Iterator[tuple[list[str], str, Sequence[int]]]:
    """Yield batches of values, with the words and the numbers that say where each stood."""
    if args.values:
        if args.input:
            raise ValueError("give values or --input, not both")
        yield list(map(clean, args.values)), "value", range(1, len(args.values) + 1)
        return
    from_file = args.input not in (None, "-")
    name = printable(args.input) if from_file else "stdin"
    header, count = None, 0
    with ExitStack() as stack:
        stream: Any = stack.enter_context(open(args.input, "rb")) if from_file else sys.stdin.buffer
        for first, lines in batches(stream, name):
            numbers = [number for number, line in enumerate(lines, first) if line]
            values = list(filter(None, lines))
            if values and not (count or header) and is_header(values[0]):
                header = f"{name}, line {numbers.pop(0)}: {quote(values.pop(0))}"
            count += len(values)
            yield values, f"{name}, line", numbers
    if header and not count:
        raise ValueError(f"{header}: not a time, and no values follow it")


def _convert(values: list[str], source: str | None, target: str | None) -> list[str]:
    if not values:
        return []
    if source in (None, "tt2000") and _INTEGERS.fullmatch("\n".join(values) + "\n"):
        return _write(list(map(int, values)), target or "utc")
    if source == "utc":
        return _write(values, target or "tt2000")
    if source:
        return _write(
            [_READERS[source](index, text) for index, text in enumerate(values)], target or "utc"
        )

    is_number = np.array([bool(_NUMBER.fullmatch(value)) for value in values])
    results = np.empty(len(values), object)
    for kind, rows in ("tt2000", np.flatnonzero(is_number)), ("utc", np.flatnonzero(~is_number)):
        try:
            results[rows] = _convert([values[row] for row in rows], kind, target)
        except BadElement as bad:
            raise BadElement(int(rows[bad.index]), bad.cause) from None
    return list(results)


def _write(times: list[Any], target: str) -> list[str]:
    try:
        results = _WRITERS[target](times).tolist()
    except ValueError as error:
        if fault := Fault.behind(error):
            raise BadElement(fault.at[0], fault.cause) from None
        raise
    if target == "epoch16":
        return [f"{value.real:.15g}{value.imag:+.15g}j" for value in results]
    return results if target == "utc" else list(map(repr, results))


def _tt2000(index: int, text: str) -> int:
    if re.fullmatch("[+-]?[0-9]{1,30}", text):
        return int(text)
    if _NUMBER.fullmatch(text):
        raise BadElement(
            index,
            "TT2000 is a whole number with all its digits written out. A spreadsheet may have "
            "rounded this one; if it is another type, say so with --from",
        )
    raise BadElement(index, "not a TT2000 number")


def _epoch(index: int, text: str) -> float:
    if not (_NUMBER.fullmatch(text) or text.lower() == "nan"):
        raise BadElement(index, "not an EPOCH number, such as 63650426400000.5")
    return float(text)


def _epoch16(index: int, text: str) -> complex:
    if not (match := _PAIR.fullmatch(text)):
        raise BadElement(index, "not EPOCH16 seconds and picoseconds, such as 63650426400+500j")
    return complex(float(match[1]), float(match[2] or match[3] or 0))


_READERS: dict[str, Callable[[int, str], Any]] = {
    "tt2000": _tt2000,
    "epoch": _epoch,
    "epoch16": _epoch16,
}
