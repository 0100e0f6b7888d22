//! What an error tells the host.

use std::num::ParseIntError;

use lang::{Chunk, Engine, Error, ErrorKind, Function, Result, Value};
use pretty_assertions::assert_eq;

use crate::{failure, stressed};

#[test]
fn an_error_can_go_anywhere_that_errors_go() {
    let error = Engine::new().run("error({})").unwrap_err();
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(boxed.to_string(), "error object is a table value: {}");
}

#[test]
fn a_traceback_crosses_rust_calls() -> Result<()> {
    let mut engine = stressed();
    engine.register("each", |context, f: Function| f.call::<()>(context, Value::Nil))?;
    let script = "local function show(user)\n  print(user.name)\nend\nlocal function all()\n  each(show)\nend\nall()";
    let error = engine.run(Chunk::from(script).name("report.lang")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Runtime);
    assert_eq!(error.location().map(|at| (at.line, at.column)), Some((2, Some(9))));
    assert_eq!(
        error.render().trim_end(),
        "\
error: attempt to index a nil value (local 'user')
  ┌─ report.lang:2:9
  │
2 │   print(user.name)
  │         ^^^^ this is nil
  │
  = in function 'show', called by 'each' at report.lang:5
  = in function 'all', called at report.lang:7
  = in the main chunk"
    );
    Ok(())
}

#[test]
fn a_host_error_is_a_string_to_scripts_and_itself_to_the_host() -> Result<()> {
    let mut engine = stressed();
    engine.register("parse", |_, text: String| text.parse::<i64>().map_err(Error::new))?;
    engine.register("through", |context, f: Function| f.call::<()>(context, "x"))?;
    let caught: String = engine.eval("return select(2, pcall(function() parse('x') end))")?;
    assert_eq!(caught, "script:1: invalid digit found in string");
    for script in ["parse('x')", "through(parse)", "coroutine.wrap(function() parse('x') end)()"] {
        let error = engine.run(script).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Host, "{script}");
        assert!(error.downcast_ref::<ParseIntError>().is_some() && error.location().is_some());
    }
    assert_eq!(failure(engine.run("pcall(parse, 'x') error('other')")).0, ErrorKind::Runtime);
    Ok(())
}

#[test]
fn a_raised_table_passes_through_rust_unchanged() -> Result<()> {
    let mut engine = stressed();
    engine.register("through", |context, f: Function| f.call::<()>(context, ()))?;
    engine.run("problem = { code = 7 } function fail() error(problem) end")?;
    assert!(engine.eval::<bool>("return select(2, pcall(through, fail)) == problem")?);
    let error = engine.run("through(fail)").unwrap_err();
    assert_eq!(error.value(), Some(&engine.global("problem")?));
    Ok(())
}

#[test]
fn an_uncaught_error_closes_variables() -> Result<()> {
    let mut engine = stressed();
    let with = |body| {
        format!(
            "local x <close> = setmetatable({{}}, {{ __close = function(_, e) {body} end }}) error('first', 0)"
        )
    };
    assert_eq!(failure(engine.run(with("seen = e"))).1, "first");
    assert_eq!(engine.global::<String>("seen")?, "first");
    assert_eq!(failure(engine.run(with("error('second', 0)"))).1, "second");
    Ok(())
}

#[test]
fn another_engines_limit_is_an_ordinary_error() -> Result<()> {
    let mut engine = Engine::new();
    engine
        .register("inner", |_, code: String| Engine::builder().max_steps(10).build().run(code))?;
    assert!(!engine.eval::<bool>("return pcall(inner, 'while true do end')")?);
    assert_eq!(failure(engine.run("inner('while true do end')")).0, ErrorKind::Host);
    Ok(())
}

#[test]
fn a_syntax_error_has_its_place_and_its_source() {
    let error = Engine::new().run("local a = 1\r\nif a && b then end").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Syntax);
    assert_eq!(error.location().map(|at| (at.line, at.column)), Some((2, Some(6))));
    assert!(error.render().contains("2 │ if a && b then end"), "{error:?}");
}

