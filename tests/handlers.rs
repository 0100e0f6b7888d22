//! Runs statements that reach every kind of handler, alone and in pairs.
//!
//! Handlers that chain must do so by jumps, or a long loop would overflow the Rust stack. And whatever
//! they compute, the interpreter must compute too: a debug hook makes it run everything.

use lang::{Engine, Function};

/// The variables that the statements use.
const PRELUDE: &str = r#"
local Base = {shared = 1}
Base.__index = Base
function Base:method() return 2 end
local Derived = setmetatable({}, Base)
Derived.__index = Derived
local magic = {}
for _, event in ipairs {"index", "newindex", "call", "add", "len", "eq", "lt", "le", "concat", "close"} do
  magic["__" .. event] = metamethod
end
local function none() end
-- As an operator, `pcall` calls its operand, and that has to end.
if metamethod == pcall then magic.__call = none end
local function one(x) return x end
local function many(...) return ... end
local function tail(x) return one(x) end
local function closing(x) local function get() return x end return get() end
local function forward(...) return many(1, ...) end
local function guarded(guard, x, ...) local c <close> = guard if x then return x, ... end return 6 end
local up = 0
local wrapped = coroutine.wrap(function() while true do coroutine.yield(4) end end)
local thread = coroutine.create(function() while true do coroutine.yield(5) end end)
return function(passes, probe, ...)
  local r, i, j, x, y, s, no = 0, 7, 2, 1.5, 2.5, "text", false
  local t, list, array, sparse = {a = 1}, {1, 2, 3}, [1, 2, 3], {[100] = 1, [true] = 2}
  local object, deep = setmetatable({}, Base), setmetatable({}, Derived)
  local m, n = setmetatable({}, magic), setmetatable({}, magic)
  for _ = 1, passes do
"#;

#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "r = i", "r = 'constant'", "r = up", "up = i", "r = math", "global = i", "local p, q, u",
    "r = t.a", "r = t.missing", "r = deep.shared", "r = m.key", "t.a = j", "m.key = j",
    "r = {} r.new = i", "r = object:method()", "r = deep:method()", "r = s:len()",
    "r = list[j]", "r = list[1]", "r = array[j]", "r = sparse[100]", "r = sparse[true]", "r = t[s]",
    "r = m[j]", "list[j] = i", "list[1] = i", "list[j] = true", "array[j] = i", "sparse[s] = t", "m[j] = i",
    "r = i + j", "r = i + 1", "r = i - j", "r = i - 1", "r = 1 - i", "r = i * j", "r = i * 2",
    "r = x + y", "r = x * 0.5", "r = i * x", "r = i / j", "r = i // j", "r = x // y", "r = i % 3",
    "r = i % -3", "r = x ^ y", "r = -i", "r = ~i", "r = i & 3", "r = i | j", "r = i ~ j",
    "r = i << j", "r = i >> 1", "r = m + n", "r = '1' + i",
    "r = #list", "r = #array", "r = #s", "r = #m", "r = #sparse", "r = s .. i", "r = m .. n",
    "r = i < j", "r = not no", "r = s == 'text'", "r = i < x", "r = m == n",
    "if no then r = 1 end", "if i then r = 1 else r = 2 end", "if not no then r = 1 end",
    "if no == nil then r = 1 end", "if no ~= nil then r = 1 end", "if i == j then r = 1 end",
    "if i ~= j then r = 1 end", "if i == 7 then r = 1 end", "if s == 'text' then r = 1 end",
    "if j < i then r = 1 end", "if x <= y then r = 1 end", "if s < 'z' then r = 1 end",
    "if m < n then r = 1 end", "if m ~= n then r = 1 end", "r = no or i",
    "r = 0 while r < j do r = r + 1 end", "r = 0 while r <= j do r = r + 1 end",
    "r = t while r do r = r.next end", "for k = 1, j do r = k end", "for k = x, y do r = k end",
    "for k = 1, y do r = k end", "for k = j, -x, -1 do r = k end", "for k = y, x do r = k end",
    "r = s .. m", "r = t[s:rep(20)]", "t[s:rep(20)] = i", "r = coroutine.status(thread)",
    "for _, v in ipairs(list) do r = v end", "for k in pairs(t) do r = k end",
    "for _, v in array do r = v end", "for _ in none do end", "for c in s:gmatch('.') do r = c end",
    "none()", "r = one(i)", "r = one()", "r = tail(i)", "r = closing(i)", "r, no = many(i, false)",
    "r = one(many(i, j))", "r = m(i)", "r = ...", "r = select('#', ...)", "r = #{...}",
    "r = #{i, 2}", "r = #{i, j, x, y, s}", "r = #[i, j]", "r = #[...]", "r = ({a = i}).a",
    "do local own = i r = (function() return own end)() end", "do local c <close> = nil end",
    "r = pcall(one, i)", "r = pcall(error)", "r = wrapped()", "_, r = coroutine.resume(thread)",
    "r = type(i)", "r = assert(i)", "r = tostring(i)", "r = rawget(t, 'a')", "r = rawequal(t, t)",
    "r = next(t)", "r = getmetatable(object) == Base", "setmetatable(object, Base)",
    "r = math.floor(x)", "r = math.ceil(x)", "r = math.abs(x)", "r = math.max(i, j)",
    "r = math.min(x, y)", "r = math.sqrt(x)", "r = math.sin(x) + math.cos(x) + math.exp(x)",
    "r = math.random(1)", "r = s:byte(j)", "r = s:sub(j, 3)", "r = string.char(65)", "r = s:upper()",
    "table.insert(list, i) r = table.remove(list)", "r = table.unpack(list)",
    "array:push(i) r = array:pop()",
    "do local c <close> = m r = i end", "r = guarded(m)", "r = select('#', guarded(m, i, j))",
    "r = select('#', forward(i, j))", "r = forward()", "_, r = xpcall(one, none, i)",
    "r = select('#', xpcall(none, none))", "_, r = xpcall(error, type)",
    "r = sparse[no]", "sparse[t] = i r = sparse[t] sparse[t] = nil", "if x < i then r = 1 end",
    "r = math.maxinteger < 2 ^ 63 + x", "r = '3' * '1.5'", "r = -'2'",
    "r = '3' * x", "r = i - '1'", "r = '1.5' / j",
    "r = math.max(x, i, j)", "r = math.min(j, y - 0.5)", "r = math.type(i) .. math.type(x)",
    "r = math.tointeger(i)", "r = math.fmod(-i, j)", "r = math.log(x)", "_, r = math.modf(-y)",
    "r = tonumber(x)", "r = tonumber('0x10')", "r = tonumber(s)", "_, r = next(list, 1)",
    "r = next(t, 'a')", "rawset(t, 'a', i) r = t.a", "r = rawlen(list)", "r = s:sub(-2)", "r = s:sub(3, 2)",
    "r = s:sub(0, 100)", "r = s:byte(-1)",
];

