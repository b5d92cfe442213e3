"""Projections as they are kept, among the simulation runs."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from app.errors import UserError
from app.store.database import Store
from app.store.simulations import Run, list_runs, read_run
from app.subjects.projection import names


@dataclass(frozen=True)
class Projection:
    run: Run
    tables: dict[str, pd.DataFrame]
    """`names.TABLES`."""

    @property
    def day(self) -> pd.Timestamp:
        return origin_of(self.run)

    @property
    def scenarios(self) -> list[str]:
        return [names.AS_NOW, *(each["name"] for each in self.run.request["scenarios"])]

    @property
    def fit(self) -> pd.Series:
        """The fields of `forward.Fit`, and the `source` and `flags` of the cases."""
        return self.tables[names.FIT].iloc[0]

    @property
    def cases(self) -> pd.DataFrame:
        """As `forward.project` took them."""
        return self.tables[names.CASES].set_index("date")

    def weekly(self, measure: str, scenario: str = names.AS_NOW) -> pd.DataFrame:
        """`cases` or `beds`, by replicate (rows) and each week's last day (columns)."""
        rows = self.tables[names.WEEKLY]
        table = rows[rows["scenario"] == scenario].pivot(index="replicate", columns="week", values=measure)
        return table.set_axis(self.day + pd.to_timedelta(table.columns, unit="W"), axis=1)


def origin_of(run: Run) -> pd.Timestamp:
    """The last day of data that it used."""
    return pd.Timestamp(run.request["through"])


def list_projections(store: Store, state: str, through: date | None = None) -> list[Run]:
    """The latest origin first, and of those the newest."""
    runs = list_runs(store, state=state, scenario_digest=names.PROJECTION)
    earlier = [run for run in runs if through is None or origin_of(run) <= pd.Timestamp(through)]
    return sorted(earlier, key=origin_of, reverse=True)


def read_projection(store: Store, digest: str) -> Projection:
    if not list_runs(store, digest=digest, scenario_digest=names.PROJECTION):
        raise UserError("That projection is not stored. Run it again.")
    return Projection(*read_run(store, digest, names.TABLES))
