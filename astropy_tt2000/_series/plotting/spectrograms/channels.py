"""The vertical axis of a spectrogram: where each channel lies, as its ``DEPEND_n`` says.

The coordinate is called energy here, though it may as well be a frequency or an angle.
"""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from ...._core.arrays.block_loop import Array, Ints
from ...._core.arrays.messages import quote
from ...._metadata.dependence import SIDES
from ...._metadata.describing.description import Description
from ...._metadata.describing.doubtful_columns import why_left_behind
from ...._metadata.describing.pointer_targets import stated_target
from ...._metadata.stated_bins import plain_width
from ...._metadata.table_columns import is_real
from ...._metadata.variable_attributes import standard_name
from ..panel_labels import name_label, unit_label
from ..panel_units import Units, units_of
from ..plotted_column import PlottedColumn, is_energy, is_logarithmic
from ..plotted_series import finite_floats
from .cell_edges import halfway_edges, make_cells_meet

_LOG_AXIS_RATIO = 10
"""Without SCALETYP, unevenly spaced energies get a log axis if they span more than this factor."""


class EnergyTables(NamedTuple):
    """The channel edges of each energy table, that is, of each distinct record of ``DEPEND_n``.

    Each array has a row for each table, and a column for each channel in order of rising energy.
    """

    lows: Array
    highs: Array
    """The edges. They are NaN for channels that have no energy, which come last."""
    channels: Ints
    """The index that each of these sorted channels has in the original spectrum."""


