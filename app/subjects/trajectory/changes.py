"""Which counties' cases have turned since the last report."""

from app.blocks import Cell, Table, Tile
from app.blocks.classes import DAILY
from app.blocks.flags import flag_labels, rests_on
from app.blocks.maps import is_divided
from app.blocks.view import View
from app.blocks.words import as_of, capitalised, counted, long_date, number, plural
from app.observations import COUNTY_LEVEL
from app.subjects.trajectory.maps import in_rebound, is_downward, is_growing, status_shades
from app.subjects.trajectory.summary import is_worsening

_CASES = DAILY["cases"]


def county_tile(view: View) -> list[Tile]:
    rows = view.latest(_CASES, view.areas_at(COUNTY_LEVEL))
    if rows.empty or view.is_stale(_CASES, rows["date"].max()) or not is_divided(view):
        return []
    worse, downward = is_worsening(rows), is_downward(rows)
    label = f"{capitalised(plural(view.noun(COUNTY_LEVEL)))} growing or in rebound"
    # Days of grace let a county grow and still count downward days, so the two numbers overlap.
    both = (worse & downward).sum()
    overlap = f" ({both} despite growth)" if both else ""
    details = (f"Counting downward days: {downward.sum()}{overlap}", as_of(rests_on(rows).max(), view.day))
    return [Tile(label, f"{worse.sum()} of {len(rows)}", ". ".join(filter(None, details)))]


def turned_for_the_worse(view: View, level: str = COUNTY_LEVEL) -> list[Table]:
    """Areas in growth or rebound that were not at the last report. Nothing where the two cannot be compared."""
    areas = view.areas_at(level)
    now = view.latest(_CASES, areas)
    newest = now["date"].max()
    previous = view.report_before(rests_on(now).max())
    before = previous.latest(_CASES, areas)
    if now.empty or before.empty or view.is_stale(_CASES, newest) or not is_divided(view, level):
        return []
    credit = view.credit(_CASES, areas, newest)
    now = now[now.index.isin(before.index)]
    before = before.loc[now.index]
    grows, rebounds = is_growing(now) & ~is_growing(before), in_rebound(now) & ~in_rebound(before)
    turned = now[grows | rebounds].sort_values("two_week_count", ascending=False)
    was = dict(zip(before.index, status_shades(before), strict=True))

    def change(area: str) -> Cell:
        text = (
            "Growth and rebound" if grows[area] and rebounds[area] else "Growth" if grows[area] else "Rebound"
        )
        return Cell(text, tone="bad", detail=flag_labels(turned.at[area, "flags"]))

    rows: list[list[str | Cell]] = [
        [
            Cell(view.areas.at[area, "name"], area=area),
            change(area),
            Cell(was[area].label, colour=was[area].colour),
            number(row["two_week_count"]),
            number(row["two_week_rate"], 1),
            number(row["slope"], 2, signed=True),
        ]
        for area, row in turned.iterrows()
    ]
    noun = view.noun(level)
    return [
        Table(
            "Newly in growth or rebound",
            [capitalised(noun), "Now in", "Status before", "Cases, two weeks", "Per 100,000", "Slope"],
            rows,
            (3, 4, 5),
            f"{counted(len(rows), noun)} since {previous.day:%A}, {long_date(previous.day)}",
            credit,
            if_empty=f"No {noun} has entered growth or rebound.",
        )
    ]
