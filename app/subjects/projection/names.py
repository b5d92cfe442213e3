"""What can be known of projections without loading the simulator."""

from app.resources import ASSETS

FOLDER = ASSETS / "projection"
AS_NOW = "as-now"
"""The scenario that every projection has: no new policy."""
PLANS = ("close-schools", "quarantine", "shelter")
"""Built-in scenarios that act within the weeks of a projection, as the study's hardly do."""
MOST_SCENARIOS = 3
"""Beside `AS_NOW`."""
REPLICATES = 40
REPLICATE_LIMITS = (10, 1000)
FEWEST_WEEKLY_CASES = 50

PROJECTION = "projection"
"""The kind of job, and the `scenario_digest` under which projections are kept among the simulation runs."""
CASES, FIT, WEEKLY, DRAWS, POLICIES = TABLES = ("cases", "fit", "weekly", "draws", "policies")
"""Of a stored projection: the cases that it started from, and the parts of `forward.Paths`."""
