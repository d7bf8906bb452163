"""What a CSV file leaves in a data frame beside the data: a saved index, ids, gaps, totals."""

import math
import re
from typing import Any

import numpy as np

from ..core.errors import a_few, plural, warn
from .frames import column, has_index, headers, without_columns
from .labels import Labels, places_of, row_labels
from .numbers import is_missing, is_whole

# What pandas, pyarrow and polars call a column that has no header.
_NO_HEADER = re.compile(r"\s*|Unnamed: \d+(\.\d+)*|__index_level_\d+__|_duplicated_\d+")
# Of those, the first column of a file, and the index as pyarrow stores it.
_SAVED_INDEX = re.compile(r"\s*|Unnamed: 0(\.\d+)*|__index_level_\d+__")
# id, subject_id and patientId, but not grid; and the two names that reset_index gives.
_IDENTIFIER = re.compile(r"(?i:(.*[\W_])?id|index|level_0)|.*[a-z]I[dD]")
# The last row or column of a spreadsheet, and the margins of pandas' pivot tables.
_TOTAL = re.compile(r"(?i:(grand )?totals?|sum):?|All")

_SEPARATORS = ";\t"  # which labels of their own accord hardly ever hold
_RARER_SEPARATORS = ",| "  # which count only where no number was read


def data_columns(frame: Any, square: bool) -> tuple[Any, Labels]:
    """The frame with only its data, and the labels of its rows.

    A `square` table may have its labels in its first column.
    """
    _refuse_unsplit(frame)
    _refuse_unlabelled_rows(frame)
    rows = row_labels(frame)
    unnamed = _matching(frame, _NO_HEADER)
    frame = without_columns(frame, [at for at in unnamed if _is_empty(column(frame, at))])
    height, width = frame.shape
    if square and height == width:
        return frame, rows
    if square and height == width - 1 and not rows:
        first = column(frame, 0)
        if None not in places_of(first, headers(frame)[1:]):
            return without_columns(frame, [0]), first
    if unnamed:
        frame, rows = _without_saved_index(frame, rows)
        _warn_of_unnamed(frame)
    if not square:
        _warn_of_identifiers(frame)
    return frame, rows


def warn_of_totals(labels: Labels, line: str) -> None:
    """`line` is "row" or "column"."""
    last = labels[-1] if labels and len(labels) > 1 else None
    if isinstance(last, str) and _TOTAL.fullmatch(last.strip()):
        warn(
            f"the last {line}, {last!r}, looks like a sum of the others, but counts as a node. "
            "Drop it; if it is one, rename it"
        )


def _matching(frame: Any, pattern: re.Pattern[str]) -> dict[int, str]:
    """The headers of this form, by their places."""
    return {
        place: name
        for place, name in enumerate(headers(frame))
        if isinstance(name, str) and pattern.fullmatch(name.strip())
    }


def _is_empty(values: list[Any]) -> bool:
    """Also after the ``fillna(inf)`` that the other gaps of a table need."""
    missing = is_missing(np.fromiter(values, object, len(values)))
    return all(
        gap or x in (math.inf, -math.inf) or (isinstance(x, str) and not x.strip())
        for x, gap in zip(values, missing.tolist(), strict=True)
    )


def _are_identifiers(values: list[Any]) -> bool:
    return all(map(is_whole, values)) and len(set(values)) == len(values)


def _without_saved_index(frame: Any, rows: Labels) -> tuple[Any, Labels]:
    """Text labels the rows. Numbers do not: they could be taken for the frame's own index."""
    saved: list[int] = []
    for place, name in _matching(frame, _SAVED_INDEX).items():
        values = column(frame, place)
        if len(saved) == frame.shape[1] - 1:  # the only column that is left must be the data
            break
        if not rows and values and all(isinstance(x, str) for x in values):
            rows = values
        elif not _are_identifiers(values):
            continue
        elif values not in (list(rows or ()), list(range(len(values)))):
            warn(
                f"the column {name!r} holds a saved index ({a_few(values, 3)}), so it is left out "
                "and does not label the rows. Drop it, or read the file with index_col=0 if it "
                "should label them; if it is data, give it a header"
            )
        saved.append(place)
    return without_columns(frame, saved), rows


def _warn_of_unnamed(frame: Any) -> None:
    if unnamed := _matching(frame, _NO_HEADER):
        warn(
            f"a column without a header counts as data: {a_few(list(unnamed.values()))}. Drop it, "
            "or give it a header; if the file has a title above its header, read it with skiprows"
        )


def _warn_of_identifiers(frame: Any) -> None:
    identifiers = _matching(frame, _IDENTIFIER)
    if len(frame) > 1 and len(identifiers) < frame.shape[1]:
        for place, name in identifiers.items():
            if _are_identifiers(column(frame, place)):
                warn(
                    f"the column {name!r} looks like identifiers, but counts as data. Drop it, or "
                    f"label the rows by it with set_index({name!r}); if it is data, rename it"
                )


def _refuse_unlabelled_rows(frame: Any) -> None:
    """NaN equals nothing, so it would not pass for a repeat. One such label may name a category."""
    if not has_index(frame) or frame.index.nlevels > 1 or not frame.index.hasnans:
        return
    unlabelled = frame[frame.index.isna()]
    if len(unlabelled) > 1 or unlabelled.isna().all(axis=None):
        raise ValueError(
            f"the index has no label for {plural(len(unlabelled), 'row')}; fill the labels in, or "
            'drop empty rows with dropna(how="all")'
        )


def _refuse_unsplit(frame: Any) -> None:
    """A file that was read with the wrong separator has all its headers in one."""
    if frame.shape[1] > 1 or not len(frame):
        return
    index = frame.index if has_index(frame) else None
    header = headers(frame)[0] if frame.shape[1] else getattr(index, "name", None)
    if not isinstance(header, str):
        return
    first_row = frame.slice(0, 1) if index is None else frame.iloc[:1]
    cells = column(first_row, 0) if frame.shape[1] else []
    numeric = bool(cells) and not isinstance(cells[0], str)
    row = "".join(map(str, cells if index is None else [index[0], *cells]))
    for separator in _SEPARATORS if numeric else _SEPARATORS + _RARER_SEPARATORS:
        if separator in header and separator in row:
            error = TypeError if cells and not numeric else ValueError  # as for any other text
            raise error(
                f"the header {header!r} was not split into columns; read the file with its "
                f"separator, sep={separator!r}, and with decimal=',' if it has decimal commas"
            )
