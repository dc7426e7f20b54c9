"""What `vnbench scenarios` prints, from the facts of `vnbench.analysis.summary`."""

from rich.table import Table

from vnbench.analysis.summary import Facts
from vnbench.report.terminal.console import plain_console
from vnbench.report.wording import significant
from vnbench.text import counted, one_line
from vnbench.units import format_length, format_rate


def print_catalogue(facts: Facts) -> None:
    """Print the bundled scenarios, and the field and link models."""
    scenarios = _table("scenario", "stations", "train", "")
    for scenario in facts["scenarios"]:
        shape = f"{scenario['samples']} × {scenario['points']:,}"
        scenarios.add_row(scenario["name"], f"{scenario['stations']:,}", shape, scenario["description"])
    console = plain_console()
    console.print(scenarios)
    for kind in ("field", "link"):
        table = _table(f"{kind} model", "options", "")
        for model in facts[f"{kind}_models"]:
            table.add_row(model["name"], ", ".join(model["options"]), model["description"])
        console.print("", table)


def print_summary(facts: Facts) -> None:
    """Print what was understood of one scenario."""
    table = _table("scenario", one_line(facts["name"]))
    for label, text in _lines(facts):
        table.add_row(label, one_line(text))
    console = plain_console()
    console.print(table)
    if facts["notes"]:
        notes = Table.grid(padding=(0, 1))
        notes.add_column()
        notes.add_column(overflow="fold")
        for note in facts["notes"]:
            notes.add_row("-", one_line(note))
        console.print("", notes)
    if "export" in facts:
        console.print(f"\nWrote {facts['export']}", soft_wrap=True)


def _lines(facts: Facts) -> list[tuple[str, str]]:
    """Return a label and a text for each line of the summary."""
    lines = [("stations", f"{facts['stations']:,}, costing {significant(facts['cost'], 6)} in all")]
    if facts["idle_stations"]:
        lines.append(("", f"{facts['idle_stations']:,} of them in range of no train point"))
    if facts["extent"]:
        lines += _extent_lines(facts["extent"])
    times = facts["capacity"] / facts["demand"]
    lines.append(("capacity", f"{format_rate(facts['capacity'])}, {times:,.2f} times the demand"))
    lines.append(("demand", format_rate(facts["demand"])))
    if len(facts["providers"]) > 1:
        for provider in facts["providers"]:
            demand = format_rate(provider["demand"])
            lines.append(("", f"{provider['name']}: {demand}, weight {provider['weight']:g}"))
    origin = "from positions and ranges" if facts["geometric"] else "from tables"
    lines.append(("links", f"{origin}, {'graded' if facts['graded'] else '0 or 1'}"))
    if interference := facts["interference"]:
        channels = counted(interference["channels"], "channel")
        lines.append(("interference", f"{channels}, activity {interference['activity']:g}"))
    for name in ("train", "test"):
        if split := facts[name]:
            shape = f"{split['samples']:,} × {split['points'] / split['samples']:,.6g} points"
            lines.append((name, f"{shape}; {split['unreached']:.2%} of the demand is out of reach"))
        else:
            lines.append((name, "none"))
    if facts["alpha"] is not None:
        lines.append(("α", f"{facts['alpha']:.10g}"))
    return lines


def _extent_lines(extent: Facts) -> list[tuple[str, str]]:
    size = f"{format_length(extent['width'])} × {format_length(extent['height'])}"
    if extent["pixel"]:
        size += f", in pixels of {format_length(extent['pixel'])}"
    lines = [("extent", size)]
    if extent["bbox"]:
        west, south, east, north = extent["bbox"]
        lines.append(("", f"longitude {west:.4f} to {east:.4f}, latitude {south:.4f} to {north:.4f}"))
    return lines


def _table(*headings: str) -> Table:
    table = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, no_wrap=index == 0, overflow="fold")
    return table
