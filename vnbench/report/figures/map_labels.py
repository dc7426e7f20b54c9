"""Writes labels beside a map's stations, so that none covers another, a station or the map's edge."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.patheffects import withStroke

from vnbench.model import Floats
from vnbench.text import shortened

_FONT_SIZE = 9
_LONGEST_NAME = 28  # characters
_MOST_NAMED = 40
_MOST_NUMBERED = 150
# In pixels.
_HEIGHT, _MARK_RADIUS, _GAPS = 14, 5, (8, 13)
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


class Site(NamedTuple):
    """A leased station's name, and its position in km."""

    name: str
    x: float
    y: float


class _Label(NamedTuple):
    text: str
    box: Floats  # left, bottom, right and top, in pixels


def label_sites(axes: Axes, sites: Sequence[Site]) -> str:
    """Label the sites by name if all names fit, and else by their numbers from 1, the first ones first.

    The figure's layout must be final. Returns what a reader needs to be told of the labels, if anything.
    """
    at_position = defaultdict(list)
    for number, site in enumerate(sites, 1):
        if np.isfinite(site.x + site.y):
            at_position[site.x, site.y].append(number)
    if not at_position:
        return ""
    marks, groups = axes.transData.transform(list(at_position)), list(at_position.values())
    names = [_joined_names([sites[number - 1].name for number in group]) for group in groups]
    if len(set(names)) == len(names) <= _MOST_NAMED and all(map(_can_be_drawn, names)):
        labels = _place(axes, marks, names)
        if len(labels) == len(names):
            _write(axes, labels)
            return ""
    labels = _place(axes, marks, [", ".join(map(str, group)) for group in groups[:_MOST_NUMBERED]])
    _write(axes, labels)
    told = "Each number is a row of the page's table of stations."
    if len(labels) < len(groups):
        told += f" There is room for {len(labels):,} of the {len(groups):,} labels."
    return told


def _joined_names(names: list[str]) -> str:
    """Name the stations at one position, such as the sectors of a site."""
    return shortened(", ".join(sorted(set(names))), _LONGEST_NAME)


def _can_be_drawn(text: str) -> bool:
    """Say whether the font has every character, and the text runs from left to right."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return all(
        font.get_char_index(ord(character)) and unicodedata.bidirectional(character) not in ("R", "AL")
        for character in text
    )


def _place(axes: Axes, marks: Floats, texts: list[str]) -> list[_Label]:
    """Give each text the first free place around its mark. Those that find none are left out."""
    renderer, font = RendererAgg(1, 1, axes.figure.dpi), font_manager.FontProperties(size=_FONT_SIZE)
    taken, frame, labels = np.hstack([marks - _MARK_RADIUS, marks + _MARK_RADIUS]), axes.bbox, []
    for mark, text in zip(marks, texts, strict=False):
        half = np.array([renderer.get_text_width_height_descent(text, font, False)[0] + 3, _HEIGHT]) / 2
        centres = [
            mark + np.multiply(direction, half + gap / np.hypot(*direction))
            for gap in _GAPS
            for direction in _DIRECTIONS
        ]
        for centre in centres:
            low, high = centre - half, centre + half
            covers = ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any()
            # A label that is nearer to another mark would be read as that one's.
            distances = np.hypot(*(marks - np.clip(marks, low, high)).T)
            is_nearest = np.hypot(*(mark - np.clip(mark, low, high))) <= distances.min()
            if is_nearest and not covers and frame.contains(*low) and frame.contains(*high):
                labels.append(_Label(text, np.concatenate([low, high])))
                taken = np.vstack([taken, labels[-1].box])
                break
    return labels


def _write(axes: Axes, labels: list[_Label]) -> None:
    outline = [withStroke(linewidth=2.5, foreground="white")]
    for text, box in labels:
        x, y = axes.transData.inverted().transform((box[:2] + box[2:]) / 2)
        axes.text(x, y, text, size=_FONT_SIZE, ha="center", va="center", zorder=7, path_effects=outline)
