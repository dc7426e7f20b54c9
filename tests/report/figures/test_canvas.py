import numpy as np
import pytest
from PIL import Image

from vnbench.report.figures.canvas import canvas, gap_scale, legend


def test_a_shared_gap_axis_shows_the_data_of_every_panel(tmp_path):
    with canvas(tmp_path / "figure.png", 4, 2) as figure:
        low, high, empty = figure.subplots(1, 3, sharey=True)
        low.plot([1, 2], [0, 0.5])
        high.plot([1, 2], [3, 40])
        gap_scale(low, "y")
    assert 40 < empty.get_ylim()[1] < 100


@pytest.mark.parametrize(("count", "below"), [(2, False), (16, False), (30, True)])
def test_a_legend_of_wide_names_lies_within_its_figure(tmp_path, count, below):
    with canvas(tmp_path / "figure.png", 6, 2.5) as figure:
        axes = figure.subplots()
        for line in range(count):
            axes.plot([0, line], label=f"{'W' * 40}{line}")
        legend(figure, axes, below=below)
    (added,) = figure.legends
    box = added.get_window_extent()
    assert len(added.texts) == count
    assert figure.bbox.contains(*box.min)
    assert figure.bbox.contains(*box.max)
    assert not box.overlaps(axes.bbox)


def test_an_image_grows_around_a_title_that_is_too_wide(tmp_path):
    with canvas(tmp_path / "figure.png", 3, 2) as figure:
        figure.subplots()
        figure.suptitle("W" * 60)
    pixels = np.asarray(Image.open(tmp_path / "figure.png").convert("L"))
    assert pixels.shape[1] > 600
    assert pixels[:, [0, -1]].min() == 255
