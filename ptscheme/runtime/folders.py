"""Where the program's assets and an installation's data are kept."""

import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries templates and static files inside this package; a checkout has them beside it.
ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, readable by its owner alone."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    partial.touch(mode=0o600)
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def locate(cls, given: str | None = None, *, demo: bool = False) -> "DataFolder":
        # The variable names the real installation, so the demo never follows it.
        chosen = given or (None if demo else os.environ.get("PTSCHEME_DATA_DIR"))
        if chosen:
            return cls(Path(chosen).expanduser().resolve())
        home = platformdirs.user_data_path("ptscheme", appauthor=False)
        return cls(home / ("demo" if demo else "data"))

    @property
    def database(self) -> Path:
        return self.path / "ptscheme.sqlite3"

    @property
    def _description(self) -> Path:
        return self.path / "installation.json"

    def _facts(self) -> dict[str, object]:
        if not self._description.exists():
            return {}
        return dict(json.loads(self._description.read_text(encoding="utf-8")))

    @property
    def is_demo(self) -> bool:
        return bool(self._facts().get("demo"))

    @property
    def is_used(self) -> bool:
        return self._description.exists() or self.database.exists()

    @property
    def public_url(self) -> str:
        """The address it was last served at, for commands that print links."""
        return str(self._facts().get("public_url", "http://127.0.0.1:8000"))

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def describe(self, *, demo: bool, public_url: str) -> None:
        self.create()
        write_private(self._description, json.dumps({"demo": demo, "public_url": public_url}))

    def secret_key(self) -> str:
        file = self.path / "secret-key"
        if not file.exists():
            write_private(file, secrets.token_urlsafe(50))
        return file.read_text(encoding="utf-8").strip()
