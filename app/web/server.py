"""Serving the dashboard: with gunicorn, or with waitress on Windows, where gunicorn does not run."""

import gc
import logging
import os
import secrets
import socket
import sys
from typing import Any

from flask import Flask

from app.errors import UserError
from app.settings import Settings
from app.store.accounts import has_accounts
from app.store.database import Store
from app.web.access.gate import has_local_user
from app.web.access.local import KEY_PARAMETER, is_loopback
from app.web.ahead import follow_results, sites, warm_up
from app.web.application import create_app
from app.web.logs import start_logging

_THREADS = 8
_MOST_WORKERS = 4
_LEAVE_SECONDS = 0.05
_OBJECTS_A_COLLECTION = 20_000
"""A page is thousands of short-lived objects, which the default of 700 would walk again and again."""
_SWITCH_SECONDS = 0.0005
"""While one thread draws a page, another waits this long after each query. The default is ten times as long."""


def run_server(settings: Settings, store: Store, host: str, port: int) -> None:
    listener = _listen(
        host, port, may_be_exposed=bool(settings.public or settings.sso) or has_accounts(store)
    )
    start_logging(settings)
    exposed, key = not is_loopback(listener.getsockname()[0]), secrets.token_urlsafe(16)
    app = create_app(settings, store, exposed, key)
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    lines = [f"StatePulse is at {address}{settings.path_prefix}/ (Ctrl+C stops it)"]
    if settings.public_url:
        lines.append(f"Readers open {settings.public_url}/")
    elif has_local_user(settings, store, exposed):
        lines.append(f"To upload files or run scenarios as well, open {address}/?{KEY_PARAMETER}={key}")
    print("\n".join(lines), flush=True)
    warm_up(app)
    gc.freeze()  # or every full collection walks all the libraries' objects, in the middle of a request
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    sys.setswitchinterval(_SWITCH_SECONDS)
    if sys.platform == "win32":
        follow_results(app)
        serve_with_waitress(app, listener)
    else:
        store.engine.dispose()  # a connection must not cross a fork
        _serve_with_gunicorn(app, listener)


def _listen(host: str, port: int, may_be_exposed: bool) -> socket.socket:
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        if not is_loopback(str(address[0])) and not may_be_exposed:
            raise UserError(
                f"On {host} anyone who can reach this machine could read the dashboard. "
                "Make an account with `statepulse users add NAME`, or set `public = true` in settings.toml "
                "to let anyone read it."
            )
        return socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise UserError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port."
        ) from error


def serve_with_waitress(app: Flask, listener: socket.socket) -> None:
    import waitress

    waitress.serve(app, sockets=[listener], threads=_THREADS, clear_untrusted_proxy_headers=False)


def _log_as_we_do(_arbiter: object) -> None:
    logging.getLogger("gunicorn.error").handlers = list(logging.getLogger().handlers)


def _serve_with_gunicorn(app: Flask, listener: socket.socket) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.workers.gthread import ThreadWorker

    class Worker(ThreadWorker):
        def accept(self, *arguments: Any) -> None:
            """While it draws a page, it leaves new readers to a worker that is free."""
            for site in sites(app):
                site.wait_until_free(_LEAVE_SECONDS)
            super().accept(*arguments)

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": min(os.cpu_count() or 1, _MOST_WORKERS),
        "worker_class": Worker,
        "threads": _THREADS,
        "keepalive": 0,  # a kept connection would stay with its worker, however busy that one is
        "graceful_timeout": 3,
        "loglevel": "warning",
        "forwarded_allow_ips": "",  # the setting behind_proxy decides
        "when_ready": _log_as_we_do,
        "post_fork": lambda _arbiter, _worker: follow_results(app),
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Flask:
            return app

    Server().run()
