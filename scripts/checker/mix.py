"""The cheapest mix: its price, and the proof that no mix is cheaper."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache, reduce
from operator import le, mul
from typing import Any

from checker.given import Given, common_divisor
from checker.instance import Instance
from checker.planning import agrees, check_plan, check_refutation, on_machines
from checker.prices import MAX_PRICE, check_limits, makespan_prices, open_lots
from checker.values import Json, require, vector, whole

Cut = tuple[list[int], int]
Amounts = tuple[Fraction, ...]


def cut_of(instance: Instance, room: int, leaf: Json) -> Cut:
    """What a machine of each type earns at most, and what the jobs pay."""
    lots, pays = open_lots(instance, frozenset(), leaf), dict[int, int]()
    for pool, entry in zip(instance.root, leaf["pools"], strict=True):
        check_limits(instance, entry)
        asked = makespan_prices(instance, pool, entry, lots, room) if pool.machines else {}
        pays.update({i: min(price, pays.get(i, price)) for i, price in asked.items()})
    earns = [whole(entry["earns"]) for entry in leaf["pools"]]
    return earns, sum(lots[i].copies * price for i, price in pays.items())


def size_cut(jobs: Counter[frozenset[Amounts]], rooms: list[Amounts], cut: Json) -> Cut:
    """The same for a size cut. Each job is the set of its costs."""
    factors, above = ([n and Fraction(n) for n in cut[key]] for key in ("factors", "above"))
    given = [number for number in factors + above if number is not None]
    require(len(factors) == len(above) == len(rooms[0]), "a size cut lacks a dimension")
    require(any(n is not None for n in factors) and min(given) >= 0, "a size cut has no factor")

    @cache
    def f(size: Amounts) -> int:
        if any(least is not None and x <= least for x, least in zip(size, above, strict=True)):
            return 0
        return min(math.floor(x * n) for x, n in zip(size, factors, strict=True) if n is not None)

    earns, pay = list(map(f, rooms)), sum(n * min(map(f, costs)) for costs, n in jobs.items())
    require(max(earns) <= MAX_PRICE, "a price is too large")
    return earns, min(pay, MAX_PRICE)


def without_set_aside(
    given: Given, prices: list[Fraction], box: list[range], pairs: Json
) -> list[range]:
    """The box in which the types that others can replace have no machines."""
    rooms, box = given.usable_rooms(), list(box)
    for k, by in (vector(pair, 2) for pair in pairs):
        require(k != by and max(k, by) < len(box), "a type is set aside for no other")
        costs = [(row[k], row[by]) for row, n in given.rows if n and row[k] is not row[by]]
        fitting = ((own, other) for own, other in costs if own and all(map(le, own, rooms[k])))
        require(
            box[k][0] == 0
            and box[by][-1] >= given.jobs
            and prices[by] <= prices[k]
            and all(map(le, rooms[k], rooms[by]))
            and all(other and all(map(le, other, own)) for own, other in fitting),
            "a type is set aside for one that cannot take its place",
        )
        box[k] = range(1)
    return box


def checked_cuts(given: Given, box: list[range], proof: Json) -> list[Cut]:
    """All cuts in their order, once they and the refutations have passed."""
    argument, cuts = proof["argument"], []
    given.factors(proof["scale"])
    if argument["cuts"] or argument["refutations"]:
        jobs, room = given.scaled(proof["scale"])
        instance = on_machines(jobs, [counts[-1] for counts in box])
        cuts = [cut_of(instance, room, leaf) for leaf in argument["cuts"]]
        for refutation in argument["refutations"]:
            check_refutation(jobs, room, refutation)
    costs, rooms = Counter[frozenset[Amounts]](), given.usable_rooms()
    for row, count in filter(lambda row: row[1], given.rows):
        costs[frozenset(filter(None, {id(cost): cost for cost in row}.values()))] += count
    return cuts + [size_cut(costs, rooms, cut) for cut in argument.get("size_cuts", [])]


def item(entries: Json, at: Json) -> Json:
    require(whole(at) < len(entries), "a leaf names a cut or a refutation that is missing")
    return entries[whole(at)]


def least_price(given: Given, prices: list[Fraction], box: list[range], proof: Json) -> Any:  # noqa: ANN401
    """What the proof shows for all counts in the box; infinite if none hold the jobs."""
    argument = proof["argument"]
    box = without_set_aside(given, prices, box, argument.get("set_aside", []))
    cuts = checked_cuts(given, box, proof)
    boxes, least = [box], math.inf
    for node in argument["tree"]:
        require(boxes, "the tree goes on after its last leaf")
        box = boxes.pop()
        if "at_most" in node:
            k, first = whole(node["type"]), whole(node["at_most"]) + 1
            require(first in box[k][1:], "a branch splits nothing")
            parts = range(first, box[k].stop), range(box[k].start, first)
            boxes += [[*box[:k], part, *box[k + 1 :]] for part in parts]
        elif "refutation" in node:
            most = item(argument["refutations"], node["refutation"])["machines"]
            covers = (n is None or counts[-1] <= n for counts, n in zip(box, most, strict=True))
            require(all(covers), "a refutation is for fewer machines than its leaf has")
        else:
            weighted = [(item(cuts, at), whole(weight)) for at, weight in node["cuts"]]
            earns = [sum(w * cut[0][k] for cut, w in weighted) for k in range(len(box))]
            lows = [counts[0] for counts in box]
            short = sum(w * cut[1] for cut, w in weighted) - sum(map(mul, earns, lows))
            price = sum(map(mul, prices, lows))
            for rate, k in sorted((prices[k] / earns[k], k) for k in range(len(box)) if earns[k]):
                gain = max(min(short, earns[k] * (len(box[k]) - 1)), 0)
                price, short = price + rate * gain, short - gain
            least = min(least, price) if short <= 0 else least
    require(not boxes, "the tree lacks a leaf")
    unit = reduce(common_divisor, prices) or 1
    return least if least == math.inf else math.ceil(least / unit) * unit


def check_mix(given: Given, answer: Json) -> str:
    offers, mix, status = answer["offers"], answer["mix"], answer["status"]
    require([offer["type"] for offer in offers] == given.names, "the offers are for other types")
    prices, box, price = [Fraction(offer["price"] or 0) for offer in offers], [], None
    require(min(prices) >= 0, "a price is negative")
    for offer, own in zip(offers, given.machines, strict=True):
        most = given.jobs if offer["at_most"] is None else min(whole(offer["at_most"]), given.jobs)
        box.append(range(own, own + 1) if offer["price"] is None else range(most + 1))
    if mix is not None:
        counts = [whole(mix[name]) for name in given.names]
        require(all(map(range.__contains__, box, counts)), "the mix is not on offer")
        check_plan(given, answer, counts)
        price = Fraction(sum(map(mul, prices, counts)))
    is_right = answer["price"] is None if price is None else agrees(answer["price"], price)
    require(is_right, "the price is not that of the mix")
    least = least_price(given, prices, box, answer["proof"])
    require(Fraction(answer["price_at_least"] or 0) <= least, "the proof shows a lower bound")
    shown = {
        "optimal": price == least,
        "feasible": price is not None,
        "impossible": least == math.inf,
        "unknown": price is None,
    }
    require(shown.get(status), f"the mix and the proof do not show {status}")
    return f"price:       {price and float(price)}\nat least:    {float(least)}, proved"
