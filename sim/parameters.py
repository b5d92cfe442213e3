"""The model's parameters. Defaults are from Table 1 of Keskinocak et al. (2020) unless marked as ours."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Days = Annotated[float, Field(ge=0.25, le=100, strict=True)]
Stay = Annotated[float, Field(ge=1, le=100, strict=True)]
SharesByAge = tuple[Share, Share, Share, Share, Share]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Disease(Section):
    r0: float = Field(default=2.4, ge=0, le=20, strict=True)
    """People whom one resident would infect directly if all others were susceptible."""
    theta: float = Field(default=0.48, ge=0, lt=1, strict=True)
    """Share of transmission by people who have no symptoms at the time."""
    omega: Share = 0.24
    """Share of transmission by people who never have symptoms."""
    symptomatic_share: float = Field(default=0.63, gt=0, le=1, strict=True)
    """Share of infections that lead to symptoms."""
    exposed_days: Days = 4.6
    """Mean time from infection to being infectious (Weibull)."""
    exposed_shape: float = Field(default=2.2, ge=0.5, le=100, strict=True)
    """Shape of that Weibull distribution. Ours."""
    transition_days: Days = 0.5
    """Time spent infectious before symptoms could start (fixed)."""
    symptomatic_days: Days = 2.9
    """Mean time from first symptoms to recovery or admission (exponential)."""
    asymptomatic_days: Days = 2.9 / 1.5
    """Mean time from the end of the transition to recovery, without symptoms (exponential)."""
    hospital_share: SharesByAge = (0.016 / 3, 0.016 / 3, 0.016 / 3, 0.18 / 3, 0.30 / 3)
    """Share of people with symptoms who are admitted, by age band."""
    death_share: SharesByAge = (0, 0, 0, 0.103, 0.375)
    """Share of admissions that end in death, by age band."""

    @property
    def transition_transmission(self) -> float:
        """Share of transmission in the transition stage, which is alike whether or not symptoms follow."""
        return (self.theta - self.omega) / self.symptomatic_share

    @model_validator(mode="after")
    def _shares_are_consistent(self) -> Self:
        least = self.theta * (1 - self.symptomatic_share)
        most = self.theta if self.symptomatic_share < 1 else 0
        if not least - 1e-9 <= self.omega <= most:
            raise ValueError(
                f"with theta {self.theta:g} and symptomatic_share {self.symptomatic_share:g}, "
                f"omega must be between {least:g} and {most:g}"
            )
        return self


class Contacts(Section):
    """All ours: the study does not print its hazards."""

    outside_household: Share = 0.7
    """Share of transmission that happens outside the household, with no intervention."""
    community: Share = 0.5
    """Share of that which happens in the community rather than at school or work."""
    ill_children_absent: Share = 0
    """Share of children who stay away from school while they have symptoms."""
    ill_adults_absent: Share = 0
    """Share of adults who stay away from work while they have symptoms."""
    compliance_by: Literal["person", "household"] = "person"
    """Who decides whether to shelter or quarantine."""
    shelter_strictness: Share = 1
    """Share of days on which someone who shelters stays at home."""
    urban_bias: float = Field(default=0, ge=0, le=0.5, strict=True)
    """Contact in a county's community grows as its labour market to this power. The state's mean is kept."""


class Seeding(Section):
    seeds_per_million: float = Field(default=30, ge=0, le=1e6, strict=True)
    """Residents infected on the first day."""
    daily_imports_per_million: float = Field(default=0, ge=0, le=1e3, strict=True)
    """Residents exposed from outside the model each day, on average. The study states none."""
    urban_bias: float = Field(default=0, ge=0, le=2, strict=True)
    """A resident's chance of being a seed or an import grows as their labour market to this power. Ours."""
    cases_on: date | None = None
    """Place seeds and imports by each county's cumulative cases on this date, not by population."""


class Hospital(Section):
    stay_days: Stay = 7
    """Mean stay in hospital (exponential)."""
    icu_share: SharesByAge = (0, 0, 0, 0.299, 0.351)
    """Share of admissions that need intensive care, by age band."""
    icu_days: Stay = 8
    """Mean stay in intensive care."""
    ventilated_share: Share = 0.64
    """Share of intensive care patients who need a ventilator."""
    ventilator_days: Stay = 6
    """Mean time on a ventilator."""
