"""Checks the users' arguments, and puts them in the forms that the native module takes."""

import math
import numbers
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

Machines = Mapping[str, int] | int | str
Amount = float | Decimal | timedelta | str
Capacity = Mapping[str, Amount] | Amount
Counts = list[tuple[str, int]] | int | str

MAX_SECONDS = 1e8


def whole(name: str, value: Any) -> int:  # noqa: ANN401
    """A count or a seed; numpy's integers and floats such as 2.0 will do."""
    is_whole = hasattr(value, "__index__") or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not 0 <= value < 2**64:
        raise ValueError(f"{name} is {value!r}; give a whole number, 0 or more")
    return int(value) if isinstance(value, float) else operator.index(value)


def real(name: str, value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise ValueError(f"{name} is {value!r}; give a number")
    return float(value)


def seconds(time_limit: float | None) -> float | None:
    """A time limit; infinity is none."""
    limit = real("time_limit", time_limit)
    if limit is None or limit == math.inf:
        return None
    if not 0 < limit <= MAX_SECONDS:
        raise ValueError(f"time_limit is {limit}; give seconds above 0 and at most 1e8, or None")
    return limit


def counts(machines: Machines) -> Counts:
    if isinstance(machines, str):
        return machines
    if isinstance(machines, Mapping):
        return [(str(kind), whole(f"machines[{kind!r}]", n)) for kind, n in machines.items()]
    if isinstance(machines, Iterable):
        raise ValueError('machines needs the types\' names, as in {"cpu": 8, "gpu": 2}')
    return whole("machines", machines)


def amount(value: Amount) -> str:
    return str(value.total_seconds() if isinstance(value, timedelta) else value)


def capacities(capacity: Capacity) -> str:
    if isinstance(capacity, Mapping):
        return ",".join(f"{name}={amount(value)}" for name, value in capacity.items())
    return amount(capacity)


@dataclass(frozen=True)
class Reading:
    """How to read costs."""

    machines: Counts | None = None
    capacity: str | None = None
    ignore: tuple[str, ...] = ()
    sheet: str | None = None
    input_format: str | None = None
    vary: str | None = None
    deadline: str | None = None

    @staticmethod
    def of(
        machines: Machines | None,
        capacity: Capacity | None,
        ignore: Iterable[str] | str,
        sheet: str | None,
        input_format: str | None,
    ) -> "Reading":
        return Reading(
            None if machines is None else counts(machines),
            None if capacity is None else capacities(capacity),
            tuple(ignore.split(",") if isinstance(ignore, str) else map(str, ignore)),
            sheet,
            input_format,
        )


@dataclass(frozen=True)
class Search:
    """How closely and for how long to search."""

    eps: float | None
    time_limit: float | None
    threads: int
    seed: int
    verbose: bool

    @staticmethod
    def of(
        eps: float | None, time_limit: float | None, threads: int, seed: int, verbose: bool
    ) -> "Search":
        threads, seed = whole("threads", threads), whole("seed", seed)
        return Search(real("eps", eps), seconds(time_limit), threads, seed, bool(verbose))
