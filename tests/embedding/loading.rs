//! Every kind of chunk, modules from memory, and closing.

use std::path::Path;
use std::sync::mpsc::channel;

use lang::{Chunk, Engine, ErrorKind, Language, Result};

use crate::failure;

#[test]
fn the_vm_alone_runs_bytecode_and_refuses_source() -> Result<()> {
    let bytecode = Engine::new().compile("return ('vm'):upper(), load('return 1')")?.to_bytes()?;
    let mut engine = lang_vm::Engine::new();
    let (text, _, why): (String, lang::Value, String) = engine.eval(bytecode)?;
    assert_eq!((&*text, &*why), ("VM", "this engine has no compiler, and loads only bytecode"));
    assert_eq!(failure(engine.run("return 1")), (ErrorKind::Syntax, why));
    Ok(())
}

#[test]
fn damaged_bytecode_is_refused() -> Result<()> {
    let mut engine = Engine::new();
    let mut bytecode = engine.compile("return 1")?.to_bytes()?;
    *bytecode.last_mut().unwrap() ^= 1;
    let (kind, message) = failure(engine.run(bytecode));
    assert!(kind == ErrorKind::Bytecode && message.contains("checksum"), "{message}");
    Ok(())
}

#[test]
fn a_files_name_says_its_language() -> Result<()> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("chunks");
    std::fs::create_dir_all(&folder)?;
    let mut engine = Engine::new();
    for (name, text, expected) in [
        ("a.lang", "#!/usr/bin/env lang\nreturn [[1]]", "[[1]]"),
        ("a.LUA", "\u{feff}return [[1]]", "1"),
        ("a.lasm", "pushi 2\nret", "2"),
    ] {
        std::fs::write(folder.join(name), text)?;
        let result: lang::Value = engine.eval(folder.join(name))?;
        assert_eq!(engine.to_string(result)?, expected);
    }
    assert_eq!(
        engine.eval::<String>(Chunk::file(folder.join("a.lang")).language(Language::Lua))?,
        "1"
    );
    assert_eq!(failure(engine.run(&folder)).0, ErrorKind::Io);
    Ok(())
}

#[test]
fn a_module_from_memory_runs_once_when_it_is_required() -> Result<()> {
    let mut engine = Engine::new();
    engine.add_module("app.count", "runs = (runs or 0) + 1 return require('app.name')")?;
    engine.add_module("app.name", Chunk::from("return [[lua]]").language(Language::Lua))?;
    assert_eq!(engine.global::<Option<i64>>("runs")?, None);
    let results = engine.eval("require('app.count') return require('app.count') .. runs")?;
    assert_eq!(String::as_str(&results), "lua1");
    assert_eq!(failure(engine.add_module("bad", "return return")).0, ErrorKind::Syntax);
    Ok(())
}

#[test]
fn dropping_an_engine_runs_its_finalizers() -> Result<()> {
    let (mut engine, (sender, lines)) = (Engine::new(), channel());
    engine.on_print(move |line| sender.send(line.to_owned()).unwrap());
    engine.run("kept = setmetatable({}, { __gc = function() print('bye') end })")?;
    assert_eq!(lines.try_iter().count(), 0);
    drop(engine);
    assert_eq!(lines.try_iter().collect::<Vec<_>>(), ["bye"]);
    Ok(())
}

#[test]
fn an_environment_is_never_dropped_in_silence() -> Result<()> {
    let mut engine = Engine::new();
    let own = engine.create_table()?;
    let chunk = Chunk::from("leak = 1").environment(&own);
    assert!(failure(engine.compile(chunk.clone())).1.contains("keeps no environment"));
    assert!(failure(engine.add_module("m", chunk)).1.contains("cannot have an environment"));
    let script = engine.compile("leak = 1")?;
    engine.run(Chunk::from(&script).environment(&own))?;
    assert_eq!((own.get(&mut engine, "leak")?, engine.global("leak")?), (1, None::<i64>));
    Ok(())
}

#[test]
fn a_chunk_with_a_language_has_to_be_text() -> Result<()> {
    let mut engine = Engine::new();
    let bytecode = engine.compile("return 1")?.to_bytes()?;
    for bytes in [[b"#!lang\n", &*bytecode].concat(), bytecode] {
        assert_eq!(engine.eval::<i64>(&bytes)?, 1);
        for language in [Language::Lang, Language::Lua, Language::Assembly] {
            assert_eq!(
                failure(engine.run(Chunk::from(&bytes).language(language))),
                (ErrorKind::Bytecode, "script: text is expected, but this is bytecode".into())
            );
        }
    }
    Ok(())
}

#[test]
fn eval_takes_an_expression_or_statements() -> Result<()> {
    let mut engine = Engine::new();
    engine.run("list, done = [4, 5], 3")?;
    for text in
        ["1 + 1", "#list", "done - 1 -- note", "math.abs(-2)", "n = 2 return n", "#!lang\nreturn 2"]
    {
        assert_eq!(engine.eval::<i64>(text)?, 2, "{text}");
    }
    assert_eq!(engine.eval::<(i64, bool)>("1, true")?, (1, true));
    assert_eq!(engine.eval::<String>(Chunk::from("[[1]]").language(Language::Lua))?, "1");
    assert_eq!(failure(engine.run("1 + 1")).0, ErrorKind::Syntax);
    assert_eq!(failure(engine.eval::<i64>("1 +")).0, ErrorKind::Syntax);
    let error = engine.eval::<i64>("1 + missing").unwrap_err();
    assert_eq!(error.location().and_then(|at| at.column), Some(5));
    assert!(error.render().contains("1 │ 1 + missing\n"), "{error:?}");
    Ok(())
}
