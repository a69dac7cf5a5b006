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
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from operator import add, floordiv, le, mul, sub, truediv
from typing import Any, NamedTuple

Json = Any
Vector = tuple[int, ...]  # an entry for each dimension
Item = tuple[Vector, int]  # a cost and a price
Test = Callable[[float, float], bool]  # of a set's load and gain
UNIT = 2**36  # of a norm's prices, earnings and levels
FINISHED = ("optimal", "within-eps", "feasible")
UNFINISHED = ("time-limit", "memory-limit", "unsupported", "crashed")


class FalseClaim(Exception):
    pass


class Pool(NamedTuple):
    kind: int
    machines: int
    load: Vector
    allowed: dict[int, Vector]  # the costs of the open jobs that are allowed here


Node = tuple[list[Pool], list[int]]  # the pools and the open jobs


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise FalseClaim(otherwise)


def whole(value: Json) -> int:
    if (type(value) is not int and int(value) != Fraction(value)) or int(value) < 0:
        raise ValueError(f"{value} is not a whole number of at least 0")
    return int(value)


def vector(values: Json, length: int) -> Vector:
    require(len(values) == length, f"a list has {len(values)} entries, not {length}")
    return tuple(map(whole, values))


def dot(a: Vector, b: Vector) -> int:
    return sum(map(mul, a, b))


class Instance:
    def __init__(self, document: Json) -> None:
        rows = [job["cost"] for job in document["jobs"]]
        rows = [[cost and [*map(Fraction, cost)] for cost in row] for row in rows]
        costs = [cost for row in rows for cost in row if cost is not None]
        self.dimensions, self.scale = len(costs[0]) if costs else 1, 1
        if any(len(cost) != self.dimensions or min(cost) < 0 for cost in costs):
            raise ValueError("each cost must be null, or D numbers of at least 0")
        while any((size * self.scale).denominator > 1 for cost in costs for size in cost):
            self.scale *= 10
        self.discount = whole(math.ceil(Fraction(document.get("bound_discount") or 0) * self.scale))
        self.jobs = [[c and tuple(int(x * self.scale) for x in c) for c in row] for row in rows]
        if sum(max(max(cost) for cost in row if cost) for row in self.jobs) > 2**53:
            raise ValueError("costs beyond 2^53 ticks are left to `fewtypes verify`")
        self.root: list[Pool] = []
        for k, kind in enumerate(document["types"]):
            allowed = {j: row[k] for j, row in enumerate(self.jobs) if row[k]}
            self.root.append(Pool(k, whole(kind["machines"]), (0,) * self.dimensions, allowed))


