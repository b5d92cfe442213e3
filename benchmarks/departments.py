"""Loading each department's real file, and how soon a command answers: python -m benchmarks.departments"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import cost_of
from tests.departments import DEPARTMENTS
from tests.reference import reference_folder

_TIMED_IMPORT = (
    "import time; start = time.perf_counter(); import statepulse; print(time.perf_counter() - start)"
)


def main() -> None:
    for name, department in DEPARTMENTS.items():
        with tempfile.TemporaryDirectory() as scratch:
            home = Path(scratch)
            load = cost_of(home, "load", *department.arguments(reference_folder(), home))
            print(f"{name}: {load.seconds:.1f} s, peak {load.megabytes:,.0f} MB")
            if name == "connecticut":
                cost_of(home, "refresh")
                exports = sorted(
                    cost_of(home, "export", "trajectory", "--state", "CT").seconds for _ in range(5)
                )
    print(f"Connecticut's export, median of five: {exports[2]:.2f} s")
    print(f"import statepulse: {float(subprocess.check_output([sys.executable, '-c', _TIMED_IMPORT])):.3f} s")


if __name__ == "__main__":
    main()
