"""The jobs that read the trades, against DuckDB, Polars and mawk."""

from dataclasses import dataclass
from pathlib import Path

from answers import Shape, check_tables
from measure import Entry, race, run
from report import faster, print_entry, print_row, under, within
from workspace import PROGRAMS, Command, Workspace


@dataclass(frozen=True)
class TableJob:
    shape: Shape
    # How many times faster than the fastest peer tgn aims to be.
    speed: float
    # Without a fixed limit, the target is the leaner of DuckDB and Polars.
    megabytes: float | None = None


TRADE = ("id", "day", "desk", "account", "principal", "rate", "years", "note")
TOTALS = ("trades", "total", "mean")
# The tools round halves differently, so a price may be a cent out.
PRICES = Shape(("id", "price"), ("id", "price"), tolerance=0.010001)
TABLE_JOBS = {
    "price": TableJob(PRICES, 3, 64),
    "filter": TableJob(Shape(TRADE, ("id", "principal", "rate", "years")), 3, 64),
    "group": TableJob(Shape(("desk", *TOTALS), TOTALS, key="desk"), 3, 64),
    "accounts": TableJob(Shape(("account", *TOTALS), TOTALS, key="account"), 2),
    "join": TableJob(Shape(("region", "fees"), ("fees",), key="region"), 2),
    "sort": TableJob(Shape(("id", "principal"), ("id", "principal"), "id", "principal"), 1.5),
    "sweep": TableJob(Shape(("shock", "value"), ("shock", "value")), 1.2),
}


def table_job(name: str, space: Workspace) -> None:
    job = TABLE_JOBS[name]
    trades = space.trades(min(space.rows, 1_000_000) if name == "sweep" else space.rows)
    ours = tgn(space, f"{name}.tg", trades)
    engines = [duckdb(space, name, trades), polars(space, name, trades)]
    if name == "sweep":
        ours.command += ["--sweep", "shock=0..0.00999:0.00001"]
        # Which form wins depends on the machine's caches, so each engine enters two.
        engines += [wide_sweep(space, trades), polars(space, "sweep-streaming", trades)]
        engines[1].tool, engines[3].tool = "Polars, in memory", "Polars, streaming"
    peers = engines + ([mawk(space, name, trades)] if (PROGRAMS / f"{name}.awk").exists() else [])
    race(space, [ours, *peers], space.runs)
    check_tables(space, [ours, *peers], job.shape)
    print_entry(name, ours, *faster(ours, min(peers, key=lambda peer: peer.seconds), job.speed))
    limit = job.megabytes or min(engine.megabytes for engine in engines)
    peak = f"{ours.megabytes:.1f} MB"
    print_row(name, "tgn, memory", "", peak, "", *under(ours.megabytes, limit, "MB"))
    for peer in peers:
        print_entry(name, peer)


def tgl(space: Workspace) -> None:
    trades = space.trades(space.rows)
    data_table, verbs = tgn(space, "price.tgl", trades), tgn(space, "price.tg", trades)
    data_table.tool, verbs.tool = "tgn, .tgl", "tgn, .tg"
    race(space, [data_table, verbs], space.runs)
    check_tables(space, [data_table, verbs], PRICES)
    print_entry("tgl", data_table, *within(data_table.seconds / verbs.seconds, ".tg"))
    print_entry("tgl", verbs)


def scaling(space: Workspace) -> None:
    """Checks the answers for a tenth of the rows; each job checks its own at full size."""
    few, many = space.trades(space.rows // 10), space.trades(space.rows)
    for name, job in TABLE_JOBS.items():
        if name == "sweep":
            continue
        tenth, whole = tgn(space, f"{name}.tg", few), tgn(space, f"{name}.tg", many)
        tenth.tool, whole.tool = "tgn, a tenth", "tgn, all rows"
        tenth.output = space.folder / "tenth.out"
        race(space, [tenth, whole], space.runs)
        reference = duckdb(space, name, few)
        run(space, reference)
        check_tables(space, [tenth, reference], job.shape)
        time, memory = whole.seconds / tenth.seconds, whole.megabytes / tenth.megabytes
        print_entry(f"scaling: {name}", tenth)
        print_entry(f"scaling: {name}", whole, f"{time:.1f}× the time, {memory:.1f}× the memory")


def tgn(space: Workspace, program: str, *arguments: str | Path) -> Entry:
    command: Command = [space.tgn, "jit", PROGRAMS / program, *arguments, "--format", "csv"]
    return Entry("tgn", command, space.folder / f"tgn{Path(program).suffix}.out")


def duckdb(space: Workspace, name: str, trades: Path) -> Entry:
    return duckdb_query(space, (PROGRAMS / f"{name}.sql").read_text(), trades, "duckdb.out")


def wide_sweep(space: Workspace, trades: Path) -> Entry:
    """One aggregate for each shock, which saves the cross join and the grouping."""
    sums = ", ".join(f"sum(principal / (1 + (rate + {step}e-5) * years))" for step in range(1000))
    query = f"""
        SELECT unnest(range(1000)) / 1e5 AS shock, unnest(sums) AS value FROM (
            SELECT [{sums}] AS sums
            FROM read_csv(getvariable('trades'), types={{'years': 'DOUBLE'}}))"""
    entry = duckdb_query(space, query, trades, "duckdb-wide.out")
    entry.tool = "DuckDB, 1,000 sums"
    return entry


def duckdb_query(space: Workspace, query: str, trades: Path, output: str) -> Entry:
    script = f"SET VARIABLE trades = '{trades.name}'; COPY ({query}) TO '{output}' (FORMAT csv)"
    command: Command = [space.duckdb, "-no-init", "-c", script]
    return Entry("DuckDB", command, space.folder / output, peer=True, writes_output=True)


def polars(space: Workspace, name: str, trades: Path) -> Entry:
    output = space.folder / ("polars-streaming.out" if "streaming" in name else "polars.out")
    command: Command = [space.python, PROGRAMS / "polars_jobs.py", name, trades, output]
    return Entry("Polars", command, output, peer=True, writes_output=True, times_itself=True)


def mawk(space: Workspace, name: str, *files: Path) -> Entry:
    command: Command = [space.find("mawk"), "-F,", "-f", PROGRAMS / f"{name}.awk", *files]
    return Entry("mawk", command, space.folder / "mawk.out", peer=True)
