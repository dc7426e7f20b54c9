"""How fast `benders` proves optima. Name the parts to run, or none for all."""

import sys
import tempfile
from pathlib import Path

import vnbench
from cases import DATA
from harness import FRESH_SEEDS, drawn, family, run
from vnbench.model import Goal, Instance
from vnbench.strategy.outcome import Outcome

sys.path.append(str(Path(__file__).parents[1] / "tests"))


def proof(outcome: Outcome, loss: float, alpha: float) -> str:
    gap = Goal("alpha", alpha).gap(loss - alpha, outcome.bound)
    return f"{outcome.seconds:.2f} s" + ("" if gap <= 1e-6 else f" (unproved, gap {gap:.1%})")


def slowest(name: str, instance: Instance, alphas: range) -> None:
    runs = {alpha: run("benders", instance, alpha, 120) for alpha in alphas}
    alpha = max(runs, key=lambda alpha: runs[alpha][0].seconds)
    mean = sum(outcome.seconds for outcome, _ in runs.values()) / len(runs)
    print(f"{name}: mean {mean:.2f} s, slowest {proof(*runs[alpha], alpha)} at α = {alpha}")


def proofs() -> None:
    for name, instance in (family("prelim") | family("case1")).items():
        slowest(name, instance, range(5, 101, 5))
    weighted = {f"thesis-case{case}": drawn(f"thesis-case{case}", FRESH_SEEDS[0]) for case in (3, 4)}
    for name, instance in (family("case2") | weighted).items():
        print(name, *(f"α = {a}: {proof(*run('benders', instance, a, 120), a)}" for a in (20, 100)), sep="; ")


def printed() -> None:
    """HiGHS gets 40 times what `benders` took."""
    for name, instance in (family("prelim") | family("case1")).items():
        own = run("benders", instance, 20, 120)[0].seconds
        outcome, loss = run("sdep", instance, 20, max(10, 40 * own), formulation="printed", solver="highs")
        print(f"{name}: benders {own:.2f} s, HiGHS {proof(outcome, loss, 20)}, {outcome.seconds / own:.0f} ×")


def covering() -> None:
    from orlib import write_scenario

    if not DATA:
        sys.exit("Set VNBENCH_TEST_DATA to a folder with the OR-Library's files in data/orlib_scp.")
    for file in sorted((DATA / "data" / "orlib_scp").glob("scp*.txt")):
        with tempfile.TemporaryDirectory() as folder:
            scenario = vnbench.load_scenario(write_scenario(file, Path(folder)))
        for name in ("benders", "sdep"):
            outcome, loss = run(name, scenario.instance, scenario.alpha, 120)
            print(f"{file.stem}, {name}: loss {loss:g}, {proof(outcome, loss, scenario.alpha)}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (proofs, printed, covering)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
