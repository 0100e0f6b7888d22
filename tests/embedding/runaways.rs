//! Scripts that try to outlast a limit. One that gets past it hangs its test.

use std::time::Duration;

use lang::{Builder, Engine, ErrorKind, Function};

use crate::failure;

/// Ways to keep going after `RUNAWAY` has been stopped.
const ESCAPES: &[&str] = &[
    "RUNAWAY",
    "while true do pcall(function() RUNAWAY end) end",
    "local function again() xpcall(function() RUNAWAY end, again) end again()",
    "xpcall(error, function() RUNAWAY end)",
    "while true do coroutine.resume(coroutine.create(function() RUNAWAY end)) end",
    "while true do pcall(coroutine.wrap(function() RUNAWAY end)) end",
    "setmetatable({}, { __gc = function() RUNAWAY end }) collectgarbage()",
    "kept = setmetatable({}, { __gc = function() while true do end end }) RUNAWAY",
    "local x <close> = setmetatable({}, { __close = function() while true do end end }) RUNAWAY",
    "local x <close> = setmetatable({}, { __close = function() RUNAWAY end }) error('first')",
    "local co = coroutine.create(function()
       local x <close> = setmetatable({}, { __close = function() RUNAWAY end }) coroutine.yield()
     end) coroutine.resume(co) coroutine.close(co)",
    "error(setmetatable({}, { __tostring = function() RUNAWAY end }))",
    "pcall(table.sort, { 1, 2 }, function() RUNAWAY end)",
    "pcall(string.gsub, 'a', '.', function() RUNAWAY end)",
    "load(function() RUNAWAY end)",
    "package.preload.m = function() RUNAWAY end pcall(require, 'm')",
    "while true do ignore_errors(function() RUNAWAY end) end",
];

/// Each takes very long, and most are one call of a built-in.
const LONG_RUNS: &[&str] = &[
    "::again:: goto again",
    "local function again() return again() end again()",
    "for _ in math.abs, 1 do end",
    "local function split(o, n) if n > 0 then local _, _ = o .. n - 1, o .. n - 1 end end
     local _ = setmetatable({}, { __concat = split }) .. 60",
    "local a, b = ('x'):rep(1 << 22), ('x'):rep(1 << 22) local t = { [a] = 1 } while true do next(t, b) end",
    "('a'):rep(40):find(('a*'):rep(40) .. 'b')",
    "('a'):rep(40):gsub(('a?'):rep(40) .. ('a'):rep(40) .. 'b', '')",
    "for _ in ('('):rep(1000000):gmatch('%b()') do end",
    "table.move({}, 1, 1 << 62, 2)",
    "table.insert(setmetatable({}, { __len = function() return 1 << 62 end }), 1, 0)",
    "table.concat(setmetatable({}, { __index = table.concat }), '', 1, 1 << 62)",
    "table.sort(setmetatable({}, { __len = function() return 1 << 30 end, __index = rawlen, __newindex = rawequal }))",
    "local a = [] for i = 1, 60 do a = [a, a] end tostring(a)",
    "local t = {} for i = 1, 1900 do t = setmetatable({}, { __index = t, __newindex = t }) end
     while true do t[1.5] = t[2.5] end",
    "load(os.clock)",
    "local code = ('f() '):rep(50000) while true do load(code) end",
    "local a, b = ('x'):rep(1 << 20), ('x'):rep(1 << 20) while a == b and a <= b do end",
    "while true do collectgarbage() end",
    "local text = ('x'):rep(1 << 22) while true do pcall(error, text) end",
    "local text = ('x'):rep(1 << 22) while true do pcall(collectgarbage, text) end",
    "local text = ('x'):rep(1 << 22) while true do pcall(string.unpack, 'z', text) end",
    "local text = ('1'):rep(1 << 20) while true do pcall(function() for i = text, 1 do end end) end",
    "local t = table.pack(table.unpack({}, 1, 400000)) while true do for _ in pairs(t) do end end",
    "for i = 1, 9000 do package.loaded['m' .. i] = package.loaded end
     while true do pcall(('x'):gmatch('.'), pcall(ipairs({}), 1, 'x')) end",
    "local weak, key = setmetatable({}, { __mode = 'k' }), {} local first = key
     for i = 1, 20000 do local next = {} weak[key] = function() return next end key = next end
     while first do collectgarbage() end",
];

fn assert_stops(builder: Builder, script: &str, kind: ErrorKind) {
    let mut engine = builder.build();
    let ignore = |context: &mut lang::Context, f: Function| Ok(f.call::<()>(context, ()).is_ok());
    engine.register("ignore_errors", ignore).unwrap();
    let script = format!("do local _ = nil; {script} end went_on = true");
    assert_eq!(failure(engine.run(&script)).0, kind, "{script}");
    engine.set_timeout(Some(Duration::from_secs(600)));
    assert!(
        engine
            .eval::<bool>("if kept then getmetatable(kept).__gc = nil end return not went_on")
            .unwrap(),
        "{script}"
    );
}

fn escapes(runaway: &str) -> impl Iterator<Item = String> {
    ESCAPES.iter().map(move |escape| escape.replace("RUNAWAY", runaway))
}

fn endless() -> impl Iterator<Item = String> {
    escapes("while true do end").chain(LONG_RUNS.iter().map(|&script| script.into()))
}

#[test]
fn nothing_gets_past_the_step_limit() {
    for script in endless() {
        assert_stops(Engine::builder().max_steps(100_000), &script, ErrorKind::StepLimit);
    }
}

