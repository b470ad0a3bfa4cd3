"""Runs a suite of table jobs against the peers, and prints it as a table with a row for each job."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean

from answers import Agreement, check_identical, check_tables
from measure import Entry, race
from report import duration, print_cells, print_failure, verdict
from workspace import Failure, Workspace

# tgn may always use this much memory, however lean the peers are.
ALLOWED_MEGABYTES = 64


@dataclass(frozen=True)
class Contest:
    """One job, ready to run. A peer may enter several times, and then its fastest entry counts."""

    ours: Entry
    peers: list[Entry]
    agreement: Agreement
    # How many times faster than the fastest peer tgn aims to be.
    speed: float
    # Without a fixed limit, the target is the leaner of DuckDB and Polars.
    megabytes: float | None = None


@dataclass(frozen=True)
class Suite:
    # A job makes its data when it is called, so only the chosen ones cost anything.
    jobs: dict[str, Callable[[Workspace], Contest]]
    peers: tuple[str, ...]
    # The target for the geometric mean of the speeds.
    speed: float | None = None


def run_suite(space: Workspace, title: str, suite: Suite, jobs: list[str]) -> bool:
    """Gives whether every job ran and every answer agreed."""
    judgements = ("Speed", "Against target", "Memory against target", "Speed-up over one thread")
    headings = ("tgn", *suite.peers, *judgements)
    print()
    print_cells(title, *headings)
    print_cells("---", *["--:"] * len(headings))
    speeds, speed_ups = [], []
    for job in jobs:
        try:
            speed, speed_up = run_job(space, job, suite.jobs[job](space), suite.peers)
        except Failure as failure:
            print_failure(f"{title}/{job}", failure)
            continue
        speeds.append(speed)
        speed_ups.append(speed_up)
    if len(speeds) > 1:
        mean, complete = geometric_mean(speeds), len(speeds) == len(suite.jobs)
        print_cells(
            f"Geometric mean of {len(speeds)}",
            *[""] * (1 + len(suite.peers)),
            f"{mean:.2f}×",
            verdict(mean / suite.speed) if suite.speed and complete else "",
            "",
            f"{geometric_mean(speed_ups):.2f}×",
        )
    return len(speeds) == len(jobs)


def run_job(
    space: Workspace, name: str, contest: Contest, tools: tuple[str, ...]
) -> tuple[float, float]:
    """Gives tgn's speed against the fastest peer, and against itself on one thread."""
    ours, peers = contest.ours, contest.peers
    solo = Entry("tgn on one thread", [*ours.command, "--threads", "1"], space.folder / "solo.out")
    race(space, [ours, solo, *peers], space.runs)
    check_identical(ours, solo)
    check_tables(space, [ours, *peers], contest.agreement)

    speed = min(peer.seconds for peer in peers) / ours.seconds
    speed_up = solo.seconds / ours.seconds
    leanest = min(peer.megabytes for peer in peers if peer.tool != "mawk")
    limit = contest.megabytes or max(leanest, ALLOWED_MEGABYTES)
    print_cells(
        name,
        cost([ours]),
        *(cost([peer for peer in peers if peer.tool == tool]) for tool in tools),
        f"{speed:.2f}×",
        verdict(speed / contest.speed),
        verdict(limit / ours.megabytes),
        f"{speed_up:.2f}×",
    )
    return speed, speed_up


def cost(entries: list[Entry]) -> str:
    """The time and peak memory of the fastest entry, if there is one."""
    best = min(entries, key=lambda entry: entry.seconds, default=None)
    return f"{duration(best.seconds)}, {best.megabytes:.0f} MB" if best else ""