#[test]
fn source_stays_at_hand_however_much_is_compiled_later() -> Result<()> {
    let mut engine = Engine::new();
    engine.add_module("broken", "return function() return nil .. 'module' end")?;
    let script = Engine::new().compile("return nil .. 'script'")?;
    let early = engine.load(script)?;
    (0..600).try_for_each(|n| engine.run(format!("return {n}")))?;
    assert!(early.call::<()>(&mut engine, ()).unwrap_err().render().contains("nil .. 'script'"));
    assert!(engine.run("require('broken')()").unwrap_err().render().contains("nil .. 'module'"));
    Ok(())
}

#[test]
fn a_long_message_is_cut_only_where_it_is_shown() -> Result<()> {
    let mut engine = Engine::new();
    engine.register("through", |context, f: Function| f.call::<()>(context, ()))?;
    engine
        .run("long = 'start' .. ('€'):rep(100000) .. 'end' function fail() error(long, 0) end")?;
    assert!(engine.eval::<bool>("return select(2, pcall(through, fail)) == long")?);
    let error = engine.run("through(fail)").unwrap_err();
    assert_eq!(error.value(), Some(&engine.global("long")?));
    let (start, end) = ("€".repeat(2729), "€".repeat(1365));
    assert_eq!(error.message(), format!("start{start} ... (287718 bytes left out) ... {end}end"));
    Ok(())
}

#[test]
fn no_part_of_a_report_multiplies_a_long_string() -> Result<()> {
    const LENGTH: u64 = 1 << 20;
    for script in [
        "error(long, 0)",
        "error(setmetatable({}, { __tostring = function() return long end }))",
        "return -setmetatable({}, { __name = long })",
        "collectgarbage(long)",
        "package.loaded[long] = rawlen local _, why = pcall(rawlen) error(why)",
        "package.preload[long] = function() error('x') end require(long)",
        "load('local function f(n) if n > 0 then f(n - 1) end error() end f(3)', '@' .. long)()",
    ] {
        let mut engine = Engine::new();
        engine.run(format!("long = ('\\255'):rep({LENGTH})"))?;
        let mut shown = String::new();
        let taken = allocation_counter::measure(|| {
            shown = engine.run(script).unwrap_err().render();
        });
        assert!(shown.len() < 100_000, "{script}: {}", shown.len());
        assert!(taken.bytes_max < 4 * LENGTH, "{script}: {}", taken.bytes_max);
    }
    Ok(())
}

#[test]
fn a_host_error_is_known_again_by_its_whole_text() -> Result<()> {
    let mut engine = stressed();
    engine.register("parse", |_, text: String| text.parse::<i64>().map_err(Error::new))?;
    engine.register("fail", |_, ()| Err::<(), _>("other".into()))?;
    for script in ["pcall(fail) error('one or the other')", "pcall(fail) error('note: other', 0)"] {
        assert_eq!(failure(engine.run(script)).0, ErrorKind::Runtime, "{script}");
    }
    for level in [0, 1] {
        let script =
            format!("local _, first = pcall(parse, 'x') pcall(fail) error(first, {level})");
        let error = engine.run(script).unwrap_err();
        assert!(error.kind() == ErrorKind::Host && error.downcast_ref::<ParseIntError>().is_some());
    }
    Ok(())
}

#[test]
fn halt_ends_a_run_as_an_exit_does() {
    let script = "local vm = require 'std.vm' pcall(vm.load(vm.assemble 'halt')) error('went on')";
    assert_eq!(failure(Engine::new().run(script)).0, ErrorKind::Exit(0));
}

#[test]
fn the_report_of_too_much_nesting_names_its_limit() {
    crate::on_small_stack(|| {
        for (call, limit) in
            [("string.gsub('a', '.', f)", "200 deep"), ("coroutine.wrap(f)()", "1,000 deep")]
        {
            let error = Engine::new().run(format!("function f() {call} end f()")).unwrap_err();
            assert!(error.message().ends_with("C stack overflow"), "{error}");
            assert!(error.render().contains(limit), "{error:?}");
        }
    });
}
