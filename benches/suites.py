"""Reads the suites in suites/*.toml, and turns each job into commands.

A job is a table `[jobs.NAME]`. A key at the top of the file is the default for all its jobs.

    tgn, duckdb, polars  The job in each tool; Polars is optional, and there `c` is `pl.col`.
                         Each file of the data set is a table, named without its extension.
    data, rows, format   The data set, the rows of its largest table, and its files' extension.
    target               The speed to reach against the faster peer, in `each` job and as a `mean`.
    ordered, tolerance   What counts as the same answer: see `answers.Agreement`.
    extends              At the top only: another suite, whose jobs and defaults this one takes.
"""

import json
import re
import tomllib
from functools import partial
from pathlib import Path
from typing import Any

from answers import Agreement
from contest import Contest, Suite
from measure import Entry, duckdb_query, polars_script
from workspace import BENCHES, Command, Workspace, sql_text

SUITES = BENCHES / "suites"

Settings = dict[str, Any]


def load_suites() -> dict[str, Suite]:
    return {path.stem: load_suite(path.stem) for path in sorted(SUITES.glob("*.toml"))}


def load_suite(name: str) -> Suite:
    suite = read_settings(name)
    jobs = {name: suite | job for name, job in suite["jobs"].items()}
    with_polars = any("polars" in job for job in jobs.values())
    return Suite(
        {name: partial(prepare, job) for name, job in jobs.items()},
        ("DuckDB", "Polars") if with_polars else ("DuckDB",),
        suite["target"]["mean"],
    )


def read_settings(name: str) -> Settings:
    suite = tomllib.loads((SUITES / f"{name}.toml").read_text())
    return read_settings(suite["extends"]) | suite if "extends" in suite else suite


def prepare(job: Settings, space: Workspace) -> Contest:
    folder = space.dataset(job["data"], space.scaled(job["rows"]))
    files = sorted(folder.glob(f"*.{job.get('format', 'csv')}"))
    peers = [duckdb(space, job["duckdb"], files)]
    if "polars" in job:
        peers.append(polars(space, job["polars"], files))
    agreement = Agreement(job.get("ordered", False), job.get("tolerance", 0))
    return Contest(tgn(space, job["tgn"], files), peers, agreement, job["target"]["each"])


def tgn(space: Workspace, source: str, files: list[Path]) -> Entry:
    reads = "".join(
        f"{name} = _read({json.dumps(str(path), ensure_ascii=False)})\n"
        for name, path in tables(source, files).items()
    )
    command: Command = [space.tgn, "jit", "-e", reads + source, "--format", "csv"]
    return Entry("tgn", command, space.folder / "tgn.out")


def duckdb(space: Workspace, query: str, files: list[Path]) -> Entry:
    # A view would sniff its file twice: when it is created, and again when it is used.
    reads = (f"{name} AS (FROM {sql_text(path)})" for name, path in tables(query, files).items())
    return duckdb_query(space, f"WITH {', '.join(reads)} {query}")


def polars(space: Workspace, expression: str, files: list[Path]) -> Entry:
    paths = tables(expression, files).values()
    return polars_script(space, "polars_query.py", expression, *paths)


def tables(source: str, files: list[Path]) -> dict[str, Path]:
    """The files that the source mentions, by their tables' names."""
    words = set(re.findall(r"\w+", source))
    return {name: path for path in files if (name := path.name.partition(".")[0]) in words}
