"""Checks that the tools agree, in DuckDB where an answer can have millions of rows.

Each row is cut down to one hash of its exact cells, and its fractional numbers, which the tools may
round differently. Those short rows are sorted, unless their order matters, and compared one by one.
"""

import csv
import filecmp
import re
from dataclasses import dataclass
from itertools import islice

from measure import Entry
from workspace import Failure, Workspace, sql_text

SAMPLE_ROWS = 1000
FRACTION = re.compile(r"-?\d+(\.\d+|(\.\d+)?e[-+]?\d+)")


@dataclass(frozen=True)
class Agreement:
    """What counts as the same answer."""

    # Whether the rows must come in the same order.
    ordered: bool = False
    # The difference allowed in a fractional number, on top of a relative 1e-9.
    tolerance: float = 0
    # A column of numbers that must agree by position, while tied rows come in any order.
    sorted_by: str | None = None


def check_tables(space: Workspace, entries: list[Entry], agreement: Agreement) -> None:
    first, *others = entries
    types = column_types(entries)
    numbers = [f'"{name}"' for name, kind in types.items() if kind == "DOUBLE"]
    exact = [f'"{name}"' for name, kind in types.items() if kind != "DOUBLE"]
    digest = ", ".join([f"hash({', '.join(exact) or 0}) AS exact_cells", *numbers])
    order = "" if agreement.ordered else "ORDER BY ALL"
    tests = [differs(number, agreement.tolerance) for number in numbers]
    different = " OR ".join(["a.exact_cells IS DISTINCT FROM b.exact_cells", *tests])

    script = f"CREATE TABLE a AS SELECT {digest} FROM {read(first, types)} {order};"
    for other in others:
        script += f"CREATE OR REPLACE TABLE b AS SELECT {digest} FROM {read(other, types)} {order};"
        counts = [f"(SELECT count(*) FROM a POSITIONAL JOIN b WHERE {different})"]
        if agreement.sorted_by:
            pairs = f"{read(first, types)} a POSITIONAL JOIN {read(other, types)} b"
            misplaced = differs(f'"{agreement.sorted_by}"::DOUBLE', agreement.tolerance)
            counts.append(f"(SELECT count(*) FROM {pairs} WHERE {misplaced})")
        script += f"SELECT greatest({', '.join(counts)});"
    printed = space.call([space.duckdb, "-no-init", "-csv", "-noheader", "-c", script])
    for other, count in zip(others, printed.split(), strict=True):
        if count != "0":
            raise Failure(f"{first.output} and {other.output} differ in {count} rows")


def check_bytes(entries: list[Entry], expected: bytes) -> None:
    for entry in entries:
        if entry.output.read_bytes() != expected:
            raise Failure(f"{entry.output} differs from the answer that starts {expected[:40]!r}")


def check_identical(first: Entry, other: Entry) -> None:
    filecmp.clear_cache()
    if not filecmp.cmp(first.output, other.output, shallow=False):
        raise Failure(f"{first.output} and {other.output} differ")


def column_types(entries: list[Entry]) -> dict[str, str]:
    """A column is of floats if the top of any answer has a fraction in it, and otherwise exact text."""
    types: dict[str, str] = {}
    for entry in entries:
        with entry.output.open(newline="") as output:
            rows = csv.reader(output)
            header = next(rows, [])
            types = types or dict.fromkeys(header, "VARCHAR")
            if not header or header != list(types):
                raise Failure(f"{entry.output} has the columns {header}, not {list(types)}")
            for row in islice(rows, SAMPLE_ROWS):
                for name, cell in zip(header, row, strict=False):
                    if FRACTION.fullmatch(cell):
                        types[name] = "DOUBLE"
    return types


def read(entry: Entry, types: dict[str, str]) -> str:
    # Where tgn leaves a cell empty, as for the correlation of a constant, a peer may write NaN.
    options = f"header=true, auto_detect=false, columns={types}, nullstr=['', 'nan', '-nan', 'NaN']"
    return f"read_csv({sql_text(entry.output)}, {options})"


def differs(column: str, tolerance: float) -> str:
    a, b = f"a.{column}", f"b.{column}"
    allowed = f"{tolerance} + 1e-9 * least(abs({a}), abs({b}))"
    return f"coalesce(abs({a} - {b}) > {allowed}, {a} IS DISTINCT FROM {b})"
