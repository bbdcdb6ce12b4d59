"""What a file says about its variables and attributes, apart from the variables' values."""

from typing import Any, Literal, NamedTuple


class Value(NamedTuple):
    """One entry of an attribute."""

    value: Any
    cdf_type: str
    strings: int = 1
    r"""How many strings a text is said to hold. They stay joined, by ``\N`` and a blank."""


class Compression(NamedTuple):
    """A method, by one of the numbers in ``decompression.py``, and its level."""

    method: int
    level: int


class Description(NamedTuple):
    """What a file says about a variable. The defaults stand for one that cannot be read."""

    name: str
    """As it is stored, with any blanks around it."""
    offset: int
    is_z: bool = True
    number: int = -1
    cdf_type: str = "unknown"
    elements: int = 1
    sizes: tuple[int, ...] = ()
    """Of every dimension, though only those that vary are stored."""
    sizes_vary: tuple[bool, ...] = ()
    records: int = 1
    varies: bool = True
    sparse: Literal["pad", "previous"] | None = None
    """What a record that is not stored stands for, if there may be any."""
    compression: Compression | None = None
    pad: Any = None
    blocking_factor: int = 0
    """How many records NASA's library allocates or compresses at a time. 0 is its default."""


class Attribute(NamedTuple):
    """An attribute, which may have no entries."""

    name: str
    is_global: bool
    entries: list[tuple[bool, int, int]]
    """For each, whether it is a zVariable's, its own or its variable's number, and its offset."""
