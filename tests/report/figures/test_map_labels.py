from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from vnbench.report.figures.map_labels import Site, label_sites


def labelled(sites):
    figure = Figure(figsize=(6, 5), dpi=100)
    FigureCanvasAgg(figure)
    axes = figure.add_subplot(xlim=(0, 1), ylim=(0, 1))
    return label_sites(axes, sites), axes


@pytest.mark.parametrize(("name", "texts"), [("Mühle", ["Mühle", "b, c"]), ("東京", ["1", "2, 3"])])
def test_names_give_way_to_numbers_if_they_cannot_be_drawn(name, texts):
    _, axes = labelled(
        [Site(name, 0.99, 0.99), Site("b", 0.5, 0.5), Site("c", 0.5, 0.5), Site("d", np.nan, 0)]
    )
    assert [text.get_text() for text in axes.texts] == texts


def test_crowded_labels_stay_apart_and_inside_and_the_missing_ones_are_counted():
    places = np.random.default_rng(0).random((120, 2)) ** 3
    told, axes = labelled([Site(f"Roof {at}", x, y) for at, (x, y) in enumerate(places)])
    boxes = [text.get_window_extent() for text in axes.texts]
    assert 30 < len(boxes) < 120
    assert f"room for {len(boxes)} of the 120" in told
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max) for box in boxes)
