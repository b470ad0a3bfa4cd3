"""The rows of the Markdown table, and how a result is set against its target."""

import sys

from measure import Entry
from workspace import Failure

HEADINGS = ("Job", "Tool", "Time", "Peak memory", "Runs", "Ratio", "Target", "Against target")


def print_headings() -> None:
    print()
    print_row(*HEADINGS)
    print_row("---", "---", "--:", "--:", "--:", "---", "---", "---")


def print_row(*cells: str) -> None:
    print_cells(*cells, *[""] * (len(HEADINGS) - len(cells)))


def print_cells(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_failure(job: str, failure: Failure) -> None:
    print_cells(job, "**failed**")
    print(f"error in {job}: {failure}", file=sys.stderr)


def print_entry(job: str, entry: Entry, *judgement: str) -> None:
    time = duration(entry.seconds)
    print_row(job, entry.tool, time, f"{entry.megabytes:.1f} MB", str(entry.runs), *judgement)


def faster(entry: Entry, peer: Entry, target: float) -> tuple[str, str, str]:
    speed = peer.seconds / entry.seconds
    ratio = f"{speed:.2f}× the speed of {peer.tool}"
    return ratio, f"at least {target:g}×", verdict(speed / target)


def within(ratio: float, other: str, target: float | None = None) -> tuple[str, ...]:
    text = f"{ratio:.2f}× the time of {other}"
    return (text, f"at most {target:g}×", verdict(target / ratio)) if target else (text,)


def under(value: float, limit: float, unit: str) -> tuple[str, str, str]:
    return "", f"under {round(limit, 1):g} {unit}", verdict(limit / value)


def verdict(margin: float) -> str:
    """A margin of 1 is exactly on target, and more is better."""
    return f"{margin:.2f} {'met' if margin >= 1 else '**missed**'}"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.2f} ms" if seconds < 0.1 else f"{seconds:.3f} s"
