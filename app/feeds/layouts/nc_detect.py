"""NC DETECT: weekly emergency visits with a syndrome, and all visits, in North Carolina's surveillance regions."""

import numpy as np
import pandas as pd

from app.feeds.layout import Layout, ReadOptions, Source, titled
from app.feeds.places import Placed
from app.feeds.series import long_observations
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, quoted
from app.feeds.visits import VISIT_MEASURES, disease_of_file, refuse_uneven_weeks
from app.geography.areas import region_code
from app.observations import Dataset, Reading

SOURCE = Source("nc_detect", "NC DETECT", rank=20)
_NORTH_CAROLINA = "37"
_SCHEME = "NC DETECT region"
_REGIONS = {
    "1": "Northeast",
    "2": "Southeast",
    "3": "Fayetteville area",
    "4": "Research Triangle area",
    "5": "Triad area",
    "6": "West",
    "7": "Charlotte area",
}
"""By the number that begins the publisher's label, such as `1 NENC`. Together they cover the state."""
_WEEK, _COUNTS = "Week Ending Date", ("Definition Count", "Total ED Visits")


def _read(table: Table, options: ReadOptions) -> Reading:
    if options.state not in (None, _NORTH_CAROLINA) and not options.keep_other_states:
        raise FileError(table.name, "it has no rows for that state.")
    written = table.text("region")
    names = np.array([_REGIONS.get(text.partition(" ")[0], "") for text in written.categories])[written.codes]
    table.refuse(
        names == "", lambda row: f"{quoted(written[row])} is not one of NC DETECT's regions, numbered 1 to 7."
    )
    areas = pd.Categorical([region_code(_NORTH_CAROLINA, _SCHEME, name) for name in names])
    placed, dates = Placed(table, areas, areas.codes.astype(np.int64), [], []), table.dates(_WEEK)
    refuse_uneven_weeks(table, dates)

    disease, note = disease_of_file(table, options)
    reading = Reading(
        notes=[note, "The state's figure is the sum of the regions, in weeks that have all seven."]
    )
    for measure, column in zip(VISIT_MEASURES, _COUNTS, strict=True):
        regions = long_observations(placed, dates, table.numbers(column))
        reading.observations[Dataset(SOURCE.key, disease, measure, cadence="week")] = _with_state(regions)
    return reading


def _with_state(regions: pd.DataFrame) -> pd.DataFrame:
    by_week = regions.groupby("date")["value"]
    sums = by_week.sum(skipna=False)[by_week.size() == len(_REGIONS)].reset_index()
    state = sums.assign(area=_NORTH_CAROLINA, suppressed=False)
    return pd.concat([regions, state], ignore_index=True).astype({"area": "category"})


LAYOUT = Layout("NC DETECT weekly visits", SOURCE, titled(_WEEK, "region", *_COUNTS), _read)
