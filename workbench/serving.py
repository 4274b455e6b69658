"""Listens on this computer alone, at an address that nobody can guess."""

import secrets
import socket
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import uvicorn

from syncline.basics.errors import InputError
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths
from syncline.workbench.app import Workbench
from syncline.workbench.guard import Guard


def prepared(settings: Settings, port: int) -> tuple[str, Callable[[], None]]:
    """Reads the feed, if there is one. Returns the address, and a function that serves until it is interrupted."""
    db = settings.db or Path("workbench.duckdb").absolute()
    check_paths(replace(settings := replace(settings, out=None, report=None, changes=None), db=db))
    with ExitStack() as stack:
        try:
            listener = stack.enter_context(socket.create_server(("127.0.0.1", port)))
        except OSError as error:
            raise InputError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None
        workbench = Workbench(settings, db.with_suffix(".drafts"))
        stack.callback(workbench.stop)
        opened = stack.pop_all()
    port = listener.getsockname()[1]
    secret = secrets.token_urlsafe(24)
    app = Guard(workbench.app(secret), port, secret)
    config = uvicorn.Config(
        app, log_level="error", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=1
    )

    def serve() -> None:
        with opened:
            uvicorn.Server(config).run([listener])

    return f"http://127.0.0.1:{port}/{secret}/", serve
