"""Labels and legends that show a file's text: never run as formulas, and fitted to their panel.

Axes make their own labels and legends, and take no others. So these classes are given to the
finished artists, as mplot3d does with its own. That also serves the axes that a user brings.
"""

import re
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.artist import allow_rasterization
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Bbox

_SCALES = [0.95**n for n in range(24)]  # of a font's size, in the order in which they are tried
_LEAST_POINTS = 5
_LETTER_EMS = 0.58  # the mean width of a letter
# The most that each may take of the width that a panel and all its labels have together.
_LABEL_SHARE, _LEGEND_SHARE, _TITLE_SHARE = 0.11, 0.24, 0.8


class FileText(Text):
    """Text from a file, which shrinks if it has too little room.

    A size that the user sets is left alone. With the user's text, it is a plain ``Text`` again.
    """

    _panel: Any
    """The axes that it labels, or None if a legend fits it."""
    _words: str
    _full_size: float
    _fitted_size: float

    @classmethod
    def adopt(cls, text: Any, panel: Any = None) -> None:
        """Make a ``Text`` one of these. ``panel`` is the axes, if it is a title or a label."""
        size = text._full_size if isinstance(text, cls) else text.get_fontsize()
        text.__class__, text._panel, text._words = cls, panel, text.get_text()
        text._full_size, text._fitted_size = size, text.get_fontsize()

    def get_parse_math(self) -> bool:
        return False

    def get_usetex(self) -> bool:
        return False

    def set_text(self, s: Any) -> None:
        """Set the user's text, which behaves as in any figure."""
        if s != self.get_text():
            self.shrink(1)
            super().set_text(s)
            self.__class__ = Text  # type: ignore[assignment]

    def shrink(self, scale: float, width: float | None = None) -> None:
        """Set the font to ``scale`` times its full size, and wrap to about ``width`` points."""
        if self.get_fontsize() == self._fitted_size:
            self._fitted_size = max(scale * self._full_size, min(self._full_size, _LEAST_POINTS))
            self.set_fontsize(self._fitted_size)
        if width is not None:
            letters = max(int(width / (_LETTER_EMS * float(self.get_fontsize()))), 1)
            super().set_text(wrapped(self._words, letters, break_long_words=False))

    def get_window_extent(self, renderer: Any = None, dpi: float | None = None) -> Bbox:
        """Fit the text, and return its extent. Layout engines call this."""
        self._fit(renderer)
        return super().get_window_extent(renderer, dpi)

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any) -> None:
        """Fit the text, and draw it."""
        self._fit(renderer)
        super().draw(renderer)

    def _fit(self, renderer: Any) -> None:
        """Fit an upright label beside its panel, or a title above it."""
        if (panel := self._panel) is None:
            return
        if self.get_rotation():
            room = _LABEL_SHARE * _whole_width(panel), panel.bbox.height
        else:
            to_the_edge = 0.99 * panel.figure.bbox.x1 - panel.bbox.x0
            room = min(_TITLE_SHARE * _whole_width(panel), to_the_edge), panel.bbox.height
        _shrink_into(room, [self], lambda: Text.get_window_extent(self, renderer))


class FittedLegend(Legend):
    """A legend beside its panel, whose entries wrap and shrink if they have too little room."""

    @classmethod
    def adopt(cls, legend: Legend) -> None:
        """Make a ``Legend`` one of these, and its entries `FileText`."""
        legend.__class__ = cls
        for text in legend.get_texts():
            FileText.adopt(text)

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """Fit the entries, and return the extent. Layout engines call this."""
        panel: Any = self.axes
        width = _LEGEND_SHARE * _whole_width(panel)
        handle = (self.handlelength + self.handletextpad) * self.prop.get_size_in_points()
        texts = [text for text in self.get_texts() if isinstance(text, FileText)]
        room, points = (width, panel.bbox.height), width * 72 / panel.figure.dpi - handle
        box = _shrink_into(room, texts, lambda: self.get_window_extent(renderer), points)
        # To make room for a legend that is still too tall, a layout would only shorten its panel.
        return box.shrunk(1, 0).translated(0, box.height / 2) if box.height > room[1] else box

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any) -> None:
        """Fit the entries, and draw the legend."""
        self.get_tightbbox(renderer)
        super().draw(renderer)


def wrapped(text: str, letters: int, **options: Any) -> str:
    """Break a text into lines of about so many ``letters``, at spaces and after underscores.

    ``options`` are those of `textwrap.fill`.
    """
    # textwrap breaks at whitespace, so put a temporary tab after each underscore.
    breakable = re.sub(r"(?<=.)_", "_\t", text)
    letters += breakable.count("\t") // 2
    lines = textwrap.fill(
        breakable, letters, expand_tabs=False, replace_whitespace=False, **options
    )
    return lines.replace("\t", "")


def _shrink_into(
    room: tuple[float, float],
    texts: Iterable[FileText],
    extent: Callable[[], Bbox],
    width: float | None = None,
) -> Bbox:
    """Give ``texts`` the largest size at which ``extent()`` fits ``room``, and return that extent.

    ``room`` is a width and a height in pixels. ``width`` is as for `FileText.shrink`.
    """
    for scale in _SCALES:
        for text in texts:
            text.shrink(scale, width)
        box = extent()
        if box.width <= room[0] and box.height <= room[1]:
            break
    return box


def _whole_width(panel: Any) -> float:
    """Return the pixels that a panel's columns of the grid have, with the margins for labels."""
    place = panel.get_subplotspec()
    share = len(place.colspan) / place.get_gridspec().ncols if place else 1
    return float(share * panel.figure.bbox.width)
