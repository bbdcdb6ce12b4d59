"""The cells of a spectrogram: as the corners of a mesh, or as the mean in each pixel."""

from typing import Any, NamedTuple

import numpy as np

from ...._core.arrays.block_loop import Array, Floats, Ints
from ...resampling.arithmetic.row_groups import Groups
from ..plotted_column import PlottedColumn
from .cell_edges import make_cells_meet
from .channels import EnergyAxis, distinct_rows

_BLOCK_CELLS, _BLOCK_ROWS = 2**18, 2**13
_MANY_TABLES = 2**10


class Pixels(NamedTuple):
    """A run of pixels along one axis, in the coordinates of the data and in rising order."""

    borders: Floats
    centres: Floats

    def covered_by(self, lows: Array, highs: Array) -> tuple[Ints, Ints]:
        """Return the range of pixels that each cell covers, as index arrays ``first`` and ``end``.

        ``lows`` and ``highs`` are the edges of the cells along this axis, and ``end`` is exclusive.
        A cell covers the pixels whose centres lie in it. If there are none, it gets the pixel that
        its own centre lies in, so that no cell in view is lost. A cell with NaN edges gets no
        pixels.
        """
        first, end = np.searchsorted(self.centres, lows), np.searchsorted(self.centres, highs)
        is_narrow = first == end
        if is_narrow.any():  # Such a cell lies between two centres, with one border between them.
            middles = (lows + highs) / 2
            is_narrow &= (middles >= self.borders[0]) & (middles < self.borders[-1])
            is_in_previous_pixel = is_narrow & (middles < self.borders[first])
            first -= is_in_previous_pixel  # True counts as 1.
            end = np.where(is_narrow, first + 1, end)
        return first, end


class _Block(NamedTuple):
    """Consecutive rows of a spectrogram, with the edges of their cells in time and in energy."""

    starts: Floats
    stops: Floats
    """The bin of each row, as Matplotlib's dates."""
    values: Array
    """A row for each channel in rising order, and a column for each time."""
    lows: Array
    highs: Array
    """The edges of the channels, with a row for each energy table (distinct set of edges)."""
    table_of_row: Ints
    """For each time, its row in ``lows`` and ``highs``. Just ``[0]`` if all times share one."""


