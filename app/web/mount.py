"""Living under the path of `public_url`. Routes and pages are named without it, and links carry it."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, current_app, has_app_context


def mount(server: Flask, prefix: str) -> None:
    """A proxy may pass the prefix on or cut it off."""
    server.config["PATH_PREFIX"], application = prefix, server.wsgi_app

    def mounted(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        environ.update(SCRIPT_NAME=prefix, PATH_INFO=_without(prefix, environ.get("PATH_INFO", "")))
        return application(environ, start)

    if prefix:
        server.wsgi_app = mounted  # type: ignore[method-assign,assignment]


def link_to(path: str) -> str:
    return _prefix() + path


def page_path(in_browser: str | None) -> str:
    """The `Page.path` that a browser's address names."""
    return _without(_prefix(), in_browser or "").rstrip("/") or "/"


def _prefix() -> str:
    return current_app.config.get("PATH_PREFIX", "") if has_app_context() else ""


def _without(prefix: str, path: str) -> str:
    return (path.removeprefix(prefix) if f"{path}/".startswith(f"{prefix}/") else path) or "/"
