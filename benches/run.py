"""Times tgn against DuckDB, Polars, mawk and gcc, checks the answers and prints a Markdown table."""

import argparse
import os
import platform
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import code_jobs
import table_jobs
from everyday import everyday
from report import print_headings, print_row
from workspace import Failure, Workspace

JOBS: dict[str, Callable[[Workspace], None]] = {
    **{name: partial(table_jobs.table_job, name) for name in table_jobs.TABLE_JOBS},
    "everyday": everyday,
    "generate": code_jobs.generate,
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
        space = Workspace(options.rows, options.runs, options.tgn, options.venv)
    except Failure as failure:
        sys.exit(f"error: {failure}")
    print(f"{space.rows:,} rows on {len(os.sched_getaffinity(0))} {platform.machine()} cores.")
    print("Each time is the best of its runs. Against target, 1 or more meets it.\n")
    print_headings()
    status = 0
    for name in options.jobs or JOBS:
        try:
            JOBS[name](space)
        except Failure as failure:
            print_row(name, "**failed**")
            print(f"error in {name}: {failure}", file=sys.stderr)
            status = 1
    return status


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"{', '.join(JOBS)} (default: all)")
    parser.add_argument("--rows", type=int, default=5_000_000, help="trades (default: 5000000)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each tool (default: 3)")
    parser.add_argument("--tgn", type=Path, help="the tgn to time (default: build a release)")
    parser.add_argument("--venv", type=Path, help="where DuckDB and Polars are, or are installed")
    options = parser.parse_intermixed_args()
    if options.tgn:
        options.tgn = options.tgn.absolute()
    for name in options.jobs:
        if name not in JOBS:
            parser.error(f"there is no job named {name}; choose from {', '.join(JOBS)}")
    if options.rows < 10 or options.runs < 1:
        parser.error("--rows must be at least 10, and --runs at least 1")
    return options


if __name__ == "__main__":
    sys.exit(main())
