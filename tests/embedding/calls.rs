//! Calls between Rust and scripts, handles, coroutines and threads.

use std::cell::Cell;
use std::sync::mpsc::channel;

use lang::{Coroutine, Engine, Error, ErrorKind, Function, Result, Table, Value, Variadic};

use crate::{failure, stressed};

#[test]
fn closures_and_scripts_call_each_other() -> Result<()> {
    let mut engine = stressed();
    engine.register("in_rust", |context, n: i64| match n {
        0 => Ok("!".to_owned()),
        _ => Ok(format!("r{}", context.call::<String>("in_script", n - 1)?)),
    })?;
    engine.run("function in_script(n) return 's' .. in_rust(n) end")?;
    assert_eq!(engine.call::<String>("in_script", 3)?, "srsrsrs!");
    Ok(())
}

#[test]
fn lists_are_padded_cut_and_spread() -> Result<()> {
    let mut engine = stressed();
    let echo = engine.load("return ...")?;
    assert_eq!(echo.call::<(i64, Option<i64>)>(&mut engine, 1)?, (1, None));
    assert_eq!(echo.call::<i64>(&mut engine, (1, 2, 3))?, 1);
    let spread = ("a", Variadic(vec!["b", "c"]));
    let (first, Variadic(rest)): (String, Variadic<char>) = echo.call(&mut engine, spread)?;
    assert_eq!((&*first, rest), ("a", vec!['b', 'c']));
    engine.register("nothing", |_, ()| Ok(()))?;
    assert_eq!(engine.eval::<i64>("return select('#', nothing(1, 2))")?, 0);
    Ok(())
}

#[test]
fn a_wrong_argument_is_named_as_a_built_in_would_name_it() -> Result<()> {
    let mut engine = Engine::new();
    engine
        .register("pad", |_, (text, width): (String, u8)| Ok(format!("{text:0$}", width.into())))?;
    for (call, reason) in [
        ("pad({}, 1)", "#1 to 'pad' (string expected, got table)"),
        ("pad('x')", "#2 to 'pad' (number expected, got nil)"),
        ("pad('x', 1.5)", "#2 to 'pad' (number has no integer representation)"),
        ("pad('x', 256)", "#2 to 'pad' (256 is out of range for u8)"),
    ] {
        assert_eq!(failure(engine.run(call)).1, format!("script:1: bad argument {reason}"));
    }
    assert_eq!(
        failure(engine.call::<()>("pda", ())).1,
        "attempt to call a nil value (global 'pda')"
    );
    Ok(())
}

#[test]
fn a_closure_keeps_its_state_and_moves_with_its_engine() -> Result<()> {
    let (mut engine, count) = (Engine::new(), Cell::new(0));
    engine.register("count", move |_, ()| Ok(count.replace(count.get() + 1)))?;
    let count: Function = engine.global("count")?;
    count.call::<()>(&mut engine, ())?;
    let moved = std::thread::spawn(move || count.call::<i64>(&mut engine, ()));
    assert_eq!(moved.join().unwrap()?, 1);
    Ok(())
}

#[test]
fn engines_share_nothing() -> Result<()> {
    let (mut first, mut second) = (Engine::new(), Engine::new());
    first.run("x = 1 string.upper = nil getmetatable('').__add = nil math.randomseed(1)")?;
    second.run("math.randomseed(1) assert(x == nil and ('a'):upper() == 'A' and '1' + 1 == 2)")?;
    assert_eq!(
        first.eval::<f64>("return math.random()")?,
        second.eval::<f64>("return math.random()")?
    );
    Ok(())
}

#[test]
fn a_handle_keeps_its_object_exactly_until_it_is_dropped() -> Result<()> {
    let mut engine = Engine::new();
    let table: Table =
        engine.eval("weak = setmetatable({ {} }, { __mode = 'v' }) return weak[1]")?;
    let (copy, again) = (table.clone(), engine.eval::<Table>("return weak[1]")?);
    assert_eq!(table, again);
    drop((table, again));
    engine.collect_garbage()?;
    assert!(engine.eval::<bool>("return weak[1] ~= nil")?);
    std::thread::spawn(move || drop(copy)).join().unwrap();
    engine.collect_garbage()?;
    assert!(engine.eval::<bool>("return weak[1] == nil")?);
    Ok(())
}

#[test]
fn a_handle_is_refused_by_any_other_engine() -> Result<()> {
    let (mut owner, mut other) = (Engine::new(), Engine::new());
    let (table, function) = (owner.create_table()?, owner.load("return 1")?);
    let coroutine = owner.create_coroutine(&function)?;
    drop(owner);
    let (own, leaked) = (other.create_table()?, table.clone());
    other.register("leak", move |_, ()| Ok(leaked.clone()))?;
    for result in [
        table.set(&mut other, 1, 2),
        function.call(&mut other, ()),
        coroutine.resume(&mut other, ()),
        other.set_global("t", vec![&table]),
        own.set_metatable(&mut other, Some(&table)),
        other.run(lang::Chunk::from("").environment(&table)),
        other.run("leak()"),
    ] {
        assert_eq!(failure(result).0, ErrorKind::WrongEngine);
    }
    Ok(())
}

