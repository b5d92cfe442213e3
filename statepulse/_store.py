"""A store, as the command line uses it."""

import datetime as dt
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from app.blocks.view import View, published_view
from app.errors import UserError
from app.geography.areas import require_state, states
from app.observations import Basis
from app.settings import load_settings
from app.store import database
from statepulse._tidy import known_disease

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from statepulse._figures import Figures
    from statepulse._simulated import Simulated

Day = dt.date | str | None
File = str | os.PathLike[str]


def open(home: File | None = None) -> "Store":
    """Open a store, which is made if there is none.

    Args:
        home: The folder of its `settings.toml` and its database. By default that of the command line.
    """
    return Store(home)


def simulate(scenarios: File | Sequence[File], *, state: str, **options: Any) -> "Simulated":
    """Run and compare scenarios with no store, on the built-in population.

    Args:
        scenarios: Names such as `ni` and `s1`, or TOML files. The first is the baseline.
        state: A postal code, a name or a FIPS code.
        **options: Those of `Store.simulate`.
    """
    with TemporaryDirectory() as home, Store(home, database_url=f"sqlite:///{home}/scratch.sqlite") as store:
        return store.simulate(scenarios, state=state, **options)


class Store:
    """Loads, and the results computed from them. A user's mistake raises `UserError`, and stores nothing."""

    def __init__(self, home: File | None = None, *, database_url: str | None = None) -> None:
        settings = load_settings(Path(home) if home is not None else None)
        self._settings = settings.model_copy(update={"database_url": database_url or settings.database_url})
        self._store = database.Store(self._settings.store_url)

    def __repr__(self) -> str:
        return f"<statepulse.Store at {self._store.place}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close its connections. Leaving a `with` block does too."""
        self._store.close()

    def load(
        self,
        *files: File | pd.DataFrame,
        state: str | None = None,
        mapping: File | Mapping[str, Any] | None = None,
        place: str | None = None,
        disease: str | None = None,
        measure: Literal["cases", "deaths", "admissions"] | None = None,
        counts: Literal["daily", "cumulative"] | None = None,
        basis: Basis | None = None,
        unfilled_days: int | None = None,
        absent_is_zero: bool = False,
        date_order: Literal["mdy", "dmy", "ymd"] | None = None,
        received: Day = None,
    ) -> pd.DataFrame:
        """Read tables into the store: all of them or, if one is refused, none.

        Args:
            *files: Files, folders, or frames in any layout that a file may have.
            state: Keep only this state, and look county names up in it.
            mapping: A TOML file that says what the columns hold, or the same as a dict.
            place: The county, city or state of a table that names none.
            disease: `covid19`, `influenza` or `rsv`, if the table cannot tell.
            measure: What an unnamed figure counts.
            counts: Whether counts are new ones or running totals, if their title cannot tell.
            basis: What the dates are of, if their title cannot tell.
            unfilled_days: How many of the last days are still filling up, from 0 to 90.
            absent_is_zero: Whether a day without a row had none. Otherwise it is missing.
            date_order: For dates like 01/02/2020.
            received: The day on which the tables came. By default each one's last date.

        Returns:
            One row a table read: its `load` number, `file`, `layout`, and the `report` that the command prints.
        """
        from app.briefing.loads import load_report
        from app.feeds.layout import ReadOptions
        from app.feeds.mapping import ColumnMapping, mapping_from, read_mapping, suggested_mapping
        from app.feeds.paths import read_paths
        from app.feeds.recognise import read_file
        from app.pipeline.load import store_files
        from app.pipeline.mappings import with_kept_mappings

        told = {"measure": measure, "counts": counts, "basis": basis, "unfilled_days": unfilled_days}
        try:
            mapping_from(
                {"date_order": date_order, "constants": {k: v for k, v in told.items() if v is not None}}
            )
            given = mapping_from(mapping) if isinstance(mapping, Mapping) else ColumnMapping()
        except ValueError as error:
            raise UserError(f"An option or the mapping is wrong: {error}") from None
        options = ReadOptions(
            state=state and require_state(state).code,
            mapping=given if mapping is None or isinstance(mapping, Mapping) else read_mapping(Path(mapping)),
            place=place,
            disease=_disease(disease),
            absent_is_zero=absent_is_zero,
            date_order=date_order,
            **told,  # type: ignore[arg-type]
        )
        options, read = with_kept_mappings(self._store, options), []
        try:
            for file in files:
                if isinstance(file, pd.DataFrame):
                    read += read_file("a frame", file.to_csv(index=any(file.index.names)).encode(), options)
                    continue
                found = read_paths([Path(file)], options)
                read += found.files
                for skipped in found.skipped:
                    warnings.warn(f"Skipped {skipped}", stacklevel=2)
            if not read:
                raise UserError("Give one or more files or frames.")
            loaded = store_files(self._store, read, _day(received), today=self._settings.today())
        except UserError as error:
            raise UserError(f"{error} Nothing was stored.{suggested_mapping(error)}") from None
        rows = [(each.load.id, each.name, each.load.layout, load_report(each)) for each in loaded]
        return pd.DataFrame(rows, columns=["load", "file", "layout", "report"])

    def refresh(self, state: str | None = None, *, date: Day = None, known_on: Day = None) -> list[str]:
        """Compute every indicator and publish the results.

        Args:
            state: Only this state. By default every state that has data.
            date: Use data dated up to this day.
            known_on: Use the files received up to this day.

        Returns:
            The postal codes of the states that were published.
        """
        from app.pipeline.refresh import refresh

        code = state and require_state(state).code
        return [
            states()[each].postal
            for each in refresh(self._store, self._settings, code, _day(date), _day(known_on))
        ]

    def table(
        self,
        name: str,
        *,
        state: str | None = None,
        measure: str | None = None,
        disease: str | None = None,
        date: Day = None,
    ) -> pd.DataFrame:
        """Published results, with the rows and columns of `statepulse export`.

        Args:
            name: `trajectory`, `trends`, `capacity`, `rt`, `onsets`, `delays`, `pairs`, `sensitivity`,
                `weekly`, `levels` or `summary`.
            state: The state, with its counties and regions. By default the setting `state`.
            measure: Such as `cases` or `deaths`. By default the table's first.
            disease: By default the first with results.
            date: The day of `summary`. By default the latest.

        Returns:
            One row an area and date. `area` is a FIPS code as text, and rates are per 100,000 residents.
        """
        from app.exports.export import export_table

        return export_table(self._view(state, disease, date), name, measure).reset_index(drop=True)

    def figures(
        self,
        *,
        state: str | None = None,
        area: str | None = None,
        disease: str | None = None,
        date: Day = None,
    ) -> "Figures":
        """Every chart and map that the dashboard draws from published results.

        Args:
            state: By default that of `area`, or else the setting `state`.
            area: A county's FIPS code or a region's code, for its own charts. By default the state's, and maps.
            disease: By default the first with results.
            date: The day to show. By default the latest.

        Returns:
            Plotly figures by title.
        """
        from statepulse._figures import figures_of

        return figures_of(self._store, self._view(state or (area and area[:2]), disease, date), area)

    def figure(self, title: str, **where: Any) -> "Figure":
        """One chart or map, as a Plotly figure.

        Args:
            title: Its title, or a part that only it has, in any letter case.
            **where: Those of `figures`.
        """
        return self.figures(**where)[title]

    def simulate(
        self,
        scenarios: File | Sequence[File],
        *,
        state: str | None = None,
        preset: str | None = None,
        scale: float | None = None,
        replicates: int | None = None,
        seed: int | None = None,
    ) -> "Simulated":
        """Run scenarios, or take their stored runs, and compare them with the first.

        Args:
            scenarios: Names such as `ni` and `s1`, saved scenarios, or TOML files. Most figures show the first four.
            state: By default the setting `state`.
            preset: `georgia-2020` (the default), `as-stated`, or a TOML file.
            scale: People for each agent. By default 10.
            replicates: Runs of each scenario. By default 30.
            seed: The same seed gives the same results. By default 1.

        Returns:
            A table with a row a scenario, as `statepulse simulate` prints it, and what each averts, in people.
        """
        from statepulse._simulated import compared

        options = {"scale": scale, "replicates": replicates, "seed": seed}
        return compared(self._store, self._settings, self._state(state), _names(scenarios), preset, options)

    def season(
        self,
        scenarios: File | Sequence[File] = (),
        *,
        disease: str,
        state: str | None = None,
        through: Day = None,
        seed: int = 1,
        scheduler: str | None = None,
    ) -> "Simulated":
        """Fit the simulator to this season's published admissions, and run scenarios on it. A poor fit is refused.

        Args:
            scenarios: Names such as `more-vaccine`, saved scenarios, or TOML files. By default the six built in.
            disease: `covid19`, `influenza` or `rsv`.
            state: By default the setting `state`.
            through: Fit no later week.
            seed: The same seed gives the same results.
            scheduler: The address of a Dask cluster.

        Returns:
            A table with a row a scenario, as `statepulse season` prints it.
        """
        from app.subjects.season.weeks import view_to_fit
        from statepulse._simulated import seasonal

        asked = self._state(state), known_disease(disease), _day(through)
        view = view_to_fit(
            self._store, self._settings, *asked, lambda text: warnings.warn(text, stacklevel=5)
        )
        return seasonal(self._store, view, _names(scenarios), seed, scheduler)

    def project(
        self,
        scenarios: File | Sequence[File] = (),
        *,
        state: str | None = None,
        through: Day = None,
        weeks: int | None = None,
        replicates: int | None = None,
        seed: int = 1,
    ) -> "Simulated":
        """Project weekly COVID-19 cases from the published daily ones.

        Args:
            scenarios: Up to three policies beside `as-now`, such as `shelter`.
            state: By default the setting `state`.
            through: Use no later day. By default the latest.
            weeks: How many weeks ahead. By default the setting `projection_weeks`.
            replicates: Simulated paths, from 10 to 1,000.
            seed: The same seed gives the same results.

        Returns:
            A table of hubverse quantiles, in cases a week.
        """
        from statepulse._simulated import projected

        options = {"through": _day(through), "weeks": weeks, "replicates": replicates, "seed": seed}
        return projected(self._store, self._view(state, "covid19", through), _names(scenarios), options)

    def forecast(
        self,
        disease: str,
        *,
        state: str | None = None,
        target: Literal["admissions", "visits"] | None = None,
        reference_date: Day = None,
        replay: int = 0,
    ) -> pd.DataFrame:
        """Forecast four weeks from the loads, and keep the forecast. `table("forecast")` has the published ones.

        Args:
            disease: `covid19`, `influenza` or `rsv`.
            state: Only this state. By default every state in the store.
            target: By default both.
            reference_date: A Saturday. Only loads received by then are used. By default the one after the newest week.
            replay: How many earlier weeks to forecast too.

        Returns:
            Hubverse model output: admissions a week, and visits as a proportion of all.
        """
        from app.subjects.forecast.asking import hubverse_forecast

        def warn(text: str) -> None:
            warnings.warn(text.removeprefix("Warning: "), stacklevel=4)

        asked = known_disease(disease), state and self._state(state), target, _day(reference_date), replay
        return hubverse_forecast(self._store, self._settings, *asked, warn)

    def _state(self, state: str | None) -> str:
        return require_state(state).code if state else self._settings.state

    def _view(self, state: str | None, disease: str | None, date: Day) -> View:
        def warn(text: str) -> None:
            warnings.warn(text, stacklevel=5)

        return published_view(
            self._store, self._settings, self._state(state), _disease(disease), _day(date), warn
        )


def _names(given: File | Sequence[File]) -> list[str]:
    return [str(given)] if isinstance(given, str | os.PathLike) else list(map(str, given))


def _disease(disease: str | None) -> str | None:
    return None if disease is None else known_disease(disease)


def _day(day: Day) -> dt.date | None:
    try:
        return (
            dt.date.fromisoformat(day)
            if isinstance(day, str)
            else day and dt.date(day.year, day.month, day.day)
        )
    except ValueError:
        raise UserError(f"{day!r} is not a date like 2020-06-14.") from None
