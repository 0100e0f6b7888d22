//! Disassembling a script and assembling the listing gives the bytes of the stripped script.

use std::fs;

use lang_bytecode::{Program, asm, file};

use crate::{files_in, translate};

fn stripped_file(mut program: Program) -> Vec<u8> {
    program.strip();
    file::write(&program).unwrap()
}

#[test]
fn every_script_comes_back_from_its_listing() {
    for folder in ["tests", "examples", "stdlib", "benches"] {
        let mut checked = 0;
        for path in files_in(folder, &["lang", "lua", "lasm"]) {
            let mut text = fs::read(&path).unwrap();
            if text.starts_with(b"#") {
                text.splice(..0, *b"--");
            }
            // Tests of syntax errors and of other encodings have no program as they stand.
            let Some(program) = translate(&path, &text) else { continue };
            let listing = asm::disassemble(&program, Some(&text));
            let back = asm::assemble(listing.as_bytes(), b"=listing");
            let back = back.unwrap_or_else(|error| panic!("{path:?}: {error}")).into_program();
            assert!(stripped_file(back) == stripped_file(program), "{path:?}");
            checked += 1;
        }
        assert!(checked > 0, "{folder} has no scripts");
    }
}
