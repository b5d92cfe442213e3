from datetime import date

import pytest

from app.errors import UserError
from app.subjects.scenarios.simulator.files import PRESETS, STUDY_SCENARIOS, load_scenario

DATES = "start = 2021-01-01\nend = 2021-03-01\n"


@pytest.mark.parametrize("preset", PRESETS)
def test_every_built_in_scenario_runs_226_days_and_needs_no_loaded_data(preset):
    for name in STUDY_SCENARIOS:
        scenario = load_scenario(name, preset)
        assert (scenario.name, len(scenario.timeline()), scenario.seeding.cases_on) == (name, 226, None)


@pytest.mark.parametrize("number", range(1, 10))
def test_the_schedules_are_the_studys(number):
    lifted = date(2020, 5, (1, 8, 15)[(number - 1) // 3])
    first, drop, floor = [(70, 20, 20), (80, 5, 25), (85, 3, 30)][(number - 1) % 3]
    percent = (100 * load_scenario(f"s{number}").timeline()).round()
    for day, level in percent.iterrows():
        day = day.date()
        week = (day - lifted).days // 7
        early = 30 + 10 * min((day - date(2020, 2, 18)).days // 7, 3)
        assert level.tolist() == [
            100 * (day >= date(2020, 3, 16)),
            80 * (date(2020, 4, 3) <= day < lifted),
            (60, 40, 20, 5)[min(week, 3)] if week >= 0 else 0,
            max(first - drop * week, floor) if week >= 0 else early,
        ]


def test_a_file_overrides_single_parameters_of_the_preset(tmp_path):
    file = tmp_path / "winter.toml"
    file.write_text(f"{DATES}[disease]\nr0 = 3\n[quarantine]\n2021-01-10 = 0.5", encoding="utf-8-sig")
    scenario = load_scenario(file, "georgia-2020")
    assert (scenario.name, scenario.disease.r0, scenario.quarantine) == (
        "winter",
        3,
        {date(2021, 1, 10): 0.5},
    )
    assert scenario.disease.exposed_days == load_scenario("ni", "georgia-2020").disease.exposed_days != 4.6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"start = ", "mine.toml is not valid TOML"),
        (b"\xff\xfe", "not UTF-8"),
        (b"start = 2021-01-01", "mine.toml.*end is missing"),
        (f"{DATES}[disease]\nR0 = 2".encode(), "disease.R0 is not a known setting"),
        (f"{DATES}disease = 2".encode(), "disease: input should be"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, content, message):
    (tmp_path / "mine.toml").write_bytes(content)
    with pytest.raises(UserError, match=message):
        load_scenario(tmp_path / "mine.toml")


def test_unknown_names_list_the_known_ones(tmp_path):
    with pytest.raises(UserError, match=r"no scenario 's10'.*ni, sc, s1"):
        load_scenario("s10")
    with pytest.raises(UserError, match=r"no preset 'georgia'.*georgia-2020, as-stated"):
        load_scenario("s1", "georgia")
    with pytest.raises(UserError, match="cannot be read"):
        load_scenario(tmp_path)


def test_a_preset_cannot_carry_a_policy(tmp_path):
    (tmp_path / "mine.toml").write_text("[quarantine]\n2020-03-01 = 0.5")
    with pytest.raises(UserError, match="quarantine is not one of its sections"):
        load_scenario("ni", tmp_path / "mine.toml")
