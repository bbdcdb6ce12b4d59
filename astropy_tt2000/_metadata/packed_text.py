"""The text in which our bookkeeping is stored in ``meta``, and constants packed into such text.

Astropy copies, merges and saves text in ``meta`` reliably, which it does not do for arrays.
"""

import base64
import json
from collections.abc import Mapping
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.table import Column
from yaml.representer import SafeRepresenter  # Astropy requires PyYAML, and saves meta with it.

from .._core.text.unit_names import unit_text
from .meta_keys import TIME_ATTRIBUTES
from .table_columns import with_nan_for_mask


class Packed(str):
    """Text that prints as its length, so that it does not bury a column's attributes.

    It is saved as a plain string, so no stored table needs this class.
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<{len(self)} characters>"

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce_ex__(self, protocol: Any) -> tuple[type, tuple[str]]:
        return str, (str(self),)


def _save_as_plain_text(dumper: Any) -> None:
    """Teach a YAML dumper and its subclasses, such as those for ECSV and ASDF, about `Packed`."""
    if "yaml_multi_representers" in vars(dumper) or dumper is SafeRepresenter:
        dumper.add_multi_representer(Packed, lambda self, text: self.represent_str(str(text)))
    for subclass in dumper.__subclasses__():
        _save_as_plain_text(subclass)


_save_as_plain_text(SafeRepresenter)


def pack(constants: Mapping[str, Any]) -> Packed:
    """Return arrays of numbers or text, with their units and attributes, as JSON.

    Tables that users have saved contain this form.
    """
    parts = {}
    for name, constant in constants.items():
        info = getattr(constant, "info", None)
        parts[name] = [constant, getattr(info, "description", None), getattr(info, "meta", None)]
    return Packed(json.dumps(parts, default=_as_json, skipkeys=True, separators=(",", ":")))


def fingerprint(value: Any) -> str:
    """Return text that is equal for two attribute values or constants only if they are."""
    return pack({"": value})


def unpack(text: str) -> dict[str, Column]:
    """Return the constants that `pack` was given, each as a ``Column``."""
    constants = {}
    for name, (values, description, meta) in json.loads(text, object_hook=_from_json).items():
        unit = getattr(values, "unit", None)
        constants[name] = column = Column(np.asarray(values), unit=unit, description=description)
        column.meta = meta or {}
        for key, types in column.meta.get(TIME_ATTRIBUTES, {}).items():  # JSON's keys are text.
            column.meta[TIME_ATTRIBUTES][key] = {int(n): types[n] for n in types}
    return constants


def _as_json(value: Any) -> Any:
    """Return a NumPy value in a form that JSON has, exactly, and anything else as text."""
    if not isinstance(value, np.ndarray | np.generic):
        return str(value)
    array, unit = np.asarray(with_nan_for_mask(value)), getattr(value, "unit", None)
    if array.dtype.kind not in "biufcS":
        return array.astype(str).tolist()
    data = base64.b64encode(array.tobytes()).decode()
    units = None if unit is None else unit_text(unit)
    return {"ndarray": [array.dtype.str, array.shape, data, units]}


def _from_json(found: dict[str, Any]) -> Any:
    """Turn what `_as_json` made into a NumPy value or a ``Quantity``."""
    if list(found) != ["ndarray"]:
        return found
    dtype, shape, data, unit = found["ndarray"]
    array = np.frombuffer(bytearray(base64.b64decode(data)), dtype).reshape(shape)
    if unit is None or array.dtype.kind == "S":
        return array[()]
    return u.Quantity(array, u.Unit(unit.strip(), parse_strict="silent"), array.dtype)
