"""Blocks as JSON and back, for the parts of an archived report that do not come from its loads."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from app import blocks
from app.blocks.palette import Shade

_CLASSES = {
    each.__name__: each
    for each in (*vars(blocks).values(), Shade)
    if isinstance(each, type) and is_dataclass(each)
}


def to_json(value: Any) -> Any:
    if is_dataclass(value):
        parts = {each.name: to_json(getattr(value, each.name)) for each in fields(value)}
        return {"class": type(value).__name__, "fields": parts}
    if isinstance(value, Mapping):
        return {"pairs": to_json(list(value.items()))}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, pd.Series | pd.Index | np.ndarray):
        index = pd.Index(value)
        if isinstance(index, pd.DatetimeIndex):
            return {"dates": index.strftime("%Y-%m-%dT%H:%M:%S").tolist()}
        if pd.api.types.is_numeric_dtype(index):
            return {"numbers": index.to_numpy(dtype=float, na_value=np.nan).tolist()}
    if pd.api.types.is_list_like(value):
        return [to_json(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def from_json(value: Any) -> Any:
    match value:
        case {"class": name, "fields": parts}:
            return _CLASSES[name](**{field: from_json(part) for field, part in parts.items()})
        case {"pairs": pairs}:
            return dict(from_json(pairs))
        case {"date": text}:
            return pd.Timestamp(text)
        case {"dates": texts}:
            return pd.DatetimeIndex(texts)
        case {"numbers": numbers}:
            return np.array(numbers, dtype=float)
        case list():
            return [from_json(each) for each in value]
    return value