class EnergyAxis:
    """The channels of one column of spectra, and the scale and label of their axis."""

    def __init__(self, spectra: PlottedColumn) -> None:
        self._spectra = spectra
        self.is_log, self.label = False, "channel"
        self.units = Units("", u.dimensionless_unscaled)
        self._sources: list[Any] = [np.arange(spectra.size)[np.newaxis], 0.0, 0.0]
        """The energies, the widths below them, and the widths above them. Each is a column, an
        array of one row, or a number. The default is channel numbers with no widths."""
        self._width_scales = [1.0, 1.0]
        """The factors that convert the widths below and above to the unit of the energies."""
        coordinate = spectra.coordinate() or self._assumed_coordinate()
        if coordinate is None:
            self._warn_of_lost_coordinate()
            return
        energies = _source(coordinate)
        sample = self._rows(energies, spectra.series.sample_rows(spectra.size))
        if np.isnan(sample).all():
            sample = self._rows(energies, slice(None))
        sample = sample[~np.isnan(sample).all(axis=1)]
        if not sample.size:
            return
        self._sources = [energies, *(self._width(coordinate, side) for side in range(2))]
        has_even_steps = np.ptp(np.diff(sample[0])) < 1e-3 * np.ptp(sample[0])  # as angles have
        if coordinate.is_log is not None or not has_even_steps:
            self.is_log = is_logarithmic(coordinate, sample, _LOG_AXIS_RATIO)
        self.label = f"{name_label(coordinate)} {unit_label(coordinate)}"
        self.units = units_of(coordinate)

    def tables(self, in_order: slice) -> tuple[EnergyTables, Ints]:
        """Return the channel edges for a slice of the spectra, without repeating equal ones.

        ``in_order`` is a slice of the rows in order of time. Return the energy tables (distinct
        sets of channel edges) that those rows use, and for each row the index of its table. If all
        rows use the same table, that array of indices is just ``[0]``.
        """
        arrays = [self._rows(source, in_order) for source in self._sources]
        varying = [array for array in arrays if len(array) > 1]
        examples, table_of_row = distinct_rows(np.hstack(varying) if varying else arrays[0])
        energies, minus, plus = (
            (array[examples] if len(array) > 1 else array).astype(np.float64) for array in arrays
        )
        energies = np.broadcast_to(energies, (len(examples), self._spectra.size))
        minus, plus = minus * self._width_scales[0], plus * self._width_scales[1]
        return self._placed(energies, minus, plus), table_of_row

    def _placed(self, energies: Array, minus: Array, plus: Array) -> EnergyTables:
        """Sort the channels of each energy table by energy, and compute their edges.

        ``energies`` has a row for each table. ``minus`` and ``plus`` are how far each channel
        reaches below and above its energy. A channel with no usable width gets edges halfway to its
        neighbours, measured in the logarithm if the axis is logarithmic.
        """
        has_width = (minus >= 0) & (plus >= 0) & (minus + plus > 0)
        if self.is_log:  # An energy of 0 marks an unused channel, unless it is a lower edge.
            has_width = has_width & ((energies > 0) | (minus == 0))
        centres = energies + np.where(has_width, (plus - minus) / 2, 0)
        # The centres, low edges and high edges, in the axis' own scale. Unknown edges are NaN.
        on_axis = np.stack([centres, energies - minus, energies + plus])
        on_axis[1:] = np.where(has_width, on_axis[1:], np.nan)
        if self.is_log:
            on_axis = np.log10(np.where(on_axis > 0, on_axis, np.nan))
        channels = np.argsort(on_axis[0], kind="stable")
        lows, highs = _edges(np.take_along_axis(on_axis, channels[np.newaxis], axis=2))
        if self.is_log:
            lows, highs = 10**lows, 10**highs
        return EnergyTables(lows, highs, channels.astype(np.int32))

    def _rows(self, source: Description | Array | float, in_order: slice) -> Array:
        """Return the values of ``source`` as a 2-D array.

        If ``source`` is a column, return the slice ``in_order`` of its rows in order of time.
        If it is an array or a number, it holds for all times, and is returned as one row.
        """
        if isinstance(source, Description):
            return self._spectra.series.floats(source, in_order)
        return np.atleast_2d(source)

    def _width(self, coordinate: Description, side: int) -> Description | Array | float:
        """Find how far the channels reach below (``side`` 0) or above (``side`` 1) their energies.

        That is in the ``DELTA_MINUS_VAR`` or ``DELTA_PLUS_VAR`` of the energies, ``coordinate``, or
        in their forms without ``_VAR``. Return:

        - a column, if the widths vary in time;
        - an array of one row, if they are in a non-record-varying variable, or if the attribute
          holds one for each channel;
        - a number, if the attribute itself holds the width;
        - 0 if no width is stated, or NaN (usually with a warning) if it cannot be used.

        If the widths and the energies both have units, also store the conversion factor in
        ``self._width_scales[side]``.
        """
        attrs = coordinate.attrs
        pointer = f"{SIDES[side]}_VAR" if attrs.text(f"{SIDES[side]}_VAR") else SIDES[side]
        if (number := plain_width(attrs[pointer])) is not None:
            return number
        if np.ndim(attrs[pointer]):
            return self._listed_widths(coordinate, pointer, attrs[pointer])
        if not attrs.text(pointer):
            return 0.0
        widths = coordinate.target(pointer)
        is_centred = attrs.text("DELTA_MINUS_VAR") == attrs.text("DELTA_PLUS_VAR") != ""
        if widths is None and is_centred:
            return np.nan  # Edges halfway between centres are near enough.
        fault = self._fault_of_widths(coordinate, widths)
        if widths is None or fault:
            has_warned = is_centred and side == 1  # Side 0 named the same variable.
            if not has_warned:
                self._warn_of_widths(coordinate, f"{quote(attrs.text(pointer))} {fault}")
            return np.nan
        if coordinate.unit is not None and widths.unit is not None:
            self._width_scales[side] = widths.unit.to(coordinate.unit)
        return _source(widths)

    def _listed_widths(self, coordinate: Description, attribute: str, widths: Any) -> Array | float:
        """Return the ``widths`` that an attribute lists as one row, or warn and return NaN.

        Plain numbers are in the unit of the energies, ``coordinate``.
        """
        try:
            numbers = u.Quantity(widths, coordinate.unit, float).value
            return np.reshape(numbers, (1, self._spectra.size))
        except (TypeError, ValueError):
            fault = "are not one number for each channel, in the unit of the channels"
            self._warn_of_widths(coordinate, f"in {attribute} {fault}")
            return np.nan

    def _warn_of_widths(self, coordinate: Description, fault: str) -> None:
        """Warn that the stated widths are not used. ``fault`` says which they are, and why."""
        self._spectra.variable.warn(
            f"{self._spectra.place}: the channel widths {fault}. Using channel edges halfway "
            f"between the values of {quote(coordinate.name)} instead."
        )

    def _fault_of_widths(self, coordinate: Description, widths: Description | None) -> str | None:
        """Return why a variable cannot give the widths of the channels, or None if it can.

        The reason continues the sentence "the channel widths ...". ``widths`` is None if the table
        lacks the variable.
        """
        if widths is None:
            return (
                "are not in the table (if the file stores that variable, add it to variables=[...])"
            )
        if not is_real(widths.values) or widths.size not in (1, self._spectra.size):
            return "are not one number for each channel"
        unit, its_unit = coordinate.unit, widths.unit
        if unit is not None and its_unit is not None and not its_unit.is_equivalent(unit):
            return f"are in {quote(str(its_unit))}, which cannot be converted to {quote(str(unit))}"
        return None

    def _assumed_coordinate(self) -> Description | None:
        """Return the only variable that fits a spectrum with no ``DEPEND_1``, and warn. Or None.

        Astropy drops all attributes in a mean over a distribution's angles, and in arithmetic on a
        ``Quantity``. A variable fits if it has a value for each channel, and a ``DEPEND_n`` of the
        table names it. If none does, as when the mean has replaced its parent, a constant fits that
        is an energy and that no attribute names, as it would a width.
        """
        spectra, column = self._spectra, self._spectra.variable
        if column.snapshots or "DEPEND_1" in map(standard_name, column.stated.meta):
            return None  # No attribute was lost.
        variables = column.table.variables.values()
        pointers = [(key, stated_target(v, key)) for v in variables for key in v.stated.pointers()]
        coordinates = {target for key, target in pointers if key.startswith("DEPEND_")}
        coordinates |= {one.target("DEPEND_1") for one in variables}
        spare = {one for one in variables if one.is_constant} - {target for _, target in pointers}
        of_its_size = [one for one in variables if one.shape == (spectra.size,)]
        fitting = [one for one in of_its_size if one in coordinates and is_real(one.values)]
        fitting = fitting or [one for one in of_its_size if one in spare and is_energy(one.unit)]
        if len(fitting) != 1 or (name := fitting[0].unique_name) not in column.table.own:
            return None
        column.warn(
            f"{quote(spectra.name)} has no DEPEND_1, so it is drawn on "
            f"{quote(name)}, the only coordinate with {spectra.size} values. To confirm that, set "
            f"{spectra.place}.info.meta = {{'DEPEND_1': {name!r}}}. None in place of that "
            "name gives channel numbers."
        )
        return fitting[0]

    def _warn_of_lost_coordinate(self) -> None:
        """Warn if a spectrum names a ``DEPEND_1`` that cannot be its vertical axis."""
        spectra, column = self._spectra, self._spectra.variable
        if not (wanted := column.stated.text("DEPEND_1")):
            return
        if (coordinate := column.named(wanted)) is None:
            cause = why_left_behind(column, "DEPEND_1") or (
                f"its DEPEND_1 variable, {quote(wanted)}, is not in the table. "
                "If the file stores it, add that name to variables=[...] when you read the file"
            )
        elif not is_real(coordinate.values):
            return  # It holds labels.
        else:
            coordinates = filter(None, (column.stated.text(f"DEPEND_{n}") for n in (1, 2, 3)))
            cause = (
                f"its {spectra.size} channels may not match the values of "
                f"{' or '.join(map(quote, coordinates))}, as can happen after slicing. Give it one "
                "coordinate value for each channel, in the same order: set "
                f"{spectra.place}.info.meta = {{'DEPEND_1': values}}, or name a column there"
            )
        column.warn(f"{quote(spectra.name)} is drawn by channel number, since {cause}.")


