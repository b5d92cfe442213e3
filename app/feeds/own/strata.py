"""Adding cells up over strata, types of a virus and places that share an area, with nothing counted twice."""

import math
import re
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from app.feeds.fields import ADD_OVER, BEDS, DENOMINATORS, PERCENTS
from app.feeds.own.cells import Cells, MappedTable, leave_out
from app.feeds.own.rows import REPEAT, Labelled, few, group_numbers, labelled, spelling
from app.feeds.own.vocabulary import is_stratum, is_total, is_virus_type, words
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import quoted
from app.geography.areas import is_unallocated
from app.observations import NO_DISEASE

IN_UNKNOWN_SUMS = "in sums that have a missing or suppressed part"
_KEY = ["disease", "place", "date"]
_BREAKDOWN = re.compile(r"\b(ages?|sex|gender|race|ethnicity)\b")
_SEX = re.compile(r"(fe)?males?|m|f|wom[ae]n|m[ae]n")
_SUBTYPE_OF = {"a": re.compile(r"\bh ?\d"), "b": re.compile(r"victoria|yamagata")}
_SAME_SPECIMENS = 0.95
"""Tests for two types of a virus are of the same specimens if the fewer are this share of the more."""


class Repeated(FileError):
    """Two rows are for the same thing. A filter or a sum in the mapping may settle it."""


def drop_repeats(mapped: MappedTable, cells: Cells) -> None:
    """Leave in use only cells that can be added up. A total is used in place of its parts."""
    frame, strata = cells.frame, []
    for number, title in enumerate(mapped.mapping.titles(ADD_OVER)):
        column = labelled(mapped.table, title)
        if all(is_virus_type(text) or is_total(text) for text in column.texts):
            types = column.each(lambda text: "" if is_total(text) else words(text))[frame["index"]]
            frame["type"] = pd.Categorical(np.where(types == "", frame["type"].astype(object), types))
        else:
            strata.append(f"stratum {number}")
            frame[strata[-1]] = pd.Categorical(column.each(spelling))[frame["index"]]
            _prefer_totals(frame, strata[-1], column)
    for name in strata:
        used = frame[frame["reason"] == ""]
        if not _clash(used[name].unique().tolist()):
            continue
        for labels in set(used[name].astype(object).groupby(group_numbers(used, _KEY)).agg(frozenset)):
            if both := _clash(list(labels)):
                cause = f"{few(both)} count some of the same people, so they cannot be added. Choose under [rows]."
                raise FileError(mapped.table.name, cause)
    _refuse_repeated(mapped, frame, [*_KEY, "column", "type", *strata])
    if frame["type"].nunique() > 1:
        _combine_types(mapped, cells, [*_KEY, *strata])
    frame["stratum"] = group_numbers(frame, ["column", "type", *strata])


def _prefer(frame: pd.DataFrame, preferred: np.ndarray, keys: list[str]) -> None:
    """Among cells that are otherwise alike. Left-out cells too, so that their account has no repeats."""
    groups = group_numbers(frame, [*keys, "reason"])
    superseded = ~preferred & np.isin(groups, groups[preferred])
    if REPEAT not in frame["reason"].cat.categories:
        frame["reason"] = frame["reason"].cat.add_categories(REPEAT)
    frame.loc[superseded, "reason"] = REPEAT


def _prefer_totals(frame: pd.DataFrame, name: str, column: Labelled) -> None:
    keys, labels = [*_KEY, "column", "type"], frame[name].cat.categories.tolist()
    totals = [label for label in labels if is_total(label)]
    totals = (
        totals
        or [label for label in labels[:20] if not is_stratum(label) and _sums_rest(frame, name, label)][:1]
    )
    _prefer(frame, frame[name].isin(totals).to_numpy(), keys)
    if sum(map(_names_breakdown, column.texts)) > 1:
        # By age and by sex are two views of the same people, so the fuller one serves.
        used = frame["value"].where(frame["reason"] == "")
        sums = used.groupby(group_numbers(frame, [*keys, name])).transform("sum")
        fullest = sums.groupby(group_numbers(frame, keys)).transform("idxmax")
        _prefer(frame, frame[name].to_numpy() == frame[name].to_numpy()[fullest], keys)


