"""What only Windows does, under Wine. `scripts/check-windows` runs this, with TGN and TGN_WINDOWS set."""

import fcntl
import json
import os
import pty
import re
import select
import struct
import subprocess
import tempfile
import termios
import unittest
import urllib.request
from pathlib import Path

TGN, TGN_EXE = os.environ["TGN"], os.environ["TGN_WINDOWS"]
HERE = Path(__file__).parent
# Only a hang reaches it.
PATIENCE = 120
SALES = "$tax = 0\n_input.group(region, total: _sum(amount * (1 + $tax)))"
DATA = "region,amount\nZürich,10\n東京,30\n"
os.environ["BROWSER"] = "none"


class Console:
    """A program in a console of its own, as a double click gives it."""

    def __init__(self, folder, *words):
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 120, 0, 0))
            os.chdir(folder)
            os.execvpe("wine", ["wine", *words], {**os.environ, "TERM": "xterm"})
        self.raw = b""

    def wait_for(self, pattern):
        while not (found := re.search(pattern, self.text())):
            assert select.select([self.terminal], [], [], PATIENCE)[0], self.raw
            try:
                self.raw += os.read(self.terminal, 4096)
            except OSError:
                raise AssertionError(f"no {pattern} in {self.raw}") from None
        return found

    def text(self):
        spaced = re.sub(r"\x1b\[\d*C", " ", self.raw.decode(errors="replace"))
        return re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", spaced)

    def status(self, keys=b""):
        os.write(self.terminal, keys)
        status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        os.close(self.terminal)
        return status


def post(address, body):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(address, body, PATIENCE) as response:
        return response.read()


