"""Settings for policy dates."""

from datetime import date

from pydantic import BaseModel, Field

MOST_PERIOD_STARTS = 11


class PolicySettings(BaseModel):
    period_starts: list[date] = Field(default=[], max_length=MOST_PERIOD_STARTS)
    """Each begins a period for which a serial interval is fitted. With none, periods are calendar months."""