def _names_breakdown(label: str) -> bool:
    return bool(_BREAKDOWN.search(words(label))) and not (
        is_stratum(label) or is_total(label) or re.search(r"\d", label)
    )


def _sums_rest(frame: pd.DataFrame, name: str, label: str) -> bool:
    """A total may be left blank, or have a name that is not known."""
    used = frame[frame["reason"] == ""]
    is_it, groups = (used[name] == label).to_numpy(), group_numbers(used, [*_KEY, "column", "type"])
    own, rest = (used["value"][rows].groupby(groups[rows]).sum(skipna=False) for rows in (is_it, ~is_it))
    both = pd.concat([own, rest], axis=1).dropna().to_numpy()
    return used[name].nunique() > 2 and (both[:, 0] > 0).sum() > 2 and bool((both[:, 0] == both[:, 1]).all())


def _clash(labels: list[str]) -> list[str]:
    """Two strata that overlap, if there are any."""
    ages = sorted((*span, label) for label in labels if (span := _ages(label)))
    sexes = sorted(label for label in labels if _SEX.fullmatch(label))
    clashes = [[one[2], other[2]] for one, other in pairwise(ages) if other[0] < one[1]]
    return clashes[0] if clashes else [ages[0][2], sexes[0]] if ages and sexes else []


def _ages(label: str) -> tuple[float, float] | None:
    """The first and last year of an age group."""
    numbers = [float(each) / (12 if "month" in label else 1) for each in re.findall(r"\d+", label)]
    if not numbers or not is_stratum(label) or is_virus_type(label):
        return None
    if re.search(r"<|under", label):
        return 0, numbers[0] - 0.01
    return numbers[0], math.inf if re.search(r"[+>≥]|plus|over|older|up", label) else numbers[-1]


def _refuse_repeated(mapped: MappedTable, frame: pd.DataFrame, keys: list[str]) -> None:
    used = frame[(frame["reason"] == "").to_numpy()]
    groups = group_numbers(used, keys)
    if len(used) and groups.max() + 1 < len(used):
        again = np.argmax(pd.Index(groups).duplicated())
        first, row = used["row"].iloc[np.argmax(groups == groups[again])], used["row"].iloc[again]
        if first == row:
            cause = f"two columns are for the same place and for {used['date'].iloc[again].date()}."
            raise FileError(mapped.table.name, cause, mapped.table.header_row)
        cause = f"it is for the same place and date as row {first}. Keep one of them, or add them up."
        raise Repeated(mapped.table.name, cause, int(row))


def _combine_types(mapped: MappedTable, cells: Cells, keys: list[str]) -> None:
    frame, measure = cells.frame, cells.figure.measure
    if measure in BEDS and (frame["disease"] == NO_DISEASE).all():
        _take_once(mapped, cells, keys, 1.0, "the same hospital and date above")
        return
    _prefer(frame, (frame["type"] == "").to_numpy(), keys)
    for _, types in frame[frame["reason"] == ""].groupby("disease", observed=True)["type"]:
        for pair in combinations(sorted(types.unique().tolist(), key=len), 2):
            if pair[0] in _SUBTYPE_OF and pair[1] == "a b":
                cause = "`A and B` may be their total or dual infections. Keep the rows to add under [rows]."
                raise FileError(mapped.table.name, cause)
            unsubtyped = any(
                re.search(r"un|not", each) for each in types.unique() if each.startswith(pair[0])
            )
            if pair[0] in _SUBTYPE_OF and _SUBTYPE_OF[pair[0]].search(pair[1]):
                cause = (
                    f"type {pair[0].upper()} {'includes' if unsubtyped else 'may include'} its subtype "
                    f"{pair[1].upper()}, so they cannot be added. Keep the types or the subtypes under [rows]."
                )
                raise FileError(mapped.table.name, cause)
    if measure in DENOMINATORS:
        _take_once(
            mapped, cells, keys, _SAME_SPECIMENS, "another type of the virus. Keep one type under [rows]"
        )
    elif measure in ("negative_tests", "inconclusive_tests"):
        raise FileError(
            mapped.table.name, "negative tests cannot be added over types of a virus. Map `tests`."
        )


