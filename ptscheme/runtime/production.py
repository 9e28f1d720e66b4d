"""What a production installation must have before any of its processes starts."""

import re
from collections.abc import Mapping

from ptscheme.runtime.variables import FALSE


def unsafe_settings(environment: Mapping[str, str]) -> list[str]:
    def value(name: str) -> str:
        return environment.get(f"PTSCHEME_{name}", "").strip()

    key = value("SECRET_KEY")
    is_encrypted = value("SMTP_PORT") == "465" or value("SMTP_STARTTLS").lower() not in FALSE
    rules = {
        "SECRET_KEY must be at least 50 random characters.": len(key) >= 50 and len(set(key)) >= 12,
        "PUBLIC_URL must look like https://pt.example.org, with no path.": bool(
            re.fullmatch(r"https://[a-z0-9.-]+(:[0-9]+)?/?", value("PUBLIC_URL"))
        ),
        "DATABASE_URL must name a PostgreSQL database.": value("DATABASE_URL").startswith(
            "postgres"
        ),
        "REDIS_URL must name a Redis server.": value("REDIS_URL").startswith("redis"),
        "DEBUG must be off.": value("DEBUG").lower() in {"", *FALSE},
        "SMTP_PASSWORD must not be sent without TLS.": is_encrypted or not value("SMTP_PASSWORD"),
    }
    return [f"PTSCHEME_{rule}" for rule, holds in rules.items() if not holds]


def refuse_unsafe_settings(environment: Mapping[str, str]) -> None:
    if found := unsafe_settings(environment):
        raise SystemExit("\n  ".join(["ptscheme will not start in production:", *found]))
