import numpy as np
import pandas as pd
import pytest

from sim import simulate
from tests.sim.worlds import START, assert_mean, day, scenario, small_population

OUTSIDE = ["community", "school", "work"]


def run(record=False, replicate=0, **settings):
    return simulate(small_population(), scenario(**settings), replicate=replicate, record=record)


@pytest.mark.parametrize("policy", ["shelter_in_place", "voluntary_shelter", "quarantine"])
def test_more_compliance_means_fewer_infections(policy):
    infections = [
        run(days=300, **{policy: {day(20): level}}).counts[:, 0].sum() for level in (0, 0.2, 0.4, 0.8)
    ]
    assert (np.diff(np.array(infections, dtype=int)) < -1000).all()


@pytest.mark.parametrize(
    "policy", [{"school_closure": True}, {"shelter_in_place": 0.5}, {"quarantine": 0.5}], ids=str
)
def test_scenarios_are_identical_until_their_policies_differ(policy):
    shared = {"voluntary_shelter": {day(5): 0.1}, "seeding": {"daily_imports_per_million": 20}}
    later = {name: {day(45): level} for name, level in policy.items()}
    first, second = run(record=True, **shared), run(record=True, days=90, **shared, **later)
    before = [r.record[r.record["infected"] < pd.Timestamp(day(45))] for r in (first, second)]
    assert len(before[0]) > 2000
    assert before[0].equals(before[1])
    assert first.counts[45, 0].sum() > second.counts[45, 0].sum()


def test_seeds_and_replicates_differ():
    population, setup = small_population(), scenario(days=40)
    keys = [(1, 0), (1, 1), (2, 0), (1, 0)]
    assert len({simulate(population, setup, *key).counts.tobytes() for key in keys}) == 3


def test_closed_schools_infect_nobody_and_reopen_on_their_date():
    record = run(record=True, school_closure={day(60): False, day(40): True}).record
    days = (record["infected"] - pd.Timestamp(START)).dt.days
    assert set(range(35, 65)) - set(days[record["setting"] == "school"]) == set(range(40, 60))
    assert set(range(35, 65)) <= set(days[record["setting"] == "work"])


def test_full_shelter_leaves_only_the_household():
    record = run(record=True, shelter_in_place={day(40): 1}).record
    assert set(record.loc[record["infected"] >= pd.Timestamp(day(40)), "setting"]) == {"household"}


def test_shelter_protects_both_ends_of_a_contact():
    seeding = {"seeds_per_million": 50_000}

    def community_infections(replicate, level):
        settings = {"days": 5, "seeding": seeding, "shelter_in_place": {START: level}}
        record = run(True, replicate, **settings).record
        from_seeds = record["infector"].isin(record.index[record["infector"].isna()])
        return (from_seeds & (record["setting"] == "community")).sum()

    assert_mean(
        pd.Series([community_infections(n, 0.4) / community_infections(n, 0) for n in range(12)]), 0.36
    )


def test_the_larger_of_ordered_and_voluntary_shelter_applies():
    both = run(shelter_in_place={START: 0.1}, voluntary_shelter={START: 0.2})
    np.testing.assert_array_equal(both.counts, run(shelter_in_place={START: 0.2}).counts)


def test_quarantine_keeps_in_the_whole_household_while_anyone_has_symptoms():
    def links_that_break_quarantine(level):
        record = run(True, days=40, quarantine={START: level}, seeding={"seeds_per_million": 20_000}).record
        ill = record.assign(until=record["admitted"].fillna(record["recovered"]))
        links = record[record["setting"].isin(OUTSIDE)]
        assert len(links) > 5000
        homes = [links["household"].to_numpy(), record.loc[links["infector"], "household"].to_numpy()]
        ends = pd.DataFrame({"household": np.concatenate(homes), "when": np.tile(links["infected"], 2)})
        ends = ends.merge(ill[["household", "onset", "until"]])
        return ends["when"].between(ends["onset"], ends["until"], inclusive="left").sum()

    assert links_that_break_quarantine(0) > 1000
    assert links_that_break_quarantine(1) == 0


def test_quarantine_does_nothing_to_transmission_that_precedes_any_symptom_at_home():
    # Symptoms start after this short run ends.
    settings = {"days": 20, "disease": {"transition_days": 30}, "seeding": {"seeds_per_million": 20_000}}
    np.testing.assert_array_equal(run(quarantine={START: 1}, **settings).counts, run(**settings).counts)


@pytest.mark.parametrize(("unit", "couples_exposed"), [("household", 0.7), ("person", 1 - 0.3**2)])
def test_compliance_is_drawn_by_household_or_by_person(unit, couples_exposed):
    # So contagious that everyone who goes out is infected.
    contacts = {"compliance_by": unit, "outside_household": 1, "community": 1}
    in_every_tract = {"seeds_per_million": 2500}
    settings = {"disease": {"r0": 20}, "contacts": contacts, "seeding": in_every_tract}
    record = run(True, shelter_in_place={START: 0.3}, **settings).record
    sizes = small_population().describe().dropna(subset="county").groupby("household").size()
    assert_mean(pd.Series(sizes.index[sizes == 2].isin(record["household"])), couples_exposed)


def test_those_who_shelter_go_out_on_the_days_that_strictness_leaves():
    contacts = {"outside_household": 1.0, "community": 1.0, "shelter_strictness": 0.4}
    setup = scenario(
        disease={"r0": 0.5},
        contacts=contacts,
        seeding={"seeds_per_million": 20_000},
        shelter_in_place={day(0): 1.0},
    )
    record = simulate(small_population(), setup, record=True).record
    caused = record["infector"].value_counts().reindex(record.index, fill_value=0)
    assert_mean(caused, 0.5 * 0.6**2)  # both must be out
