"""The manual as plain markdown. `make docs` checks the site that is built from it."""

import re
import shlex
from collections import Counter
from pathlib import Path

from typer.testing import CliRunner

import vnbench
from vnbench.cli.app import app

ROOT = Path(__file__).parents[1]
PATTERNS = ["*.md", "docs/*.md", "reports/**/*.md", "*/README.md", "tests/*/README.md"]
PAGES = sorted({page for pattern in PATTERNS for page in ROOT.glob(pattern)})


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """The ids that GitHub gives the headings. A repeated one gets -1, -2 and so on."""
    seen = Counter()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        slug = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        yield f"{slug}-{seen[slug]}" if seen[slug] else slug
        seen[slug] += 1


def dead_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def test_every_link_leads_to_a_file_and_a_heading():
    assert len(PAGES) > 20
    assert [(page.name, link) for page in PAGES for link in dead_links(page)] == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# 0/1 `links`\n# Twice\n# Twice\n```\n# code\n```\n"
        "[](#01-links) [](a.md#twice-1) [](b.md) [](#code) [](a.md#twice-2)"
    )
    assert list(dead_links(page)) == ["b.md", "#code", "a.md#twice-2"]


def test_the_front_page_and_the_readme_lead_to_every_page():
    names = {page.name for page in ROOT.glob("docs/*.md")} - {"index.md"}
    for front in (ROOT / "docs" / "index.md", ROOT / "README.md"):
        assert names - set(re.findall(r"([\w-]+\.md)[)#]", prose(front))) == set()


def test_the_first_comparison_plans_the_runs_that_it_describes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "first-comparison.md").read_text(encoding="utf-8")
    commands = re.findall(r"^vnbench (compare .*)", page, re.MULTILINE)
    for command, runs in zip(commands, (7, 21), strict=True):
        printed = CliRunner().invoke(app, [*shlex.split(command), "--dry-run"]).stdout
        assert f"{runs} runs: 0 done" in printed


def test_the_api_page_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)`", prose(ROOT / "docs" / "api.md")))
    assert set(vnbench.__all__) - listed == set()
