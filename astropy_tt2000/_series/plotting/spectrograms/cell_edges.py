"""Where neighbouring cells of a spectrogram meet, in time and in energy alike."""

import numpy as np

from ...._core.arrays.block_loop import Array

_SLIVER = 0.25
"""A hole (the space between two neighbouring cells) is always closed if it is at most this
fraction of the narrower cell."""
_WIDEST = 10
"""A hole of more than this many times the narrower cell beside it is never closed."""
_NEIGHBOURS = 8
"""A hole is compared with this many other holes on each side."""
_ENOUGH_HOLES = 2
"""A hole much wider than a cell is usual only if this many nearby holes are about as large."""
_ALIKE = 1.75  # A missing row makes a hole over twice as large as usual.
"""A length is "about as large" as a hole if it is at least the hole divided by this."""


def make_cells_meet(lows: Array, highs: Array) -> None:
    """Move cell edges, in place, so that neighbouring cells do not overlap or leave thin stripes.

    ``lows`` and ``highs`` are the edges, in time or in energy. Cells run along the last axis in
    order of their centres, and NaN marks an absent cell.

    Two neighbours divide an overlap, or a hole between them, in proportion to their widths. A hole
    is closed if it is at most a quarter of the narrower cell. It is also closed if the cells nearby
    have similar holes, and it is at most ten times the narrower cell. Other holes stay blank.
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
    centres = lows + widths / 2  # No border may pass the centre of either of its cells.
    np.clip(borders, centres[..., :-1], centres[..., 1:], out=borders)
    np.copyto(highs[..., :-1], borders, where=meets)
    np.copyto(lows[..., 1:], borders, where=meets)


def _is_usual(holes: Array, cell_widths: Array) -> Array:
    """Mark the holes between cells that are regular, such as dead time, and not missing data.

    ``holes`` has the space between each cell and the next, and ``cell_widths`` the width of the
    narrower of those two cells. A hole is regular if at least half of the holes nearby (up to eight
    on each side) are about as large or larger. If only one nearby hole is that large, the hole must
    also be at most 1.75 cells wide.
    """
    is_known = ~np.isnan(holes)
    least = holes / _ALIKE  # the smallest length that is about as large as each hole
    # For each hole, count the holes nearby, and those among them that are about as large.
    nearby, alike = np.zeros((2, *holes.shape), np.int8)
    for shift in range(1, _NEIGHBOURS + 1):
        earlier, later = np.s_[..., :-shift], np.s_[..., shift:]
        for own, other in (earlier, later), (later, earlier):
            nearby[own] += is_known[other]
            alike[own] += holes[other] >= least[own]
    has_evidence = (alike >= _ENOUGH_HOLES) | (least <= cell_widths)
    return (alike > 0) & (2 * alike >= nearby) & has_evidence & is_known


def halfway_edges(centres: Array) -> tuple[Array, Array]:
    """Return the low and high edges of cells that meet halfway between their centres.

    ``centres`` is 2-D. Each row has one set of centres in rising order, with any NaN at the end.
    The first and last cells are symmetric about their centres, and a lone cell has a width of 1.
    """
    borders = np.pad(
        (centres[:, :-1] + centres[:, 1:]) / 2, ((0, 0), (1, 1)), constant_values=np.nan
    )
    lows, highs = borders[:, :-1], borders[:, 1:]
    lows = np.where(np.isnan(lows), 2 * centres - highs, lows)
    lows = np.where(np.isnan(lows), centres - 0.5, lows)
    return lows, np.where(np.isnan(highs), 2 * centres - lows, highs)
