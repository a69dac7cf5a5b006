"""Checks that the report on configs/k3d2.toml shows what the README says of it.

Usage: python3 scripts/check_first_sweep.py RESULTS_FOLDER
"""

import csv
import sys
from pathlib import Path


def main(folder: Path) -> None:
    with (folder / "tables/makespan-overview.csv").open() as file:
        rows = {(row["algorithm"], row["eps"]): row for row in csv.DictReader(file)}
    ratio = {series: float(row["mean_ratio"]) for series, row in rows.items()}
    page = (folder / "report.html").read_text()
    with (folder / "runs.csv").open() as file:
        smallest = [row for row in csv.DictReader(file) if row["jobs"] == "12"]
    claims = {
        "cbc proves the optima of the smallest size": (
            {row["status"] for row in smallest if row["algorithm"] == "cbc"} == {"optimal"}
        ),
        "a finer eps gives better schedules": (
            ratio["ptas", "0.02"] < ratio["ptas", "0.1"] < ratio["ptas", "0.5"]
        ),
        "ptas beats LPT": ratio["ptas", "0.1"] < min(ratio["lpt", ""], ratio["lpt-lp", ""]),
        "cbc improves on its start": int(rows["cbc", ""]["only_start"])
        < int(rows["cbc", ""]["runs"]),
        "the trade-off is the first plot": page.split("plots/")[1].startswith("makespan-trade-off"),
    }
    if failed := [claim for claim, holds in claims.items() if not holds]:
        sys.exit(f"first sweep: it is not true that {'; '.join(failed)}")
    print(f"first sweep: {len(claims)} passed, 0 failed")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
