"""The document is true: a fuzzer finds no 5xx or departure, and a client generated from it works."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.filings import GAUGE, ROOT
from tests.support.seeds import TIMES

BIN = Path(sys.executable).parent


@pytest.mark.first
def test_schemathesis_finds_no_server_error_or_departure(own_api, tmp_path):
    api = own_api
    ids = [api.assess(GAUGE)["id"], api.finished(api.submit_batch([GAUGE]))["id"]]
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    # Registering a webhook would make the service resolve and call whatever the fuzzer invents.
    command = [BIN / "schemathesis", "run", f"{api.url}/openapi.json", "--checks", checks, "--seed", "1"]
    command += ["--exclude-operation-id", "create_webhook", "--no-color", "--generation-database", "none"]
    runs = [("", ["--max-examples", str(2 * TIMES), "--phases", "examples,fuzzing"])]
    for id, kind in zip(ids, ("assessments", "batches"), strict=True):
        options = ["--max-examples", str(2 * TIMES), "--phases", "fuzzing", "--exclude-method", "DELETE"]
        runs.append(
            (f'[parameters]\n"path.id" = "{id}"\n', [*options, "--include-path-regex", f"^/v1/{kind}/"])
        )
    for config, options in runs:
        (tmp_path / "schemathesis.toml").write_text(config)
        done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout[-6000:] + done.stderr


def test_a_generated_client_runs_the_example(api, tmp_path):
    (tmp_path / "openapi.json").write_bytes(api.get("/openapi.json").content)
    env = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(tmp_path)}
    generate = [BIN / "openapi-python-client", "generate", "--path", "openapi.json", "--meta", "none"]
    generated = subprocess.run(generate, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert generated.returncode == 0, generated.stderr
    example = [
        sys.executable,
        ROOT / "examples/generated_client.py",
        api.url,
        ROOT / "examples/level-gauge.json",
    ]
    done = subprocess.run(example, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout.splitlines()[:2] == ["pass", "US: sum 0.06964"], done.stderr + generated.stderr
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_no_view_takes_the_name_of_a_request_schema(fake):
    """The request's would get a number, and so be renamed in generated clients. Device1 was released so."""
    names = fake.client().get("/openapi.json").json()["components"]["schemas"]
    assert [name for name in names if name[-1].isdigit()] == ["Device1"]
