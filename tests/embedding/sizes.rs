//! The fixed limits of docs/limits.md, each on both sides, and all on a 2 MiB stack.

use lang::{Engine, Function};

use crate::on_small_stack;

/// Checks that the script for `most` returns true, and the one for `most + 1` fails with `message`.
#[track_caller]
fn check(most: usize, message: &'static str, script: impl Fn(usize) -> String) {
    let (within, beyond) = (script(most), script(most + 1));
    on_small_stack(move || {
        let mut engine = Engine::new();
        assert!(engine.eval::<bool>(within).unwrap());
        let error = engine.run(beyond).unwrap_err();
        assert!(error.render().contains(message), "{error:?}");
    });
}

#[track_caller]
fn passes(script: String) {
    on_small_stack(move || {
        let mut engine = Engine::new();
        engine
            .register("through", |context, f: Function| f.call::<lang::Value>(context, ()))
            .unwrap();
        assert!(engine.eval::<bool>(script).unwrap());
    });
}

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn blocks_brackets_and_functions_nest_250_deep() {
    for (before, open, inner, close) in [
        ("", "do ", "local _", " end"),
        ("", "if true then ", "local _", " end"),
        ("local _ = ", "(", "1", ")"),
        ("local _ = ", "{", "1", "}"),
        ("local _ = ", "[ ", "1", "]"),
        ("local _ = ", "tostring(", "1", ")"),
        ("local _ = ", "function() return ", "1", " end"),
    ] {
        check(250, "250", |n| {
            format!("{before}{}{inner}{} return true", open.repeat(n), close.repeat(n))
        });
    }
}

#[test]
fn flat_chains_may_be_100_000_long() {
    let n = 100_000;
    passes(format!("local a = 1 return a{} == {n} + 1", " + a".repeat(n)));
    passes(format!("local a = 'x' return #(a{}) == {n} + 1", " .. a".repeat(n)));
    passes(format!("local a = false return a{} or true", " or a".repeat(n)));
    passes(format!("local a = {{}} a.a = a return a{} == a", ".a".repeat(n)));
    passes(format!("local function f() return f end return f{} == f", "()".repeat(n)));
    passes(format!("local a if a then {} else return true end", "elseif a then ".repeat(n)));
}

#[test]
fn a_function_may_have_10_000_locals() {
    check(10_000, "10000", |n| {
        format!("{} return v{n} == {n}", list(n, " ", |i| format!("local v{i} = {i}")))
    });
}

#[test]
fn constants_functions_items_and_jumps_pass_sixteen_bits() {
    let n = 70_000;
    passes(format!(
        "local t = {{ {} }} return t[{n}] == 's{n}'",
        list(n, ",", |i| format!("'s{i}'"))
    ));
    let functions = list(n, ",", |i| format!("function() return {i} end"));
    passes(format!(
        "local a for i = 1, 2 do if i == 2 then a = [{functions}] end end return a[{n}]() == {n}"
    ));
}

#[test]
fn calls_nest_190_000_deep_and_then_overflow_catchably() {
    passes(
        "local function depth(n) return n == 0 and 0 or 1 + depth(n - 1) end
         local ok, message = pcall(depth, 200000)
         return not ok and message:find('stack overflow') and depth(199000) == 199000
           and coroutine.wrap(depth)(190000) == 190000"
            .into(),
    );
}

