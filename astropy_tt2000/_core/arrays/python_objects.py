"""Arrays of Python objects to the dtype of their family."""

import datetime
import operator
from decimal import Decimal
from typing import Any

import numpy as np
from astropy.time import Time

from ..text.date_patterns import MAX_LENGTH
from .block_loop import Array, place
from .messages import quote

_FAMILIES: dict[str, tuple[type, ...]] = {
    "b": (bool, np.bool_),
    "m": (np.timedelta64,),
    "i": (int, np.integer),
    "f": (float, np.floating),
    "c": (complex, np.complexfloating),
    "U": (str, bytes),
    "M": (datetime.date, np.datetime64),
}
_RECORDS = {
    "tt2000_t": np.dtype([("nseconds", "i8")]),
    "epoch": np.dtype([("mseconds", "f8")]),
    "epoch16": np.dtype([("seconds", "f8"), ("picoseconds", "f8")]),
}


def wrong_element(data: Array, position: int, name: str, cause: str) -> TypeError:
    """Return the error for an element of the wrong type, given its flat position."""
    index = np.unravel_index(position, data.shape)
    return TypeError(f"{place(name, index)} = {quote(data[index])}: {cause}")


def family_of(cls: type) -> str:
    """Return the dtype kind that objects of a class belong in, or 'O'."""
    return next((kind for kind, bases in _FAMILIES.items() if issubclass(cls, bases)), "O")


def from_objects(data: Array, mask: Array | None, name: str) -> tuple[Array, Array | None]:
    """Return typed data if the objects are of one family, and a mask of the absent ones."""
    items = data.ravel()
    absent = np.zeros(items.size, bool) if mask is None else mask.ravel()
    classes = set(map(type, items))
    if not classes <= {int, str}:
        absent = absent | np.fromiter(map(_is_absent, items), bool, items.size)
    fallback = "f" if "f" in map(family_of, classes) else "i"
    if absent.any():
        items = items[~absent]
        classes = set(map(type, items))
    families = set(map(family_of, classes)) or {fallback}
    if "b" in families:
        position = next(i for i, item in enumerate(data.flat) if family_of(type(item)) == "b")
        raise wrong_element(data, position, name, "a boolean is not a time")

    if "O" in families:
        _refuse_strangers(data, classes, name)

    family = families.pop() if len(families) == 1 else "O"
    try:
        typed = _typed(items, family)
    except OverflowError:
        if family == "M":
            raise ValueError(f"{name} mixes units, and some dates do not fit the finest") from None
        typed = items
    result = np.zeros(data.size, typed.dtype)
    result[~absent] = typed
    return result.reshape(data.shape), absent.reshape(data.shape)


def _refuse_strangers(data: Array, classes: set[type], name: str) -> None:
    others = {
        cls for cls in classes if family_of(cls) == "O" and not issubclass(cls, Decimal | Time)
    }
    if len(classes) == 1 and _record_type(*classes) is not None:
        return
    for position, item in enumerate(data.flat if others else ()):
        if (cls := type(item)) in others:
            known_as = f"{cls.__module__}.{cls.__qualname__}".removeprefix("builtins.")
            cure = "convert it to an Astropy Time, datetime64, text or plain numbers"
            raise wrong_element(data, position, name, f"a {known_as} is not a time here: {cure}")


def _record_type(cls: type) -> np.dtype[Any] | None:
    """Return the dtype that pycdfpp gives to arrays of one of its scalar classes."""
    return _RECORDS.get(cls.__name__) if cls.__module__.startswith("pycdfpp") else None


def _is_absent(item: Any) -> bool:
    if isinstance(item, float):
        return item != item
    return item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType")


def _typed(items: Array, family: str) -> Array:
    if family == "i":
        return np.array([int(item) for item in items], np.int64)
    if family == "U":
        # One endless text must not widen every element. Whoever reads it refuses it.
        texts = [t if isinstance(t, str) else t.decode(errors="replace") for t in items]
        return np.array(texts, f"U{max(1, min(max(map(len, texts)), MAX_LENGTH + 1))}")
    if family == "M":
        stamps = [_datetime64(item) for item in items]
        common = np.array(stamps)
        if len({stamp.dtype for stamp in stamps}) > 1 and not (
            common.dtype.kind == "M"
            and np.array_equal(common.astype("M8[s]"), np.array(stamps, "M8[s]"), equal_nan=True)
        ):
            raise OverflowError
        return common
    if family == "O" and (record := _record_type(type(items[0]))) is not None:
        fields = operator.attrgetter(*record.names or ())
        return np.array([fields(item) for item in items], record)
    return np.array(items.tolist()) if family in "fc" else items


def _datetime64(item: Any) -> np.datetime64:
    if hasattr(item, "to_datetime64"):  # A pandas Timestamp has nanoseconds.
        item = item.to_datetime64()
    if isinstance(item, datetime.datetime) and (offset := item.utcoffset()) is not None:
        return np.datetime64(item.replace(tzinfo=None)) - np.timedelta64(offset)
    return np.datetime64(item)
