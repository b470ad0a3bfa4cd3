"""Runs a job of everyday.toml in Polars: `polars_everyday.py FRAME OUTPUT`.

The last line on standard error is the seconds spent after Python and Polars have loaded.
"""

import sys
import time

import polars as pl

frame, output = sys.argv[1:]
start = time.perf_counter()
eval(frame, {"pl": pl, "c": pl.col}).sink_csv(output, engine="streaming")
print(time.perf_counter() - start, file=sys.stderr)
