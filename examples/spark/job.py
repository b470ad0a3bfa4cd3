"""Runs one tgn executable on each partition of a CSV file, then one on the results."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO

import pyspark  # type: ignore[import-not-found, unused-ignore]

# Spark already runs a task on each core, and any rounding would carry into the merge.
STAGE_OPTIONS = ["--threads", "1", "--no-header", "--format", "csv", "--exact"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("stage", type=Path, help="the executable for each partition")
    parser.add_argument("merge", type=Path, help="the executable for their results")
    parser.add_argument("input", help="comma-separated UTF-8 with a header")
    parser.add_argument("--partitions", type=int, help="the least number of partitions")
    arguments, merge_options = parser.parse_known_args()
    stage, merge = arguments.stage.resolve(), arguments.merge.resolve()

    with pyspark.SparkContext(appName="tgn") as spark:
        spark.addFile(str(stage))
        lines = spark.textFile(arguments.input, arguments.partitions)
        header = lines.first()
        rows = lines.filter(lambda line: line != header)
        results = rows.mapPartitions(partial(run_stage, stage.name, header)).collect()

    # A run on no rows is enough to learn the names of the stage's columns.
    names = subprocess.check_output(
        [*command(stage, header), "--format", "csv"], input="", encoding="utf-8"
    ).splitlines()[0]
    pipe(results, [*command(merge, names), *merge_options], sys.stdout)


def run_stage(name: str, header: str, rows: Iterable[str]) -> Iterator[str]:
    """Runs on a worker. The output waits in a file, as it may not fit in memory."""
    stage = Path(pyspark.SparkFiles.get(name))
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n") as output:
        pipe(rows, [*command(stage, header), *STAGE_OPTIONS], output)
        output.seek(0)
        yield from (line.removesuffix("\n") for line in output)


def command(executable: Path, header: str) -> list[str]:
    """Names the separator, since two partitions could guess it differently."""
    return [str(executable), "--columns", header, "--separator", "comma"]


def pipe(lines: Iterable[str], words: list[str], output: IO[str]) -> None:
    """Feeds the lines to a command, and raises if it fails."""
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=output) as process:
        assert process.stdin is not None
        try:
            process.stdin.writelines(f"{line}\n".encode() for line in lines)
        except BrokenPipeError:
            pass  # It stopped reading, and its status says whether that is an error.
        process.communicate()
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, words)


if __name__ == "__main__":
    main()
