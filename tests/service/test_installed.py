"""Installed outside the checkout. The dependencies are this environment's, so nothing is fetched."""

import os
import subprocess
import sys

import pytest

from tests.support.filings import GAUGE, ROOT
from tests.support.processes import Serve

pytestmark = [pytest.mark.slow, pytest.mark.first]


def python(*arguments, cwd=ROOT):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_does_the_whole_job(source, tmp_path, monkeypatch):
    if source == "wheel":
        python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path)
    elif not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    site = tmp_path / "site"
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    python("-m", "pip", "install", *offline, "--target", site, package)
    assert {path.name for path in site.iterdir() if "." not in path.name} == {
        "bin",
        "rfexposure",
        "rfexposure_workers",
        "rfexposure_service",
    }

    monkeypatch.setenv("PYTHONPATH", os.fspath(site))
    assert python("-c", "import rfexposure; print(rfexposure.__file__)", cwd=tmp_path).startswith(str(site))
    assert "figures hold" in python(site / "bin/rfexposure", "validate", cwd=tmp_path)
    service = Serve(tmp_path, [site / "bin/rfexposure"])
    try:
        report = f"/v1/assessments/{service.client.assess(GAUGE)['id']}/report"
        paths = [f"{report}.pdf", f"{report}.docx", f"{report}.html", "/", "/docs", "/static/app.js"]
        assert [service.client.file(path).status_code for path in paths] == [200] * len(paths)
    finally:
        service.kill()
