"""soketi, a real Pusher-protocol server."""

from contextlib import contextmanager

from tests.support.processes import ROOT, clean_environ, free_port, is_listening, running, until
from tests.support.stack import PUSHER_KEY, PUSHER_SECRET


@contextmanager
def running_soketi(**options):
    """Yields its process and its URL. It knows the test stack's app."""
    port = free_port()
    settings = {"HOST": "127.0.0.1", "METRICS_HOST": "127.0.0.1", "PORT": str(port), "DEFAULT_APP_ID": "1"}
    settings |= {"DEFAULT_APP_KEY": PUSHER_KEY, "DEFAULT_APP_SECRET": PUSHER_SECRET}
    environ = clean_environ(**{f"SOKETI_{name}": value for name, value in settings.items()})
    server = ROOT / "tests/e2e/node_modules/@soketi/soketi/bin/server.js"
    with running(["node", server, "start"], cwd=server.parent, env=environ, **options) as process:
        until(lambda: is_listening(port))
        yield process, f"http://127.0.0.1:{port}"
