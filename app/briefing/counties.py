"""Counties: where?"""

from app.blocks import Article
from app.blocks.maps import MapIndicator, Mapped, stale_map_notice
from app.blocks.palette import NO_DATA, STALLED, WITHHELD
from app.blocks.view import View
from app.blocks.words import counted, joined, long_date, number, uncapitalised
from app.geography.areas import counties_of, short_names
from indicators.quality import Flag

_MOST_NAMED = 8


def counties_article(view: View, indicator: MapIndicator, mapped: Mapped) -> Article:
    """The words above the map."""
    level, through = mapped.map.level, mapped.map.credit.through
    shades = dict(zip(mapped.map.areas, mapped.map.shades, strict=True))
    noun, total = view.noun(level), len(shades)
    rows = mapped.rows.loc[[shades.get(area) != NO_DATA for area in mapped.rows.index]]
    withheld = mapped.map.counts().get(WITHHELD, 0)
    if rows.empty and withheld:
        return Article(f"This figure is withheld for {counted(withheld, noun)}, and no other has it.")
    if rows.empty or through is None:
        return Article(
            f"No {noun} in {view.state_name} has this figure by {long_date(view.day)}.",
            "Move the date forward.",
        )

    whole = len(rows) == total
    of_all = (
        f"of {view.state_name}'s {counted(total, noun)}"
        if whole
        else f"of the {counted(len(rows), noun)} {'shown' if withheld else 'with data'}"
    )
    lede = [f"Data through {long_date(through)}."]
    if withheld:
        lede.append(f"Figures for {counted(withheld, noun)} are withheld.")
    if missing := total - len(rows) - withheld:
        lede.append(f"There are no data for {counted(missing, noun)}.")
    if stalled := mapped.map.counts().get(STALLED):
        lede.append(f"{counted(stalled, noun)} may not be reporting.")
    if thin := sum(shade.is_thin for shade in shades.values()):
        lede.append(f"In {counted(thin, noun)} the data are too thin to tell.")
    if "flags" in rows and (weekly := ((rows["flags"] & int(Flag.WEEKLY_REPORTING)) > 0).sum()):
        lede.append(
            f"Reports come about weekly in {number(weekly)}, so daily trends there swing with the weekday."
        )
    if left_out := view.for_any_day(_left_out, level):
        lede.append(f"In no {noun}, and so not on the map: {joined(left_out)}.")
    lede.append(f"Choose a {noun} to see why.")
    notices = stale_map_notice(view, indicator, mapped.map)
    if len(rows) == 1:
        (area,) = rows.index
        headline = f"{indicator.title}, {view.full_name(area)}: {uncapitalised(shades[area].label)}."
    else:
        headline = indicator.headline(rows, of_all)
    if notices and long_date(rows["date"].max()) not in headline:
        headline = f"As of {long_date(through)}: {headline}"
    return Article(headline, " ".join(lede), notices)


def _left_out(view: View, level: str) -> list[str]:
    linked = {county for counties in view.areas.loc[view.areas_at(level), "counties"] for county in counties}
    if not linked:
        return []
    names = sorted(
        short_names(view.state)[county] for county in counties_of(view.state, linked) if county not in linked
    )
    return names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