#[test]
fn nothing_gets_past_the_time_limit() {
    for script in endless() {
        let builder = Engine::builder().timeout(Duration::from_millis(30));
        assert_stops(builder, &script, ErrorKind::TimeLimit);
    }
}

#[test]
fn nothing_gets_past_an_interrupt() {
    for script in escapes("interrupt() while true do end") {
        let mut engine = Engine::new();
        let interrupter = engine.interrupter();
        let interrupt = move |_: &mut lang::Context, ()| {
            std::thread::scope(|scope| drop(scope.spawn(|| interrupter.interrupt())));
            Ok(())
        };
        engine.register("interrupt", interrupt).unwrap();
        engine.run("ignore_errors = pcall").unwrap();
        assert_eq!(
            failure(engine.run(&script)),
            (ErrorKind::Interrupted, "interrupted".into()),
            "{script}"
        );
    }
}

#[test]
fn nothing_gets_past_the_memory_limit() {
    let bombs = [
        "local text = 'x' while true do text ..= text end",
        "local t = {} for i = 1, math.huge do t['key' .. i] = true end",
        "local all = [] while true do all:push(coroutine.create(print)) end",
        "local function deeper() return 1 + deeper() end deeper()",
        "local f while true do local g = f f = function() return g end end",
        "local all = [] while true do all:push(load('return 1')) end",
        "pcall(string.rep, 'x', 1 << 40)",
        "pcall(array.new, 1 << 40)",
        "pcall(string.pack, 'c1000000000', '')",
        "pcall(table.concat, array.new(10000, ('x'):rep(10000)))",
        "pcall(string.gsub, ('x'):rep(10000), '.', ('y'):rep(10000))",
        "pcall(string.format, ('%s'):rep(1000), table.unpack(array.new(1000, ('x'):rep(10000))))",
        "local piece = (' '):rep(10000) load(function() return piece end)",
        "load(('f()'):rep(250000))",
    ];
    let hoard = "local list while true do list = { list } end";
    for script in escapes(hoard).chain(bombs.map(String::from)) {
        assert_stops(Engine::builder().max_memory(2 << 20), &script, ErrorKind::MemoryLimit);
    }
}

#[test]
fn long_code_takes_steps_even_without_calls_and_loops() {
    let statements = |statement: &str, count| format!("{statement} ").repeat(count);
    let scripts = [
        statements("x = x + 1", 200_000),
        statements("x = x + 1 if x < 0 then x = 1 x = 2 x = 3 x = 4 end", 100_000),
        statements("y = x .. x", 200),
        format!(
            "local function f(n) if n > 0 then f(n - 1) end {} end f(70)",
            statements("x = x + 1", 200)
        ),
    ];
    for script in scripts {
        let mut engine = Engine::new();
        // The first call is charged for preparing the code, so only the second one has a limit.
        let function: Function =
            engine.eval(format!("return function() local x, y = 0 {script} end")).unwrap();
        function.call::<()>(&mut engine, ()).unwrap();
        engine.set_max_steps(Some(100));
        assert_eq!(failure(function.call::<()>(&mut engine, ())).0, ErrorKind::StepLimit);
    }
}

#[test]
fn each_run_has_its_own_steps() {
    let mut engine = Engine::builder().max_steps(10_000).build();
    for _ in 0..3 {
        engine.run("for i = 1, 9900 do end").unwrap();
        let (_, message) = failure(engine.run("for i = 1, 10100 do end"));
        assert_eq!(message, "the step limit of 10000 is exceeded");
    }
    engine.register("fresh", |context, ()| context.run("for i = 1, 6000 do end")).unwrap();
    assert_eq!(failure(engine.run("fresh() fresh()")).0, ErrorKind::StepLimit);
    engine.set_max_steps(None);
    engine.run("fresh() fresh()").unwrap();
}

#[test]
fn a_long_compilation_is_given_up_at_the_deadline() {
    let mut engine = Engine::builder().timeout(Duration::from_millis(1)).build();
    let (kind, message) = failure(engine.compile("f() ".repeat(200_000)));
    assert_eq!((kind, &*message), (ErrorKind::TimeLimit, "the time limit of 1ms is exceeded"));
    engine.set_timeout(Some(Duration::MAX));
    assert_eq!(engine.eval::<i64>(" ".repeat(100_000) + "return 1").unwrap(), 1);
}

#[cfg(all(target_os = "linux", feature = "cli"))]
#[test]
fn the_command_ends_runaways_under_a_cap_on_address_space() {
    for (flags, script, message) in [
        ("--timeout 0.05", "while true do end", "time limit"),
        ("--max-steps 100000", "local _ = ('a'):rep(40):find(('a*'):rep(40) .. 'b')", "step limit"),
        (
            "--max-memory 16M",
            "local t = {} while true do t[#t + 1] = ('x'):rep(1000) end",
            "memory limit",
        ),
        ("--max-memory 64M", "error(('\\xff'):rep(60e6), 0)", "bytes left out"),
        ("", "local text = 'x' while true do text ..= text end", "not enough memory"),
        ("", "local t = {} while true do t[#t + 1] = ('x'):rep(10000) end", "not enough memory"),
        ("", "local function f() return 1 + f() end f()", "stack overflow"),
        ("", "assert(load(('('):rep(100000)))", "250"),
    ] {
        let line = format!("ulimit -v 300000 && printf %s \"$1\" | \"$0\" run --sandbox {flags} -");
        let arguments = ["-c", &line, env!("CARGO_BIN_EXE_lang"), script];
        let output = std::process::Command::new("sh").args(arguments).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && errors.contains(message), "{script}: {errors}");
    }
}
