"""The jobs that measure generated code, start-up and the compiler itself."""

from pathlib import Path
from statistics import geometric_mean

from answers import check_bytes, check_tables
from measure import Entry, race, run
from report import faster, print_entry, print_row, under, within
from table_jobs import PRICES, duckdb, mawk, tgn
from workspace import PROGRAMS, Command, Workspace

LOOPS = ("payoff", "mandelbrot", "sieve", "recursion", "nested")
# A job of a few milliseconds needs many more runs to find its best time.
SHORT_JOB_FACTOR = 15


def generate(space: Workspace) -> None:
    ours, peer = tgn(space, "generate.tg"), mawk(space, "generate")
    race(space, [ours, peer], space.runs)
    check_bytes([ours], peer.output.read_bytes())
    print_entry("generate", ours, *faster(ours, peer, 3))
    print_entry("generate", peer)


def simulate(space: Workspace) -> None:
    vary = ["--vary", "price=normal(4,0.5)", "--vary", "visitors=uniform(400,800)"]
    entry = tgn(space, "simulate.tg", "--simulate", "1000000", *vary)
    race(space, [entry], space.runs)
    mean = float(entry.output.read_text().splitlines()[1].split(",")[1])
    # The two inputs are independent, and the mean of price squared is 4² + 0.5².
    expected = 600 * (4 - 1.2 - (16.25 - 1.2 * 4) / 8) - 350
    if abs(mean - expected) > 1:
        raise SystemExit(f"simulate: the mean profit is {mean}, but should be near {expected}")
    print_entry("simulate", entry, *under(entry.seconds, 2, "s"))


def loops(space: Workspace) -> None:
    ratios: dict[str, list[float]] = {"tg": [], "tpl": []}
    for name in LOOPS:
        executable = space.compile(PROGRAMS / "loops" / f"{name}.c")
        peer = Entry("gcc -O2", [executable], space.folder / "gcc.out", peer=True)
        ours = {
            language: plain(space, PROGRAMS / "loops" / f"{name}.{language}") for language in ratios
        }
        race(space, [*ours.values(), peer], space.runs)
        check_bytes(list(ours.values()), peer.output.read_bytes())
        for language, entry in ours.items():
            entry.tool = f"tgn, .{language}"
            ratios[language].append(entry.seconds / peer.seconds)
            print_entry(f"loops: {name}", entry, *within(ratios[language][-1], peer.tool))
        print_entry(f"loops: {name}", peer)
    for language, each in ratios.items():
        judgement = within(geometric_mean(each), "gcc -O2", 1.25)
        print_row("loops: geometric mean", f"tgn, .{language}", "", "", "", *judgement)


def start(space: Workspace) -> None:
    trades = space.trades(4)
    jit, awk = tgn(space, "price.tg", trades), mawk(space, "price", trades)
    jit.tool = "tgn jit"
    builder, database = price_builder(space), duckdb(space, "price", trades)
    run(space, builder)
    built = Entry("built", [builder.output, trades, "--format", "csv"], space.folder / "built.out")
    race(space, [jit, built, awk, database], space.runs * SHORT_JOB_FACTOR)
    check_tables(space, [jit, built, awk, database], PRICES)
    print_entry("start", jit, *within(jit.seconds / awk.seconds, "mawk", 5))
    print_entry("start", built, *within(built.seconds / awk.seconds, "mawk", 1.5))
    print_entry("start", awk)
    print_entry("start", database)


def build(space: Workspace) -> None:
    builder, trades = price_builder(space), space.trades(4)
    race(space, [builder], space.runs)
    built = Entry("built", [builder.output, trades, "--format", "csv"], space.folder / "built.out")
    answers = [built, mawk(space, "price", trades)]
    race(space, answers, 1)
    check_tables(space, answers, PRICES)
    size = builder.output.stat().st_size / 1e6
    print_entry("build", builder, *under(builder.seconds, 0.8, "s"))
    print_row("build", f"executable of {size:.2f} MB", "", "", "", *under(size, 12, "MB"))


def price_builder(space: Workspace) -> Entry:
    executable = space.folder / "price"
    command: Command = [space.tgn, "build", PROGRAMS / "price.tg", "-o", executable]
    return Entry("tgn build", command, executable, writes_output=True)


def compile_long(space: Workspace) -> None:
    source, total = long_program(10_000)
    program = space.folder / "long.tg"
    program.write_text(source)
    entry = plain(space, program)
    race(space, [entry], space.runs)
    check_bytes([entry], f"{total}\n".encode())
    print_entry("compile", entry, *under(entry.seconds, 2, "s"))


def long_program(statements: int) -> tuple[str, int]:
    """Gives a program and its answer. It starts from a parameter, so that nothing folds away."""
    lines, total = ["$seed = 1", "total = $seed"], 1
    for step in range(statements // 4):
        lines += [
            f"value{step} = (total * 31 + {step}) % 1009",
            f"if value{step} > 500",
            f"    total += value{step}",
            "total += 1",
        ]
        value = (total * 31 + step) % 1009
        total += 1 + (value if value > 500 else 0)
    return "\n".join([*lines, "_print(total)\n"]), total


def plain(space: Workspace, program: Path) -> Entry:
    """Runs a program that prints one number, and so needs no files and no format."""
    return Entry("tgn jit", [space.tgn, "jit", program], space.folder / f"tgn{program.suffix}.out")
