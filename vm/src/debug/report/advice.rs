//! What to tell a beginner about the mistakes that Lua's words leave unexplained.

/// Globals and library functions that may be missing, and what to write instead.
const NAMES: &[(&[&str], &str)] = &[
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
    (&["True"], "did you mean `true`?"),
    (&["False"], "did you mean `false`?"),
    (&["throw", "raise"], "raise an error with `error(\"message\")`"),
    (&["try"], "catch an error with `local ok, problem = pcall(function() ... end)`"),
    (&["json", "JSON"], "load it first: `local json = require(\"std.json\")`"),
    (&["round", "math.round"], "write `math.floor(x + 0.5)`"),
    (&["table.getn", "table.length", "string.length"], "the length of `x` is `#x`"),
    (&["debug", "dofile", "loadfile"], LEFT_OUT),
    (&["io.open", "io.read", "io.lines", "io.input", "io.output", "io.popen"], LEFT_OUT),
    (&["os.execute", "os.exit", "os.getenv", "os.remove", "os.rename", "os.tmpname"], LEFT_OUT),
    (&["unpack"], "since Lua 5.2 it is `table.unpack`"),
    (&["loadstring"], "since Lua 5.2 it is `load`"),
    (&["self", "this"], "a method, as in `function Account:deposit()`, has its object in `self`"),
];

/// A type, the methods that it has in other languages, and what to write instead.
const METHODS: &[(&str, &[&str], &str)] = &[
    ("string", &["length", "size"], "the length of `x` is `#x`"),
    ("string", &["toUpperCase", "upcase"], "did you mean `upper`?"),
    ("string", &["toLowerCase", "downcase"], "did you mean `lower`?"),
    ("string", &["substring", "substr", "slice", "charAt"], "did you mean `sub`?"),
    ("string", &["indexOf", "index"], "did you mean `find`?"),
    ("string", &["split", "trim", "replace", "contains", "lines"], IN_STD_TEXT),
    ("string", &["strip", "startsWith", "startswith", "endsWith", "endswith"], IN_STD_TEXT),
    ("array", &["length", "len", "size", "count"], "the length of `x` is `#x`"),
    ("array", &["append", "add"], "did you mean `push`?"),
    ("array", &["indexOf", "index", "contains", "includes"], "did you mean `find`?"),
    ("array", &["forEach", "each"], "write `for index, item in list do ... end`"),
    (
        "table",
        &["push", "append", "add", "insert"],
        "add to a table with `table.insert(list, item)`",
    ),
    ("table", &["pop", "remove"], "take from a table with `table.remove(list)`"),
    ("table", &["sort"], "sort a table with `table.sort(list)`"),
    ("table", &["join", "concat"], "`table.concat(list, \", \")` joins the items of a list"),
    ("table", &["length", "len", "size"], "the length of `x` is `#x`"),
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
    ("attempt to mul a 'string'", "`*` needs numbers; `text:rep(n)` repeats a string"),
    ("attempt to mod a 'string'", "`%` needs numbers; `string.format` puts values into a string"),
    ("attempt to concatenate an array", "`list:join(\", \")` joins the items of an array"),
    ("attempt to concatenate a function", "to use what the function returns, call it with `()`"),
    ("attempt to call an array value", "an index goes in square brackets, as in `list[1]`"),
    ("attempt to index a string value", "a string cannot be changed; make a new one"),
    ("attempt to perform 'n%", "the right side of `%` is zero"),
    ("attempt to compare boolean with number", CHAINED),
    ("attempt to compare number with boolean", CHAINED),
    ("array index 0 ", "the first item has the index 1"),
    ("array index must be an integer, not the", "for named fields, use a table: `{}`"),
    ("array index must be an integer, not a fraction", "`//` divides and rounds down"),
    ("array index ", "an array grows by one item at a time, as with `list:push(item)`"),
    ("unfinished capture", PATTERN),
    ("invalid pattern capture", PATTERN),
    ("malformed pattern", PATTERN),
    ("cannot resume dead coroutine", "its function has already returned, or has failed"),
    (
        "C stack overflow",
        "built-ins such as `sort` and `gsub` may call back into scripts 200 deep, \
         and coroutines may resume one another 1,000 deep",
    ),
    ("stack overflow (circular", "move what the modules share into a module of its own"),
    ("stack overflow", "a function may be calling itself with no way to stop"),
];

const LOOP: &str = "`for ... in` needs something to loop over";
const LEFT_OUT: &str = "a sandbox does not have this";
const IN_STD_TEXT: &str = "`require(\"std.text\")` has `split`, `trim`, `starts_with` and more";
const CHAINED: &str = "for `a < b < c`, write `a < b and b < c`; for `not a < b`, write `a >= b`";
const PATTERN: &str = "to match one of `( ) [ ] % . + - * ? ^ $` itself, put a `%` before it";

/// What to write instead of a name such as `null` or `math.round`, if it is nil.
pub fn for_name(name: &str) -> Option<&'static str> {
    NAMES.iter().find(|(names, _)| names.contains(&name)).map(|&(_, hint)| hint)
}

pub fn for_method(type_name: &str, name: &str) -> Option<&'static str> {
    METHODS
        .iter()
        .find(|entry| entry.0 == type_name && entry.1.contains(&name))
        .map(|entry| entry.2)
}

pub fn for_message(title: &str) -> Option<&'static str> {
    if title.ends_with("has no integer representation") || title.ends_with("representation)") {
        return Some("a whole number is needed here; `math.floor(x)` rounds down to one");
    }
    REMEDIES.iter().find(|(start, _)| title.starts_with(start)).map(|&(_, hint)| hint)
}
