//! Links an object file with the runtime, to make an executable.

use std::io::ErrorKind;

use target_lexicon::{Architecture, BinaryFormat, Environment};
use tgn_runtime::base::fault::{Fault, Outcome, Severity};
use tgn_runtime::base::os::files::TEMPORARY_VARIABLE;
use tgn_runtime::base::os::workspace::Workspace;

use super::Target;

/// A static executable starts sooner and needs nothing from the colleague's machine, but not every system has a static
/// C library.
const ELF: &[&str] = &[
    "program.o runtime.a -o program.exe -static -s -Wl,--gc-sections -lpthread -lm -ldl",
    "program.o runtime.a -o program.exe -s -Wl,--gc-sections -lpthread -lm -ldl",
];
const MACH_O: &[&str] = &["program.o runtime.a -o program.exe -Wl,-dead_strip -lpthread -lm -ldl"];
/// The libraries are Windows' own. The main thread gets the 8 MiB of stack that it has elsewhere.
const MINGW: &[&str] = &[
    "program.o runtime.a -o program.exe -static -s -Wl,--gc-sections,--stack,8388608,--no-insert-timestamp \
    -lkernel32 -lntdll -luserenv -lws2_32 -ldbghelp -ladvapi32",
];
const MSVC: &[&str] =
    &["/NOLOGO program.o runtime.a /OUT:program.exe /OPT:REF /STACK:8388608 /SUBSYSTEM:CONSOLE \
    libcmt.lib kernel32.lib ntdll.lib userenv.lib ws2_32.lib dbghelp.lib advapi32.lib"];

/// A linked program.
pub struct Executable {
    pub bytes: Vec<u8>,
    /// Says so if it had to be linked dynamically.
    pub note: Option<Fault>,
}

/// The program that links for one target.
pub struct Linker {
    program: String,
    /// The command lines to try, in order.
    attempts: &'static [&'static str],
    /// How to get it.
    remedy: String,
}

impl Linker {
    /// For another machine it is the C compiler by the name that GNU's cross-compilers have.
    pub fn of(target: &Target) -> Self {
        let (triple, is_host) = (&target.0, *target == Target::host());
        let processor = if triple.architecture == Architecture::X86_64 { "x86_64" } else { "aarch64" };
        let (program, attempts, remedy) = match (triple.binary_format, triple.environment) {
            (BinaryFormat::Coff, Environment::Msvc) => {
                ("link".into(), MSVC, "use Visual Studio's x64 Native Tools Command Prompt".into())
            }
            (BinaryFormat::Coff, _) if cfg!(windows) => {
                ("gcc".into(), MINGW, "install MinGW-w64's gcc, as from MSYS2".into())
            }
            (BinaryFormat::Coff, _) => (
                "x86_64-w64-mingw32-gcc".into(),
                MINGW,
                "install MinGW, as by `apt install gcc-mingw-w64-x86-64`".into(),
            ),
            (BinaryFormat::Macho, _) if is_host => ("cc".into(), MACH_O, "install gcc or clang".into()),
            (BinaryFormat::Macho, _) => {
                (format!("{target}-cc"), MACH_O, "install a cross-compiler by that name".into())
            }
            _ if is_host => ("cc".into(), ELF, "install gcc or clang".into()),
            (_, environment) => {
                let program = format!("{processor}-{}-{environment}-gcc", triple.operating_system);
                (program, ELF, "install GNU's cross-compiler by that name".into())
            }
        };
        let remedy: String = remedy;
        Self {
            program,
            attempts,
            remedy: if is_host {
                remedy + ", or run the program with `tgn jit`, which needs none"
            } else {
                remedy
            },
        }
    }

    /// Says what to do if the linker is not installed.
    pub fn check(&self) -> Outcome {
        self.run(&workspace()?, "--version").map(drop)
    }

    /// Links `object` with `archive`, which is the runtime as a static library.
    pub fn link(&self, object: &[u8], archive: &[u8]) -> Outcome<Executable> {
        let folder = workspace()?;
        folder.write("program.o", object).map_err(cannot_write)?;
        folder.write("runtime.a", archive).map_err(cannot_write)?;

        let mut complaint = String::new();
        for (failures, attempt) in self.attempts.iter().enumerate() {
            match self.run(&folder, attempt)? {
                None => {
                    let bytes = folder.read("program.exe").map_err(cannot_write)?;
                    return Ok(Executable { bytes, note: (failures > 0).then(linked_dynamically) });
                }
                Some(said) => complaint = said,
            }
        }
        Err(Fault::error(format!("`{}` could not link the program", self.program))
            .hint(format!("it said: {}", complaint.trim())))
    }

    fn run(&self, folder: &Workspace, arguments: &str) -> Outcome<Option<String>> {
        let program = &self.program;
        folder.run(program, &Vec::from_iter(arguments.split(' '))).map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                Fault::error(format!("`tgn build` needs a C linker, and there is no `{program}` on the PATH"))
                    .hint(&self.remedy)
            }
            _ => Fault::io(format_args!("run `{program}`"), &error),
        })
    }
}

fn workspace() -> Outcome<Workspace> {
    Workspace::new().map_err(cannot_write)
}

fn cannot_write(error: std::io::Error) -> Fault {
    Fault::io("link in the temporary folder", &error).hint(format!("`{TEMPORARY_VARIABLE}` can name another"))
}

fn linked_dynamically() -> Fault {
    Fault::new(
        Severity::Note,
        "the executable could not be linked statically, so it needs a C library like this machine's",
    )
    .hint("to make one that runs anywhere, install the static C library, such as `glibc-static`")
}
