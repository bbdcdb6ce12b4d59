"""Keep masks through a pickle.

Astropy's ``Masked`` arrays pickle as plain ndarrays do, without their mask. A ``Time`` with a
fill value, or a table column with one, would come back broken.
"""

import copyreg
from typing import Any

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked


def keep_masks_in_pickles() -> None:
    """Tell `pickle` how, unless Astropy has learnt to. The pickles name only Astropy's classes."""
    for plain in np.ndarray, u.Quantity:
        masked = Masked(plain)
        if masked.__reduce__ is plain.__reduce__ and masked.__reduce_ex__ is plain.__reduce_ex__:
            copyreg.pickle(masked, _reduce)


def _reduce(array: Any) -> tuple[Any, ...]:
    unmasked = array.unmasked
    if "info" in getattr(unmasked, "__dict__", ()):  # A table column has a name and meta.
        unmasked.info = array.info
    return Masked, (unmasked, array.mask)
