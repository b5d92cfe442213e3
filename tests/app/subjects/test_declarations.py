"""Subjects are declared alike, and any can be taken out."""

import os
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from subprocess import PIPE

import pytest

from app.declaring import Subject, declared, subjects
from app.exports.export import exports
from tests.made_up import KENT, SUSSEX, plain_counts, three_epidemics

ROOT = Path(__file__).parents[3]
FOLDERS = [package.rpartition(".")[2] for package in subjects()]


@pytest.fixture(scope="module")
def offered_without(tmp_path_factory):
    """Takes a folder out of a copy of the product, uses the rest on a home, and gives what that offers."""
    copy = tmp_path_factory.mktemp("copy")
    shutil.copytree(ROOT / "app", copy / "app")
    for name in ("assets", "migrations", "indicators", "sim", "tests", "scripts"):
        (copy / name).symlink_to(ROOT / name)
    command = [sys.executable, "-m", "tests.app.subjects.using_everything"]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": ""}
    with subprocess.Popen(command, cwd=copy, env=environment, stdin=PIPE, stdout=PIPE, text=True) as user:

        def offered(folder, home):
            aside = (copy / "app/subjects" / folder).rename(copy / "aside")
            print(home, file=user.stdin, flush=True)
            said = user.stdout.readline()
            aside.rename(copy / "app/subjects" / folder)
            return set(said.split())

        yield offered


def test_every_declared_part_exists():
    parts = {
        each.name: declared(each.name) for each in fields(Subject) if each.name not in ("needs", "exports")
    }
    assert all(parts.values())
    assert set(exports()) == {
        "capacity",
        "delays",
        "forecast",
        "levels",
        "onsets",
        "pairs",
        "room",
        "rt",
        "sensitivity",
        "summary",
        "trajectory",
        "trends",
        "wastewater",
        "weekly",
    }


@pytest.mark.parametrize("folder", FOLDERS)
def test_each_has_the_same_file_names(folder):
    present = {file.stem for file in (ROOT / "app/subjects" / folder).glob("*.py")}
    assert {"compute", "words", "charts", "export"} <= present


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "gone"),
    [
        ("trajectory", {"trajectory"}),
        ("visits", {"/visits", "trends"}),
        ("hospitals", {"/hospitals", "capacity"}),
        ("transmission", {"/transmission", "rt"}),
        ("wastewater", {"/wastewater", "wastewater"}),
        ("weekly", set()),
        ("scenarios", {"/scenarios", "simulate", "/projection", "projection"}),
        ("projection", {"/projection", "projection"}),
        ("season", set()),
    ],
)
def test_deleting_a_folder_leaves_a_working_product(product, offered_without, folder, gone):
    product.write("daily.csv", plain_counts(three_epidemics(40)).assign(visits=3, total_visits=90))
    weekly = plain_counts(dict.fromkeys((KENT, SUSSEX), [9, 4, 7, 3, 8] * 8), "new_deaths").iloc[::7]
    product.write("weekly.csv", weekly[weekly["area"] == KENT].assign(admissions=[5, 3, 6, 2, 7, 4]))
    every = {"trajectory", "/visits", "trends", "/hospitals", "capacity", "/transmission", "rt"}
    every |= {"/scenarios", "simulate", "/projection", "projection"}
    every |= {"/wastewater", "wastewater"}
    assert every - offered_without(folder, product.home) == gone
