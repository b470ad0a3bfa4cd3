"""Checks that the tools agree, in DuckDB where an answer can have millions of rows."""

from dataclasses import dataclass

from measure import Entry
from workspace import Failure, Workspace


@dataclass(frozen=True)
class Shape:
    """The columns of an answer, and what counts as the same answer."""

    columns: tuple[str, ...]
    numbers: tuple[str, ...]
    # The unique column that pairs rows up. Without one, they pair by position.
    key: str | None = None
    # A column that must also agree by position, while tied rows come in any order.
    sorted_by: str | None = None
    # The difference allowed on top of a relative 1e-9.
    tolerance: float = 0


def check_tables(space: Workspace, entries: list[Entry], shape: Shape) -> None:
    first, *others = entries
    for entry in entries:
        with entry.output.open() as output:
            header = output.readline().strip()
        if header != ",".join(shape.columns):
            raise Failure(f"{entry.output} has the columns {header}, not {shape.columns}")
    script = f"CREATE TABLE a AS {read(first, shape)};"
    pairing = f"FULL JOIN b ON a.{shape.key} = b.{shape.key}" if shape.key else "POSITIONAL JOIN b"
    different = " OR ".join(differs(column, shape) for column in shape.columns)
    counts = [
        "abs((SELECT count(*) FROM a) - (SELECT count(*) FROM b))",
        f"(SELECT count(*) FROM a {pairing} WHERE {different})",
    ]
    if shape.sorted_by:
        misplaced = differs(shape.sorted_by, shape)
        counts.append(f"(SELECT count(*) FROM a POSITIONAL JOIN b WHERE {misplaced})")
    for other in others:
        script += f"CREATE OR REPLACE TABLE b AS {read(other, shape)};"
        script += f"SELECT greatest({', '.join(counts)});"
    printed = space.call([space.duckdb, "-no-init", "-csv", "-noheader", "-c", script])
    for other, count in zip(others, printed.split(), strict=True):
        if count != "0":
            raise Failure(f"{first.output} and {other.output} differ in {count} rows")


def check_bytes(entries: list[Entry], expected: bytes) -> None:
    for entry in entries:
        if entry.output.read_bytes() != expected:
            raise Failure(f"{entry.output} differs from the answer that starts {expected[:40]!r}")


def read(entry: Entry, shape: Shape) -> str:
    types = {name: "DOUBLE" if name in shape.numbers else "VARCHAR" for name in shape.columns}
    return f"FROM read_csv('{entry.output.name}', header=true, auto_detect=false, columns={types})"


def differs(column: str, shape: Shape) -> str:
    if column not in shape.numbers:
        return f"a.{column} IS DISTINCT FROM b.{column}"
    allowed = f"{shape.tolerance} + 1e-9 * least(abs(a.{column}), abs(b.{column}))"
    return f"coalesce(abs(a.{column} - b.{column}) > {allowed}, true)"
