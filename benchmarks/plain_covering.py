"""The textbook covering model in HiGHS or CP-SAT. `covering.py` runs this. Building it is off the clock."""

import sys
import time
from itertools import pairwise

import numpy as np


def by_highs(points: list[list[int]], given: dict, seconds: float, cores: int) -> tuple[list, float, float]:
    import highspy

    highs, cost, budget = highspy.Highs(), given["cost"], float(given["budget"])
    options = {"output_flag": False, "time_limit": seconds, "threads": cores, "mip_rel_gap": 0.0}
    for name, setting in options.items():
        highs.setOptionValue(name, setting)
    objective = cost if budget < 0 else np.append(0 * cost, -given["demand"])
    columns, stations = np.arange(len(objective)), np.arange(len(cost))
    highs.addVars(len(columns), np.zeros(len(columns)), np.ones(len(columns)))
    highs.changeColsCost(len(columns), columns, objective)
    highs.changeColsIntegrality(len(cost), stations, np.ones(len(cost), np.uint8))
    for point, row in enumerate(points):
        if budget < 0:
            highs.addRow(1, np.inf, len(row), np.array(row), np.ones(len(row)))
        else:
            highs.addRow(
                0, np.inf, len(row) + 1, np.array([*row, len(cost) + point]), np.append(np.ones(len(row)), -1)
            )
    if budget >= 0:
        highs.addRow(0, budget, len(cost), stations, cost)
    started = time.perf_counter()
    highs.run()
    levels = highs.getSolution().col_value[: len(cost)]
    return levels, abs(highs.getInfo().mip_dual_bound), time.perf_counter() - started


def by_cp_sat(points: list[list[int]], given: dict, seconds: float, cores: int) -> tuple[list, float, float]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    leased = [model.new_bool_var("") for _ in given["cost"]]
    cost = cp_model.LinearExpr.weighted_sum(leased, given["cost"].astype(int).tolist())
    if given["budget"] < 0:
        for row in points:
            model.add_bool_or([leased[station] for station in row])
        model.minimize(cost)
    else:
        covered = [model.new_bool_var("") for _ in points]
        for row, is_covered in zip(points, covered, strict=True):
            model.add_bool_or([*(leased[station] for station in row), ~is_covered])
        model.add(cost <= int(given["budget"]))
        model.maximize(cp_model.LinearExpr.weighted_sum(covered, given["demand"].astype(int).tolist()))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, cores
    has_answer = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return (
        [has_answer and solver.value(each) for each in leased],
        solver.best_objective_bound,
        solver.wall_time,
    )


if __name__ == "__main__":
    name, source, target, limit, workers = sys.argv[1:]
    arrays = dict(np.load(source))
    rows = [arrays["stations"][start:end].tolist() for start, end in pairwise(arrays["starts"])]
    levels, bound, spent = {"highs": by_highs, "cp-sat": by_cp_sat}[name](
        rows, arrays, float(limit), int(workers)
    )
    np.savez(target, selection=np.array(levels) > 0.5, bound=bound, seconds=spent)
