"""The arguments ``start`` and ``stop``, which the readers and `plot` take alike."""

from typing import Any

import numpy as np
from astropy.time import Time

from .._core.arrays.messages import DoubtfulTimeWarning, warn
from .comparison import compare
from .conversions import to_time
from .text_and_fields import encode


def checked_range(start: Any, stop: Any) -> tuple[Time | None, Time | None]:
    """Return the user's ``start`` and ``stop`` as times, or None. They must be in order."""
    first, last = _one_time(start, "start"), _one_time(stop, "stop")
    if first is not None and last is not None and compare(first, last) > 0:
        raise ValueError(f"start, {encode(first)}, comes after stop, {encode(last)}")
    return first, last


def _one_time(value: Any, name: str) -> Time | None:
    """Convert the user's ``start`` or ``stop`` to a scalar ``Time``. None stays None.

    ``name`` is "start" or "stop", for messages. An array or a missing time is an error. An integer
    that looks like a date, such as 2020 or 20200102, is taken as TT2000 with a warning.
    """
    if value is None:
        return None
    try:
        time = to_time(value, scale=value.scale if isinstance(value, Time) else "utc")
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}{str(error).removeprefix('times')}") from None
    # 4 to 8 digits: from YYYY to YYYYMMDD. `to_time` itself warns of longer dates.
    if isinstance(value, int | np.integer) and 1000 <= value < 10**8:
        warn(
            f"{name} = {value} was taken as CDF_TIME_TT2000, which is {encode(time)}. "
            f"If it is a date, give it as text: {name}='{value}'.",
            DoubtfulTimeWarning,
        )
    if not time.isscalar:
        raise ValueError(f"{name} must be one time, not an array of shape {time.shape}")
    if time.mask:
        raise ValueError(f"{name} is a missing time: give None for a range with no {name}")
    return time
