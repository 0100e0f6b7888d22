//! Compiles each file under `stdlib/` to bytecode, and writes the table that `src/stdlib.rs` includes.
//! `stdlib/a/b.lang` becomes the module `std.a.b`.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lang_bytecode::{asm, file, text};
use lang_compiler::Options;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() {
    println!("cargo::rerun-if-changed=stdlib");
    if let Err(error) = embed_modules() {
        println!("cargo::error={error}");
    }
}

fn embed_modules() -> Result<()> {
    let output = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let mut modules = BTreeMap::new();
    find_modules(Path::new("stdlib"), "std", &mut modules)?;
    let mut table = String::new();
    for (name, path) in modules {
        let bytecode =
            compile(&name, &path).map_err(|error| format!("in {}: {error}", path.display()))?;
        let file = format!("{name}.lbc");
        fs::write(output.join(&file), bytecode)?;
        writeln!(table, "({name:?}, include_bytes!({file:?})),")?;
    }
    Ok(fs::write(output.join("stdlib.rs"), format!("&[\n{table}]\n"))?)
}

/// Collects the scripts in a folder and below it, by module name.
fn find_modules(folder: &Path, prefix: &str, found: &mut BTreeMap<String, PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{prefix}.{stem}");
        let has_extension = |end| text::has_extension(path.as_os_str().as_encoded_bytes(), end);
        if stem.starts_with('.') {
            continue;
        } else if path.is_dir() {
            find_modules(&path, &name, found)?;
        } else if ["lang", "lua", "lasm"].into_iter().any(has_extension)
            && let Some(other) = found.insert(name.clone(), path.clone())
        {
            return Err(
                format!("{} and {} are both {name}", other.display(), path.display()).into()
            );
        }
    }
    Ok(())
}

fn compile(name: &str, path: &Path) -> Result<Vec<u8>> {
    let source = text::decode(fs::read(path)?)?;
    let extension = path.extension().unwrap_or_default().display();
    let chunk_name = format!("@{}.{extension}", name.replace('.', "/")).into_bytes();
    let program = if text::is_assembly(&chunk_name) {
        asm::assemble(&source, &chunk_name)?.into_program()
    } else {
        lang_compiler::compile(&source, &Options::new(&chunk_name, text::dialect_of(&chunk_name)))?
    };
    Ok(file::write(&program)?)
}
