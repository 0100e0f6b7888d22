//! The `std.*` modules, which `build.rs` has compiled from the files in `stdlib/`.

/// Each module's name and bytecode file.
static MODULES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));

/// The bytecode file of a module such as `std.json`.
pub fn find(name: &[u8]) -> Option<&'static [u8]> {
    MODULES.iter().find(|(module, _)| module.as_bytes() == name).map(|&(_, file)| file)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|&(name, _)| name)
}
