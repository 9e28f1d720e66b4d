"""The commands of docker-compose.yml, run as processes with a PostgreSQL and a Redis of their own.

Only what a container would supply is added: addresses, and folders for data.
"""

import os
import re
import secrets
import shutil
import signal
from pathlib import Path
from typing import Any, Self

import psycopg
import yaml

from tools.installations import ROOT, Installation, free_port

PUBLIC_URL = "https://pt.example.org"  # never contacted: it is what the links say


def postgres_folder() -> Path | None:
    """Debian keeps the server's programs off the path."""
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    return next((Path(each).resolve().parent for each in found if each), None)


def missing_servers() -> list[str]:
    found = {"PostgreSQL": postgres_folder(), "Redis": shutil.which("redis-server")}
    return [name for name, path in found.items() if not path]


def dot_env() -> dict[str, str]:
    """What docs/production.md has the operator put into ``.env``."""
    names = ("PTSCHEME_SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")
    return {"PTSCHEME_PUBLIC_URL": PUBLIC_URL} | {name: secrets.token_hex(32) for name in names}


def services(variables: dict[str, str]) -> dict[str, Any]:
    text = (ROOT / "docker-compose.yml").read_text(encoding="utf-8")
    text = re.sub(r"\$\{(\w+):\?[^}]*\}", lambda match: variables[match[1]], text)
    return dict(yaml.safe_load(text)["services"])


class Production(Installation):
    def __init__(self, **variables: str) -> None:
        super().__init__()
        self.public_url, self.secrets = PUBLIC_URL, dot_env()
        self.services = services(self.secrets | variables)
        self.redis_port, database_port = free_port(), free_port()
        for service in self.services.values():
            for name, value in service["environment"].items():
                if value := value or variables.get(name):
                    value = value.replace("@database:5432", f"@127.0.0.1:{database_port}")
                    value = value.replace("@redis:6379", f"@127.0.0.1:{self.redis_port}")
                    self.environment[name] = value
        self.environment |= {
            "PATH": f"{self.environment['PATH']}{os.pathsep}{postgres_folder()}",
            "PGDATA": str(self.folder / "postgres"),
            "PGPORT": str(database_port),
            "PTSCHEME_BIND": f"127.0.0.1:{self.port}",
        }
        self._connection: psycopg.Connection[Any] | None = None
        # PostgreSQL refuses to run as root.
        self._owner = {"user": "postgres"} if os.geteuid() == 0 else {}

    def create_database(self, tuning: str = "") -> None:
        """As the image does on its first start."""
        data, password = Path(self.environment["PGDATA"]), self.folder / "password"
        data.mkdir(mode=0o700)
        password.write_text(self.environment["POSTGRES_PASSWORD"])
        if self._owner:
            self.folder.chmod(0o711)
            for path in (data, password):
                shutil.chown(path, "postgres")
        user = self.environment["POSTGRES_USER"]
        options = [f"--username={user}", f"--pwfile={password}", "--auth=scram-sha-256"]
        options += ["--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
        self._to_the_end("initdb", ["initdb", *options], **self._owner)
        with (data / "postgresql.conf").open("a") as settings:
            print(
                "listen_addresses = '127.0.0.1'",
                "unix_socket_directories = ''",
                tuning,
                sep="\n",
                file=settings,
            )
        self.start("database")
        url = self.environment["PTSCHEME_DATABASE_URL"]
        with psycopg.connect(url, dbname="postgres", autocommit=True) as database:
            database.execute(f"CREATE DATABASE {user}")

    def _to_the_end(self, name: str, command: list[str], **options: Any) -> None:
        self.spawn(name, command, **options)
        if self.processes.pop(name).wait():
            raise RuntimeError(self.logs())

    def is_healthy(self, name: str) -> bool:
        _cmd, program, *rest = self.services[name]["healthcheck"]["test"]
        port = ["-p", self.redis_port] if name == "redis" else []
        rest = [re.sub(r"//[\w.]+:8000", f"//127.0.0.1:{self.port}", each) for each in rest]
        return self.run(program, *port, *rest).returncode == 0

    def start(self, name: str = "web", *, wait: bool = True) -> None:
        command = list(self.services[name]["command"])
        if name == "redis":
            command += ["--bind", "127.0.0.1", "--port", str(self.redis_port)]
        self.spawn(name, command, **(self._owner if name == "database" else {}))
        if wait and "healthcheck" in self.services[name]:
            self.wait_until(name, lambda: self.is_healthy(name))

    def kill(self, name: str) -> None:
        if name == "database":
            if self._connection:
                self._connection.close()
                self._connection = None
            # Its children have sessions of their own, and shared memory.
            self.processes[name].send_signal(signal.SIGQUIT)
            self.processes[name].wait()
        super().kill(name)

    def up(self) -> Self:
        self.create_database()
        self.start("redis")
        self._to_the_end("migrate", self.services["migrate"]["command"])
        self.start("worker", wait=False)
        self.start("beat", wait=False)
        self.start("web")
        return self

    def another_connection(self) -> psycopg.Connection[Any]:
        """For holding a lock while ``query`` looks on."""
        return psycopg.connect(self.environment["PTSCHEME_DATABASE_URL"])

    def query(self, sql: str) -> list[Any]:
        if self._connection is None:
            url = self.environment["PTSCHEME_DATABASE_URL"]
            self._connection = psycopg.connect(url, autocommit=True)
        cursor = self._connection.execute(sql)
        return cursor.fetchall() if cursor.description else []
