"""The README's main job through `rfexposure serve`, by each way that Python has to start a process.

`make test-python` runs this file against an installation on another Python, which RFX_COMMAND names.
"""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.support.desk import Filing, pages_of
from tests.support.filings import GAUGE, ROOT
from tests.support.processes import COMMAND, Serve

pytestmark = pytest.mark.slow


# `make test-python` tries all three, so CI does too.
@pytest.mark.parametrize(
    "start_method",
    [
        pytest.param("", id="default"),
        *(pytest.param(each, marks=pytest.mark.long) for each in ("forkserver", "spawn")),
    ],
)
def test_the_sample_report_is_audited_shown_corrected_and_queried(
    cold_starts, tmp_path, monkeypatch, start_method
):
    monkeypatch.setenv("TMPDIR", temporary := tempfile.mkdtemp())  # short enough for a socket's path
    service = Serve(tmp_path, [os.environ.get("RFX_COMMAND", COMMAND)], start_method=start_method)
    try:
        filing = Filing.of(service.client, (ROOT / "examples/sample-report.pdf").read_bytes())
        # The two slips that examples/sample-report.typ was written with.
        causes = [finding["causes"][0] for finding in filing.get("review")["findings"]]
        assert causes == ["gain_left_out", "limit_of_other_band"]
        assert filing.file("pages/2.png").content.startswith(b"\x89PNG")
        review = filing.correct(cells=[{"location": filing.cell("0.0250"), "text": "0.0706"}])
        assert [finding["causes"][0] for finding in review["findings"]] == ["limit_of_other_band"]
        assert "0.6015" in " ".join(pages_of(filing.file("queries.pdf").content))
        assert filing.file("annotated.pdf").content.startswith(b"%PDF")
        assert service.client.assess(GAUGE)["verdict"] == "pass"
        assert service.client.metric('rfexposure_retries_total{queue="documents"}') == 0
        assert service.stop() == 0
        assert list(Path(temporary).glob("pymp-*")) == []
        log = service.log.read_text()
        assert '"work": "document"' in log
        assert [
            word for word in ("Traceback", "DeprecationWarning", "leaked", '"level": "error"') if word in log
        ] == []
    finally:
        service.kill()
        shutil.rmtree(temporary)
