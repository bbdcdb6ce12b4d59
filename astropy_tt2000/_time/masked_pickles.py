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
    """Stands in a pickle for ``function(*args)``: loading makes the call, and gets its result."""

    def __init__(self, function: Any, *args: Any) -> None:
        self._call = (function, args)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def _reduce(array: Any) -> Any:
    """Tell `pickle` how to rebuild a masked array. Loading it then does this::

        new = Masked(array.unmasked, array.mask)
        vars(new)["origin"] = array.origin  # and each other attribute that the user has set
        new.info.name = array.info.name  # and the rest of _INFO

    A function of ours could do the same, but nobody could then load the pickle without this
    package. So it holds each assignment as a call to the standard library.
    """
    if array.mask is None:  # Lost in an earlier pickle. Masked() would say that nothing is masked.
        return array.__reduce__()

    # Within its own pickle, ``array`` refers to the new array.
    new_vars, new_info = _OnLoad(vars, array), _OnLoad(getattr, array, "info")
    assignments = [
        _OnLoad(operator.setitem, new_vars, name, value)
        for name, value in vars(array).items()
        if name not in ("_mask", "info")
    ]
    if "info" in vars(array):
        assignments += [
            _OnLoad(setattr, new_info, name, getattr(array.info, name)) for name in _INFO
        ]

    # pickle makes the object, loads its state, and calls set_state(object, state). Loading this
    # state makes the assignments, so set_state may be any harmless function of two arguments.
    state, set_state = assignments or None, operator.is_
    list_items = dict_items = None
    return Masked, (array.unmasked, array.mask), state, list_items, dict_items, set_state
