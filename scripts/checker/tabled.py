"""Tabled leaves, which alone heed odd sets and the pairs that are kept apart."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from functools import reduce
from operator import xor

from checker.instance import Instance, Lot, Pool
from checker.knapsack import copies_within
from checker.prices import PAYS_TOO_LITTLE
from checker.values import Json, limited, require, whole

MAX_TABLED_JOBS, MAX_CELLS, MAX_TABLED_PRICE = 1024, 2**24, 2**40


def is_tabled(instance: Instance, pools: list[Pool], leaf: Json, bound: Fraction) -> bool:
    jobs, entries, sets = len(instance.group_of), leaf.get("pools"), leaf.get("odd_sets") or []
    if instance.dimensions > 1 or not entries or not leaf.get("group_prices"):
        return False
    prices = map(whole, [*leaf["group_prices"], *(odd_set["charge"] for odd_set in sets)])
    return (
        max(jobs, len(sets)) <= MAX_TABLED_JOBS
        and jobs * bound <= MAX_CELLS
        and max(prices) <= MAX_TABLED_PRICE
        and not any(entry.get("minima") for entry in entries)
        and all(e["rates"] == entries[p.kind]["rates"] for p, e in zip(pools, entries, strict=True))
    )


class Table:
    """In one dimension: the most that the items from each one on gain in a room."""

    def __init__(self, items: list[tuple[int, int, int]], room: int) -> None:
        self.items = sorted(items, reverse=True)  # each is one job's cost, gain and group
        self.shortness = [-cost for cost, _, _ in self.items]
        self.frontiers = [([0], [0])]
        for cost, extra, _ in reversed(self.items):
            sets = list(zip(*self.frontiers[-1], strict=True))
            sets += [(load + cost, gain + extra) for load, gain in sets if load + cost <= room]
            loads, gains = [], [-1]
            for load, gain in dict(sorted(sets)).items():  # the best of each load
                if gain > gains[-1]:
                    loads.append(load)
                    gains.append(gain)
            self.frontiers.append((loads, gains[1:]))
        self.frontiers.reverse()

    def most(self, start: int, room: int) -> int:
        loads, gains = self.frontiers[start]
        return gains[bisect_right(loads, room) - 1]

    def gains_more(self, floor: int, room: int, pool: Pool, charges: "Charges") -> bool:
        """Whether a machine of the pool can, after its charges."""
        partners = defaultdict(set)
        for group, other in pool.apart:
            partners[group].add(other)

        def extend(start: int, room: int, lacking: int, odd: int, barred: frozenset[int]) -> bool:
            if lacking < 0:
                return True
            for i in range(bisect_left(self.shortness, -room, lo=start), len(self.items)):
                if self.most(i, room) <= lacking:
                    break
                cost, gain, group = item = self.items[i]
                if group in barred or (i > start and item == self.items[i - 1]):
                    continue
                sets = charges.sets_of[group]
                left = lacking - gain + charges.of(odd & sets)
                if self.most(i + 1, room - cost) > left and extend(
                    i + 1, room - cost, left, odd ^ sets, barred | partners[group]
                ):
                    return True
            return False

        return extend(0, room, floor, charges.odd_in(pool), pool.barred)


class Charges:
    """A leaf's odd sets. A number's bits stand for some of them."""

    def __init__(self, instance: Instance, odd_sets: Json) -> None:
        self.charges, self.sets_of = [whole(s["charge"]) for s in odd_sets], Counter[int]()
        for bit, odd_set in enumerate(odd_sets):
            for job in limited(odd_set["jobs"], len(instance.group_of) - 1, "a job"):
                self.sets_of[instance.group_of[job]] |= 1 << bit

    def of(self, sets: int) -> int:
        total = 0
        while sets:
            bit = sets.bit_length() - 1
            total, sets = total + self.charges[bit], sets ^ 1 << bit
        return total

    def odd_in(self, pool: Pool) -> int:
        return reduce(xor, (self.sets_of[group] for group in pool.held), 0)

    def at_most(self, pools: list[Pool], lots: list[Lot]) -> int:
        """What all machines together are charged at most."""
        singles = [(self.sets_of[lot.group], lot.copies) for lot in lots]
        singles += [(self.odd_in(pool), 1) for pool in pools]
        return sum(
            sum(count for sets, count in singles if sets >> bit & 1) // 2 * charge
            for bit, charge in enumerate(self.charges)
        )


def check_tabled(
    instance: Instance, pools: list[Pool], leaf: Json, lots: list[Lot], target: int
) -> None:
    charges, fitting = Charges(instance, leaf.get("odd_sets") or []), set()
    earned = charges.at_most(pools, lots)
    for kind, (step,) in enumerate(instance.grid):
        full, rate = step and target - target % step, whole(leaf["pools"][kind]["rates"][0])
        items = []
        for group, copies, price, _ in lots:
            cost = instance.costs[group][kind]
            if cost and cost[0] <= full and (gain := (price or 0) - rate * cost[0]) > 0:
                items += [(cost[0], gain, group)] * copies_within(cost, (full,), copies)
        table = Table(items, full)
        for pool, entry in zip(pools, leaf["pools"], strict=True):
            if pool.kind == kind and pool.machines:
                room, earns = full - pool.load[0], whole(entry["earns"])
                fitting |= {i for i, (c,) in instance.allowed(pool, lots).items() if c <= room}
                broken = table.gains_more(earns - rate * room, room, pool, charges)
                require(not broken, "a machine can earn more than a leaf says")
                earned += pool.machines * earns
    pays_more = sum(lot.copies * (lot.price or 0) for lot in lots) > earned
    require(pays_more or len(fitting) < len(lots), PAYS_TOO_LITTLE)
