"""Every county's trajectory, beside a loop over R's smooth.spline: python -m benchmarks.trajectory

Needs Rscript (Debian's r-base-core). R fits a sample of counties, and its time is scaled to them all.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from indicators.trajectory import trajectory
from tests.reference import reference_folder

R_COUNTIES = 100


def main() -> None:
    folder = reference_folder() / "feeds/usafacts"
    population = pd.read_csv(folder / "covid_county_population_usafacts.csv", index_col="countyFIPS")[
        "population"
    ]
    population = population[population > 0]
    cases = pd.read_csv(folder / "2020-07-13/covid_confirmed_usafacts.csv.gz", index_col="countyFIPS")
    cumulative = cases.loc[population.index].iloc[:, 3:].to_numpy(float)

    seconds = []
    with threadpool_limits(1):
        for _ in range(2):
            start = time.perf_counter()
            curve = trajectory(cumulative, population.to_numpy(float)).curve
            seconds.append(time.perf_counter() - start)
    print(f"{len(cumulative):,} counties x {cumulative.shape[1]} days, one thread")
    print(f"StatePulse: {seconds[0]:.2f} s, or {seconds[1]:.2f} s with its weights cached")

    if shutil.which("Rscript") is None:
        raise SystemExit("R was not run: Rscript is not on the path.")
    sample = np.random.default_rng(1).choice(len(cumulative), R_COUNTIES, replace=False)
    with tempfile.TemporaryDirectory() as scratch:
        given, fitted = Path(scratch, "daily.csv"), Path(scratch, "slopes.csv")
        np.savetxt(given, curve.daily_rate[sample], delimiter=",")
        printed = subprocess.check_output(
            ["Rscript", Path(__file__).with_name("trajectory_loop.R"), given, fitted]
        )
        difference = np.nanmax(np.abs(np.loadtxt(fitted, delimiter=",") - curve.slope[sample]))
    r_seconds = float(printed) * len(cumulative) / R_COUNTIES
    print(f"R: {float(printed):.1f} s for {R_COUNTIES} counties, so {r_seconds:.0f} s for all")
    print(f"{r_seconds / seconds[0]:,.0f} times faster; slopes differ by at most {difference:.1e}")


if __name__ == "__main__":
    main()
