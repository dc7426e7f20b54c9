from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from reference import random_instance
from vnbench.model import Scenario
from vnbench.report.figures import canvas
from vnbench.report.figures.maps import save_map


def unserved_pixels(path):
    """In the panels, above the legend."""
    pixels = np.asarray(Image.open(path).convert("RGB"), dtype=int)[:-80]
    return (abs(pixels - [0xD5, 0x5E, 0]).sum(axis=2) < 30).sum()


@pytest.mark.parametrize("graded", [False, True])
def test_leasing_more_leaves_fewer_points_marked_unserved(tmp_path, graded):
    scenario = Scenario("t", random_instance(1, stations=30, points=40, weights=(1, 2), graded=graded))
    for name, leased in (("none", False), ("all", True)):
        assert save_map(tmp_path / f"{name}.png", scenario, np.full(30, leased), r"$\no{math$")
    assert unserved_pixels(tmp_path / "none.png") > 2 * unserved_pixels(tmp_path / "all.png")


def test_without_positions_nothing_is_drawn(tmp_path):
    instance = random_instance(1)
    nowhere = replace(instance.stations, x=np.full(8, np.nan), y=np.full(8, np.nan))
    scenario = Scenario("t", replace(instance, stations=nowhere))
    assert not save_map(tmp_path / "map.png", scenario, np.ones(8, dtype=bool), "")
    assert not list(tmp_path.iterdir())


def test_the_legend_names_every_provider_within_the_image(tmp_path, monkeypatch):
    instance = random_instance(1, points=40, weights=(1,) * 14)
    names = [
        replace(each, name=f"Wholesale mobile broadband, {at}") for at, each in enumerate(instance.providers)
    ]
    figures, whole_image = [], canvas._whole_image
    monkeypatch.setattr(canvas, "_whole_image", lambda figure: figures.append(figure) or whole_image(figure))
    save_map(
        tmp_path / "map.png", Scenario("t", replace(instance, providers=tuple(names))), np.ones(8, bool), ""
    )
    (legend,) = figures[0].legends
    assert all(any(each.name in text.get_text() for text in legend.texts) for each in names)
    box = legend.get_window_extent()
    assert 0 < box.x0 < box.x1 < Image.open(tmp_path / "map.png").width == 1000
