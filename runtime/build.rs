//! Tells the compiler's build script where this crate's source is, in a checkout or a registry.

fn main() {
    println!("cargo::metadata=source={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=build.rs");
}
