//! Generates the parsers, and builds the runtime archives that `tgn` embeds and links programs with.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() {
    lalrpop::Configuration::new()
        .set_in_dir("compiler/front")
        .emit_rerun_directives(true)
        .process()
        .expect("the grammars have no conflicts");

    // The main thread gets the 8 MiB of stack that it has elsewhere.
    match variable("TARGET") {
        target if target.ends_with("windows-gnu") => {
            println!("cargo::rustc-link-arg-bins=-Wl,--stack,8388608")
        }
        target if target.ends_with("windows-msvc") => println!("cargo::rustc-link-arg-bins=/STACK:8388608"),
        _ => {}
    }

    // A packager, or a developer who is tuning the JIT, can supply this machine's archive and skip its build.
    println!("cargo::rerun-if-env-changed=TGN_ARCHIVE");
    let own = variable("TARGET");
    let mut archives =
        vec![(own.as_str(), env::var_os("TGN_ARCHIVE").map_or_else(|| build_archive(&own), PathBuf::from))];
    // The other machines that `tgn build --target` is to serve, with commas between.
    println!("cargo::rerun-if-env-changed=TGN_TARGETS");
    let others = env::var("TGN_TARGETS").unwrap_or_default();
    let others = others.split([',', ' ']).filter(|target| !target.is_empty() && *target != own);
    archives.extend(others.map(|target| (target, build_archive(target))));

    let entries = archives.iter().map(|(target, path)| format!("({target:?}, include_bytes!({path:?})),\n"));
    let list = format!("[{}]", String::from_iter(entries));
    write_if_changed(&Path::new(&variable("OUT_DIR")).join("archives.rs"), &list);
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

/// Stable Cargo cannot depend on a static library, so a second Cargo builds one, from a wrapper crate
/// around the same runtime source and with the same locked dependencies.
fn build_archive(target: &str) -> PathBuf {
    let (runtime, is_msvc) = (variable("DEP_TGN_RUNTIME_SOURCE"), target.ends_with("msvc"));
    let folder = Path::new(&variable("OUT_DIR")).join("archive");
    println!("cargo::rerun-if-changed={runtime}/src");
    println!("cargo::rerun-if-changed={runtime}/Cargo.toml");

    fs::create_dir_all(&folder).expect("OUT_DIR is writable");
    write_if_changed(&folder.join("Cargo.toml"), &manifest(&runtime));
    write_if_changed(&folder.join("lib.rs"), "extern crate tgn_runtime;\n");
    let cargo = |arguments: &[&str]| {
        let mut cargo = Command::new(variable("CARGO"));
        cargo.current_dir(&folder).args(arguments).args(["--target", target]);
        // The archive must run on any CPU, whatever `tgn` itself is built for. Empty flags override those in any
        // configuration file. Clippy has seen the source already.
        cargo.env("CARGO_ENCODED_RUSTFLAGS", if is_msvc { "-Ctarget-feature=+crt-static" } else { "" });
        // These describe tgn's own target, and would mislead the build scripts of another.
        for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("CARGO_CFG_")) {
            cargo.env_remove(name);
        }
        for name in
            ["RUSTFLAGS", "CFLAGS", "TARGET_CFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CARGO_BUILD_BUILD_DIR"]
        {
            cargo.env_remove(name);
        }
        cargo
    };
    // The first Cargo has downloaded what the lock file names, unless it was an install without `--locked`. Then
    // the versions that it did download serve, and the network is the last resort.
    let is_downloaded = || cargo(&["tree", "--offline"]).output().is_ok_and(|output| output.status.success());
    let lock = folder.join("Cargo.lock");
    let is_offline = (fs::copy("Cargo.lock", &lock).is_ok() && is_downloaded()) || {
        let _ = fs::remove_file(&lock);
        is_downloaded()
    };
    let (profile, output) =
        if variable("PROFILE") == "release" { ("release", "release") } else { ("dev", "debug") };
    let mut cargo = cargo(&["build", "--target-dir", "target", "--profile", profile]);
    cargo.args(is_offline.then_some("--offline"));
    assert!(
        cargo.status().expect("Cargo can be run").success(),
        "the runtime did not build for {target}, which needs `rustup target add {target}` and a C compiler for that target"
    );
    folder.join("target").join(target).join(output).join(if is_msvc {
        "tgn_archive.lib"
    } else {
        "libtgn_archive.a"
    })
}

/// Link-time optimisation makes the archive small and quick to link, but is too slow for test builds.
fn manifest(runtime: &str) -> String {
    format!(
        r#"
        [package]
        name = "tgn-archive"
        edition = "2024"

        [workspace]

        [lib]
        path = "lib.rs"
        crate-type = ["staticlib"]

        [dependencies]
        tgn-runtime = {{ path = {runtime:?} }}

        [profile.dev]
        debug = false
        panic = "abort"

        [profile.release]
        lto = true
        panic = "abort"
        codegen-units = 1
        # The link-time pass optimises what the runtime uses of the other crates, so little need be done to the rest.
        # Setting this for "*" instead would also optimise build scripts and macros.
        opt-level = 1

        [profile.release.package]
        tgn-archive.opt-level = 3
        tgn-runtime.opt-level = 3
        "#
    )
}

/// A rewritten file would make Cargo build again.
fn write_if_changed(path: &Path, text: &str) {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::write(path, text).expect("OUT_DIR is writable");
    }
}
