"""The tables of a stored fit and of a scenario's run on it. Figures are people, and ranges hold 90% of the sets."""

AS_NOW, USUAL_POLICY = "as-now", "more-vaccine"
PUSH, PUSH_NAME = "vaccine-push", "A vaccination push"
"""Its key and name. It starts where the data end, so it is made for each fit, and is in no file."""
POLICY, MODE, EDITING = "policy", "mode", "edit"
"""The URL has the scenario shown as `policy`, and `mode=edit` while the editor is open."""

FIT = "fit"
"""One cell, `json`, with the whole `sim.season.Fit`."""
SUMMARY = "summary"
"""`level`, `part`, the columns of `Outcome.summary`, the peak week's range, and loaded beds as `capacity`."""
WEEKLY = "weekly"
"""`measure` (`admissions` or `beds`), `week`, `median`, `lower` and `upper`, for the state."""
AGE, REGION = "age", "region"
"""Levels, beside the state's and the counties'."""

COLUMNS = [
    *("scenario", "admissions", "admissions_lower", "admissions_upper"),
    *("peak_week", "peak_admissions", "peak_beds", "averted_percent", "averted_lower", "averted_upper"),
]
"""Of the command."""
