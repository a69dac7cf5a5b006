"""An adapter against brute force, on near-equal costs of every magnitude up to 10^14.

Usage: python3 test_near_equal.py highs|cpsat. FEWTYPES_SEEDS=20 tries twenty times as many.
"""

import contextlib
import importlib
import io
import json
import math
import os
import random
import sys
from fractions import Fraction

from models import solve
from problem import Problem


def near_equal(seed):
    """Costs a little above one, two or three times a unit; some are barred, and some huge."""
    draw = random.Random(seed)
    unit, multiples = 10 ** (2 + seed % 13), draw.choice([1, 1, 2, 3])
    spread = draw.choice([3, 100, 100, 2 + unit // 10**7, 2 + unit // 10**5])
    types, dimensions = draw.randint(1, 3), draw.choice([1, 1, 2, 3])

    def cost():
        ticks = [draw.randint(1, multiples) * unit + draw.randrange(spread) for _ in range(3)]
        return ticks[:dimensions]

    def job():
        others = [[cost(), None, [10**15] * dimensions] for _ in range(types - 1)]
        costs = [cost(), *(draw.choices(other, [15, 4, 1])[0] for other in others)]
        return draw.sample(costs, types)

    machines = [(kind, index) for kind in range(types) for index in range(draw.randint(1, 2))]
    eps = Fraction(draw.choice(["0", "0", "0", "0", "1e-9", "3e-6", "0.01"]))
    return Problem(machines, [job() for _ in range(draw.randint(3, 8))], 0, 1e6, eps, seed)


def optimum(jobs, loads, best=math.inf):
    """`loads` holds each machine's type and load."""
    makespan = max(max(load) for _, load in loads)
    if not jobs or makespan >= best:
        return min(makespan, best)
    for machine, (kind, load) in enumerate(loads):
        if jobs[0][kind] and (kind, load) not in loads[:machine]:
            added = (kind, [sum(pair) for pair in zip(load, jobs[0][kind], strict=True)])
            best = optimum(jobs[1:], [*loads[:machine], added, *loads[machine + 1 :]], best)
    return best


def main():
    adapter = importlib.import_module(sys.argv[1])
    seeds, faults = range(130 * int(os.environ.get("FEWTYPES_SEEDS", 1))), 0
    for seed in seeds:
        problem = near_equal(seed)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            solve(problem, adapter.search, adapter.LARGEST_COST)
        answers = [json.loads(line) for line in printed.getvalue().splitlines()]
        bound = max(int(answer["lower_bound"]) for answer in answers)
        found = int(answers[-1]["objective"])
        idle = [(kind, [0] * problem.dimensions) for kind, _ in problem.machines]
        best = optimum(problem.costs, idle)
        if not bound <= best <= found <= (1 + problem.eps) * bound:
            print(f"seed {seed}: bound {bound}, optimum {best}, objective {found}, {problem}")
            faults += 1
    print(f"{sys.argv[1]}: {len(seeds) - faults} passed, {faults} failed")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
