"""Limits, mixes and counts agree with brute force, pass both checkers, and fail them once forged.

Usage: python3 scripts/test_check_plans.py BINARY [SEEDS [FIRST]]
"""

import contextlib
import copy
import io
import itertools
import json
import math
import random
import subprocess
import sys
import tempfile
import unittest
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import check
from test_check import dumps

SEEDS = range(60)


class Draw:
    """A tiny table, with barred jobs, counts, and decimals, bytes or floats; and its flags."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.types = [f"t{k}" for k in range(rng.randint(1, 3))]
        self.machines = [rng.randint(1, 3)] + [rng.randint(0, 2) for _ in self.types[1:]]
        self.dimensions = ["time", "memory", "disk"][: rng.choice([2, 2, 3])]
        self.numbers = [rng.choice(self.kinds_of_number()) for _ in self.dimensions]
        self.speeds = None
        if rng.random() < 0.2:
            self.speeds = [Decimal(rng.choice(["1", "3", "0.7", "4"])) for _ in self.types]
        self.rows, self.jobs = [], []
        while len(self.jobs) < rng.randint(3, 6):
            row = [
                [number() for number in self.numbers] for _ in self.types[: 1 if self.speeds else 3]
            ]
            row[1:] = [None if rng.random() < 0.2 else cost for cost in row[1:]]
            self.rows.append((row, count := rng.choice([1, 1, 1, 2, 3])))
            exact = [cost and [*map(Fraction, cost)] for cost in row]
            if self.speeds:
                exact = [[exact[0][0] / Fraction(s), *exact[0][1:]] for s in self.speeds]
            self.jobs += [exact] * count
        self.rooms = [[self.room(d) for d in range(len(self.dimensions))] for _ in self.types]

    def kinds_of_number(self):
        rng = self.rng
        return [
            lambda: Decimal(rng.randint(0, 9)),
            lambda: Decimal(rng.randint(1, 999)) / 100,
            lambda: Decimal(rng.randint(1, 3) * 2**32 + rng.randint(-1, 1)),
            lambda: Decimal(rng.randint(1, 3) * 2**46 + rng.randint(-1, 1)),
            lambda: Decimal(repr(rng.randint(1, 5) * 0.1)),
        ]

    def room(self, d):
        """Often just what some jobs need, or a last digit less."""
        sizes = [cost[d] for row, _ in self.rows for cost in row if cost]
        room = sum(self.rng.choices(sizes, k=self.rng.randint(2, 5)))
        hair = Decimal(1).scaleb(room.as_tuple().exponent) * self.rng.randint(0, 1)
        return max(room - hair, Decimal(1).scaleb(-2)).normalize()

    def table(self):
        prefixes = [""] if self.speeds else [f"{kind}." for kind in self.types]
        lines = [",".join([p + d for p in prefixes for d in self.dimensions] + ["count"])]
        for row, count in self.rows:
            cells = [cell for cost in row for cell in cost or [""] * len(self.dimensions)]
            lines.append(",".join(map(str, [*cells, count])))
        return "\n".join(lines)

    def flags(self, counts, first_limited=0):
        def by_type(values):
            return ",".join(
                f"{k}={v}" for k, v in zip(self.types, values, strict=True) if v is not None
            )

        capacity = ",".join(
            f"{kind}.{name}={room:f}"
            for kind, rooms in zip(self.types, self.rooms, strict=True)
            for name, room in list(zip(self.dimensions, rooms, strict=True))[first_limited:]
        )
        flags = ["--capacity", capacity] + (
            ["--machines", by_type(counts)] if by_type(counts) else []
        )
        return flags + (["--speeds", by_type(self.speeds)] if self.speeds else [])

    def packings(self, first_limited=0):
        """The counts and the highest time of every way to put the jobs on machines."""

        def place(job, machines):
            if job == len(self.jobs):
                counts = tuple(
                    sum(k == kind for k, _ in machines) for kind in range(len(self.types))
                )
                yield counts, max(load[0] for _, load in machines)
                return
            idle = [(kind, [0] * len(self.dimensions)) for kind in range(len(self.types))]
            for at, (kind, load) in enumerate(machines + idle):
                if cost := self.jobs[job][kind]:
                    load = [a + b for a, b in zip(load, cost, strict=True)]
                    pairs = list(zip(load, self.rooms[kind], strict=True))[first_limited:]
                    if all(size <= Fraction(room) for size, room in pairs):
                        others = machines[:at] + machines[at + 1 :]
                        yield from place(job + 1, [*others, (kind, load)])

        return set(place(0, []))

    def is_plain(self):
        """Whether sums of its numbers have few enough digits for every proof to be exact."""
        sizes = [size for row, _ in self.rows for cost in row if cost for size in cost]
        return all(len(size.normalize().as_tuple().digits) < 12 for size in sizes)


class PriceListDraw(Draw):
    """Jobs with one size each, and up to five types. Some lack a resource."""

    def __init__(self, seed):
        super().__init__(seed)
        rng, self.speeds = self.rng, None
        self.types = [f"t{k}" for k in range(rng.randint(1, 5))]
        self.sizes = [row[0] for row, count in self.rows for _ in range(count)][:5]
        self.rows = [([size], 1) for size in self.sizes]
        self.jobs = [[[*map(Fraction, size)]] * len(self.types) for size in self.sizes]
        self.rooms = [[self.room(d) for d in range(len(self.dimensions))] for _ in self.types]
        for rooms in self.rooms[1:]:
            rooms[-1] *= rng.random() < 0.8
        self.prices = [Decimal(rng.choice(["1", "0.8", "3.7", "2", "0"])) for _ in self.types]
        self.most = [rng.choice([None, None, 1, 2])] + [
            rng.choice([None, None, 0, 1, 2]) for _ in self.types[1:]
        ]

    def table(self):
        return as_csv([self.dimensions, *self.sizes])

    def price_list(self):
        rows = zip(self.types, self.prices, self.most, self.rooms, strict=True)
        header = ["type", "price", "count", *self.dimensions]
        return as_csv([header, *([*first, *rooms] for *first, rooms in rows)])


def as_csv(rows):
    return "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows)


def within(counts, limits):
    return all(most is None or count <= most for count, most in zip(counts, limits, strict=True))


class Planning(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.table, self.exact, self.answer = (
            self.folder / n for n in ("t.csv", "e.json", "a.json")
        )

    def fewtypes(self, *words):
        return subprocess.run(
            [BINARY, *map(str, words)], capture_output=True, text=True, timeout=60
        )

    def ask(self, draw, command, flags, more=()):
        """The answer, which both checkers accept; `None` if the numbers are too far apart."""
        self.table.write_text(draw.table())
        done = self.fewtypes(command, self.table, *flags, *more, "--eps", 0, "--format", "json")
        if done.returncode and "too large for their precision" in done.stderr:
            return None
        self.assertEqual(done.returncode, 0, done.stderr)
        if "--catalogue" not in (reading := flags):
            pairs = zip(draw.machines, self.fixed, strict=True)
            reading = draw.flags([n if is_fixed else 1 for n, is_fixed in pairs], 1)
        exact = self.fewtypes("convert", self.table, *reading, "--format", "exact")
        self.exact.write_text(exact.stdout)
        self.flags, answer = flags, json.loads(done.stdout, parse_float=Decimal)
        self.assertEqual(self.verdicts(answer), (0, 0), self.said)
        self.assertNotIn("NOT", self.said)
        return answer

    def verdicts(self, answer):
        self.answer.write_text(dumps(answer))
        done = self.fewtypes("verify", self.table, self.answer, *self.flags)
        with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
            code = check.main([str(self.exact), str(self.answer)])
        self.said = done.stdout + done.stderr + said.getvalue()
        return done.returncode, code

    def reject(self, answer, **changes):
        self.assertEqual(self.verdicts({**answer, **changes}), (1, 1), (changes, self.said))

    def compare(self, draw, answer, keys, optimum):
        """With more digits than the solver has, the answer may be a bracket."""
        found, bound = (answer[key] and Fraction(answer[key]) for key in keys)
        if answer["status"] == "impossible" or optimum is None:
            self.assertTrue(optimum is None and found is None)
        else:
            self.assertLessEqual(bound, optimum)
            self.assertTrue(found is None or found >= optimum * (1 - Fraction(1, 10**13)))
        if draw.is_plain():
            self.assertEqual(answer["status"], "impossible" if optimum is None else "optimal")
        if answer["status"] == "optimal":
            self.assertTrue(check.agrees(found, optimum) and check.agrees(bound, optimum))
        self.seen.add(answer["status"])

    def for_each_draw(self, test, kind=Draw):
        self.seen = set()
        for seed in SEEDS:
            with self.subTest(seed=seed):
                test(kind(seed))
        self.assertLessEqual({"optimal", "impossible"}, self.seen)

    def shortest(self, draw):
        self.fixed = [True] * len(draw.types)
        if not (answer := self.ask(draw, "solve", draw.flags(draw.machines, 1))):
            return
        times = [time for counts, time in draw.packings(1) if within(counts, draw.machines)]
        self.compare(draw, answer, ("objective", "lower_bound"), min(times, default=None))
        if times:
            bare = {**answer, "status": "time-limit", "assignment": None, "objective": None}
            best = min(times)
            above = Decimal(math.ceil(best)) + 1
            self.reject(bare, lower_bound=above)
            self.reject(bare, status="impossible")
            if answer["proof"]:
                self.reject(bare, refuted_up_to=f"{best.numerator}/{best.denominator}")
                self.reject(bare, refuted_up_to=None, status="impossible")

    def mix(self, draw):
        rng = draw.rng
        prices = [Decimal(rng.choice(["1", "0.8", "3.7", "2", "1.25"])) for _ in draw.types]
        prices[1:] = [None if rng.random() < 0.2 else price for price in prices[1:]]
        self.fixed = [price is None for price in prices]
        most = [
            n if is_fixed or rng.random() < 0.3 else None
            for n, is_fixed in zip(draw.machines, self.fixed, strict=True)
        ]
        flag = ",".join(f"{k}={p}" for k, p in zip(draw.types, prices, strict=True) if p)
        if answer := self.ask(draw, "size", draw.flags(most), ["--price", flag]):
            self.judge_mix(draw, answer, prices, most)

    def mix_from_a_list(self, draw):
        (path := self.folder / "types.csv").write_text(draw.price_list())
        if answer := self.ask(draw, "size", ["--catalogue", path]):
            self.judge_mix(draw, answer, draw.prices, draw.most)
            self.seen.update(answer["proof"]["argument"])

    def judge_mix(self, draw, answer, prices, most):
        costs = [
            sum(Fraction(price or 0) * count for price, count in zip(prices, counts, strict=True))
            for counts, _ in draw.packings()
            if within(counts, most)
        ]
        self.compare(draw, answer, ("price", "price_at_least"), min(costs, default=None))
        if costs:
            bare = {**answer, "status": "unknown", "mix": None, "price": None, "solution": None}
            above = Decimal(float(min(costs))).quantize(Decimal("0.01")) + Decimal("0.01")
            self.reject(bare, price_at_least=above)
            self.reject(bare, status="impossible")
            for forge in FORGERIES:
                forged = copy.deepcopy(answer["proof"])
                forge(forged["argument"])
                self.reject(bare, proof=forged, price_at_least=above)

    def fewest(self, draw):
        self.fixed = [kind > 0 for kind in range(len(draw.types))]
        most = [None, *draw.machines[1:]]
        if not (answer := self.ask(draw, "size", draw.flags(most), ["--vary", "t0"])):
            return
        counts = [counts[0] for counts, _ in draw.packings() if within(counts, most)]
        self.compare(draw, answer, ("machines", "at_least"), min(counts, default=None))
        if counts:
            bare = {**answer, "status": "unknown", "machines": None, "solution": None}
            self.reject(bare, at_least=min(counts) + 1)

    def test_the_shortest_time_within_limits(self):
        self.for_each_draw(self.shortest)

    def test_the_cheapest_mix(self):
        self.for_each_draw(self.mix)

    def test_the_cheapest_mix_from_a_price_list(self):
        self.for_each_draw(self.mix_from_a_list, PriceListDraw)
        self.assertLessEqual({"size_cuts", "set_aside"}, self.seen)

    def test_the_fewest_machines(self):
        self.for_each_draw(self.fewest)


def earning_less(argument):
    for pool in itertools.chain.from_iterable(cut["pools"] for cut in argument["cuts"]):
        pool["earns"] //= 4


def without_a_branch(argument):
    """Keeps the last leaf, which is for the dearest mixes."""
    argument["tree"] = argument["tree"][-1:]


def refuting_more(argument):
    for refutation in argument["refutations"]:
        refutation["machines"] = [9] * len(refutation["machines"])
    argument["tree"] = [{"refutation": 0}] if argument["refutations"] else []


def setting_aside_the_better(argument):
    argument["set_aside"] = [[by, kind] for kind, by in argument.get("set_aside", [])]


def setting_aside_all_but_one(argument):
    argument["set_aside"] = [[kind, 0] for kind in range(1, 3)]


def lowering_the_thresholds(argument):
    for cut in argument.get("size_cuts", []):
        cut["above"] = ["0"] * len(cut["above"])


FORGERIES = (
    earning_less,
    without_a_branch,
    refuting_more,
    setting_aside_the_better,
    setting_aside_all_but_one,
    lowering_the_thresholds,
)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    BINARY, count, first = [*sys.argv[1:], *(len(SEEDS), 0)[len(sys.argv) - 2 :]]
    SEEDS = range(int(first), int(first) + int(count))
    unittest.main(argv=sys.argv[:1])
