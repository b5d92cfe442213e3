"""From Run in the editor to the first answer on screen, for Georgia: python -m benchmarks.scenarios

A new store, so the first run also builds the population and runs the baseline.
"""

import os
import tempfile
import time
from pathlib import Path

import sqlalchemy as sa
from playwright.sync_api import sync_playwright

from app.store.simulations import simulation_tables, simulations
from scripts.ensure_browser import QUIET_FLAGS, find_chromium
from tests.product import Product

COMPLIANCES = (50, 60, 70)


def main() -> None:
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        product = Product(Path(home))
        page = playwright.chromium.launch(
            executable_path=find_chromium(playwright), args=QUIET_FLAGS
        ).new_page()
        page.set_default_timeout(300_000)
        with product.serving() as address:
            product.unlock(page)
            page.goto(f"{address}/scenarios?state=GA&edit=s1")
            for compliance in COMPLIANCES:
                page.get_by_label("Name", exact=True).fill(name := f"{compliance}% comply")
                page.get_by_label("Shelter-in-place order, row 1, percent").fill(str(compliance))
                page.wait_for_timeout(3000)
                start = time.perf_counter()
                page.get_by_role("button", name="Run", exact=True).click()
                page.locator(".chart", has_text=name).locator(".scatterlayer .trace").first.wait_for(
                    state="attached"
                )
                first = time.perf_counter() - start
                page.locator("#scenario-maps .choroplethlocation").first.wait_for()
                whole = time.perf_counter() - start
                print(
                    f"First answer {first:.1f} s, 30 replicates {whole:.1f} s, load {os.getloadavg()[0]:.1f}"
                )
        with product.store.reading() as connection:
            stored = connection.scalar(sa.select(sa.func.sum(sa.func.length(simulation_tables.c.content))))
            runs = connection.scalar(sa.select(sa.func.count()).select_from(simulations))
        print(f"{stored / runs / 1e6:.1f} MB a run")


if __name__ == "__main__":
    main()