#[test]
fn built_ins_and_scripts_nest_200_deep() {
    // At the bottom are the other things that use the Rust stack, each at its own limit.
    let bottom = "assert(load(('local a = function() '):rep(250) .. (' end'):rep(250)))()
        assert(load('return ' .. ('{'):rep(250) .. ('}'):rep(250)))
        assert(not load(('if x then '):rep(250)))
        assert(('a'):rep(199):find(('a?'):rep(199)))";
    for call in [
        "string.gsub('a', '.', deeper)",
        "table.sort({ 1, 2 }, deeper)",
        "tostring([setmetatable({}, { __tostring = function() deeper() return '' end })])",
        "string.format('%s', setmetatable({}, { __tostring = function() deeper() return '' end }))",
        "table.concat(setmetatable({}, { __index = function() deeper() return '' end }), '', 1, 1)",
        "assert(load(deeper))",
        "for _ in table.unpack, setmetatable({}, { __len = function() deeper() return 0 end }) do end",
        "through(deeper)",
        "local _ = setmetatable({ 1, 2 }, { __index = table.sort })[deeper]",
        "setmetatable({ 1, 2 }, { __newindex = table.sort })[deeper] = 1",
        "local _ = setmetatable({ 1, 2 }, { __add = table.sort }) + deeper",
        "local _ = setmetatable({ 1, 2 }, { __concat = table.sort }) .. deeper",
        "local _ = setmetatable({}, { __index = tostring, __tostring = function() deeper() return '' end }).field",
    ] {
        passes(format!(
            "local left
             local function deeper() left -= 1 if left > 0 then {call} elseif left == 0 then {bottom} end end
             left = 200 deeper()
             left = 201
             local ok, message = pcall(deeper)
             return not ok and message:find('stack overflow') ~= nil"
        ));
    }
}

#[test]
fn coroutines_nest_1000_deep() {
    let nest = "local function nest(n) return n == 0 or coroutine.wrap(nest)(n - 1) end";
    check(1000, "stack overflow", |n| format!("{nest} return nest({n})"));
}

#[test]
fn protected_calls_nest_16_000_deep() {
    for call in ["pcall(nest, n - 1)", "xpcall(nest, tostring, n - 1)"] {
        let nest = format!(
            "local function nest(n)
               if n == 0 then return true end
               local ok, result = {call}
               return ok and result or error(result, 0)
             end"
        );
        // Calls that have returned or failed no longer count.
        let earlier = "for i = 1, 3 do pcall(nest, 20000) pcall(nest, 100) end";
        check(16_000, "too many nested protected calls", |n| {
            format!("{nest} {earlier} return nest({n})")
        });
    }
}

#[test]
fn a_message_handler_may_protect_calls_beyond_the_limit() {
    passes(
        "local function handler() return select(2, pcall(math.abs, -1)) end
         local function nest(n)
           if n == 0 then return select(2, xpcall(error, handler)) end
           return select(2, pcall(nest, n - 1))
         end
         return nest(15999) == 1"
            .into(),
    );
}

#[test]
fn a_pattern_nests_200_deep() {
    check(199, "pattern too complex", |n| {
        format!("return ('a'):rep({n}):find(('a?'):rep({n})) == 1")
    });
}

#[test]
fn a_string_beyond_2_gb_is_a_catchable_error() {
    passes(
        "local piece = ('x'):rep(1 << 24)
         local _, repeated = pcall(string.rep, piece, 128)
         local _, joined = pcall(load('local p = ... return p' .. (' .. p'):rep(127)), piece)
         return repeated:find('too large') and joined:find('memory') and not pcall(array.new, 1 << 60)"
            .into(),
    );
}

#[test]
#[ignore = "takes 2 GB of memory"]
fn a_string_may_have_2_gb() {
    passes("return #('x'):rep((1 << 31) - 1) == (1 << 31) - 1".into());
}

#[test]
fn deep_data_is_collected_shown_and_freed() {
    passes(
        "local t, a, f, weak = {}, [], nil, setmetatable({}, { __mode = 'k' })
         for i = 1, 100000 do
           local inner = f
           weak[t] = {}
           t, a, f = weak[t], [a], function() return inner end
         end
         collectgarbage()
         return #tostring(a) == 200002"
            .into(),
    );
}

#[test]
fn other_recursions_end_catchably() {
    for script in [
        "local function f() coroutine.wrap(f)() end f()",
        "local t = setmetatable({}, { __index = function(t, k) return t[k] .. '' end }) return t.x",
        "local t = {} setmetatable(t, { __index = t }) return t.x",
        "local function f() local x <close> = setmetatable({}, { __close = f }) end f()",
        "local function f() error(select(2, xpcall(error, f)), 0) end f()",
        "package.preload.m = function() return require('m') end require('m')",
        "require('std.json').decode(('['):rep(1000000))",
    ] {
        passes(format!("return not pcall(function() {script} end)"));
    }
}
