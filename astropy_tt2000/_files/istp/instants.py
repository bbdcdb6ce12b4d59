"""The time of each row, in a form that compares exactly."""

import math

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array, blockwise
from ..._time.hook import make_time
from ..._time.julian_dates import current_scales
from ..._time.raw_conversion import dates_of

INFINITE_KEY = complex(np.inf)


def instant_keys(time: Time) -> Array:
    """Return complex numbers that sort and compare exactly as the times do.

    The real part is the TAI day, and the imaginary part is the nanosecond in that day. NumPy orders
    complex numbers by real part first. A missing time gives `INFINITE_KEY`, which sorts last.
    """
    dates, scales = dates_of(time), current_scales()

    def keys(jd1: Array, jd2: Array) -> Array:
        tai = scales.tai(jd1, jd2, dates.scale, False).shifted(0)
        for_fill_pad_and_illegal = [INFINITE_KEY] * 3
        return tai.marked(tai.day + 1j * tai.ns, for_fill_pad_and_illegal)

    return blockwise(keys, dates[:2], [np.complex128])[0]


def without_empty_mask(time: Time) -> Time:
    """Return the time without a mask if nothing is masked, so that ``Time.masked`` is False."""
    if not time.masked or time.mask.any():
        return time
    return make_time(np.asarray(time.jd1), np.asarray(time.jd2), None, time.scale, time.format)


def row_stamps(time: Time) -> Time:
    """Return one time for each row: where a row has several, the first that is not missing."""
    if time.ndim == 1:
        return time
    flat = time.reshape(len(time), math.prod(time.shape[1:]))
    first_unmasked = np.broadcast_to(flat.mask, flat.shape).argmin(axis=1)
    return flat[np.arange(len(flat)), first_unmasked]
