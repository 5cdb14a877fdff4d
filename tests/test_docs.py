"""The manual against the product: examples run, links lead somewhere, nothing is left out."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from permtest_cli.cli import permtest as group
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(block, id=f"{page.name}-{number}")
    for page in PAGES
    for number, block in enumerate(re.findall(r"(?ms)^```console\n(.*?)^```", page.read_text()), 1)
]
COMMANDS = {
    name: group.get_command(click.Context(group), name) for name in group.list_commands(None)
}


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("block", EXAMPLES)
def test_an_example_prints_what_the_manual_shows(block, tmp_path):
    """Lines must appear in order. A status other than 0 has to be shown with `echo $?`."""
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    status = 0
    for command, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block):
        if command == "echo $?":
            assert status == int(shown)
            status = 0
            continue
        assert status == 0
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        status, rest = done.returncode, squeezed(done.stdout)
        for line in map(squeezed, shown.splitlines()):
            if line not in ("", "..."):
                assert line in rest, done.stdout
                rest = rest.partition(line)[2]
    assert status == 0


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```pycon" in page.read_text()], ids=lambda page: page.name
)
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(str(page), module_relative=False)
    assert (failed, attempted > 0) == (0, True)


def test_the_code_points_to_sections_that_exist():
    sources = {path: path.read_text() for path in (ROOT / "permtest_cli").rglob("*.py")}
    for path, source in sources.items():
        pointers = re.findall(r"(docs/[\w-]+\.md)#([\w-]+)", source)
        assert all(anchor in anchors(ROOT / page) for page, anchor in pointers), path
        assert pointers or "\ndef plans(" not in source, path


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_and_the_manual_has_every_option(permtest, name):
    shown = permtest(f"{name} --help").stdout
    assert f"permtest {name}" in shown.partition("Example")[2]
    assert "Replaces" in shown or name == "completion"
    manual = "".join(page.read_text() for page in PAGES)
    assert f"permtest {name}" in manual
    options = [
        each
        for param in COMMANDS[name].params
        if not getattr(param, "hidden", 0)
        for each in param.opts
        if each[0] == "-"
    ]
    assert [option for option in options if not re.search(rf"{option}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target)
