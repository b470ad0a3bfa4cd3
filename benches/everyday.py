"""Everyday jobs on text, dates, windows and other formats. Each is a few lines of everyday.toml."""

import tomllib
from pathlib import Path
from statistics import geometric_mean

from answers import Shape, check_tables
from measure import Entry, race
from report import faster, print_entry, print_row
from table_jobs import duckdb_query
from workspace import PROGRAMS, Command, Workspace

MOST_ROWS = 3_000_000
# By a file's extension: how DuckDB writes and reads it, and how Polars reads it.
FORMATS = {
    "csv": ("csv", "read_csv", "scan_csv"),
    "csv.gz": ("csv", "read_csv", "scan_csv"),
    "jsonl": ("json", "read_json", "scan_ndjson"),
    "parquet": ("parquet", "read_parquet", "scan_parquet"),
}


def everyday(space: Workspace) -> None:
    jobs = tomllib.loads((PROGRAMS / "everyday.toml").read_text())
    speeds = [race_job(space, name, job) for name, job in jobs.items()]
    print_row("everyday", "geometric mean", "", "", "", f"{geometric_mean(speeds):.2f}×")


def race_job(space: Workspace, name: str, job: dict[str, str]) -> float:
    """Gives tgn's speed against the faster peer."""
    extension = job.get("format", "csv")
    trades = trades_as(space, extension)
    _, duckdb_reader, polars_reader = FORMATS[extension]
    command: Command = [space.tgn, "jit", "-e", f"_input.{job['tgn']}", trades, "--format", "csv"]
    ours = Entry("tgn", command, space.folder / "tgn.out")
    solo = Entry("tgn, one thread", [*command, "--threads", "1"], space.folder / "solo.out")
    query = f"WITH t AS (FROM {duckdb_reader}('{trades.name}')) {job['duckdb']}"
    output = space.folder / "polars.out"
    frame = f"pl.{polars_reader}('{trades.name}').{job['polars']}"
    command = [space.python, PROGRAMS / "polars_everyday.py", frame, output]
    polars = Entry("Polars", command, output, peer=True, writes_output=True, times_itself=True)
    peers = [duckdb_query(space, query, trades, "duckdb.out"), polars]
    race(space, [ours, solo, *peers], space.runs)

    # Every answer has a key `k`, and a number `v`.
    shape = Shape(("k", "v"), ("v",), key=None if job.get("order") == "fixed" else "k")
    check_tables(space, [ours, solo, *peers], shape)
    best = min(peers, key=lambda peer: peer.seconds)
    print_entry(name, ours, *faster(ours, best, 0.8 if extension == "parquet" else 1.2))
    print_entry(name, solo, f"{solo.seconds / ours.seconds:.1f}× the time")
    for peer in peers:
        print_entry(name, peer)
    return best.seconds / ours.seconds


def trades_as(space: Workspace, extension: str) -> Path:
    trades = space.trades(min(space.rows, MOST_ROWS))
    path = trades.with_suffix(f".{extension}")
    if not path.exists():
        partial = space.folder / f"partial.{extension}"
        script = f"COPY (FROM '{trades.name}') TO '{partial.name}' (FORMAT {FORMATS[extension][0]})"
        space.call([space.duckdb, "-no-init", "-c", script])
        partial.replace(path)
    return path
