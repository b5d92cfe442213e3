import runpy
from pathlib import Path

import pytest
from numba.core.caching import _CacheLocator

import indicators
from indicators.compiling import compiled

COMPILING = [
    file
    for file in Path(indicators.__file__).parent.rglob("*.py")
    if "@compiled" in (text := file.read_text(encoding="utf-8")) or "cache=True" in text
]


@pytest.fixture(autouse=True)
def no_folder_can_be_written(monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", refuse)


@pytest.mark.parametrize("file", COMPILING, ids=lambda file: file.name)
def test_a_module_loads_without_a_cache(file):
    assert "compiled" in runpy.run_path(str(file))


def test_a_loop_is_still_compiled():
    double = compiled()(lambda x: 2 * x)
    assert (double(2), len(double.signatures)) == (4, 1)
