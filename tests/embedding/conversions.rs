//! Values on their way in and out.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

use lang::{Bytes, Context, Engine, ErrorKind, FromValue, IntoValue, Result, Table, Value};

use crate::{failure, on_small_stack, stressed};

#[track_caller]
fn round_trip<T: IntoValue + FromValue + Clone + PartialEq + Debug>(value: T) {
    let mut engine = stressed();
    engine.set_global("value", value.clone()).unwrap();
    assert_eq!(engine.eval::<T>("collectgarbage() return value").unwrap(), value);
}

#[test]
fn values_come_back_as_they_went() {
    round_trip(i64::MIN);
    round_trip(u32::MAX);
    round_trip(0.1_f64);
    round_trip(vec![f32::MAX, f32::INFINITY]);
    round_trip('é');
    round_trip("a\0b".repeat(50));
    round_trip(Bytes(vec![0xff, 0]));
    round_trip(Value::Bytes(vec![0xff]));
    round_trip(vec![Some(true), None, Some(false), None]);
    round_trip(HashMap::from([("a".to_owned(), vec![vec![1], vec![]])]));
    round_trip(BTreeMap::from([(-1, 1.5), (1, 2.5), (100, f64::INFINITY)]));
}

#[test]
fn nothing_is_converted_with_a_loss() {
    let mut engine = Engine::new();
    for (result, message) in [
        (engine.eval::<i64>("return '1'").map(drop), "number expected, got string"),
        (engine.eval::<i64>("return 2^63").map(drop), "number has no integer representation"),
        (engine.eval::<usize>("return -1").map(drop), "-1 is out of range for usize"),
        (engine.eval::<String>("return 1").map(drop), "string expected, got number"),
        (engine.eval::<String>("return '\\xff'").map(drop), "the string is not valid UTF-8"),
        (engine.eval::<bool>("return 0").map(drop), "boolean expected, got number"),
        (engine.eval::<Table>("return []").map(drop), "table expected, got array"),
        (engine.eval::<Vec<i64>>("return { 1, {} }").map(drop), "[2]: number expected, got table"),
        (
            engine.eval::<Vec<i64>>("return { 1, a = 1 }").map(drop),
            "array expected, got a table with keys other than 1..n",
        ),
        (engine.eval::<f32>("return -1e300").map(drop), "-1e300 is out of range for f32"),
        (
            engine.set_global("n", 1_u64 << 63),
            "9223372036854775808 is out of range for a script's integer",
        ),
    ] {
        assert_eq!(failure(result), (ErrorKind::Conversion, message.into()));
    }
    assert_eq!(engine.eval::<(u8, f64)>("return 3.0, 3").unwrap(), (3, 3.0));
}

#[test]
fn table_access_follows_metamethods() -> Result<()> {
    let mut engine = stressed();
    let proxy: Table = engine.eval(
        "return setmetatable({}, {
           __index = function(_, key) return { key .. '!' } end,
           __newindex = function(_, key, value) last = key .. value[1] end,
           __len = function() return 9 end })",
    )?;
    assert_eq!(proxy.get::<Vec<String>>(&mut engine, "hey")?, ["hey!"]);
    proxy.set(&mut engine, "a".repeat(50), ["b"])?;
    assert_eq!(engine.global::<String>("last")?, "a".repeat(50) + "b");
    assert_eq!(
        (proxy.len(&mut engine)?, proxy.entries::<Value, Value>(&mut engine)?.len()),
        (9, 0)
    );
    Ok(())
}

/// A string whose conversions run a script and the collector.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Meddling(String);

impl IntoValue for Meddling {
    fn into_value(self, context: &mut Context) -> Result<Value> {
        context.collect_garbage().and_then(|()| self.0.into_value(context))
    }
}

impl FromValue for Meddling {
    fn from_value(value: Value, context: &mut Context) -> Result<Self> {
        context.run("shared = nil collectgarbage()")?;
        String::from_value(value, context).map(Meddling)
    }
}

#[test]
fn conversions_survive_the_collector() -> Result<()> {
    let text = |n: usize| Meddling(n.to_string().repeat(50));
    let sample = || BTreeMap::from([(text(1), vec![text(2), text(3)]), (text(4), vec![text(5)])]);
    let mut engine = stressed();
    engine.set_global("shared", sample())?;
    assert_eq!(engine.global::<BTreeMap<Meddling, Vec<Meddling>>>("shared")?, sample());
    Ok(())
}

