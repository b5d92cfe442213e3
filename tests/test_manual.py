"""The guide is followed word for word, page after page, against a stand-in for CDC's service."""

import re
import shlex
from datetime import date
from pathlib import Path
from urllib.request import urlopen

import pytest

from app.demo.winter.files import write_files
from app.feeds.socrata import DATA_SETS
from scripts.socrata_stand_in import StandIn, as_served
from scripts.write_reference import FOLDER, pages
from tests.app.web.access.readers import PASSWORD
from tests.demonstrating import small_season

DOCS = Path(__file__).parents[1] / "docs"
GUIDE = re.findall(r"^guide/\S+", (DOCS / "index.md").read_text(encoding="utf-8"), re.MULTILINE)


def test_the_reference_is_that_of_the_code():
    assert {file.name: file.read_text(encoding="utf-8") for file in FOLDER.glob("*.md")} == pages(), (
        "Run `make docs`."
    )


def test_the_guide_is_whole_and_short():
    files = sorted((DOCS / "guide").glob("*.md"))
    assert sorted(GUIDE) == [f"guide/{file.stem}" for file in files]
    assert sum(len(file.read_text(encoding="utf-8").split()) for file in files) <= 6000


def served(folder):
    """The demonstration's winter, under CDC's names and without its mark."""
    files = {file.stem: file for file in write_files("50", DATA_SETS["nssp"].week_due(date.today()), folder)}
    nssp, nhsn, samples = (
        as_served(files[name]).drop(columns="simulated")
        for name in ("emergency_visits", "hospitals", "wastewater")
    )
    nssp[nssp.filter(like="ed_trends").columns] = "No Change"
    viruses = {"covid19": "sars-cov-2", "influenza": "fluav", "rsv": "rsv"}
    by_virus = {
        f"wastewater-{name}": samples[samples["pcr_target"] == target] for name, target in viruses.items()
    }
    return {"nssp": nssp, "nhsn": nhsn, **by_virus}


def follow(page, product, names):
    printed = {}
    for before, kind, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        named = re.match(r"# (\S+\.toml)\n", code)
        if kind == "sh":
            for line in code.splitlines():
                program, *arguments = shlex.split(line)
                assert program == "statepulse"
                if arguments == ["serve"]:
                    with (
                        product.serving("serve", "--no-worker") as address,
                        urlopen(f"{address}/healthz") as reply,
                    ):
                        assert reply.status == 200
                else:
                    printed[line] = product.run(*arguments, typed=f"{PASSWORD}\n")
        elif kind == "python":
            exec(code, names)
        elif kind == "csv":
            Path(re.findall(r"`(\S+\.csv)`", before)[-1]).write_text(code)
        elif named:
            file = product.home / named[1] if named[1] == "settings.toml" else Path(named[1])
            file.write_text((file.read_text() if file.exists() else "") + code)
    return printed


@pytest.mark.slow
def test_the_guide_can_be_followed(product, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STATEPULSE_HOME", str(product.home))
    printed, names = {}, {}
    with StandIn().running() as service, small_season():
        service.tables = served(tmp_path / "feeds")
        product.write("settings.toml", f'socrata_url = "{service.url}"\n')
        for page in GUIDE:
            printed |= follow((DOCS / f"{page}.md").read_text(encoding="utf-8"), product, names)
    assert (
        "50007,2026-01-10,118"
        in printed["statepulse export weekly --state VT --disease influenza --measure cases"]
    )
    assert re.search(r"^ +7 .*export\.csv", printed["statepulse loads"], re.MULTILINE)
    assert all(Path(name).read_bytes().startswith(b"%PDF") for name in ("brief.pdf", "as-sent.pdf"))
    assert names["statewide"]["level"].notna().any()
    assert names["growth"]["mean"].iloc[-1] > 1
