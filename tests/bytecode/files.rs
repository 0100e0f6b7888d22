//! Files of other compilers and of earlier releases run, and damaged ones are named as such.

use std::fs;

use pretty_assertions::assert_eq;

use crate::{Outcome, assembled, files_in, run_file, seal};

/// Uses nothing but the manual's description of sections 0 to 2.
#[test]
fn a_file_built_by_hand_runs() {
    let words = |values: &[u32]| values.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>();
    let constants = [
        &words(&[3, 16, 23, 26])[..],
        b"\x03\x05print",
        &[1, 0xd7, 0x04], // -300
        &[2],
        &0.25_f64.to_le_bytes(),
    ];
    let entry = [
        &[0xa3, 1][..],         //  0  pushv 1
        &[0xa0, 2, 0xab, 0],    //  2  pushi 2, set 0
        &[0xa2, 1, 0xa4, 0],    //  6  pushf 1, dupv 0
        &[0xa7, 1, 0x04],       // 10  call 1, pop
        &[0xa4, 0, 0xa0, 0xff], // 13  dupv 0, pushi -1
        &[0x20, 0x05, 0xab, 0], // 17  sum, dup, set 0
        &[0xc9, 6, 0, 0x11],    // 21  bnz 6, retn
    ]
    .concat();
    // print(n * -300, 0.25)
    let show = [0xa6, 0, 0xa4, 0, 0xa1, 1, 0x22, 0xe1, 2, 0, 0, 0, 0xa7, 2, 0x10];
    let functions = words(&[2, 0, 1 << 16, entry.len() as u32, 1]);

    let (constants, code) = (constants.concat(), [&entry[..], &show].concat());
    let second = 48 + constants.len() as u32;
    let index = words(&[48, second, second + functions.len() as u32, 0, 0, 0, 0, 0]);
    let mut file =
        [b"\x1bLBC".to_vec(), words(&[1, 0, 0]), index, constants, functions, code].concat();
    seal(&mut file);
    assert_eq!(run_file(&file), Outcome::success("-600\t0.25\n-300\t0.25\n"));
}

/// These files are never compiled again: they stand for those that users have kept.
#[test]
fn files_in_format_1_still_run() {
    let fixtures = files_in("tests/format1", &["lbc"]);
    assert!(!fixtures.is_empty());
    for path in fixtures {
        let expected = fs::read_to_string(path.with_extension("out")).unwrap();
        assert_eq!(run_file(&fs::read(&path).unwrap()), Outcome::success(expected), "{path:?}");
    }
}

#[test]
fn the_cause_of_a_refusal_is_named() {
    let file = assembled("pushi 1\nret");
    let changed = |position: usize| {
        let mut file = file.clone();
        file[position] += 1;
        file
    };
    run_file(&file[..file.len() - 1]).assert_fails_with("truncated");
    run_file(&changed(file.len() - 1)).assert_fails_with("checksum");
    run_file(&changed(4)).assert_fails_with("format 2, which is newer");
    run_file(b"\x1bLuaT\0\x19\x93\r\n\x1a\n").assert_fails_with("Lua's own (luac) bytecode");
}
