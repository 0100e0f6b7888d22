//! Limits hold around the host's own code, however long that takes.

use std::sync::mpsc::channel;
use std::time::Duration;

use lang::{Engine, ErrorKind, Result};

use crate::failure;

const LOOPS: &[&str] = &[
    "for i = 1, 100 do slow() end",
    "for i = 1, 100 do pcall(slow, true) end",
    "table.sort({ 3, 2, 1 }, function() slow() end)",
    "for i = 1, 100 do print(i) end",
    "for i = 1, 100 do io.write(i, '\\n') end",
];

/// Runs a script whose calls of the host each do `work`. Gives how it ends, and how many it makes.
fn run(
    mut engine: Engine,
    script: &str,
    work: impl Fn() + Clone + Send + 'static,
) -> (ErrorKind, usize) {
    let (sender, calls) = channel();
    let call = move || {
        sender.send(()).unwrap();
        work();
    };
    let print = call.clone();
    engine.on_print(move |_| print());
    let slow = move |_: &mut lang::Context, fails: bool| {
        call();
        if fails { Err("failed".into()) } else { Ok(()) }
    };
    engine.register("slow", slow).unwrap();
    (failure(engine.run(script)).0, calls.try_iter().count())
}

#[test]
fn the_deadline_ends_a_run_when_the_call_under_way_returns() {
    const LIMIT: Duration = Duration::from_millis(100);
    for script in LOOPS {
        let engine = Engine::builder().timeout(LIMIT).build();
        let (kind, calls) = run(engine, script, || std::thread::sleep(LIMIT));
        assert!(kind == ErrorKind::TimeLimit && calls <= 1, "{script}: {kind:?}, {calls}");
    }
}

#[test]
fn an_interrupt_ends_a_run_when_the_call_under_way_returns() {
    for script in LOOPS {
        let engine = Engine::new();
        let interrupter = engine.interrupter();
        let ending = run(engine, script, move || interrupter.interrupt());
        assert_eq!(ending, (ErrorKind::Interrupted, 1), "{script}");
    }
}

#[test]
fn a_line_is_given_while_the_script_still_runs() {
    let mut engine = Engine::builder().max_steps(10_000_000).build();
    let interrupter = engine.interrupter();
    engine.on_print(move |_| interrupter.interrupt());
    assert_eq!(failure(engine.run("print('started') while true do end")).0, ErrorKind::Interrupted);
}

#[test]
fn a_rust_function_can_charge_for_its_work() -> Result<()> {
    let mut engine = Engine::builder().max_steps(1000).build();
    engine.register("work", |context, steps| Ok(context.charge_steps(steps).is_ok()))?;
    engine.run("assert(work(450) and work(450))")?;
    let outcome = engine.run("work(550) pcall(work, 550) went_on = true");
    assert_eq!(failure(outcome).0, ErrorKind::StepLimit);
    assert!(!engine.global::<bool>("went_on")?);
    Ok(())
}