def overpaid(items: list[tuple[int, Any]], stop: Callable[..., float], breaks: Test) -> bool:
    """The knapsack in one dimension: whether `breaks(load, gain)` for a set of (cost, gain).
    Up to the load `stop(cost, gain)`, and no further, it pays to take parts of that item."""
    free = sum(gain for cost, gain in items if cost == 0)
    items = [(cost, gain) for cost, gain in items if cost > 0]
    items.sort(key=lambda item: -item[1] * 2**106 // item[0])  # exact, as costs are at most 2^53
    loads = [0, *accumulate(cost for cost, _ in items)]
    gains = [0, *accumulate(gain for _, gain in items)]
    stops = [stop(*item) for item in items]
    overshoots = list(map(sub, loads[1:], stops))
    divide = floordiv if isinstance(gains[-1], int) else truediv  # whole gains have whole sums

    def may_break(i: int, load: float, gain: float) -> bool:
        """Adds the best of the items from i on: those before k, and a part of k."""
        k = bisect_left(overshoots, loads[i] - load, lo=i)
        load, gain = load + loads[k] - loads[i], gain + gains[k] - gains[i]
        if k < len(items) and stops[k] > load:
            load, gain = stops[k], gain + divide(items[k][1] * (stops[k] - load), items[k][0])
        return breaks(load, gain)

    sets = [(0, free)]  # those that may break the claim, and that no other beats in load and gain
    for i, (cost, extra) in enumerate(items):
        candidates = sorted(sets + [(load + cost, gain + extra) for load, gain in sets])
        sets, best = [], -1
        for load, gain in candidates:
            if gain > best:
                best = gain
                if may_break(i + 1, load, gain):
                    sets.append((load, gain))
    return any(breaks(load, gain) for load, gain in sets)


def overpaid_by_count(items: list[Item], room: Vector, f: Callable[..., int], entry: Json) -> bool:
    """The knapsack in several dimensions: a depth-first search for each count of items."""
    hints = [(0,) * len(room), *(vector(hint, len(room)) for hint in entry.get("hints", []))]
    value = {h: {(c, price): price - f(c) - dot(h, c) for c, price in items} for h in hints}
    tops = {h: [0, *accumulate(sorted(map(value[h].__getitem__, items))[::-1])] for h in hints}
    least = [[0, *accumulate(sorted(cost[d] for cost, _ in items))] for d in range(len(room))]

    def search(items: list[Item], count: int, room: Vector, spare: int, h: Vector) -> bool:
        """Whether `count` of the items, with f of the room left, pay more than `spare`."""
        if count == 0:
            return f(room) > spare
        for d, left in enumerate(room):
            largest = left - least[d][count - 1]
            items = [item for item in items if item[0][d] <= largest]
        needed, tried = spare - f(room) - dot(h, room), set()
        for i, (cost, price) in enumerate(items):
            if i + count > len(items) or sum(value[h][x] for x in items[i : i + count]) <= needed:
                break
            if cost not in tried:  # of the items with one cost, the first is the best
                tried.add(cost)
                if search(items[i + 1 :], count - 1, tuple(map(sub, room, cost)), spare - price, h):
                    return True
        return False

    for count in range(min(map(bisect_right, least, room))):
        _, h = min((dot(h, room) + tops[h][count], h) for h in hints)
        best_first = sorted(items, key=value[h].__getitem__, reverse=True)
        if search(best_first, count, room, whole(entry["earns"]), h):
            return True
    return False


def makespan_prices(pool: Pool, entry: Json, prices: Json, makespan: int) -> dict[int, int]:
    """The prices of the jobs that fit, once it is checked that no machine earns too much."""
    room = tuple(makespan - load for load in pool.load)
    rates = vector(entry["rates"], len(room))
    minima = [vector(minimum, 4) for minimum in entry.get("minima", [])]
    classes = {whole(j): whole(c["price"]) for c in entry.get("classes", []) for j in c["jobs"]}
    require(not (prices and classes), "a leaf has both prices and classes")

    def f(size: Vector) -> int:
        return dot(rates, size) + sum(min(x * size[a], y * size[b]) for a, x, b, y in minima)

    fitting = {j: cost for j, cost in pool.allowed.items() if all(map(le, cost, room))}
    asked = {j: (prices or classes).get(j, f(cost)) for j, cost in fitting.items()}
    items = [(cost, asked[j]) for j, cost in fitting.items() if asked[j] > f(cost)]
    if len(room) == 1:
        spare, gains = whole(entry["earns"]) - f(room), [(c[0], x - f(c)) for c, x in items]
        broken = overpaid(gains, lambda *_: room[0], lambda x, gain: x <= room[0] and gain > spare)
    else:
        broken = overpaid_by_count(items, room, f, entry)
    require(not broken, "a machine can earn more than a leaf says")
    return asked


def norm_prices(pool: Pool, entry: Json, prices: Json, bound: float, p: float) -> tuple[Any, ...]:
    """The jobs' prices, a machine's least cost, and the size of what was rounded on the way."""
    (base,), t = pool.load, vector(entry["rates"], 1)[0] / UNIT
    b, r, offset = base / bound, p * math.pow(t, p - 1), (p - 1) * math.pow(t, p)

    def g(x: float) -> float:
        # To stop where the power would overflow only lowers a price.
        return r * x if x <= t else math.pow(min(x, max(t, 1e200 ** (1 / p))), p) + offset

    if not prices:
        rises = {j: g((base + cost) / bound) - g(b) for j, (cost,) in pool.allowed.items()}
        return rises, g(b) - offset, len(rises) * g(b) + pool.machines * (g(b) + offset)

    def stop(cost: int, gain: float) -> float:
        """Where the slope of load^P reaches the item's price over its cost, or else the bound."""
        slope = r + gain / UNIT / (cost / bound)
        return bound * math.pow(min(slope / p, 1), 1 / (p - 1)) - base

    def breaks(load: float, gain: float) -> bool:
        y = max((base + load) / bound, t)
        return base + load <= bound and gain / UNIT + r * (y - b) - y**p > earns - b**p

    earns, asked = whole(entry["earns"]) / UNIT, {j: prices[j] / UNIT for j in pool.allowed}
    gains = [(cost, prices[j] - r * (cost / bound) * UNIT) for j, (cost,) in pool.allowed.items()]
    items = [(cost, gain) for cost, gain in gains if gain > 0]
    require(not overpaid(items, stop, breaks), "a machine can earn more than a leaf says")
    item_prices = sum(gain / UNIT + r * (cost / bound) for cost, gain in items)
    return asked, b**p - earns, pool.machines * (item_prices + offset + g(b) + b**p + earns)


def check_leaf(pools: list[Pool], jobs: list[int], leaf: Json, bound: Fraction, p: float) -> None:
    entries = leaf.get("pools") or [{"earns": 0, "rates": [0] * len(pool.load)} for pool in pools]
    require(len(entries) == len(pools), f"a leaf needs {len(pools)} pools")
    listed = leaf.get("prices")
    prices = dict(zip(jobs, vector(listed, len(jobs)), strict=True)) if listed else {}
    allowed = {job for pool in pools if pool.machines for job in pool.allowed}
    if len(allowed) < len(jobs) or any(max(pool.load) >= bound for pool in pools):
        return
    pays: dict[int, Any] = {}
    terms, rounded = [], 0.0
    for pool, entry in zip(pools, entries, strict=True):
        if pool.machines == 0:
            continue
        if p:
            asked, cost, size = norm_prices(pool, entry, prices, float(bound), p)
            rounded += size
        else:
            asked = makespan_prices(pool, entry, prices, int(bound) - 1)
            cost = -whole(entry["earns"])
        terms.append(pool.machines * cost)
        pays.update({j: min(price, pays.get(j, price)) for j, price in asked.items()})
    if len(pays) < len(jobs):
        return  # a job fits nowhere
    terms += pays.values()
    if p:
        # Half of the page's margin: twice the worst error, and room to agree with `verify`.
        margin = (len(jobs) + len(pools) + p + 4) * 2**-51 * (1 + sum(map(abs, terms)) + rounded)
        require(math.fsum(terms) - 1 > margin, "at a leaf, the powers may add up to less than 1")
    else:
        require(sum(terms) > 0, "at a leaf, the jobs pay no more than the machines earn")


def without(pool: Pool, jobs: set[int]) -> Pool:
    return pool._replace(allowed={j: cost for j, cost in pool.allowed.items() if j not in jobs})


def split(instance: Instance, pools: list[Pool], jobs: list[int], branch: Json) -> list[Node]:
    """The "no" and the "yes" of a branch."""
    job = whole(branch["job"])
    require(job in jobs, f"job {job} is not open")
    require(("pool" in branch) != ("type" in branch), "a branch needs either a pool or a type")
    twins = {j for j, costs in enumerate(instance.jobs) if costs == instance.jobs[job]}
    if "type" in branch:
        kind = whole(branch["type"])
        require(kind < len(instance.root) and twins == {job}, f"job {job} cannot branch by type")
        yes = [pool if pool.kind == kind else without(pool, twins) for pool in pools]
        no = [without(pool, twins) if pool.kind == kind else pool for pool in pools]
        return [(no, jobs), (yes, jobs)]
    at = whole(branch["pool"])
    require(at < len(pools) and pools[at].machines > 0, f"pool {at} has no machine")
    cost = instance.jobs[job][pools[at].kind]
    require(cost, f"job {job} has no cost in pool {at}")
    no = [without(pool, twins) if i == at else pool for i, pool in enumerate(pools)]
    yes = [without(pool, {job}) for pool in pools]
    machine = yes[at]._replace(machines=1, load=tuple(map(add, yes[at].load, cost)))
    if yes[at].machines == 1:
        yes[at] = machine
    else:
        yes[at] = yes[at]._replace(machines=yes[at].machines - 1)
        yes.append(machine)
    return [(no, jobs), (yes, [j for j in jobs if j != job])]


def norm_of(document: Json) -> float:
    """P, or 0 for the makespan."""
    if document.get("norm") is not None and not float(document["norm"]) > 1:
        raise ValueError("norm must be above 1")
    return float(document.get("norm") or 0)


def proved_by(instance: Instance, certificate: Json) -> Fraction:
    bound, p = Fraction(certificate["bound"]), norm_of(certificate)
    tree, types = certificate.get("tree"), certificate.get("types")
    require(bool(tree) != bool(types), "the certificate needs either a tree or types")
    require(p or bound.denominator == 1, "the certificate's bound is not whole")
    require(not p or instance.dimensions == 1, "a norm's certificate needs one dimension")
    unproved = [(instance.root, list(range(len(instance.jobs))))]
    for step in tree or [{"pools": types}]:
        require(unproved, "the tree goes on after its last leaf")
        pools, jobs = unproved.pop()
        if step.get("branch") is not None:
            unproved += split(instance, pools, jobs, step["branch"])
        else:
            check_leaf(pools, jobs, step, bound, p)
    require(not unproved, "the tree lacks a leaf")
    return (bound - instance.discount) / instance.scale


def evaluate(instance: Instance, assignment: Json, p: float) -> Fraction:
    require(len(assignment) == len(instance.jobs), f"the schedule needs {len(instance.jobs)} jobs")
    loads: dict[Vector, Vector] = {}
    for job, place in enumerate(assignment):
        kind, machine = vector(place, 2)
        exists = kind < len(instance.root) and machine < instance.root[kind].machines
        require(exists and instance.jobs[job][kind], f"job {job} cannot run on {place}")
        load = loads.get((kind, machine), instance.root[kind].load)
        loads[kind, machine] = tuple(map(add, load, instance.jobs[job][kind]))
    makespan = max(map(max, loads.values()), default=0)
    if not p or makespan == 0:
        return Fraction(makespan, instance.scale)
    powers = math.fsum((size / makespan) ** p for load in loads.values() for size in load)
    return Fraction(makespan, instance.scale) * Fraction(powers ** (1 / p))


def check(instance: Instance, solution: Json) -> str:
    """Returns what was established, or raises FalseClaim."""
    p, status, eps = norm_of(solution), solution.get("status"), solution.get("eps")
    bound, claimed = Fraction(solution.get("lower_bound") or 0), solution.get("objective")
    leeway = 1 + Fraction(1, 10**9) if p else 1  # between two computations of one norm
    if status not in (None, "invalid", *FINISHED, *UNFINISHED):
        raise ValueError(f"{status} is not a status")
    require(status != "invalid", "the status is invalid")
    if solution["assignment"] is None:
        require(claimed is None and status not in FINISHED, "the schedule is missing")
        report = "schedule:    none"
    else:
        objective = evaluate(instance, solution["assignment"], p)
        agrees = claimed is None or objective / leeway <= Fraction(claimed) <= objective * leeway
        require(agrees, f"the objective is not the schedule's, {float(objective)}")
        require(bound <= objective * leeway, "the lower bound is above the objective")
        report = f"schedule:    valid, objective {float(objective)}"
        if status == "optimal":
            eps = Fraction(1, 10**6) if p else 0
        if status in ("optimal", "within-eps") and eps is not None:
            least = bound if p else Fraction(math.ceil(bound * instance.scale), instance.scale)
            require(objective <= (leeway + Fraction(eps)) * least, f"the gap is not {status}")
        elif status == "within-eps":
            require(solution.get("lower_bound") is not None, "within-eps needs a lower bound")
            report += "\nstatus:      NOT checked: the file gives no eps"
    proved = Fraction(0)
    for key in ("certificate", "partial_certificate"):
        if solution.get(key) is not None:
            require(norm_of(solution[key]) in (0, p), f"the {key} is for another objective")
            proved = max(proved, proved_by(instance, solution[key]))
            require(key != "certificate" or bound <= proved * leeway, "the certificate proves less")
    verdict = "proved" if bound <= proved * leeway else f"NOT checked above {float(proved)}"
    return f"{report}\nlower bound: {float(bound)}, {verdict}"


def read(path: str) -> Json:
    with open(path, "rb") as file:
        document = json.load(file, parse_float=Fraction)
    if whole(document.get("version") or 1) > 1:
        raise ValueError("only version 1 is known")
    return document


def give_up() -> None:
    print("the solution was not checked in time; raise --time-limit", file=sys.stderr)
    os._exit(2)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", help="instance JSON, as `fewtypes convert` writes it")
    parser.add_argument("solution", help="solution JSON")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds, 600 by default")
    arguments = parser.parse_args(argv)
    clock = threading.Timer(min(arguments.time_limit, threading.TIMEOUT_MAX), give_up)
    clock.start()
    try:
        instance = Instance(read(path := arguments.instance))
        print(check(instance, read(path := arguments.solution)))
        return 0
    except FalseClaim as claim:
        print(f"{path}: {claim}", file=sys.stderr)
        return 1
    except Exception as error:  # uncaught, it would exit with 1, which is a verdict
        print(f"{path}: not checked: {error!r}; see docs/formats.md", file=sys.stderr)
        return 2
    finally:
        clock.cancel()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
