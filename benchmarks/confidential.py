"""Print the seconds that a confidential report costs in each of these published rounds.

``benchmarks.scheme`` runs it in its installation. The rounds take turns, so that a slow minute on
the machine falls on all alike. Each report bears its share of loading its round and its charts.
"""

import json
import sys
import time
from collections.abc import Iterator

from ptscheme.runtime import server

REPORTS = 60


def costs(round_id: int) -> Iterator[float]:
    from reports.models import Report
    from reports.publication.rendering import Renderer

    report = Report.objects.get(round=round_id)
    readers = zip(report.addressees, report.round.enrolments.order_by("code"), strict=True)
    start = time.perf_counter()
    renderer = Renderer.of(report)
    renderer.confidential(*next(readers))
    share = (time.perf_counter() - start) / len(report.addressees)
    for reader in readers:
        start = time.perf_counter()
        renderer.confidential(*reader)
        yield share + time.perf_counter() - start


if __name__ == "__main__":
    server.open_installation(None)
    turns = list(zip(range(REPORTS), *(costs(int(each)) for each in sys.argv[1:]), strict=False))
    print(json.dumps([sum(each) / len(turns) for each in list(zip(*turns, strict=True))[1:]]))
