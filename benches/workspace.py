"""The tools and the data, made on first use and kept under target/bench."""

import hashlib
import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
PROGRAMS = BENCHES / "programs"
PROJECT = BENCHES.parent
PEERS = BENCHES / "requirements.txt"

Command = list[str | Path]


class Failure(Exception):
    """A tool is missing, stops with an error or gives a different answer."""


class Workspace:
    """Every command runs in `folder`, which is how programs find accounts.csv."""

    def __init__(self, rows: int, runs: int, tgn: Path | None, venv: Path | None) -> None:
        self.rows = rows
        self.runs = runs
        self.folder = PROJECT / "target" / "bench"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.venv = venv.resolve() if venv else self.folder / "venv"
        self.tgn = self.find(str(tgn)) if tgn else self.build_tgn()
        self.launcher = self.compile(BENCHES / "launch.c")
        self.generator = self.compile(BENCHES / "data.c")
        self.generate(self.folder / "accounts.csv", "accounts")

    def build_tgn(self) -> Path:
        target = PROJECT / "target"
        self.call(["cargo", "build", "--release", "--locked", "--target-dir", target])
        return target / "release" / "tgn"

    @cached_property
    def python(self) -> Path:
        python = self.venv / "bin" / "python"
        if not python.exists():
            self.call([sys.executable, "-m", "venv", self.venv])
        if not all(any(self.venv.glob(f"lib/*/*/{name}")) for name in ("duckdb_cli", "polars")):
            self.call([python, "-m", "pip", "install", "--quiet", "-r", PEERS])
        return python

    @cached_property
    def duckdb(self) -> Path:
        """The native program, since the one in bin/ would add Python's start-up."""
        script = "import duckdb_cli; print(duckdb_cli.__path__[0])"
        return self.find(self.call([self.python, "-c", script]).strip() + "/duckdb")

    def trades(self, rows: int) -> Path:
        version = hashlib.sha256((BENCHES / "data.c").read_bytes()).hexdigest()[:8]
        path = self.folder / f"trades-{rows}-{version}.csv"
        if not path.exists():
            self.generate(path, "trades", str(rows))
        return path

    def generate(self, path: Path, *arguments: str) -> None:
        # An interrupted run must not leave a short file that looks finished.
        partial = path.with_suffix(".partial")
        with partial.open("wb") as output:
            if subprocess.run([self.generator, *arguments], stdout=output, check=False).returncode:
                raise Failure(f"cannot write {partial}")
        partial.replace(path)

    def compile(self, source: Path) -> Path:
        executable = self.folder / source.stem
        # Fused multiply-adds round differently, which would change the loops' answers.
        self.call(["gcc", "-O2", "-ffp-contract=off", source, "-o", executable])
        return executable

    def call(self, command: Command) -> str:
        """Runs an untimed command and gives what it printed."""
        self.find(str(command[0]))
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise Failure(f"{command[0]} ended with status {done.returncode}:\n{done.stderr}")
        return done.stdout

    @staticmethod
    def find(name: str) -> Path:
        path = shutil.which(name)
        if path is None:
            raise Failure(f"cannot find the program {name}; install it or correct its path")
        return Path(path).absolute()
