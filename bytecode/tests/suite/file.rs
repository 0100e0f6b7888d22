//! The bytes of a file, what other writers may do, and every kind of damage.

use lang_bytecode::file::{self, ReadError};
use lang_bytecode::{Constant, Fault, Program};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::{SAMPLE, assembled, check_round_trip, stripped};

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Mends the checksum and the length.
fn sealed(mut file: Vec<u8>) -> Vec<u8> {
    let seal = words(&[crc32fast::hash(&file[16..]), file.len() as u32]);
    file[8..16].copy_from_slice(&seal);
    file
}

fn file_of(sections: &[Option<&[u8]>]) -> Vec<u8> {
    let mut file = [b"\x1bLBC\x01".as_slice(), &[0; 43]].concat();
    for (number, section) in sections.iter().enumerate() {
        if let Some(section) = section {
            let start = file.len() as u32;
            file[16 + 4 * number..][..4].copy_from_slice(&start.to_le_bytes());
            file.extend_from_slice(section);
        }
    }
    sealed(file)
}

/// A file with these constants and one function that does nothing.
fn file_with_constants(constants: &[u8]) -> Vec<u8> {
    file_of(&[Some(constants), Some(&words(&[1, 0, 0])), Some(&[0x11])])
}

fn sample() -> Vec<u8> {
    file::write(&assembled(SAMPLE)).unwrap()
}

fn program(bytes: &[u8]) -> Program {
    file::read(bytes).unwrap().into_program()
}

fn message(bytes: &[u8]) -> String {
    file::read(bytes).unwrap_err().to_string()
}

#[test]
fn a_plain_program_has_three_sections_with_these_bytes() {
    let text = "pushc -65\npushc 1.5\npushc \"hi\"\ndupv 1\nfunc f($a, $b)\nend";
    let data = [&[1, 0x81, 1][..], &[2, 0, 0, 0, 0, 0, 0, 0xf8, 0x3f], b"\x03\x02hi"].concat();
    let expected = file_of(&[
        Some(&[words(&[3, 16, 19, 28]), data].concat()),
        Some(&words(&[2, 0, 2 << 16, 9, 2])),
        Some(&[0xa1, 0, 0xa1, 1, 0xa1, 2, 0xa4, 1, 0x11, 0x11]),
    ]);
    assert_eq!(file::write(&stripped(assembled(text))).unwrap(), expected);
}

#[test]
fn every_section_reads_back() {
    assert_eq!(program(&sample()), assembled(SAMPLE));
}

#[test]
fn unused_sections_may_be_absent_or_empty() {
    let (functions, empty) = (words(&[1, 0, 0]), Some(&[][..]));
    let expected = stripped(assembled(""));
    assert_eq!(program(&file_of(&[None, Some(&functions), Some(&[0x11])])), expected);
    assert_eq!(
        program(&file_of(&[empty, Some(&functions), Some(&[0x11]), empty, empty])),
        expected
    );
}

#[test]
fn foreign_notes_are_skipped() {
    let (functions, notes) = (words(&[1, 0, 0]), Some(&b"notes"[..]));
    let file = file_of(&[None, Some(&functions), Some(&[0x11]), notes, None, None, notes, notes]);
    assert_eq!(program(&file), stripped(assembled("")));
}

#[test]
fn code_may_be_in_any_order() {
    let file = file_of(&[None, Some(&words(&[2, 2, 0, 0, 0])), Some(&[0x01, 0x10, 0x11])]);
    assert_eq!(program(&file), stripped(assembled("retn\nfunc f\npusht\nret\nend")));
}

#[test]
fn a_low_count_of_locals_is_raised_but_slots_are_still_checked() {
    let with =
        |slot| file_of(&[None, Some(&words(&[1, 0, 0])), Some(&[0xa3, 2, 0xa4, slot, 0x10])]);
    assert_eq!(program(&with(1)).functions[0].locals, 2);
    let Err(ReadError::Invalid(error)) = file::read(&with(2)) else { panic!("it was accepted") };
    assert_eq!(error.fault, Fault::SlotNotOnStack { slot: 2, depth: 2 });
}

