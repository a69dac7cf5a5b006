#!/usr/bin/env python3
"""Checks a solution: its schedule, objective and status, and the certificate of its lower bound.

A second opinion on `fewtypes verify`, with which it shares no code. It follows
docs/certificates.md and uses that page's words. Makespans are checked in integers, norms in
floating point with a margin. Exit code 0: all holds; 1: a claim is false; 2: no verdict.
"""

import argparse
import json
import math
import os
import sys
import threading
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from decimal import Context, Decimal
from fractions import Fraction
from itertools import accumulate, islice
from operator import add, le, mul, sub
from typing import Any, NamedTuple, TypeVar

Json = Any
Vector = tuple[int, ...]  # an entry for each dimension
Gain = TypeVar("Gain", int, float)
NORM_UNIT = 2**36
NORM_TOLERANCE = Fraction(1, 10**9)  # between two computations of one norm
NORM_OPTIMALITY = Fraction(1, 10**6)
UNFINISHED = ("time-limit", "memory-limit", "unsupported", "crashed")


class FalseClaim(Exception):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise FalseClaim(otherwise)


# Reading. What is malformed raises a built-in error, which main() reports.


def number(value: Json) -> Fraction:
    if type(value) is int:
        return Fraction(value)
    exact = Decimal(str(value), Context(traps=[]))  # NaN if it is no number
    if not exact.is_finite() or abs(exact.adjusted()) > 400:
        raise ValueError(f"{str(value)[:40]} is not a number of a usable size")
    return Fraction(exact)


def whole(value: Json) -> int:
    exact = value if type(value) is int else number(value)
    if exact < 0 or exact.denominator != 1:
        raise ValueError(f"{value} is not a whole number of at least 0")
    return int(exact)


def vector(values: Json, length: int, what: str) -> Vector:
    require(len(values) == length, f"{what} has {len(values)} entries, not {length}")
    return tuple(map(whole, values))


def optional(document: Json, key: str) -> Fraction | None:
    return None if document.get(key) is None else number(document[key])


def norm_of(document: Json) -> float | None:
    p = optional(document, "norm")
    if p is not None and float(p) <= 1:
        raise ValueError("norm must be above 1")
    return None if p is None else float(p)


class Instance:
    def __init__(self, document: Json) -> None:
        self.machines = [whole(kind["machines"]) for kind in document["types"]]
        jobs = [
            {k: [*map(number, cost)] for k, cost in enumerate(job["cost"]) if cost is not None}
            for job in document["jobs"]
        ]
        sizes = {size for job in jobs for cost in job.values() for size in cost}
        lengths = {len(cost) for job in jobs for cost in job.values()}
        widths = {len(job["cost"]) for job in document["jobs"]}
        if widths - {len(self.machines)} or len(lengths) > 1 or min(sizes, default=0) < 0:
            raise ValueError("each job needs, for each type, null or D costs of at least 0")
        self.dimensions = max(lengths, default=1)

        # Ticks are as fine as the costs need, and as 2^53 allows: docs/formats.md, "Decimals".
        largest = [max(map(max, job.values())) for job in jobs]
        self.scale = Fraction(1)
        for size in sizes:
            while (size * self.scale).denominator > 1:
                self.scale *= 10
        while sum(math.floor(size * self.scale) for size in largest) > 2**53:
            self.scale /= 10
        while self.scale > 1 and all(math.floor(size * self.scale) % 10 == 0 for size in sizes):
            self.scale /= 10
        ticks = {size: math.floor(size * self.scale) for size in sizes}
        self.discount = math.ceil(max(optional(document, "bound_discount") or 0, 0) * self.scale)

        self.jobs = len(jobs)
        self.costs: list[dict[int, Vector]] = [{} for _ in self.machines]  # by type, then job
        for j, job in enumerate(jobs):
            for k, cost in job.items():
                self.costs[k][j] = tuple(ticks[size] for size in cost)

    def twins(self, job: int) -> int:
        """The job and its twins, as a bit for each."""
        alike = list(range(self.jobs))
        for costs in self.costs:
            alike = [j for j in alike if costs.get(j) == costs.get(job)]
        return sum(1 << j for j in alike)

    def show(self, ticks: Fraction) -> str:
        value = ticks / self.scale
        return f"{Decimal(value.numerator) / value.denominator:.17g}"


