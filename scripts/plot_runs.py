"""Plot the time and the ratio of each algorithm in a runs.csv: a start for your own figures.

pip install pandas matplotlib
python3 scripts/plot_runs.py results/k3d2/runs.csv figure.pdf --x jobs
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

CASE = ["instance_key", "algorithm_seed"]


def load(path: str, norm: float | None) -> pd.DataFrame:
    """The runs of one objective, on the cases where every series has a schedule."""
    runs = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype={"algorithm": str})
    runs = runs[runs["norm"].isna() if norm is None else runs["norm"] == norm]
    # A file of the first release lacks these two columns.
    runs = runs.assign(algorithm_seed=runs.get("algorithm_seed", runs["seed"]))
    runs = runs.assign(settings=runs.get("settings")).dropna(subset="ratio")
    # A leading apostrophe keeps a name such as =1+1 from being a formula in a spreadsheet.
    series = runs["algorithm"].str.removeprefix("'")
    for setting in ["eps", "delta"]:
        series += (f" {setting}=" + runs[setting].astype(str)).where(runs[setting].notna(), "")
    series += (" " + runs["settings"].astype(str)).where(runs["settings"].notna(), "")
    runs = runs.assign(series=series).drop_duplicates([*CASE, "series"])
    return runs[runs.groupby(CASE)["series"].transform("nunique") == series.nunique()]


def main() -> None:
    parser = argparse.ArgumentParser(description="Plot time and ratio from a runs.csv.")
    parser.add_argument("runs", help="a sweep's runs.csv")
    parser.add_argument("figure", help="the file to write, such as figure.pdf")
    parser.add_argument("--x", default="jobs", choices=["jobs", "machines", "types", "dimensions"])
    parser.add_argument("--norm", type=float, help="plot this norm's runs, not the makespan's")
    arguments = parser.parse_args()
    runs = load(arguments.runs, arguments.norm)
    if runs.empty:
        parser.error("no case of that objective has a schedule from every algorithm; see --norm")

    plt.rcParams["text.parse_math"] = False
    figure, (time, ratio) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for name, own in runs.groupby("series"):
        x = own[arguments.x]
        time.plot(own["seconds"].groupby(x).median(), marker="o", label=name)
        ratio.plot(np.exp(np.log(own["ratio"]).groupby(x).mean()), marker="o")
    time.set(xlabel=arguments.x, ylabel="median seconds, time-outs included", yscale="log")
    time.yaxis.set(major_formatter="{x:g}", minor_formatter="")
    ratio.set(xlabel=arguments.x, ylabel="geometric mean ratio to the reference")
    figure.legend(loc="outside right upper")
    figure.savefig(arguments.figure)
    print(f"{arguments.figure}: {runs.groupby(CASE).ngroups} cases")


if __name__ == "__main__":
    main()
