"""Time the reading of results: python -m benchmarks.tables"""

import multiprocessing
import random
import resource
import tempfile
from decimal import Decimal
from functools import partial
from pathlib import Path

from benchmarks.estimators import seconds
from ptcore.tables.results import read_results
from ptcore.tables.writing import FORMATS, Export

SIZES = (25_000, 100_000, 300_000)


def write(path: Path, rows: int) -> None:
    chance = random.Random(rows)
    cells = [
        [
            f"L{n // 50}",
            f"M{n % 50}",
            "mg/kg",
            Decimal(f"{chance.gauss(10, 1):.5f}"),
            Decimal("0.8"),
            "ICP",
        ]
        for n in range(rows)
    ]
    export = Export("results", ["lab", "measurand", "unit", "result", "U", "method"], cells)  # type: ignore[arg-type]
    path.write_bytes(FORMATS[path.suffix[1:]][0](export))


def read(path: Path) -> str:
    taken = seconds(partial(read_results, path.read_bytes()), runs=3)
    return f"{taken:.1f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB"


def main() -> None:
    print("| Rows | " + " | ".join(FORMATS) + " |\n" + "|---" * (len(FORMATS) + 1) + "|")
    # A fresh process for each figure, so that its peak memory is its own.
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for rows in SIZES:
            paths = [Path(folder, f"results.{extension}") for extension in FORMATS]
            for path in paths:
                pool.apply(write, (path, rows))
            print(f"| {rows:,} |", *(f"{pool.apply(read, (path,))} |" for path in paths))


if __name__ == "__main__":
    main()