struct Tree(Vec<Tree>);

impl FromValue for Tree {
    fn from_value(value: Value, context: &mut Context) -> Result<Tree> {
        Vec::from_value(value, context).map(Tree)
    }
}

#[test]
fn a_recursive_conversion_ends_on_a_cycle() {
    on_small_stack(|| {
        let mut engine = Engine::new();
        assert_eq!(engine.eval::<Tree>("return [[], [[]]]").unwrap().0.len(), 2);
        let cycle = engine.eval::<Tree>("local a = [] a:push(a) return a");
        assert_eq!(
            failure(cycle),
            (ErrorKind::Conversion, "the value is nested too deeply".into())
        );
    });
}

#[test]
fn a_copy_cannot_outgrow_the_memory_limit() {
    let mut engine = Engine::builder().max_memory(1 << 20).build();
    let strings = engine.eval::<Vec<String>>("return array.new(10000, ('x'):rep(100000))");
    assert_eq!(failure(strings).0, ErrorKind::MemoryLimit);
    let doubled = engine.eval::<Tree>("local a = [] for i = 1, 60 do a = [a, a] end return a");
    assert_eq!(failure(doubled).0, ErrorKind::MemoryLimit);
    engine.register("size", |_, text: String| Ok(text.len())).unwrap();
    engine.run("local text = ('x'):rep(100000) for i = 1, 100 do size(text) end").unwrap();
}

#[test]
fn importing_the_traits_hides_no_method() -> Result<()> {
    #[allow(unused_imports)]
    use lang::{FromValues, IntoValues};

    struct Descriptor(i32);
    impl lang::UserData for Descriptor {}
    impl Descriptor {
        #[allow(clippy::wrong_self_convention)]
        fn into_raw(&self) -> i32 {
            self.0
        }
    }

    let (mut numbers, mut text, mut engine) = (vec![1], String::from("a"), Engine::new());
    numbers.push(Descriptor(2).into_raw());
    text.push('b');
    let array = engine.create_array()?;
    array.push(&mut engine, numbers)?;
    array.push(&mut engine, text)?;
    assert_eq!(engine.to_string(array)?, r#"[[1, 2], "ab"]"#);
    Ok(())
}

#[test]
fn a_mistake_names_the_keys_that_lead_to_it() -> Result<()> {
    let mut engine = stressed();
    engine.run("rows = [{ a = 1 }, { ['b c'] = true }] mixed = { 1 } words = { size = 'big' }")?;
    engine.register("total", |_, terms: Vec<i64>| Ok(terms.len()))?;
    type Row = HashMap<String, i64>;
    for (result, message) in [
        (engine.global::<i64>("port").map(drop), "port: number expected, got nil"),
        (
            engine.global::<Vec<Row>>("rows").map(drop),
            r#"rows[2]["b c"]: number expected, got boolean"#,
        ),
        (engine.global::<Row>("words").map(drop), "words.size: number expected, got string"),
        (
            engine.global::<Row>("mixed").map(drop),
            "mixed: bad key [1] (string expected, got number)",
        ),
        (
            engine.run("total([1, ''])"),
            "script:1: bad argument #1 to 'total' ([2]: number expected, got string)",
        ),
    ] {
        assert_eq!(failure(result).1, message);
    }
    Ok(())
}

#[test]
fn raw_access_and_host_modules_go_round_metamethods() -> Result<()> {
    let mut engine = stressed();
    let table: Table = engine.eval("setmetatable({}, { __index = error, __newindex = error })")?;
    let (key, items) = ("k".repeat(50), vec![Value::from(1), 0.5.into(), "a".into(), true.into()]);
    table.raw_set(&mut engine, &key, &items)?;
    assert_eq!(table.raw_get::<Vec<Value>>(&mut engine, &key)?, items);
    assert_eq!(failure(table.raw_get::<i64>(&mut engine, "n")).1, "n: number expected, got nil");
    assert_eq!(failure(table.raw_set(&mut engine, Value::Nil, 1)).1, "table index is nil");
    assert_eq!(failure(table.raw_get::<Value>(&mut Engine::new(), 1)).0, ErrorKind::WrongEngine);
    engine.set_module("host.table", &table)?;
    assert_eq!(engine.eval::<Value>("require('host.table')")?, table.into());
    Ok(())
}
