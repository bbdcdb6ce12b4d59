"""Where neighbouring cells of a spectrogram meet, in time and in energy alike."""

import numpy as np

from ...._core.arrays.block_loop import Array

_SLIVER = 0.25
"""A hole of up to this share of the narrower cell beside it is always closed."""
_WIDEST = 10
"""A hole of more than this many times the narrower cell beside it is never closed."""
_NEIGHBOURS = 8
"""A hole is compared with so many on each side."""
_ENOUGH_HOLES = 2
"""So many others of its size can show that even a wide hole is usual."""
_ALIKE = 1.75  # A missing row makes a hole over twice as large as usual.
"""A length counts as about as large as another if it is no more than so many times smaller."""


def make_cells_meet(lows: Array, highs: Array) -> None:
    """Move the edges of cells, in place, so that none overlap and no usual hole is left.

    Cells run along the last axis in order of their centres, and NaN marks one that is absent.
    Two neighbours share an overlap or a hole in proportion to their widths. A hole stays if it is
    unusual, or far wider than the cells.
    """
    holes = lows[..., 1:] - highs[..., :-1]
    if not holes.any():
        return
    widths = highs - lows
    below, above = widths[..., :-1], widths[..., 1:]
    narrower = np.minimum(below, above)
    meets = holes <= _SLIVER * narrower
    if not meets.all():
        meets |= _is_usual(holes, narrower) & (holes <= _WIDEST * narrower)

    both = below + above
    borders = np.divide(below, both, out=np.full_like(holes, 0.5), where=both > 0)
    borders *= holes
    borders += highs[..., :-1]
    centres = lows + widths / 2  # Every cell keeps its centre, however far the others reach.
    np.clip(borders, centres[..., :-1], centres[..., 1:], out=borders)
    np.copyto(highs[..., :-1], borders, where=meets)
    np.copyto(lows[..., 1:], borders, where=meets)


def _is_usual(holes: Array, cell_widths: Array) -> Array:
    """Mark the holes that an instrument leaves between all its cells.

    At least half of the holes nearby must be about as large. If that is just one other hole, this
    one must also be no larger than about one cell.
    """
    is_known, least = ~np.isnan(holes), holes / _ALIKE
    nearby, alike = np.zeros((2, *holes.shape), np.int8)
    for shift in range(1, _NEIGHBOURS + 1):
        earlier, later = np.s_[..., :-shift], np.s_[..., shift:]
        for own, other in (earlier, later), (later, earlier):
            nearby[own] += is_known[other]
            alike[own] += holes[other] >= least[own]
    is_shown = (alike >= _ENOUGH_HOLES) | (least <= cell_widths)
    return (alike > 0) & (2 * alike >= nearby) & is_shown & is_known


def halfway_edges(centres: Array) -> tuple[Array, Array]:
    """Return the low and high edges of cells that meet halfway between rising centres.

    The outer cells reach as far outwards as inwards, and a cell that is alone has the width 1.
    Centres run along the last of two axes, with any NaN at the end.
    """
    borders = np.pad(
        (centres[:, :-1] + centres[:, 1:]) / 2, ((0, 0), (1, 1)), constant_values=np.nan
    )
    lows, highs = borders[:, :-1], borders[:, 1:]
    lows = np.where(np.isnan(lows), 2 * centres - highs, lows)
    lows = np.where(np.isnan(lows), centres - 0.5, lows)
    return lows, np.where(np.isnan(highs), 2 * centres - lows, highs)
