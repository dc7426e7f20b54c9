import html
import re

import pytest
from markdown_it import MarkdownIt

from vnbench.text import counted, csv_cell, latex, markdown, number_text

NAMES = [
    "a|b",
    "ga[beta=0.7](x)",
    "![x](y)",
    "<script>alert(1)</script>",
    "*a* _b_ `c` ~~d~~ snake_case __e__",
    "# h",
    "- item",
    "1. item",
    "> quote",
    "back\\|slash\\",
    "&amp; $x$ http://a.example",
]


@pytest.mark.parametrize("name", NAMES)
def test_a_markdown_parser_gives_a_name_back_in_a_paragraph_and_in_a_cell(name):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    paragraph = re.fullmatch(r"<p>([^<]*)</p>\n", parser.render(markdown(name)))
    [cell] = re.findall(r"<td>([^<]*)</td>", parser.render(f"| h |\n|---|\n| {markdown(name)} |"))
    assert html.unescape(paragraph[1]) == html.unescape(cell) == name


def test_a_line_break_cannot_end_a_row():
    assert markdown("a\r\nb") == latex("a\nb") == "a b"


def test_a_noun_agrees_with_its_number():
    assert [counted(number, "run") for number in (0, 1, 1200)] == ["0 runs", "1 run", "1,200 runs"]
    assert counted(2, "row is", "rows are") == "2 rows are"


@pytest.mark.parametrize(("number", "text"), [(10.0, "10"), (100, "100"), (1e22, "1e+22"), (1.05, "1.05")])
def test_a_number_is_written_in_full_without_a_needless_zero(number, text):
    assert number_text(number) == text


def test_latex_commands_become_text():
    assert latex(r"[1]\input{x}_&%") == r"{[}1{]}\textbackslash{}input\{x\}\_\&\%"


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\tx"])
def test_a_formula_is_disarmed_and_other_text_is_kept(formula):
    assert (csv_cell(formula), csv_cell("a" + formula)) == ("'" + formula, "a" + formula)
