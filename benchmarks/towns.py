"""Towns: 400 stations that all differ in cost and range, on 10 km by 10 km."""

import tempfile
from pathlib import Path

import numpy as np

import vnbench

_STATIONS = 400
_SCENARIO = """
format = 1
name = "town-{seed}"
alpha = 400
seed = {seed}
region = {{ width = "10 km", height = "10 km", pixel = "50 m" }}
stations = [{{ file = "stations.csv" }}]

[[providers]]
name = "mobile"
demand = "40 Gbps"
field = {{ model = "sslt", sigma = 1, omega_max = 0.003 }}
train = {{ samples = 20, points = 600 }}
test = {{ samples = 20, points = 600 }}
"""


def draw_town(seed: int) -> vnbench.Scenario:
    """Return a town whose costs grow with capacity and with the area in range, give or take a tenth."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 10_000, (2, _STATIONS))
    gigabits, kilometres = rng.choice([0.5, 1, 2], _STATIONS), rng.uniform(0.5, 1.4, _STATIONS)
    cost = (0.15 + 0.3 * gigabits + 0.53 * kilometres**2) * rng.uniform(0.9, 1.1, _STATIONS)
    rows = np.column_stack([x, y, cost, gigabits * 1e9, kilometres * 1e3])
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(
            Path(folder, "stations.csv"), rows, "%.3f", ",", header="x,y,cost,capacity,range", comments=""
        )
        Path(folder, "town.toml").write_text(_SCENARIO.format(seed=seed))
        return vnbench.load_scenario(Path(folder, "town.toml"))
