//! Explains failures to people. Each kind becomes an [`Explanation`], which `render` draws.

mod excerpt;
pub mod missing;
mod render;
mod sources;

use std::io;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use excerpt::printable;
use lang_bytecode::asm::AssemblyError;
use lang_bytecode::{SourceInfo, Span};
use lang_compiler::{Diagnostic, Errors, Severity};
use lang_vm::internal::{Link, Place, Report, TextFinder};
pub use render::render_all;
pub use sources::Sources;

/// A source text under the name that messages give it.
#[derive(Clone, Debug)]
pub struct Document {
    pub name: String,
    pub text: Arc<[u8]>,
    /// Found when first needed, once for all the explanations of the text.
    lines: Arc<OnceLock<Vec<Range<usize>>>>,
}

impl Document {
    /// `chunk_name` is Lua's: `@path` for a file, `=label` for a label, or else the text itself.
    pub fn new(chunk_name: &[u8], text: impl Into<Arc<[u8]>>) -> Document {
        Document { name: display_name(chunk_name), text: text.into(), lines: Arc::default() }
    }

    /// Whether the start of the text has more control characters than any program would.
    fn is_binary(&self) -> bool {
        let start = &self.text[..self.text.len().min(4096)];
        let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        start.iter().filter(is_control).count() > (start.len() / 50).max(2)
    }

    /// Whether a word processor has saved the text with its formatting.
    fn is_rich_text(&self) -> bool {
        self.text.starts_with(b"{\\rtf")
    }

    /// Whether every other byte at the start is zero, as in English text in UTF-16.
    fn is_unmarked_utf16(&self) -> bool {
        let pairs = || self.text.chunks_exact(2).take(8);
        [0, 1].iter().any(|&zero| pairs().all(|pair| pair[zero] == 0 && pair[1 - zero] != 0))
    }
}

/// A whole path, where the prefix of a message has only the end of a long one.
fn display_name(chunk_name: &[u8]) -> String {
    match chunk_name {
        [b'@', path @ ..] => lang_bytecode::text::excerpt(path),
        _ => String::from_utf8_lossy(&SourceInfo::new(chunk_name, b"").short_name()).into(),
    }
}

/// A part of a document to underline.
#[derive(Clone, Debug)]
pub struct Mark {
    pub document: Document,
    pub span: Span,
    pub label: String,
}

/// One error or warning, with all that is needed to show it.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub severity: Severity,
    /// A stable name for its kind.
    pub code: &'static str,
    pub title: String,
    /// The first is where it is wrong, and the others explain.
    pub marks: Vec<Mark>,
    pub notes: Vec<String>,
}

impl Explanation {
    /// An error that is about no place in a text.
    pub fn plain(code: &'static str, title: impl Into<String>) -> Explanation {
        let (marks, notes) = (Vec::new(), Vec::new());
        Explanation { severity: Severity::Error, code, title: title.into(), marks, notes }
    }

    pub fn warning(code: &'static str, title: impl Into<String>) -> Explanation {
        Explanation { severity: Severity::Warning, ..Explanation::plain(code, title) }
    }

