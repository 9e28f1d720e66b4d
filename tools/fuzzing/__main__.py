import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tools import fuzzing
from tools.fuzzing.targets import TARGETS
from tools.fuzzing.trials import READ, REFUSED, Caps, case, outcomes


def run(name: str, options: argparse.Namespace) -> int:
    counts: Counter[str] = Counter()
    numbers = range(options.first, options.first + (options.cases or TARGETS[name].cases))
    caps = Caps(options.seconds, options.megabytes)
    for number, outcome in outcomes(name, options.seed, numbers, caps):
        counts[outcome] += 1
        if outcome not in {READ, REFUSED}:
            print(f"{name} {number}: {outcome}", flush=True)
            if options.keep:
                options.keep.mkdir(parents=True, exist_ok=True)
                path = options.keep / f"{name}-{options.seed}-{number}"
                path.write_bytes(case(name, options.seed, number))
    found = counts.total() - counts[READ] - counts[REFUSED]
    print(f"{name}: {counts[READ]} read, {counts[REFUSED]} refused, {found} findings", flush=True)
    return found


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.fuzzing", description=fuzzing.__doc__)
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=[*TARGETS])
    parser.add_argument("--seed", type=int, metavar="N", default=0)
    parser.add_argument("--cases", type=int, metavar="N", help="for each reader")
    parser.add_argument("--first", type=int, metavar="N", default=0, help="the case to begin with")
    parser.add_argument("--seconds", type=float, default=Caps.seconds, help="for one case")
    parser.add_argument("--megabytes", type=int, default=Caps.megabytes, help="for one case")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write each finding's file there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="ptscheme-fuzzing-") as tempfile.tempdir:
        return 1 if sum(run(name, options) for name in options.only) else 0


if __name__ == "__main__":
    sys.exit(main())
