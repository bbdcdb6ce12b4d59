"""Copying the rows of files into one array, without holding them twice."""

import ctypes
import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import EPOCH16, TT2000
from ..._time.hook import make_time

KeptRows = Sequence[Array | None]
"""For each file, a boolean array that marks the rows to keep, or None to keep all."""

_GROWTH_STEPS = 8  # A joined array grows by at least 1/8 of its final size at a time.
_WORTH_RETURNING_BYTES = 2**20  # Before it grows by this much, freed memory goes back to the OS.


def check_shapes(
    what: str, shapes: Sequence[tuple[str, tuple[int, ...]]], advice: str = ""
) -> None:
    """Raise `ValueError` if the record shapes of the variable ``what`` differ between files.

    ``shapes`` has each file's name and its record shape. ``advice`` ends the message.
    """
    (first, expected), *others = shapes
    for name, shape in others:
        if shape != expected:
            raise ValueError(
                f"{what} has rows of shape {expected} in {first}, and {shape} in {name}: "
                f"read these files separately{advice}"
            )


def concatenate_rows(arrays: list[Array], kept_rows: KeptRows, dtype: Any) -> Array:
    """Concatenate the kept rows of each array, and empty the list ``arrays``.

    ``kept_rows`` has a boolean mask for each array, or None to keep all its rows. The result grows
    in steps while the inputs are freed, so the data are never held twice.
    """
    counts = [
        len(array) if keep is None else int(keep.sum())
        for array, keep in zip(arrays, kept_rows, strict=True)
    ]
    total, row_shape = sum(counts), arrays[0].shape[1:]
    joined, start = np.empty((0, *row_shape), dtype), 0
    row_bytes = joined.itemsize * math.prod(row_shape)
    for count, keep in zip(counts, kept_rows, strict=True):
        if start + count > len(joined):
            one_step_longer = len(joined) + total // _GROWTH_STEPS
            new_length = min(max(start + count, one_step_longer), total)
            if (new_length - len(joined)) * row_bytes >= _WORTH_RETURNING_BYTES:
                _return_freed_memory()
            joined.resize((new_length, *row_shape), refcheck=False)
        joined[start : start + count] = arrays.pop(0)[slice(None) if keep is None else keep]
        start += count
    return joined


def concatenate_masks(masks: list[Array], kept_rows: KeptRows) -> Array | None:
    """Concatenate the kept rows of masks, or return None if nothing in them is masked."""
    if not any(mask.any() for mask in masks):
        return None
    joined = concatenate_rows(masks, kept_rows, bool)
    return joined if joined.any() else None


def concatenate_times(times: list[Time], kept_rows: KeptRows) -> Time:
    """Concatenate the kept rows of times in one scale, and empty the list ``times``.

    Masks are preserved, unlike in the concatenation of older Astropy versions. If the formats
    differ, the result has the format ``cdf_tt2000`` if any input has, and else ``cdf_epoch16``.
    """
    formats, scale = {time.format for time in times}, times[0].scale
    if len(formats) > 1:
        formats = {TT2000.name if TT2000.name in formats else EPOCH16.name}
    jd1, jd2, masks = (
        [np.broadcast_to(np.asarray(getattr(time, attribute)), time.shape) for time in times]
        for attribute in ("jd1", "jd2", "mask")
    )
    times.clear()
    dates = (
        concatenate_rows(jd1, kept_rows, np.float64),
        concatenate_rows(jd2, kept_rows, np.float64),
    )
    return make_time(*dates, concatenate_masks(masks, kept_rows), scale, formats.pop())


def _return_freed_memory() -> None:
    """Have glibc's allocator give the blocks that have been freed back to the system.

    It keeps freed blocks of up to 32 MB, such as one file's share of a column, and cannot use them
    for the larger joined array. The process would then hold much of the table twice.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
