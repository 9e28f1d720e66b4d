"""Time the whole of ``ptscheme score`` at two sizes of each shape: python -m benchmarks.scoring"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

Lines = Iterator[str]
_chance = random.Random(1)


def _result(level: float = 10) -> str:
    return f"{_chance.gauss(level, level / 10):.4f}"


def laboratories(n: int) -> Lines:
    yield "lab,measurand,result"
    yield from (f"L{k},Lead,{_result()}" for k in range(n))


def with_details(n: int) -> Lines:
    """Each laboratory spells its method differently, so that each is a group of its own."""
    yield "lab,measurand,result,U,method,country,order"
    yield from (f"L{k},Lead,{_result()},0.8,SOP {k},C{k % 50},{k}" for k in range(n))


def measurands(n: int) -> Lines:
    yield "lab,measurand,result"
    yield from (f"L{k},M{m},{_result()}" for m in range(n) for k in range(10))


def replicates(n: int) -> Lines:
    yield "lab,measurand,replicate,result"
    yield from (f"L{k},Lead,{r},{_result()}" for k in range(n // 20) for r in range(1, 21))


def columns(n: int) -> Lines:
    yield ",".join(["lab", *(f"Sorbate {m}x" for m in range(n - 1))])
    yield from (",".join([f"L{k}", *(_result() for _m in range(n - 1))]) for k in range(20))


def unused_columns(n: int) -> Lines:
    yield ",".join(["lab", "measurand", "result", *(f"Extra {m}x" for m in range(n - 3))])
    yield from (f"L{k},Lead,{_result()}" + f",{k % 7}00" * (n - 3) for k in range(500))


def faulty_rows(n: int) -> Lines:
    yield "lab,measurand,result"
    yield from (f"L{k},Lead,{_result()} mg/kg" for k in range(n))


SHAPES: dict[str, tuple[Callable[[int], Lines], int]] = {
    "Laboratories": (laboratories, 10_000),
    "Laboratories, each with U and a method of its own": (with_details, 10_000),
    "Measurands, of 10 laboratories": (measurands, 1000),
    "Replicates, 20 to a result": (replicates, 20_000),
    "Columns of results, 20 rows": (columns, 200),
    "Unused columns, 500 rows": (unused_columns, 200),
    "Faulty rows": (faulty_rows, 10_000),
}


def seconds(lines: Lines, folder: str) -> float:
    path = Path(folder, "results.csv")
    path.write_text("\n".join(lines))
    command = [sys.executable, "-m", "ptscheme", "score", str(path)]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode != 2 * ("mg/kg" in path.read_text()[:200]):
        raise SystemExit(done.stderr.decode()[:2000])
    return time.perf_counter() - start


def main() -> None:
    print("| Many | Size | Time | Ten times the size | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, (shape, size) in SHAPES.items():
            small, large = (seconds(shape(n), folder) for n in (size, 10 * size))
            print(f"| {name} | {size:,} | {small:.1f} s | {large:.1f} s | {large / small:.1f} |")


if __name__ == "__main__":
    main()
