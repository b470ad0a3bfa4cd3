//! The machine that code is compiled for.

use target_lexicon::{Architecture, BinaryFormat, Endianness, OperatingSystem, Triple};
use tgn_runtime::base::fault::{Fault, Outcome};

/// A processor and a system that tgn can compile for.
#[derive(Clone, PartialEq)]
pub struct Target(pub(super) Triple);

impl Target {
    pub fn host() -> Self {
        Self(Triple::host())
    }

    /// From a name such as `x86_64-pc-windows-gnu`.
    pub fn named(name: &str) -> Outcome<Self> {
        let is_supported = |triple: &Triple| match (triple.architecture, triple.binary_format) {
            (Architecture::X86_64, BinaryFormat::Coff) => triple.operating_system == OperatingSystem::Windows,
            (Architecture::X86_64 | Architecture::Aarch64(_), BinaryFormat::Elf | BinaryFormat::Macho) => {
                triple.endianness() == Ok(Endianness::Little)
            }
            _ => false,
        };
        name.parse().ok().filter(is_supported).map(Self).ok_or_else(|| {
            Fault::usage(format!("`{name}` is not a target that tgn can compile for")).hint(
                "it supports x86_64 and aarch64 on Unix, as in `aarch64-unknown-linux-gnu`, and `x86_64-pc-windows-gnu`",
            )
        })
    }

    pub fn is_windows(&self) -> bool {
        self.0.operating_system == OperatingSystem::Windows
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, to: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(to)
    }
}
