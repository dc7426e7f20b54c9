"""How results show at a prompt and in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import made_up
import vnbench

MARKUP = "<img src=x onerror=alert(1)>&\x1b[31m"


def test_a_comparison_shows_its_ranking(lab):
    comparison = lab.compare("first[count=0],exhaustive")
    lines = repr(comparison).splitlines()
    assert [line.split()[:2] for line in lines[4:6]] == [["exhaustive", "1"], ["first[count=0]", "2"]]
    rows = ElementTree.fromstring(f"<all>{comparison._repr_html_()}</all>").findall(".//tbody/tr")
    assert [row[0].text for row in rows] == ["exhaustive", "first[count=0]"]
    assert float(rows[0][2].text) == comparison[1].cost


def test_a_run_shows_its_stations_cost_satisfaction_and_status():
    assert repr(made_up.run("ga", cost=12.5, train=0.99999, test=0.9)) == (
        "<Run of ga on town, α = 20, seed 0: finished; 1 station (s1), cost 12.5; "
        "satisfaction 99.99% on train, 90.00% on test>"
    )


def test_users_text_stays_text(lab):
    comparison = lab.compare("first")
    run = replace(comparison[0], label=MARKUP, scenario=MARKUP, selected=[MARKUP], message=MARKUP)
    evaluation = replace(vnbench.evaluate("tiny.toml", "s1"), scenario=MARKUP, selected=[MARKUP])
    failed = made_up.run("ga", status="error", message=MARKUP)
    for result in (run, failed, evaluation, replace(comparison, runs=[run, failed])):
        page = ElementTree.fromstring(f"<all>{result._repr_html_()}</all>")
        assert page.find(".//img") is None
        assert "<img src=x" in "".join(page.itertext())
        assert "\x1b" not in repr(result)