const PASSES: i64 = 40;

/// An engine whose `probe` gives the address of the top of the Rust stack.
fn engine() -> Engine {
    let mut engine = Engine::builder().all_libraries().build();
    let probe = |_: &mut lang::Context, ()| {
        let marker = 0_u8;
        Ok(std::hint::black_box(&raw const marker).addr() as i64)
    };
    engine.register("probe", probe).unwrap();
    engine
}

const DRIVER: &str = "
return function(subject, passes, is_hooked)
  local previous, descents = 0, 0
  local function watch()
    local address = probe()
    if address < previous then descents += 1 end
    previous = address
  end
  debug.sethook(is_hooked and function() end or nil, 'r')
  local result = subject(passes, watch, 8, 9)
  debug.sethook()
  return type(result) == 'table' and 'table' or tostring(result), descents
end";

const PLAIN_METAMETHOD: &str = "function() return 3 end";

/// Runs a loop of each body on both paths, with one function for every metamethod.
fn check(metamethod: &str, bodies: impl Iterator<Item = String>) {
    let mut engine = engine();
    engine.run(format!("metamethod = {metamethod}")).unwrap();
    let driver: Function = engine.eval(DRIVER).unwrap();
    for body in bodies {
        let source = format!("{PRELUDE} {body} probe() end return r end");
        let subject: Function = engine.eval(source).unwrap();
        let [(fast, descents), (slow, _)] = [false, true].map(|is_hooked| {
            let outcome =
                driver.call::<(String, i64)>(&mut engine, (subject.clone(), PASSES, is_hooked));
            outcome.unwrap_or_else(|error| panic!("`{body}` fails: {error}"))
        });
        assert_eq!(fast, slow, "the two paths disagree on `{body}`");
        // A handler that calls the next one would go deeper in nearly every pass.
        assert!(descents < PASSES / 4, "`{body}` grows the Rust stack");
    }
}

#[test]
fn each_handler_agrees_with_the_interpreter_and_leaves_the_rust_stack_level() {
    check(PLAIN_METAMETHOD, STATEMENTS.iter().map(ToString::to_string));
}

#[test]
fn the_paths_agree_however_a_metamethod_returns() {
    for metamethod in [
        // A handler leaves the return of a long list to the interpreter.
        "function() return table.unpack(array.new(300, 3)) end",
        "function(...) return select('#', ...) end",
        "function() end",
        "type",
        "rawlen",
        "pcall",
        "coroutine.wrap(function() while true do coroutine.yield(3) end end)",
    ] {
        let uses_magic = |statement: &&&str| {
            statement.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == "m")
        };
        check(metamethod, STATEMENTS.iter().filter(uses_magic).map(ToString::to_string));
    }
}

#[test]
fn so_does_each_pair() {
    let pairs = STATEMENTS
        .iter()
        .flat_map(|first| STATEMENTS.iter().map(move |second| format!("{first} {second}")));
    // Only an optimised build fuses pairs, so a sample is enough for the others.
    check(PLAIN_METAMETHOD, pairs.step_by(if cfg!(debug_assertions) { 101 } else { 1 }));
}
