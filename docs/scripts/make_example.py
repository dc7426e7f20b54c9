"""Writes the tables of the planning tutorial into scenarios/example. Everything in them is made up.

The town lies in the open Atlantic, so that it cannot be taken for a real one. docs/plan.png is the map of
the tutorial's first plan.
"""

import csv
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[2] / "scenarios" / "example"
WEST, SOUTH, CELL = -30.0, 45.0, 0.002  # in degrees
COLUMNS, ROWS = 36, 18
# Each district's centre and radius, in cells, and its people in the fullest cell.
DISTRICTS = [(12, 8, 3.5, 300), (23, 11, 2.8, 200), (26, 5, 2.0, 130), (6, 13, 1.8, 60), (34, 16, 1.0, 50)]
PLACES = (
    "Lighthouse, Ferry Pier, Boatyard, Fish Market, Salt Works, Brewery, Stadium, Airstrip, "
    "Cannery, Rope Walk, Town Hall, Library, Bus Depot, Hospital, College, Quarry, "
    "Windmill, Orchard, Water Tower, Chapel Hill, Dairy, Sawmill, Observatory, Reservoir"
)
OWNERS = ("Example Masts", "Example Rooftops", "Town Council")


def write(name: str, rows: list[list[object]]) -> None:
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def degrees(column: float, row: float) -> list[str]:
    return [f"{SOUTH + row * CELL:.4f}", f"{WEST + column * CELL:.4f}"]


def population() -> list[list[object]]:
    rows: list[list[object]] = [["lat", "lon", "population"]]
    for row, column in np.ndindex(ROWS, COLUMNS):
        people = sum(
            peak * np.exp(-((0.7 * (column - x)) ** 2 + (row - y) ** 2) / radius**2)
            for x, y, radius, peak in DISTRICTS
        )
        rows.append([*degrees(column + 0.5, row + 0.5), round(people)])
    return rows


def offers() -> list[list[object]]:
    rng = np.random.default_rng(3)
    rows: list[list[object]] = [
        [
            "Site ID",
            "Name",
            "Owner",
            "Latitude",
            "Longitude",
            "Rent (EUR/year)",
            "Capacity (Mbps)",
            "Range (m)",
        ]
    ]
    for index, place in enumerate(PLACES.split(", ")):
        column, row = 4 + 3.5 * (index % 8), 4 + 4.5 * (index // 8)
        owner = rng.integers(len(OWNERS))
        rent, capacity, reach = (14_000, 900, 900) if owner == 0 else (6_000, 400, 550)
        position = degrees(column + rng.uniform(-1.2, 1.2), row + rng.uniform(-1.2, 1.2))
        rent += 100 * rng.integers(-15, 25)
        rows.append([f"{index + 1:03}", place, OWNERS[owner], *position, rent, capacity, reach])
    return rows


if __name__ == "__main__":
    write("population.csv", population())
    write("offers.csv", offers())