def _take_once(mapped: MappedTable, cells: Cells, keys: list[str], least_share: float, beside: str) -> None:
    """Each type's row repeats the tests behind it, as each disease's row may repeat a hospital's beds."""
    frame = cells.frame
    groups = group_numbers(frame, [*keys, "reason"])
    rank = frame["value"].fillna(-1 + 0.5 * frame["suppressed"])
    largest = rank.groupby(groups).transform("idxmax").to_numpy()
    most = frame["value"].to_numpy()[largest]
    differs = ((frame["value"] < least_share * most) & (frame["reason"] == "")).to_numpy()
    if differs.any():
        one, other = sorted((np.argmax(differs), largest[np.argmax(differs)]))
        cause = f"{quoted(cells.titles[0])} is {frame['value'][other]:g}, and {frame['value'][one]:g} for {beside}."
        raise FileError(mapped.table.name, cause, int(frame["row"][other]))
    _prefer(frame, largest == np.arange(len(frame)), keys)


def add_up(mapped: MappedTable, cells: Cells) -> pd.DataFrame:
    """`disease`, `area`, `date`, `value`, `suppressed` and `row`. A sum with a missing part is missing."""
    frame, keys = cells.frame, ["disease", "area", "date"]
    used = frame[(frame["reason"] == "").to_numpy()]
    groups = group_numbers(used, keys)
    shared = np.bincount(groups, minlength=1)[groups] > 1
    kept = [*keys, "value", "suppressed", "row"]
    if not shared.any():
        return used[kept]
    if cells.figure.measure in PERCENTS and (used["type"] == "").to_numpy()[shared].any():
        cause = "percentages cannot be added up. Keep the rows for the whole population under [rows]."
        raise Repeated(mapped.table.name, cause, int(used["row"][shared].iloc[1]))
    parts = used[shared].groupby(keys, observed=True)
    sums = parts.agg(known=("value", "sum"), hidden=("suppressed", "sum"), row=("row", "min"))
    sums["value"] = parts["value"].sum(skipna=False)
    # Only a sum that is nothing but one hidden cell is known to be small.
    sums["suppressed"] = (
        (sums["hidden"] == 1) & (sums["known"] == 0) & (parts.size() == parts["value"].count() + 1)
    )
    unknown = np.zeros(len(frame), dtype=bool)
    unknown[used.index[shared]] = used["value"][shared].isna().groupby(groups[shared]).transform("any")
    leave_out(frame, unknown, IN_UNKNOWN_SUMS)
    return pd.concat([used.loc[~shared, kept], sums.reset_index()[kept]], ignore_index=True)


def blank_short_totals(cells: Cells, sums: pd.DataFrame) -> None:
    """A running total that lacks a part which it had before has not fallen; it is unknown."""
    used = cells.frame[cells.frame["reason"].isin(["", IN_UNKNOWN_SUMS]).to_numpy()]
    if len(used) == len(sums):
        return
    keys = ["disease", "area", "date"]
    parts = used[["area", "place", "stratum"]].drop_duplicates()["area"]
    used = used[used["area"].isin(parts[parts.duplicated()]).to_numpy()]
    rows = sums[sums["area"].isin(used["area"].unique()).to_numpy()]
    if rows.empty:
        return
    begun = used.groupby(["disease", "area", "place", "stratum"], observed=True)["date"].min().reset_index()
    listed = used.groupby(keys, observed=True).size()
    due = begun.groupby(keys, observed=True).size().reindex(listed.index, fill_value=0)
    short = listed < due.groupby(level=keys[:2], observed=True).cumsum()
    is_short = short.reindex(pd.MultiIndex.from_frame(rows[keys])).to_numpy(bool)
    sums.loc[rows.index[is_short & ~rows["area"].map(is_unallocated).to_numpy(bool)], "value"] = np.nan
