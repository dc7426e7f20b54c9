"""The look that all figures share, and saving them as small PNG files without a display."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from matplotlib.transforms import Bbox
from PIL import Image

from vnbench.text import shortened

LABEL_WIDTH = 36  # characters
MOST_STRATEGIES = 30  # in one figure
_MOST_COLUMNS = 7  # of a legend
# Okabe and Ito's colours, then some of Paul Tol's. No fourteen colours are distinct to every eye, so
# markers and dashes differ as well.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000"),
    *("#332288", "#882255", "#999933", "#44AA99", "#AA4499", "#117733", "#888888"),
)
_MARKERS = "osD^vPX<>ph*d"
_DASHES = ("-", "--", ":", "-.")
_STYLE = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.4,
}


class SeriesStyle(NamedTuple):
    """How one strategy is drawn."""

    colour: str
    marker: str
    dashes: str

    @property
    def line(self) -> dict[str, Any]:
        """The keywords for `Axes.plot`."""
        return {"color": self.colour, "marker": self.marker, "linestyle": self.dashes}


def series_styles(labels: Iterable[str]) -> dict[str, SeriesStyle]:
    """Give each label a style, in the order in which they first appear."""
    styles = {}
    for index, label in enumerate(dict.fromkeys(labels)):
        styles[label] = SeriesStyle(
            colour=_COLOURS[index % len(_COLOURS)],
            marker=_MARKERS[index % len(_MARKERS)],
            dashes=_DASHES[index // 7 % len(_DASHES)],
        )
    return styles


@contextmanager
def canvas(path: Path, width: float, height: float) -> Iterator[Figure]:
    """Yield a figure, sized in inches, and save it on leaving. The user's matplotlib settings are ignored."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, height), dpi=100, layout="constrained")
        FigureCanvasAgg(figure)
        yield figure
        image = _whole_image(figure)
    _with_palette(image).save(path, format="PNG")


def legend(figure: Figure, axes: Axes, *, below: bool = False) -> None:
    """Add a legend of the labelled lines in `axes`: on the right, or below if it would not fit there."""
    # Labels are passed outright, since matplotlib would drop a name that starts with an underscore.
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    labels = [shortened(str(line.get_label()), LABEL_WIDTH) for line in lines]
    if not below:
        beside = figure.legend(lines, labels, loc="outside right center")
        box = beside.get_window_extent()
        if box.width < 0.35 * figure.bbox.width and box.height < 0.95 * figure.bbox.height:
            return
        beside.remove()
    legend_below(figure, lines, labels)


def legend_below(figure: Figure, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    """Add a legend in as many columns as fit, and make the figure taller by its height."""
    columns = max(1, min(len(handles), _MOST_COLUMNS))
    while True:
        added = figure.legend(handles, labels, loc="outside lower center", ncols=columns)
        box = added.get_window_extent()
        if columns == 1 or box.width < 0.97 * figure.bbox.width:
            break
        added.remove()
        columns -= 1
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)


def log_scale(axes: Axes, side: Literal["x", "y"]) -> None:
    """Make an axis logarithmic, with plain ticks: the usual ones need mathtext, which would parse names."""
    axes.set(**{f"{side}scale": "log"})
    axis = getattr(axes, f"{side}axis")
    low, high = axis.get_data_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=6))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_locator(NullLocator())


def gap_scale(axes: Axes, side: Literal["x", "y"]) -> None:
    """Scale an axis for percentages: logarithmic with room for 0, and fitting every panel that shares it."""
    getattr(axes, f"set_{side}scale")("symlog", linthresh=0.1, linscale=0.5)
    axis = getattr(axes, f"{side}axis")
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_locator(NullLocator())
    panels = getattr(axes, f"get_shared_{side}_axes")().get_siblings(axes)
    highest = max(getattr(panel.dataLim, f"{side}1") for panel in panels)
    axes.set(**{f"{side}lim": (-0.02, max(1.2, 1.5 * highest))})


def _tick(tick: float, _: int) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if tick >= size:
            return f"{tick / size:g}{suffix}"
    return f"{tick:g}"


def _whole_image(figure: Figure) -> Image.Image:
    """Draw a figure, on a larger image if a long name runs over its edge."""
    surface = FigureCanvasAgg(figure)
    surface.draw()
    page, drawn = figure.bbox_inches, figure.get_tightbbox()
    if page.contains(*drawn.min) and page.contains(*drawn.max):
        return Image.fromarray(np.asarray(surface.buffer_rgba())).convert("RGB")
    figure.set_layout_engine("none")
    file = io.BytesIO()
    figure.savefig(file, format="png", bbox_inches=Bbox.union([page, drawn.padded(0.05)]))
    return Image.open(file).convert("RGB")


def _with_palette(image: Image.Image) -> Image.Image:
    """Reduce an image to 128 colours, which makes its file a third of the size."""
    small = image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    palette = np.reshape(small.getpalette() or [], (-1, 3))
    # Quantising averages near colours, so the background is made white again.
    palette[palette.min(axis=1) >= 250] = 255
    small.putpalette(palette.ravel().tolist())
    return small