# The tree. Sets of jobs are integers with a bit for each job.


class Pool(NamedTuple):
    kind: int
    machines: int
    load: Vector
    barred: int


class Node(NamedTuple):
    pools: list[Pool]
    placed: int


class LeafPool(NamedTuple):
    machines: int
    load: Vector
    allowed: dict[int, Vector]  # the costs of the open jobs that are allowed here
    entry: Json


def split(instance: Instance, node: Node, branch: Json) -> tuple[Node, Node]:
    """The "yes" and the "no" of a branch."""
    job = whole(branch["job"])
    require(job < instance.jobs and not node.placed >> job & 1, f"job {job} is not open")
    require(("pool" in branch) != ("type" in branch), "a branch needs either a pool or a type")
    twins, pools = instance.twins(job), list(enumerate(node.pools))

    def barred_where(chosen: Callable[[int, Pool], bool]) -> Node:
        bar = (p._replace(barred=p.barred | twins) if chosen(i, p) else p for i, p in pools)
        return Node(list(bar), node.placed)

    if "type" in branch:
        kind = whole(branch["type"])
        require(kind < len(instance.machines), f"there is no type {kind}")
        require(twins == 1 << job, f"job {job} has a twin")
        return barred_where(lambda _, p: p.kind != kind), barred_where(lambda _, p: p.kind == kind)

    at = whole(branch["pool"])
    require(at < len(pools) and node.pools[at].machines > 0, f"pool {at} has no machine")
    pool, yes = node.pools[at], list(node.pools)
    require(job in instance.costs[pool.kind], f"job {job} has no cost in pool {at}")
    load = tuple(map(add, pool.load, instance.costs[pool.kind][job]))
    if pool.machines == 1:
        yes[at] = pool._replace(load=load)
    else:
        yes[at] = pool._replace(machines=pool.machines - 1)
        yes.append(pool._replace(machines=1, load=load))
    return Node(yes, node.placed | 1 << job), barred_where(lambda i, _: i == at)


def check_leaf(
    instance: Instance, node: Node, leaf: Json, bound: Fraction, p: float | None
) -> None:
    jobs = [j for j in range(instance.jobs) if not node.placed >> j & 1]
    prices = None
    if leaf.get("prices"):
        prices = dict(zip(jobs, vector(leaf["prices"], len(jobs), "prices"), strict=True))
    zeros = {"earns": 0, "rates": [0] * instance.dimensions}
    entries = leaf.get("pools") or [zeros] * len(node.pools)
    require(len(entries) == len(node.pools), f"the leaf needs {len(node.pools)} pools")
    pools = []
    for (kind, machines, load, barred), entry in zip(node.pools, entries, strict=True):
        if machines > 0:
            gone = barred | node.placed
            allowed = {j: cost for j, cost in instance.costs[kind].items() if not gone >> j & 1}
            pools.append(LeafPool(machines, load, allowed, entry))
    if p is None:
        check_makespan_leaf(pools, jobs, prices, int(bound) - 1)
    else:
        check_norm_leaf(pools, jobs, prices, float(bound), p)


def check_tree(instance: Instance, certificate: Json) -> None:
    bound, p = number(certificate["bound"]), norm_of(certificate)
    tree, types = certificate.get("tree"), certificate.get("types")
    require(bool(tree) != bool(types), "the certificate needs either a tree or types")
    require(p is not None or bound.denominator == 1, "the certificate's bound is not whole")
    require(p is None or instance.dimensions == 1, "a norm's certificate needs one dimension")
    if bound <= 0:
        return
    idle = (0,) * instance.dimensions
    unproved = [Node([Pool(k, m, idle, 0) for k, m in enumerate(instance.machines)], 0)]
    for position, step in enumerate(tree or [{"pools": types}]):
        try:
            require(unproved, "the tree has already ended")
            if step.get("branch") is not None:
                unproved += reversed(split(instance, unproved.pop(), step["branch"]))
            else:
                check_leaf(instance, unproved.pop(), step, bound, p)
        except FalseClaim as claim:
            raise FalseClaim(f"the certificate fails at entry {position}: {claim}") from None
    require(not unproved, "the certificate fails: its tree lacks a leaf")


