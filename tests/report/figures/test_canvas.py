from vnbench.report.figures.canvas import canvas, gap_scale


def test_a_shared_gap_axis_shows_the_data_of_every_panel(tmp_path):
    with canvas(tmp_path / "figure.png", 4, 2) as figure:
        low, high, empty = figure.subplots(1, 3, sharey=True)
        low.plot([1, 2], [0, 0.5])
        high.plot([1, 2], [3, 40])
        gap_scale(low, "y")
    assert 40 < empty.get_ylim()[1] < 100
