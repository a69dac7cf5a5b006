"""Times `fewtypes.solve` on a numpy array against the command line on the same instance as JSON.

Usage: python3 scripts/bench_python.py PATH/TO/fewtypes [JOBS]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fewtypes

MACHINES = {"cpu": 800, "gpu": 200}
REPETITIONS = 3


def compare(command: str, label: str, costs: np.ndarray, path: Path) -> None:
    path.write_text(fewtypes.read(costs, MACHINES).to_json())
    in_python, on_command_line = [], []
    for _ in range(REPETITIONS):
        start = time.perf_counter()
        answer = fewtypes.solve(costs, MACHINES)
        middle = time.perf_counter()
        printed = subprocess.check_output([command, "solve", path, "--format", "json"])
        in_python.append(middle - start)
        on_command_line.append(time.perf_counter() - middle)
        if json.loads(printed)["objective"] != answer.objective:
            sys.exit("the two objectives differ")
    ours, theirs = statistics.median(in_python), statistics.median(on_command_line)
    print(f"{label}: array {ours:.2f} s, command line {theirs:.2f} s, ratio {ours / theirs:.2f}")


def main() -> None:
    jobs = int(sys.argv[2]) if len(sys.argv) > 2 else 1_000_000
    whole = np.random.default_rng(0).integers(1, 100_000, size=(jobs, len(MACHINES)))
    with tempfile.TemporaryDirectory() as folder:
        for label, costs in [("int64", whole), ("float64, 2 decimals", whole / 100)]:
            compare(sys.argv[1], label, costs, Path(folder) / "instance.json")


if __name__ == "__main__":
    main()
