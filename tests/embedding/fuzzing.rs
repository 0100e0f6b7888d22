//! A short, seeded round of each fuzz target.

#[path = "../../fuzz/src/lib.rs"]
mod targets;

const ROUNDS: usize = 400;

const SOURCE: &str =
    "local t, a = setmetatable({ x = 1, 2.5 }, { __index = string }), [1, 'b', nil]
    local function f(n, ...) if n <= 0 then return ... end return f(n - 1, n .. '', ...) end
    for k, v in pairs(t) do a:push(function() t[k] = -v return k end) continue end
    for i = 10, 1, -3 do local c <close> = nil t.x += #a // i ~ 1 end
    repeat goto done ::done:: until coroutine.wrap(f)(3) or not pcall(error, { f(2) })";

/// Gives `target` copies of a valid input, each with a few bytes changed, moved or dropped.
fn mutate(valid: &[u8], target: fn(&[u8])) {
    let mut random = fastrand::Rng::with_seed(1);
    target(valid);
    for _ in 0..ROUNDS {
        let mut input = valid.to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..input.len()), random.usize(..valid.len()));
            match random.u8(..5) {
                0 => input[at] = random.u8(..),
                1 => input[at] = input[at].wrapping_add(1),
                2 => input[at] = valid[from],
                3 => drop(input.remove(at)),
                _ => drop(
                    input.splice(at..at, valid[from..].iter().copied().take(random.usize(..12))),
                ),
            }
        }
        let outcome = std::panic::catch_unwind(|| target(&input));
        assert!(outcome.is_ok(), "the input was b\"{}\"", input.escape_ascii());
    }
}

fn program() -> lang_bytecode::Program {
    let options = lang_compiler::Options::new(b"=seed", lang_bytecode::Dialect::Lang);
    let mut program = lang_compiler::compile(SOURCE.as_bytes(), &options).unwrap();
    program.strip();
    program
}

#[test]
fn parser() {
    mutate(SOURCE.as_bytes(), targets::parser);
}

#[test]
fn assembler() {
    mutate(lang_bytecode::asm::disassemble(&program(), None).as_bytes(), targets::assembler);
}

#[test]
fn loader() {
    mutate(&lang_bytecode::file::write(&program()).unwrap(), targets::loader);
}

#[test]
fn patterns() {
    mutate(b"(%a+)%s*=()[^,%]]-%b()%f[%w].?%1\nkey = v(a)bkey, a=()a\n%2%%%0", targets::patterns);
}
