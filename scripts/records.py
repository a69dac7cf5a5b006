#!/usr/bin/env python3
"""Runs whole public sets, checks each answer twice, and compares with the published tables.

Answers are kept in OUT/SET/, so a stopped run goes on where it was. Our values go to OUT/SET.csv.
Exit code 0: all holds; 1: a check fails, or an answer contradicts a table; 2: bad usage or input.
See docs/study.md.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import check
from record_sets import SETS, Entry, Number, Problem

ROOT = Path(__file__).resolve().parent.parent
TALLIES = ("files", "proved", "open", "closed", "better", "worse", "unproved", "contradicts")


class Refused(Exception):
    """A checker does not accept an answer."""


class Row(NamedTuple):
    file: str
    lower: Number
    upper: Number
    seconds: float


def instance_json(problem: Problem, machines: list[int]) -> str:
    types = [{"name": f"bin{kind}", "machines": count} for kind, count in enumerate(machines)]
    jobs = [{"cost": cost, "count": count} for cost, count in problem.jobs]
    text = json.dumps({"types": types, "jobs": jobs}, default=lambda number: f"<{number:f}>")
    return re.sub(r'"<(.*?)>"', r"\1", text)


def bins_file(problem: Problem, rooms: list[list[int]]) -> str:
    """In the format `mvp`, with a price of 1 for each type."""
    types = ([*room, 1, most] for room, most in zip(rooms, problem.machines, strict=True))
    jobs = (line for cost, count in problem.jobs for line in ([1, count], cost[0]))
    lines = [[len(rooms[0])], [len(rooms)], *types, [len(problem.jobs)], *jobs]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def solve(fewtypes: Path, problem: Problem, seconds: float, answer: Path) -> None:
    """Writes the answer, if `verify` accepts it."""
    with tempfile.TemporaryDirectory(dir=answer.parent) as folder:
        instance, draft = Path(folder, "instance.json"), Path(folder, "answer.json")
        asked = ["size", "--deadline", str(problem.capacity)] if problem.capacity else ["solve"]
        if problem.rooms:
            instance, asked = instance.with_suffix(".mvp"), ["size"]
            instance.write_text(bins_file(problem, problem.rooms))
        else:
            instance.write_text(instance_json(problem, problem.machines))
        flags = ["--eps", "0", "--time-limit", str(seconds), "--format", "json"]
        done = subprocess.run([fewtypes, *asked, instance, *flags], capture_output=True)
        if done.returncode == 0:
            # Ctrl-C or SIGTERM leaves an answer that has not had its time.
            if json.loads(done.stdout).get("reason") == "interrupted":
                raise KeyboardInterrupt
            draft.write_bytes(done.stdout)
            verify = [str(fewtypes), "verify", str(instance), str(draft), "--time-limit", "600"]
            done = subprocess.run(verify, capture_output=True)
        if done.returncode != 0 or b"NOT checked" in done.stdout:
            raise Refused((done.stdout + done.stderr).decode()[-500:])
        draft.replace(answer)


def row_of(name: str, answer: Path) -> Row:
    found = json.loads(answer.read_text(), parse_float=Decimal)
    kinds = ("price_at_least", "price"), ("at_least", "machines"), ("lower_bound", "objective")
    keys = next(keys for keys in kinds if keys[0] in found)
    return Row(name, found[keys[0]], found[keys[1]], round(float(found["seconds"]), 2))


def recheck(problem: Problem, answer: Path, row: Row) -> None:
    """Has check.py derive the row from the schedule and the certificate alone."""

    def instance(machines: list[int]) -> check.Instance:
        document = json.loads(instance_json(problem, machines), parse_float=Fraction)
        return check.Instance(document)

    found = check.read(str(answer))
    if problem.rooms:
        offers = [(offer["price"], offer["at_most"]) for offer in found["offers"]]
        rooms = [[Fraction(amount) for amount in room] for room in found["rooms"]]
        is_asked = offers == [("1", most) for most in problem.machines] and rooms == problem.rooms
        check.require(is_asked, "the answer is for other machines")
        check.check_answer(json.loads(instance_json(problem, problem.machines)), found)
        return
    if problem.capacity is None:
        whole = instance(problem.machines)
        is_met = check.evaluate(whole, found["assignment"], 0) == Fraction(row.upper)
        is_proved = check.proved_by(whole, found["certificate"]) >= Fraction(row.lower)
        is_for_makespan = not check.norm_of(found["certificate"])
    else:
        packing = found["solution"]["assignment"]
        is_met = check.evaluate(instance([int(row.upper)]), packing, 0) <= problem.capacity
        proof = found["proof"]["certificate"] if row.lower > 1 else {}
        fewer = [int(row.lower) - 1]
        is_proved = not proof or check.proved_by(instance(fewer), proof) > problem.capacity
        is_for_makespan = not check.norm_of(proof) and (row.lower <= 1 or bool(proof))
    check.require(is_met, "the schedule does not have the value")
    check.require(is_proved and is_for_makespan, "the certificate does not prove the bound")


def tallies(entry: Entry, row: Row) -> list[str]:
    is_proved = row.lower == row.upper
    holds = (
        True,
        is_proved,
        entry.is_open,
        entry.is_open and is_proved,
        row.upper < entry.upper,
        row.upper > entry.upper,
        not entry.is_open and not is_proved,
        row.upper < entry.lower or row.lower > entry.upper,
    )
    return [name for name, counts in zip(TALLIES, holds, strict=True) if counts]


def is_due(entry: Entry, answer: Path, retry: bool) -> bool:
    if not answer.exists():
        return True
    return retry and "proved" not in tallies(entry, row_of(entry.name, answer))


def run_set(name: str, arguments: argparse.Namespace) -> tuple[Counter[str], bool]:
    """The set's tallies, and whether every answer has passed its checks."""
    benchmark, folder = SETS[name], arguments.out / name
    clone = arguments.data / benchmark.repository.split("/")[1]
    entries = list(benchmark.entries(clone)) if clone.is_dir() else []
    if not entries:
        raise ValueError(f"{name} needs a clone of {benchmark.repository} in {clone}")
    folder.mkdir(parents=True, exist_ok=True)
    rows, counts, has_passed = [], Counter[str](), True
    for entry in entries:
        answer, mark = folder / f"{entry.name}.json", folder / f"{entry.name}.checked"
        is_asked = re.search(arguments.only, entry.name) and (entry.is_open or not arguments.open)
        if not is_asked and not (answer.exists() and mark.exists()):
            continue
        try:
            if is_asked and is_due(entry, answer, arguments.retry):
                mark.unlink(missing_ok=True)
                solve(arguments.fewtypes, entry.read(), benchmark.seconds, answer)
            row = row_of(entry.name, answer)
            if not mark.exists() and not arguments.check_later:
                recheck(entry.read(), answer, row)
                mark.touch()
        except (Refused, check.FalseClaim) as fault:
            print(f"{name} {entry.name}: REFUSED: {fault}", file=sys.stderr)
            has_passed = False
            continue
        rows.append(row)
        counts.update(found := tallies(entry, row))
        print(name, *row, *found[1:], file=sys.stderr)
    if has_passed and not arguments.check_later:
        with open(arguments.out / f"{name}.csv", "w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([Row._fields, *rows])
    return counts, has_passed


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("sets", nargs="*", metavar="SET", help=f"any of {', '.join(SETS)}; by default all")
    add("--fewtypes", type=Path, default=ROOT / "target/release/fewtypes", help="the binary")
    add("--data", type=Path, default=ROOT / "data", help="the folder of the clones")
    add("--out", type=Path, default=ROOT / "results/records", help="the folder of the answers")
    add("--only", default="", metavar="REGEX", help="run only the files whose name matches")
    add("--open", action="store_true", help="run only the files that the table leaves open")
    add("--retry", action="store_true", help="replace the answers that prove no optimum")
    add("--check-later", action="store_true", help="leave check.py and the CSV to the next call")
    arguments = parser.parse_args(argv)
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    sys.setrecursionlimit(check.MAX_SET + 1000)
    try:
        results = {name: run_set(name, arguments) for name in arguments.sets or SETS}
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    print("| set |", " | ".join(TALLIES), "|\n| --- |" + " ---: |" * len(TALLIES))
    for name, (counts, _) in results.items():
        print(f"| {name} |", " | ".join(str(counts[tally]) for tally in TALLIES), "|")
    return int(any(counts["contradicts"] or not passed for counts, passed in results.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
