from contextlib import suppress
from typing import Any

from dash import Dash
from werkzeug.exceptions import Forbidden

from app.blocks import Article
from app.briefing.data import data_article, methods_blocks, quality_blocks
from app.web.components import draw, draw_article
from app.web.page import Page
from app.web.sections import archive, changes, downloads, loads, upload
from app.web.url_state import UrlState


def _quality(url: UrlState) -> list[Any]:
    return [draw(block, url) for block in quality_blocks(url.view)] if url.view else []


def _methods(url: UrlState) -> list[Any]:
    return [draw(block, url) for block in methods_blocks(url.view)] if url.view else []


def _render(url: UrlState) -> list[Any]:
    nothing = Article("There are no results for this state yet.", "Load a file, then refresh.")
    parts = draw_article(data_article(url.view) if url.view else nothing, url)
    for section in (
        archive.render,
        _quality,
        downloads.render,
        upload.render,
        loads.render,
        changes.render,
        _methods,
    ):
        with suppress(Forbidden):  # the public gets the parts that hold no small counts
            parts += section(url)
    return parts


def _add_callbacks(app: Dash) -> None:
    for section in (archive, upload, loads):
        section.add_callbacks(app)


PAGE = Page(
    90, "/data", "Reports and data", "Can I trust it, and send it?", _render, add_callbacks=_add_callbacks
)
