import pandas as pd

from app.blocks.view import View
from app.exports.export import Export, flag_codes, sources_of
from app.subjects.transmission.tables.names import MEASURES, RT, rt_table

_COLUMNS = {
    "area": str,
    "date": "datetime64[s]",
    "mean": float,
    "lower": float,
    "upper": float,
    "category": str,
    "provisional": "boolean",
    "caveat": str,
}
_DECIMALS = 4


def _build(view: View, measure: str) -> pd.DataFrame | None:
    table = view.results.table(view.disease, rt_table(measure))
    if table is None:
        return None
    table = table[table["caveat"].ne("missing_days").groupby(table["area"]).cummax()]
    sources = sources_of(view, RT)
    published = table[list(_COLUMNS)].astype(_COLUMNS)
    corrected = {
        f"corrected{end}": table[f"estimate{end}"].astype(float).round(_DECIMALS)
        for end in ("", "_lower", "_upper")
    }
    return published.assign(
        **corrected,
        flags=flag_codes(table["flags"]),
        source=published["area"].map(sources["source"]),
        basis=published["area"].map(sources["basis"]),
    ).sort_values(["area", "date"], ignore_index=True)


EXPORT = Export(
    MEASURES, _build, labels={"case": "Case reproduction number", "instant": "Rt and growth category"}
)
