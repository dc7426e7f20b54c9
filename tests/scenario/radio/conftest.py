import pytest

REGION = {"west": -20_000, "south": -20_000, "width": 40_000, "height": 40_000, "pixel": 4000}


@pytest.fixture
def placed(recipe, write):
    """Makes the recipe of a site list and one sample of points. Its links are `radio` by default."""

    def placed(sites, points=((0, 300),), links=(), group=(), demand=1e6, **keys):
        rows = "".join(f"1,{float(x)!r},{float(y)!r}\n" for x, y in points)
        train = {"file": write("points.csv", "sample,x,y\n" + rows), "crs": "metres"}
        stations = {"file": write("sites.csv", sites), "crs": "metres", "cost": 1, **dict(group)}
        provider = {"field": None, "demand": demand, "train": train}
        return recipe(stations, provider, region=REGION, links={"model": "radio", **dict(links)}, **keys)

    return placed
