"""Both checkers accept the answers of `auto`, and reject them once they are false.

Usage: python3 scripts/test_check.py BINARY
"""

import contextlib
import copy
import io
import itertools
import json
import random
import re
import subprocess
import sys
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path
from unittest import mock

import check

ROOT = Path(__file__).resolve().parent.parent


def dumps(document):
    """JSON with each Decimal as the number that it is."""
    return re.sub(r'"<(.*?)>"', r"\1", json.dumps(document, default=lambda value: f"<{value}>"))


def instance_of(machines, costs):
    types = [{"name": f"t{k}", "machines": count} for k, count in enumerate(machines)]
    return {"types": types, "jobs": [{"cost": cost} for cost in costs]}


def tiny(rng, dimensions):
    """Has twins, zero costs, barred jobs, types without machines, and decimals."""
    machines = [rng.randint(1, 3)] + [rng.randint(0, 2) for _ in range(rng.randint(0, 2))]
    unit = rng.choice([1, 1, Decimal("0.25"), 1000])
    low, high = rng.choice([(0, 4), (0, 30), (20, 40), (10**6, 10**6 + 9)])
    costs = []
    for _ in range(rng.randint(5, 9)):
        cost = [[unit * rng.randint(low, high) for _ in range(dimensions)] for _ in machines]
        cost[1:] = [None if rng.random() < 0.2 else sizes for sizes in cost[1:]]
        costs.append(rng.choice(costs) if costs and rng.random() < 0.25 else cost)
    costs[0] = [[unit * high] * dimensions for _ in machines]  # so that the optimum is above 0
    return instance_of(machines, costs)


def scale_of(instance):
    costs = [cost for job in instance["jobs"] for cost in job["cost"] if cost]
    sizes = [size for cost in costs for size in cost]
    return next(10**e for e in itertools.count() if all(size * 10**e % 1 == 0 for size in sizes))


def claim(solution, **changes):
    """The bound and its proof without the schedule, which would give a false bound away."""
    kept = {key: solution[key] for key in ("norm", "lower_bound", "certificate")}
    return copy.deepcopy({"assignment": None, **kept, **changes})


def tree_of(certificate):
    if "cover" in certificate:
        return certificate["cover"]["steps"]
    if "types" in certificate:
        certificate["tree"] = [{"pools": certificate.pop("types")}]
    return certificate["tree"]


def forge(rng, cover):
    """Changes one part of a cover, and keeps its form."""
    step, kind = rng.choice(cover["steps"]), rng.choice(cover["types"])
    job = rng.randrange(len(step["prices"]))
    match rng.randrange(6):
        case 0:
            step["prices"][job] = step["prices"][job] * rng.choice([0, 99, 101, 150]) // 100
        case 1:
            kind["gains"] = kind["gains"] * rng.choice([50, 99, 101]) // 100
        case 2:
            kind["small"] *= 2
        case 3:
            step.pop("charges", None)
        case 4 if "branch" in step:
            step["branch"][1] = not step["branch"][1]
        case _:
            step.pop("rates", None)


SIXES = instance_of([2], [[[6]]] * 3)
BY_COUNTING = {"bound": 12, "tree": [{"prices": [1, 1, 1], "pools": [{"earns": 1, "rates": [0]}]}]}
SOLVED = {
    "status": "optimal",
    "objective": 12,
    "lower_bound": 12,
    "assignment": [[0, 0], [0, 0], [0, 1]],
    "certificate": BY_COUNTING,
}


