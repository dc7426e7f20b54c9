"""The parts of a plan page on the leased stations: what each owner is paid, and the list of all."""

import math
from collections.abc import Sequence

from vnbench.analysis.grouping import grouped
from vnbench.analysis.leased import StationFigures
from vnbench.model import Scenario
from vnbench.report.plan_wording import amount, table
from vnbench.text import markdown
from vnbench.units import format_rate

_MOST_LISTED = 500


def by_owner(scenario: Scenario, figures: Sequence[StationFigures]) -> list[str]:
    """Return the blocks on the cost by owner, or by group where no list names owners."""
    heading, owners = _owners(scenario, figures)
    if not heading:
        return []
    own = grouped(figures, lambda station: owners[station["id"]])
    costs = {owner: math.fsum(station["cost"] for station in stations) for owner, stations in own.items()}
    rows = [
        [markdown(owner), f"{len(own[owner]):,}", amount(costs[owner])]
        for owner in sorted(costs, key=lambda owner: -costs[owner])
    ]
    rows.append(["**in all**", f"**{len(figures):,}**", f"**{amount(math.fsum(costs.values()))}**"])
    return [f"## Cost by {heading}", table([heading, "stations", _cost_heading(scenario)], rows)]


def listed(scenario: Scenario, figures: Sequence[StationFigures]) -> list[str]:
    """Return the blocks that list the stations, numbered in the order given."""
    if not figures:
        return ["Leasing nothing was the best plan found. A higher α, target or budget makes stations pay."]
    shown = figures[:_MOST_LISTED]
    heading, owners = _owners(scenario, figures)
    words = {
        "no.": [str(number) for number in range(1, len(shown) + 1)],
        "station": [station["id"] for station in shown],
        "name": [scenario._background.listing(station["id"]).name for station in shown],
        heading: [owners.get(station["id"], "") for station in shown],
        "required": ["required" if station.get("required") == "yes" else "" for station in shown],
    }
    words = {name: list(map(markdown, cells)) for name, cells in words.items() if any(cells)}
    numbers = {
        _cost_heading(scenario): [amount(station["cost"]) for station in shown],
        "load": [format_rate(station["load"]) for station in shown],
        "of its capacity": [f"{station['utilisation']:.0%}" for station in shown],
        "points lost if dropped": [f"{100 * station['train_lost_if_dropped']:z.2f}" for station in shown],
    }
    files = "[leased.csv](leased.csv)"
    if scenario.crs:
        files += " and [leased.geojson](leased.geojson)"
    which = "The stations" if len(shown) == len(figures) else f"The {len(shown)} stations that matter most"
    negative = (
        " It is negative where its interference does more harm." if not scenario.instance.monotone else ""
    )
    return [
        f"## {which}",
        table([*words, *numbers], zip(*words.values(), *numbers.values(), strict=True), left=len(words)),
        "Load is the mean over the train samples under one optimal slicing; where ranges overlap, another "
        "may split it differently. The last column is the percentage points of train satisfaction lost when "
        f"that station alone is dropped and the others take over what they can.{negative}",
        f"All stations are in {files}. To try a change, delete or add rows in a copy of the CSV file, "
        "and give it to `vnbench evaluate --select`.",
    ]


def _owners(scenario: Scenario, figures: Sequence[StationFigures]) -> tuple[str, dict[str, str]]:
    """Return a heading, and by id each station's owner or else its group. Both empty if neither says much."""
    background = scenario._background
    listings = {station["id"]: background.listing(station["id"]) for station in figures}
    has_groups = len(background.groups) > 1
    if any(listing.owner for listing in listings.values()):
        return "owner", {
            name: listing.owner or (f"not stated ({listing.group})" if has_groups else "not stated")
            for name, listing in listings.items()
        }
    if has_groups and listings:
        return "group", {name: listing.group for name, listing in listings.items()}
    return "", {}


def _cost_heading(scenario: Scenario) -> str:
    currency = markdown(scenario._background.currency)
    return f"cost, {currency}" if currency else "cost"
