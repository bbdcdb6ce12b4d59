"""The words of axis labels, ticks and legend entries."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.ticker import LogFormatterSciNotation

from ..._core.arrays.messages import printable
from ..._core.text.unit_names import is_per_nucleon
from ..._metadata.describing.description import Description
from ..._metadata.table_variables import units_text
from .file_text import FileText, wrapped
from .markup import readable
from .plotted_column import PlottedColumn

_LONG_NAME = 12  # characters
_POWER = re.compile(r"(?:\^|\*\*)\{?(-?\d+)(?![\d.])\}?|![EU](-?\d+)!N")  # also in TeX and IDL
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class ShortLogFormatter(LogFormatterSciNotation):
    """Labels ticks between decades as 0.6, 20 or 3·10⁵, where 6 x 10⁻¹ would narrow the panel."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        label = super().__call__(x, pos)
        is_plain = r"\times" in label and 0.01 < x < 10_000
        return f"{x:g}" if is_plain else label.replace(r"\times", r"\!\cdot\!")


def use_log_scale(axes: Any, **options: Any) -> None:
    """Make the y axis logarithmic. ``options`` are those of ``set_yscale``."""
    axes.set_yscale("log", **options)
    axes.yaxis.set_minor_formatter(ShortLogFormatter())


def set_label(axes: Any, *parts: str, panel: Any = None, width: int = 18) -> None:
    """Label a y axis with ``parts``, each wrapped to at most 3 lines of about ``width`` characters.

    If ``axes`` is a colour bar, ``panel`` is the axes of its spectrogram.
    """
    lines = (wrapped(printable(part), width, max_lines=3, placeholder="…") for part in parts)
    FileText.adopt(axes.set_ylabel("\n".join(filter(None, lines))), panel or axes)


def name_label(variable: Description) -> str:
    """Return a variable's ``LABLAXIS``, or else its name.

    Cluster's archive ends every name with that of the dataset, as in 'B_mag__C1_CP_FGM_FULL'. That
    part is left out.
    """
    short_name = re.sub(r"(?<=.)__[CD][1-4L]_[A-Z]{2}_.+", "", variable.name)
    return readable(variable.attrs.text("LABLAXIS")) or short_name


def unit_label(variable: Description) -> str:
    """Return a variable's unit in square brackets, such as '[nT]', or '' if it has none.

    Astropy's spelling of the unit is preferred. The text of ``UNITS`` is used instead if:

    - the variable has no Astropy unit;
    - the user set ``UNITS``, or it says "per nucleon";
    - the unit has over two base units, since Astropy would cancel the meaningful keV/keV in an
      energy flux.
    """
    text = units_text(variable.attrs, None)
    unit = None if "UNITS" in variable.edited or is_per_nucleon(text) else variable.unit
    if unit is not None and (not text or len(getattr(unit, "bases", ())) <= 2):
        is_plain = len(getattr(unit, "bases", ())) < 2 and str(unit).isalpha()
        text = str(unit) if is_plain else unit.to_string("unicode")
    # Write powers as superscripts. A temporary NUL marks the end of each, and becomes a space if
    # a letter follows. Each "*" becomes a space too.
    text = _POWER.sub(lambda power: (power[1] or power[2]).translate(_SUPERSCRIPTS) + "\0", text)
    text = re.sub(r"\0(?=[A-Za-z])|\*", " ", text).replace("\0", "")
    return f"[{readable(text)}]" if text else ""


def panel_names(panels: list[list[PlottedColumn]]) -> list[str]:
    """Return the name to put on the y axis of each panel. The first of these that applies is used:

    1. The ``LABLAXIS`` that all the panel's columns share, unless a panel of other columns has it
       too.
    2. The name that all its columns share.
    3. The words that the legend leaves out of their names, which may be none.
    """
    names = [{column.name for column in panel} for panel in panels]
    labels = [{name_label(column.variable) for column in panel} for panel in panels]
    chosen = []
    for name, label in zip(names, labels, strict=True):
        is_taken = any(
            label == other_label and name != other_name
            for other_name, other_label in zip(names, labels, strict=True)
        )
        words = name if is_taken or len(label) > 1 else label
        chosen.append(min(words) if len(words) == 1 else _split_names(name)[0])
    return chosen


