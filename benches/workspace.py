"""The tools and the data, made on first use and kept for later runs."""

import hashlib
import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
PROGRAMS = BENCHES / "programs"
RECIPES = BENCHES / "data"
PROJECT = BENCHES.parent
PEERS = BENCHES / "requirements.txt"
PACKAGES = ("duckdb_cli", "polars", "tpchgen_cli")
# The rows of lineitem at scale factor 1, near enough.
TPCH_ROWS = 6_000_000

Command = list[str | Path]


class Failure(Exception):
    """A tool is missing, stops with an error or gives a different answer."""


def sql_text(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


class Workspace:
    """Every command runs in `folder`, which is how programs find accounts.csv."""

    def __init__(
        self, scale: float, runs: int, tgn: Path | None, venv: Path | None, data: Path | None
    ) -> None:
        self.scale = scale
        self.runs = runs
        self.folder = PROJECT / "target" / "bench"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data = data.resolve() if data else self.folder / "data"
        self.venv = venv.resolve() if venv else self.folder / "venv"
        self.tgn = self.find(str(tgn)) if tgn else self.build_tgn()
        self.launcher = self.compile(BENCHES / "launch.c")
        self.generator = self.compile(RECIPES / "generate.c")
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
        if not all(any(self.venv.glob(f"lib/*/*/{name}-*")) for name in PACKAGES):
            self.call([python, "-m", "pip", "install", "--quiet", "-r", PEERS])
        return python

    @cached_property
    def duckdb(self) -> Path:
        """The native program, since the one in bin/ would add Python's start-up."""
        script = "import duckdb_cli; print(duckdb_cli.__path__[0])"
        return self.find(self.call([self.python, "-c", script]).strip() + "/duckdb")

    def scaled(self, rows: int) -> int:
        return round(rows * self.scale)

    def trades(self, rows: int) -> Path:
        return self.dataset("trades", rows) / "trades.csv"

    def dataset(self, name: str, rows: int) -> Path:
        """The folder of a data set. It is made afresh if its recipe has changed."""
        folder = self.data / f"{name}-{rows}"
        recipes = [RECIPES / "generate.c", *RECIPES.glob(f"{name}.sql")]
        version = hashlib.sha256(b"".join(map(Path.read_bytes, recipes))).hexdigest()
        # Written last, so that an interrupted run leaves nothing that looks finished.
        stamp = folder / "version"
        if not stamp.exists() or stamp.read_text() != version:
            folder.mkdir(parents=True, exist_ok=True)
            stamp.unlink(missing_ok=True)
            self.make_dataset(name, rows, folder)
            stamp.write_text(version)
        return folder

    def make_dataset(self, name: str, rows: int, folder: Path) -> None:
        if name in ("trades", "formats"):
            self.generate(folder / "trades.csv", "trades", str(rows))
        if name == "tpch":
            tpchgen = self.python.with_name("tpchgen-cli")
            self.call([tpchgen, "csv", "--overwrite", "-s", str(rows / TPCH_ROWS)], folder)
        elif name != "trades":
            script = f"SET VARIABLE rows = {rows};" + (RECIPES / f"{name}.sql").read_text()
            self.call([self.duckdb, "-no-init", "-bail", "-c", script], folder)

    def generate(self, path: Path, *arguments: str) -> None:
        with path.open("wb") as output:
            if subprocess.run([self.generator, *arguments], stdout=output, check=False).returncode:
                raise Failure(f"cannot write {path}")

    def compile(self, source: Path) -> Path:
        executable = self.folder / source.stem
        # Fused multiply-adds round differently, which would change the loops' answers.
        self.call(["gcc", "-O2", "-ffp-contract=off", source, "-o", executable])
        return executable

    def call(self, command: Command, folder: Path | None = None) -> str:
        """Runs an untimed command and gives what it printed."""
        self.find(str(command[0]))
        done = subprocess.run(
            command, cwd=folder or self.folder, capture_output=True, text=True, check=False
        )
        if done.returncode:
            raise Failure(f"{command[0]} ended with status {done.returncode}:\n{done.stderr}")
        return done.stdout

    @staticmethod
    def find(name: str) -> Path:
        path = shutil.which(name)
        if path is None:
            raise Failure(f"cannot find the program {name}; install it or correct its path")
        return Path(path).absolute()
