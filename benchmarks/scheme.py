"""Time a national scheme from end to end: python -m benchmarks.scheme

Each database gets an installation of its own, as real processes. docs/speed.md has the method.
"""

import argparse
import json
import math
import re
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from tools.compose import Production
from tools.installations import Installation, wait_for
from tools.visitor import Reply, Visitor

MEASURANDS, CLIENTS, VIEWS = 20, 50, 20
_COORDINATOR = """/ /rounds/ /laboratories/ /trail/ /schemes/{scheme}/
    /schemes/{scheme}/across-rounds/ /enrolments/{enrolment}/ {r} {r}items/ {r}laboratories/
    {r}results/ {r}dispatch/ {r}dispatch/record/ {r}item-checks/ {r}reports/"""
_EVALUATED = """{r}evaluation/ {r}evaluation/0/ {r}evaluation/0/statistics/ {r}evaluation/0/bars.svg
    {r}evaluation/0/ordered.svg {r}evaluation/compare/{row}/ {r}evaluation/blunders/
    {r}evaluation/checks/ {r}evaluation/spellings/ {r}reports/methods/ {r}reports/publish/"""
_OPEN = "/ {my} {my}enter/ {my}review/ /enrolments/{enrolment}/receipts/1/"
_PUBLISHED = "/ {my}scores/ /my/history/ /my/corrective-actions/"


def say(work: str, figure: str) -> None:
    print(f"| {work} | {figure} |", flush=True)


def p95(seconds: Sequence[float]) -> float:
    return sorted(seconds)[math.ceil(0.95 * len(seconds)) - 1]


def succeeded(reply: Reply) -> Reply:
    if reply.status >= 400:
        raise RuntimeError(f"{reply.status}: {reply.body[:300]!r}")
    return reply


def peaks(site: Installation) -> Iterator[int]:
    """In MB, the most memory that each living process of the installation has held. Linux only."""
    groups = {process.pid for process in site.processes.values()}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if int((folder / "stat").read_text().rpartition(")")[2].split()[2]) in groups:
                found = re.findall(r"VmHWM:\s+(\d+)", (folder / "status").read_text())
                yield from (int(kb) // 1000 for kb in found)


def rush(site: Installation, sample: dict[str, Any]) -> None:
    def submit(account: dict[str, Any]) -> Reply:
        visitor = Visitor(site, account)
        return visitor.submit_draft() if account["reviewed"] else visitor.submit()

    before, start = site.count("rounds_result"), time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        replies = list(pool.map(submit, sample["laboratories"]))
    taken, slowest = time.perf_counter() - start, p95([reply.seconds for reply in replies])
    failed = sum(reply.status not in {201, 302} for reply in replies)
    lost = len(replies) * MEASURANDS - (site.count("rounds_result") - before)
    figures = (
        f"{failed} failed, {lost} results lost; 95 % within {slowest:.2f} s; {taken:.0f} s in all"
    )
    say(f"Rush of {len(replies):,} submissions", figures)


def pages(visitor: Visitor, paths: str, sample: dict[str, Any]) -> dict[str, list[float]]:
    own = sample["laboratories"][0]["enrolment"]
    names = {"r": f"/rounds/{sample['round']}/", "my": f"/my/rounds/{own}/", "enrolment": own}
    names |= {"scheme": sample["scheme"], "row": sample["rows"][0]}
    return {
        path: [succeeded(visitor.get(path.format(**names))).seconds for _view in range(VIEWS)]
        for path in paths.split()
    }


def publish(site: Installation, sample: dict[str, Any]) -> tuple[float, int]:
    """Seconds until the release, and the peak in MB."""
    coordinator, round = Visitor(site, sample["coordinator"]), sample["round"]
    reports = f"(SELECT id FROM reports_report WHERE round_id = {round})"
    start, peak = time.perf_counter(), 0
    succeeded(coordinator.post(f"/api/v1/rounds/{round}/publication/", evaluation_number=1))

    def is_released() -> bool:
        nonlocal peak
        peak = max(peak, *peaks(site))
        if site.count("records_job WHERE state = 'failed'"):
            raise RuntimeError(site.logs())
        return bool(site.count(f"reports_release WHERE report_id = {reports}"))

    wait_for(is_released, 1800, 0.5 if "laboratories" in sample else 0.1)
    return time.perf_counter() - start, peak


def large_round(site: Installation, labs: int) -> int:
    sample = site.sample("drafts", labs, MEASURANDS)
    coordinator = Visitor(site, sample["coordinator"])
    laboratory, round = Visitor(site, sample["laboratories"][0]), f"/rounds/{sample['round']}/"
    rush(site, sample)
    own = pages(laboratory, _OPEN, sample)
    succeeded(coordinator.post(f"/api/v1{round}close/"))
    say("Evaluate and store", f"{succeeded(coordinator.post(f'{round}evaluation/')).seconds:.1f} s")
    succeeded(coordinator.post(f"{round}reports/methods/", **_as_typed(coordinator, round)))
    times = pages(coordinator, _EVALUATED, sample)
    taken, peak = publish(site, sample)
    say(f"General and {labs:,} confidential reports", f"{taken:.0f} s; largest process {peak} MB")
    times |= pages(coordinator, _COORDINATOR, sample)
    own |= pages(laboratory, _PUBLISHED, sample)
    succeeded(coordinator.post(f"{round}reports/amend/", reason="A trial."))
    succeeded(coordinator.post(f"{round}evaluation/"))
    times |= pages(coordinator, "{r}reports/amendment/", sample)
    times |= {f"{path} (laboratory)": seconds for path, seconds in own.items()}
    for path in sorted(times, key=lambda path: -p95(times[path]))[:8]:
        say(
            f"Of {len(times)} pages, among the slowest: {path}", f"{p95(times[path]) * 1000:.0f} ms"
        )
    for path in (path for path in times if times[path][0] > 0.3):
        say(f"First view of {path}", f"{times[path][0]:.1f} s")
    return int(sample["round"])


def _as_typed(coordinator: Visitor, round: str) -> dict[str, str]:
    """The form that reviews the methods, as it first appears."""
    page = coordinator.get(f"{round}reports/methods/").body.decode()
    fields = re.findall(r'<input[^>]* name="([^"]+)"[^>]* value="([^"]*)"', page)
    return dict(fields) | {"show_methods": "on", "show_instruments": "on"}


def measure(site: Installation, labs: int) -> None:
    for start in ("First", "Second"):
        taken, _peak = publish(site, site.sample("wheat-flour"))
        say(f"{start} wheat-flour round, from publishing to 20 PDFs", f"{taken:.1f} s")
    publish(site, sample := site.sample("evaluated", labs // 10, MEASURANDS))
    rounds = sample["round"], large_round(site, labs)
    small, large = json.loads(site.run("python", "-m", "benchmarks.confidential", *rounds).stdout)
    figures = f"{large * 1000:.0f} ms against {small * 1000:.0f} ms: {large / small:.2f} times"
    say(f"Each confidential report, {labs:,} laboratories against {labs // 10}", figures)


def main() -> None:
    kinds = {"postgresql": Production, "sqlite": Installation}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=kinds)
    parser.add_argument("--laboratories", type=int, default=2000)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else kinds:
        print(f"\n| {name} | |\n|---|---|")
        with kinds[name]() as site:
            measure(site.up(), arguments.laboratories)


if __name__ == "__main__":
    main()