def unbeaten_sets(
    items: list[tuple[int, Gain]], may_break: Callable[[int, int, Gain], bool]
) -> list[tuple[int, Gain]]:
    """The (load, gain) of the sets of items that no other beats in both. It leaves out a set
    unless `may_break(i, load, gain)`: that it may break the claim, with any items from i on."""
    sets: list[tuple[int, Gain]] = [(0, 0)]
    for i, (cost, gain) in enumerate(items):
        candidates = sorted(sets + [(load + cost, total + gain) for load, total in sets])
        sets, best = [], -math.inf
        for load, total in candidates:
            if total > best:
                best = total
                if may_break(i + 1, load, total):
                    sets.append((load, total))
    return sets


def by_density(items: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Sorts (cost, value) by falling value / cost. With costs up to 2^53, 106 bits are exact."""
    return sorted(items, key=lambda item: -(item[1] << 106) // item[0] if item[0] else -math.inf)


# A leaf for the makespan.


def dot(a: Vector, b: Vector) -> int:
    return sum(map(mul, a, b))


class Tariff:
    """A pool's entry in a leaf. Calling it is the page's f."""

    def __init__(self, entry: Json, dimensions: int) -> None:
        self.earns = whole(entry["earns"])
        self.rates = vector(entry["rates"], dimensions, "rates")
        self.minima = [vector(m, 4, "a minimum") for m in entry.get("minima", [])]
        require(all(max(m[0], m[2]) < dimensions for m in self.minima), "no such dimension")
        self.hints = [vector(hint, dimensions, "a hint") for hint in entry.get("hints", [])]
        classes = entry.get("classes", [])
        self.classes = {whole(j): whole(c["price"]) for c in classes for j in c["jobs"]}

    def __call__(self, size: Vector) -> int:
        price = dot(self.rates, size)
        for a, x, b, y in self.minima:
            price += min(x * size[a], y * size[b])
        return price


def check_makespan_leaf(
    pools: list[LeafPool], jobs: list[int], prices: dict[int, int] | None, makespan: int
) -> None:
    if any(max(pool.load) > makespan for pool in pools):
        return
    pays: dict[int, int] = {}
    knapsacks, earned = [], 0
    for pool in pools:
        f = Tariff(pool.entry, len(pool.load))
        require(prices is None or not f.classes, "the leaf has both prices and classes")
        room, items, listed = tuple(makespan - x for x in pool.load), [], prices or f.classes
        for job, cost in pool.allowed.items():
            if all(map(le, cost, room)):
                fluid = f(cost)
                price = listed.get(job, fluid)
                pays[job] = min(price, pays.get(job, price))
                if price > fluid:
                    items.append(Item(cost, price, price - fluid))
        knapsacks.append((items, room, f))
        earned += pool.machines * f.earns
    if len(pays) < len(jobs):
        return  # a job fits nowhere
    require(sum(pays.values()) > earned, "the jobs pay no more than the machines earn")
    for items, room, f in knapsacks:
        search = overpaid_in_one_dimension if len(room) == 1 else overpaid_by_count
        require(f(room) <= f.earns and not search(items, room, f), "a machine can earn more")


class Item(NamedTuple):
    cost: Vector
    price: int
    gain: int


def overpaid_in_one_dimension(items: list[Item], room: Vector, f: Tariff) -> bool:
    """Whether some items that fit gain more than `earns` - f(room)."""
    ordered = by_density([(item.cost[0], item.gain) for item in items])
    loads = [0, *accumulate(cost for cost, _ in ordered)]
    gains = [0, *accumulate(gain for _, gain in ordered)]
    spare = f.earns - f(room)

    def may_break(i: int, load: int, gain: int) -> bool:
        """Fills the room with items i to k - 1 and a part of item k."""
        if load > room[0]:
            return False
        end = loads[i] + room[0] - load
        k = bisect_right(loads, end) - 1
        part = ordered[k][1] * (end - loads[k]) // ordered[k][0] if k < len(ordered) else 0
        return gain + gains[k] - gains[i] + part > spare

    return any(gain > spare for _, gain in unbeaten_sets(ordered, may_break))


def overpaid_by_count(items: list[Item], room: Vector, f: Tariff) -> bool:
    """Whether some items that fit, with f of the room left, pay more than `earns`."""
    copies: Counter[Vector] = Counter()
    useful = []
    for item in sorted(items, key=lambda item: -item.price):
        copies[item.cost] += 1
        if all(copies[item.cost] * c <= r for c, r in zip(item.cost, room, strict=True)):
            useful.append(item)
    smallest = ([*accumulate(sorted(item.cost[d] for item in useful))] for d in range(len(room)))
    most = min(map(bisect_right, smallest, room))

    # For each count, the hint that bounds its gain best.
    best: dict[int, tuple[int, Vector]] = {}
    for h in [(0,) * len(room), *f.hints]:
        values = sorted((item.gain - dot(h, item.cost) for item in useful), reverse=True)
        for count, top in enumerate(accumulate(values[:most]), start=1):
            option = (dot(h, room) + top, h)
            best[count] = min(option, best.get(count, option))
    counts = (count for count in best if best[count][0] > f.earns - f(room))
    return any(overpaid_with(count, best[count][1], useful, room, f) for count in counts)


def overpaid_with(count: int, h: Vector, items: list[Item], room: Vector, f: Tariff) -> bool:
    """Searches the sets of `count` items depth first. Item i is bit i of a set of candidates."""
    items = sorted(items, key=lambda item: dot(h, item.cost) - item.gain)
    values = [item.gain - dot(h, item.cost) for item in items]
    alike: dict[Vector, int] = defaultdict(int)
    for i, item in enumerate(items):
        alike[item.cost] |= 1 << i
    # For each dimension: the sizes in order, and the sum and the set of the first so many.
    ladders = []
    for d in range(len(room)):
        sizes, bits = zip(*sorted((it.cost[d], 1 << i) for i, it in enumerate(items)), strict=True)
        ladders.append((sizes, [0, *accumulate(sizes)], [0, *accumulate(bits)]))

    stack = [((1 << len(items)) - 1, count, room, 0)]
    while stack:
        candidates, count, room, paid = stack.pop()
        needed = f.earns - paid - f(room)
        if needed < 0:
            return True
        for (sizes, sums, sets), left in zip(ladders, room, strict=True):
            candidates &= sets[bisect_right(sizes, left - sums[count - 1])]
        needed -= dot(h, room)
        while 0 < count <= candidates.bit_count():
            best = list(islice(members(candidates), count))
            if sum(values[i] for i in best) <= needed:
                break
            cost, price, _ = items[best[0]]
            rest = candidates ^ 1 << best[0]
            stack.append((rest, count - 1, tuple(map(sub, room, cost)), paid + price))
            candidates &= ~alike[cost]  # no item of this cost is better
    return False


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


# A leaf for a norm. Loads are added up in ticks, and only then divided by the bound.


def power(x: float, p: float) -> float:
    try:
        return math.pow(x, p)
    except OverflowError:
        return math.inf


class Tangent:
    """The tangent of load^P at a pool's level t, with the slope r."""

    def __init__(self, entry: Json, p: float) -> None:
        self.p, self.t = p, vector(entry["rates"], 1, "rates")[0] / NORM_UNIT
        self.r, self.offset = p * power(self.t, p - 1), (p - 1) * power(self.t, p)
        require(self.r + self.offset < 1e150, "a level is too high for floating point")

    def g(self, x: float) -> float:
        return self.r * x if x <= self.t else power(x, self.p) + self.offset


def check_norm_leaf(
    pools: list[LeafPool], jobs: list[int], prices: dict[int, int] | None, bound: float, p: float
) -> None:
    if any(pool.load[0] >= bound for pool in pools):
        return
    if len({job for pool in pools for job in pool.allowed}) < len(jobs):
        return
    pays: dict[int, float] = defaultdict(lambda: 1e200)  # to pay less than infinity is safe
    terms, hidden = [-1.0], 0.0  # `hidden` is the size of what else was rounded on the way
    for pool in pools:
        tangent, load = Tangent(pool.entry, p), pool.load[0]
        if prices is None:
            start = tangent.g(load / bound)
            terms += [pool.machines * start, -pool.machines * tangent.offset]
            for job, (cost,) in pool.allowed.items():
                pays[job] = min(pays[job], tangent.g((load + cost) / bound) - start)
            hidden += len(jobs) * start
        else:
            earns, start = whole(pool.entry["earns"]) / NORM_UNIT, power(load / bound, p)
            terms += [pool.machines * start, -pool.machines * earns]
            offers = by_density([(cost, prices[job]) for job, (cost,) in pool.allowed.items()])
            gains = [(c, price / NORM_UNIT - tangent.r * (c / bound)) for c, price in offers]
            items = [(cost, gain) for cost, gain in gains if gain > 0]
            overpaid = overpaid_in_norm(items, load, bound, tangent, earns - start)
            require(not overpaid, "a machine can earn more")
            item_prices = sum(gain + tangent.r * (cost / bound) for cost, gain in items)
            hidden += pool.machines * (item_prices + tangent.offset + tangent.g(load / bound))
    terms += pays.values() if prices is None else (price / NORM_UNIT for price in prices.values())
    # Half of the page's margin: twice the worst error, and room to agree with `verify`.
    margin = 2 * (len(jobs) + len(pools) + p + 4) * 2**-52 * (sum(map(abs, terms)) + hidden)
    require(math.fsum(terms) >= margin, "the powers of the loads may add up to less than 1")


def overpaid_in_norm(
    items: list[tuple[int, float]], base: int, bound: float, tangent: Tangent, limit: float
) -> bool:
    """Whether a set of (cost, gain) has prices + r·(y - x) - y^P above `limit`. No schedule
    below the bound has a load above it, so the sets with x > 1 do not matter."""
    p, t, r = tangent.p, tangent.t, tangent.r
    loads = [0, *accumulate(cost for cost, _ in items)]
    gains = [0.0, *accumulate(gain for _, gain in items)]
    # An item is worth taking up to the load at which the slope is its price over its cost.
    slopes = [r + gain / (cost / bound) if cost else math.inf for cost, gain in items]
    stops = [bound * min(power(slope / p, 1 / (p - 1)), 1) for slope in slopes]
    overshoots = list(map(sub, loads[1:], stops))

    def breaks(load: float, gain: float) -> bool:
        y = max((base + load) / bound, t)
        return gain + r * (y - base / bound) - power(y, p) > limit

    def may_break(i: int, load: int, gain: float) -> bool:
        """Takes items i to k - 1, and what is worth taking of item k."""
        if base + load > bound:
            return False
        k = bisect_left(overshoots, loads[i] - load - base, lo=i)
        load, gain = load + loads[k] - loads[i], gain + gains[k] - gains[i]
        part = max(stops[k] - base - load, 0) if k < len(items) else 0
        return breaks(load + part, gain + (items[k][1] * part / items[k][0] if part else 0))

    return any(breaks(load, gain) for load, gain in unbeaten_sets(items, may_break))


# The solution. Objectives and bounds are in ticks.


def evaluate(instance: Instance, assignment: Json, p: float | None) -> Fraction:
    require(len(assignment) == instance.jobs, f"the schedule needs {instance.jobs} jobs")
    loads: dict[Vector, Vector] = defaultdict(lambda: (0,) * instance.dimensions)
    for job, place in enumerate(assignment):
        kind, machine = map(whole, place)
        exists = kind < len(instance.machines) and machine < instance.machines[kind]
        require(exists and job in instance.costs[kind], f"job {job} cannot run on {place}")
        loads[kind, machine] = tuple(map(add, loads[kind, machine], instance.costs[kind][job]))
    makespan = max(map(max, loads.values()), default=0)
    if p is None or makespan == 0:
        return Fraction(makespan)
    powers = math.fsum(power(load / makespan, p) for sizes in loads.values() for load in sizes)
    return makespan * Fraction(power(powers, 1 / p))


def check_status(solution: Json, objective: Fraction | None, bound: Fraction | None) -> None:
    status, eps = solution.get("status"), optional(solution, "eps")
    if status is None or status in UNFINISHED:
        return
    if status not in ("optimal", "within-eps", "feasible", "invalid"):
        raise ValueError(f"{status} is not a status")
    require(status != "invalid", "the status is invalid")
    require(objective is not None, f"the status is {status}, but there is no schedule")
    require(status == "feasible" or bound is not None, f"the status {status} needs a bound")
    if status == "optimal":
        eps = Fraction(0) if norm_of(solution) is None else NORM_OPTIMALITY
    if status != "feasible" and objective is not None and bound is not None and eps is not None:
        if norm_of(solution) is None:
            largest = (1 + eps) * max(math.ceil(bound), 0)
        else:
            largest = (1 + eps + NORM_TOLERANCE) * bound
        require(objective <= largest, f"the status is {status}, but the gap is wider")


def check(instance: Instance, solution: Json, start_clock: Callable[[], None]) -> str:
    """Returns what was established, or raises FalseClaim."""
    p, show = norm_of(solution), instance.show
    leeway = 1 if p is None else 1 + NORM_TOLERANCE
    claimed, bound = (
        None if value is None else value * instance.scale
        for value in (optional(solution, "objective"), optional(solution, "lower_bound"))
    )
    objective = None
    if solution["assignment"] is None:
        require(claimed is None, "there is an objective but no schedule")
    else:
        objective = evaluate(instance, solution["assignment"], p)
        agrees = claimed is None or objective / leeway <= claimed <= objective * leeway
        require(agrees, f"the objective is not the schedule's, {show(objective)}")
        require((bound or 0) <= objective * leeway, "the lower bound is above the objective")
    check_status(solution, objective, bound)

    start_clock()
    proved = Fraction(0)
    for key in ("certificate", "partial_certificate"):
        if (certificate := solution.get(key)) is not None:
            require(norm_of(certificate) in (None, p), f"the {key} is for another objective")
            proved = max(proved, number(certificate["bound"]) - instance.discount)
            suffices = key != "certificate" or (bound or 0) <= proved * leeway
            require(suffices, f"the certificate proves only {show(proved)}")
            check_tree(instance, certificate)

    schedule = "none" if objective is None else f"valid, objective {show(objective)}"
    if bound is None:
        verdict = "none claimed"
    elif bound <= proved * leeway:
        verdict = f"{show(bound)}, proved"
    else:
        verdict = f"{show(bound)}, NOT checked above {show(proved)}: no certificate"
    if solution.get("status") == "within-eps" and solution.get("eps") is None:
        verdict += "\nstatus:      NOT checked: the file gives no eps"
    return f"schedule:    {schedule}\nlower bound: {verdict}"


def read(path: str) -> Json:
    with open(path, "rb") as file:
        document = json.load(file, parse_float=Decimal)
    if not isinstance(document, dict) or (optional(document, "version") or 1) > 1:
        raise ValueError("expected an object, of version 1")
    return document


def give_up() -> None:
    print("the certificate was not checked in time; raise --time-limit", file=sys.stderr)
    os._exit(2)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", help="instance JSON, as `fewtypes convert` writes it")
    parser.add_argument("solution", help="solution JSON")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds, 600 by default")
    arguments = parser.parse_args(argv)
    if not arguments.time_limit > 0:
        parser.error("--time-limit must be above 0, or inf")
    clock = threading.Timer(min(arguments.time_limit, threading.TIMEOUT_MAX), give_up)
    path = arguments.instance
    try:
        instance = Instance(read(path))
        path = arguments.solution
        print(check(instance, read(path), clock.start))
        return 0
    except FalseClaim as claim:
        print(f"{path}: {claim}", file=sys.stderr)
        return 1
    except MemoryError:
        problem = "not checked: out of memory"
    except OSError as error:
        problem = f"cannot be read: {error.strerror}"
    except KeyError as error:
        problem = f"the key {error} is missing; see docs/formats.md"
    except (ValueError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        problem = f"not the JSON of docs/formats.md: {error}"
    except KeyboardInterrupt:
        return 130
    finally:
        clock.cancel()
    print(f"{path}: {problem}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
