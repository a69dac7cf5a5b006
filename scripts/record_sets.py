"""The public sets: their files, and what their tables know. docs/study.md has the sources.

The files are read here and not by fewtypes, so that a record does not rest on its readers.
"""

import csv
import math
import re
import tarfile
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

Number = int | Decimal


class Problem(NamedTuple):
    # Each is a job's cost, by type and dimension, and the number of such jobs.
    jobs: list[tuple[list[list[Number]], int]]
    # For each type. A packing has one type, and asks for its count.
    machines: list[int]
    capacity: int | None = None
    # What each type holds, if the fewest machines of all types are sought. `machines` limits them.
    rooms: list[list[int]] | None = None


class Entry(NamedTuple):
    """A file, and the interval in which the table has its optimum."""

    name: str
    read: Callable[[], Problem]
    lower: Number
    upper: Number

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper


class Benchmark(NamedTuple):
    repository: str  # on GitHub; its clone has the last part of that name
    seconds: int
    entries: Callable[[Path], Iterator[Entry]]


def vector_packing(path: Path) -> Problem:
    """Capacities that differ are scaled to their least common multiple."""
    dimensions, *numbers = map(int, path.read_text().split())
    capacities, rows, table = numbers[:dimensions], numbers[dimensions], numbers[dimensions + 1 :]
    if len(table) != rows * (dimensions + 1) or min(table) < 0:
        raise ValueError(f"{path} does not have {rows} rows of sizes of at least 0")
    common = math.lcm(*capacities)
    jobs: list[tuple[list[list[Number]], int]] = []
    for start in range(0, len(table), dimensions + 1):
        *sizes, count = table[start : start + dimensions + 1]
        jobs.append(([[s * common // c for s, c in zip(sizes, capacities, strict=True)]], count))
    return Problem(jobs, [1], common)


def lengths(path: Path) -> tuple[list[tuple[list[list[Number]], int]], int]:
    """n, one more number, and n lengths."""
    count, second, *sizes = map(int, path.read_text().split())
    if len(sizes) != count:
        raise ValueError(f"{path} does not have {count} lengths")
    return [([[size]], 1) for size in sizes], second


def bin_packing(path: Path) -> Problem:
    jobs, capacity = lengths(path)
    return Problem(jobs, [1], capacity)


def identical_machines(path: Path) -> Problem:
    jobs, machines = lengths(path)
    return Problem(jobs, [machines])


def matrix(path: Path) -> Problem:
    header, body = path.read_text().split("\n", 1)
    (jobs, machines), times = map(int, header.split()[:2]), body.split()
    if len(times) != jobs * machines:
        raise ValueError(f"{path} does not have {jobs} rows of {machines} times")
    rows = (times[start : start + machines] for start in range(0, len(times), machines))
    return Problem([([[Decimal(time)] for time in row], 1) for row in rows], [1] * machines)


def table(path: Path, delimiter: str) -> Iterator[dict[str, str]]:
    return csv.DictReader(path.read_text().splitlines(), delimiter=delimiter)


def demands(clone: Path) -> Iterator[Entry]:
    for row in table(clone / "datasets/optimal_values/optimal_values_larger_demand.csv", ";"):
        if row["dimension"] == "2":
            name = f"CL_{int(row['class']):02}_{row['items']}_{int(row['instance_number']):02}"
            read = partial(vector_packing, clone / f"datasets/2-dimensional/{name}.vbp")
            yield Entry(name, read, int(row["best_known_LB"]), int(row["best_known_UB"]))


def mommessin(family: str, clone: Path) -> Iterator[Entry]:
    """A file without an `OPT` is not open if a heuristic has met its bound."""
    folder = clone / f"data/{family}_instances_multidim"
    if not folder.exists():
        with tarfile.open(clone / f"data/{family}_instances.tar.gz") as archive:
            for member in archive:
                name = re.search(r"class\d+/class\w+\.vbp$", member.name)
                if name and (source := archive.extractfile(member)):
                    (folder / name[0]).parent.mkdir(parents=True, exist_ok=True)
                    (folder / name[0]).write_bytes(source.read())
    for row in table(clone / f"results_data/{family}_summary_known.csv", "\t"):
        file, optimum = row["instance_name"], int(row["OPT"])
        read = partial(vector_packing, folder / file.split("_")[0] / f"{file}.vbp")
        if optimum < 0:
            yield Entry(file, read, int(row["LB"]), int(row["best_overall"]))
        else:
            yield Entry(file, read, optimum, optimum)


def solved(name: str, read: Callable[[], Problem], solution: Path) -> Entry:
    """With the optimum in a solution file of da Silva and Schouery."""
    found = re.search(r"^Z: (\d+)\nStatus: Optimal$", solution.read_text(), re.MULTILINE)
    if not found:
        raise ValueError(f"{solution} states no optimum")
    return Entry(name, read, int(found[1]), int(found[1]))


def hard28(clone: Path) -> Iterator[Entry]:
    for path in sorted(clone.glob("data/CSP/Hard/*.txt")):
        solution = clone / f"results/CSP-10min/{path.name}.sol"
        yield solved(path.stem, partial(bin_packing, path), solution)


def mrad_souayah(clone: Path) -> Iterator[Entry]:
    for path in sorted(clone.glob("data/IPMS/Ratio*/*/R*")):
        solution = clone / f"results/IPMS/{path.name}.sol"
        yield solved(path.name, partial(identical_machines, path), solution)


def makespan(problem: Problem, schedule: Path) -> Number:
    loads: list[Number] = [0] * len(problem.machines)
    machines = map(int, schedule.read_text().split())
    for (costs, _), machine in zip(problem.jobs, machines, strict=True):
        loads[machine] += costs[machine][0]
    return max(loads)


def etc(clone: Path) -> Iterator[Entry]:
    """The schedules beside each matrix are evaluated, as their names are rounded."""
    for size in ("512x16", "1024x32", "2048x64", "4096x128"):
        for path in sorted((clone / size).glob("*u_*")):
            if path.suffix != ".sol":
                problem, schedules = matrix(path), path.parent.glob(f"{path.name}_*.sol")
                best = min(makespan(problem, schedule) for schedule in schedules)
                yield Entry(f"{size}-{path.name}", partial(matrix, path), 0, best)


def placement(archive: Path, name: str) -> Problem:
    """The head has a name, the counts, the capacities and n. A job's third number means nothing."""
    with zipfile.ZipFile(archive) as files:
        lines = files.read(name).decode().strip().splitlines()
    counts, *held = ([int(word) for word in line.split(",")] for line in lines[1:4])
    rooms = held if len(counts) > 1 else [held[0] + held[1]]
    sizes = Counter(tuple(map(int, line.split()[:2])) for line in lines[5:])
    if sizes.total() != int(lines[4]):
        raise ValueError(f"{name} does not have {lines[4]} virtual machines")
    jobs = [([list[Number](size)] * len(rooms), count) for size, count in sizes.items()]
    return Problem(jobs, counts, rooms=rooms)


def sheet(workbook: zipfile.ZipFile) -> Iterator[list[str]]:
    """The cells that are not empty, for each row of a workbook's first sheet."""
    shared = ElementTree.fromstring(workbook.read("xl/sharedStrings.xml"))
    texts = ["".join(text.itertext()) for text in shared]
    rows = ElementTree.fromstring(workbook.read("xl/worksheets/sheet1.xml")).iterfind(".//{*}row")
    for row in rows:
        cells = ((cell.get("t"), cell.findtext("{*}v")) for cell in row)
        yield [texts[int(value)] if kind == "s" else value for kind, value in cells if value]


def vm_placement(clone: Path) -> Iterator[Entry]:
    archive = clone / "instances/Instances.zip"
    with zipfile.ZipFile(archive) as files:
        paths = {Path(name).stem: name for name in files.namelist() if name.endswith(".vmp")}
    with (
        zipfile.ZipFile(clone / "solutions/results.zip") as results,
        zipfile.ZipFile(results.open("results/ResultsForEachInstance.xlsx")) as workbook,
    ):
        rows = [row for row in sheet(workbook) if row and row[0] in paths]
    for name, lower, upper, *_ in rows:
        yield Entry(name, partial(placement, archive, paths[name]), int(lower), int(upper))


VECTORPACK = "Vectorpack/experiments_vector_paper"
SETS = {
    "demands": Benchmark("kyurikimgit/thesis", 10, demands),
    "panigrahy": Benchmark(VECTORPACK, 10, partial(mommessin, "Panigrahy")),
    "new": Benchmark(VECTORPACK, 10, partial(mommessin, "New")),
    "hard28": Benchmark("INFORMSJoC/2023.0399", 60, hard28),
    "mrad-souayah": Benchmark("INFORMSJoC/2023.0399", 10, mrad_souayah),
    "etc": Benchmark("chgogos/hcsp", 10, etc),
    "vm-placement": Benchmark("neteasefans/virtual-machine-placement-problem", 5, vm_placement),
}