def column_labels(panel: list[PlottedColumn]) -> list[str]:
    """Return a prefix for each column's legend entries, with only what tells the columns apart.

    - If they come from several series, it has the first words in which the ``Logical_source``
      differs, unless the rest has those too. With no source of its own, a series is 'series[n]'.
    - If their names differ, it has the name, less the words that all long names share.
    """
    sources = {column.series: column.series.source[:80] for column in panel}
    short_sources = _first_difference(set(sources.values()))
    names = _split_names({column.name for column in panel})[1]
    labels = []
    for column in panel:
        source, name = short_sources[sources[column.series]], names[column.name]
        is_shared = list(sources.values()).count(sources[column.series]) > 1
        has_namesake = sum(other.name == column.name for other in panel) > 1
        if source in name.split("_") and (is_shared or not has_namesake):
            source = ""
        needs_number = len(sources) > 1 and (is_shared or not sources[column.series])
        words = source, column.series.argument if needs_number else "", name
        labels.append(printable(" ".join(filter(None, words))))
    return labels


def line_label(prefix: str, component: str) -> str:
    """Join a column's prefix and a component's label, unless that has it, as 'Bx GSE' has 'gse'.

    Dollar signs are escaped, so that this is no formula in a legend that the user makes either.
    """
    is_repeated = len(prefix) > 1 and prefix.lower() in re.split("[ _]", component.lower())
    return (component if is_repeated else f"{prefix} {component}").strip().replace("$", r"\$")


def _split_names(names: set[str]) -> tuple[str, dict[str, str]]:
    """Return the words that begin and end all ``names``, if they are long, and the rest of each.

    'mms1_dis_temppara_fast' and 'mms1_dis_tempperp_fast' share 'mms1_dis_fast'. A lone name has
    nothing left, and each of several keeps at least one word.
    """
    if len(names) == 1 or max(map(len, names)) <= _LONG_NAME:
        return "", {name: name if len(names) > 1 else "" for name in names}
    words = {name: name.split("_") for name in names}
    end = _shared_start(its[:0:-1] for its in words.values())[::-1]
    start = _shared_start(its[: -len(end) - 1] for its in words.values())
    rests = {name: "_".join(its[len(start) : len(its) - len(end)]) for name, its in words.items()}
    return "_".join(start + end), rests


def _first_difference(sources: set[str]) -> dict[str, str]:
    """Return for each source the fewest words that tell it from the others, or '' for a lone one.

    Beside 'mms1_fpi_brst_l2', that is 'fast' for 'mms1_fpi_fast_l2'.
    """
    words = {source: source.split("_") for source in sources}
    start = len(_shared_start(its[:-1] for its in words.values()))
    shortened = {}
    for source, its in words.items():
        shared = [len(_shared_start([its, words[other]])) for other in sources - {source}]
        shortened[source] = "_".join(its[start : max(shared, default=-1) + 1])
    return shortened


def _shared_start(names: Iterable[list[str]]) -> list[str]:
    """Return the words with which all ``names`` begin. Each name is a list of words."""
    alike = itertools.takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))
    return [words[0] for words in alike]


def component_labels(column: PlottedColumn) -> list[str]:
    """Return a label for each component, with its unit if ``UNIT_PTR`` gives each its own."""
    along = [_labels_along(column, n, size) for n, size in enumerate(column.shape, 1) if size > 1]
    labels = [" ".join(parts)[:40] for parts in itertools.product(*along)]
    units = column.variable.component_units
    if len(units) == len(labels) and not unit_label(column.variable):
        pairs = zip(labels, units, strict=True)
        labels = [f"{label} [{readable(unit)[:40]}]" if unit else label for label, unit in pairs]
    return list(map(printable, labels))


def _labels_along(column: PlottedColumn, n: int, size: int) -> list[str]:
    """Return ``size`` labels for dimension ``n`` (counted from 1) of a column's rows.

    They come from ``LABL_PTR_n``, or else from ``DEPEND_n``, provided that the variable does not
    change in time. A slice has those of its own components. Failing all that, they are '0', '1'
    and so on.
    """
    labels = column.variable.labels(n) or column.variable.labels_of_slice
    if len(labels) == size:
        return list(map(readable, labels))
    if (coordinate := column.variable.target(f"DEPEND_{n}")) and coordinate.size == size:
        rows = np.asarray(coordinate.values).reshape(-1, size)
        if len(rows) and (rows == rows[0]).all():
            unit = units_text(coordinate.attrs, coordinate.unit)
            return [readable(f"{_as_text(value)} {unit}".strip()) for value in rows[0].tolist()]
    return list(map(str, range(size)))


def _as_text(value: Any) -> str:
    """Return a label or a coordinate value as text, with four digits for a float."""
    if isinstance(value, float):
        return f"{value:.4g}"
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
