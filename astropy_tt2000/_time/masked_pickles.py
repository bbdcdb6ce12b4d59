"""Keep masks through a pickle, where Astropy does not.

Its plain ``Masked`` arrays pickle without their mask, and on astropy 6.1 a masked ``Quantity``
does not pickle at all. A ``Time`` with a fill value, or a table column with one, would break.
"""

import copyreg
import operator
import pickle
from typing import Any

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked

_INFO = ("name", "format", "description", "meta", "serialize_method")


def keep_masks_in_pickles() -> None:
    """Tell `pickle` how, for each class that needs it. The pickles do not name this package."""
    for plain in np.zeros(1), u.Quantity([0.0]):
        masked = Masked(plain, mask=[True])
        masked.info.name = "column"
        if not _survives(masked):
            copyreg.pickle(type(masked), _reduce)


def _survives(masked: Any) -> bool:
    try:
        return bool(np.all(pickle.loads(pickle.dumps(masked)).mask))
    except (pickle.PicklingError, AttributeError):
        return False


class _OnLoad:
    """Pickles as a call, which loading makes."""

    def __init__(self, function: Any, *args: Any) -> None:
        self._call = (function, args)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def _reduce(array: Any) -> tuple[Any, ...]:
    if array.mask is None:  # Lost in an earlier pickle. Masked() would say that nothing is masked.
        return array.__reduce__()  # type: ignore[no-any-return]
    own = {name: value for name, value in vars(array).items() if name not in ("_mask", "info")}
    steps = [_OnLoad(operator.setitem, _OnLoad(vars, array), *item) for item in own.items()]
    if "info" in vars(array):
        info = _OnLoad(getattr, array, "info")
        steps += [_OnLoad(setattr, info, name, getattr(array.info, name)) for name in _INFO]
    # The steps pass for the state. Loading them does the work, and leaves none to its setter.
    return Masked, (array.unmasked, array.mask), steps or None, None, None, operator.is_
