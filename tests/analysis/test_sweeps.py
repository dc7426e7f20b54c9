from made_up import run
from vnbench.analysis.families import Family
from vnbench.analysis.standings import contests
from vnbench.analysis.sweeps import pooled, sweeps
from vnbench.model import Goal


def test_sweeps_pool_draws_and_show_a_run_scored_at_many_alphas_once():
    families = {f"t{seed}": Family.of("t", {"seed": seed}) for seed in (1, 2)}
    runs = [
        run(
            f"ga[beta={beta}]",
            scenario=label,
            options={"beta": beta, "elite": 4},
            goal=Goal("alpha", alpha),
            cost=beta * draw,
            execution=f"{label}{beta}",
        )
        for draw, label in enumerate(families, 1)
        for beta in (2, 10)
        for alpha in (5, 10, 20)
    ]
    by_alpha, by_beta = sweeps(contests(runs), families)
    assert (by_alpha.values, by_alpha.varies("ga[beta=2]")) == ([5, 10, 20], False)
    assert by_beta.any_alpha
    assert [pooled(by_beta.series["ga"][beta], "cost").mean for beta in by_beta.values] == [3, 15]
