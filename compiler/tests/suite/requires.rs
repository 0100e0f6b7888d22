//! What tools learn about a file without running it.

use lang_compiler::{Dialect, Options, assigned_globals, required_modules};
use pretty_assertions::assert_eq;

#[test]
fn requires_are_listed_in_order_with_those_that_cannot_be_followed() {
    let source = "local name <const> = 'b'
                  local a, load = require 'a', require
                  load(name).require('a field')
                  require(require('c') .. 'x')
                  pcall(require, 'd')
                  local function require() end
                  require 'another function'";
    let found = required_modules(source.as_bytes(), &Options::new(b"", Dialect::Lua)).unwrap();
    let found: Vec<_> = found
        .iter()
        .map(|use_| (use_.name.as_deref(), &source[use_.span.range()], use_.is_optional))
        .collect();
    let expected = [
        (Some(&b"a"[..]), "require 'a'", false),
        (Some(b"b"), "load(name)", false),
        (None, "require(require('c') .. 'x')", false),
        (Some(b"c"), "require('c')", false),
        (Some(b"d"), "pcall(require, 'd')", true),
    ];
    assert_eq!(found, expected);
}

#[test]
fn assigned_globals_are_listed_once() {
    let source = b"b, a = 1 function c() a = 2 end _G.d = 1 rawset(_G, 'e', 1)
                   local x x = 1 t.y = 1 do local _ENV = {} z = 1 end";
    assert_eq!(
        assigned_globals(source, &Options::new(b"", Dialect::Lua)),
        ["a", "b", "c", "d", "e"]
    );
}
