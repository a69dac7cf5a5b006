"""Measures what the command itself costs, apart from the algorithms.

    python3 scripts/bench_runner.py [--binary FILE] [--runs N] [MEASURE ...]

`resume` first does all N runs, which takes minutes; --keep DIR saves them for the next time.
"""

import argparse
import csv
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

LPT = "[[algorithms]]\nname = 'lpt'\n"
CBC = "[[algorithms]]\nname = 'cbc'\n"
OUTSIDE = "[[algorithms]]\nname = 'outside'\ncommand = ['sh', 'outside.sh']\n"
DEAF = "[[algorithms]]\nname = 'deaf'\ncommand = ['sh', '-c', 'trap \"\" TERM; sleep 99']\n"


@dataclass
class Bench:
    binary: Path
    folder: Path
    runs: int

    def seconds(self, arguments: str, output: str = "output") -> float:
        with (self.folder / output).open("wb") as stdout:
            start = time.perf_counter()
            command = [str(self.binary), *arguments.split()]
            done = subprocess.run(command, cwd=self.folder, stdout=stdout, stderr=subprocess.PIPE)
            seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(done.stderr.decode())
        return seconds

    def config(self, name: str, settings: str, sizes: str, algorithms: str) -> None:
        instances = f"[[instances]]\ngenerator = 'planted'\ntypes = 3\ndimensions = 2\n{sizes}\n"
        (self.folder / f"{name}.toml").write_text(f"{settings}\n{instances}{algorithms}")

    def generate(self, jobs: int, machines: int) -> None:
        sizes = f"--jobs {jobs} --machines {machines} --types 3 --dimensions 2"
        self.seconds(f"generate cpu-gpu {sizes}", "instance.json")


def startup(bench: Bench) -> None:
    bench.generate(50, 20)
    times = [bench.seconds("solve instance.json --algorithm lpt") for _ in range(200)]
    print(f"solve, 50 jobs, lpt: {1000 * statistics.median(times):.1f} ms (median of 200)")


def million(bench: Bench) -> None:
    bench.generate(1_000_000, 10_000)
    total = bench.seconds("solve instance.json --algorithm lpt-fastest --format json")
    lines = (bench.folder / "output").read_text().splitlines()
    solving = next(float(line.split()[1].rstrip(",")) for line in lines if '"seconds":' in line)
    print(f"solve, 1,000,000 jobs: {total - solving:.2f} s to read and print")


def overhead(bench: Bench) -> None:
    runs = 1000
    sizes = "jobs = 50\nmachines = 20"
    answer = '{"assignment": null, "status": "time-limit"}'
    (bench.folder / "outside.sh").write_text(f"echo '{answer}'")
    for name, algorithm in {"lpt": LPT, "a shell script": OUTSIDE}.items():
        bench.config("overhead", f"repetitions = {runs}", sizes, algorithm)
        with tempfile.TemporaryDirectory(dir=bench.folder) as out:
            total = bench.seconds(f"sweep overhead.toml --workers 1 --out {Path(out).name}")
        print(f"sweep, one worker: {1000 * total / runs:.1f} ms a run, with {name} and the report")


def many_runs(bench: Bench) -> None:
    """An instance for each run is the worst case for planning."""
    bench.config("many", f"repetitions = {bench.runs}", "jobs = 50\nmachines = 20", LPT)


def plan(bench: Bench) -> None:
    many_runs(bench)
    seconds = bench.seconds("sweep many.toml --dry-run --out nowhere")
    print(f"planning {bench.runs} runs: {seconds:.2f} s")


def resume(bench: Bench) -> None:
    many_runs(bench)
    bench.seconds("sweep many.toml")
    finding = bench.seconds("sweep many.toml --dry-run")
    whole = bench.seconds("sweep many.toml")
    print(f"resuming {bench.runs} runs: {finding:.2f} s to find them, {whole:.2f} s in all")


def limits(bench: Bench) -> None:
    bench.generate(1000, 100)
    for limit in (1, 3):
        bench.config("limits", f"time_limit = {limit}", "jobs = 1000\nmachines = 100", CBC + DEAF)
        with tempfile.TemporaryDirectory(dir=bench.folder) as out:
            bench.seconds(f"sweep limits.toml --out {Path(out).name}")
            with (Path(out) / "runs.csv").open() as rows:
                times = {row["algorithm"]: float(row["seconds"]) for row in csv.DictReader(rows)}
        times["solve with cbc"] = bench.seconds(f"solve instance.json -a cbc --time-limit {limit}")
        shown = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items())
        print(f"limit {limit} s, 1,000 jobs, 100 machines: {shown}")


def main() -> None:
    measures: dict[str, Callable[[Bench], None]] = {
        measure.__name__: measure for measure in (startup, million, overhead, limits, plan, resume)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", nargs="*", help=f"any of {', '.join(measures)}; default all")
    parser.add_argument("--binary", type=Path, default=Path("target/release/fewtypes"))
    parser.add_argument("--runs", type=int, default=100_000)
    parser.add_argument("--keep", type=Path, help="an existing folder to work in")
    arguments = parser.parse_args()
    if unknown := set(arguments.measure) - set(measures):
        parser.error(f"unknown measure: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.binary.resolve(), arguments.keep or Path(scratch), arguments.runs)
        for name in arguments.measure or measures:
            measures[name](bench)


if __name__ == "__main__":
    main()
