"""The bound that a certificate proves: its tree's branches and leaves."""

import math
from collections.abc import Callable
from fractions import Fraction
from operator import add
from typing import Any, NamedTuple

from checker.cover import check_cover
from checker.instance import Instance, Pool
from checker.parts import marked
from checker.prices import (
    MAX_BARS,
    MAX_BOUND,
    PAYS_TOO_LITTLE,
    check_limits,
    makespan_prices,
    norm_prices,
    open_lots,
)
from checker.reduction import reduced
from checker.tabled import check_tabled, is_tabled
from checker.values import Json, require, whole


class Node(NamedTuple):
    pools: list[Pool]
    placed: frozenset[int]  # jobs
    depth: int


def check_leaf(instance: Instance, node: Node, leaf: Json, bound: Fraction, p: float) -> None:
    most = max(len(instance.group_of) - len(node.placed), 1)  # further machines stay idle
    pools = [pool._replace(machines=min(pool.machines, most)) for pool in node.pools]
    entries = leaf.get("pools") or [{"earns": 0, "rates": [0] * len(pool.load)} for pool in pools]
    require(len(entries) == len(pools), f"a leaf needs {len(pools)} pools")
    require(node.depth * len(pools) <= MAX_BARS, "the tree is too deep")
    for entry in entries:
        check_limits(instance, entry)
    lots = open_lots(instance, node.placed, leaf)
    tabled = not p and is_tabled(instance, pools, leaf, bound)
    require(tabled or not leaf.get("odd_sets"), "odd sets need a tabled leaf")
    allowed = {i for pool in pools if pool.machines for i in instance.allowed(pool, lots)}
    if len(allowed) < len(lots) or any(max(pool.load) >= bound for pool in pools):
        return
    if tabled:
        check_tabled(instance, pools, leaf, lots, int(bound) - 1)
        return
    pays: dict[int, Any] = {}
    terms, rounded = [], 0.0
    for pool, entry in zip(pools, entries, strict=True):
        if pool.machines == 0:
            continue
        if p:
            asked, cost, size = norm_prices(instance, pool, entry, lots, float(bound), p)
            rounded += size
        else:
            asked = makespan_prices(instance, pool, entry, lots, int(bound) - 1)
            cost = -whole(entry["earns"])
        terms.append(pool.machines * cost)
        pays.update({i: min(price, pays.get(i, price)) for i, price in asked.items()})
    if len(pays) < len(lots):
        return  # a job fits nowhere
    terms += [lots[i].copies * price for i, price in pays.items()]
    if p:
        # Half of the page's margin: twice the worst error, and room to agree with `verify`.
        count = sum(lot.copies.bit_length() for lot in lots) + len(pools)
        margin = (count + p + 4) * 2**-51 * (1 + sum(map(abs, terms)) + rounded)
        require(math.fsum(terms) - 1 > margin, "at a leaf, the powers may add up to less than 1")
    else:
        require(sum(terms) > 0, PAYS_TOO_LITTLE)


def split(instance: Instance, node: Node, branch: Json) -> list[Node]:
    """The "no" and the "yes" of a branch."""
    jobs = [whole(branch[key]) for key in ("job", "with") if key == "job" or key in branch]
    job, (pools, placed, depth) = jobs[0], node
    require(max(jobs) < len(instance.group_of) and placed.isdisjoint(jobs), f"{jobs} are not open")
    require(len(set(jobs)) == len(jobs), f"job {job} is paired with itself")
    require(("pool" in branch) != ("type" in branch), "a branch needs either a pool or a type")
    group, *partner = groups = [instance.group_of[job] for job in jobs]

    def barring(is_barred: Callable[[int, Pool], bool]) -> Node:
        barred = (
            pool._replace(barred=pool.barred | {group}) if is_barred(i, pool) else pool
            for i, pool in enumerate(pools)
        )
        return Node(list(barred), placed, depth + 1)

    if "type" in branch:
        kind, is_single = whole(branch["type"]), instance.counts[group] == 1 and not partner
        require(kind < len(instance.root) and is_single, f"job {job} cannot branch by type")
        return [
            barring(lambda _, pool: pool.kind == kind),
            barring(lambda _, pool: pool.kind != kind),
        ]
    at = whole(branch["pool"])
    require(at < len(pools) and pools[at].machines > 0, f"pool {at} has no machine")
    yes, machine = list(pools), pools[at]._replace(machines=1)
    for taken in groups:
        cost = instance.costs[taken][machine.kind]
        require(cost, f"one of {jobs} has no cost in pool {at}")
        machine = machine._replace(
            load=tuple(map(add, machine.load, cost)),
            barred=machine.barred | {other for one, other in machine.apart if one == taken},
            held=(*machine.held, taken),
        )
    if yes[at].machines == 1:
        yes[at] = machine
    else:
        yes[at] = yes[at]._replace(machines=yes[at].machines - 1)
        yes.append(machine)
    no = barring(lambda i, _: i == at and not partner)
    for other in partner:
        no.pools[at] = pools[at]._replace(apart=pools[at].apart | {(group, other), (other, group)})
    return [no, Node(yes, placed.union(jobs), depth + 1)]


def norm_of(document: Json) -> float:
    """P, or 0 for the makespan."""
    require(document.get("norm") is None or float(document["norm"]) > 1, "a norm is not above 1")
    return float(document.get("norm") or 0)


def proved_by(instance: Instance, certificate: Json) -> Fraction:
    bound, p = Fraction(certificate["bound"]), norm_of(certificate)
    tree, types, cover = map(certificate.get, ("tree", "types", "cover"))
    proofs = bool(tree) + bool(types) + (cover is not None)
    require(proofs == 1, "the certificate needs either a tree, types or a cover")
    require(p or bound.denominator == 1, "the certificate's bound is not whole")
    require(not p or instance.dimensions == 1, "a norm's certificate needs one dimension")
    require(bound > 0 if p else 0 <= bound <= MAX_BOUND, "the certificate's bound is out of range")
    proved = (bound - instance.discount) / instance.scale
    if (mark := certificate.get("mark")) is not None:
        require(not p and whole(mark) < bound, "the mark is not below the bound")
        instance = marked(instance, whole(mark))
    if (reduction := certificate.get("reduction")) is not None:
        require(not p or whole(reduction["unit"]) == 1, "a norm's certificate needs the unit 1")
        instance = reduced(instance, reduction)
        bound = bound if p else Fraction(math.ceil(bound / whole(reduction["unit"])))
    if cover is not None:
        require(not p and bound > 0, "a cover needs a makespan above 0")
        check_cover(instance, cover, int(bound) - 1)
        return proved
    unproved = [Node(instance.root, frozenset(), 0)]
    for step in tree or [{"pools": types}]:
        require(unproved, "the tree goes on after its last leaf")
        if step.get("branch") is not None:
            unproved += split(instance, unproved.pop(), step["branch"])
        else:
            check_leaf(instance, unproved.pop(), step, bound, p)
    require(not unproved, "the tree lacks a leaf")
    return proved