class Checkers(unittest.TestCase):
    def setUp(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.files = [folder / "instance.json", folder / "solution.json"]

    def fewtypes(self, *arguments):
        output = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, check=True)
        return json.loads(output.stdout, parse_float=Decimal)

    def solve(self, instance, eps, norm=None):
        self.files[0].write_text(dumps(instance))
        flags = ["--eps", eps, "--format", "json", *(["--norm", norm] if norm else [])]
        solution = self.fewtypes("solve", self.files[0], *flags)
        self.assertIn(solution["status"], ("optimal", "within-eps"), dumps(instance))
        self.assertTrue(solution.get("certificate"), dumps(instance))
        return solution

    def expect(self, code, instance, solution):
        """Both checkers exit with `code`. Returns what they print."""
        for file, document in zip(self.files, (instance, solution), strict=True):
            file.write_text(dumps(document))
        first = subprocess.run([BINARY, "verify", *self.files], capture_output=True, text=True)
        second = io.StringIO()
        with contextlib.redirect_stdout(second), contextlib.redirect_stderr(second):
            codes = (first.returncode, check.main(list(map(str, self.files))))
        printed = first.stdout + first.stderr + second.getvalue()
        self.assertEqual(codes, (code, code), f"{printed}\n{dumps(instance)}\n{dumps(solution)}")
        return printed

    def expect_proved(self, instance, solution):
        self.assertNotIn("NOT checked", self.expect(0, instance, solution))

    def expect_only_the_truth(self, rng, instance, solution):
        self.expect_proved(instance, solution)
        self.expect_proved(instance, claim(solution))

        dropped = claim(solution)
        tree = tree_of(dropped["certificate"])
        leaves = [i for i, step in enumerate(tree) if "branch" not in step]
        del tree[-1 if "cover" in dropped["certificate"] else rng.choice(leaves)]
        self.expect(1, instance, dropped)

        scale = scale_of(instance)
        ticks = solution["objective"] * scale
        above = ticks * Decimal("1.000001") if "norm" in solution["certificate"] else int(ticks) + 1
        raised = claim(solution, lower_bound=Decimal(above) / scale)
        self.expect(1, instance, raised)
        raised["certificate"]["bound"] = above
        self.expect(1, instance, raised)

        # Its optimum is at most 0.9 times the objective, and every eps here is below 0.1.
        easier = copy.deepcopy(instance)
        for job in easier["jobs"]:
            job["cost"] = [
                cost and [Decimal(size * scale * 9 // 10) / scale for size in cost]
                for cost in job["cost"]
            ]
        self.expect(1, easier, claim(solution))

    def test_tiny_instances(self):
        rng = random.Random(1)
        for dimensions, norm in [(1, None), (2, None), (3, None), (1, 2), (1, 1.5), (1, 7)]:
            branched = 0
            for _ in range(15):
                instance = tiny(rng, dimensions)
                solution = self.solve(instance, 0, norm)
                self.expect_only_the_truth(rng, instance, solution)
                branched += len(tree_of(solution["certificate"])) > 1
            # The LP closes most of them at the root, so more are drawn until one has a tree.
            for _ in range(500 if norm and not branched else 0):
                instance = tiny(rng, dimensions)
                solution = self.solve(instance, 0, norm)
                if branched := len(tree_of(solution["certificate"])) > 1:
                    self.expect_only_the_truth(rng, instance, solution)
                    break
            self.assertTrue(branched or norm is None, norm)

    def test_generated_instances(self):
        rng = random.Random(2)
        for family, jobs, dimensions, eps, norm in [
            ("uniform", 24, 1, 0, None),
            ("uniform", 20, 2, 0, None),
            ("cpu-gpu", 24, 2, 0, None),
            ("cpu-gpu", 200, 2, 0.03, None),
            ("uniform", 20, 1, 0, 2),
            ("cpu-gpu", 60, 1, 0.001, 2.5),
        ]:
            sizes = ["--jobs", jobs, "--machines", jobs // 3, "--dimensions", dimensions]
            instance = self.fewtypes("generate", family, *sizes)
            self.expect_only_the_truth(rng, instance, self.solve(instance, eps, norm))

    def test_covers_and_their_forgeries(self):
        rng, keys, passed = random.Random(3), set(), set()
        for jobs, seed in itertools.product([30, 50], range(6)):
            sizes = ["--jobs", jobs, "--machines", 8, "--dimensions", 2, "--seed", seed]
            instance = self.fewtypes("generate", "large-small", *sizes)
            self.files[0].write_text(dumps(instance))
            flags = ["--eps", 0.005, "--time-limit", 1, "--threads", 1, "--format", "json"]
            solution = self.fewtypes("solve", self.files[0], *flags)
            cover = solution["certificate"].get("cover")
            if not cover or len(dumps(cover)) > 50_000:
                continue
            keys |= {*cover, *(key for step in cover["steps"] for key in step)}
            self.expect_only_the_truth(rng, instance, solution)
            for _ in range(8):
                forged = claim(solution)
                forge(rng, forged["certificate"]["cover"])
                self.files[0].write_text(dumps(instance))
                self.files[1].write_text(dumps(forged))
                code = subprocess.run(
                    [BINARY, "verify", *self.files], capture_output=True
                ).returncode
                self.expect(code, instance, forged)
                passed.add(code)
        self.assertLessEqual({"rates", "triples", "charges", "branch"}, keys)
        self.assertEqual(passed, {0, 1})

    def test_the_examples_of_the_manual(self):
        page = (ROOT / "docs/certificates.md").read_text()
        examples = re.findall(r"```json\n(.*?)```", page.partition("## Examples")[2], re.DOTALL)
        self.assertGreaterEqual(len(examples), 3)
        for certificate in map(json.loads, examples):
            bound = {"lower_bound": certificate["bound"], "certificate": certificate}
            machines = 2 if certificate["bound"] == 12 else 1
            self.expect_proved(instance_of([machines], [[[6]]] * 3), {"assignment": None, **bound})

    def test_a_makespan_leaf_holds_down_to_the_best_set_and_no_further(self):
        rng, tried = random.Random(3), 0
        for _ in range(60):
            room, dimensions = 40, rng.randint(1, 3)
            kinds = [[rng.randint(0, 25) for _ in range(dimensions)] for _ in range(7)]
            # The last job keeps the grid at one tick.
            costs = [rng.choice(kinds) for _ in range(9)] + [[1] * dimensions]
            rates, minimum = [rng.randint(0, 2) for _ in kinds[0]], [0, 1, dimensions - 1, 2]

            def f(size, rates=rates):
                return sum(map(int.__mul__, rates, size)) + min(size[0], 2 * size[-1])

            prices = [f(cost) + rng.randint(1, 60) for cost in costs]
            best = 0
            for chosen in itertools.product([False, True], repeat=len(costs)):
                held = list(itertools.compress(costs, chosen))
                left = [room - sum(cost[d] for cost in held) for d in range(dimensions)]
                if min(left) >= 0:
                    best = max(best, sum(itertools.compress(prices, chosen)) + f(left))
            if sum(prices) <= best:
                continue
            tried += 1
            hints = [[rng.randint(0, 3) for _ in rates] for _ in range(2)]
            for earns, code in [(best, 0), (best - 1, 1)]:
                pool = {"earns": earns, "rates": rates, "minima": [minimum], "hints": hints}
                proof = {"bound": room + 1, "tree": [{"prices": prices, "pools": [pool]}]}
                instance = instance_of([1], [[cost] for cost in costs])
                self.expect(code, instance, {"assignment": None, "certificate": proof})
        self.assertGreater(tried, 20)

    def test_the_tables_of_a_long_search_lose_no_set(self):
        with mock.patch("checker.knapsack.CELLS_PER_CALL", 10**9):
            self.test_a_makespan_leaf_holds_down_to_the_best_set_and_no_further()

    def test_a_norm_leaf_holds_down_to_the_best_set_and_no_further(self):
        rng, unit, tried = random.Random(4), 2**36, 0
        for _ in range(40):
            p, t = rng.choice([1.25, 2, 3.5]), rng.choice([0, 0.25, 0.5])
            costs, r = [rng.randint(0, 100) for _ in range(10)], p * t ** (p - 1)
            prices = [int(unit * (r * c / 100 + rng.uniform(0.01, 0.5))) for c in costs]
            best = load = 0
            for chosen in itertools.product([False, True], repeat=len(costs)):
                x = sum(itertools.compress(costs, chosen)) / 100
                paid = sum(itertools.compress(prices, chosen)) / unit
                best, load = max((best, load), (paid + r * (max(x, t) - x) - max(x, t) ** p, x))
            if load >= 1 or sum(prices) / unit - best < 1.001:
                continue
            tried += 1
            for earns, code in [(int(best * unit) + 2, 0), (int(best * unit) - 2, 1)]:
                leaf = {"prices": prices, "pools": [{"earns": earns, "rates": [int(t * unit)]}]}
                proof = {"bound": 100, "norm": p, "tree": [leaf]}
                instance = instance_of([1], [[[cost]] for cost in costs])
                self.expect(code, instance, {"assignment": None, "norm": p, "certificate": proof})
        self.assertGreater(tried, 20)

    def test_groups_of_equal_jobs(self):
        rng, by_group = random.Random(6), 0
        for dimensions, norm in [(1, None), (2, None), (3, None), (1, 2)]:
            for per_machine in (2, 3, 12):
                machines = [rng.randint(200, 400), rng.randint(50, 100)]
                sizes = [
                    [[rng.randint(40, 99) for _ in range(dimensions)] for _ in machines]
                    for _ in range(4)
                ]
                instance = instance_of(machines, sizes)
                for job in instance["jobs"]:
                    job["count"] = sum(machines) * per_machine // 4 + rng.randint(1, 60)
                solution = self.solve(instance, 0.0005 if norm else 0, norm)
                self.expect_only_the_truth(rng, instance, solution)
                by_group += "group_prices" in tree_of(solution["certificate"])[0]
        self.assertGreater(by_group, 7)

    def test_a_leaf_of_groups_holds_down_to_the_best_copies_and_no_further(self):
        rng = random.Random(7)
        for _ in range(40):
            room, dimensions = 61, rng.randint(1, 3)
            costs = list({tuple(rng.randint(1, 9) for _ in range(dimensions)) for _ in range(3)})
            costs.append((room, *[room] * (dimensions - 1)))  # keeps the grid at one tick
            prices, counts = (
                [rng.randint(1, 60) for _ in costs],
                [rng.randint(2, 25) for _ in costs],
            )
            counts[-1] = 3000
            best = 0
            for taken in itertools.product(
                *(range(min(n, room // c[0]) + 1) for n, c in zip(counts, costs, strict=True))
            ):
                if all(check.dot(taken, sizes) <= room for sizes in zip(*costs, strict=True)):
                    best = max(best, check.dot(taken, prices))
            instance = instance_of([1], [[cost] for cost in costs])
            for job, count in zip(instance["jobs"], counts, strict=True):
                job["count"] = count
            hints = [[rng.randint(0, 5) for _ in range(dimensions)]]
            for earns, code in [(best, 0), (best - 1, 1)]:
                pool = {"earns": earns, "rates": [0] * dimensions, "hints": hints}
                proof = {"bound": room + 1, "tree": [{"group_prices": prices, "pools": [pool]}]}
                self.expect(code, instance, {"assignment": None, "certificate": proof})

    def test_no_jobs_spare_machines_and_dimensions_without_costs(self):
        costs = [[[81], [477]], [[29], [156]], [[25], None], [[85], [352]], [[100], None]]
        costs += [[[74], [477]], [[49], [240]], [[84], None]]
        flat = [[[14, 2, 14], [0, 0, 10]]] + [[[10, 2, 12], [0, 0, 6]]] * 5
        for instance, norm in [
            (instance_of([1], []), None),
            (instance_of([2, 1000], costs), 6),
            (instance_of([2, 3], flat), None),
        ]:
            self.expect_proved(instance, self.solve(instance, 0, norm))

    def test_every_limit_is_enforced(self):
        def leaf(prices=(1, 1, 1), **changes):
            return {"prices": list(prices), "pools": [{"earns": 1, "rates": [0], **changes}]}

        for step in [
            leaf([2**100 + 1] * 3, earns=2**100 + 1),
            leaf([2**100] * 3, earns=2**100, rates=[2**36 + 1]),
            leaf(hints=[[2**36 + 1]]),
            leaf(hints=[[0]] * 1025),
            leaf(minima=[[0, 0, 0, 0]] * 1025),
            leaf(minima=[[0, 2**36 + 1, 0, 0]]),
            leaf(minima=[[0, 0, 1, 0]]),
            leaf([], classes=[{"price": 1, "jobs": [0, 1, 2, 3]}]),
            leaf(classes=[{"price": 1, "jobs": [0]}]),
            {**leaf(), "group_prices": [1]},
            {**leaf([]), "group_prices": [1, 1]},
        ]:
            self.expect(1, SIXES, {**SOLVED, "certificate": {"bound": 12, "tree": [step]}})
        # A level far above 1 would make floating point prove a norm of 50, where 5 can be reached.
        pools = [{"earns": 0, "rates": [2**63]}] * 2
        proof = {"bound": 50, "norm": 1 + 2**-52, "tree": [{"prices": [2**37], "pools": pools}]}
        claimed = {"assignment": None, "norm": proof["norm"], "certificate": proof}
        self.expect(1, instance_of([1, 1], [[[5], [50]]]), claimed)

    def expect_tree(self, code, machines, lengths, bound, tree):
        instance = instance_of([machines], [[[length]] for length in lengths])
        self.expect(
            code, instance, {"assignment": None, "certificate": {"bound": bound, "tree": tree}}
        )

    def test_a_reduction_proves_only_the_truth(self):
        def expect(code, second, bound, unit, types, kept):
            pools = [{"earns": 1, "rates": [0] * len(kept)}] * len(types)
            reduction = {"unit": unit, "types": types, "dimensions": kept}
            tree = [{"prices": [1, 1, 1], "pools": pools}]
            proof = {"bound": bound, "reduction": reduction, "tree": tree}
            instance = instance_of([1, 1], [[[60, 1], second]] * 3)
            self.expect(code, instance, {"assignment": None, "certificate": proof})

        expect(0, [60, 2], 120, 60, [[0, 1]], [0])
        expect(0, [60, 2], 112, 7, [[1, 0]], [0])
        expect(0, None, 120, 60, [[0]], [0])
        for bound, unit in (113, 7), (121, 60), (120, 0):
            expect(1, [60, 2], bound, unit, [[0, 1]], [0])
        for kept in [0, 1], [2], [], [0, 0]:
            expect(1, [60, 2], 120, 60, [[0, 1]], kept)
        for types in [[0, 1]], [[0]], [[0, 0]], [[0], []], [[0, 2]]:
            expect(1, [10, 1], 120, 1, types, [0])

    def test_rewritten_instances(self):
        rng = random.Random(8)
        for _ in range(15):
            instance = tiny(rng, 1)
            kinds = enumerate(instance["types"])
            hosts = [k for k, kind in kinds for _ in range(kind["machines"])]
            rows = [[job["cost"][k] for k in hosts] + [None] for job in instance["jobs"]]
            costs = [[cost and [6 * cost[0], 2 * cost[0]] for cost in row] for row in rows]
            other = instance_of([1] * (len(hosts) + 1), costs)
            solution = self.solve(other, 0)
            self.assertIn("reduction", solution["certificate"])
            self.assertEqual(solution["objective"], 6 * self.solve(instance, 0)["objective"])
            self.expect_only_the_truth(rng, other, solution)

    def test_odd_sets_and_pairs_prove_only_the_truth(self):
        def leaf(prices, earns, *sets):
            pools = [{"earns": each, "rates": [0]} for each in earns]
            odd_sets = [{"jobs": jobs, "charge": charge} for jobs, charge in sets]
            return {"group_prices": prices, "pools": pools, "odd_sets": odd_sets}

        def pair(job, other, pool=0):
            return {"branch": {"job": job, "with": other, "pool": pool}}

        # The examples of docs/certificates.md hold on one machine, and not on two.
        for tree in [leaf([2], [2], ([0], 2))], [pair(0, 1), {}, leaf([1], [1])]:
            self.expect_tree(0, 1, [6] * 3, 13, tree)
            self.expect_tree(1, 2, [6] * 3, 13, tree)
        # The charge is needed, a twin is not counted twice, and only a tabled leaf has charges.
        for sets in [], [([0], 1)], [([0], 4)], [([3], 2)], [([0], 2), ([], 2**40 + 1)]:
            self.expect_tree(1, 1, [6] * 3, 13, [leaf([2], [2], *sets)])
        self.expect_tree(0, 1, [6] * 3, 13, [leaf([2], [2], ([0, 1, 0], 2))])
        # The machine with job 0 is charged for its next job, and that must be allowed for.
        first = {"branch": {"job": 0, "pool": 0}}
        self.expect_tree(1, 2, [6] * 4, 13, [first, leaf([1], [1, 0], ([0], 1)), {}])
        self.expect_tree(0, 2, [6] * 5, 13, [first, leaf([1], [1, 0], ([0], 1)), {}])
        # A machine that takes one of a pair is barred to the other, and only to that.
        apart = [first, leaf([0, 1, 1, 0], [1, 0]), {}]
        together = leaf([0, 0, 1, 1], [1, 0])
        self.expect_tree(0, 2, [6, 5, 8, 9], 13, [pair(0, 1), together, *apart])
        self.expect_tree(1, 2, [6, 5, 8, 9], 13, [pair(0, 2), {}, *apart])
        for forged in pair(0, 0), pair(0, 3), pair(0, 1, 1):
            self.expect_tree(1, 1, [6] * 3, 13, [forged, {}, leaf([1], [1])])

    def test_a_tabled_leaf_has_next_to_no_slack_for_a_forger(self):
        # As in Petersen's graph, where the configuration LP stands at 1023.
        ends = [(a, b) for i in range(5) for a, b in [(i, (i + 1) % 5), (i, i + 5)]]
        ends += [(i + 5, (i + 2) % 5 + 5) for i in range(5)]
        instance = instance_of([3], [[[2**a + 2**b]] for a, b in ends])
        solution = self.solve(instance, 0)
        self.assertEqual(solution["objective"], 1024)
        self.expect_only_the_truth(random.Random(1), instance, solution)
        cut = [at for at, step in enumerate(solution["certificate"]["tree"]) if "odd_sets" in step]
        self.assertTrue(cut)
        for at in cut[:3]:
            poorer, uncharged = claim(solution), claim(solution)
            # Of about a billion. Rounding the duals leaves a few units of slack.
            poorer["certificate"]["tree"][at]["pools"][0]["earns"] -= 100
            del uncharged["certificate"]["tree"][at]["odd_sets"]
            self.expect(1, instance, poorer)
            self.expect(1, instance, uncharged)

    def test_false_claims_beside_the_certificate(self):
        self.expect_proved(SIXES, SOLVED)
        for change in [
            {"objective": 13},
            {"assignment": [[0, 0], [0, 1]]},
            {"assignment": [[0, 0], [0, 0], [0, 2]]},
            {"assignment": None},
            {"lower_bound": 11},
            {"lower_bound": 13, "certificate": None},
            {"status": "within-eps", "eps": 0.09, "lower_bound": 11},
            {"status": "invalid"},
            {"partial_certificate": {**BY_COUNTING, "bound": 13}},
            {"certificate": {"bound": 12, "tree": [{"branch": {"job": 0, "type": 0}}, {}, {}]}},
        ]:
            self.expect(1, SIXES, {**SOLVED, **change})
        self.expect(1, {**SIXES, "bound_discount": 1}, SOLVED)
        self.assertEqual(self.expect(0, SIXES, {**SOLVED, "certificate": None}).count("NOT"), 2)

    def test_a_bound_on_a_norm_is_none_on_the_makespan(self):
        solution = self.solve(SIXES, 0, 2)
        self.expect(1, SIXES, claim(solution, norm=None))
        self.expect(1, SIXES, claim(solution, norm=3))

    def test_malformed_files_get_no_verdict(self):
        for solution in [[], {}, {**SOLVED, "norm": 1}, {**SOLVED, "certificate": {"bound": []}}]:
            self.expect(2, SIXES, solution)
        for instance in [{}, instance_of([2], [[[-6]]]), instance_of([2], [[[6]], [[6, 6]]])]:
            self.expect(2, instance, SOLVED)

    def test_the_time_limit_ends_a_hard_knapsack(self):
        # Even costs never fill an odd room. No bound sees that, nor the grid, given one odd cost.
        rng = random.Random(5)
        costs = [2 * rng.randrange(10**9, 2 * 10**9) for _ in range(100)]
        room = sum(costs) // 2 | 1
        costs.append(room + 2)
        leaf = {"prices": costs, "pools": [{"earns": room - 1, "rates": [0, 0]}]}
        proof = {"bound": room + 1, "tree": [leaf]}
        self.files[0].write_text(dumps(instance_of([1], [[[cost, 1]] for cost in costs])))
        self.files[1].write_text(dumps({"assignment": None, "certificate": proof}))
        command = [sys.executable, check.__file__, "--time-limit", "0.2", *self.files]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60)
        self.assertEqual(result.returncode, 2)
        self.assertIn("not checked", result.stderr)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    BINARY = sys.argv.pop(1)
    unittest.main()
