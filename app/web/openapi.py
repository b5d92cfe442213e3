"""The API's description, made from the export tables so that it cannot fall behind them."""

from importlib.metadata import version
from typing import Any

from app.exports.export import Export, exports
from app.observations import DISEASES
from app.web.access.cookies import SESSION_COOKIE
from app.web.errors import API_PATH
from app.web.mount import link_to

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_TEXT, _DATE = {"type": "string"}, {"type": "string", "format": "date"}
PARAMETERS: dict[str, dict[str, Any]] = {
    "state": {
        "description": "Give a postal or FIPS code, such as GA or 13.",
        "schema": _TEXT,
        "required": True,
    },
    "disease": {
        "description": f"Give one of {', '.join(DISEASES)}. The default is the first with results.",
        "schema": _TEXT | {"enum": list(DISEASES)},
    },
    "measure": {"description": "The default is the first."},
    "area": {"description": "Only this area: a FIPS code, or a region's code.", "schema": _TEXT},
    "since": {"description": "The first date wanted.", "schema": _DATE},
    "date": {
        "description": "Give the last date wanted, or the summary's date, like 2020-06-14.",
        "schema": _DATE,
    },
}
_REFUSALS = {
    "400": "A parameter is wrong.",
    "401": "A token is needed.",
    "404": "There are no such results.",
    "503": "The store cannot be reached.",
}


def description() -> dict[str, Any]:
    state = _record(area=_TEXT, state=_TEXT, name=_TEXT, refresh={"type": "integer"})
    listing = {
        "operationId": "states",
        "summary": "The states that have results. `refresh` rises when they are computed again.",
        "responses": _responses({MEDIA_TYPES["json"]: {"schema": {"type": "array", "items": state}}}),
    }
    tables = {
        f"/tables/{name}.{{format}}": {"get": _table(name, export)} for name, export in exports().items()
    }
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "StatePulse",
            "version": version("statepulse"),
            "description": "Published results, read-only. What is missing or withheld is null or blank, never zero.",
        },
        "servers": [{"url": link_to(API_PATH)}],
        "paths": {"/states": {"get": listing}, **tables},
        "security": [{"token": []}, {"session": []}, {}],
        "components": {
            "securitySchemes": {
                "token": {
                    "type": "http",
                    "scheme": "bearer",
                    "description": "From `statepulse users token`.",
                },
                "session": {"type": "apiKey", "in": "cookie", "name": SESSION_COOKIE},
            }
        },
    }


def _table(table: str, export: Export) -> dict[str, Any]:
    measure = {"schema": _TEXT | {"enum": list(export.measures)}}
    query = [
        {"name": name, "in": "query", **described, **(measure if name == "measure" else {})}
        for name, described in PARAMETERS.items()
        if name != "measure" or export.measures
    ]
    suffix = {"name": "format", "in": "path", "required": True, "schema": _TEXT | {"enum": list(MEDIA_TYPES)}}
    rows = {
        "type": "array",
        "items": _record(area=_TEXT, name=_TEXT, level=_TEXT) | {"additionalProperties": True},
    }
    content = {media: {"schema": rows} if name == "json" else {} for name, media in MEDIA_TYPES.items()}
    return {
        "operationId": table,
        "summary": f"The rows and columns of `statepulse export {table}`.",
        "parameters": [suffix, *query],
        "responses": _responses(content),
    }


def _record(**properties: dict[str, str]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _responses(content: dict[str, Any]) -> dict[str, Any]:
    error = {MEDIA_TYPES["json"]: {"schema": _record(error=_TEXT)}}
    refusals = {status: {"description": text, "content": error} for status, text in _REFUSALS.items()}
    return {"200": {"description": "The rows.", "content": content}, **refusals}
