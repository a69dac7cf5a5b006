"""From whatever holds a user's costs to an instance."""

import json
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from . import _native
from ._arguments import Reading
from ._instance import Instance

Costs = Any
"""Lists, an array, a data frame, an `Instance`, instance JSON as a dict, or a file's path."""

Names = tuple[list[str] | None, list[str] | None]

MAX_COST_ENTRIES = 250_000_000
FLAG = r"--(machines|ignore|capacity|sheet|vary|input-format)"


class ReadWarning(UserWarning):
    """Something in the costs was skipped, guessed or rounded."""


def load(
    costs: Costs,
    reading: Reading,
    job_names: Iterable[str] | None = None,
    dimension_names: Iterable[str] | None = None,
) -> Instance:
    """The instance, with warnings that point at the caller of the public function."""
    names = _texts(job_names), _texts(dimension_names)
    if isinstance(costs, Instance) and reading == Reading() and names == (None, None):
        return costs
    try:
        native = _load(costs, reading, names)
    except ValueError as error:
        raise ValueError(_with_keywords(str(error))) from None
    # An instance has had its warnings; only a capacity changes its costs.
    if not isinstance(costs, Instance) or reading.capacity is not None:
        for warning in native.warnings:
            warnings.warn(_with_keywords(warning), ReadWarning, stacklevel=3)
    return Instance(native)


def plain(value: Any) -> Any:  # noqa: ANN401
    """Lets `json.dumps` write numpy's arrays and numbers."""
    if not hasattr(value, "tolist"):
        raise ValueError(f"{value!r} has no place in JSON; give lists and numbers")
    return value.tolist()


def _texts(names: Iterable[str] | None) -> list[str] | None:
    return None if names is None else [str(name) for name in names]


def _with_keywords(message: str) -> str:
    """The readers advise flags of the command line, which here are keyword arguments."""

    def keyword(match: re.Match[str]) -> str:
        name, value = match[1].replace("-", "_"), match[2] or match[3]
        return f"{name}={value!r}" if value else name

    advised = rf"(?:(?<=give )|(?<=add )|(?<=as in )|(?<=N )){FLAG} (?:'(.*?)'|(\S*[^\s,;)]))"
    message = re.sub(
        advised, keyword, message.replace(" (in a sweep, `machines` beside `files`)", "")
    )
    return re.sub(FLAG + "()()", keyword, message)


def _load(costs: Costs, reading: Reading, names: Names) -> _native.Instance:
    is_frame = hasattr(costs, "columns") and list(costs.columns) != list(range(len(costs.columns)))
    has_own_names = is_frame or isinstance(costs, Instance | str | os.PathLike | Mapping)
    if not has_own_names:
        if reading.ignore or reading.sheet or reading.input_format:
            raise ValueError("ignore, sheet and input_format are for files and data frames")
        return _from_numbers(costs, reading, names)
    if names != (None, None):
        raise ValueError("job_names and dimension_names are for lists and arrays; drop them")
    if isinstance(costs, Instance):
        reading = replace(reading, deadline=reading.deadline or costs._native.deadline())
        return _native.parse(costs.to_json().encode(), "instance", reading)
    if isinstance(costs, Mapping):
        return _native.parse(json.dumps(costs, default=plain).encode(), "instance", reading)
    if is_frame:
        table = _as_csv(costs).encode()
        return _native.parse(table, "data frame as CSV", replace(reading, input_format="csv"))
    return _native.read(os.fsdecode(costs), reading)


def _as_csv(frame: Costs) -> str:
    if not hasattr(frame, "to_csv"):
        if not hasattr(frame, "write_csv"):
            raise ValueError("this kind of data frame is not read; give one of pandas or polars")
        return str(frame.write_csv(null_value="NA"))
    if frame.columns.nlevels > 1:
        joined = [".".join(str(part) for part in name if part != "") for name in frame.columns]
        frame = frame.set_axis(joined, axis="columns")
    # Under no heading, the numbers of a named index are read as names, not as costs.
    is_numbered = frame.index.dtype.kind in "iu"
    has_index = not is_numbered or frame.index.name is not None
    return str(frame.to_csv(index=has_index, index_label="" if is_numbered else None, na_rep="NA"))


def _from_numbers(costs: Costs, reading: Reading, names: Names) -> _native.Instance:
    if hasattr(costs, "to_numpy"):
        costs = costs.to_numpy()
    if not hasattr(costs, "__array_interface__"):
        if isinstance(costs, bytes | set | frozenset) or not isinstance(costs, Iterable):
            kind = type(costs).__name__
            raise ValueError(f"the costs are of type {kind}; give a list with a list for each job")
        return _native.from_lists(list(costs), reading, names)
    if not 1 <= costs.ndim <= 3 or costs.size > MAX_COST_ENTRIES:
        raise ValueError(
            f"the costs have the shape {costs.shape}; give jobs x types or jobs x types x "
            f"dimensions, with at most {MAX_COST_ENTRIES} numbers"
        )
    kind, size = costs.dtype.kind, costs.dtype.itemsize
    if kind == "m":
        costs, kind, size = costs / costs.dtype.type(1, "s"), "f", 8
    if hasattr(costs, "mask"):
        return _native.from_lists(costs.tolist(), reading, names)
    if kind == "i" or (kind == "u" and size < 8):
        code = "<i8"
    elif kind == "f" and size in (4, 8):
        code = f"<f{size}"
    else:
        return _native.from_lists(list(costs), reading, names)
    types, dimensions = (*costs.shape[1:], 1, 1)[:2]
    data = costs.astype(code, copy=False).tobytes()
    return _native.from_array(data, code, (types, dimensions), reading, names)
