"""A season's fit and scenarios, on two threads: python -m benchmarks.season [STATE ...]

It fits influenza in the whole of 2024-25, which is the most work that a fit can be.
"""

import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from playwright.sync_api import sync_playwright

from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import load_season_preset, load_season_scenario
from app.subjects.scenarios.simulator.runner import season_map
from benchmarks.simulator import compile_kernel
from scripts.ensure_browser import QUIET_FLAGS, find_chromium
from sim.season import FIRST_ANSWER_SETS, SeasonScenario, fit, run, season_population
from tests.product import Product
from tests.reference import reference_folder

EDITED = {
    "name": "edited",
    "vaccination": {"scale": 0.8},
    "stay_home": [{"start": "2024-12-15", "share": 0.2}],
}


@contextmanager
def timed(task: str) -> Iterator[None]:
    wall, processor = time.perf_counter(), time.process_time()
    yield
    print(
        f"  {task}: {time.perf_counter() - wall:.2f} s ({time.process_time() - processor:.2f} s of processor time)"
    )


def measure(state: str) -> None:
    census = built_in_census(state)
    wanted = [("target", "==", "wk inc flu hosp"), ("location", "==", census.state)]
    truth = pd.read_parquet(reference_folder() / "forecast" / "truth.parquet", filters=wanted)
    admissions = truth.set_index("target_end_date")["observation"].sort_index()["2024-08":"2025-05"]
    print(state)
    with season_map(threads=2) as workers:
        with timed("the population and the fit"):
            population = season_population(census)
            fitted = fit(
                population, load_season_preset("influenza"), admissions, provisional=False, map=workers
            )
        with timed(f"as-now, on all {len(fitted.sets)} sets"):
            baseline = run(population, fitted, load_season_scenario("as-now"), map=workers)
        with timed(f"an edited scenario's first answer, from {FIRST_ANSWER_SETS} sets"):
            first = run(
                population, fitted, SeasonScenario.from_settings(EDITED), FIRST_ANSWER_SETS, map=workers
            )
            first.summary(baseline, "county")
    in_the_editor(state, admissions[:"2025-01-11"])


def in_the_editor(state: str, admissions: pd.Series) -> None:
    """From pressing Run to the new headline in Chromium, through the store and the worker."""
    with TemporaryDirectory() as home, sync_playwright() as playwright:
        product, flu = Product(Path(home)), ("--state", state, "--disease", "influenza")
        weeks = admissions.rename("new_admissions").rename_axis("week_ending").reset_index()
        product.publish(product.write("admitted.csv", weeks.assign(state=state)), *flu)
        product.run("season", "as-now", *flu)
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=QUIET_FLAGS)
        page = browser.new_page()
        with product.serving() as address:
            product.unlock(page)
            page.goto(f"{address}/scenarios?state={state}&disease=influenza&policy=stay-home&mode=edit")
            for share in (50, 60, 70):
                page.get_by_label("Share who do").fill(str(share))
                page.get_by_label("Name", exact=True).fill(name := f"{share}% stay home")
                page.wait_for_timeout(6000)
                start = time.perf_counter()
                page.get_by_role("button", name="Run", exact=True).click()
                page.locator("h1", has_text=f"In simulation, “{name}”").wait_for()
                print(f"  in the editor, from Run to the answer: {time.perf_counter() - start:.2f} s")


def main() -> None:
    compile_kernel()
    for state in sys.argv[1:] or ("WY", "GA", "CA"):
        measure(state)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Peak memory of the process: {peak / 1e9:.2f} GB")


if __name__ == "__main__":
    main()
