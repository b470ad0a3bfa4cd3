"""Runs a suite's job in Polars: `polars_query.py EXPRESSION OUTPUT FILE...`.

The last line on standard error is the seconds spent after Python and Polars have loaded.
"""

import sys
import time
from pathlib import Path

import polars as pl


def main() -> None:
    expression, output, *files = sys.argv[1:]
    start = time.perf_counter()
    tables = {path.name.partition(".")[0]: scan(path) for path in map(Path, files)}
    eval(expression, {"pl": pl, "c": pl.col, **tables}).sink_csv(output, engine="streaming")
    print(time.perf_counter() - start, file=sys.stderr)


def scan(path: Path) -> pl.LazyFrame:
    match path.suffix:
        case ".parquet":
            return pl.scan_parquet(path)
        case ".jsonl":
            return pl.scan_ndjson(path)
    return pl.scan_csv(path)


if __name__ == "__main__":
    main()
