"""The plain slicing LP, solved by the simplex method in rational numbers: no tolerance, no rounding."""

from fractions import Fraction

_RIGHT = "right side"


def most_served(links, demands, capacities, worths):
    """Return the optimum of one sample's slicing LP.

    Args:
        links: A (point, station, quality) for each link.
        demands: Each point's demand.
        capacities: Each station's capacity.
        worths: Each point's weight.
    """
    rows, gains = {}, {}
    for link, (point, station, quality) in enumerate(links):
        quality = Fraction(quality)
        rows.setdefault(("point", point), {_RIGHT: Fraction(demands[point])})[link] = quality
        rows.setdefault(("station", station), {_RIGHT: Fraction(capacities[station])})[link] = Fraction(1)
        gains[link] = quality * Fraction(worths[point])
    return maximise(gains, list(rows.values()))


def maximise(gains, rows):
    """Return the most of `gains · x` over x ≥ 0 with `row · x ≤ row[_RIGHT]`, for right sides of 0 or more.

    A row maps variables, numbered from 0, to coefficients. The rows are changed in place.
    """
    basis = [len(gains) + index for index in range(len(rows))]
    for row, slack in zip(rows, basis, strict=True):
        row[slack] = Fraction(1)
    objective = dict(gains)
    stalled = False
    while improving := [variable for variable, gain in objective.items() if variable != _RIGHT and gain > 0]:
        # The largest gain enters. After a step of length 0, Bland's rule takes over, which cannot cycle.
        entering = min(improving) if stalled else max(improving, key=objective.get)
        step, _, leaving = min(
            (row.get(_RIGHT, 0) / row[entering], basis[index], index)
            for index, row in enumerate(rows)
            if row.get(entering, 0) > 0
        )
        stalled = step == 0
        pivot = {variable: value / rows[leaving][entering] for variable, value in rows[leaving].items()}
        for row in (*rows, objective):
            _eliminate(row, entering, pivot)
        rows[leaving], basis[leaving] = pivot, entering
    return -objective.get(_RIGHT, Fraction(0))


def _eliminate(row, entering, pivot):
    factor = row.get(entering)
    if not factor:
        return
    for variable, value in pivot.items():
        row[variable] = row.get(variable, 0) - factor * value
        if not row[variable]:
            del row[variable]
