"""Checks the users' arguments, and puts them in the forms that the native module takes."""

import math
import numbers
import operator
import re
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

Machines = Mapping[str, int] | int | str
Amount = float | Decimal | timedelta | str
Capacity = Mapping[str, Amount] | Amount
Prices = Mapping[str, float | Decimal | str] | float | Decimal | str
Speeds = Mapping[str, float | Decimal | str] | Iterable[float | Decimal] | str
Item = TypeVar("Item")
Counts = list[tuple[str, int]] | int | str

MAX_SECONDS = 1e8
MAX_JOBS = 20_000_000
MAX_MACHINES = 1_000_000
FLAG = (
    "--(machines|ignore|capacity|each-fits|speeds|price|catalogue|sheet|vary|deadline|input-format"
    "|hosts|pin|together)"
)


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


def at_most(limit: int, name: str, items: Iterable[Item]) -> list[Item]:
    """The items as a list, unless there are too many; they may never end."""
    try:
        is_long = isinstance(items, Sized) and len(items) > limit
    except OverflowError:
        is_long = True
    found = [] if is_long else list(islice(items, limit + 1))
    if is_long or len(found) > limit:
        raise ValueError(f"{name} has more than the limit of {limit} items; give fewer")
    return found


def clock(nanoseconds: int) -> str:
    """A duration as the readers know one."""
    whole_seconds, fraction = divmod(abs(nanoseconds), 10**9)
    minutes, second = divmod(whole_seconds, 60)
    return f"{'-' * (nanoseconds < 0)}{minutes // 60}:{minutes % 60:02}:{second:02}.{fraction:09}"


def amount(value: Amount) -> str:
    if isinstance(value, timedelta):
        return clock(value // timedelta(microseconds=1) * 1000)
    return str(value)


def amounts(given: Capacity | Prices | Speeds | None) -> str | None:
    """Numbers by name, in a list or alone, as the flag has them."""
    if given is None:
        return None
    # A pandas Series is no Mapping, and may or may not have names.
    items = list(given.items()) if hasattr(given, "items") else []
    if isinstance(given, Mapping) or any(isinstance(name, str) for name, _ in items):
        return ",".join(f"{name}={amount(value)}" for name, value in items)
    if isinstance(given, Iterable) and not isinstance(given, str):
        return ",".join(map(amount, at_most(MAX_MACHINES, "the list", given)))
    return amount(given)


def with_keywords(message: str) -> str:
    """The readers advise flags of the command line, which here are keyword arguments."""

    def keyword(match: re.Match[str]) -> str:
        name, value = match[1].replace("-", "_"), match[2] or match[3]
        return f"{name}={value!r}" if value else name

    is_advice = r"(?:(?<=give )|(?<=add )|(?<=as in )|(?<=N )|(?=--capacity \S*=N))"
    advised = rf"{is_advice}{FLAG} (?:'(.*?)'|(\S*[^\s,;)]))"
    message = re.sub(
        advised, keyword, message.replace(" (in a sweep, `machines` beside `files`)", "")
    )
    return re.sub(FLAG + "()()", keyword, message).replace("--from", "previous")


def _names(entries: str) -> list[str]:
    return [part.rpartition("=")[0].strip() for part in entries.split(",") if "=" in part]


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
    each_fits: str | None = None
    speeds: str | None = None
    price: str | None = None
    catalogue: tuple[bytes, str] | None = None
    is_open_ended: bool = False
    hosts: tuple[bytes, str] | None = None
    pin: str | None = None
    together: str | None = None
    previous: tuple[bytes, str] | None = None

    def has_ties(self) -> bool:
        return any(
            part is not None for part in (self.hosts, self.pin, self.together, self.previous)
        )

    def type_names(self) -> list[str]:
        """Those of `machines` in their order, then the priced or varied ones not among them."""
        counts = [] if self.machines is None or isinstance(self.machines, int) else self.machines
        names = _names(counts) if isinstance(counts, str) else [name for name, _ in counts]
        sought = filter(None, [*_names(self.price or ""), self.vary])
        return [*names, *(name for name in sought if name.lower() not in map(str.lower, names))]

    @staticmethod
    def of(
        machines: Machines | None,
        capacity: Capacity | None,
        ignore: Iterable[str] | str,
        sheet: str | None,
        input_format: str | None,
        each_fits: Capacity | None,
        speeds: Speeds | None,
    ) -> "Reading":
        return Reading(
            None if machines is None else counts(machines),
            amounts(capacity),
            tuple(ignore.split(",") if isinstance(ignore, str) else map(str, ignore)),
            sheet,
            input_format,
            each_fits=amounts(each_fits),
            speeds=amounts(speeds),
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
