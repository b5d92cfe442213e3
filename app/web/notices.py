"""What a reader must know, whichever page is open."""

from datetime import UTC, datetime

import pandas as pd

from app.blocks import Notice
from app.blocks.flags import SIMULATED_DATA
from app.blocks.words import long_date
from app.briefing.runs import run_notices
from app.briefing.shortfall import too_few_days
from app.pipeline.suppression.results import WITHHELD
from app.store.results import is_outdated
from app.web.access.reader import is_staff
from app.web.url_state import UrlState


def _of_results(url: UrlState) -> list[Notice]:
    if url.view is None:
        return []
    results, notices = url.view.results, []
    if url.view.is_simulated:
        notices.append(SIMULATED_DATA)
    if is_outdated(url.site.store, results):
        text = "Files have been loaded or withdrawn since these results were computed."
        notices.append(Notice("A refresh is due", text, command="statepulse refresh"))
    if cause := too_few_days(url.site.store, results, url.disease):
        notices.append(Notice("Too few days of counts", cause))
    if results.refresh.known_on:
        text = f"These results use only the files received by {long_date(results.refresh.known_on)}."
        notices.append(Notice("A view of the past", text, "neutral"))
    return notices


def _of_runs(url: UrlState) -> list[Notice]:
    notices = run_notices(url.site.store, url.site.settings, datetime.now(UTC))
    if is_staff():
        return notices
    return [Notice(each.title, "Some figures may not be the latest.", each.tone) for each in notices]


def _of_suppression(url: UrlState) -> list[Notice]:
    if not url.site.suppresses:
        return []
    text = (
        f"To protect privacy, counts above zero and below {url.site.settings.suppress_below} are withheld, "
        "with every figure that could reveal one. Withheld does not mean zero. "
        "Tallies, ranks and criteria cover only the areas shown, which are not typical of the rest."
    )
    return [Notice("Small counts are withheld", text, "neutral"), *_about_the_area(url)]


def _about_the_area(url: UrlState) -> list[Notice]:
    view, area = url.view, url.query.get("area", url.state)
    withheld = view.table(WITHHELD) if view else None
    if view is None or withheld is None:
        return []
    recent = withheld["date"].between(view.day - pd.Timedelta(days=view.settings.stale_days), view.day)
    if not (recent & (withheld["area"] == area)).any():
        return []
    text = "Where a page says that they are missing, too few or out of date, that may be the only reason."
    return [Notice(f"Some recent figures for {view.full_name(area)} are withheld", text)]


def notices_above(url: UrlState) -> list[Notice]:
    return [*url.problems, *_of_results(url), *_of_runs(url), *_of_suppression(url)]
