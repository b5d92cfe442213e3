import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from app.geography.areas import states
from app.store.results import read_results
from tests.made_up import plain_counts

CODES = sorted(states())[:4]
_REFRESH = """
import os
from app.cli import main
from app.pipeline import forking
forking._STATES_A_PROCESS = 2
os.sched_getaffinity = lambda _: {0, 1}
os.register_at_fork(after_in_parent=lambda: print("forked"))
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks")
def test_states_shared_among_processes_get_the_same_results(product):
    daily = {code: np.arange(30) * number + 5 for number, code in enumerate(CODES)}
    product.publish(product.write("cases.csv", plain_counts(daily)))
    alone = {code: read_results(product.store, code) for code in CODES}

    environment = os.environ | {"STATEPULSE_HOME": str(product.home)}
    said = subprocess.check_output([sys.executable, "-c", _REFRESH, "refresh"], env=environment, text=True)
    assert "forked" in said
    for code, before in alone.items():
        after = read_results(product.store, code)
        assert after.refresh.id > before.refresh.id
        assert after.packed.keys() == before.packed.keys()
        for key in before.packed:
            pd.testing.assert_frame_equal(after.table(*key), before.table(*key))
