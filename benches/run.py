"""Times tgn against DuckDB, Polars, mawk and gcc, checks the answers and prints a Markdown table."""

import argparse
import os
import platform
import sys
from collections.abc import Callable
from pathlib import Path

import code_jobs
import table_jobs
from contest import run_suite
from report import print_failure, print_headings
from suites import load_suites
from workspace import Failure, Workspace

SUITES = {"trades": table_jobs.suite(), **load_suites()}
# The jobs outside the suites, each with targets of its own kind.
JOBS: dict[str, Callable[[Workspace], None]] = {
    "generate": code_jobs.generate,
    "simulate": code_jobs.simulate,
    "loops": code_jobs.loops,
    "start": code_jobs.start,
    "build": code_jobs.build,
    "compile": code_jobs.compile_long,
    "tgl": table_jobs.tgl,
    "scaling": table_jobs.scaling,
}


def main() -> int:
    options = parse_options()
    try:
        space = Workspace(options.scale, options.runs, options.tgn, options.venv, options.data)
    except Failure as failure:
        sys.exit(f"error: {failure}")
    print(f"Scale {space.scale:g} on {len(os.sched_getaffinity(0))} {platform.machine()} cores.")
    print("Each time is the best of its runs, and a speed is against the fastest peer.")
    print("Against target, 1 or more meets it.")
    chosen = options.jobs or [*SUITES, *JOBS]
    passed = True
    for title, suite in SUITES.items():
        if jobs := [job for job in suite.jobs if title in chosen or f"{title}/{job}" in chosen]:
            passed &= run_suite(space, title, suite, jobs)
    if jobs := [job for job in JOBS if job in chosen]:
        passed &= run_jobs(space, jobs)
    return 0 if passed else 1


def run_jobs(space: Workspace, names: list[str]) -> bool:
    print_headings()
    passed = True
    for name in names:
        try:
            JOBS[name](space)
        except Failure as failure:
            print_failure(name, failure)
            passed = False
    return passed


def parse_options() -> argparse.Namespace:
    names = f"{', '.join([*SUITES, *JOBS])}, or one job of a suite, such as tpch/q13"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"{names} (default: all)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the rows (default: 1)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each tool (default: 3)")
    parser.add_argument("--tgn", type=Path, help="the tgn to time (default: build a release)")
    parser.add_argument("--venv", type=Path, help="where DuckDB and Polars are, or are installed")
    parser.add_argument("--data", type=Path, help="where data is kept (default: target/bench/data)")
    options = parser.parse_intermixed_args()
    if options.tgn:
        options.tgn = options.tgn.absolute()
    for name in options.jobs:
        title, slash, job = name.partition("/")
        if slash and title in SUITES:
            if job not in SUITES[title].jobs:
                parser.error(f"{title} has no job {job}; it has {', '.join(SUITES[title].jobs)}")
        elif name not in SUITES and name not in JOBS:
            parser.error(f"there is no job named {name}; choose from {names}")
    if not 0.001 <= options.scale <= 1000 or options.runs < 1:
        parser.error("--scale must be from 0.001 to 1000, and --runs at least 1")
    return options


if __name__ == "__main__":
    sys.exit(main())
