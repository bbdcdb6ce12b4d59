"""Masks from ``FILLVAL``, however it was written."""

from functools import reduce
from typing import Any

import numpy as np

from ..._attributes import spellings
from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import TT2000, CdfType
from ..._core.times.daytime import DAY_PS
from ..._core.times.gregorian import LAST_DAY
from ..._routines.text_and_fields import parse
from ..container.cdf_file import Variable
from ..container.stored_values import Rows

ISTP_FILL = -1e31


def read_masked(variable: Variable, rows: Rows) -> tuple[Array, Array | None]:
    """Return records of a variable, and their mask if any value is missing."""
    values, gaps = variable.read(rows)
    fill = variable.attr("FILLVAL")
    marks = [] if gaps is None else [gaps.reshape(-1, *[1] * len(variable.shape))]
    if fill is not None and not _is_beyond(values, fill):
        marks.append(_is_fill(values, fill, variable.kind))
    # FILLVAL is often mistyped, and no instrument measures exactly this.
    if values.dtype.kind == "f" and not np.abs(values).max(initial=0) < 1e30:
        marks.append(_is_fill(np.abs(values), -ISTP_FILL, None))
        marks.append(np.abs(values) == np.float32(-ISTP_FILL))
    return values, _any_of(marks, values.shape)


def read_times(variable: Variable, rows: Rows) -> tuple[Array, Array | None]:
    """As `read_masked`, but skipped records are masked too: their pad value is no time."""
    values, mask = read_masked(variable, rows)
    marks = [] if mask is None else [mask]
    if variable.is_text:
        marks.append(np.char.strip(values) == "")
    # Old files pad plain numbers with 0, which is also where a count starts.
    elif variable.pad is not None and (variable.kind or np.any(variable.pad != 0)):
        marks.append(values == np.ravel(variable.pad)[0])
    return values, _any_of(marks, values.shape)


def _any_of(marks: list[Array], shape: tuple[int, ...]) -> Array | None:
    marks = [mark for mark in marks if mark.any()]
    return reduce(np.logical_or, marks, np.zeros(shape, bool)) if marks else None


def _is_beyond(values: Array, fill: Any) -> bool:
    """Tell cheaply that no value is fill, where fill is a number below them all."""
    same_type = isinstance(fill, np.number) and fill.dtype == values.dtype
    return bool(same_type and values.size and values.dtype.kind != "c" and fill < values.min())


def _is_fill(values: Array, fill: Any, kind: CdfType | None) -> Any:
    nothing = np.zeros(values.shape, bool)
    if values.dtype.kind == "U":
        return np.char.rstrip(values) == fill.rstrip() if isinstance(fill, str) else nothing
    if isinstance(fill, str):
        fill = _from_text(fill, kind)
        if kind and kind is not TT2000 and fill == kind.fill:  # EPOCH can hold that very date.
            return values.real >= (LAST_DAY + 1) * DAY_PS // kind.unit_ps - 1
    if fill is None:
        return nothing
    if np.ndim(fill):
        return np.any([nothing, *(_is_fill(values, one, kind) for one in np.unique(fill))], axis=0)
    fill = np.asarray(fill)
    if fill != fill:
        return values != values
    if values.dtype.kind in "iu" and fill.dtype.kind in "iu":
        return values == int(fill)
    with np.errstate(over="ignore"):
        if values.dtype.kind == "f" and fill.dtype.kind == "f":
            # -1e31 is another number in REAL4 than in REAL8, and files mix the two.
            return (values == fill.astype(values.dtype)) | (values == values.dtype.type(str(fill)))
        return values.astype(np.result_type(values.dtype, fill.dtype, np.float64)) == fill


def _from_text(text: str, kind: CdfType | None) -> Any:
    try:
        return np.int64(text)
    except (ValueError, OverflowError):
        if isinstance(number := spellings.number(text), float):
            return number
    try:
        return parse(text, to=kind.name) if kind else None
    except ValueError:
        return None
