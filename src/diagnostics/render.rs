//! Draws an explanation. Only this module knows `codespan-reporting`.

use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle, Severity};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Config};

use super::excerpt::{Excerpt, Position, printable};
use super::{Document, Explanation, Mark};

/// The excerpts that one explanation shows, one for each document.
struct Excerpts<'all>(Vec<(&'all Document, Excerpt)>);

impl<'all> Files<'all> for Excerpts<'_> {
    type FileId = usize;
    type Name = String;
    type Source = &'all str;

    fn name(&self, file: usize) -> Result<String, Error> {
        Ok(clean(&self.0[file].0.name))
    }

    fn source(&'all self, file: usize) -> Result<&'all str, Error> {
        Ok(&self.0[file].1.text)
    }

    fn line_index(&self, file: usize, index: usize) -> Result<usize, Error> {
        Ok(self.0[file].1.line_starts.partition_point(|&start| start <= index) - 1)
    }

    fn line_number(&self, file: usize, line: usize) -> Result<usize, Error> {
        Ok(self.0[file].1.first_line + line)
    }

    fn column_number(&self, file: usize, _: usize, index: usize) -> Result<usize, Error> {
        Ok(self.0[file].1.column(index))
    }

    fn line_range(&self, file: usize, line: usize) -> Result<Range<usize>, Error> {
        let Excerpt { text, line_starts, .. } = &self.0[file].1;
        let start_of = |line: usize| line_starts.get(line).copied().unwrap_or(text.len());
        Ok(start_of(line)..start_of(line + 1))
    }
}

fn clean(text: &str) -> String {
    text.chars().map(printable).collect()
}

impl Mark {
    /// Where it starts and where it ends.
    pub fn positions(&self) -> [Position; 2] {
        [self.span.start, self.span.end].map(|offset| self.document.position(offset as usize))
    }

    fn is_in(&self, document: &Document) -> bool {
        Arc::ptr_eq(&self.document.text, &document.text)
            || (self.document.name == document.name && self.document.text == document.text)
    }
}

impl Explanation {
    /// The text to show, which ends with one line end. `has_color` adds ANSI colours.
    pub fn render(&self, has_color: bool) -> String {
        let mut excerpts = Excerpts(Vec::new());
        let mut labels = Vec::new();
        for (index, mark) in self.marks.iter().enumerate() {
            let known = excerpts.0.iter().position(|(document, _)| mark.is_in(document));
            let file = known.unwrap_or_else(|| {
                let neighbours = self.marks.iter().filter(|other| other.is_in(&mark.document));
                let spans: Vec<_> = neighbours.map(|other| other.span).collect();
                excerpts.0.push((&mark.document, Excerpt::new(&mark.document, &spans)));
                excerpts.0.len() - 1
            });
            let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            let range = excerpts.0[file].1.range(mark.span);
            labels.push(Label::new(style, file, range).with_message(clean(&mark.label)));
        }
        let severity = match self.severity {
            lang_compiler::Severity::Error => Severity::Error,
            lang_compiler::Severity::Warning => Severity::Warning,
        };
        let diagnostic = Diagnostic::new(severity)
            .with_message(clean(&self.title))
            .with_labels(labels)
            .with_notes(self.notes.iter().map(|note| clean(note)).collect());
        let mut buffer = if has_color { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &Config::default(), &excerpts, &diagnostic) {
            Ok(()) => {
                let text = String::from_utf8_lossy(buffer.as_slice());
                text.trim_end().lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
            }
            Err(_) => format!("error: {}\n", clean(&self.title)),
        }
    }
}

/// Several explanations, with an empty line between them.
pub fn render_all(explanations: &[Explanation], has_color: bool) -> String {
    let texts: Vec<_> = explanations.iter().map(|each| each.render(has_color)).collect();
    texts.join("\n")
}

#[cfg(test)]
mod tests {
    use lang_bytecode::Span;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn text() -> impl Strategy<Value = Vec<u8>> {
        let pieces: Vec<&[u8]> =
            vec![b"x", b"\n", b"\r", b"\t", b"\x1b", b"\xff", "😀".as_bytes(), &[b'y'; 600]];
        prop::collection::vec(prop::sample::select(pieces), 0..30)
            .prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// The spans of a bytecode file may be anything.
        #[test]
        fn any_spans_of_any_text_are_drawn_safely(text in text(), offsets in any::<[u16; 4]>()) {
            let [a, b, c, d] = offsets.map(|offset| u32::from(offset) % (text.len() as u32 + 3));
            let document = Document::new(b"=name", text);
            let shown = Explanation::plain("test", "title")
                .mark(&document, Span::new(a, b), "first")
                .mark(&document, Span::new(c, d), "second")
                .render(false);
            prop_assert!(shown.contains("first") && shown.contains("second"), "{shown}");
            prop_assert!(!shown.contains(['\x1b', '\r']), "{shown}");
            prop_assert!(!shown.contains(&"y".repeat(500)), "{shown}");
        }
    }
}
