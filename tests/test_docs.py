"""The manual's links lead somewhere, and its examples run."""

import json
import re
import runpy
import sys
from pathlib import Path
from types import ModuleType

import pytest

import routing
from routing.network.formats import catalog as format_catalog
from routing.qubo import catalog as formulation_catalog
from routing.samplers import catalog as solver_catalog
from routing.solve.options import OPTIONS

ROOT = Path(routing.__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE = re.compile(r"(?ms)^```(\w*)\n(.*?)^```")


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def python_blocks(text):
    return [code for language, code in CODE.findall(text) if language == "python"]


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", CODE.sub("", text_of(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", CODE.sub("", text_of(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    assert not [page for page in PAGES[2:] if f"(docs/{page.name})" not in text_of("README.md")]


def test_the_reference_names_every_option_solver_and_key(helsinki):
    result = routing.compare(helsinki, "Unioninkatu", "Mannerheimintie").to_dict()
    names = [*OPTIONS, *solver_catalog.SOLVERS, *formulation_catalog.FORMULATIONS, *routing.__all__]
    documented = re.findall(r"`([\w-]+)[`(]", text_of("docs/reference.md"))
    assert not {*names, *result, *result["dijkstra"]} - set(documented)


@pytest.mark.parametrize(
    ("page", "printed"),
    [("README.md", "0.0 ["), ("docs/reference.md", "7.0 [['s', 'a', 't']]"), ("docs/traffic.md", "% saved")],
)
def test_python_examples_run(page, printed, capsys):
    for code in python_blocks(text_of(page)):
        exec(code, {})
    assert printed in capsys.readouterr().out


def test_the_worked_example_is_drawn_and_its_figures_are_those_in_the_text(tmp_path, capsys):
    runpy.run_path(str(ROOT / "docs" / "method" / "draw.py"))["main"](tmp_path)
    text = " ".join(text_of("docs/method.md").split())
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"method/(\w+\.png)", text))
    phrases = capsys.readouterr().out.splitlines()
    assert phrases
    assert not [phrase for phrase in phrases if phrase not in text]


@pytest.fixture
def follow(monkeypatch):
    """Makes the module that a section of the development page shows, and gives the row for its table."""

    def section(heading, catalog):
        module_code, row_code = python_blocks(text_of("docs/development.md").split(f"### {heading}\n")[1])[:2]
        module = ModuleType(re.match(r"# (.*)\.py", module_code)[1].replace("/", "."))
        exec(module_code, vars(module))
        monkeypatch.setitem(sys.modules, module.__name__, module)
        return eval(row_code, vars(catalog))

    return section


def test_a_formulation_is_added_as_the_page_says(follow, monkeypatch, qroute):
    [(name, entry)] = follow("A formulation", formulation_catalog).items()
    monkeypatch.setitem(formulation_catalog.FORMULATIONS, name, entry)
    status, output, _ = qroute("route", "--network", "helsinki", "--formulation", name, "--seed", 1)
    assert (status, "unpriced model" in output) == (0, True)


def test_a_solver_is_added_as_the_page_says(follow, monkeypatch, qroute):
    [(name, entry)] = follow("A solver", solver_catalog).items()
    monkeypatch.setitem(solver_catalog.SOLVERS, name, entry)
    flags = f"--network helsinki --solver sa,{name} --method paper --reads 3 --json"
    result = json.loads(qroute("route", *flags.split())[1])["results"][1]
    assert (result["solver_description"], result["reads"]) == ("tabu search on this CPU", 3)


def test_a_format_is_added_as_the_page_says(follow, monkeypatch, tmp_path):
    row = follow("A file format", format_catalog)
    monkeypatch.setattr("routing.network.formats.sources.FORMATS", (row, *format_catalog.FORMATS))
    (tmp_path / "my.streets").write_text("# streets\n0 0 0 0.001\n0 0.001 0.001 0.001\n")
    result = routing.compare(tmp_path / "my.streets", (0, 0), (0.001, 0.001))
    assert result.annealed.cost == pytest.approx(2 * 111.2, rel=0.01)
