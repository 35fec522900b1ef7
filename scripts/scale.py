"""The time and memory of a study of many day-long recordings.

Usage: scale.py VAGAL DATA
The real days in DATA/holter are used again and again, each copy with other first intervals so that none is the same.
Exits 1 if 1,000 recordings take 1 GB, or over a quarter longer each than 100 do.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STUDY = """format = 1
[[recordings]]
files = "rr/{group}_{subject}.txt"
protocol = "day"
[protocols.day]
epochs = [{ name = "bin", every = "5min" }]
[[analyses]]
name = "groups"
test = "welch-t"
measures = ["hr", "rmssd", "ln_hf"]
between = "group"
aggregate = "mean"
"""


def run(vagal: str, folder: Path, name: str) -> tuple[float, float]:
    start = time.perf_counter()
    child = subprocess.Popen([vagal, "run", folder], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"vagal run failed on {name}")
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6
    report = (folder / "results/report.html").stat().st_size / 1e6
    print(f"| {name} | {seconds:.1f} s | {megabytes:.0f} MB | {report:.2f} MB |", flush=True)
    return seconds, megabytes


def measure(vagal: str, days: list[Path], count: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(STUDY)
        (folder / "rr").mkdir()
        for number in range(count):
            day = days[number % len(days)]
            (folder / f"rr/{day.parent.name}_{number}.txt").write_text(f"0.8{number:04}\n{day.read_text()}")
        first = run(vagal, folder, f"{count:,} recordings")
        run(vagal, folder, "again, from the cache")
    return first


def main(vagal: str, data: Path) -> int:
    days = sorted(data.glob("holter/*2db/*.txt"))
    print("| study | time | peak memory | report.html |\n| --- | --: | --: | --: |")
    (few_s, _), (many_s, megabytes) = (measure(vagal, days, count) for count in (100, 1000))
    return int(megabytes >= 1000 or many_s > 12.5 * few_s)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
