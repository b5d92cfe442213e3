"""Small made-up versions of CDC's feeds, under the API's column names. Every row is marked as simulated."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from app.feeds.socrata import DATA_SETS
from app.geography.areas import State, counties_of, short_names, states
from app.observations import SIMULATED

_WEEKS = 20
_API_DATE = "%Y-%m-%dT00:00:00.000"
_PATHOGENS = {"covid": "COVID", "influenza": "Influenza", "rsv": "RSV"}
_ADMITTED = {"covid": "c19", "influenza": "flu", "rsv": "rsv"}
_WAVE_DAYS = {"covid": 170, "influenza": 230, "rsv": 290}
_CLEAR_CHANGE = 0.05


def simulated_feeds(today: date) -> dict[str, pd.DataFrame]:
    """By source, all text, for the 50 states and DC. Each ends with the week that CDC's would have by `today`."""
    days = {
        source: pd.date_range(end=each.week_due(today), periods=7 * _WEEKS)
        for source, each in DATA_SETS.items()
    }
    weeks = {source: each[6::7] for source, each in days.items()}
    places = [state for state in states().values() if not state.is_territory]
    feeds = {
        "nssp": [_weekly_visits(state, weeks["nssp"]) for state in places],
        "nssp-daily": [
            _daily_visits(state, days["nssp-daily"], disease) for state in places for disease in _PATHOGENS
        ],
        **{
            source: [_hospitals(state, weeks[source]) for state in places]
            for source in ("nhsn", "nhsn-preliminary")
        },
    }
    return {
        source: pd.concat(parts, ignore_index=True).astype(str).assign(**{SIMULATED: "true"})
        for source, parts in feeds.items()
    }


def hospital_weeks(postal: str, weeks: pd.DatetimeIndex, admitted: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """One state's NHSN rows. `admitted` is by the API's word for a disease, such as `c19`."""
    return pd.DataFrame(
        {
            "weekendingdate": weeks.strftime(_API_DATE),
            "jurisdiction": postal,
            **{f"totalconf{disease}newadm": counts for disease, counts in admitted.items()},
            **{"numinptbeds": 1000, "numinptbedsocc": 700, "numicubeds": 100, "numicubedsocc": 60},
        }
    )


def _percent(disease: str, days: pd.DatetimeIndex, area: int | np.ndarray) -> np.ndarray:
    """A wave that depends on the date alone, so that a later fetch revises nothing."""
    day = (days - pd.Timestamp("2020-01-01")).days.to_numpy() + area % 45
    return np.exp(np.sin(2 * np.pi * day / _WAVE_DAYS[disease]))


def _weekly_visits(state: State, weeks: pd.DatetimeIndex) -> pd.DataFrame:
    names = {f"{state.code}000": "All"} | {
        county: short_names(state.code)[county] for county in counties_of(state.code)
    }
    codes, ends = np.repeat(list(names), len(weeks)), pd.DatetimeIndex(np.tile(weeks, len(names)))
    columns = {
        "week_end": np.tile(weeks.strftime(_API_DATE), len(names)),
        "geography": state.name,
        "county": np.repeat(list(names.values()), len(weeks)),
        "fips": codes,
    }
    for disease in _PATHOGENS:
        middles = (ends - pd.Timedelta(days=days) for days in (3, 10))
        now, before = (_percent(disease, middle, codes.astype(int)) for middle in middles)
        change = now / before - 1
        columns[f"percent_visits_{disease}"] = now.round(2)
        columns[f"ed_trends_{disease}"] = np.select(
            [change > _CLEAR_CHANGE, change < -_CLEAR_CHANGE], ["Increasing", "Decreasing"], "No Change"
        )
    return pd.DataFrame(columns)


def _daily_visits(state: State, days: pd.DatetimeIndex, disease: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "date": days.strftime(_API_DATE),
            "pathogen": _PATHOGENS[disease],
            "geography": state.name,
            "percent_visits": _percent(disease, days, 1000 * int(state.code)).round(2),
        }
    )


def _hospitals(state: State, weeks: pd.DatetimeIndex) -> pd.DataFrame:
    admitted = {
        word: (100 * _percent(disease, weeks, 1000 * int(state.code))).astype(int)
        for disease, word in _ADMITTED.items()
    }
    return hospital_weeks(state.postal, weeks, admitted)
