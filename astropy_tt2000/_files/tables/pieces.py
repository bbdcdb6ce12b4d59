"""What a table is made from: the values of each variable, before they become a column."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array
from .constants import Constant


@dataclass
class Piece:
    """The rows of one variable. Astropy would copy a column's ``meta`` at every step."""

    values: Array
    mask: Array | None = None
    unit: Any = None
    description: str | None = None
    meta: dict[str, Any] = field(default_factory=dict)
    fill: Any = None
    """The value that the file has under the mask."""


@dataclass
class Part:
    """What one file, or several joined, give to a table."""

    name: str
    axis: str
    time: Time
    attrs: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Piece | Time] = field(default_factory=dict)
    constants: dict[str, Constant] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)
    """Those of ``left_out`` that hold values which belong in the table."""


def fit_floats(values: Array, mask: Array | None) -> bool:
    """Tell whether float64 holds every value that is not masked."""
    if values.dtype != np.int64:
        return True
    present = values if mask is None else values[~mask]
    return max(int(present.max(initial=0)), -int(present.min(initial=0))) <= 2**53


def with_nan(values: Array, mask: Array | None) -> Array:
    """Put NaN under the mask of floats, since SciPy and much of NumPy ignore masks."""
    if mask is not None and values.dtype.kind == "f":
        np.putmask(values, mask, np.nan)
    return values
