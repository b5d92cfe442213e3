"""What is taken as known about a virus and its vaccine before any fit."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, ValidationError, model_validator

from sim.errors import SimulationError
from sim.parameters import Contacts, Days, Disease, Section, Share, SharesByAge, Stay
from sim.scenario import in_plain_words

AGE_GROUPS = ("<1", "1-4", "5-9", "10-19", "20-64", "65+")
"""The agents' age bands, with infants set apart."""
AGE_YEARS = ((0, 0), (1, 4), (5, 9), (10, 19), (20, 64), (65, 120))
"""The first and last year of age in each of `AGE_GROUPS`."""
GROUPS_IN_BANDS: NDArray[np.float64] = np.vstack([np.eye(5)[0] * 0.2, np.diag([0.8, 1, 1, 1, 1])])
"""The share of each band (columns) that is in each group. Infants are exposed like others under five."""


def _in_every_year(month_day: str) -> str:
    date.fromisoformat(f"2001-{month_day}")
    return month_day


MonthDay = Annotated[str, Field(pattern=r"^\d\d-\d\d$"), AfterValidator(_in_every_year)]
Positive = Annotated[float, Field(gt=0, le=1e6, strict=True)]
SharesByGroup = tuple[Share, Share, Share, Share, Share, Share]


class Settings(Section):
    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """From parsed TOML. An unknown key or an impossible value is refused by name."""
        try:
            return cls.model_validate(settings)
        except ValidationError as error:
            raise SimulationError("; ".join(map(in_plain_words, error.errors())) + ".") from None


class Vaccine(Section):
    against_infection: SharesByGroup
    """Share of recipients who cannot be infected."""
    against_admission: SharesByGroup
    """Fall in a recipient's risk of admission, that from fewer infections included."""
    delay_days: int = Field(ge=0, le=60, strict=True)
    half_life_days: Positive | None = None
    """Of the protection against infection. That against admission lasts the season."""
    coverage: dict[MonthDay, SharesByGroup] = Field(min_length=1)
    """The default coverage on some days of the year, with straight lines between them."""

    @model_validator(mode="after")
    def _infection_is_part_of_admission(self) -> Self:
        if np.greater(self.against_infection, self.against_admission).any():
            raise ValueError("against_infection cannot exceed against_admission")
        return self


class Prior(Section):
    """Where the fit starts. A spread is the standard deviation of a logarithm."""

    reproduction: dict[MonthDay, Positive] = Field(min_length=1)
    """Seasonal forcing: the reproduction number with starting immunity, no vaccine and schools open."""
    drift: Positive
    """The spread of transmission around its seasonal course."""
    drift_days: Positive
    """How long a departure from that course lasts."""
    admitted: Positive
    """Reported admissions for each infection of someone unvaccinated."""
    admitted_spread: Positive
    daily_imports_per_million: Positive
    daily_infections_per_million: Positive
    """At the start of August."""


class Preset(Settings):
    name: str
    disease: Disease
    """The course of an infection. The fit scales `r0`, and the shares admitted and dying are not used."""
    contacts: Contacts
    exposure_variation: float = Field(default=0, ge=0, le=1.5, strict=True)
    """How much people of one age differ in their exposure: its standard deviation over its mean."""
    immune: SharesByAge
    """Share of each of the agents' age bands that is immune at the start. The fit scales it."""
    immunity_half_life_days: Positive | None = None
    admission_rates: tuple[Positive, Positive, Positive, Positive, Positive, Positive]
    """By age group, without vaccination. Only their ratios matter."""
    admission_days: Days
    """Mean time from infection to admission."""
    stay_days: tuple[Stay, Stay, Stay, Stay, Stay, Stay]
    school_holidays: tuple[tuple[MonthDay, MonthDay], ...]
    """The first and last day of each."""
    vaccine: Vaccine
    prior: Prior

    @property
    def generation_days(self) -> tuple[float, float]:
        """The mean and standard deviation of the time between infections, roughly, as the course implies."""
        disease = self.disease
        early = disease.transition_transmission
        silent = disease.theta - early
        shares = np.array([early, silent, 1 - disease.theta])
        stage = np.array([0, disease.asymptomatic_days, disease.symptomatic_days])
        means = stage + disease.transition_days * np.array([0.5, 1, 1])
        variance = shares @ (stage**2 + means**2) - (shares @ means) ** 2
        variance += (disease.exposed_days / disease.exposed_shape) ** 2
        return float(disease.exposed_days + shares @ means), float(np.sqrt(variance))
