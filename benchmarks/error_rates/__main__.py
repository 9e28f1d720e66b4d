"""python -m benchmarks.error_rates [--trials N] [--edition N] [--only WORDS]"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.error_rates import rounds, studies
from benchmarks.error_rates.trials import line
from ptcore.model.editions import NEWEST, Edition

_HEADER = "| Verdict | Size | Stated level | Sound data fail | Fault | Fault passes |"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Print the tables of docs/error-rates.md.")
    parser.add_argument("--trials", type=int, default=4000)
    parser.add_argument("--edition", type=int, choices=[*map(int, Edition)], default=NEWEST)
    parser.add_argument("--only", default="", help="the verdicts whose names have these words")
    arguments = parser.parse_args()
    measure = partial(line, trials=arguments.trials, edition=Edition(arguments.edition))
    with ProcessPoolExecutor() as pool:
        for title, cases in (rounds.CASES | studies.CASES).items():
            if chosen := [case for case in cases if arguments.only.lower() in case.verdict.lower()]:
                print(f"\n### {title}\n\n{_HEADER}\n|{'---|' * 6}")
                print("\n".join(pool.map(measure, chosen)), flush=True)
