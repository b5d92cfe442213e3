"""The serial interval that Rt used, which is not the one that the table of pairs describes."""

from dataclasses import dataclass, replace

import numpy as np

from app.blocks import Bars, Block, Chart, Credit, Layer, Line, Prose, Row
from app.blocks.palette import WARM
from app.blocks.view import View
from app.blocks.words import counted, number
from app.feeds.layouts.line_list import SOURCE
from app.observations import COVID
from app.subjects.transmission import results
from app.subjects.transmission.tables.names import SET_INTERVAL
from indicators.transmission.parameters import DEFAULTS, SerialInterval

DAYS_BETWEEN = "Days from one onset to the next"
_STUDY = "Georgia's study of COVID-19 in 2020"


@dataclass(frozen=True)
class Used:
    interval: SerialInterval
    pairs: int
    """Named pairs behind it; 0 for one that was given."""
    areas: list[str]

    @property
    def days(self) -> np.ndarray:
        return np.arange(1, self.interval.longest_days + 1)

    @property
    def origin(self) -> str:
        if self.pairs:
            return f"Learned from {counted(self.pairs, 'named pair')}"
        return "Built in" if self.interval == DEFAULTS.interval else "Set for the disease"


def intervals_used(view: View) -> list[Used]:
    """The line list's comes first. Results from before its shape was published leave it out."""
    facts, kinds = results.list_facts(view), results.sources(view)["kind"]
    pairs = 0 if facts is None else int(facts.get("interval_pairs", 0))
    own = view.table(SET_INTERVAL)
    given = DEFAULTS.interval if own is None else SerialInterval(**own.to_dict("records")[0])
    is_learned, used = (kinds == results.LINE_LIST) & (pairs > 0), []
    if facts is not None and is_learned.any() and "interval_shape" in facts:
        shape = float(facts["interval_shape"])
        learned = replace(given, shape=shape, scale=float(facts["interval_mean"]) / shape)
        used.append(Used(learned, pairs, kinds.index[is_learned].tolist()))
    if not is_learned.all():
        used.append(Used(given, 0, kinds.index[~is_learned].tolist()))
    return used


def used_blocks(view: View) -> list[Block]:
    used = intervals_used(view)
    if not used:
        return []
    first, *others = used
    layers: list[Layer] = [Bars(first.origin, first.days, 100 * first.interval.weights())]
    layers += [Line(each.origin, each.days, 100 * each.interval.weights(), WARM) for each in others]
    cited = _STUDY if view.disease == COVID else view.settings.generation_intervals.origin(view.disease)
    credit = Credit(" and ".join(SOURCE.title if each.pairs else cited for each in used))
    chart = Chart(
        "Serial interval that Rt used", "Percent of infections", layers, credit, x_title=DAYS_BETWEEN
    )
    points = [
        (
            f"{each.origin}.",
            f"Its mean is {number(each.days @ each.interval.weights(), 1)} days: a gamma of shape "
            f"{number(each.interval.shape, 2)} and scale {number(each.interval.scale, 2)}, rounded up to whole "
            f"days and cut off at {each.interval.longest_days}."
            + (f" It serves {counted(len(each.areas), 'area')}." if others else ""),
        )
        for each in used
    ]
    if first.pairs:
        points.append(
            ("", "It leaves out pairs known only by their outbreak, and allows for pairs not yet seen.")
        )
    points.append(
        ("", "It serves every date. Where the true interval was shorter, the true Rt was nearer to 1.")
    )
    return [Row([chart, Prose("The interval behind Rt", points)])]
