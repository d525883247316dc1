"""The docs' examples run, their links lead somewhere, and their generated tables are current."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rfexposure
from docs.generate import regenerated
from tests.support.filings import ROOT
from tests.support.processes import environment

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def having(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.mark.slow
@having("python")
def test_python_examples(page):
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(blocks(page, "python"))], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@having("sh")
def test_shell_examples(page, api, tmp_path, program):
    program("curl")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = environment(url=api.url) | {"URL": api.url, "no_proxy": "127.0.0.1"}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    script = "\n".join(blocks(page, "sh")).replace("http://127.0.0.1:8000", api.url).replace(".venv/bin/", "")
    done = subprocess.run(
        ["bash", "-eu", "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert all(path.read_bytes().startswith(b"%PDF") for path in tmp_path.glob("*.pdf"))


def test_the_packages_own_example():
    assert doctest.testmod(rfexposure) == (0, 3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_generated_tables(page):
    text = page.read_text()
    assert regenerated(text) == text, "run `make docs`"
    assert [
        link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()
    ] == []


def test_every_warning_code_is_documented():
    source = "".join(
        path.read_text()
        for folder in ("rules", "assessment")
        for path in (ROOT / "core/rfexposure" / folder).glob("*.py")
    )
    documented = (ROOT / "docs/rules.md").read_text()
    assert [code for code in re.findall(r'Notice\(\s*"(\w+)"', source) if f"`{code}`" not in documented] == []


@pytest.mark.slow
def test_reports_can_be_rendered_after_a_plain_import():
    code = "import rfexposure; print(rfexposure.reports.render_report.__name__)"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "render_report\n"
    )
