"""What public readers see of Georgia's counties, against the truth: python -m benchmarks.public_view"""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from app.blocks.maps import state_map
from app.blocks.palette import NO_DATA, WITHHELD
from app.blocks.view import View
from app.feeds.layout import ReadOptions
from app.feeds.paths import read_paths
from app.observations import COUNTY_LEVEL, COVID
from app.pipeline.load import store_files
from app.pipeline.refresh import refresh
from app.pipeline.suppression.results import suppressed
from app.settings import Settings
from app.store.database import Store
from app.store.results import StateResults, read_results
from app.subjects.trajectory.maps import BURDEN_MAPS
from app.subjects.trajectory.ranges import RANGE_MAP
from tests.reference import reference_folder

GEORGIA = "13"
DAYS = [date(2020, 4, 10), date(2020, 5, 22), date(2020, 7, 10)]


def measure(whole: StateResults, public: StateResults, settings: Settings, day: date) -> dict[str, object]:
    truth, exact, ranges = (
        state_map(View(results, COVID, settings, day), indicator, COUNTY_LEVEL)
        for results, indicator in (
            (whole, BURDEN_MAPS["cases"]),
            (public, BURDEN_MAPS["cases"]),
            (public, RANGE_MAP),
        )
    )
    rows = ranges.rows[ranges.rows["date"] == pd.Timestamp(day)]
    shades = {area: row["shade"] for area, row in ranges.classed.items()}
    classed = [
        area for area in rows.index if shades[area] not in (NO_DATA, WITHHELD) and not shades[area].is_thin
    ]
    count = truth.rows["two_week_count"][rows.index]
    return {
        "day": day,
        "exact": len(exact.rows),
        "range": len(rows),
        "holds the truth": ((rows["least"] <= count) & ~(count > rows["most"])).sum(),
        "classed": len(classed),
        "true class": sum(shades[area] == truth.classed[area]["shade"] for area in classed),
    }


def main() -> None:
    with TemporaryDirectory() as home:
        settings = Settings(home=Path(home))
        store = Store(settings.store_url)
        store_files(
            store,
            read_paths([reference_folder() / "feeds/usafacts/2020-07-13"], ReadOptions(state=GEORGIA)).files,
        )
        refresh(store, settings, GEORGIA)
        whole = read_results(store, GEORGIA)
        assert whole
    for below in (5, 11):
        public = suppressed(whole, settings, below)
        table = pd.DataFrame(measure(whole, public, settings, day) for day in DAYS)
        print(f"Withholding counts below {below}\n{table.to_string(index=False)}")


if __name__ == "__main__":
    main()
