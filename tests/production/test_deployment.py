import shutil
import subprocess
import sys

import pytest

from ptscheme.runtime.production import unsafe_settings
from tests.support.data import ROOT
from tests.support.processes import environment, run
from tools import compose
from tools.installations import wait_for
from tools.visitor import Visitor

SAFE = {
    "PTSCHEME_SECRET_KEY": "0123456789abcdef" * 4,
    "PTSCHEME_PUBLIC_URL": "https://pt.example.org",
    "PTSCHEME_DATABASE_URL": "postgres://127.0.0.1:1/never-opened",
    "PTSCHEME_REDIS_URL": "redis://127.0.0.1:1/0",
}


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
def test_the_compose_file_is_valid_and_has_no_default_secret(tmp_path):
    (empty := tmp_path / ".env").touch()
    secrets = compose.dot_env()

    def config(variables):
        command = ["docker-compose", "--env-file", empty, "config", "-q"]
        return subprocess.run(command, cwd=ROOT, env=environment(**variables), capture_output=True)

    assert config(secrets).returncode == 0
    for name in secrets:
        assert name.encode() in config(secrets | {name: ""}).stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SECRET_KEY", ""),
        ("SECRET_KEY", "a" * 60),
        ("PUBLIC_URL", "http://pt.example.org"),
        ("DATABASE_URL", "sqlite:///x"),
        ("REDIS_URL", ""),
        ("DEBUG", "1"),
    ],
)
def test_each_unsafe_setting_is_named(name, value):
    assert unsafe_settings(SAFE) == []
    (found,) = unsafe_settings(SAFE | {f"PTSCHEME_{name}": value})
    assert name in found


@pytest.mark.parametrize("service", ["migrate", "web", "worker", "beat"])
def test_no_process_starts_with_an_unsafe_setting(service, tmp_path):
    command = compose.services(compose.dot_env())[service]["command"]
    module = command[2:] if command[0] == "python" else command
    variables = SAFE | {"PTSCHEME_PRODUCTION": "true", "PTSCHEME_DATA_DIR": str(tmp_path)}
    ran = run(*module, command=[sys.executable, "-m"], **variables, PTSCHEME_DEBUG="true")
    assert ran.returncode == 1
    assert "PTSCHEME_DEBUG must be off" in ran.stderr


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("PRODUCTION", "ture", "PTSCHEME_PRODUCTION must be true or false"),
        ("JOB_LEASE_SECONDS", "0", "PTSCHEME_JOB_LEASE_SECONDS must be a whole number"),
        ("STORAGE", "no.Such", "The file store cannot be used"),
        ("MAIL_FROM", "PT, Ltd <pt@pt.test>", "PTSCHEME_MAIL_FROM must be one address"),
    ],
)
def test_a_mistyped_setting_is_named(name, value, message, tmp_path):
    variables = {"PTSCHEME_SMTP_HOST": "127.0.0.1", f"PTSCHEME_{name}": value}
    ran = run("migrate", "--data-dir", tmp_path, **variables)
    assert message in ran.stderr
    assert "Traceback" not in ran.stderr
    assert ran.returncode


def test_production_passes_django_s_own_check_and_is_healthy(production):
    check = ("check", "--deploy", "--fail-level", "WARNING")
    checked = production.run("python", ROOT / "manage.py", *check)
    assert checked.returncode == 0, checked.stderr
    assert production.is_healthy("worker")
    health = wait_for(lambda: (r := Visitor(production).get("/healthz")).status == 200 and r)
    assert production.is_healthy("beat")
    assert health.json.items() >= {"database": "ok", "queue": "ok", "worker": "ok"}.items()
    page = Visitor(production).get("/sign-in/")
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert "Secure" in page.headers["Set-Cookie"]


def test_a_database_outage_is_reported_and_the_logs_tell_no_secret(production):
    sample = production.sample("open", 1, 1)
    laboratory = Visitor(production, account := sample["laboratories"][0])
    account["results"][0]["result"] = "7.654321"
    production.kill("database")
    try:
        refused, health = laboratory.submit(), Visitor(production).get("/healthz")
        page = Visitor(production).post("/sign-in/", login="a@lab.test", password="open sesame")
        Visitor(production).get("/join/a-secret-invitation/")
    finally:
        production.start("database")
    assert (refused.status, refused.json["error"]["code"]) == (503, "unavailable")
    assert page.status == 503
    assert b"database is full, busy or down" in page.body
    assert (health.status, health.json["database"]) == (503, "down")
    assert set(health.json.values()) == {"down", "ok", "unknown", None}  # and no host is named
    assert laboratory.submit().status == 201
    again = (
        "INSERT INTO rounds_result SELECT * FROM rounds_result WHERE readings::text ~ '7.654321'"
    )
    with pytest.raises(Exception, match="duplicate"):
        production.query(again)
    logs = production.logs()
    assert "OperationalError" in logs
    assert "503 at /" in logs
    secrets = [
        "7.654321",
        "open sesame",
        "a-secret-invitation",
        account["token"],
        account["session"],
    ]
    secrets += [value for name, value in production.secrets.items() if "URL" not in name]
    assert [each for each in secrets if each in logs] == []
