"""Times `fewtypes report` on made-up sweeps of three shapes.

python3 scripts/bench_report.py [--binary FILE] [--runs N]
"""

import argparse
import csv
import itertools
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

HEADER = "instance,generator,jobs,types,dimensions,algorithm,eps,status,ratio,seconds"
TRACED_HEADER = HEADER + ",run,objective,reference,time_limit"
FAMILIES = ["cpu-gpu", "uniform", "correlated", "large-small", "planted"]
SERIES = [("ptas", eps) for eps in ("0.5", "0.2", "0.1", "0.05")] + [
    (name, "") for name in ("auto", "cbc", "lst", "lpt", "lpt-lp", "lpt-fastest")
]


def rows(series: list[tuple[str, str]], sizes: list[int]) -> Iterator[list[object]]:
    draw = random.Random(1)
    for instance in itertools.count():
        point = [draw.choice(FAMILIES), draw.choice(sizes), draw.randint(1, 4), draw.randint(1, 4)]
        for algorithm, eps in series:
            seconds = min(draw.lognormvariate(-2, 2), 5)
            status = "time-limit" if seconds == 5 else "within-eps" if eps else "feasible"
            yield [instance, *point, algorithm, eps, status, draw.uniform(1, 1.1), seconds]


def write(folder: Path, runs: list[list[object]], *, traced: bool) -> None:
    """Traced runs have the objective of their ratio, and reach it in five improvements."""
    tables: dict[str, list[list[object]]] = {"runs.csv": [[*HEADER.split(",")], *runs]}
    if traced:
        tables["runs.csv"] = [[*TRACED_HEADER.split(",")]]
        tables["traces.csv"] = [["run", "seconds", "objective", "lower_bound"]]
        for key, run in enumerate(runs):
            ratio, seconds = (float(str(cell)) for cell in run[-2:])
            tables["runs.csv"].append([*run, key, 1000 * ratio, 1000, 5])
            for left in range(4, -1, -1):
                tables["traces.csv"].append([key, seconds / 2**left, 1000 * ratio + left, 1000])
    for name, table in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows(table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/fewtypes"))
    parser.add_argument("--runs", type=int, default=100_000)
    arguments = parser.parse_args()
    shapes = {
        "ten series on a grid": rows(SERIES, [20, 50, 100, 200, 500]),
        "the same with traces": rows(SERIES, [20, 50, 100, 200, 500]),
        "one series, nearly every instance of another size": rows(SERIES[:1], [*range(10, 10**5)]),
    }
    for shape, runs in shapes.items():
        with tempfile.TemporaryDirectory() as folder:
            chosen = list(itertools.islice(runs, arguments.runs))
            write(Path(folder), chosen, traced="traces" in shape)
            start = time.perf_counter()
            subprocess.run([arguments.binary, "report", folder], check=True, capture_output=True)
            print(f"{arguments.runs} runs, {shape}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
