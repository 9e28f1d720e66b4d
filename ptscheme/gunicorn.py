"""gunicorn's settings: ``gunicorn --config python:ptscheme.gunicorn``."""

from ptscheme import settings as _settings  # refuses unsafe ones before any worker starts
from ptscheme.runtime import variables

wsgi_app = "ptscheme.wsgi:application"
bind = variables.text("BIND", "127.0.0.1:8000")
workers = variables.number("WEB_PROCESSES", 3)
# A process takes no more requests than it can run, so that all wait their turn in one queue.
threads = worker_connections = 2
keepalive = 0
timeout = 300
# No access log: an invitation's address is its secret.
logconfig_dict = _settings.LOGGING | {
    "loggers": {
        f"gunicorn.{name}": {"level": "WARNING", "propagate": True} for name in ("error", "access")
    }
}
