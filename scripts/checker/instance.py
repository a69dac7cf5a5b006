"""The instance in ticks, with its machines in pools and its jobs in lots."""

import math
from collections import Counter
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

from checker.values import Json, Vector, whole


class Pool(NamedTuple):
    kind: int
    machines: int
    load: Vector
    barred: frozenset[int]  # groups
    apart: frozenset[tuple[int, int]] = frozenset()  # pairs of groups, each in both orders
    held: tuple[int, ...] = ()  # the groups of the jobs that make up its load


class Lot(NamedTuple):
    """Open jobs that are equal and priced alike. A lot of one job may have a class."""

    group: int
    copies: int
    price: int | None
    job: int | None = None


class Instance:
    def __init__(self, document: Json) -> None:
        def exact(size: Json) -> int | Fraction:
            return size if type(size) is int else Fraction(size)

        groups: dict[Any, int] = {}
        self.group_of: list[int] = []
        for job in document["jobs"]:
            row = tuple(cost if cost is None else tuple(map(exact, cost)) for cost in job["cost"])
            count = whole(1 if job.get("count") is None else job["count"])
            if len(self.group_of) + count > 20_000_000 or len(row) != len(document["types"]):
                raise ValueError("too many jobs, or not a cost for each type")
            if count:
                self.group_of += [groups.setdefault(row, len(groups))] * count
        self.fixed = len(document.get("fixed") or [])
        self.counts = list(Counter(self.group_of).values())
        costs = [cost for row in groups for cost in row if cost is not None]
        self.dimensions, self.scale = len(costs[0]) if costs else 1, 1
        if any(len(cost) != self.dimensions or min(cost) < 0 for cost in costs):
            raise ValueError("each cost must be null, or D numbers of at least 0")
        denominator = math.lcm(*{size.denominator for cost in costs for size in cost})
        while self.scale % denominator and self.scale <= 10**400:
            self.scale *= 10
        self.discount = whole(math.ceil(Fraction(document.get("bound_discount") or 0) * self.scale))
        self.costs = [[c and tuple(int(x * self.scale) for x in c) for c in row] for row in groups]
        largest = (max(max(cost) for cost in row if cost) for row in self.costs)
        if sum(map(mul, largest, self.counts)) > 2**53 or self.scale % denominator:
            raise ValueError("costs beyond 2^53 ticks are left to `fewtypes verify`")
        idle = (0,) * self.dimensions
        self.root, self.grid = [], []
        for k, kind in enumerate(document["types"]):
            self.root.append(Pool(k, whole(kind["machines"]), idle, frozenset()))
            columns = zip(idle, *(row[k] for row in self.costs if row[k]), strict=True)
            self.grid.append([math.gcd(*column) for column in columns])

    def allowed(self, pool: Pool, lots: list[Lot]) -> dict[int, Vector]:
        """The cost of each lot that is allowed in a pool."""
        costs = (self.costs[lot.group][pool.kind] for lot in lots)
        return {i: c for i, c in enumerate(costs) if c and lots[i].group not in pool.barred}
