//! Conversions through serde.

use std::collections::BTreeMap;

use lang::{Engine, ErrorKind, Result, Serde};
use serde::{Deserialize, Serialize};

use crate::{failure, on_small_stack, stressed};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Empty,
    Circle(f64),
    Line(i32, i32),
    Box { width: u8 },
    Named(Option<String>),
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Drawing {
    title: String,
    shapes: Vec<Shape>,
    layers: BTreeMap<i64, Vec<Option<bool>>>,
    origin: (i64, char),
    parent: Option<Box<Drawing>>,
}

#[test]
fn every_form_comes_back_as_it_went() -> Result<()> {
    let drawing = Drawing {
        title: "é".into(),
        shapes: vec![
            Shape::Empty,
            Shape::Circle(0.5),
            Shape::Line(-1, 1),
            Shape::Box { width: 2 },
            Shape::Named(None),
        ],
        layers: [(1, vec![None, Some(true), None]), (2, Vec::new())].into(),
        origin: (i64::MAX, 'x'),
        parent: Some(Box::default()),
    };
    let mut engine = stressed();
    engine.set_global("d", Serde(&drawing))?;
    engine
        .run("assert(d.shapes[1] == 'Empty' and d.shapes[3].Line[2] == 1 and #d.layers[1] == 3)")?;
    assert_eq!(engine.global::<Serde<Drawing>>("d")?.0, drawing);
    Ok(())
}

#[test]
fn tables_read_as_lua_programs_write_them() -> Result<()> {
    let script = "return { shapes = { { Box = { width = 6 / 2 } }, { Circle = 1 } }, layers = { {} }, extra = print }";
    let Serde(drawing): Serde<Drawing> = Engine::new().eval(script)?;
    assert_eq!(drawing.shapes, [Shape::Box { width: 3 }, Shape::Circle(1.0)]);
    assert_eq!(drawing.layers, [(1, Vec::new())].into());
    Ok(())
}

#[test]
fn a_mistake_is_named_with_its_path() {
    for (fields, message) in [
        ("title = 1", "title: invalid type: integer `1`, expected a string"),
        ("shapes = { 'Empty', size = 1 }", "shapes: invalid type: table, expected a sequence"),
        ("shapes = [{ Box = {} }]", "shapes[1].Box: missing field `width`"),
        ("shapes = [{}]", "shapes[1]: a variant's table must have exactly one key"),
        ("origin = [1, 'x', 2]", "origin: invalid length 3, expected 2 items"),
        ("parent = { title = print }", "parent.title: invalid type: function, expected a string"),
    ] {
        let result = Engine::new().eval::<Serde<Drawing>>(format!("return {{ {fields} }}"));
        assert_eq!(failure(result), (ErrorKind::Conversion, message.into()));
    }
    let keyless = BTreeMap::from([((), 1)]);
    assert_eq!(
        failure(Engine::new().set_global("m", Serde(keyless))).1,
        "the key of a table cannot be nil or NaN"
    );
}

#[derive(Serialize, Deserialize)]
struct Nest(Vec<Nest>);

#[test]
fn data_may_nest_128_deep() {
    on_small_stack(|| {
        let mut engine = Engine::new();
        let nested = |depth| format!("local a = [] for i = 2, {depth} do a = [a] end return a");
        let Serde(deepest): Serde<Nest> = engine.eval(nested(128)).unwrap();
        engine.set_global("deepest", Serde(&deepest)).unwrap();
        for result in [
            engine.set_global("deeper", Serde(Nest(vec![deepest]))),
            engine.eval::<Serde<Nest>>(nested(129)).map(drop),
            engine.eval::<Serde<Drawing>>("local d = {} d.parent = d return d").map(drop),
        ] {
            assert_eq!(failure(result).1, "the value has a cycle, or is nested more than 128 deep");
        }
    });
}

#[test]
fn shared_parts_cannot_outgrow_the_limits() {
    let script = "local a = [] for i = 1, 60 do a = [a, a] end return a";
    let mut engine = Engine::builder().max_memory(1 << 20).build();
    assert_eq!(failure(engine.eval::<Serde<Nest>>(script)).0, ErrorKind::MemoryLimit);
    let mut engine = Engine::builder().max_steps(10_000).build();
    assert_eq!(failure(engine.eval::<Serde<Nest>>(script)).0, ErrorKind::StepLimit);
}

#[test]
fn a_mistake_quotes_only_the_start_of_a_long_string() {
    let (_, message) = failure(Engine::new().eval::<Serde<u8>>("return ('\\1'):rep(100000)"));
    assert!(message.starts_with("invalid type: string") && message.len() < 17_000);
}

#[test]
fn a_copy_takes_about_twice_the_limit_at_most() -> Result<()> {
    const LIMIT: usize = 1 << 20;
    for part in ["{ a = { a = { a = t } }, b = t }", "[[[[t]]], t]", "[t, t, 'a', 'b', 'c']"] {
        let mut engine = Engine::builder().max_memory(LIMIT).build();
        engine.run(format!("t = 1 for i = 1, 20 do t = {part} end"))?;
        let taken = allocation_counter::measure(|| {
            let copy = engine.global::<Serde<serde_json::Value>>("t");
            assert_eq!(failure(copy).0, ErrorKind::MemoryLimit);
        });
        assert!(taken.bytes_max < 5 * LIMIT as u64 / 2, "{part}: {}", taken.bytes_max);
    }
    Ok(())
}

#[test]
fn the_null_of_json_is_nil() -> Result<()> {
    let mut engine = Engine::new();
    for text in [r#"{"a":null,"b":[null,{}]}"#, "null"] {
        let script = format!("return require('std.json').decode('{text}')");
        assert_eq!(engine.eval::<Serde<serde_json::Value>>(script)?.0.to_string(), text);
    }
    let script = "return { parent = require('std.json').null }";
    assert_eq!(engine.eval::<Serde<Drawing>>(script)?.0.parent, None);
    Ok(())
}

#[test]
fn a_float_beyond_its_type_is_a_mistake() {
    let mut engine = Engine::new();
    engine.run("sizes = [1, 0.5, 1e300]").unwrap();
    let (_, message) = failure(engine.global::<Serde<Vec<f32>>>("sizes"));
    assert_eq!(message, "sizes[3]: 1e300 is out of range for f32");
}
