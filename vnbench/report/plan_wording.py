"""How the parts of a plan page write costs, shares and tables."""

from collections.abc import Iterable, Sequence

from vnbench.model import Scenario
from vnbench.model.goal import ROUNDING
from vnbench.text import markdown


def amount(cost: float) -> str:
    """Write a cost with its thousands apart and no exponent. One with cents has both their digits."""
    rounded = float(f"{cost:.14g}")
    if rounded.is_integer():
        return f"{rounded:,.0f}"
    return f"{rounded:,.2f}" if rounded >= 10 else f"{rounded:.6g}"


def money(cost: float, scenario: Scenario) -> str:
    """Write a cost with the scenario's currency, as markdown."""
    return f"{amount(cost)} {markdown(scenario._background.currency)}".strip()


def demand_of(scenario: Scenario) -> str:
    """Name what satisfaction is a share of."""
    return "weighted demand" if len(set(scenario.instance.weights)) > 1 else "demand"


def share_text(share: float, target: float = 1.0) -> str:
    """Write a share with as many digits as it takes for a near miss not to read as its target."""
    digits = 2
    while share < target - ROUNDING and round(share, digits + 2) >= target:
        digits += 1
    return f"{share:.{digits}%}"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> str:
    """Write escaped cells as a markdown table, with all but the first `left` columns aligned right."""
    rule = ["---"] * left + ["---:"] * (len(headings) - left)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *rows))
