"""The part of a plan page that says what its figures rest on."""

from collections.abc import Callable

import numpy as np

from vnbench.errors import list_some
from vnbench.model import Floats, Sample, Scenario, Selection, Stations
from vnbench.model.background import Group
from vnbench.report.plan_wording import amount
from vnbench.results.privacy import scrubbed
from vnbench.results.record import Run
from vnbench.text import counted, markdown
from vnbench.units import format_length, format_rate

_FORMATS: dict[str, Callable[[float], str]] = {
    "cost": amount,
    "capacity": format_rate,
    "range": format_length,
}


def write(scenario: Scenario, run: Run) -> list[str]:
    """Return the section's blocks."""
    items = [
        ("Region", _region(scenario)),
        *(("Demand", text) for text in _demand(scenario)),
        ("Samples", _samples(scenario)),
        *(("Stations", text) for text in _stations(scenario)),
        ("Costs", _costs(scenario)),
        ("Constraints", _constraints(scenario)),
        ("Links", _links(scenario)),
        ("Sharing", "Capacity is divided as well as it can be, and a point may draw on several stations."),
        ("Search", f"{run.label} ran for {run.seconds:.1f} s, with seed {run.seed}."),
        *(("Warning", text) for text in scenario._background.warnings),
    ]
    return [
        "## Assumptions",
        "\n".join(f"- **{name}.** {markdown(scrubbed(text))}" for name, text in items if text),
    ]


def _region(scenario: Scenario) -> str:
    region = scenario._background.region
    return f"Only the sites and the demand within it count: {region}." if region else ""


def _demand(scenario: Scenario) -> list[str]:
    instance, said = scenario.instance, []
    offered = [np.bincount(each.provider, each.demand, len(instance.providers)) for each in instance.samples]
    for provider, rate in zip(instance.providers, np.mean(offered, axis=0), strict=True):
        parts = [f"{provider.name} asks for {format_rate(rate)}"]
        parts.append(scenario._background.demand_sources.get(provider.name, ""))
        if len(set(instance.weights)) > 1:
            parts.append(f"with a weight of {provider.weight:g}")
        said.append(", ".join(filter(None, parts)) + ".")
    return said


def _samples(scenario: Scenario) -> str:
    def shape(samples: tuple[Sample, ...], split: str) -> str:
        points = round(sum(len(sample.demand) for sample in samples) / len(samples))
        return f"{counted(len(samples), f'{split} sample')} of {counted(points, 'point')}"

    said = "A sample is the demand at one moment, as points. "
    said += f"The plan is fitted to {shape(scenario.instance.samples, 'train')}"
    if not scenario.test:
        return f"{said}. There are no test samples, so it may well serve less of new demand."
    return f"{said}, and checked on {shape(scenario.test, 'test')}, which the search never saw."


def _stations(scenario: Scenario) -> list[str]:
    """Describe each group's offer, and say where each of its figures comes from."""
    stations, background, said = scenario.stations, scenario._background, []
    group_of = np.array([background.listing(name).group for name in stations.id.tolist()])
    for group in background.groups or (Group("", None, {}, ()),):
        own = group_of == group.name
        if not own.any():
            continue
        parts = [f"{own.sum():,} on offer{_origin(group, len(background.groups) > 1)}"]
        for role, show in _FORMATS.items():
            values = getattr(stations, role)[own]
            if not np.isnan(values).all():
                parts.append(f"{role} {_span(values, show)}{_source(group, role)}")
        if "owner" in group.headings:
            parts.append(f"owners from the column '{group.headings['owner']}'")
        said.append(" ".join(["; ".join(parts) + ".", *_rows_and_sites(group, stations, own)]))
    return said


def _rows_and_sites(group: Group, stations: Stations, own: Selection) -> list[str]:
    """Say where the stations on offer are not one for each row of the file, or not one for each site."""
    said = []
    if group.left_out:
        said.append(f"Left out: {'; '.join(group.left_out)}.")
    if group.merged_rows:
        said.append(f"Merged into the site of an earlier row: {counted(group.merged_rows, 'row')}.")
    places = np.column_stack([stations.x, stations.y])[own & np.isfinite(stations.x + stations.y)]
    distinct = len(np.unique(places, axis=0))
    if group.file and stations.azimuth is None and distinct < len(places):
        said.append(
            f"They stand at only {counted(distinct, 'position')}, yet each is leased on its own, with its "
            "own cost and capacity."
        )
    return said


def _origin(group: Group, named: bool) -> str:
    if not group.name:
        return ""
    origin = f" in {group.file}" if group.file else ", at positions drawn at random"
    return f"{origin} (group {group.name})" if named else origin


def _source(group: Group, role: str) -> str:
    if role in group.headings:
        return f", from the column '{group.headings[role]}'"
    if role in group.stated:
        return ", assumed"
    return ", from the link model" if group.name else ""


def _span(values: Floats, show: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys([show(np.nanmin(values)), show(np.nanmax(values))]))


def _costs(scenario: Scenario) -> str:
    said = "They are the leases alone, with no discount for several."
    if not scenario._background.currency:
        said += " The scenario states no common currency: its key 'currency' would."
    return said


def _constraints(scenario: Scenario) -> str:
    stations, said = scenario.stations, []
    if stations.required.any():
        said.append(
            f"Required, and part of the cost ({amount(stations.cost_of(stations.required))}): "
            + list_some(stations.id[stations.required].tolist())
        )
    on_offer = set(stations.id.tolist())
    if forbidden := [name for name in scenario._background.listings if name not in on_offer]:
        said.append(f"Forbidden, and not counted as on offer ({len(forbidden):,}): {list_some(forbidden)}")
    return " ".join(said)


def _links(scenario: Scenario) -> str:
    instance, model = scenario.instance, scenario._background.link_model
    if not instance.geometric:
        said = "Tables say which station reaches which point."
    elif instance.graded:
        said = f"A link's rate follows {f'the model {model}' if model else 'a model'}, not a survey."
    else:
        said = (
            "A station serves at its full rate up to its range, and not at all beyond. That flatters a plan: "
            "distance, terrain and buildings weaken real links."
        )
    if instance.interference is None:
        return f"{said} Stations do not interfere."
    channels = counted(len(np.unique(instance.interference.channel)), "channel")
    return (
        f"{said} Leased stations interfere, on {channels}, and each transmits "
        f"{100 * instance.interference.activity:g}% of the time."
    )
