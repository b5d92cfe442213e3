"""What a feed module defines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from app.feeds.fields import CountForm
from app.feeds.mapping import ColumnMapping
from app.feeds.tables.dates import DateOrder
from app.feeds.tables.table import Header, Table
from app.observations import Basis, Reading


@dataclass(frozen=True)
class KeptMapping:
    """One that an earlier load was read with."""

    load: int
    titles: str
    """The `Header.fingerprint` of that load's table."""
    mapping: ColumnMapping
    why_not: Callable[[str, Reading], str]
    """Given a file's name and what this mapping makes of it: why it may not be used. Empty if it may."""


@dataclass(frozen=True)
class ReadOptions:
    """What the user can say that a file may not."""

    state: str | None = None
    """The code of the state in which to look up county names that come without one."""
    keep_other_states: bool = False
    measure: str | None = None
    counts: CountForm | None = None
    absent_is_zero: bool = False
    date_order: DateOrder | None = None
    disease: str | None = None
    mapping: ColumnMapping = field(default_factory=ColumnMapping)
    place: str | None = None
    """The county, city or state that a file is about, if it names none."""
    basis: Basis | None = None
    unfilled_days: int | None = None
    kept: Sequence[KeptMapping] = ()
    """The latest first."""


@dataclass(frozen=True)
class Source:
    key: str
    """Stored with each observation, and used in the `source_order` setting."""
    title: str
    rank: int
    """Where two sources cover the same measure and area, the lower rank is used."""
    statewide: bool = False
    """Its rows add up to the whole state even where some counties have none of their own."""


DEPARTMENT = Source("department", "the department's own file", rank=0)


@dataclass(frozen=True)
class Layout:
    title: str
    source: Source
    recognises: Callable[[Header], bool]
    read: Callable[[Table, ReadOptions], Reading]
    generic: bool = False
    """A plain layout, tried only after every publisher's."""
    personal: bool = False
    """Its rows are people, so no cell may be quoted."""


def titled(*titles: str) -> Callable[[Header], bool]:
    """Recognises a file that has all these columns."""
    return lambda header: header.has(*titles)
