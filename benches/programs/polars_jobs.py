"""The table jobs in Polars: `polars_jobs.py JOB OUTPUT TRADES`.

The last line on standard error is the seconds spent after Python and Polars have loaded.
"""

import sys
import time

import polars as pl

principal, rate, years = pl.col("principal"), pl.col("rate"), pl.col("years")


def main() -> None:
    job, output, trades = sys.argv[1:]
    start = time.perf_counter()
    query(job, pl.scan_csv(trades)).sink_csv(output, engine="streaming")
    print(time.perf_counter() - start, file=sys.stderr)


def query(job: str, trades: pl.LazyFrame) -> pl.LazyFrame:
    match job:
        case "price":
            return trades.select("id", price=(principal * rate * years).round(2))
        case "filter":
            return trades.filter(principal > 500000, rate > 0.05)
        case "group" | "accounts":
            groups = trades.group_by("desk" if job == "group" else "account")
            return groups.agg(trades=pl.len(), total=principal.sum(), mean=rate.mean())
        case "join":
            joined = trades.join(pl.scan_csv("accounts.csv"), on="account")
            return joined.group_by("region").agg(fees=(principal * pl.col("fee")).sum())
        case "sort":
            return trades.select("id", "principal").sort("principal")
        case "sweep" | "sweep-streaming":
            return sweep(trades, streaming=job == "sweep-streaming")
    sys.exit(f"there is no job named {job}")


def sweep(trades: pl.LazyFrame, streaming: bool) -> pl.LazyFrame:
    """Parses once and sums one expression for each shock, so no cross join is built."""
    shocks = [step / 1e5 for step in range(1000)]
    columns = trades.select(principal, rate, years.cast(pl.Float64)).collect()
    sums = columns.lazy().select(
        (principal / (1 + (rate + shock) * years)).sum().alias(str(shock)) for shock in shocks
    )
    values = sums.collect(engine="streaming" if streaming else "in-memory").row(0)
    return pl.LazyFrame({"shock": shocks, "value": values})


if __name__ == "__main__":
    main()
