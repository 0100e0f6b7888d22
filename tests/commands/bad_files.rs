//! The full text of the errors for files that cannot be written as text in a transcript.

use lang_bytecode::{Constant, Function, Program, file};

use crate::folder::Folder;

#[track_caller]
fn refuses(name: &str, bytes: &[u8], errors: &str) {
    let folder = Folder::with(&[]);
    folder.write(name, bytes);
    for command in ["lang run", "langc --emit asm"] {
        folder.run(&format!("{command} {name}")).says(1, errors);
    }
}

#[track_caller]
fn refuses_bytecode(bytes: &[u8], reason: &str) {
    refuses("bad.lbc", bytes, &format!("error: bad.lbc: {reason}\n"));
}

fn file_with_code(code: &[u8]) -> Vec<u8> {
    let functions = vec![Function { code: code.into(), ..Function::default() }];
    let constants = vec![Constant::Integer(1)];
    file::write(&Program { functions, constants, ..Program::default() }).unwrap()
}

#[test]
fn a_damaged_bytecode_file() {
    let good = file_with_code(&[0x11]);
    let (length, longer) = (good.len(), [&good[..], b"\n"].concat());
    let changed = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    refuses_bytecode(
        &good[..7],
        "truncated bytecode file: it ends after 7 bytes, inside its header",
    );
    refuses_bytecode(
        &good[..20],
        &format!("truncated bytecode file: it has 20 of its {length} bytes"),
    );
    refuses_bytecode(
        &longer,
        &format!(
            "the bytecode file has trailing bytes: it has {} in all, and should have {length}",
            length + 1
        ),
    );
    let damaged = changed(length - 1, !good[length - 1]);
    let [actual, expected] = [&damaged, &good].map(|bytes| crc32fast::hash(&bytes[16..]));
    refuses_bytecode(
        &damaged,
        &format!(
            "the bytecode file is damaged: its checksum is {actual:08x}, but should be {expected:08x}"
        ),
    );
    refuses_bytecode(
        &changed(5, 1),
        "malformed bytecode file: in its header, the format number is not 1 followed by three \
         zero bytes",
    );
}

#[test]
fn bytecode_of_another_kind() {
    refuses_bytecode(
        b"",
        "not a bytecode file: it does not start with the magic bytes 1b 4c 42 43",
    );
    refuses_bytecode(
        b"\x1bLBC\x02",
        "the file is in bytecode format 2, which is newer than the format 1 that this version of \
         lang reads; upgrade lang, or compile the source again",
    );
    refuses_bytecode(
        b"\x1bLuaT\0\x19\x93\r\n\x1a\n\x04\x08\x08",
        "this is Lua's own (luac) bytecode, which lang does not run; use the source file instead",
    );
}

/// The faults that assembly can have are in `transcripts/verifier.txt`.
#[test]
fn code_that_no_assembler_writes() {
    use lang_bytecode::Opcode::{GetGlobal, PushConstant};

    let faults: [(&[u8], _); 5] = [
        (&[0x9f], "there is no opcode 0x9f"),
        (&[PushConstant as u8], "the code ends in the middle of an instruction"),
        (&[PushConstant as u8, 7], "there is no constant 7"),
        (&[GetGlobal as u8, 0], "constant 0 names a global, but is not a string"),
        (&[PushConstant as u8, 0], "the code runs off the end of the function"),
    ];
    for (code, fault) in faults {
        let reason = format!("invalid bytecode in function 0 at offset 0: {fault}");
        refuses_bytecode(&file_with_code(code), &reason);
    }
    refuses_bytecode(
        &file::write(&Program::default()).unwrap(),
        "invalid bytecode in function 0 at offset 0: the program has no function to run",
    );
}

#[test]
fn text_in_an_encoding_that_cannot_be_read() {
    refuses(
        "cut.lang",
        b"\xff\xfex\0=",
        "error: cut.lang: the file starts like UTF-16 text, but is damaged or binary; \
         save it as UTF-8\n",
    );
    refuses(
        "bare.lang",
        b"x\0 \0=\0 \x001\0",
        "error: bare.lang looks like UTF-16 text without a byte order mark\n \
         = hint: save it as UTF-8\n",
    );
    refuses(
        "latin.lasm",
        b"pushi \xe9",
        "error: unexpected byte 0xe9, which is not UTF-8\n  ┌─ latin.lasm:1:7\n  │\n\
         1 │ pushi \u{fffd}\n  │       ^\n",
    );
}

#[test]
fn a_file_past_the_largest_size() {
    let folder = Folder::with(&[]);
    // A file with no data in it takes no room on the disk.
    let huge = std::fs::File::create(folder.path("huge.lang")).unwrap();
    huge.set_len(file::MAX_SIZE as u64 + 1).unwrap();
    let refusal = "error: cannot read huge.lang: it is larger than the limit of 2 GB\n";
    folder.run("lang run huge.lang").says(1, refusal);
    folder.run("langc huge.lang").says(1, refusal);
}
