"""The CDF attributes of one variable, and those that name other variables, such as DEPEND_1."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, Self

from .._clocks import spellings
from .meta_keys import OUR_KEYS

POINTERS = r"(DEPEND|COMPONENT|LABEL|REPRESENTATION)_\d+|\w+_PTR(_\d+)?|DELTA_(MINUS|PLUS)(_VAR)?"


class Attributes:
    """A copy of a column's ``meta``, in which attributes are looked up by their upper-case names.

    If ``meta`` has two spellings of a name, such as ``Units`` and ``UNITS``, the first counts.
    """

    def __init__(self, meta: Mapping[Any, Any] | None) -> None:
        self.meta = dict(meta or {})  # Keys keep their spelling, and cdf_ keys are included.

    @classmethod
    def of(cls, column: Any) -> Self:
        """Return the attributes of a column or a constant. A plain array has none."""
        return cls(getattr(getattr(column, "info", None), "meta", None))

    def __getitem__(self, name: str) -> Any:
        for key in self.meta:
            if standard_name(key) == name:
                return self.meta[key]
        return None

    def __setitem__(self, name: str, value: Any) -> None:
        self.drop(re.escape(name))
        self.meta[name] = value

    def as_dict(self) -> dict[str, Any]:
        """Return the attributes that are not None, without this package's own ``cdf_`` keys."""
        found: dict[str, Any] = {}
        for key, value in self.meta.items():
            if value is not None and key not in OUR_KEYS:
                found.setdefault(str(key).strip(), value)
        return found

    def text(self, name: str) -> str:
        """Return an attribute without blanks around it, or '' if it is absent or is not text."""
        value = self[name]
        return value.strip() if isinstance(value, str) else ""

    @property
    def is_data(self) -> bool:
        """Whether ``VAR_TYPE`` says "data", or says nothing."""
        return self.text("VAR_TYPE").lower() in ("", "data")

    def pointers(self) -> dict[str, str]:
        """Return each attribute that names a variable, with that name: ``{'DEPEND_1': 'E'}``."""
        named = [(k, v) for k, v in self.meta.items() if matches(POINTERS, k)]
        return {standard_name(k): v.strip() for k, v in named if is_pointer(k, v)}

    def add_defaults(self, **defaults: Any) -> None:
        """Set each attribute that is given as a keyword, unless it already has a value."""
        self.meta |= {k: v for k, v in defaults.items() if self[k] is None}

    def drop(self, *patterns: str) -> None:
        """Remove the attributes whose upper-case names match any of these regular expressions."""
        pattern = "|".join(patterns)
        self.meta = {k: v for k, v in self.meta.items() if not matches(pattern, k)}


def padded_name(wanted: str, names: Collection[str]) -> str | None:
    """Find ``wanted`` in ``names``, where it may be padded with blanks. Return that entry, or None.

    An exact match is preferred.
    """
    padded = (name for name in names if wanted and name.strip() == wanted)
    return wanted if wanted in names else next(padded, None)


@lru_cache(maxsize=1024)
def standard_name(key: Any) -> str:
    """Return an attribute's name in upper case, and without blanks around it."""
    return str(key).strip().upper()


@lru_cache(maxsize=4096)
def matches(pattern: str, key: Any) -> bool:
    """Tell whether an attribute's whole name, in upper case, matches a regular expression."""
    return bool(re.fullmatch(pattern, standard_name(key)))


def is_pointer(key: str, value: Any) -> bool:
    """Tell whether an attribute holds the name of a variable, as ``DEPEND_1`` does.

    Cluster's files put a number in ``DELTA_PLUS``, and a list of components in
    ``REPRESENTATION_1``. Such values are not names.
    """
    return isinstance(value, str) and matches(POINTERS, key) and _may_be_a_name(value)


@lru_cache(maxsize=1024)
def _may_be_a_name(text: str) -> bool:
    """Tell whether text is neither a number nor a list."""
    # A list is separated by commas, or by the "\N " that CDF puts between several strings.
    return isinstance(spellings.number(text), str) and not re.search(r",|\\N ", text)
