import pandas as pd

from app.exports.export import Export, flag_codes, sources_of
from app.jobs.carrying import cdc_figures
from app.jobs.steps.trends import DAILY_RULES, PER, TESTED, TREND_CODES, WEEKLY_RULES, trend_table
from app.observations import CADENCE_DAYS
from app.presentation.view import View
from indicators.trends import Trend


def _build(view: View, measure: str) -> pd.DataFrame | None:
    parts = [_part(view, measure, cadence) for cadence in CADENCE_DAYS]
    found = [part for part in parts if part is not None]
    return pd.concat(found).sort_values(["area", "date"], ignore_index=True) if found else None


def _part(view: View, measure: str, cadence: str) -> pd.DataFrame | None:
    name = trend_table(measure, cadence)
    table = view.results.table(view.disease, name)
    if table is None:
        return None
    cdc = cdc_figures(table, (*TESTED, "level"))
    codes = cdc["trend"].fillna(Trend.INSUFFICIENT_DATA).astype(int)
    untested = codes == Trend.INSUFFICIENT_DATA
    cdc |= {name: cdc[name].mask(untested) for name in ("z", "p_value")}
    table = table.assign(**cdc | {"trend": pd.Categorical.from_codes(codes, TREND_CODES)})
    is_daily = cadence == "day"
    start, end = (DAILY_RULES if is_daily else WEEKLY_RULES).window(table["date"])
    areas, run = table["area"].astype(str), table["run"].astype("Int64")
    blank = pd.Series(pd.NA, table.index, dtype="Int64")
    return pd.DataFrame(
        {
            "area": areas,
            "date": table["date"].astype("datetime64[s]"),
            "window_start": start,
            "window_end": end,
            "z": table["z"],
            "p_value": table["p_value"],
            "trend": table["trend"].astype(str),
            "days_decreasing": run if is_daily else blank,
            "robust": table["robust"].astype("boolean"),
            "weeks_decreasing": blank if is_daily else run,
            "cadence": cadence,
            "count": table["count"].round().astype("Int64"),
            "total": table["total"].round().astype("Int64"),
            "pooled_value": table["level"],
            "flags": flag_codes(table["flags"]),
            "source": areas.map(sources_of(view, name)["source"]),
        }
    ).astype({"window_start": "datetime64[s]", "window_end": "datetime64[s]"})


EXPORT = Export("trends", tuple(PER), _build)