class SpectrumCells:
    """The cells of a spectrogram, one for each time and channel, with their values and edges.

    The values are copied, so that the figure and the table cannot change each other.
    """

    def __init__(self, spectra: PlottedColumn, axis: EnergyAxis) -> None:
        starts, stops = spectra.series.bin_dates()
        if spectra.series.has_stated_bins:
            make_cells_meet(starts, stops)
        self.row_count, self.channel_count = len(starts), spectra.size
        self._blocks: list[_Block] = []
        self.highest = -np.inf
        """The greatest value."""
        self.time_span: list[float] = []
        """The start of the first row that has a value and the stop of the last, if any has."""
        step = min(_BLOCK_CELLS // spectra.size + 1, _BLOCK_ROWS)
        for start in range(0, len(starts), step):
            in_order = slice(start, start + step)
            tables, table_of_row = axis.tables(in_order)
            values = spectra.floats(in_order)
            if len(table_of_row) > 1:
                values = np.take_along_axis(values, tables.channels[table_of_row], 1).T.copy()
            else:
                values = np.take(values.T, tables.channels[0], axis=0)
            lows, highs = tables.lows, tables.highs
            if np.isnan(lows).any():
                np.copyto(values, np.nan, where=np.isnan(lows)[table_of_row].T)
            if len(lows) > _MANY_TABLES:  # As doubles, these edges would outweigh the values.
                lows, highs = lows.astype(values.dtype), highs.astype(values.dtype)
            self._add(_Block(starts[in_order], stops[in_order], values, lows, highs, table_of_row))

    def _add(self, block: _Block) -> None:
        """Keep the next rows, and update the greatest value and the span of time with values."""
        self._blocks.append(block)
        highest_of_row = np.fmax.reduce(block.values, axis=0)
        rows = np.flatnonzero(~np.isnan(highest_of_row))
        if rows.size:
            self.highest = max(self.highest, float(highest_of_row[rows].max()))
            first = self.time_span[0] if self.time_span else block.starts[rows[0]]
            self.time_span = [first, block.stops[rows[-1]]]

    def time_limits(self) -> tuple[float, float]:
        """Return the start of the first row and the stop of the last."""
        return self._blocks[0].starts[0], self._blocks[-1].stops[-1]

    def energy_limits(self) -> tuple[float, float] | None:
        """Return the bottom and the top of the energy axis, or None if no channel has an energy.

        The limits show at least part of every channel. If the energies shift slightly from one
        spectrum to another, the top and bottom of the plot would be uneven. So each limit is moved
        in to the edge that all spectra reach, provided that enough stays visible: over half of
        every lowest channel, and over a third of every highest channel.
        """
        # For each energy table (distinct set of channel edges), collect the low and high edge of
        # its lowest channel, and then the low and high edge of its highest channel.
        outer = []
        for block in self._blocks:
            count = np.count_nonzero(~np.isnan(block.lows), axis=1)
            tables = np.flatnonzero(count)
            lowest, highest = (tables, 0), (tables, count[tables] - 1)
            lows, highs = block.lows, block.highs
            outer.append([lows[lowest], highs[lowest], lows[highest], highs[highest]])
        bottom, above_bottom, below_top, top = map(np.concatenate, zip(*outer, strict=True))
        if not bottom.size:
            return None
        halfway_up_lowest = (bottom + above_bottom) / 2
        third_up_highest = (2 * below_top + top) / 3
        low = bottom.max() if bottom.max() < halfway_up_lowest.min() else bottom.min()
        high = top.min() if top.min() > third_up_highest.max() else top.max()
        return float(low), float(high)

    def mesh(self) -> tuple[Floats, Array]:
        """Return the corner coordinates and the values of all the cells, for a ``QuadMesh``.

        A mesh has no holes, so cells of NaN are inserted at gaps in time and between channels that
        do not touch.
        """
        blocks = self._blocks
        starts = np.concatenate([block.starts for block in blocks])
        stops = np.concatenate([block.stops for block in blocks])
        values = np.hstack([block.values for block in blocks])
        edges = np.vstack([_edges_of_each_row(block) for block in blocks])
        is_placed = ~np.isnan(edges[:, 0])
        edges[~is_placed] = edges[is_placed.argmax()]  # Such rows are blank, and can be anywhere.

        # Between each two channels goes a blank cell, which is kept if some row has a hole there.
        has_height: Any = (edges[:, 1:] > edges[:, :-1]).any(axis=0)
        cells = np.full((len(has_height), len(starts)), np.nan, values.dtype)
        cells[::2] = values
        has_height[::2] |= ~np.isnan(values).all(axis=1)
        cells, edges = cells[has_height], edges[:, np.append(True, has_height)]

        # A blank column follows each gap, and each change of energies.
        is_last = (stops[:-1] != starts[1:]) | (edges[:-1] != edges[1:]).any(axis=1)
        lasts = np.flatnonzero(np.append(is_last, True))
        x = np.insert(starts, lasts + 1, stops[lasts])
        y = np.insert(edges, lasts + 1, edges[lasts], axis=0).T
        corners = np.stack(np.broadcast_arrays(x, y), axis=-1)
        return corners, np.insert(cells, lasts[:-1] + 1, np.nan, axis=1)

    def means(self, across: Pixels, up: Pixels) -> Floats:
        """Return an image with the mean of the cells in each pixel, or NaN where there are none.

        ``across`` has the pixels along time, and ``up`` those along energy. The image has the shape
        (up, across). Cells are averaged only where they cover the same pixel. So if the instrument
        alternates between two energy tables, values are combined by energy and not by channel
        number.
        """
        shape = len(up.centres), len(across.centres)
        sums, counts = np.zeros((2, shape[0] * shape[1]))
        for block in self._blocks:
            if block.stops[-1] < across.borders[0] or block.starts[0] > across.borders[-1]:
                continue
            # Energy tables whose channels cover the same pixels count as one.
            bottom, top = up.covered_by(block.lows, block.highs)
            examples, kinds = distinct_rows(np.hstack([bottom, top], dtype=np.int32))
            tables = examples[kinds][block.table_of_row]
            left, right, tables, group_sums, group_counts = _summed_by_column(block, tables, across)
            bottom, top = bottom[tables], top[tables]
            # Spread each group over its columns of pixels, and then each channel over its rows.
            group, column = _each_place(left, right)
            cell, row = _each_place(bottom[group].ravel(), top[group].ravel())
            pixel = row * shape[1] + column[cell // self.channel_count]
            np.add.at(sums, pixel, group_sums.T[group].ravel()[cell])
            np.add.at(counts, pixel, group_counts.T[group].ravel()[cell])
        counts[counts == 0] = np.nan
        return (sums / counts).reshape(shape)

    def are_resolved_by(self, across: Pixels, up: Pixels) -> bool:
        """Tell whether each cell in view is at least a pixel wide and high, and no cells overlap.

        If so, no cell can hide another. ``across`` has the pixels along time, and ``up`` those
        along energy. A cell that is cut by the edge of the view may be smaller.
        """
        for block in self._blocks:
            in_time, in_energy = (across, block.starts, block.stops), (up, block.lows, block.highs)
            for pixels, lows, highs in in_time, in_energy:
                if (lows[..., 1:] < highs[..., :-1]).any():  # A time or an energy is repeated.
                    return False
                in_view = (highs > pixels.borders[0]) & (lows < pixels.borders[-1])
                positions = np.arange(len(pixels.borders))
                low, high = (
                    np.interp(e[in_view], pixels.borders, positions) for e in (lows, highs)
                )
                is_cut = (low == 0) | (high == positions[-1])
                if ((high - low < 1) & ~is_cut).any():
                    return False
        return True


def _edges_of_each_row(block: _Block) -> Floats:
    """Return the channel edges for each time in a block, with the shape (times, 2 * channels).

    Each row runs low, high, low, high and so on. A channel with no energy repeats the edge before
    it, and so has no height.
    """
    edges = np.stack([block.lows, block.highs], axis=-1).reshape(len(block.lows), -1)
    edges = np.fmax.accumulate(edges, axis=1)
    return np.broadcast_to(edges[block.table_of_row], (len(block.starts), edges.shape[1]))


def _summed_by_column(
    block: _Block, tables: Ints, across: Pixels
) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Sum the spectra that cover the same pixel columns and have the same channel edges.

    ``tables`` holds indices into ``block.lows`` and ``block.highs``: one for each spectrum, or a
    single one for all. ``across`` has the pixels along time. Return five arrays, which give for
    each group of summed spectra:

    1. its first pixel column;
    2. the pixel column after its last;
    3. its index from ``tables``;
    4. the sum of its values in each channel, with the shape (channels, groups);
    5. the number of values in each of those sums. NaN is left out of both.
    """
    left, right = across.covered_by(block.starts, block.stops)
    values, tables = block.values, np.broadcast_to(tables, left.shape)
    if len(block.lows) > 1:
        order = np.lexsort((tables, right, left))
        left, right, tables, values = left[order], right[order], tables[order], values[:, order]
    changes = (left[1:] != left[:-1]) | (right[1:] != right[:-1]) | (tables[1:] != tables[:-1])
    groups = Groups(np.diff(np.flatnonzero(np.concatenate([[True], changes, [True]]))))
    sums = groups.sum(values)
    counts = np.broadcast_to(groups.sizes.astype(np.float64), sums.shape)
    if np.isnan(sums).any():
        is_present = ~np.isnan(values)
        sums = groups.sum(np.where(is_present, values, 0))
        counts = groups.sum(is_present.astype(np.float64))
    return left[groups.starts], right[groups.starts], tables[groups.starts], sums, counts


def _each_place(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Expand the ranges ``first[i]:end[i]`` into all the integers that they contain.

    Return two arrays: the i of the range that each integer came from, and the integers. For
    example, the ranges 2:4 and 7:8 give ``[0, 0, 1]`` and ``[2, 3, 7]``.
    """
    ranges = Groups(end - first)
    owners = ranges.spread(np.arange(len(first)))
    return owners, np.arange(len(owners)) + ranges.spread(first - ranges.starts)