#[test]
fn constants_may_share_data_but_not_without_limit() {
    let sharing = |count: u32| {
        let table = words(&[vec![count], vec![4 + 4 * count; count as usize]].concat());
        file_with_constants(&[table, vec![3, 0x80, 0x40], vec![b'x'; 8192]].concat())
    };
    assert_eq!(program(&sharing(3)).constants, vec![Constant::String([b'x'; 8192].into()); 3]);
    assert!(message(&sharing(1000)).ends_with("in its constants, too many strings overlap"));
}

#[test]
fn malformed_sections_are_named() {
    let one = |data: &[u8]| file_with_constants(&[&words(&[1, 8]), data].concat());
    let (functions, code) = (words(&[1, 0, 0]), Some(&[0x11][..]));
    let index_entry = |number: usize, start: u8| {
        let mut file = file_with_constants(&words(&[0]));
        file[16 + 4 * number] = start;
        sealed(file)
    };
    for (file, ending) in [
        (file_with_constants(&words(&[u32::MAX])), "constants, the data ends too early"),
        (file_with_constants(&words(&[1, 99])), "constants, an offset points outside the data"),
        (one(&[5]), "is not that of an integer, a float or a string"),
        (one(&[1, 255, 255, 255, 255, 255, 255, 255, 255, 255, 2]), "a number is too big"),
        (one(&[3, 255, 255, 255, 255, 7]), "constants, the data ends too early"),
        (file_of(&[None, Some(&words(&[1, 2, 0])), code]), "a function starts outside the code"),
        (file_of(&[None, Some(&functions), code, None, Some(&[2])]), "neither 0 nor 1"),
        (file_of(&[]), "the program has no function to run"),
        (index_entry(0, 60), "index, the sections are out of order"),
        (index_entry(0, 20), "a section starts outside the file's contents"),
        (index_entry(7, 200), "a section starts outside the file's contents"),
        (sealed(file_of(&[])[..40].to_vec()), "index, there are fewer than eight entries"),
    ] {
        assert!(message(&file).ends_with(ending), "{}", message(&file));
    }
}

#[test]
fn a_file_cut_anywhere_is_truncated() {
    let file = sample();
    for length in 1..file.len() {
        assert!(message(&file[..length]).starts_with("truncated bytecode file"), "{length}");
    }
}

#[test]
fn trailing_bytes_are_named() {
    assert!(message(&[sample(), vec![b'\n']].concat()).contains("trailing bytes"));
}

#[test]
fn any_changed_byte_is_noticed() {
    for position in 0..sample().len() {
        let mut file = sample();
        file[position] ^= 0x10;
        let is_summed = matches!(position, 8..12 | 16..);
        assert_eq!(message(&file).contains("checksum"), is_summed, "{position}");
    }
}

#[test]
fn other_formats_are_named() {
    assert_eq!(file::read(b"\x1bLBC\x02").unwrap_err(), ReadError::NewerFormat(2));
    assert!(message(b"\x1bLBC\x02").contains("format 2, which is newer"));
    assert!(message(b"\x1bLuaT\0\x19\x93\r\n").starts_with("this is Lua's own (luac) bytecode"));
    assert!(message(b"\x1bLJ\x02").starts_with("this is LuaJIT's bytecode"));
    for other in [&b""[..], b"print(1)", b"\x1b[0m"] {
        assert_eq!(file::read(other).unwrap_err(), ReadError::NotBytecode);
    }
    assert!(file::is_bytecode(b"\x1bLua") && !file::is_bytecode(b"") && !file::is_bytecode(b"x"));
}

proptest! {
    #![proptest_config(crate::seeded(5000))]

    #[test]
    fn a_changed_file_is_refused_or_is_a_whole_program(
        changes in vec((any::<Index>(), prop_oneof![0..4_u8, any::<u8>()]), 1..4),
    ) {
        let mut file = sample();
        for (position, byte) in changes {
            *position.get_mut(&mut file[16..]) = byte;
        }
        if let Ok(verified) = file::read(&sealed(file)) {
            let read = verified.into_program();
            prop_assert_eq!(&program(&file::write(&read).unwrap()), &read);
            check_round_trip(&read);
        }
    }
}
