"""The simulator's speed and memory: python -m benchmarks.simulator [PART ...] [--covasim-python PATH]

Covasim gets an environment of its own: python -m venv DIR && DIR/bin/pip install covasim==3.1.9
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS, load_scenario
from app.subjects.scenarios.simulator.runner import run_replicates
from sim import Results, build_population, simulate

ROOT = Path(__file__).parents[1]
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
FIRST_RUN = """
import time
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import load_scenario
from sim import build_population, simulate
population, scenario = build_population(built_in_census("GA"), 1000), load_scenario("ni")
start = time.perf_counter()
simulate(population, scenario)
print(time.perf_counter() - start)
"""


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def last_line(command: list[str], **environment: str) -> str:
    output = subprocess.check_output(command, cwd=ROOT, env=os.environ | environment, text=True)
    return output.splitlines()[-1]


def compile_kernel() -> None:
    simulate(build_population(built_in_census("DE"), 1000), load_scenario("ni"))


def population() -> None:
    median = statistics.median(seconds(lambda: build_population(built_in_census("GA"), 10)) for _ in range(5))
    print(f"Population of 1.06 million agents, reading its data included: {median:.2f} s (median of 5)")


def beside_covasim(covasim_python: str | None) -> None:
    """Neither side's time includes building the population or compiling."""
    compile_kernel()
    census, scenario = built_in_census("GA"), load_scenario("ni")
    agents = build_population(census, census.county_population.sum() / 1e6)

    def time_ours() -> list[float]:
        return [seconds(partial(simulate, agents, scenario, seed)) for seed in range(300)]

    times, theirs = time_ours(), None
    if covasim_python:
        script = str(ROOT / "benchmarks" / "covasim_run.py")
        theirs = json.loads(last_line([covasim_python, script, "1000000", "226"], **ONE_THREAD))
    times += time_ours()  # before and after, and over a span like Covasim's, since the machine's speed swings
    ours = statistics.mean(times)
    attack_rate = Results([simulate(agents, scenario)]).summary()["attack_rate_percent"].item()
    print(
        f"One run, {agents.residents:,} agents, 226 days, {attack_rate:.0f}% infected: {ours:.3f} s "
        f"(mean of {len(times)}, from {min(times):.3f} to {max(times):.3f})"
    )
    if theirs is None:
        print("Covasim was not run: give --covasim-python")
    else:
        print(
            f"Covasim {theirs['version']}, {theirs['attack_rate_percent']:.0f}% infected: "
            f"{theirs['seconds']:.1f} s, or {theirs['seconds'] / ours:,.0f} times as long"
        )


def study() -> None:
    def run_all() -> None:
        agents = build_population(built_in_census("GA"), 10)
        for name in STUDY_SCENARIOS:
            Results(run_replicates(agents, load_scenario(name), 30, threads=2)).summary()

    compile_kernel()
    print(
        f"11 scenarios × 30 replicates on two threads, population and summaries included: {seconds(run_all):.1f} s"
    )


def full_scale() -> None:
    compile_kernel()
    start = time.perf_counter()
    agents = build_population(built_in_census("GA"), 1)
    print(f"Population of {agents.residents:,} agents: {time.perf_counter() - start:.1f} s")
    for name, preset in [("ni", "as-stated"), ("ni", "georgia-2020"), ("s1", "georgia-2020")]:
        run = partial(simulate, agents, load_scenario(name, preset))
        print(f"  one run of {name}, {preset}: {seconds(run):.2f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"  peak memory of the process, building included: {peak / 1e9:.2f} GB")


def compiling() -> None:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (
            float(last_line([sys.executable, "-c", FIRST_RUN], NUMBA_CACHE_DIR=cache)) for _ in range(2)
        )
    print(f"A process's first run: {cold:.1f} s when it must compile, {warm:.2f} s from the cache")


def main() -> None:
    parts = {
        "population": population,
        "run": lambda: beside_covasim(options.covasim_python),
        "study": study,
        "compiling": compiling,
        "full-scale": full_scale,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)} (default: all)")
    parser.add_argument("--covasim-python", help="the interpreter of an environment that has Covasim")
    options = parser.parse_args()
    if unknown := set(options.parts).difference(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for part in options.parts or parts:
        parts[part]()


if __name__ == "__main__":
    main()
