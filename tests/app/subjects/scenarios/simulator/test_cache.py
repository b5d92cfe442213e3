import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sim
from app.errors import UserError
from app.subjects.scenarios.simulator import cache
from app.subjects.scenarios.simulator.cache import cached_population
from tests.sim.worlds import small_census, small_population


def assert_same(first, second):
    np.testing.assert_equal(vars(first), vars(second))


def test_a_second_request_is_read_not_built(tmp_path, monkeypatch):
    cached_population(small_census(), 50, tmp_path / "new")
    monkeypatch.delattr(cache, "build_population")
    assert_same(cached_population(small_census(), 50.0, tmp_path / "new"), small_population(50))


def test_other_inputs_get_another_population(tmp_path):
    census = small_census()
    older = replace(census, ages=census.ages.assign(**{"65+": 0.5}))
    requests = [(census, 50), (census, 60), (older, 50), (replace(census, household_sizes=(1, 1)), 50)]
    assert len({cached_population(*request, tmp_path).profiles.tobytes() for request in requests}) == 4


@pytest.mark.parametrize("kept", [0, 10, 5000])
def test_a_damaged_file_is_rebuilt(tmp_path, kept):
    cached_population(small_census(), 50, tmp_path)
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:kept])
    assert_same(cached_population(small_census(), 50, tmp_path), small_population(50))
    assert file.stat().st_size > kept


def test_an_unwritable_folder_costs_only_a_warning(tmp_path, caplog):
    (tmp_path / "file").touch()
    assert_same(cached_population(small_census(), 50, tmp_path / "file" / "cache"), small_population(50))
    assert "could not be cached" in caplog.text


def test_old_files_are_dropped(tmp_path):
    for scale in range(100, 110):
        cached_population(small_census(), scale, tmp_path)
    assert len(list(tmp_path.iterdir())) == 8


def test_a_bad_scale_is_the_users_mistake(tmp_path):
    with pytest.raises(UserError, match="at least 1"):
        cached_population(small_census(), 0, tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache folder the Linux way")
def test_compiled_code_is_cached_from_a_read_only_install(tmp_path):
    package = shutil.copytree(
        Path(sim.__file__).parent, tmp_path / "sim", ignore=shutil.ignore_patterns("__py*")
    )
    # A file in the folder's place stops even the superuser, whom permissions do not.
    (package / "__pycache__").touch()
    (package / "__init__.py").write_text("")
    # The kernel's smallest step stands in for the whole, which takes seconds to compile.
    code = "from sim import kernel as k; f = k._compiled(k._day); f(40, 9); print(len(f.stats.cache_hits))"

    def cache_hits(home):
        environment = os.environ | {"XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
        return int(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment))

    assert [cache_hits(tmp_path / "home"), cache_hits(tmp_path / "home")] == [0, 1]
    assert cache_hits(package / "__pycache__") == 0  # with nowhere to write, it still runs
