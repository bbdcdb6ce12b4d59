"""What a file says about its variables and attributes, apart from the variables' values."""

from typing import Any, Literal, NamedTuple


class Value(NamedTuple):
    """One entry of an attribute: its value, and the name of its CDF data type."""

    value: Any
    cdf_type: str
    strings: int = 1
    r"""How many strings a text is said to hold. They stay joined, by ``\N`` and a blank."""


class Compression(NamedTuple):
    """The fields of a CPR (compression parameters record): the method's code, and gzip's level."""

    method: int
    level: int


class Description(NamedTuple):
    """The fields of a variable's VDR (variable descriptor record), which is at byte ``offset``.

    ``is_z`` tells a zVariable from an rVariable, and each of the two kinds has its own numbers.
    ``elements`` is the length of a string, and 1 for other types. ``records`` is the last record's
    number plus one, and ``varies`` is the record variance. A damaged VDR gets the defaults.
    """

    name: str
    """As it is stored, with any blanks around it."""
    offset: int
    is_z: bool = True
    number: int = -1
    cdf_type: str = "unknown"
    elements: int = 1
    sizes: tuple[int, ...] = ()
    """The size of every dimension, though only those that vary are stored."""
    sizes_vary: tuple[bool, ...] = ()
    records: int = 1
    varies: bool = True
    sparse: Literal["pad", "previous"] | None = None
    """What an unwritten record reads as: the pad value or the record before. None if not sparse."""
    compression: Compression | None = None
    pad: Any = None


class Attribute(NamedTuple):
    """An attribute's name and scope, from its ADR, and where its entries are. It may have none."""

    name: str
    is_global: bool
    entries: list[tuple[bool, int, int]]
    """For each AEDR: whether it is a zEntry, its entry number, and its byte offset.

    The entry number of a variable attribute is the number of its variable.
    """
