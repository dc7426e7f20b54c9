import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import vnbench
from reference import brute_force, random_instance
from vnbench.model import Goal, Scenario


def command(*arguments):
    return [sys.executable, "-m", "vnbench", "solve", *map(str, arguments)]


def solved(*arguments):
    return subprocess.run(command(*arguments), capture_output=True, text=True)


@pytest.mark.parametrize(
    ("goal", "jobs"), [(Goal("alpha", 12), 1), (Goal("target", 0.7), 2), (Goal("budget", 2), 3)], ids=str
)
def test_the_default_proves_the_brute_force_optimum(goal, jobs):
    instance = random_instance(5, stations=11)
    run = vnbench.solve(Scenario("small", instance), jobs=jobs, **{goal.kind: goal.value})
    assert (run.status, run.strategy) == ("optimal", "lns+benders")
    assert run.train.objective == pytest.approx(brute_force(instance)(goal), abs=1e-6)
    assert run.gap <= 1e-6


def test_the_command_writes_a_plan_and_prints_only_json(tmp_path):
    done = solved("--target", "80%", "--json", "--out", tmp_path / "plan")
    plan = json.loads(done.stdout)
    assert (done.returncode, plan["status"]) == (0, "optimal")
    assert plan["train"]["satisfaction"] >= 0.8
    assert len((tmp_path / "plan" / "leased.csv").read_text().splitlines()) == len(plan["selected"]) + 1


def test_a_target_out_of_reach_fails_with_the_most_that_can_be_served(tmp_path):
    (tmp_path / "sites.csv").write_text("id,x,y,cost,capacity,range\na,50,50,1,300,500\nb,60,60,1,450,500\n")
    (tmp_path / "s.toml").write_text(
        'format = 1\nname = "tight"\n[region]\nwidth = 100\nheight = 100\n[[stations]]\nfile = "sites.csv"\n'
        '[[providers]]\nname = "p"\ndemand = 1000\nfield = { model = "uniform" }\n'
        "train = { samples = 2, points = 5 }\n"
    )
    done = solved("--scenario", tmp_path / "s.toml", "--target", "99%")
    assert done.returncode == 1
    assert "serve 75% of the train demand" in done.stderr
    assert "misses the goal" in done.stdout and "Lease:" not in done.stdout


def test_a_target_met_on_train_only_is_said(caplog):
    instance = random_instance(5, stations=11)
    heavy = random_instance(5, stations=11, points=120).samples
    run = vnbench.solve(Scenario("small", instance, test=heavy), target=0.7)
    assert run.train.feasible and not run.test.feasible
    assert "of the test demand" in caplog.text and "--confidence" in caplog.text


def test_ctrl_c_gives_the_best_so_far():
    arguments = command("--scenario", "thesis-case2", "--strategy", "anneal", "--time-limit", "10m", "--json")
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        lines = (line for line in process.stderr if "loss" in line)
        next(lines), next(lines)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 0
    assert plan["notes"]["interrupted"] and plan["train"]["satisfaction"] > 0.5


def test_a_strategy_that_fails_keeps_its_best_answer_and_is_an_error():
    class Brittle:
        name = "brittle"

        def select(self, problem, search):
            search.evaluate(np.arange(8) < 3)
            raise RuntimeError("snapped")

    run = vnbench.solve(Scenario("small", random_instance(0)), alpha=10, strategy=Brittle)
    assert (run.status, run.selected) == ("error", ["s1", "s2", "s3"])


@pytest.mark.parametrize(
    ("request_", "complaint"),
    [
        ({"alpha": 5, "budget": 3}, "one goal"),
        ({"target": 99}, "percentage"),
        ({"budget": "90,000"}, "without commas"),
        ({"target": "99,5%"}, "without commas"),
        ({"jobs": 0}, "jobs"),
        ({"budget": -1}, "0 or more"),
        ({"strategy": "ga,sdep"}, "one strategy"),
        ({"strategy": "ga", "target": 0.5}, "takes no target"),
        ({"strategy": "ga", "curve": True}, "a curve needs"),
        ({"confidence": 0.95}, "is for a target"),
        ({"target": 0.9, "confidence": "100%"}, "below 1"),
        ({"target": "100%", "confidence": 0.95}, "samples cannot test"),
        ({"require": "s1,s99"}, "unknown station 's99'"),
        ({"require": ["s1"], "forbid": "s1"}, "also forbidden"),
        ({"forbid": '"s1'}, "quotes"),
        ({"require": "s1,s2", "budget": 1}, "2 required stations"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(request_, complaint):
    with pytest.raises(vnbench.InputError, match=complaint):
        vnbench.solve("demo", **request_)


def test_a_run_with_no_plan_warns_of_the_earlier_page(tmp_path, caplog):
    (tmp_path / "plan.md").write_text("earlier")
    others = [f"s{number}" for number in range(2, len(vnbench.load_scenario("demo").stations) + 1)]
    run = vnbench.solve(target=0.99, confidence=0.95, forbid=others, time_limit=0.5, jobs=1, out=tmp_path)
    assert run.selected is None
    assert "an earlier plan's page" in caplog.text
    assert (tmp_path / "plan.md").read_text() == "earlier"


def test_a_confident_plan_with_a_curve_and_constraints(tmp_path):
    arguments = ["--target", "90%", "--confidence", "95%", "--curve", "--time-limit", 4, "--json"]
    done = solved(*arguments, "--require", 's3, "s5"', "--require", "s8", "--forbid", "s4", "--out", tmp_path)
    plan = json.loads(done.stdout)
    assert done.returncode == 0
    assert set(plan["validation"]) == {"satisfaction", "lower", "confidence", "samples"}
    assert plan["validation"]["lower"] >= 0.9
    assert set(plan["curve"][0]) == {"selected", "cost", "train", "test", "bound"}
    for point in (plan, *plan["curve"]):
        assert {"s3", "s5", "s8"} <= set(point["selected"]) and "s4" not in point["selected"]
    page = (tmp_path / "plan.md").read_text()
    assert "95% confidence" in page and "(curve.png)" in page and (tmp_path / "curve.png").exists()
    assert len((tmp_path / "curve.csv").read_text().splitlines()) == len(plan["curve"]) + 1
    assert vnbench.Run.from_dict(plan).to_dict().items() <= plan.items()


def test_no_confident_plan_is_said_and_leases_nothing(caplog):
    run = vnbench.solve("demo", target=0.99, confidence=0.95, forbid=[f"s{n}" for n in range(3, 21)])
    assert run.selected is None and run.validation is None
    assert "no plan was found that serves 99% with 95% confidence" in caplog.text


def test_a_curve_needs_no_goal():
    run = vnbench.solve(Scenario("small", random_instance(1, stations=4)), curve=True)
    assert (run.selected, run.status) == (run.curve[-1].selected, "optimal")