def _source(variable: Description) -> Description | Array:
    """Return a column as it is, and a constant as an array of one row."""
    return finite_floats(variable.values).reshape(1, -1) if variable.is_constant else variable


def _edges(stated: Array) -> tuple[Array, Array]:
    """Return the low and the high edge of every channel, filling in those that are not stated.

    ``stated`` has the shape (3, energy tables, channels). It holds the centres in rising order, the
    stated low edges and the stated high edges, with NaN for what is unknown. An unknown edge is put
    halfway to the next centre. Channels with the same centre, as in a mode that dwells on a few
    energies, get the same edges.
    """
    is_repeat = np.diff(stated[0], prepend=np.nan) == 0
    has_repeats = is_repeat.any()
    if has_repeats:  # Blank the repeats and move them to the end. They get their edges back below.
        repeats_last = np.argsort(is_repeat, kind="stable")[np.newaxis]
        stated = np.take_along_axis(np.where(is_repeat, np.nan, stated), repeats_last, axis=2)
    centres, lows, highs = stated
    halfway_lows, halfway_highs = halfway_edges(centres)
    lows = np.where(np.isnan(lows) | np.isnan(centres), halfway_lows, lows)
    highs = np.where(np.isnan(highs) | np.isnan(centres), halfway_highs, highs)
    make_cells_meet(lows, highs)
    if not has_repeats:
        return lows, highs
    cells = np.cumsum(~is_repeat, axis=1) - 1
    return np.take_along_axis(lows, cells, 1), np.take_along_axis(highs, cells, 1)


def distinct_rows(rows: Array) -> tuple[Ints, Ints]:
    """Group the rows of a 2-D array that are equal bit for bit.

    Return the index of one row from each group, and the group number of every row. If all rows are
    equal, both arrays are just ``[0]``. This is many times as fast as ``np.unique(axis=0)``, but it
    may occasionally split equal rows into more than one group.
    """
    bits = np.ascontiguousarray(rows).view(np.uint32)
    if (bits == bits[0]).all():
        return np.zeros(1, np.int64), np.zeros(1, np.int64)
    # Sort by a cheap hash of each row, which usually puts equal rows next to each other.
    order = np.argsort(bits @ np.arange(1, bits.shape[1] + 1, dtype=np.uint32))
    ordered = bits[order]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    kinds = np.empty(len(rows), np.int64)
    kinds[order] = np.cumsum(is_new) - 1
    return order[is_new], kinds
