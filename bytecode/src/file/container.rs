//! The header and the index, which protect the sections and say where they are.

use super::wire::{Input, Output, Parsed};
use super::{FORMAT, MAGIC, MAX_SIZE, ReadError, WriteError};

const CHECKSUM_OFFSET: usize = 8;
const LENGTH_OFFSET: usize = 12;
const HEADER_SIZE: usize = 16;
const INDEX_ENTRIES: usize = 8;
const SECTIONS_OFFSET: usize = HEADER_SIZE + 4 * INDEX_ENTRIES;

/// The sections that have a meaning, in the order of the index. The last two entries are skipped.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Constants,
    Functions,
    Code,
    Debug,
    Closures,
    Modules,
}

impl Section {
    const ALL: [(Section, &str); 6] = [
        (Section::Constants, "constants"),
        (Section::Functions, "function table"),
        (Section::Code, "code"),
        (Section::Debug, "debug section"),
        (Section::Closures, "closure section"),
        (Section::Modules, "bundled modules"),
    ];
}

/// A file whose header and index are sound. An absent section is an empty one.
pub(super) struct Container<'file> {
    sections: [&'file [u8]; INDEX_ENTRIES],
}

impl<'file> Container<'file> {
    pub(super) fn open(file: &'file [u8]) -> Result<Self, ReadError> {
        check_header(file)?;
        let malformed = |problem| ReadError::Malformed { part: "index", problem };
        if file.len() < SECTIONS_OFFSET {
            return Err(malformed("there are fewer than eight entries"));
        }
        let mut sections = [&file[..0]; INDEX_ENTRIES];
        let mut end = file.len();
        for (number, section) in sections.iter_mut().enumerate().rev() {
            let start = word_at(file, HEADER_SIZE + 4 * number) as usize;
            if start == 0 {
                continue;
            }
            if !(SECTIONS_OFFSET..=file.len()).contains(&start) {
                return Err(malformed("a section starts outside the file's contents"));
            }
            *section = file.get(start..end).ok_or(malformed("the sections are out of order"))?;
            end = start;
        }
        Ok(Container { sections })
    }

    pub(super) fn bytes(&self, section: Section) -> &'file [u8] {
        self.sections[section as usize]
    }

    /// Hands a section to its reader, unless it is empty.
    pub(super) fn read(
        &self,
        section: Section,
        reader: impl FnOnce(Input<'file>) -> Parsed<()>,
    ) -> Result<(), ReadError> {
        let (_, part) = Section::ALL[section as usize];
        match self.bytes(section) {
            [] => Ok(()),
            bytes => reader(Input(bytes)).map_err(|problem| ReadError::Malformed { part, problem }),
        }
    }
}

fn word_at(file: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|index| file[offset + index]))
}

fn check_header(file: &[u8]) -> Result<(), ReadError> {
    let actual = file.len();
    match file {
        [0x1b, b'L', b'u', b'a', ..] => return Err(ReadError::Foreign("Lua's own (luac)")),
        [0x1b, b'L', b'J', ..] => return Err(ReadError::Foreign("LuaJIT's")),
        _ if actual == 0 || !MAGIC.starts_with(&file[..actual.min(MAGIC.len())]) => {
            return Err(ReadError::NotBytecode);
        }
        _ => {}
    }
    // A newer format may lay out the rest of its header in any way.
    match file.get(MAGIC.len()..).unwrap_or_default() {
        &[format, ..] if format > FORMAT => return Err(ReadError::NewerFormat(format)),
        _ if actual < HEADER_SIZE => return Err(ReadError::TruncatedHeader(actual)),
        [FORMAT, 0, 0, 0, ..] => {}
        _ => {
            let problem = "the format number is not 1 followed by three zero bytes";
            return Err(ReadError::Malformed { part: "header", problem });
        }
    }
    let expected = word_at(file, LENGTH_OFFSET) as usize;
    if actual < expected {
        return Err(ReadError::Truncated { expected, actual });
    }
    if actual > expected {
        return Err(ReadError::TrailingBytes { expected, actual });
    }
    if actual > MAX_SIZE {
        return Err(ReadError::TooLarge);
    }
    let expected = word_at(file, CHECKSUM_OFFSET);
    let actual = crc32fast::hash(&file[HEADER_SIZE..]);
    if actual == expected { Ok(()) } else { Err(ReadError::BadChecksum { expected, actual }) }
}

/// Makes a file of what `writer` adds for each section. A section to which it adds nothing is absent.
pub(super) fn write(writer: impl Fn(Section, &mut Output)) -> Result<Vec<u8>, WriteError> {
    let mut output = Output::default();
    output.raw(&MAGIC);
    output.byte(FORMAT);
    output.zeros(SECTIONS_OFFSET - output.position());
    for (section, _) in Section::ALL {
        let start = output.position();
        writer(section, &mut output);
        // This also vouches for every offset and count that the writer cut to 32 bits.
        if output.position() > MAX_SIZE {
            return Err(WriteError::TooLarge);
        }
        if output.position() > start {
            output.patch(HEADER_SIZE + 4 * section as usize, start as u32);
        }
    }
    output.patch(LENGTH_OFFSET, output.position() as u32);
    output.patch(CHECKSUM_OFFSET, crc32fast::hash(&output.0[HEADER_SIZE..]));
    Ok(output.0)
}
