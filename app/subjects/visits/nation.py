"""The states by weekly emergency visits."""

from dataclasses import replace

import pandas as pd

from app.blocks import nation
from app.blocks.activity import activity_columns, ways_sentence
from app.blocks.view import View
from app.blocks.words import BLANK
from app.feeds.visits import LIMITED
from app.pipeline.frames import VISITS
from app.subjects.visits.published.maps import (
    DIRECTION_MAP,
    PERCENT_MAP,
    RATING_MAP,
    TREND_MAP,
    TREND_SHADES,
    UNIT,
    WEEKLY,
    percent_text,
)
from app.subjects.visits.published.summary import DIRECTIONS


def compare_visits(view: View, table: pd.DataFrame) -> nation.Comparison | None:
    rows = nation.common_week(view, WEEKLY, table)
    if rows.empty:
        return None
    shares, trends = rows.loc[rows["trend"] != LIMITED, "percent"], rows["trend"]
    lede = [nation.median_sentence(shares, percent_text(shares.median()), rows)]
    lede.append(ways := ways_sentence("Visits", rows))
    if judged := trends.isin(DIRECTIONS).sum():
        rising = rows[trends == "Increasing"]
        lede.append(nation.rising_sentence("CDC rates visits as", len(rising), judged))
        # CDC's label comes from a smoothed curve, so it lags at a turn.
        if fell := (rising["percent"] < rising["week_before"]).sum():
            lede.append(f"In {fell} of those the share fell in the latest week.")
    lede.append("Shares also depend on which emergency departments take part in each state.")
    maps = [
        replace(RATING_MAP, unit="On each state's own scale: CDC's where loaded, else ours from past seasons")
        if rows["rating"].notna().any()
        else replace(PERCENT_MAP, unit=f"{UNIT} in the week")
    ]
    if ways:
        maps.append(replace(DIRECTION_MAP, note=""))
    elif judged:
        maps.append(replace(TREND_MAP, unit="As published for the week"))
    columns = {
        "Share of visits": rows["percent"].map(percent_text).tolist(),
        "The week before": rows["week_before"].map(percent_text).tolist(),
        **activity_columns(rows),
        "CDC's trend": [nation.swatch(TREND_SHADES[label]) if pd.notna(label) else BLANK for label in trends],
    }
    figure = f"share of emergency visits for {view.disease_name}"
    return nation.weekly_comparison(view, rows, shares, ("emergency visits", figure), lede, maps, columns)


COMPARED = nation.AcrossStates(20, [VISITS], lambda view, tables: compare_visits(view, tables[VISITS]))
