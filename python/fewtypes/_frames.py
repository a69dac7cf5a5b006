"""Data frames of pandas and polars as CSV, with the jobs' names that their index gives."""

import os
import warnings
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import _native
from ._arguments import Reading, clock

Frame = Any
Labels = dict[str, Hashable]
"""For each job's name, the entry of the index or the key that it was made from."""

LABEL = "data frame as CSV"
COUNT_COLUMNS = ("count", "quantity", "copies", "qty")


class ReadWarning(UserWarning):
    """Something in the costs was skipped, guessed or rounded."""


def is_table(costs: object) -> bool:
    """Whether `costs` is a data frame that is more than an array: it has headings or levels."""
    if _has_levels(costs):
        return True
    columns = getattr(costs, "columns", None)
    return columns is not None and list(columns) != list(range(len(columns)))


def _has_levels(costs: object) -> bool:
    return getattr(getattr(costs, "index", None), "nlevels", 1) > 1


def own_index(costs: Frame) -> list[Hashable] | None:
    """The index of a frame or a Series, unless it only numbers the rows from 0."""
    index: Any = getattr(costs, "index", None)
    if not hasattr(index, "nlevels") or (index.dtype.kind in "iu" and _counts_up(index)):
        return None
    return list(index.tolist())


def name_of(label: Hashable) -> str:
    return "/".join(map(str, label)) if isinstance(label, tuple) else str(label)


def read_table(frame: Frame, reading: Reading) -> tuple[_native.Instance, Labels]:
    reading = replace(reading, input_format="csv")
    if not hasattr(frame, "to_csv"):
        return _native.parse(_polars_csv(frame).encode(), LABEL, reading), {}
    if not hasattr(frame, "columns"):
        frame = frame.to_frame(frame.name if isinstance(frame.name, str) else "cost")
    if frame.columns.nlevels > 1:
        joined = [".".join(str(part) for part in name if part != "") for name in frame.columns]
        frame = frame.set_axis(joined, axis="columns")
    if _has_levels(frame):
        return _read_levels(frame, reading)
    if frame.index.dtype.kind not in "iu":
        return _parse(frame, reading, index=True), {}
    if frame.index.name is not None:
        return _parse_numbered(frame, reading), {}
    if _counts_up(frame.index):
        return _parse(frame, reading, index=False), {}
    return _read_reordered(frame, reading)


def table_beside(name: str, table: Frame) -> tuple[bytes, str] | None:
    """An argument that is a frame or a file, as the bytes of a table with its name for messages."""
    if table is None:
        return None
    if isinstance(table, str | os.PathLike):
        return read_file(table)
    if not is_table(table):
        raise ValueError(f"{name} is no table; give a path or a data frame")
    if not hasattr(table, "to_csv"):
        return _polars_csv(table).encode(), f"{name}'s {LABEL}"
    has_names = table.index.name is not None or table.index.dtype.kind not in "iu"
    return table.to_csv(index=has_names).encode(), f"{name}'s {LABEL}"


def read_file(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    try:
        return Path(path).read_bytes(), os.fsdecode(path)
    except OSError as error:
        raise ValueError(f"{path}: cannot be read: {error}; check the path") from None


def _counts_up(index: Any) -> bool:  # noqa: ANN401
    is_rising = index.is_unique and index.is_monotonic_increasing
    return len(index) == 0 or bool(is_rising and index[0] == 0 and index[-1] == len(index) - 1)


def _parse(frame: Frame, reading: Reading, **settings: object) -> _native.Instance:
    return _native.parse(frame.to_csv(na_rep="NA", **settings).encode(), LABEL, reading)


def _parse_numbered(frame: Frame, reading: Reading) -> _native.Instance:
    """Under no heading the index is read as names, even if it has numbers."""
    return _parse(frame, reading, index_label="")


def _read_reordered(frame: Frame, reading: Reading) -> tuple[_native.Instance, Labels]:
    """A sorted, filtered or melted frame. Its index names the jobs, unless a column does."""
    try:
        by_position = _parse(frame, reading, index=False)
    except ValueError:
        # A melted frame's row may have no cost, though its job has.
        if frame.index.is_unique:
            raise
        by_position = None
    if by_position is not None and by_position.has_job_names():
        return by_position, {}
    try:
        by_index = _parse_numbered(frame, reading)
    except ValueError:
        if by_position is None:
            raise
        _warn("the index repeats for one type, so each row was read as a job of its own")
        return by_position, {}
    if by_position is not None and by_index.shape()[0] < by_position.shape()[0]:
        _warn(
            "rows with one index were read as one job; if they are not, use reset_index(drop=True)"
        )
    return by_index, {str(label): label for label in frame.index.unique().tolist()}


def _read_levels(frame: Frame, reading: Reading) -> tuple[_native.Instance, Labels]:
    """A level that holds machine types or counts becomes a column; the others name the jobs."""
    index, types = frame.index, {name.lower() for name in reading.type_names()}

    def holds_types(level: int) -> bool:
        return any(str(entry).lower() in types for entry in index.unique(level))

    levels = range(index.nlevels)
    has_types = any(str(name).lower().split(".")[0] in types for name in frame.columns)
    of_types = [level for level in reversed(levels) if not has_types and holds_types(level)][:1]
    of_counts = [level for level in levels if str(index.names[level]).lower() in COUNT_COLUMNS]
    moved = sorted({*of_types, *of_counts})[: index.nlevels - 1]
    labels = (index.droplevel(moved) if moved else index).tolist()
    table = frame.set_axis([name_of(label) for label in labels])
    if not is_table(table):
        table = table.set_axis(_headings(table, reading, is_long=bool(of_types)), axis="columns")
    for level in moved:
        heading = index.names[level] or "type"
        table.insert(0, heading, index.get_level_values(level), allow_duplicates=True)
    return _parse_numbered(table, reading), dict(zip(table.index, labels, strict=True))


def _headings(table: Frame, reading: Reading, is_long: bool) -> list[str]:
    """For columns that are only numbered: in a wide table, the types in their order."""
    types, width = reading.type_names(), len(table.columns)
    if len(types) == width and not is_long:
        return types
    return ["cost"] if width == 1 else [f"cost {column}" for column in range(width)]


def _polars_csv(frame: Frame) -> str:
    if not hasattr(frame, "write_csv"):
        raise ValueError("this kind of data frame is not read; give one of pandas or polars")
    for column in frame.get_columns():
        if str(column.dtype).startswith("Duration"):
            spans = column.dt.total_nanoseconds()
            texts = [None if span is None else clock(span) for span in spans]
            frame = frame.with_columns(type(column)(column.name, texts, dtype=str))
    return str(frame.write_csv(null_value="NA"))


def _warn(message: str) -> None:
    warnings.warn(f"{LABEL}: {message}", ReadWarning, stacklevel=7)
