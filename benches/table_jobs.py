"""The jobs that read the trades, against DuckDB, Polars and mawk."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from answers import Agreement, check_tables
from contest import Contest, Suite
from measure import Entry, duckdb_query, polars_script, race, run
from report import print_entry, within
from workspace import PROGRAMS, Command, Workspace, sql_text


@dataclass(frozen=True)
class TableJob:
    """What a `Contest` needs besides the programs, which are files named after the job."""

    agreement: Agreement
    speed: float
    megabytes: float | None = None


TRADES = 5_000_000
SWEPT_TRADES = 1_000_000
# The tools round halves differently, so a price may be a cent out.
PRICES = Agreement(ordered=True, tolerance=0.010001)
TABLE_JOBS = {
    "price": TableJob(PRICES, 3, 64),
    "filter": TableJob(Agreement(ordered=True), 3, 64),
    "group": TableJob(Agreement(), 3, 64),
    "accounts": TableJob(Agreement(), 2),
    "join": TableJob(Agreement(), 2),
    "sort": TableJob(Agreement(sorted_by="principal"), 1.5),
    "sweep": TableJob(Agreement(ordered=True), 2),
}


def suite() -> Suite:
    return Suite(
        {name: partial(prepare, name) for name in TABLE_JOBS}, ("DuckDB", "Polars", "mawk")
    )


def prepare(name: str, space: Workspace) -> Contest:
    job = TABLE_JOBS[name]
    trades = space.trades(space.scaled(SWEPT_TRADES if name == "sweep" else TRADES))
    ours = tgn(space, f"{name}.tg", trades)
    peers = [duckdb(space, name, trades), polars(space, name, trades)]
    if name == "sweep":
        ours.command += ["--sweep", "shock=0..0.00999:0.00001"]
        # Which form wins depends on the machine's caches, so each engine enters two.
        peers += [wide_sweep(space, trades), polars(space, "sweep-streaming", trades)]
    if (PROGRAMS / f"{name}.awk").exists():
        peers.append(mawk(space, name, trades))
    return Contest(ours, peers, job.agreement, job.speed, job.megabytes)


def tgl(space: Workspace) -> None:
    trades = space.trades(space.scaled(TRADES))
    data_table, verbs = tgn(space, "price.tgl", trades), tgn(space, "price.tg", trades)
    data_table.tool, verbs.tool = "tgn, .tgl", "tgn, .tg"
    race(space, [data_table, verbs], space.runs)
    check_tables(space, [data_table, verbs], PRICES)
    print_entry("tgl", data_table, *within(data_table.seconds / verbs.seconds, ".tg"))
    print_entry("tgl", verbs)


def scaling(space: Workspace) -> None:
    """Checks the answers for a tenth of the rows; each job checks its own at full size."""
    few, many = space.trades(space.scaled(TRADES // 10)), space.trades(space.scaled(TRADES))
    for name, job in TABLE_JOBS.items():
        if name == "sweep":
            continue
        tenth, whole = tgn(space, f"{name}.tg", few), tgn(space, f"{name}.tg", many)
        tenth.tool, whole.tool = "tgn, a tenth", "tgn, all rows"
        tenth.output = space.folder / "tenth.out"
        race(space, [tenth, whole], space.runs)
        reference = duckdb(space, name, few)
        run(space, reference)
        check_tables(space, [tenth, reference], job.agreement)
        time, memory = whole.seconds / tenth.seconds, whole.megabytes / tenth.megabytes
        print_entry(f"scaling: {name}", tenth)
        print_entry(f"scaling: {name}", whole, f"{time:.1f}× the time, {memory:.1f}× the memory")


def tgn(space: Workspace, program: str, *arguments: str | Path) -> Entry:
    command: Command = [space.tgn, "jit", PROGRAMS / program, *arguments, "--format", "csv"]
    return Entry("tgn", command, space.folder / f"tgn{Path(program).suffix}.out")


def duckdb(space: Workspace, name: str, trades: Path) -> Entry:
    return duckdb_query(space, (PROGRAMS / f"{name}.sql").read_text(), name_trades(trades))


def wide_sweep(space: Workspace, trades: Path) -> Entry:
    """One aggregate for each shock, which saves the cross join and the grouping."""
    sums = ", ".join(f"sum(principal / (1 + (rate + {step}e-5) * years))" for step in range(1000))
    query = f"""
        SELECT unnest(range(1000)) / 1e5 AS shock, unnest(sums) AS value FROM (
            SELECT [{sums}] AS sums
            FROM read_csv(getvariable('trades'), types={{'years': 'DOUBLE'}}))"""
    return duckdb_query(space, query, name_trades(trades), "duckdb-wide.out")


def name_trades(trades: Path) -> str:
    return f"SET VARIABLE trades = {sql_text(trades)};"


def polars(space: Workspace, name: str, trades: Path) -> Entry:
    output = "polars-streaming.out" if "streaming" in name else "polars.out"
    return polars_script(space, "polars_jobs.py", name, trades, output=output)


def mawk(space: Workspace, name: str, *files: Path) -> Entry:
    command: Command = [space.find("mawk"), "-F,", "-f", PROGRAMS / f"{name}.awk", *files]
    return Entry("mawk", command, space.folder / "mawk.out", peer=True)
