"""`fewtypes verify` and check.py give one exit code for every answer, however it was changed.

Usage: python3 scripts/test_check_agreement.py BINARY
"""

import contextlib
import copy
import io
import json
import random
import subprocess
import sys
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path

import check
from test_check import dumps

TIMES = "job,a,b,count\nx,7,4,3\ny,5,6,2\nz,3,,2\n"
PAIRS = "job,time,memory,count\nx,9,1,1\ny,4,5,2\nz,2,2,1\n"
TIED = "job,time,memory,on,set\nx,4,1,0,\ny,4,3,,s\nz,2,2,,s\nv,5,3,1,\nw,3,2,,\n"
TIES = "--machines 3 --pin on --together set"
# The table, the command, the flags that read the instance, and those for its exact copy.
QUESTIONS = {
    "makespan": (TIMES, "solve --eps 0", "--machines a=2,b=1", ""),
    "norm": (TIMES, "solve --norm 2", "--machines a=2,b=1", ""),
    "fit": (PAIRS, "solve", "--machines 2 --capacity time=10,memory=8", ""),
    "shortest": (PAIRS, "solve --eps 0", "--machines 2 --capacity memory=8", ""),
    "no time": (PAIRS, "solve", "--machines 2 --capacity memory=6", ""),
    "count": (TIMES, "size --vary b --deadline 8", "--machines a=2", "--machines a=2,b=1"),
    "no count": (TIMES, "size --vary b --deadline 5", "--machines a=1", "--machines a=1,b=1"),
    "misfit": (TIMES, "size --vary b --deadline 3", "--machines a=1", "--machines a=1,b=1"),
    "shares": (PAIRS, "size", "--capacity time=10,memory=6", "--machines 1"),
    "pins": (TIED, "solve --eps 0", f"{TIES} --ignore memory", ""),
    "pins and limits": (TIED, "solve --eps 0", f"{TIES} --capacity memory=5", ""),
    "groups": (
        TIED,
        "size --deadline 7",
        "--together set --ignore on,memory",
        "--together set --ignore on,memory --machines 1",
    ),
    "mix": (TIMES, "size --price a=2,b=3 --deadline 9", "", "--machines a=1,b=1"),
}
# check.py takes the question and the ticks from these. `verify` holds them against its input.
QUESTION = [
    "rooms",
    "offers",
    "asked",
    "deadline",
    "type",
    "minimised",
    "decimals",
    "solution_scale",
    "proof_scale",
]
STATUSES = ("optimal", "within-eps", "feasible", "impossible", "unknown", "time-limit", "invalid")
MOST_CHANGES = 250


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(part, (*path, key))


def others(key, value):
    if key == "status":
        return [*STATUSES, None]
    if isinstance(value, bool):
        return [not value, None]
    if isinstance(value, int | Decimal):
        return [value + 1, value - 1, 0, 2 * value + 1, -1, None]
    if isinstance(value, str):
        return ["0", "1000", "-1", None]
    if isinstance(value, list):
        return [value[1:], value + value[-1:], None]
    return [0, 1] if value is None else [None]


def changed(answer, path, value):
    part = answer = copy.deepcopy(answer)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return answer


class Agreement(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def fewtypes(self, words):
        command = [BINARY, *words.split()]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=60)

    def ask(self, table, command, flags, counts):
        (self.folder / "jobs.csv").write_text(table)
        printed = self.fewtypes(f"{command} jobs.csv {flags} --format json").stdout
        answer = json.loads(printed, parse_float=Decimal)
        form = "exact" if "rooms" in answer else "json"
        converted = self.fewtypes(f"convert jobs.csv {counts or flags} --format {form}")
        (self.folder / "jobs.json").write_text(converted.stdout)
        self.flags = flags
        return answer

    def exit_codes(self, answer):
        (self.folder / "answer.json").write_text(dumps(answer))
        done = self.fewtypes(f"verify jobs.csv answer.json {self.flags}")
        with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
            code = check.main([str(self.folder / name) for name in ("jobs.json", "answer.json")])
        self.said = done.stdout + done.stderr + said.getvalue()
        return done.returncode, code

    def test_changed_answers_of_every_kind(self):
        for name, question in QUESTIONS.items():
            answer, seen = self.ask(*question), set()
            self.assertEqual(self.exit_codes(answer), (0, 0), self.said)
            changes = [
                (path, other)
                for path, value in places(answer)
                if path and path[0] not in QUESTION and "stats" not in path[:-1]
                for other in others(path[-1], value)
            ]
            for path, other in random.Random(name).sample(changes, min(len(changes), MOST_CHANGES)):
                with self.subTest(name, path=path, value=other):
                    ours, theirs = self.exit_codes(changed(answer, path, other))
                    seen.add(ours)
                    self.assertEqual(ours, theirs, self.said)
            self.assertEqual(seen, {0, 1, 2}, name)

    def test_a_negative_limit_refutes_nothing(self):
        answer = self.ask(*QUESTIONS["shortest"])
        bare = {**answer, "status": "impossible", "assignment": None, "objective": None}
        self.assertEqual(self.exit_codes({**bare, "refuted_up_to": "-1"}), (2, 2), self.said)

    def test_no_count_is_below_its_own_bound(self):
        answer = self.ask(*QUESTIONS["count"])
        forged = {**answer, "status": "feasible", "at_least": 99, "proof": {"assignment": None}}
        self.assertEqual(self.exit_codes(forged), (1, 1), self.said)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    BINARY = Path(sys.argv[1]).resolve()
    unittest.main(argv=sys.argv[:1])
