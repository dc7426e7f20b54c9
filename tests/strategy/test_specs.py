from dataclasses import dataclass

import pytest

from vnbench import InputError
from vnbench.hooks import Plugins
from vnbench.strategy.specs import parse_strategies


@dataclass(frozen=True)
class Local:
    name = "local"
    tries: int = 1
    depth: int = 2

    def select(self, problem, search): ...


def labels(wanted):
    return [spec.label for spec in parse_strategies(wanted, Plugins())]


def test_a_grid_gives_every_combination_in_order():
    assert labels("ga[population=40, beta=0.5|1,elitism=true|false], greedy") == [
        "ga[beta=0.5,elitism=true,population=40]",
        "ga[beta=0.5,elitism=false,population=40]",
        "ga[beta=1,elitism=true,population=40]",
        "ga[beta=1,elitism=false,population=40]",
        "greedy",
    ]


def test_two_spellings_of_one_setting_are_one_entrant():
    assert labels("ga[beta=1|1.0|1e0],greedy,greedy[]") == ["ga[beta=1]", "greedy"]


def test_a_label_reads_back_as_itself():
    (label,) = labels("ga[provider_beta=video:1.2+voice:0.8,beta=0.1,uniqueness=false]")
    assert labels(label) == [label]


def test_the_user_s_options_beat_the_scenario_s_which_beat_the_defaults():
    (spec,) = parse_strategies("ga[beta=0.7]", Plugins())
    ga = spec.build(spec.options_for("case", {"ga": {"beta": 2, "elite": 1}, "other": {"x": 1}}))
    assert (ga.beta, ga.elite, ga.population) == (0.7, 1, 80)


def test_a_mistake_in_the_scenario_s_table_names_the_table():
    (spec,) = parse_strategies("ga", Plugins())
    with pytest.raises(InputError, match=r"scenario case: \[strategies\.ga\]: unknown option 'bta'"):
        spec.options_for("case", {"ga": {"bta": 2}})


def test_classes_and_configured_strategies_mix_with_text():
    assert labels([Local, Local(tries=5), "local[depth=3]"]) == ["local", "local[tries=5]", "local[depth=3]"]


def test_a_plain_object_whose_attributes_would_be_lost_is_refused():
    class Plain:
        name, select = "plain", Local.select

        def __init__(self):
            self.tries = 3

    with pytest.raises(InputError, match="Make it a dataclass"):
        labels(Plain())


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "no strategy was named"),
        ("gready", "Did you mean 'greedy'"),
        ("ga[beta=1", "cannot read"),
        ("ga,,greedy", "cannot read"),
        ("ga[beta]", "is no setting"),
        ("ga[beta=1,beta=2]", "set twice"),
        ("ga[beta=1|]", "option 'beta'"),
        ("greedy[beta=1]", "unknown option"),
        ("ga[beta={0},c_cov={0},c_cap={0}]".format("|".join(map(str, range(1, 31)))), "27,000 settings"),
    ],
)
def test_bad_text_is_refused_with_a_remedy(text, complaint):
    with pytest.raises(InputError, match=complaint):
        labels(text)
