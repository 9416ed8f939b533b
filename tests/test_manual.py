"""The code in the README and the manual runs, and prints what the pages say."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import casteljau as cj
from casteljau.cli import main
from sample_drawings import new_dxf, saved

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"\d+\.\d+")
PRINT = re.compile(r"^print\(.*?\)(?:  # (.*))?$", re.MULTILINE)


def blocks(page, *languages):
    return [code for language, code in FENCE.findall(page.read_text("utf-8")) if language in languages]


def commands(page):
    """The arguments of each `casteljau` command, with the output that a console block shows for it, or else None."""
    lines = [line for block in blocks(page, "shell", "sh", "bash") for line in block.splitlines()]
    found = [(line, None) for line in lines]
    for block in blocks(page, "console"):
        found += [entry.split("\n", 1) for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]
    return [(shlex.split(line, comments=True)[1:], shown) for line, shown in found if line.startswith("casteljau ")]


def decimals(text):
    """The last digit of these may vary with NumPy's elementary functions."""
    return [float(number) for number in DECIMAL.findall(text)]


def pages_with(content):
    return pytest.mark.parametrize("page", [page for page in PAGES if content(page)], ids=lambda page: page.name)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """A folder with the files that the pages' commands name."""
    folder = tmp_path_factory.mktemp("inputs")
    assert main(["demo", "--output", str(folder / "demo-output")]) == 0
    cj.Region.from_svg_path("M0 0 H40 V20 H0 Z").write(folder / "plate.svg", unit="mm")
    cj.Region([cj.Curve.arcs((40, 10), 4)]).write(folder / "hole.dxf", unit="mm")
    document, model = new_dxf()
    model.add_lwpolyline([(0, 0), (40, 0), (40, 20), (0, 20), (0, 0.02)], dxfattribs={"layer": "cut"})
    model.add_circle((10, 10), 4, {"layer": "cut"})
    model.add_line((2, 10), (18, 10), {"layer": "axis", "color": 1})
    saved(document, folder, "bracket.dxf")
    return folder


@pages_with(lambda page: blocks(page, "python"))
def test_python_blocks_print_what_their_comments_say(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = []
    names = {"print": lambda *values: printed.append(" ".join(map(str, values)))}
    for code in blocks(page, "python"):
        printed.clear()
        exec(compile(code, page.name, "exec"), names)
        if any(shown := PRINT.findall(code)):
            assert printed == shown


@pages_with(commands)
def test_commands_succeed_with_the_output_shown(page, inputs, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "work"))
    for arguments, shown in commands(page):
        capsys.readouterr()
        assert main(arguments) == 0
        if shown is not None:
            output = capsys.readouterr().out
            assert DECIMAL.split(output) == DECIMAL.split(shown)
            assert decimals(output) == pytest.approx(decimals(shown), rel=1e-13)


def test_the_reference_has_each_public_name_once():
    text = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/reference/*.md"))
    assert sorted(re.findall(r"^\.\. auto\w+:: (?:casteljau\.)?(\w+)$", text, re.MULTILINE)) == sorted(cj.__all__)


def test_the_readme_links_to_every_page_and_to_no_missing_file():
    links = {ROOT / link for link in re.findall(r"\]\(([^):#]+)", PAGES[0].read_text("utf-8"))}
    assert [link for link in links if not link.exists()] == []
    assert set(PAGES[1:]) - links == {ROOT / "docs/index.md"}
