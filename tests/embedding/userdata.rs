//! Rust values in scripts.

use std::sync::Arc;

use lang::{AnyUserData, Engine, Error, ErrorKind, Function, Members, Result, UserData, Value};

use crate::{failure, stressed};

#[derive(Clone, Debug, PartialEq)]
struct Point {
    x: f64,
    y: f64,
}

impl UserData for Point {
    fn describe(members: &mut Members<Self>) {
        members.field("x", |point| point.x);
        members.field("y", |point| point.y);
        members.setter("x", |point, x| {
            point.x = x;
            Ok(())
        });
        members.method("length", |_, point, ()| Ok(point.x.hypot(point.y)));
        members.method("visit", |context, _, f: Function| f.call::<Value>(context, ()));
        members.method_mut("update", |context, point, f: Function| {
            f.call(context, point.x).map(|x| point.x = x)
        });
        members.method_mut("add", |_, point, other: Point| {
            *point = Point { x: point.x + other.x, y: point.y + other.y };
            Ok(())
        });
        members.method_mut("explode", |_, _, ()| -> Result<()> { panic!("boom") });
        members.function("__mul", |_, (k, p): (f64, Point)| Ok(Point { x: k * p.x, y: k * p.y }));
        members.function("__eq", |_, (left, right): (Point, Point)| Ok(left == right));
        members.method("__tostring", |_, point, ()| Ok(format!("({}, {})", point.x, point.y)));
        members.method("__index", |_, point, key: Value| {
            Ok((key == Value::Integer(1)).then_some(point.x))
        });
    }
}

/// Bytes, and a count of the living ones.
struct Blob(Vec<u8>, #[allow(dead_code)] Arc<()>);

impl UserData for Blob {
    fn describe(members: &mut Members<Self>) {
        members.method_mut("grow", |_, blob, more: usize| {
            blob.0.resize(blob.0.len() + more, 0);
            Ok(())
        });
    }

    fn memory(&self) -> usize {
        self.0.len()
    }
}

fn with_point() -> Engine {
    let mut engine = stressed();
    engine.set_global("p", Point { x: 3.0, y: 4.0 }).unwrap();
    engine
}

#[test]
fn fields_methods_and_metamethods_work() -> Result<()> {
    let mut engine = with_point();
    engine.run(
        "assert(type(p) == 'userdata' and p:length() == 5 and p.y == 4 and p[1] == 3 and p.z == nil)
         assert(tostring(2 * p) == '(6, 8)' and 1 * p == p and 2 * p ~= p)
         p.x = 1
         p:add(p)",
    )?;
    assert_eq!(engine.global::<Point>("p")?, Point { x: 2.0, y: 8.0 });
    Ok(())
}

#[test]
fn misuse_is_named() -> Result<()> {
    let mut engine = with_point();
    engine.set_global("blob", Blob(Vec::new(), Arc::default()))?;
    for (script, message) in [
        ("p.y = 1", "cannot assign to field 'y' of a Point value"),
        ("p.x = 'far'", "bad value for 'x' (number expected, got string)"),
        ("p.length()", "bad argument #1 to 'length' (Point expected, got nil)"),
        ("p.length(blob)", "bad argument #1 to 'length' (Point expected, got Blob)"),
        ("p:add(7)", "bad argument #1 to 'add' (Point expected, got number)"),
        ("return p + 1", "attempt to perform arithmetic on a Point value (global 'p')"),
    ] {
        assert_eq!(failure(engine.run(script)).1, format!("script:1: {message}"));
    }
    assert_eq!(engine.eval::<String>("return getmetatable(p)")?, "Point");
    Ok(())
}

#[test]
fn a_value_cannot_be_changed_while_it_is_in_use() -> Result<()> {
    let mut engine = with_point();
    assert_eq!(engine.eval::<f64>("return p:visit(function() return p.y end)")?, 4.0);
    for script in [
        "p:update(function() return p.y end)",
        "p:update(function() p:update(print) end)",
        "p:visit(function() p.x = 0 end)",
    ] {
        let expected = "script:1: this Point is already borrowed";
        assert_eq!(failure(engine.run(script)), (ErrorKind::Borrowed, expected.into()));
    }
    let handle: AnyUserData = engine.global("p")?;
    let first = handle.borrow_mut::<Point>(&engine)?;
    assert_eq!(failure(handle.borrow::<Point>(&engine)).0, ErrorKind::Borrowed);
    assert_eq!(first.x, 3.0);
    assert_eq!(failure(handle.borrow::<Point>(&Engine::new())).0, ErrorKind::WrongEngine);
    Ok(())
}

#[test]
fn a_panic_ends_a_borrow() -> Result<()> {
    let mut engine = with_point();
    assert_eq!(failure(engine.run("p:explode()")).0, ErrorKind::Panic);
    assert_eq!(engine.eval::<f64>("p.x = 0 return p:length()")?, 4.0);
    Ok(())
}

#[test]
fn debug_tricks_cannot_free_a_borrowed_value() -> Result<()> {
    let mut engine = Engine::builder().all_libraries().collector_stress(true).build();
    engine.register("new", |_, ()| Ok(Point { x: 1.0, y: 2.0 }))?;
    engine.run(
        "local weak = setmetatable({ new() }, { __mode = 'v' })
         collectgarbage('stop')
         weak[1] = new()
         weak[1]:update(function()
           debug.setlocal(2, 1, nil)
           collectgarbage()
           assert(weak[1])
           return 0
         end)",
    )
}

#[test]
fn values_are_dropped_by_the_collector_and_with_the_engine() -> Result<()> {
    let (mut engine, living) = (Engine::new(), Arc::new(()));
    let in_closure = living.clone();
    engine.register("new", move |_, ()| Ok(Blob(Vec::new(), in_closure.clone())))?;
    engine.run("kept = new() for i = 1, 100 do new() end collectgarbage()")?;
    assert_eq!(Arc::strong_count(&living), 3);
    drop(engine);
    assert_eq!(Arc::strong_count(&living), 1);
    Ok(())
}

#[test]
fn a_value_counts_against_the_memory_limit() -> Result<()> {
    let mut engine = Engine::builder().max_memory(1 << 20).build();
    engine.register("new", |_, size: usize| Ok(Blob(vec![0; size], Arc::default())))?;
    engine.run("for i = 1, 100 do new(100000) end")?;
    for script in [
        "local all = [] for i = 1, 100 do all:push(new(100000)) end",
        "local blob = new(0) for i = 1, 100 do blob:grow(100000) end",
    ] {
        assert_eq!(failure(engine.run(script)).0, ErrorKind::MemoryLimit);
    }
    Ok(())
}

#[test]
fn a_destructor_that_panics_harms_nothing() -> Result<(), Error> {
    struct Bomb;
    impl UserData for Bomb {}
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("boom");
        }
    }
    let mut engine = Engine::new();
    engine.register("new", |_, ()| Ok(Bomb))?;
    assert_eq!(engine.eval::<i64>("a, b = new(), new() new() collectgarbage() return 1")?, 1);
    Ok(())
}
