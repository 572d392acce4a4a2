"""Plays seeded live sites, and fails on an invalid alternative, a false proof or a savable task with no proposal."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from benchmarks.live_sites.site import play
from replan.machine import usable_cores
from replan_solver.portfolio.warm import warm_up

_CHECKED = {
    "alternatives": "alternatives",
    "schedules": "schedules with no proposal",
    "losses": "searches for a savable task",
    "proofs": "proofs",
    "unclear": "audits left unfinished",
}
_FAULTS = ("invalid", "false proof", "savable")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.live_sites", description=__doc__)
    parser.add_argument("--sites", type=int, default=2000, metavar="N")
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--seconds", type=float, default=1, help="a job's time box, in CPU time")
    parser.add_argument("--cores", type=int, default=usable_cores(), metavar="N")
    asked, counts = parser.parse_args(), Counter[str]()
    warm_up()
    with ProcessPoolExecutor(asked.cores, get_context("spawn"), warm_up) as pool:
        for seed, findings, own in pool.map(
            partial(play, seconds=asked.seconds), range(asked.first, asked.first + asked.sites)
        ):
            counts += own + Counter(finding.partition(":")[0] for finding in findings)
            for finding in findings:
                print(f"seed {seed}: {finding}", file=sys.stderr)
    print(f"| sites | {' | '.join(_CHECKED.values())} | {' | '.join(_FAULTS)} |")
    print("|--:" * (1 + len(_CHECKED) + len(_FAULTS)) + "|")
    print(f"| {asked.sites} | {' | '.join(str(counts[name]) for name in (*_CHECKED, *_FAULTS))} |")
    sys.exit(any(counts[name] for name in _FAULTS))


if __name__ == "__main__":
    main()
