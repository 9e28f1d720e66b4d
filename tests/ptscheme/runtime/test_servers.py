"""The commands that keep data, as real processes."""

import json
import sqlite3
import sys
import time
from contextlib import closing
from urllib.request import Request, urlopen

import pytest

from ptscheme.runtime.folders import DataFolder
from tests.support.data import ROOT, WHEAT_FLOUR
from tests.support.processes import run, serving


def fetch(url, **headers):
    with urlopen(Request(url, headers=headers), timeout=60) as response:
        return response.read().decode(), response.headers


def query(folder, sql):
    with closing(sqlite3.connect(folder / "ptscheme.sqlite3")) as database:
        return database.execute(sql).fetchall()


def test_the_commands_work_from_a_wheel_and_a_second_demo_keeps_the_data(installed, demo):
    folder, outside = demo, installed
    accounts = json.loads((folder / "demo-accounts.json").read_text())
    receipts = query(folder, "SELECT receipt FROM rounds_submission")
    with serving("demo", folder, **outside) as server:
        assert accounts[0]["password"] in server.output
        assert "Sign in" in fetch(server.url)[0]
        assert "Parola" in fetch(server.url, **{"Accept-Language": "tr"})[0]
        assert "--navy" in fetch(f"{server.url}/static/ptscheme/site.css")[0]
    assert {tuple(each) for each in accounts} == {
        ("email", "password", "role", "laboratory", "token")
    }
    assert [each["role"] for each in accounts] == ["coordinator"] + ["participant"] * 19
    assert len({each["password"] for each in accounts}) == 20
    statuses = query(folder, "SELECT status FROM rounds_round ORDER BY id")
    assert statuses[:3] == [("published",), ("closed",), ("open",)]
    assert query(folder, "SELECT DISTINCT state FROM records_job") == [("done",)]

    assert json.loads((folder / "demo-accounts.json").read_text()) == accounts
    assert query(folder, "SELECT receipt FROM rounds_submission") == receipts
    assert "holds the demo" in run("serve", "--data-dir", folder, **outside).stderr

    link = run("reset-link", accounts[0]["email"].upper(), "--data-dir", folder, **outside)
    assert "/password/new/" in link.stdout
    scored = run("score", WHEAT_FLOUR / "results.csv", "--report", "out", **outside)
    assert "wrote 20 reports" in scored.stderr
    assert run("selfcheck", **outside).returncode == 0
    assert len(list(outside["cwd"].glob("ptscheme-validation-*.pdf"))) == 1

    verified = run("verify", "--data-dir", folder, **outside)
    assert verified.returncode == 0
    assert "checked: 9. Differences: 0" in verified.stdout
    ((number, path),) = query(
        folder,
        "SELECT number, path FROM reports_reportfile r JOIN records_storedfile f ON f.id = file_id "
        "LIMIT 1",
    )
    with closing(sqlite3.connect(folder / "ptscheme.sqlite3")) as database, database:
        database.execute("DELETE FROM records_auditentry WHERE id = 7")
    (folder / "files" / path).write_bytes(b"%PDF")
    verified = run("verify", "--data-dir", folder, **outside)
    assert verified.returncode == 1
    assert f"{number} does not match" in verified.stdout
    assert "Entry 7 of the audit trail is missing" in verified.stdout


def test_serve_behind_https_gives_public_links_and_the_demo_refuses_its_folder(tmp_path):
    folder = tmp_path / "real"
    with serving("serve", folder, "--public-url", "https://pt.example.org") as server:
        assert server.first_link.startswith("https://pt.example.org/join/")
        local = server.first_link.replace("https://pt.example.org", server.url)
        page, headers = fetch(local, Host="pt.example.org")
        assert "first coordinator" in page
        assert "Secure" in headers["Set-Cookie"]
        port = server.url.rsplit(":", 1)[1]
        clash = run("serve", "--port", port, "--data-dir", tmp_path / "other")
        assert clash.returncode == 2
        assert "Choose another with --port" in clash.stderr
    refused = run("demo", "--data-dir", folder)
    assert refused.returncode == 2
    assert "holds a real installation" in refused.stderr
    assert query(folder, "SELECT * FROM participants_user") == []


def test_the_demo_adds_further_schemes_while_it_serves_and_can_be_stopped_meanwhile(demo):
    further = "SELECT preset, status FROM rounds_round WHERE preset != 'simple' ORDER BY id"
    with serving("demo", demo, whole=True) as server:
        assert "Sign in" in fetch(server.url)[0]
        deadline = time.monotonic() + 120
        while not query(demo, further) and time.monotonic() < deadline:
            time.sleep(0.1)
    found = query(demo, further)
    assert found[:2] == [("calibration", "published"), ("calibration", "open")]
    assert len(found) % 2 == 0


def test_the_demo_and_a_real_installation_have_separate_default_folders(monkeypatch):
    monkeypatch.delenv("PTSCHEME_DATA_DIR")
    assert DataFolder.locate(demo=True) != DataFolder.locate()


@pytest.mark.skipif(not (ROOT / ".venv").exists(), reason="run.py would have to install .venv")
def test_the_launcher_passes_on_arguments_output_and_exit_status(tmp_path):
    launcher = {"command": [sys.executable, ROOT / "run.py"], "cwd": tmp_path}
    (tmp_path / "r.csv").write_text("lab,measurand,result\n1,Fat,2\n")
    scored = run("score", "r.csv", "--format", "json", **launcher)
    assert json.loads(scored.stdout)["measurands"][0]["name"] == "Fat"
    assert run("score", "absent.csv", **launcher).returncode == 2