#[test]
fn a_panic_ends_the_run_whatever_is_in_between() -> Result<()> {
    let mut engine = stressed();
    engine.register("explode", |_, ()| -> Result<()> { panic!("boom") })?;
    engine.register("ignore", |context, f: Function| Ok(f.call::<()>(context, ()).is_ok()))?;
    for script in [
        "pcall(explode)",
        "coroutine.resume(coroutine.create(explode))",
        "table.sort({ 1, 2 }, explode)",
        "ignore(explode)",
        "setmetatable({}, { __gc = explode }) collectgarbage()",
    ] {
        let result = engine.run(format!("{script} went_on = true"));
        assert_eq!(failure(result), (ErrorKind::Panic, "a Rust function panicked: boom".into()));
        assert!(!engine.global::<bool>("went_on")?, "{script}");
    }
    Ok(())
}

#[test]
fn debug_tricks_cannot_free_a_running_closure() -> Result<()> {
    let mut engine = Engine::builder().all_libraries().collector_stress(true).build();
    let owned = "captured".to_owned();
    engine.register("host", move |context, f: Function| {
        f.call::<()>(context, ()).map(|()| owned.clone())
    })?;
    let script = "return host(function() debug.setupvalue(host, 1, 42) collectgarbage() end)";
    assert_eq!(engine.eval::<String>(script)?, "captured");
    Ok(())
}

#[test]
fn the_host_drives_a_coroutine() -> Result<()> {
    let mut engine = stressed();
    let body = "local sum = ... while sum < 10 do sum += select(2, pcall(coroutine.yield, sum)) end return 'done'";
    let body = engine.load(body)?;
    let adder = engine.create_coroutine(&body)?;
    assert_eq!(adder.resume::<i64>(&mut engine, 1)?, 1);
    assert_eq!(adder.resume::<i64>(&mut engine, 4)?, 5);
    assert_eq!(adder.resume::<Value>(&mut engine, 5)?, Value::String("done".into()));
    assert!(adder.is_finished(&engine)?);
    assert_eq!(failure(adder.resume::<()>(&mut engine, ())).1, "cannot resume dead coroutine");
    Ok(())
}

#[test]
fn a_failed_coroutine_has_its_own_traceback() -> Result<()> {
    let mut engine = stressed();
    let script =
        "local function step() error('stuck') end\nreturn coroutine.create(function() step() end)";
    let error: Error = engine.eval::<Coroutine>(script)?.resume::<()>(&mut engine, ()).unwrap_err();
    assert_eq!(error.message(), "script:1: stuck");
    assert_eq!(error.traceback()[0], "in function 'step', called at script:2");
    Ok(())
}

#[test]
fn a_coroutine_cannot_yield_across_a_closure() -> Result<()> {
    let mut engine = stressed();
    engine.register("through", |context, f: Function| f.call::<()>(context, ()))?;
    let (_, message) = failure(engine.run("coroutine.wrap(through)(coroutine.yield)"));
    assert!(message.ends_with("attempt to yield across a C-call boundary"), "{message}");
    Ok(())
}

#[test]
fn printed_lines_arrive_whole_and_in_order() -> Result<()> {
    let (mut engine, (sender, lines)) = (Engine::new(), channel());
    let from_host = sender.clone();
    engine.register("note", move |_, ()| from_host.send("host".to_owned()).map_err(Error::new))?;
    engine.on_print(move |line| sender.send(line.to_owned()).unwrap());
    engine.run(
        "print(1, nil) note() for i = 1, 5000 do io.write('12345') end print() io.write('end')",
    )?;
    assert_eq!(
        lines.try_iter().collect::<Vec<_>>(),
        ["1\tnil", "host", &"12345".repeat(5000), "end"]
    );
    Ok(())
}

#[test]
fn a_writer_that_panics_is_a_failed_write() {
    let mut engine = Engine::new();
    engine.on_print(|_| panic!("full"));
    let expected = "cannot write the output: the output's writer panicked: full";
    assert_eq!(failure(engine.run("io.write('x')")), (ErrorKind::Io, expected.into()));
    assert!(failure(engine.run("print('x')")).1.ends_with("writer panicked: full"));
    assert!(engine.run("print(('x\\n'):rep(100000))").is_err());
    assert_eq!(engine.eval::<i64>("return 1").unwrap(), 1);
}
