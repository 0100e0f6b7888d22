//! What engines and calls take from the allocator, and what counts against the limit.

use allocation_counter::measure;
use lang::{Engine, ErrorKind, Result};

use crate::failure;

#[test]
fn ten_thousand_engines_leave_nothing_behind() {
    let source = "local t = {} t.t = t keep = coroutine.wrap(function() coroutine.yield(t) end) keep() host(t)";
    let script = Engine::new().compile(source).unwrap();
    let live = |engines| {
        for _ in 0..engines {
            let mut engine = Engine::new();
            let held = engine.create_table().unwrap();
            engine
                .register("host", move |context, t: lang::Table| held.set(context, 1, t))
                .unwrap();
            engine.run(&script).unwrap();
        }
    };
    // The first sets up what the process keeps for good, such as hash seeds.
    live(1);
    assert_eq!(measure(|| live(10_000)).bytes_current, 0);
}

#[test]
fn calls_with_scalars_allocate_nothing() -> Result<()> {
    let mut engine = Engine::builder().max_steps(1000).build();
    engine.register("add", |_, (a, b): (i64, f64)| Ok((a as f64 + b, true)))?;
    let function = engine.load("return add(...)")?;
    let mut call =
        || assert_eq!(function.call::<(f64, bool)>(&mut engine, (1, 0.5)).unwrap(), (1.5, true));
    call();
    assert_eq!(measure(|| (0..1000).for_each(|_| call())).count_total, 0);
    Ok(())
}

#[test]
fn a_growing_sequence_may_use_most_of_the_limit() -> Result<()> {
    for empty in ["[]", "{}"] {
        let mut engine = Engine::builder().max_memory(4 << 20).build();
        let script = format!("local t = {empty} for i = 1, 200000 do t[i] = i end return #t");
        assert_eq!(engine.eval::<i64>(script)?, 200_000);
    }
    Ok(())
}

#[test]
fn a_heap_of_strings_does_not_double_between_cycles() -> Result<()> {
    let growth = Engine::new().eval::<f64>(
        "local kept = [] for i = 1, 2000 do kept:push(('x'):rep(4000) .. i) end
         collectgarbage()
         local live, peak = collectgarbage('count'), 0
         for i = 1, 2000 do
           for j = 1, 100 do local _ = { i, j } end
           peak = math.max(peak, collectgarbage('count'))
         end
         return peak / live",
    )?;
    assert!(growth < 1.4, "the heap has grown {growth} times");
    Ok(())
}

#[test]
fn garbage_does_not_count() -> Result<()> {
    let mut engine = Engine::builder().max_memory(2 << 20).build();
    engine.run("kept = ('k'):rep(1 << 20)")?;
    for script in [
        "for i = 1, 50 do local text = ('x'):rep(400000 + i) end",
        "collectgarbage('stop') for i = 1, 50000 do local t = { i, i, i } end collectgarbage('restart')",
        "for i = 1, 50 do setmetatable({ ('x'):rep(200000 + i) }, { __gc = function() end }) end",
        "local a = ('x'):rep(300000) a = a:upper() a = a:lower() a = a:reverse() a = a .. 1 a = a .. 2
         a = a .. 3 a = a .. 4 a = a .. 5 a = a .. 6 a = a .. 7 a = a .. 8 a = a .. 9 a = a .. 0 a = a .. 1",
        "local n = 0 for word in ('word '):rep(20000):gsub('%w+', function(w) n += 1 return w .. n end):gmatch('%w+') do end",
    ] {
        engine.run(script)?;
    }
    (0..100).try_for_each(|n| engine.set_global("text", "x".repeat(300_000 + n)))
}

#[test]
fn the_memory_limit_holds_on_both_sides() {
    let run = |kilobytes: usize| {
        let script =
            format!("all = [] for i = 1, {kilobytes} // 10 do all:push(('x'):rep(10240)) end");
        Engine::builder().max_memory(4 << 20).build().run(script)
    };
    run(3900).unwrap();
    assert_eq!(
        failure(run(4100)),
        (ErrorKind::MemoryLimit, "the memory limit of 4 MiB is exceeded".into())
    );
}

#[test]
fn a_script_can_free_what_a_stopped_one_has_left() -> Result<()> {
    let mut engine = Engine::builder().max_memory(1 << 20).build();
    for _ in 0..5 {
        let bomb = engine.run("hoard = {} while true do hoard[#hoard + 1] = {} end");
        assert_eq!(failure(bomb).0, ErrorKind::MemoryLimit);
        assert!(engine.eval::<i64>("return #hoard")? > 1000);
    }
    engine.run("hoard = nil collectgarbage()")?;
    engine.run("local text = ('x'):rep(800000)")?;
    assert_eq!(
        failure(engine.run("a, b = ('a'):rep(550000), ('b'):rep(550000)")).0,
        ErrorKind::MemoryLimit
    );
    Ok(())
}

#[test]
fn stopped_runs_cannot_add_up_to_any_amount() {
    let mut engine = Engine::builder().max_memory(256 << 10).build();
    for _ in 0..40 {
        assert_eq!(
            failure(engine.run("while true do hoard = { hoard } end")).0,
            ErrorKind::MemoryLimit
        );
    }
    assert!(engine.memory_in_use() < 600 << 10, "{}", engine.memory_in_use());
    engine.set_global("hoard", lang::Value::Nil).unwrap();
    engine.run("collectgarbage() local text = ('x'):rep(100000)").unwrap();
}

#[test]
fn pages_that_one_survivor_holds_count() {
    let scatter = "local kept = {}
      for size = 56, 520, 8 do
        local all = {}
        for i = 1, 1000000 // size do all[i] = ('x'):rep(size - 12) end
        for i = 1, #all, 16384 // size do kept[#kept + 1] = all[i] end
      end";
    let outcome = Engine::builder().max_memory(2 << 20).build().run(scatter);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::MemoryLimit);
}

#[test]
fn a_chunk_can_free_what_any_number_of_stopped_calls_have_left() -> Result<()> {
    let mut engine = Engine::builder().max_memory(512 << 10).build();
    engine.run("function grow() while true do hoard = { hoard } end end")?;
    for _ in 0..40 {
        assert_eq!(failure(engine.call::<()>("grow", ())).0, ErrorKind::MemoryLimit);
    }
    engine.run("hoard = nil")?;
    assert_eq!(engine.eval::<i64>("return #('x'):rep(200000)")?, 200_000);
    Ok(())
}
