"""Drawing a page once for all its readers. Writing Dash components as JSON costs as much as making them."""

import hashlib
from collections.abc import Callable
from typing import Any

import orjson
from plotly.utils import PlotlyJSONEncoder

from app.blocks.view import View
from app.web.url_state import UrlState

_OPTIONS = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
_encode_other = PlotlyJSONEncoder().default


def _as_json(drawn: Any) -> bytes:
    return orjson.dumps(drawn, _encode_other, _OPTIONS)


def plain_data(drawn: Any) -> Any:
    """Dash sends a reply that holds no component objects several times faster."""
    return orjson.loads(_as_json(drawn))


def drawn_once(draw: Callable[[UrlState, View], Any], url: UrlState, view: View) -> Any:
    """As plain data. `draw` may depend only on the URL and the published results."""
    asked = repr((id(draw), sorted(url.query.items()), sorted(url.published.items())))
    key = hashlib.sha256(asked.encode()).digest()
    return orjson.loads(url.site.drawing(key, lambda: _as_json(draw(url, view))))
