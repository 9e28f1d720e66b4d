"""Where faults are put, of which kinds, and which tests should notice them."""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tools.mutation.faults import Faults, conditions, figures, filters, guards
from tools.mutation.mutants import Mutant, Scope, around_refusals, find, named, whole

APPS = ["imports", "participants", "ptscheme/api", "reports", "rounds", "scoring", "validation"]


@dataclass(frozen=True)
class Area:
    sources: Mapping[str, Scope]  # by a pattern of paths
    kinds: Sequence[Faults]
    tests: Sequence[str]  # patterns too, the quickest first

    def read(self, root: Path) -> tuple[dict[str, ast.Module], list[Mutant]]:
        modules, mutants = {}, []
        for pattern, scope in self.sources.items():
            for path in matching(root, [pattern]):
                modules[path] = ast.parse((root / path).read_text(encoding="utf-8"))
                mutants += find(path, modules[path], scope, self.kinds)
        return modules, mutants


def matching(root: Path, patterns: Sequence[str]) -> list[str]:
    found = []
    for pattern in patterns:
        if not (paths := sorted(root.glob(pattern))):
            raise SystemExit(f"Nothing matches {pattern}.")
        found += [path.relative_to(root).as_posix() for path in paths]
    return list(dict.fromkeys(found))


AREAS = {
    "limits": Area(
        sources={
            "ptcore/model/scores.py": whole,
            "ptcore/model/yardstick.py": whole,
            "ptcore/model/definitions/scores.py": whole,
            "ptcore/evaluation/scoring.py": whole,
            "ptcore/evaluation/trends.py": named(
                "RELIABLE_FROM", "_RUN", "_LEAN", "rescaled_sum", "run_signals", "Trend"
            ),
            "ptcore/stats/items.py": whole,
            "ptcore/studies/analysis.py": named("Bounds", "judge", "test"),
        },
        kinds=[conditions, figures],
        tests=[
            "tests/ptcore/evaluation/test_*.py",
            "tests/ptcore/stats/test_items.py",
            "tests/ptcore/test_reference_cases.py",
            "tests/ptcore/studies/test_*.py",
        ],
    ),
    "access": Area(
        sources={"*/access.py": whole},
        kinds=[conditions, filters, guards],
        # Not tests/test_access.py, which would take over a minute for each survivor.
        tests=["tests/*/test_loaders.py"],
    ),
    "refusals": Area(
        sources={f"{app}/**/*.py": around_refusals for app in APPS},
        kinds=[conditions, filters, guards],
        tests=["tests/*/**/test_refusals*.py"],
    ),
}
