import numpy as np
import pandas as pd
import pytest

from app.blocks import Credit
from app.blocks.seasons import seasons_chart, seasons_sentences
from indicators.seasons import against_past_seasons


def weeks(first, last, value):
    dates = pd.date_range(first, last, freq="W-SAT")
    return pd.Series([float(value(day)) for day in dates], index=dates)


def test_past_weeks_are_matched_by_calendar_date_without_drifting():
    series = weeks("2009-10-03", "2025-01-18", lambda day: day.day_of_year)
    compared = against_past_seasons(series, past_seasons=15)
    assert compared.season == 2024
    assert compared.same_week.index.tolist() == list(range(2009, 2024))
    assert (compared.same_week - 18).abs().max() <= 3
    assert compared.curves[2024].last_valid_index() == pd.Timestamp("2025-01-18")


def test_a_scrap_of_a_season_has_no_peak_and_a_missing_week_is_not_filled():
    series = weeks("2022-08-06", "2025-01-18", lambda day: day.month)
    series["2024-01-20"] = np.nan
    compared = against_past_seasons(series)
    assert compared.peaks.to_dict() == {2022: 12, 2023: 12}
    assert compared.same_week.to_dict() == {2022: 1}
    assert compared.share_lower == 0


@pytest.mark.parametrize(
    ("last", "same_week", "rank"),
    [
        (20, "That is above", "is higher than any"),
        (0, "That is below", "no higher than any"),
        (1, "The same", "no higher"),
    ],
)
def test_sentences_follow_the_figures(last, same_week, rank):
    series = weeks("2022-10-01", "2025-01-18", lambda day: day.month)
    series.iloc[-1] = last
    first, second = seasons_sentences(series, lambda value: f"{value:.0f}%")
    assert first.startswith(same_week)
    assert "1% in 2023–24 and 1% in 2022–23" in first
    assert rank in second
    assert second.endswith("the highest had 12%.")


def test_one_season_has_nothing_to_compare_with():
    series = weeks("2024-10-12", "2025-01-18", lambda _: 1)
    assert seasons_sentences(series, str) == []
    assert seasons_chart(series, "Visits", "Percent", Credit("made up")) is None
    assert against_past_seasons(series * np.nan) is None
