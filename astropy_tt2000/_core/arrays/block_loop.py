"""Iteration in cache-sized blocks, and errors that name an element."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .messages import quote
from .threads import share, thread_count

Array = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

BLOCK_SIZE = 2**16
BLOCK_BYTES = 2**21
SHARED_FROM = 2**19
"""The size from which threads share the blocks."""
_BLOCKS_AT_A_TIME = 16  # at most, so that two threads seldom wait for one new page of a result


class BadElement(Exception):
    """A kernel's refusal of one element. `blockwise` turns it into a `Fault`."""

    def __init__(self, index: int, cause: str) -> None:
        self.index, self.cause = index, cause


class Fault(NamedTuple):
    """A bad element, with its place, value and cause kept apart for callers to reword."""

    name: str
    at: tuple[int, ...]
    value: str
    cause: str

    def error(self) -> ValueError:
        """Return the plain `ValueError` that users see."""
        error = ValueError(f"{place(self.name, self.at)} = {self.value}: {self.cause}")
        error.__dict__["fault"] = self
        return error

    @staticmethod
    def behind(error: ValueError) -> "Fault | None":
        """Return the fault that an error was made from, if any."""
        return getattr(error, "fault", None)


def place(name: str, index: Sequence[Any]) -> str:
    """Return 'times[2, 3]', or just the name for a scalar."""
    return f"{name}[{', '.join(map(str, index))}]" if len(index) else name


def refuse(bad: Array, cause: str) -> None:
    """Refuse the first element of a block that is marked bad, if any is."""
    if bad.any():
        raise BadElement(int(bad.argmax()), cause)


def blockwise(
    kernel: Callable[..., Any],
    inputs: Sequence[Array],
    dtypes: Sequence[DTypeLike],
    *,
    name: str = "times",
    show: Callable[..., str] = lambda first, *_: quote(first),
    shortcut: Callable[..., bool] | None = None,
    light: bool = False,
) -> list[Array]:
    """Run an elementwise kernel over arrays, keeping its temporaries in the cache.

    Parameters
    ----------
    kernel
        Takes one non-empty 1-d block of each input, and must not write to them.
        Returns a block, or a tuple of them if there are several ``dtypes``.
        On large arrays it runs in several threads at once, on blocks in any order.
    inputs
        Arrays that broadcast against each other.
    dtypes
        The type of each result.
    name, show
        What an error calls the input, and how it prints one element of it.
    shortcut
        Tried first, on a block of each input and then of each result.
        Returns whether it has filled in the results.
    light
        Whether the work is little more than a copy, so that threads pay only on larger
        arrays, and in larger blocks.
    """
    shape = inputs[0].shape
    if any(array.shape != shape for array in inputs):
        inputs = np.broadcast_arrays(*inputs)
        shape = inputs[0].shape
    size = inputs[0].size
    results = [np.empty(size, dtype) for dtype in dtypes]
    threads, step = _threads_and_step(inputs, light)

    def run(first: int, count: int) -> None:
        flat = [_flat(array) for array in inputs]  # Threads cannot share an iterator.
        for start in range(first, min(first + count, size), step):
            part = slice(start, start + step)
            blocks = [array[part] for array in flat]
            if shortcut and shortcut(*blocks, *[result[part] for result in results]):
                continue
            try:
                found = kernel(*blocks)
            except BadElement as refusal:
                bad = first_refusal(kernel, blocks, refusal)
                index = tuple(map(int, np.unravel_index(start + bad.index, shape)))
                value = show(*(block[bad.index] for block in blocks))
                raise Fault(name, index, value, bad.cause).error() from None
            for result, block in zip(results, [found] if len(results) == 1 else found, strict=True):
                result[part] = block

    if threads > 1:
        count = step * min(_BLOCKS_AT_A_TIME, size // (step * threads * 2) + 1)
        share(partial(run, count=count), range(0, size, count), threads)
    else:
        run(0, size)
    return [result.reshape(shape + result.shape[1:]) for result in results]


def _threads_and_step(inputs: Sequence[Array], light: bool) -> tuple[int, int]:
    """Threads take larger blocks where each step is short, or they would queue for the GIL."""
    fitting = BLOCK_BYTES // (inputs[0].itemsize + 1) + 1
    scale = 4 if light else 1
    if inputs[0].size < scale * SHARED_FROM or any(array.dtype.hasobject for array in inputs):
        return 1, min(BLOCK_SIZE, fitting)  # Python objects never release the GIL.
    threads = thread_count()
    return threads, scale * min(BLOCK_SIZE, fitting * min(threads, 2))


def _flat(array: Array) -> Any:
    """Return something to slice in flat order, without copying the whole array."""
    if array.ndim <= 1 or array.flags.c_contiguous or not any(array.strides):
        return array.reshape(-1)
    return array.flat


def first_refusal(kernel: Callable[..., Any], blocks: list[Any], refusal: BadElement) -> BadElement:
    """Find the earliest bad element: a later check may object to an earlier one."""
    while refusal.index > 0:
        try:
            kernel(*(block[: refusal.index] for block in blocks))
            break
        except BadElement as earlier:
            refusal = earlier
    return refusal
