//! The lines, spans and names that come with the code.

use lang_bytecode::{Function, Opcode};
use lang_compiler::Dialect;
use pretty_assertions::assert_eq;

use crate::build;

fn functions(source: &str) -> Vec<Function> {
    build(source, Dialect::Lua).unwrap().functions
}

/// The line and the text of the first instruction with an opcode.
fn place(source: &str, opcode: Opcode) -> (u32, &str) {
    let main = &functions(source)[0];
    let (offset, _) =
        main.instructions().find(|(_, instruction)| instruction.opcode == opcode).unwrap();
    let location = main.debug.as_ref().unwrap().location(offset).unwrap();
    (location.line, &source[location.span.range()])
}

#[test]
fn an_instruction_has_the_line_that_lua_reports() {
    assert_eq!(place("x =\na\n+\nb", Opcode::Add), (3, "a\n+\nb"));
    assert_eq!(place("x =\n-\nb", Opcode::Negate), (2, "-\nb"));
    assert_eq!(place("x = a ..\nb ..\nc", Opcode::Concatenate), (2, "a ..\nb ..\nc"));
    assert_eq!(place("a\r.b\r\n(\n\r1)", Opcode::Call), (3, "a\r.b\r\n(\n\r1)"));
    assert_eq!(place("x = a:\nb\n()", Opcode::GetKey), (2, "a:\nb"));
    assert_eq!(place("a.b =\n1", Opcode::SetKey), (2, "a.b"));
    assert_eq!(place("function a.b()\nend", Opcode::SetKey), (1, "a.b"));
    assert_eq!(place("function a.b()\nend", Opcode::PushFunction), (2, "function a.b()\nend"));
    assert_eq!(place("for k in\na, b\ndo end", Opcode::Iterate), (2, "a, b"));
    assert_eq!(place("for i = 1,\n2\ndo end", Opcode::ForPrepare), (3, "1,\n2"));
    assert_eq!(place("for i = 1,\n2\ndo end", Opcode::ForLoop), (1, "1,\n2"));
    assert_eq!(place("if\na\nthen f() end", Opcode::BranchFalse), (3, "a"));
}

#[test]
fn functions_are_named_after_where_they_are_stored() {
    let source = "function A.b:c() end local function d() end local e = function() end
                  t.f, t[1].g, t[2] = function() end, function() end, function() end
                  return {h = function() end}, function()\nend";
    let functions = functions(source);
    let debug = functions.iter().map(|function| function.debug.as_ref().unwrap());
    let names: Vec<_> = debug.clone().map(|debug| debug.name.as_deref().unwrap_or("?")).collect();
    assert_eq!(names, ["?", "A.b:c", "d", "e", "t.f", "g", "?", "h", "?"]);
    let lines: Vec<_> = debug.map(|debug| (debug.first_line, debug.last_line)).collect();
    assert_eq!((lines[0], lines[8]), ((0, 0), (3, 4)));
}

#[test]
fn locals_are_listed_as_lua_lists_them() {
    let source = "function t:m(p) local c <const> = 1 do local gone end
                  for i = 1, 2 do for k, v in p do local last = f() end end end";
    let method = &functions(source)[1];
    let (call, _) =
        method.instructions().find(|(_, instruction)| instruction.opcode == Opcode::Call).unwrap();
    let locals = method.debug.as_ref().unwrap().locals_at(call);
    let names: Vec<_> = locals
        .map(|local| format!("{}:{}", local.slot.0, local.name.replace("(for state)", "_")))
        .collect();
    assert_eq!(names.join(" "), "0:self 1:p 2:_ 3:_ 4:_ 5:i 6:_ 7:_ 8:_ 9:_ 10:k 11:v");
}

#[test]
fn upvalues_come_in_the_order_of_first_use() {
    let functions =
        functions("local a, b return function() b = x return function() return a, b end end");
    let names = |index: usize| functions[index].debug.as_ref().unwrap().upvalue_names.join(" ");
    assert_eq!([names(0), names(1), names(2)], ["_ENV", "b _ENV a", "a b"]);
    let environments: Vec<_> =
        functions.iter().map(|function| function.environment.map(|id| id.0)).collect();
    assert_eq!(environments, [Some(0), Some(1), None]);
}
