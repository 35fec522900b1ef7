"""How well the simulated studies give back their published figures, over many seeds.

Usage: recovery.py VAGAL STUDY...
Prints a Markdown table, and exits 1 if a rate over all the studies is below its floor.
"""

import csv
import math
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

SEEDS = range(1, 21)
# Each rate with the least share that it must reach; the last two are only reported.
FLOORS = {
    "means within 1 SE": 0.90,
    "means within 2 SE": 0.99,
    "SDs within a factor of 1.5": 0.90,
    "effects at p < 0.01 found": 0.90,
    "all claims": 0.0,
    "predicted within 2 SE": 0.0,
}


def verdicts(row: dict[str, str]) -> Iterator[tuple[str, bool]]:
    """What one row of comparison.csv adds to each rate."""
    agrees = row["agrees"] == "yes"
    if row["role"] == "claim":
        yield "all claims", agrees
        if row["published"].endswith(("p < 0.01", "p < 0.001")):
            yield "effects at p < 0.01 found", agrees
    elif row["role"] == "predicted":
        yield "predicted within 2 SE", agrees
    elif row["published_sd"]:
        sd = float(row["published_sd"])
        errors = abs(float(row["obtained"] or "inf") - float(row["published"])) / (sd / math.sqrt(float(row["n"])))
        yield "means within 1 SE", errors <= 1
        yield "means within 2 SE", errors <= 2
        yield "SDs within a factor of 1.5", 1 / 1.5 <= float(row["obtained_sd"] or 0) / sd <= 1.5


def main(vagal: str, studies: list[str]) -> int:
    found: dict[tuple[str, str], list[bool]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in SEEDS:
            call = [vagal, "reproduce", *studies, "--out", folder, "--seed", str(seed)]
            subprocess.run(call, check=True, stdout=subprocess.DEVNULL)
            for study in studies:
                with Path(folder, study, "comparison.csv").open(encoding="utf-8", newline="") as file:
                    for rate, held in (verdict for row in csv.DictReader(file) for verdict in verdicts(row)):
                        found[study, rate].append(held)
                        found["all", rate].append(held)
    shares = {key: sum(held) / len(held) for key, held in found.items()}
    print("| study | " + " | ".join(FLOORS) + " |\n| --- |" + " --: |" * len(FLOORS))
    for study in [*studies, "all"]:
        cells = (f"{shares[study, rate]:.1%}" if (study, rate) in shares else "" for rate in FLOORS)
        print(f"| {study} | " + " | ".join(cells) + " |")
    return int(any(shares.get(("all", rate), 1.0) < floor for rate, floor in FLOORS.items()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
