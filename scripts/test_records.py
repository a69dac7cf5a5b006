"""records.py on a made-up clone: it counts right, resumes, and refuses false answers.

Usage: python3 scripts/test_records.py BINARY
"""

import contextlib
import io
import json
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

import records

# Five items of which two fit a bin, by the second dimension: the optimum is 3.
PACKING = "2\n10 21\n2\n1 10 3\n2 9 2\n"
HEADER = "dimension;class;items;instance_number;best_known_LB;best_known_UB\n"


class Records(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def clone(self, *intervals):
        rows = [f"2;1;5;{at};{low};{high}\n" for at, (low, high) in enumerate(intervals)]
        table = "thesis/datasets/optimal_values/optimal_values_larger_demand.csv"
        self.write(table, HEADER + "".join(rows))
        for at in range(len(intervals)):
            self.write(f"thesis/datasets/2-dimensional/CL_01_5_{at:02}.vbp", PACKING)

    def run_set(self, name, binary=None, *more):
        """The exit code, and the tallies that are not 0."""
        flags = [
            "--fewtypes",
            binary or BINARY,
            "--data",
            self.folder,
            "--out",
            self.folder / "out",
        ]
        with (
            contextlib.redirect_stdout(io.StringIO()) as out,
            contextlib.redirect_stderr(io.StringIO()),
        ):
            code = records.main([name, *more, *map(str, flags)])
        counts = [int(word) for word in out.getvalue().split() if word.isdigit()]
        return code, {name: n for name, n in zip(records.TALLIES, counts, strict=False) if n}

    def test_it_counts_against_the_table_and_resumes(self):
        self.clone((3, 3), (2, 3), (3, 5))
        expected = (0, {"files": 3, "proved": 3, "open": 2, "closed": 2, "better": 1})
        self.assertEqual(self.run_set("demands"), expected)
        self.assertEqual(self.run_set("demands", "no-such-binary"), expected)
        self.assertIn("\nCL_01_5_02,3,3,", (self.folder / "out/demands.csv").read_text())

    def test_vm_placement_counts_the_machines_of_both_types(self):
        clone = self.folder / "virtual-machine-placement-problem"
        for folder in ("instances", "solutions"):
            (clone / folder).mkdir(parents=True)
        with zipfile.ZipFile(clone / "instances/Instances.zip", "w") as files:
            files.writestr("Instances/A.vmp", "A\n3\n10\n20\n3\n" + "6 1 9\n" * 3)
            files.writestr("Instances/C.vmp", "C\n9,1\n4,4\n8,16\n4\n" + "3 4 9\n" * 4)
        row = '<row><c t="s"><v>{}</v></c><c><v>2</v></c><c><v>{}</v></c></row>'
        with zipfile.ZipFile(book := io.BytesIO(), "w") as parts:
            parts.writestr("xl/sharedStrings.xml", "<sst><si><t>A</t></si><si><t>C</t></si></sst>")
            rows = row.format(0, 3) + row.format(1, 4)
            parts.writestr("xl/worksheets/sheet1.xml", f"<sheetData>{rows}</sheetData>")
        with zipfile.ZipFile(clone / "solutions/results.zip", "w") as files:
            files.writestr("results/ResultsForEachInstance.xlsx", book.getvalue())
        expected = (0, {"files": 2, "proved": 2, "open": 2, "closed": 2, "better": 1})
        self.assertEqual(self.run_set("vm-placement"), expected)
        self.assertIn("\nC,3,3,", (self.folder / "out/vm-placement.csv").read_text())

    def test_it_runs_only_what_is_asked_and_retries_only_what_is_unproved(self):
        self.clone((3, 3), (2, 3))
        expected = (0, {"files": 1, "proved": 1, "open": 1, "closed": 1})
        self.assertEqual(self.run_set("demands", None, "--open"), expected)
        self.assertEqual(self.run_set("demands", "no-such-binary", "--open", "--retry"), expected)
        answer = self.folder / "out/demands/CL_01_5_01.json"
        answer.write_text(json.dumps({**json.loads(answer.read_text()), "at_least": 1}))
        self.assertEqual(self.run_set("demands", None, "--open"), (0, {"files": 1, "open": 1}))
        self.assertEqual(self.run_set("demands", None, "--open", "--retry"), expected)

    def test_a_contradiction_and_a_missing_clone_are_failures(self):
        self.assertEqual(self.run_set("demands"), (2, {}))
        self.clone((2, 2), (4, 4))
        code, counts = self.run_set("demands")
        self.assertEqual((code, counts["contradicts"], counts["worse"]), (1, 2, 1))

    def test_a_forged_answer_is_no_record(self):
        self.clone((2, 5))
        self.run_set("demands")
        answer = self.folder / "out/demands/CL_01_5_00.json"
        true = json.loads(answer.read_text())
        crowded = {"assignment": [[0, 0]] * 3 + [[0, 1]] * 2}
        for forged in {"at_least": 4}, {"machines": 2}, {"solution": crowded}:
            answer.write_text(json.dumps({**true, **forged}))
            answer.with_suffix(".checked").unlink(missing_ok=True)
            self.assertEqual(self.run_set("demands"), (1, {}), forged)

    def test_published_schedules_are_evaluated_exactly(self):
        self.write("hcsp/512x16/u_c.0", "3 2 0\n0.1\n0.7\n0.2\n0.9\n0.5\n0.25\n")
        self.write("hcsp/512x16/u_c.0_MS_9,9.sol", "0 0 1")
        self.write("hcsp/512x16/u_c.0_CPR_0,1.sol", "0\n1\n0\n")
        expected = {"files": 1, "proved": 1, "open": 1, "closed": 1}
        self.assertEqual(self.run_set("etc"), (0, expected))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    BINARY = sys.argv.pop(1)
    unittest.main()
