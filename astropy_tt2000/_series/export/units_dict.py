"""The ``attrs["units"]`` of a wide ``DataFrame``."""

from collections import UserDict
from collections.abc import Iterator
from itertools import islice
from typing import Any, Self

_FEW_COLUMNS = 32
_QUICK_TO_COPY = 1000


def units_dict(units: dict[str, str]) -> dict[str, str]:
    """Return a dict of these units that is quick to copy, as pandas does at every column access."""
    return units if len(units) <= _FEW_COLUMNS else _CopiedOnWrite(units)


class _CopiedOnWrite(UserDict[str, str], dict[str, str]):  # type: ignore[misc]
    """A dict whose copies share one ``data``, which is replaced and never changed.

    It derives from dict so that `json` takes it, since Parquet stores ``attrs`` as JSON. Some C
    code looks at that dict directly, so it has all items, except in the copy of a very long one.
    """

    def __init__(self, data: dict[str, str], is_copy: bool = False) -> None:
        self.data = data
        dict.clear(self)
        is_whole = not is_copy or len(data) <= _QUICK_TO_COPY
        # json asks for the items only if there is one.
        dict.update(self, data if is_whole else islice(data.items(), 1))

    def __setitem__(self, key: str, value: str) -> None:
        _CopiedOnWrite.__init__(self, self.data | {key: value})

    def __delitem__(self, key: str) -> None:
        del (data := dict(self.data))[key]
        _CopiedOnWrite.__init__(self, data)

    def __ior__(self, other: Any) -> Self:  # type: ignore[override, misc]
        self.update(other)
        return self

    def __eq__(self, other: object) -> bool:
        return self.data == getattr(other, "data", other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reversed__(self) -> Iterator[str]:
        return reversed(self.data)

    def copy(self, memo: Any = None) -> Self:
        return type(self)(self.data, is_copy=True)

    __copy__ = __deepcopy__ = copy

    def __reduce_ex__(self, protocol: Any) -> tuple[type, tuple[dict[str, str]]]:
        return dict, (self.data,)
