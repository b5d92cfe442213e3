"""Every hub round, from the data released by its cut-off: python -m scripts.replay_forecasts [STATE]

With a state, the store holds that state alone, and no longer histories.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import statepulse
from app.geography.areas import require_state
from app.pipeline.forking import for_each_state
from app.store.database import Store
from app.store.snapshot import Snapshot
from app.subjects.forecast.export import HUB_NAMES, hubverse_table
from app.subjects.forecast.history import Cut, History
from app.subjects.forecast.national import forecast_round
from app.subjects.forecast.rows import ADMISSIONS, VISITS
from tests.reference import reference_folder


def load_history(store: statepulse.Store, folder: Path) -> None:
    """These have one vintage, a later one. So each part counts as received only once its season was over."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(folder / name, dtype=str, keep_default_na=False)

    laboratories = read("nrevss_flu_positivity.csv.gz")
    week = laboratories["year"].astype(int) * 100 + laboratories["week"].astype(int)
    store.load(folder / "ilinet_state.csv.gz", laboratories[week <= 202338], received="2023-10-01")
    store.load(
        read("nhsn_history_2024-11-22.csv.gz").query("weekendingdate < '2024-05'"), received="2024-07-01"
    )
    rates = read("respnet_rates.csv.gz")
    for year in (2023, 2024, 2025):
        store.load(rates[rates["Week Ending Date"] < f"{year}-07"], received=f"{year}-07-01")


def replay(store: Store, rounds: pd.DataFrame) -> pd.DataFrame:
    snapshot, asked = Snapshot(store), {target.split()[2] for target in rounds["target"]}
    histories = {name: History(snapshot, disease) for disease, name in HUB_NAMES.items() if name in asked}

    def one(position: str) -> pd.DataFrame | None:
        target, reference, cutoff = rounds.loc[int(position), ["target", "reference_date", "cutoff"]]
        history, kind = histories[target.split()[2]], ADMISSIONS if target.endswith("hosp") else VISITS
        made = forecast_round(history, Cut(cutoff.date()), np.datetime64(reference, "D"), [kind])
        return None if made.rows is None else hubverse_table(history.disease, made.rows)

    with for_each_state(one, [str(position) for position in rounds.index], store) as tables:
        return pd.concat(tables, ignore_index=True)


def main(state: str | None = None) -> None:
    folder = reference_folder() / "forecast"
    rounds = pd.read_csv(folder / "rounds.csv", parse_dates=["reference_date", "cutoff"])
    with tempfile.TemporaryDirectory() as home, statepulse.open(home) as opened:
        opened.load(folder / "vintages.parquet", state=state)
        if state is None:
            load_history(opened, folder)
        out = Path(home) / "replay.parquet"
        replay(Store(f"sqlite:///{home}/statepulse.sqlite"), rounds).to_parquet(out)
        only = ["--location", require_state(state).code] if state else []
        subprocess.run([sys.executable, "-B", folder / "score.py", out, "--bootstrap", *only], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
