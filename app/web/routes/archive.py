"""Archived and rebuilt reports as downloads."""

import io

from flask import Blueprint, Response, send_file

from app.briefing.archive import file_name
from app.errors import UserError
from app.pipeline.requests import find_rebuild
from app.store.archive import read_part, read_report
from app.store.jobs import read_content
from app.web.site import current_site

routes = Blueprint("archive", __name__)


@routes.errorhandler(UserError)
def _explain(error: UserError) -> Response:
    return Response(str(error), 404, mimetype="text/plain")


@routes.get("/archive/<int:number>.<any(pdf, html):suffix>")
def archived(number: int, suffix: str) -> Response:
    store = current_site().store
    report = read_report(store, number)
    return _download(read_part(store, report, suffix), file_name(report, suffix))


@routes.get("/archive/<int:number>/rebuilt.pdf")
def rebuilt(number: int) -> Response:
    store = current_site().store
    report, job = read_report(store, number), find_rebuild(store, number)
    content = read_content(store, job.id) if job else None
    if content is None:
        raise UserError(f"Report {number} has not been rebuilt.")
    return _download(content, file_name(report, "rebuilt.pdf"))


def _download(content: bytes, name: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
