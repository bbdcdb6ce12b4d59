"""Masks from ``FILLVAL``, however it was written."""

from typing import Any

import numpy as np

from ..._attributes import spellings
from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import TT2000, CdfType
from ..._core.times.daytime import DAY_PS
from ..._core.times.gregorian import LAST_DAY
from ..._routines.text_and_fields import parse
from ..container.cdf_file import Variable


def read_masked(variable: Variable) -> tuple[Array, Array]:
    """Return a variable's values and their mask."""
    values, gaps = variable.read()
    mask = np.asarray(_is_fill(values, variable.attr("FILLVAL"), variable.kind))
    return values, mask if gaps is None else mask | gaps


def read_times(variable: Variable) -> tuple[Array, Array]:
    """As `read_masked`, but skipped records are masked too: their pad value is no time."""
    values, mask = read_masked(variable)
    # Old files pad plain numbers with 0, which is also where a count starts.
    if variable.pad is not None and (variable.kind or np.any(variable.pad != 0)):
        mask = mask | (values == np.ravel(variable.pad)[0])
    return values, mask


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
