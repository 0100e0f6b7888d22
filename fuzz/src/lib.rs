//! What the fuzz targets check. The main test suite runs the same checks on seeded inputs.

use std::time::Duration;

use lang::{Bytes, Chunk, Engine, Error, ErrorKind, Language, Value, Variadic};
use lang_bytecode::{asm, file};

/// A sandbox in which any input ends quickly. One input in four runs under collector stress.
fn sandbox(input: &[u8]) -> Engine {
    let builder = Engine::builder().max_memory(4 << 20).max_steps(5_000);
    let builder = builder.timeout(Duration::from_secs(20));
    let mut engine = builder.collector_stress(input.len() % 4 == 3).build();
    engine.set_output(std::io::sink());
    engine
}

/// Any error may be the right one, if it is no panic, can be shown, and leaves a working engine.
fn judge(engine: &mut Engine, error: &Error) {
    assert!(!matches!(error.kind(), ErrorKind::Panic | ErrorKind::TimeLimit), "{error:?}");
    assert!(error.render().starts_with("error"));
    // A finalizer that the input has left behind may end a run too.
    match engine.eval::<i64>(Chunk::from("pushi 7\nret").language(Language::Assembly)) {
        Ok(seven) => assert_eq!(seven, 7),
        Err(error) => assert_ne!(error.kind(), ErrorKind::Panic, "{error:?}"),
    }
}

fn run(engine: &mut Engine, chunk: impl Into<Chunk>) {
    if let Err(error) = engine.run(chunk) {
        judge(engine, &error);
    }
}

/// Source text in both dialects gives a syntax error, or a program that verifies and runs safely.
pub fn parser(text: &[u8]) {
    let mut engine = sandbox(text);
    for language in [Language::Lang, Language::Lua] {
        match engine.compile(Chunk::from(text).language(language)) {
            Ok(script) => run(&mut engine, script),
            Err(error) => {
                // The verifier's complaint about the compiler's code would have no line.
                let is_text = lang_bytecode::text::decode(text.into())
                    .is_ok_and(|text| !file::is_bytecode(&text));
                assert!(
                    error.kind() != ErrorKind::Syntax || !is_text || error.location().is_some()
                );
                judge(&mut engine, &error);
            }
        }
    }
}

/// Assembly is refused, or else survives a trip through the disassembler and runs safely.
pub fn assembler(text: &[u8]) {
    if let Ok(verified) = asm::assemble(text, b"=input") {
        let mut program = verified.into_program();
        program.strip();
        let listing = asm::disassemble(&program, None);
        let again = asm::assemble(listing.as_bytes(), b"=listing");
        let mut again = again.unwrap_or_else(|error| panic!("{error}\n{listing}")).into_program();
        again.strip();
        assert_eq!(file::write(&again).ok(), file::write(&program).ok(), "{listing}");
    }
    run(&mut sandbox(text), Chunk::from(text).language(Language::Assembly));
}

/// Any bytes under a correct header are refused, or else run safely.
pub fn loader(bytes: &[u8]) {
    let body = bytes.get(16..).unwrap_or_default();
    let fields = [u32::from(file::FORMAT), crc32fast::hash(body), 16 + body.len() as u32];
    let file = [&file::MAGIC, fields.map(u32::to_le_bytes).as_flattened(), body].concat();
    run(&mut sandbox(bytes), file);
}

/// The functions that take patterns agree with each other, or all refuse the pattern.
const AGREEMENT: &str = r#"
    local pattern, subject, replacement = ...
    pcall(string.gsub, subject, pattern, replacement)
    local ran, first, last = pcall(string.find, subject, pattern)
    local matched, capture = pcall(string.match, subject, pattern)
    if not (ran and matched and pattern:find "[%^%$%*%+%?%.%(%[%%%-]") then return true end
    if (first == nil) ~= (capture == nil) then return false, "find and match disagree" end
    if first and not (1 <= first and first <= last + 1 and last <= #subject) then
      return false, "the match is outside the subject"
    end
    local replaced, same, count = pcall(string.gsub, subject, pattern, function() end)
    if replaced and (same ~= subject or (count > 0) ~= (first ~= nil)) then
      return false, "find and gsub disagree"
    end
    if replaced and pattern:sub(1, 1) ~= "^" then
      for _ in subject:gmatch(pattern) do count -= 1 end
      if count ~= 0 then return false, "gsub and gmatch disagree" end
    end
    return true
"#;

/// The input's lines are a pattern, a subject and a replacement.
pub fn patterns(input: &[u8]) {
    thread_local! {
        static CHECK: lang::Script = Engine::new().compile(AGREEMENT).expect("the check compiles");
    }
    let mut parts = input.splitn(3, |&byte| byte == b'\n');
    let arguments = [(); 3].map(|()| Bytes(parts.next().unwrap_or_default().into()));
    let mut engine = sandbox(b"");
    let check = CHECK.with(|script| engine.load(script)).expect("the check loads");
    match check.call::<(bool, Value)>(&mut engine, Variadic(arguments.into())) {
        Ok((agrees, reason)) => assert!(agrees, "{reason:?}"),
        Err(error) => {
            assert_ne!(error.kind(), ErrorKind::Runtime, "{error:?}");
            judge(&mut engine, &error);
        }
    }
}