class Windows(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "d.csv").write_text(DATA)

    def run_here(self, *words):
        return subprocess.run(
            words,
            cwd=self.folder,
            input=b"",
            capture_output=True,
            timeout=PATIENCE,
            check=False,
        )

    def build(self, program):
        (self.folder / "m.tg").write_text(program)
        built = self.run_here(TGN, "build", "m.tg", "--target", "x86_64-pc-windows-gnu")
        self.assertEqual(built.returncode, 0, built.stderr)

    def agree(self, program, *words):
        """Runs it on Linux, under tgn.exe and as an executable, and gives the one output."""
        self.build(program)
        commands = [
            (TGN, "jit", "m.tg"),
            ("wine", TGN_EXE, "jit", "m.tg"),
            ("wine", "m.exe"),
        ]
        runs = [self.run_here(*command, *words) for command in commands]
        results = [(run.returncode, run.stdout, run.stderr) for run in runs]
        self.assertEqual(results, results[:1] * 3)
        return (runs[0].stdout + runs[0].stderr).decode(errors="replace")

    def test_executables_need_only_windows_own_libraries(self):
        self.build(SALES)
        own = r"(?i)(kernel32|ntdll|msvcrt|ws2_32|userenv|advapi32|bcryptprimitives|api-ms-win-[\w-]+)\.dll"
        for executable in ("m.exe", TGN_EXE):
            listing = self.run_here(
                "x86_64-w64-mingw32-objdump", "-p", executable
            ).stdout.decode()
            libraries = re.findall(r"DLL Name: (\S+)", listing)
            self.assertTrue(libraries)
            self.assertEqual(
                [name for name in libraries if not re.fullmatch(own, name)], []
            )

    def test_tgn_exe_builds_an_executable(self):
        (self.folder / "m.tg").write_text(SALES)
        missing = self.run_here("wine", TGN_EXE, "build", "m.tg")
        self.assertIn(b"there is no `gcc` on the PATH", missing.stderr)
        self.run_here(
            "x86_64-w64-mingw32-gcc", HERE.resolve() / "gcc.c", "-o", "gcc.exe"
        )
        environment = {**os.environ, "WINEPATH": "Z:" + str(self.folder)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = ["wine", TGN_EXE, "build", "m.tg", "-o", "café"]
        with subprocess.Popen(
            command, cwd=self.folder, env=environment, **pipes
        ) as build:
            users = Path(os.environ["WINEPREFIX"]) / "drive_c/users"
            while not (asked := list(users.glob("**/tgn*/arguments"))):
                self.assertIsNone(build.poll())
            words = asked[0].read_text().split()
            subprocess.run(
                ["x86_64-w64-mingw32-gcc", *words], cwd=asked[0].parent, check=True
            )
            asked[0].unlink()
            self.assertEqual(build.communicate(timeout=PATIENCE), (b"", b""))
        self.assertIn(
            "Zürich     10", self.run_here("wine", "café.exe", "d.csv").stdout.decode()
        )

    def test_names_and_arguments_beyond_the_code_page(self):
        (self.folder / "продажи").mkdir()
        for name in ("一月.csv", "二月.csv", "~$一月.csv"):
            (self.folder / "продажи" / name).write_text(DATA)
        program = '$who = ""\n_input.select(file: _file(), who: $who).distinct()'
        shown = self.agree(
            program, "продажи/*.csv", "--set", "who=Zoë 😀", "--format", "csv"
        )
        self.assertEqual(
            shown, "file,who\nпродажи/一月.csv,Zoë 😀\nпродажи/二月.csv,Zoë 😀\n"
        )
        written = self.run_here("wine", "m.exe", "продажи\\*.CSV", "-o", "итог.csv")
        self.assertEqual(written.returncode, 0, written.stderr)
        self.assertIn("продажи\\二月.csv", (self.folder / "итог.csv").read_text())

    def test_deep_recursion_and_large_frames(self):
        program = "$n = 1\nfunc down(n)\n    if (n == 0)\n        return 0\n    return 1 + down(n - 1)\n_print(down($n))"
        self.assertEqual(self.agree(program, "--set", "n=100000"), "100000\n")
        self.assertIn("error: ", self.agree(program, "--set", "n=-1"))
        names = [f"v{number}" for number in range(3000)]
        lines = "".join(f"    {name} = _sin(x + {name[1:]})\n" for name in names)
        sums = "".join(f"    x += {name}\n" for name in names)
        self.agree(f"$x = 1\nfunc wide(x)\n{lines}{sums}    return x\n_print(wide($x))")

    def test_large_tables_on_all_cores_and_on_disk(self):
        rows = "".join(
            f"k{row * 7919 % 200003},{row % 977 / 8}\n" for row in range(400_000)
        )
        (self.folder / "d.csv").write_text("key,x\n" + rows)
        program = "_input.group(key, s: _sum(x), r: _avg(_exp(x / 99))).sort(-s, key)"
        for output in ("csv", "parquet"):
            self.agree(program, "d.csv", "--memory", "4M", "--format", output)

    def test_a_file_that_excel_has_open(self):
        self.build(SALES)
        self.run_here(
            "x86_64-w64-mingw32-gcc", HERE.resolve() / "hold.c", "-o", "hold.exe"
        )
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(
            ["wine", "hold.exe", "d.csv"], cwd=self.folder, **pipes
        ) as holder:
            self.assertEqual(holder.stdout.readline().strip(), b"holding")
            self.assertIn(
                "東京", self.run_here("wine", "m.exe", "d.csv").stdout.decode()
            )
            refused = self.run_here("wine", "m.exe", "d.csv", "-o", "d.csv")
        self.assertEqual(refused.returncode, 1)
        self.assertRegex(
            refused.stderr.decode(),
            r"(?s)cannot write `d.csv`: it is open in another program.*Excel",
        )
        self.assertEqual((self.folder / "d.csv").read_text(), DATA)
        # Closed, it can be replaced even by the run that reads it, and nothing is left beside it.
        self.assertEqual(
            self.run_here("wine", "m.exe", "d.csv", "-o", "d.csv").returncode, 0
        )
        self.assertEqual(
            (self.folder / "d.csv").read_text(), DATA.replace("amount", "total")
        )
        self.assertEqual(list(self.folder.glob(".tgn*")), [])

    def test_from_a_shell_it_prints_and_ends(self):
        self.build(SALES)
        console = Console(self.folder, "cmd", "/c", "m.exe d.csv")
        console.wait_for(r"Zürich +10")
        self.assertEqual(console.status(), 0)

    def test_a_double_click_or_a_drop_opens_the_page(self):
        self.build(SALES)
        temporary = Path(os.environ["WINEPREFIX"]) / "drive_c"
        for dropped in ([], ["Z:" + str(self.folder / "d.csv").replace("/", "\\")]):
            console = Console(self.folder, "m.exe", *dropped)
            address = console.wait_for(r"http://127\.0\.0\.1:\d+/\w{32}/")[0]
            number = json.loads(post(address + "upload", b"region,amount\nOslo,4\n"))
            scenario = {
                "settings": {"tax": "0.5"},
                "files": [] if dropped else [[number, "new.csv"]],
            }
            reply = json.loads(
                post(address + "run", json.dumps({"scenario": scenario}).encode())
            )
            self.assertIn(">45<" if dropped else ">6<", reply["blocks"][0]["markup"])
            self.assertEqual(len(list(temporary.glob(f"**/tgn*/{number}"))), 1)
            self.assertEqual(console.status(b"\x03"), 0)
            self.assertEqual(list(temporary.glob(f"**/tgn*/{number}")), [])

    def test_a_program_that_writes_files_waits_for_a_key(self):
        self.build('_write(_input, "out.csv")')
        console = Console(self.folder, "m.exe")
        console.wait_for(r"(?s)drag one onto.*Press any key")
        self.assertEqual(console.status(b" "), 2)
        console = Console(
            self.folder.parent,
            str(self.folder / "m.exe"),
            "Z:" + str(self.folder / "d.csv"),
        )
        console.wait_for(r"Finished\. Press any key")
        self.assertEqual(os.waitpid(console.pid, os.WNOHANG), (0, 0))
        self.assertEqual(console.status(b" "), 0)
        self.assertEqual((self.folder / "out.csv").read_text(), DATA)

    def test_the_page_follows_a_save_under_jit(self):
        (self.folder / "m.tg").write_text("_table(x: 1)")
        console = Console(self.folder, TGN_EXE, "jit", "m.tg", "--serve")
        address = console.wait_for(r"http://127\.0\.0\.1:\d+/\w{32}/")[0]
        (self.folder / "m.tg").write_text("_table(x: 22)")
        self.assertTrue(
            any(post(address + "revision", None) != b"0" for _ in range(100_000))
        )
        self.assertIn(b">22<", post(address + "run", b"{}"))
        self.assertEqual(console.status(b"\x03"), 0)


if __name__ == "__main__":
    unittest.main()
