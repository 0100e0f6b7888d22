//! The cost of a call between Rust and a script: `cargo bench --bench calls`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use lang::{Engine, Function, Members, Result, UserData};

const CALLS: i64 = 1_000_000;
const ROUNDS: usize = 7;

struct Counter(i64);

impl UserData for Counter {
    fn describe(members: &mut Members<Self>) {
        members.method_mut("add", |_, counter, amount: i64| {
            counter.0 += amount;
            Ok(counter.0)
        });
    }
}

struct Point(f64);

impl UserData for Point {
    fn describe(members: &mut Members<Self>) {
        members.field("x", |point| point.0);
    }
}

/// The nanoseconds of one call in the fastest round, which noise has touched least.
fn measure(mut round: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut fastest = Duration::MAX;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        round()?;
        fastest = fastest.min(start.elapsed());
    }
    Ok(fastest.as_nanos() as f64 / CALLS as f64)
}

fn main() -> Result<()> {
    let mut figures = Vec::new();
    let mut engine = Engine::new();
    engine.register("in_rust", |_, (a, b): (i64, i64)| Ok(a + b))?;
    engine.run("function in_script(a, b) return a + b end")?;
    engine.set_global("counter", Counter(0))?;
    engine.set_global("point", Point(0.5))?;
    for (name, call) in [
        ("a script calls a script", "in_script(n, 1)"),
        ("a script calls a Rust closure", "in_rust(n, 1)"),
        ("a script calls a userdata's method", "counter:add(1)"),
        ("a script reads a userdata's field", "point.x"),
    ] {
        let round = engine.load(format!("for n = 1, {CALLS} do local _ = {call} end"))?;
        figures.push((name, measure(|| round.call(&mut engine, ()))?));
    }

    let limited = Engine::builder().max_steps(1000).timeout(Duration::from_secs(60)).build();
    for (name, mut engine) in [
        ("Rust calls a script", Engine::new()),
        ("the same, with limits on steps and time", limited),
    ] {
        let add: Function = engine.eval("return function(a, b) return a + b end")?;
        let mut call = |n| add.call::<i64>(&mut engine, (n, 1)).map(black_box).map(drop);
        figures.push((name, measure(|| (0..CALLS).try_for_each(&mut call))?));
    }

    println!("| {:<39} |     time | over the first |", "call");
    println!("| {:-<39} | -------: | -------------: |", "");
    for (name, time) in &figures {
        println!("| {name:<39} | {time:>5.1} ns | {:>14.1} |", time / figures[0].1);
    }
    Ok(())
}
