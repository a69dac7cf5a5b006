"""The user's own numbers, and the instances that a scale makes of them."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import chain, repeat
from typing import Any

from checker.values import Json, Vector, require, vector, whole


class Given:
    """The user's own numbers, for an answer that has `rooms`. A column is a type's dimension."""

    def __init__(self, document: Json, answer: Json) -> None:
        self.names = [kind["name"] for kind in document["types"]]
        self.machines = [whole(kind["machines"]) for kind in document["types"]]
        self.fixed = len(document.get("fixed") or [])
        self.discount = Fraction(document.get("bound_discount") or 0)
        self.rooms = [[r if r is None else Fraction(r) for r in kind] for kind in answer["rooms"]]
        require(all((r or 0) >= 0 for kind in self.rooms for r in kind), "a room is negative")
        require(len(self.rooms) == len(self.names), "the rooms are not one list for each type")
        self.rows: list[tuple[Any, int]] = []
        # On a price list a job has one size for all types, which is then one object.
        exact = cache(lambda cost: tuple(map(Fraction, cost)))
        for job in document["jobs"]:
            row = tuple(cost and exact(tuple(cost)) for cost in job["cost"])
            self.rows.append((row, whole(1 if job.get("count") is None else job["count"])))
        self.jobs = sum(count for _, count in self.rows)
        if self.jobs > 20_000_000:
            raise ValueError("too many jobs")
        self.steps: dict[Vector, Fraction] = {}
        self.totals: dict[Vector, Fraction] = {}
        for row, count in filter(lambda row: row[1], self.rows):
            for k, (cost, rooms) in enumerate(zip(row, self.rooms, strict=True)):
                if cost is not None and (len(cost) != len(rooms) or min(cost) < 0):
                    raise ValueError("each cost must be null, or D numbers of at least 0")
                for d, size in filter(lambda part: part[1], enumerate(cost or ())):
                    self.steps[k, d] = common_divisor(self.steps.get((k, d), size), size)
                    self.totals[k, d] = self.totals.get((k, d), 0) + count * size

    def highest_load(self, assignment: Json, machines: list[int]) -> Fraction:
        """In the columns without a room, once it is checked that the others fit."""
        require(len(assignment) == self.jobs, f"the schedule needs {self.jobs} jobs")
        rows = chain.from_iterable(repeat(at, count) for at, (_, count) in enumerate(self.rows))
        loads: dict[Vector, Fraction] = {}
        for (at, place), count in Counter(zip(rows, map(tuple, assignment), strict=True)).items():
            kind, machine = vector(place, 2)
            cost = self.rows[at][0][kind] if kind < len(machines) else None
            require(cost and machine < machines[kind], f"a job cannot run on {list(place)}")
            for d, size in enumerate(cost or ()):
                loads[kind, d, machine] = loads.get((kind, d, machine), 0) + count * size
        with_rooms = [(load, self.rooms[k][d]) for (k, d, _), load in loads.items()]
        require(all(r is None or load <= r for load, r in with_rooms), "a machine is overfull")
        return max((load for load, room in with_rooms if room is None), default=Fraction(0))

    def usable(self, k: int, d: int, most: Fraction | None = None) -> Fraction:
        """What a machine can use of a room. `most` stands in for one that is missing."""
        if (k, d) not in self.steps:
            return Fraction(0)
        limits = (self.totals[k, d], most if self.rooms[k][d] is None else self.rooms[k][d])
        step = self.steps[k, d]
        return min(limit for limit in limits if limit is not None) // step * step

    def usable_rooms(self) -> list[tuple[Fraction, ...]]:
        dimensions = range(len(self.rooms[0]))
        return [tuple(self.usable(k, d) for d in dimensions) for k in range(len(self.rooms))]

    def factors(self, scale: Json) -> dict[Vector, Fraction]:
        listed = [*map(Fraction, chain.from_iterable(scale["factors"]))]
        width = len(self.rooms[0])
        require(len(listed) == len(self.rooms) * width, "a scale needs a factor for each column")
        require(min(listed) >= 0, "a scale has a negative factor")
        return {(k, d): listed[k * width + d] for k, d in self.steps}

    def scaled(self, scale: Json, most: Fraction | None = None) -> tuple[list[Json], int]:
        """The jobs on a scale, and the highest makespan there of a schedule that fits its rooms.
        `most` stands in for those that are missing."""
        factors = self.factors(scale)
        usable = {(k, d): self.usable(k, d, most) for k, d in self.steps}

        def ticks(column: tuple[int, int], size: Fraction) -> int:
            if size and scale["capped"]:
                size = min(size, 2 * usable[column] + self.steps[column])
            return math.floor(size * factors[column]) if size else 0

        costs = {
            row: [c and [ticks((k, d), x) for d, x in enumerate(c)] for k, c in enumerate(row)]
            for row in {row for row, count in self.rows if count}
        }
        jobs = [{"cost": costs[row], "count": count} for row, count in self.rows if count]
        rooms = (math.floor((room + self.discount) * factors[at]) for at, room in usable.items())
        return jobs, max(rooms, default=0)


def common_divisor(a: Fraction, b: Fraction) -> Fraction:
    top = math.gcd(a.numerator * b.denominator, b.numerator * a.denominator)
    return Fraction(top, a.denominator * b.denominator)
