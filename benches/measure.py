"""Times whole processes, which take turns so that a busy moment hits them alike."""

import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

from workspace import PROGRAMS, Command, Failure, Workspace


@dataclass
class Entry:
    """One tool's way of doing a job, with its best time and its highest peak of memory."""

    tool: str
    command: Command
    output: Path
    peer: bool = False
    # Whether the command opens `output` itself; otherwise its standard output goes there.
    writes_output: bool = False
    # Whether standard error ends with the seconds spent after start-up, which then count instead.
    times_itself: bool = False
    seconds: float = math.inf
    megabytes: float = 0
    runs: int = 0


def duckdb_query(
    space: Workspace, query: str, setup: str = "", output: str = "duckdb.out"
) -> Entry:
    script = f"{setup} COPY ({query}) TO '{output}' (FORMAT csv)"
    command: Command = [space.duckdb, "-no-init", "-c", script]
    return Entry("DuckDB", command, space.folder / output, peer=True, writes_output=True)


def polars_script(
    space: Workspace, script: str, job: str, *files: Path, output: str = "polars.out"
) -> Entry:
    path = space.folder / output
    command: Command = [space.python, PROGRAMS / script, job, path, *files]
    return Entry("Polars", command, path, peer=True, writes_output=True, times_itself=True)


def race(space: Workspace, entries: list[Entry], runs: int) -> None:
    for turn in range(runs):
        best_peer = min((entry.seconds for entry in entries if entry.peer), default=math.inf)
        for entry in entries:
            # Repeating a slow peer that is far behind another cannot change a ratio.
            if turn == 0 or not entry.peer or entry.seconds < max(2, 2.5 * best_peer):
                run(space, entry)


def run(space: Workspace, entry: Entry) -> None:
    report = space.folder / "launch.txt"
    # Removing the last answer here keeps that cost off the clock, and a stale one from passing.
    entry.output.unlink(missing_ok=True)
    printed = space.folder / "printed.txt" if entry.writes_output else entry.output
    with printed.open("wb") as output:
        done = subprocess.run(
            [space.launcher, report, *entry.command],
            cwd=space.folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
    if done.returncode:
        raise Failure(f"{entry.tool} ended with status {done.returncode}:\n{done.stderr}")
    seconds, kilobytes = map(float, report.read_text().split())
    if entry.times_itself:
        seconds = float(done.stderr.split()[-1])
    entry.seconds = min(entry.seconds, seconds)
    entry.megabytes = max(entry.megabytes, kilobytes * 1024 / 1e6)
    entry.runs += 1
