import pandas as pd

from app.exports.export import Export, flag_codes
from app.feeds.hospitals import disease_of
from app.jobs.hospitals.periods import chosen_table
from app.presentation.view import View
from indicators.capacity import Measure

_COLUMNS = ["area", "date", "estimate", "lower", "upper", "response_rate", "hospitals", "cadence"]
_BOTH_WAYS = ("as_reported", "without_suspect")


def _build(view: View, measure: str) -> pd.DataFrame | None:
    table = view.results.table(disease_of(measure, view.disease), chosen_table(measure))
    if table is None:
        return None
    published = table[_COLUMNS].astype({"date": "datetime64[s]", "hospitals": "Int64"})
    both_ways = table.reindex(columns=list(_BOTH_WAYS)).astype(float)
    return published.assign(flags=flag_codes(table["flags"]), source=table["source"], **both_ways)


EXPORT = Export("capacity", tuple(map(str, Measure)), _build, added=_BOTH_WAYS)
