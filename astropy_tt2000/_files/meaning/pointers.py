"""Attributes that name other variables."""

import re
from functools import lru_cache
from typing import Any

from ..._attributes import spellings

_POINTER = re.compile(
    r"(DEPEND|COMPONENT|REPRESENTATION)_\d+|\w+_PTR(_\d+)?|DELTA_(MINUS|PLUS)(_VAR)?"
)


def is_pointer(name: str, value: Any) -> bool:
    """Tell whether an attribute should name a variable.

    Cluster's files put the thing itself in some of these: a width, or a list of components.
    """
    return bool(
        _is_pointer_name(name)
        and isinstance(spellings.number(value), str)
        and not re.search(r",|\\N ", value)
    )


@lru_cache(maxsize=1024)
def _is_pointer_name(name: str) -> bool:
    return bool(_POINTER.fullmatch(name.strip().upper()))
