"""From whatever holds a user's costs to an instance."""

import math
import os
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from . import _native
from ._arguments import MAX_JOBS, Reading, at_most, with_keywords
from ._frames import Labels, ReadWarning, is_table, name_of, own_index, read_table
from ._instance import Instance
from ._json import instance_json

Costs = Any
"""Lists, an array, a data frame, a Series, a dict, an `Instance`, or a file's path."""

Names = tuple[list[str] | None, list[str] | None]

MAX_COST_ENTRIES = 250_000_000


def load(
    costs: Costs,
    reading: Reading,
    job_names: Iterable[str] | None = None,
    dimension_names: Iterable[str] | None = None,
) -> Instance:
    """The instance, with warnings that point at the caller of the public function."""
    names = _texts("job_names", job_names), _texts("dimension_names", dimension_names)
    is_plain = replace(reading, is_open_ended=False) == Reading() and names == (None, None)
    if isinstance(costs, Instance) and is_plain:
        return costs
    try:
        native, labels = _load(costs, reading, names)
    except ValueError as error:
        raise ValueError(with_keywords(str(error))) from None
    # An instance has had its warnings; only capacities change its costs.
    if not isinstance(costs, Instance) or reading.capacity is not None or reading.catalogue:
        for warning in native.warnings:
            warnings.warn(with_keywords(warning), ReadWarning, stacklevel=3)
    instance = Instance(native, labels=labels)
    if native.minimised is not None or reading.has_ties():
        # Instance JSON holds no hard limits or names of hosts, so a pickle reads the costs again.
        instance._reader = partial(load, costs, reading, *names)
    return instance


def _texts(what: str, names: Iterable[str] | None) -> list[str] | None:
    return None if names is None else [str(name) for name in at_most(MAX_JOBS, what, names)]


def _load(costs: Costs, reading: Reading, names: Names) -> tuple[_native.Instance, Labels]:
    is_path, is_frame = isinstance(costs, str | os.PathLike), is_table(costs)
    is_json = isinstance(costs, Mapping) and not _has_only_numbers(costs)
    if not (is_path or is_frame or is_json) and (reading.ignore or reading.sheet):
        raise ValueError("ignore, sheet and input_format are for files and data frames")
    if not (is_path or is_frame or is_json or isinstance(costs, Instance)):
        if reading.input_format:
            raise ValueError("ignore, sheet and input_format are for files and data frames")
        return _from_labelled_numbers(costs, reading, names)
    if names != (None, None):
        raise ValueError("job_names and dimension_names are for lists and arrays; drop them")
    if isinstance(costs, Instance):
        return costs._native.reread(reading), costs._labels
    if is_json:
        return _native.parse(instance_json(costs).encode(), "instance", reading), {}
    if is_frame:
        return read_table(costs, reading)
    return _native.read(os.fsdecode(costs), reading), {}


def _has_only_numbers(costs: Mapping[Any, Any]) -> bool:
    """Instance JSON has lists."""
    return bool(costs) and not any(
        isinstance(cost, list | tuple | Mapping) or getattr(cost, "ndim", 0) > 0
        for cost in costs.values()
    )


def _from_labelled_numbers(
    costs: Costs, reading: Reading, names: Names
) -> tuple[_native.Instance, Labels]:
    """The keys of a dict, or an index, name the jobs unless `job_names` does."""
    job_names, dimension_names = names
    heading, dtype = getattr(costs, "name", None), getattr(costs, "dtype", None)
    keys: list[Hashable] | None = own_index(costs)
    if isinstance(costs, Mapping):
        keys, costs = list(costs), list(costs.values())
    labels: Labels = {}
    if keys is not None and job_names is None:
        job_names = [name_of(key) for key in keys]
        labels = dict(zip(job_names, keys, strict=True))
    # Durations are read as seconds, whatever their heading.
    has_unit = isinstance(heading, str) and not re.match("timedelta|Duration", str(dtype))
    words = job_names, dimension_names, heading if has_unit else None
    return _from_numbers(costs, reading, words), labels


def _from_numbers(
    costs: Costs, reading: Reading, names: tuple[list[str] | None, list[str] | None, str | None]
) -> _native.Instance:
    if hasattr(costs, "to_numpy"):
        costs = costs.to_numpy()
    if not hasattr(costs, "__array_interface__"):
        if isinstance(costs, bytes | set | frozenset) or not isinstance(costs, Iterable):
            kind = type(costs).__name__
            raise ValueError(f"the costs are of type {kind}; give a list with a list for each job")
        return _native.from_lists(at_most(MAX_JOBS, "costs", costs), reading, names)
    if not 1 <= costs.ndim <= 3 or costs.size > MAX_COST_ENTRIES:
        raise ValueError(
            f"the costs have the shape {costs.shape}; give jobs x types or jobs x types x "
            f"dimensions, with at most {MAX_COST_ENTRIES} numbers"
        )
    kind, size = costs.dtype.kind, costs.dtype.itemsize
    if kind == "m":
        costs, kind, size = costs / costs.dtype.type(1, "s"), "f", 8
    if hasattr(costs, "mask") and kind == "f":
        costs = costs.filled(math.nan)
    elif hasattr(costs, "mask"):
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
