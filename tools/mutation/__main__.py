import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tools import mutation
from tools.mutation.areas import AREAS, matching
from tools.mutation.mutants import with_switches
from tools.mutation.trials import OPTIONS, PLAN

ROOT = Path(__file__).resolve().parents[2]


def run(name: str, options: argparse.Namespace) -> int:
    modules, mutants = AREAS[name].read(ROOT)
    tests = matching(ROOT, options.tests or AREAS[name].tests)
    chosen = [(n, str(each)) for n, each in enumerate(mutants)]
    chosen = [each for each in chosen if each[1].startswith(tuple(options.only))]
    if options.sample is not None and options.sample < len(chosen):
        chosen = sorted(random.Random(options.seed).sample(chosen, options.sample))
    print(f"{name}: trying {len(chosen)} of {len(mutants)} mutants", flush=True)
    with tempfile.TemporaryDirectory(prefix="ptscheme-mutation-") as folder:
        copy = Path(folder, "tree")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        if (shared := ROOT.parent / "shared").is_dir():
            Path(folder, "shared").symlink_to(shared)
        paths = sorted({each.path for each in mutants})
        for path in paths:
            (copy / path).write_text(with_switches(modules[path], mutants), encoding="utf-8")
        names = [path.removesuffix(".py").replace("/", ".") for path in paths]
        (copy / PLAN).write_text(json.dumps({"modules": names, "mutants": chosen}))
        # Only a database in memory is copied by a fork.
        environment = os.environ | {"TMPDIR": folder, "PTSCHEME_TEST_DATABASE_URL": ""}
        command = [sys.executable, "-m", "pytest", "-p", "tools.mutation.trials", *OPTIONS, *tests]
        return subprocess.call(command, cwd=copy, env=environment)


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.mutation", description=mutation.__doc__)
    parser.add_argument("area", nargs="?", choices=AREAS, help="all of them, if none is named")
    parser.add_argument("--sample", type=int, metavar="N", help="try so many in each area")
    parser.add_argument("--seed", type=int, metavar="N", default=0, help="of the sample")
    parser.add_argument("--only", nargs="+", default=[""], metavar="PATH[:LINE:]")
    parser.add_argument("--tests", nargs="+", metavar="PATH", help="in place of the area's own")
    options = parser.parse_args()
    return max(run(name, options) for name in ([options.area] if options.area else AREAS))


if __name__ == "__main__":
    sys.exit(main())
