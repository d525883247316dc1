"""What a released version stored opens whole, from Redis and from an export. Never edit a fixture."""

import base64
import json
import shutil
from pathlib import Path

import pytest

from rfexposure_workers.store.server import FORMAT_VERSION
from tests.support.filings import GAUGE, typical
from tests.support.processes import Client, Serve, run

FIXTURES = [Path(__file__).with_name(f"format-{version}") for version in range(1, FORMAT_VERSION + 1)]


def as_far_as(expected, actual):
    """`actual` without the fields that later releases have added."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        return {key: as_far_as(expected[key], value) for key, value in actual.items() if key in expected}
    if isinstance(expected, list) and isinstance(actual, list) and len(expected) == len(actual):
        return list(map(as_far_as, expected, actual))
    return actual


@pytest.mark.parametrize("way", ["redis", "export"])
@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_stored_data_opens(cluster, fixture, way):
    expected = json.loads((fixture / "expected.json").read_text())
    if way == "export":
        assert "2 batches" in cluster.run("import", fixture / "export.jsonl").stdout
        assert "batches" not in cluster.run("import", fixture / "export.jsonl").stdout
    else:
        for line in (fixture / "redis.jsonl").read_text().splitlines():
            cluster.redis.execute_command(*map(base64.b64decode, json.loads(line)))
    api = Client(cluster.api().url, expected["key"])
    for path, answer in expected["answers"].items():
        assert as_far_as(answer, api.get(path).json()) == answer, path
    assert (
        api.submit(
            expected["answers"][f"/v1/assessments/{expected['job']}"]["request"],
            **{"Idempotency-Key": "first"},
        )["id"]
        == expected["job"]
    )

    cluster.worker("assess"), cluster.worker("reports")
    assert [api.finished(job)["status"] for job in expected["unfinished"]] == ["succeeded"] * 2
    assert api.file(f"/v1/assessments/{expected['job']}/report.pdf").content.startswith(b"%PDF")


def test_a_cut_or_later_export_is_refused(cluster):
    whole = (FIXTURES[0] / "export.jsonl").read_text()
    for text, said in (
        (whole.replace('"format":1', '"format":99', 1), "Upgrade"),
        (whole[: whole.rindex("{")], "ends early"),
    ):
        done = cluster.run("import", "-", stdin=text)
        assert (done.returncode, said in done.stderr) == (2, True)


def test_a_later_record_is_not_misread(cluster):
    api = cluster.api()
    job = api.submit(GAUGE)
    cluster.redis.hset(f"rfx:assessment:{job['id']}", "format", 99)
    assert "Upgrade" in api.get(f"/v1/assessments/{job['id']}").json()["detail"]


@pytest.mark.parametrize("way", ["export", "copy"])
def test_backup_and_restore(own_service, tmp_path, way):
    api = own_service.client
    job, batch = api.assess(GAUGE), api.finished(api.submit_batch(map(typical, range(60))))
    results, elsewhere = api.results(batch), tmp_path / "elsewhere"
    if way == "export":
        assert run("export", tmp_path / "backup.jsonl", "--data-dir", own_service.data_dir).returncode == 0
        assert run("import", tmp_path / "backup.jsonl", "--data-dir", elsewhere / "data").returncode == 0
    else:
        own_service.stop()
        shutil.copytree(own_service.data_dir / "store", elsewhere / "data/store")
    restored = Serve(elsewhere)
    try:
        assert (restored.client.finished(job), restored.client.results(batch)) == (job, results)
    finally:
        restored.kill()


def test_jobs_past_their_retention_are_not_imported(cluster):
    expired = (
        (FIXTURES[0] / "export.jsonl").read_text().replace('"finished_ms"', '"expires_ms":"1","finished_ms"')
    )
    assert "6 expired" in cluster.run("import", "-", stdin=expired).stdout
    assert cluster.redis.keys("*:attached") == cluster.redis.keys("rfx:delivery:*") == []
