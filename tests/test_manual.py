"""The code in the README and the manual runs, and prints what the pages say."""

import re
import shlex
from pathlib import Path

import pytest

import casteljau as cj
from casteljau.cli import main

ROOT = Path(__file__).parents[1]
REFERENCE = sorted(ROOT.glob("docs/reference/*.md"))
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *REFERENCE]
FENCE = re.compile(r"^```(\S*)[^\n]*\n(.*?)^```$", re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"\d+\.\d+")
PRINT = re.compile(r"^print\(.*?\)(?:  # (.*))?$", re.MULTILINE)


def blocks(page, *languages):
    return [code for language, code in FENCE.findall(page.read_text("utf-8")) if language in languages]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def links(page):
    """The file and the anchor of each link within the project."""
    found = re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose(page))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in found]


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
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if content(page)], ids=lambda page: page.relative_to(ROOT).as_posix()
    )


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
def test_commands_succeed_with_the_output_shown(page, tmp_path, monkeypatch, capsys):
    """The folder starts empty, as the reader's does: the page must make the files that its commands name."""
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    for arguments, shown in commands(page):
        capsys.readouterr()
        assert main(arguments) == 0
        if shown is not None:
            output = capsys.readouterr().out
            assert DECIMAL.split(output) == DECIMAL.split(shown)
            assert decimals(output) == pytest.approx(decimals(shown), rel=1e-13)


def test_the_reference_has_each_public_name_once():
    text = "".join(page.read_text("utf-8") for page in REFERENCE)
    assert sorted(re.findall(r"^\.\. auto\w+:: (?:casteljau\.)?(\w+)$", text, re.MULTILINE)) == sorted(cj.__all__)


@pytest.mark.parametrize("page", REFERENCE, ids=lambda page: page.name)
def test_a_reference_page_names_each_method_without_being_built(page):
    named = set(re.findall(r"`(\w+)`", prose(page)))
    for name in re.findall(r"^\.\. autoclass:: (\w+)\n +:members:", page.read_text("utf-8"), re.MULTILINE):
        assert {member for member in vars(getattr(cj, name)) if not member.startswith("_")} <= named


def test_the_readme_leads_to_every_page():
    reached = {path for page in (PAGES[0], ROOT / "docs/reference/index.md") for path, _ in links(page)}
    assert set(PAGES[1:]) - reached == {ROOT / "docs/index.md"}


@pages_with(links)
def test_links_work_in_the_repository(page):
    assert re.findall(r"\{\w+\}`", prose(page)) == [], "only Sphinx shows a role as a link"
    for path, anchor in links(page):
        assert path.exists() or path == ROOT / "docs/gallery/index.rst"  # which the build makes
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(path).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
