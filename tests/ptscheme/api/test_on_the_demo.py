"""The API of a real server."""

import json
import re
import shutil
import sys
from urllib.request import Request, urlopen

import pytest

from tests.support.data import ROOT
from tests.support.pages import pdf_text
from tests.support.processes import run, serving

CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)


@pytest.mark.skipif(not all(map(shutil.which, ["bash", "curl", "jq"])), reason="needs curl and jq")
def test_the_walk_through_in_the_docs_runs(demo, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.DOTALL)
    with serving("demo", demo) as server:
        script = "\n".join(blocks[1:]).replace("http://127.0.0.1:8000", server.url)
        ran = run("-euo", "pipefail", "-c", script, command=["bash"], cwd=tmp_path, NO_PROXY="*")
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "z = (10.6 − 10) / 0.2 = 3.0" in ran.stdout
    assert "Moonbeam" in pdf_text((tmp_path / "report.pdf").read_bytes())


def test_schemathesis_finds_no_server_error_and_no_undocumented_reply(demo, tmp_path):
    with serving("demo", demo, PTSCHEME_API_REQUESTS_A_MINUTE="100000") as server:
        tokens = [
            each["token"] for each in json.loads((tmp_path / "demo/demo-accounts.json").read_text())
        ]

        def first(path, token, **wanted):
            request = Request(
                f"{server.url}/api/v1/{path}", headers={"Authorization": f"Bearer {token}"}
            )
            with urlopen(request, timeout=60) as reply:
                return next(
                    r["id"] for r in json.load(reply)["results"] if r.items() >= wanted.items()
                )

        # Real ids, or nearly every request would end at "not found".
        ids = {
            "round_id": first("rounds/", tokens[0], status="open"),
            "enrolment_id": first("my/rounds/", tokens[1], accepts_results=True),
            "laboratory_id": first("laboratories/", tokens[0]),
            "row_id": 11,
        }
        lines = [f'"path.{name}" = {json.dumps(value)}' for name, value in ids.items()]
        (tmp_path / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
        for token, paths, phases in (
            (tokens[1], "--include-path-regex", "coverage,fuzzing"),
            (tokens[0], "--exclude-path-regex", "fuzzing"),  # every key in turn would take minutes
        ):
            ran = run(
                *("run", f"{server.url}/api/schema/", "--checks", CHECKS, paths, "/my/"),
                *("--header", f"Authorization: Bearer {token}", "--phases", phases),
                *("--max-examples", 8, "--generation-deterministic"),
                command=[sys.executable, "-m", "schemathesis.cli"],
                cwd=tmp_path,
                NO_PROXY="*",
            )
            assert ran.returncode == 0, ran.stdout + ran.stderr
            assert re.search(r"[1-9]\d\d+ passed", ran.stdout), ran.stdout
