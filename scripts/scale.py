"""The time and memory of studies of many day-long recordings.

Usage: scale.py VAGAL DATA [PART...]

  linear  100 and 1,000 days with a shared diary and a mixed model: each day may cost a quarter more
  same    the same bytes with any number of threads, from the cache, and in shards as on a cluster
  cached  300 days from the cache: at most a fifth of the first run's time
  epochs  10 million epochs: under 3 GB
  limit   20 million epochs, the most that a study may have, with 8 GB of address space

With no PART it runs them all, and needs 15 GB of temporary disk space. It exits 1 if one falls short.
The real days in DATA/holter are used again and again, each copy with another first interval so that
none is the same. The diary is made up.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

GB = 10**9
MOST_GROWTH = 1.25
MOST_CACHED_SHARE = 0.2
MANY_EPOCHS, MOST_MEMORY = 10_000_000, 3 * GB
MOST_EPOCHS, ADDRESS_SPACE = 20_000_000, 8 * GB
SHORT_EPOCH_S = 8
# The first interval that each copy gains is shorter than this.
EXTRA_S = 0.9
# vagal hashes a file twice if it is younger than this.
FRESH_S = 3

RECORDINGS = """format = 1
[[recordings]]
files = "rr/{group}_{subject}.txt"
protocol = "day"
"""

TILED = """[protocols.day]
epochs = [{ name = "bin", every = "LENGTH" }]
[[analyses]]
name = "groups"
test = "welch-t"
measures = ["hr", "rmssd", "ln_hf"]
between = "group"
aggregate = "mean"
"""

WITH_DIARY = """start = "08:00"
[protocols.day]
epochs = [{ name = "bin", phase = ["sitting", "walking", "sleep"], every = "5min" }]
[protocols.day.diary]
file = "diary.csv"
columns = { subject = "id" }
from = "start"
to = "end"
label = "activity"
clock = "wall"
[[analyses]]
name = "activities"
test = "mixed"
measures = ["hr", "ln_rmssd", "ln_hf"]
within = "phase"
between = "group"
aggregate = "mean"
pairs = "all"
"""

DIARY = [
    "09:00,12:00,sitting",
    "12:00,13:00,walking",
    "13:00,17:00,sitting",
    "17:00,18:00,walking",
    "18:00,22:00,sitting",
    "22:00,04:00,sleep",
]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    epochs: int


class Bench:
    def __init__(self, vagal: str, days: list[Path], folder: Path) -> None:
        self.vagal, self.days, self.folder = vagal, days, folder

    def study(self, text: str, count: int) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        (folder / "study.toml").write_text(RECORDINGS + text)
        (folder / "rr").mkdir()
        for number, day in enumerate(islice(cycle(self.days), count)):
            (folder / f"rr/{day.parent.name}_{number}.txt").write_text(f"0.8{number:04}\n{day.read_text()}")
        rows = [f"{number},{entry}\n" for number in range(count) for entry in DIARY]
        (folder / "diary.csv").write_text("id,start,end,activity\n" + "".join(rows))
        time.sleep(FRESH_S)
        return folder

    def run(self, name: str, study: Path, flags: Iterable[str] = (), address_space: int | None = None) -> Run:
        command = [self.vagal, "run", str(study), *flags]
        if address_space:
            command = ["sh", "-c", f'ulimit -v {address_space // 1024} && exec "$@"', "sh", *command]
        start = time.perf_counter()
        with tempfile.TemporaryFile("w+") as log:
            child = subprocess.Popen(command, stdout=log, stderr=log)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            log.seek(0)
            said = log.read()
        if status:
            sys.exit(f"vagal run failed on {name}:\n{said}")
        counted = re.search(r"recordings, (\d+) epochs", said)
        run = Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, int(counted[1]) if counted else 0)
        figures = f"{run.seconds:.1f} s | {run.cpu_seconds:.1f} s | {run.peak_bytes / 1e6:,.0f} MB"
        print(f"| {name} | {run.epochs:,} | {figures} |", flush=True)
        return run

    def short_epochs(self, most: int) -> Path:
        """A study with as many days as give no more epochs than this."""
        lengths_s = [sum(map(float, day.read_text().split())) + EXTRA_S for day in self.days]
        count = 0
        for length_s in cycle(lengths_s):
            most -= int(length_s // SHORT_EPOCH_S)
            if most < 0:
                break
            count += 1
        return self.study(TILED.replace("LENGTH", f"{SHORT_EPOCH_S}s"), count)


# Each part returns what it found, and whether that is good enough.
Verdict = tuple[str, bool]


def linear(bench: Bench) -> Verdict:
    few, many = (bench.run(f"{count:,} days with a diary", bench.study(WITH_DIARY, count)) for count in (100, 1000))
    times, memory = many.seconds / few.seconds, many.peak_bytes / few.peak_bytes
    found = f"ten times the days take {times:.1f} times as long, and {memory:.1f} times the memory"
    return found, max(times, memory) <= 10 * MOST_GROWTH


def same(bench: Bench) -> Verdict:
    # Enough epochs to be written in several batches.
    study = bench.study(WITH_DIARY.replace('"5min"', '"30s"'), 40)
    ways = {
        "one thread": ("one", ["--jobs", "1"]),
        "seven threads": ("seven", ["--jobs", "7"]),
        "from the cache": ("seven", []),
        "after three shards": ("shards", []),
    }
    for shard in ("3/3", "1/3", "2/3"):
        command = [bench.vagal, "run", str(study), "--shard", shard, "--out", str(study / "shards")]
        subprocess.run(command, check=True, capture_output=True)
    manifests = set()
    for name, (out, flags) in ways.items():
        bench.run(f"40 days, {name}", study, ["--out", str(study / out), *flags])
        # It holds a hash of every other file.
        manifests.add((study / out / "manifest.json").read_bytes())
    return f"{len(ways)} ways give {len(manifests)} set of results", len(manifests) == 1


def cached(bench: Bench) -> Verdict:
    study = bench.study(TILED.replace("LENGTH", "5min"), 300)
    first = bench.run("300 days", study)
    share = bench.run("300 days, from the cache", study).seconds / first.seconds
    return f"the cache leaves {share:.0%} of the time", share <= MOST_CACHED_SHARE


def epochs(bench: Bench) -> Verdict:
    one_day = 24 * 3600 // SHORT_EPOCH_S
    run = bench.run(f"an epoch every {SHORT_EPOCH_S} s", bench.short_epochs(MANY_EPOCHS + one_day))
    found = f"{run.epochs:,} epochs take {run.peak_bytes / GB:.2f} GB"
    return found, run.epochs >= MANY_EPOCHS and run.peak_bytes < MOST_MEMORY


def limit(bench: Bench) -> Verdict:
    cap = f"a cap of {ADDRESS_SPACE / GB:.0f} GB"
    run = bench.run(f"the limit, under {cap}", bench.short_epochs(MOST_EPOCHS), address_space=ADDRESS_SPACE)
    return f"{run.epochs:,} epochs run under {cap}", run.epochs >= 0.999 * MOST_EPOCHS


PARTS: dict[str, Callable[[Bench], Verdict]] = {part.__name__: part for part in (linear, same, cached, epochs, limit)}


def main(vagal: str, data: Path, names: list[str]) -> int:
    days = sorted(data.glob("holter/*2db/*.txt"))
    if not days:
        sys.exit(f"there are no days in {data}/holter")
    print("| study | epochs | time | CPU time | peak memory |\n| --- | --: | --: | --: | --: |")
    verdicts = {}
    for name in names or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            verdicts[name] = PARTS[name](Bench(vagal, days, Path(folder)))
    print()
    for name, (found, is_met) in verdicts.items():
        print(f"{name}: {found}{'' if is_met else ', which FALLS SHORT'}")
    return int(not all(is_met for _, is_met in verdicts.values()))


if __name__ == "__main__":
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(PARTS):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:]))
