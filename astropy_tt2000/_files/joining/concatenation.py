"""The rows of several files end to end, in little more memory than the result takes."""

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

Keeps = Sequence[Array | None]
"""For each file, which rows to keep. None is all."""

_GROWTH_STEPS = 8
_WORTH_RETURNING_BYTES = 2**20


def end_to_end(arrays: list[Array], keeps: Keeps, dtype: Any) -> Array:
    """Join arrays, and empty their list on the way, so that each can be freed once it is copied."""
    counts = [
        len(a) if keep is None else int(keep.sum()) for a, keep in zip(arrays, keeps, strict=True)
    ]
    total, row_shape = sum(counts), arrays[0].shape[1:]
    joined, start = np.empty((0, *row_shape), dtype), 0
    row_bytes = joined.itemsize * math.prod(row_shape)
    for count, keep in zip(counts, keeps, strict=True):
        if start + count > len(joined):
            rows = min(max(start + count, len(joined) + total // _GROWTH_STEPS), total)
            if (rows - len(joined)) * row_bytes >= _WORTH_RETURNING_BYTES:
                _return_freed_memory()
            joined.resize((rows, *row_shape), refcheck=False)
        joined[start : start + count] = arrays.pop(0)[slice(None) if keep is None else keep]
        start += count
    return joined


def _return_freed_memory() -> None:
    """Have glibc's allocator give the blocks that have been freed back to the system.

    It keeps freed blocks of up to 32 MB, such as one file's share of a column, and cannot use them
    for the larger joined array. The process would then hold much of the table twice.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def masks_end_to_end(masks: list[Array], keeps: Keeps) -> Array | None:
    """Join masks, or return None if they hide nothing."""
    if not any(mask.any() for mask in masks):
        return None
    joined = end_to_end(masks, keeps, bool)
    return joined if joined.any() else None


def times_end_to_end(times: list[Time], keeps: Keeps) -> Time:
    """Join times of one scale with their masks, which older Astropy drops, and empty their list."""
    formats, scale = {time.format for time in times}, times[0].scale
    if len(formats) > 1:
        formats = {TT2000.name if TT2000.name in formats else EPOCH16.name}
    jd1, jd2, masks = (
        [np.broadcast_to(np.asarray(getattr(time, part)), time.shape) for time in times]
        for part in ("jd1", "jd2", "mask")
    )
    times.clear()
    dates = end_to_end(jd1, keeps, np.float64), end_to_end(jd2, keeps, np.float64)
    return make_time(*dates, masks_end_to_end(masks, keeps), scale, formats.pop())


def check_shapes(what: str, shapes: Sequence[tuple[str, tuple[int, ...]]]) -> None:
    """Refuse to join rows of different shapes, given each file's name and its shape."""
    (first, expected), *others = shapes
    for name, shape in others:
        if shape != expected:
            raise ValueError(
                f"{what} has rows of shape {expected} in {first}, and {shape} in {name}: "
                "read these files apart, or leave it out with variables="
            )
