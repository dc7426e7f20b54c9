from made_up import contest_of
from vnbench.analysis.families import Family, draw_numbers


def test_only_another_seed_or_other_stations_make_another_draw():
    families = {
        "first": Family.of("a", {"seed": 1}),
        "more samples": Family.of("a", {"seed": 1, "samples": 9}),
        "same sites": Family.of("b", {"seed": 1}),
        "second": Family.of("a", {"seed": 2}),
        "elsewhere": Family.of("c", {"seed": 1}),
    }
    entered = [contest_of([[1]], scenario=label) for label in families]
    found = list(draw_numbers(entered, families, lambda instance: instance == "elsewhere").values())
    assert [found.index(draw) for draw in found] == [0, 0, 0, 3, 4]