    /// An `attempt` such as "cannot read x.lang", with the reason in plain words.
    pub fn of_io(attempt: &str, error: &io::Error) -> Explanation {
        let text = error.to_string();
        let reason = match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder".into(),
            io::ErrorKind::IsADirectory => "it is a folder, not a file".into(),
            _ if error.raw_os_error().is_none() => text,
            _ => text.split(" (os error").next().unwrap_or_default().to_lowercase(),
        };
        Explanation::plain("file", format!("{attempt}: {reason}"))
    }

    pub fn mark(mut self, document: &Document, span: Span, label: &str) -> Explanation {
        self.marks.push(Mark { document: document.clone(), span, label: label.into() });
        self
    }

    pub fn hints(mut self, hints: impl IntoIterator<Item = impl AsRef<str>>) -> Explanation {
        self.notes.extend(hints.into_iter().map(|hint| format!("hint: {}", hint.as_ref())));
        self
    }

    /// The compiler's errors or warnings on a document.
    pub fn of_diagnostics(diagnostics: &[Diagnostic], document: &Document) -> Vec<Explanation> {
        let has_error = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        if has_error && let Some(explanation) = Explanation::of_wrong_format(document) {
            return vec![explanation];
        }
        let explain = |diagnostic: &Diagnostic| {
            let Diagnostic { severity, code, title, primary, secondary, notes, hints, .. } =
                diagnostic;
            let bare = Explanation::plain(code, title);
            let bare = Explanation { severity: *severity, notes: notes.clone(), ..bare };
            let labels = std::iter::once(primary).chain(secondary);
            labels
                .fold(bare, |all, label| all.mark(document, label.span, &label.message))
                .hints(hints)
        };
        diagnostics.iter().map(explain).collect()
    }

    /// Why a document does not compile.
    pub fn of_compile(errors: &Errors, document: &Document) -> Vec<Explanation> {
        Explanation::of_diagnostics(errors.diagnostics(), document)
    }

    /// Why a document does not assemble.
    pub fn of_assembly(error: &AssemblyError, document: &Document) -> Explanation {
        Explanation::of_wrong_format(document).unwrap_or_else(|| {
            let explanation = Explanation::plain("assembly", &error.message);
            explanation.mark(document, error.span, "").hints(&error.hint)
        })
    }

    /// Why a document is not plain text, if it is not.
    fn of_wrong_format(document: &Document) -> Option<Explanation> {
        let name = &document.name;
        if document.is_rich_text() {
            let title = format!("{name} is rich text (RTF), not a program");
            return Some(Explanation::plain("encoding", title).hints(["save it as plain text"]));
        }
        document.is_binary().then(|| match document.is_unmarked_utf16() {
            true => {
                let title = format!("{name} looks like UTF-16 text without a byte order mark");
                Explanation::plain("encoding", title).hints(["save it as UTF-8"])
            }
            false => {
                Explanation::plain("binary-file", format!("{name} is a binary file, not a program"))
            }
        })
    }

    /// An uncaught error. If it comes from text that did not compile, such as a module's, the
    /// compiler's explanations go before it. `held` finds the texts that the host has supplied.
    pub fn of_report(report: &Report, sources: &Sources, held: TextFinder) -> Vec<Explanation> {
        let text_of = |at: &Place| held(&at.source).or_else(|| sources.text_of(&at.source));
        let (mut all, title) = match sources.failure_behind(&report.title) {
            Some((causes, "")) => (causes, "the text that is loaded here does not compile"),
            Some((causes, title)) => (causes, title),
            None => (Vec::new(), &*report.title),
        };
        let title = if title.is_empty() { "(an empty message)" } else { title };
        // The rest of a message of several lines reads best under the source.
        let mut lines = title.lines();
        let first_line = lines.next().unwrap_or_default();
        let is_heading = first_line.ends_with("' not found:");
        let first_line = &first_line[..first_line.len() - usize::from(is_heading)];
        let mut explanation = Explanation::plain("run-time", first_line);
        let mark = |place: &Place, label: &str| {
            let document = Document::new(&place.source.name, text_of(place)?);
            Some(Mark { document, span: place.span, label: label.into() })
        };
        if let Some(place) = &report.place {
            explanation.marks.extend(mark(place, &report.label));
            if explanation.marks.is_empty() {
                let name = display_name(&place.source.name);
                explanation.notes.push(format!("at {name}:{}", place.line));
                // The text of a built-in module is not at hand, but that of its caller may be.
                let mut callers = report.chain.iter().filter_map(Link::caller);
                explanation.marks.extend(callers.find_map(|call| mark(call, "in this call")));
            } else if let Some(raised_at) = &report.raised_at {
                explanation.marks.extend(mark(raised_at, "the error is raised here"));
            }
        }
        let rest: Vec<_> = lines.map(|line| line.strip_prefix('\t').unwrap_or(line)).collect();
        explanation.notes.extend((!rest.is_empty()).then(|| rest.join("\n")));
        explanation = explanation.hints(&report.hint);
        explanation = explanation.hints(missing::hint_for_require(title, sources.reads_files));
        explanation.notes.extend(report.chain.iter().map(ToString::to_string));
        all.push(explanation);
        all
    }
}
