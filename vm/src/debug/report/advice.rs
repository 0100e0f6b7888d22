//! What to tell a beginner about the mistakes that Lua's words leave unexplained.

/// Globals of other languages and of older Luas, and what to write instead.
const FOREIGN_GLOBALS: &[(&[&str], &str)] = &[
    (&["null", "NULL", "None", "undefined"], "the missing value is written `nil`"),
    (&["console", "echo", "println", "puts"], "write a line with `print(...)`"),
    (&["printf"], "write `print(string.format(...))`"),
    (&["len"], "the length of `x` is `#x`"),
    (&["str"], "did you mean `tostring`?"),
    (&["int", "float", "parseInt"], "did you mean `tonumber`?"),
    (&["range"], "count with `for i = first, last do ... end`"),
    (&["input"], "read a line with `io.read()`"),
    (&["import"], "load a module with `require`"),
    (&["typeof"], "did you mean `type`?"),
    (&["unpack"], "since Lua 5.2 it is `table.unpack`"),
    (&["loadstring"], "since Lua 5.2 it is `load`"),
    (&["self", "this"], "a method, as in `function Account:deposit()`, has its object in `self`"),
];

/// How a message starts, and what usually puts it right. The first that fits is given.
const REMEDIES: &[(&str, &str)] = &[
    ("attempt to add a 'string' with a 'string'", "join strings with `..`"),
    ("attempt to add a 'string'", "join strings with `..`; `+` needs text that reads as a number"),
    ("attempt to add a 'number' with a 'string'", "join a number and a string with `..`"),
    ("attempt to compare number with string", "`tonumber(text)` reads a number from a string"),
    ("attempt to compare string with number", "`tonumber(text)` reads a number from a string"),
    ("attempt to concatenate a boolean", "`tostring(value)` makes a string of any value"),
    ("attempt to concatenate a table", "`table.concat(list, \", \")` joins the items of a list"),
    (
        "attempt to call a table value (for iterator",
        "loop over `pairs(...)` or `ipairs(...)` of it",
    ),
    ("attempt to call a nil value (for iterator", LOOP),
    ("attempt to call a number value (for iterator", "count with `for i = first, last do`"),
    ("attempt to call a string value (for iterator", LOOP),
    ("stack overflow", "a function may be calling itself with no way to stop"),
];

const LOOP: &str = "`for ... in` needs something to loop over";

/// What to write instead of a global that does not exist here.
pub fn for_global(name: &str) -> Option<&'static str> {
    FOREIGN_GLOBALS.iter().find(|(names, _)| names.contains(&name)).map(|&(_, hint)| hint)
}

pub fn for_message(title: &str) -> Option<&'static str> {
    REMEDIES.iter().find(|(start, _)| title.starts_with(start)).map(|&(_, hint)| hint)
}
