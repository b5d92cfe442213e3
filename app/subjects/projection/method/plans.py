"""What a scenario means from today: its policies alone, on top of the behaviour that the fit already holds."""

from datetime import date, timedelta
from typing import Any

from sim import Scenario
from sim.scenario import POLICIES


def policies_from(scenario: Scenario, first_day: date) -> dict[str, Any]:
    """A scenario that starts before `first_day` is moved, so that its first policy begins on that day.

    One that starts later is a plan for real dates, and keeps them.
    """
    policies = {policy: getattr(scenario, policy) for policy in POLICIES}
    begun = [max(day, scenario.start) for steps in policies.values() for day, on in steps.items() if on]
    shift = first_day - min(begun) if begun and scenario.start < first_day else timedelta(0)
    return {
        policy: {max(max(day, scenario.start) + shift, first_day): steps[day] for day in sorted(steps)}
        for policy, steps in policies.items()
    }
