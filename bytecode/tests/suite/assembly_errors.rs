//! The wording and the place of each mistake in assembly.

use lang_bytecode::asm::assemble;
use pretty_assertions::assert_eq;

/// `text` has `|` between its lines. `expected` is the line, the marked text, the message and any hint.
#[track_caller]
fn check(text: &str, expected: &str) {
    let text = text.replace('|', "\n");
    let error = assemble(text.as_bytes(), b"=test").unwrap_err();
    let hint = error.hint.map(|hint| format!(" ({hint})")).unwrap_or_default();
    let marked = &text[error.span.range()];
    assert_eq!(format!("{} [{marked}] {}{hint}", error.line, error.message), expected);
}

#[test]
fn unknown_words() {
    check("nop|psuhi 1", "2 [psuhi] unknown instruction 'psuhi' (did you mean 'pushi'?)");
    check("frobnicate", "1 [frobnicate] unknown instruction 'frobnicate'");
    check("top:", "1 [top] unknown instruction 'top' (a label starts with a dot: '.top:')");
    check("-- note", "1 [--] unknown instruction '--' (a comment starts with ';')");
}

#[test]
fn stray_characters() {
    check(
        "pushc “a”",
        "1 [“] unexpected character U+201C (this is a curly quote; type \" instead)",
    );
    check(
        "pushi\u{a0}1",
        "1 [\u{a0}] unexpected character U+00A0 (type an ordinary space instead)",
    );
    check("pushc \"a|\"", "1 [\"a] the string has no closing quote");
    check(r#"pushc "\q""#, r"1 [\q] invalid escape sequence; for a backslash, write two");
    check(r#"pushc "\256""#, r"1 [\2] invalid escape sequence; for a backslash, write two");
}

#[test]
fn wrong_operands() {
    check("pushi", "1 [pushi] expected an integer, but found the end of the line");
    check("pushi 1.5", "1 [1.5] expected an integer, but found a float");
    check("pop 1", "1 [1] expected the end of the line, but found '1'");
    check("getg print", "1 [print] expected a string, but found 'print'");
    check(
        "const 0, 'x'|setg 0",
        "2 [0] expected a string, but found an integer ('#0' stands for what 'const 0' declares)",
    );
    check(
        "call",
        "1 [call] expected a count, but found the end of the line \
         (say how many arguments are on the stack, as in 'call 1', or write 'call $name()')",
    );
    check("call -1", "1 [-1] expected a count, but found '-1'");
    check("pushv 4294967296", "1 [4294967296] expected a count, but found '4294967296'");
    check("jmp top", "1 [top] expected a '.label', but found 'top'");
    check("local $x: int = \"a\"", "1 [\"a\"] expected an integer, but found a string");
    check("local $x: string|set $x 1", "2 [1] expected a string, but found an integer");
    check("const 0, 1|pshcs 0", "2 [pshcs 0] expected a string, but constant 0 is an integer");
    check("j -1", "1 [j -1] the jump leaves its function");
}

#[test]
fn wrong_widths() {
    check("pushi.8 128", "1 [pushi.8 128] the operand does not fit in 8 bits");
    check("pushi.32 2147483648", "1 [2147483648] the integer does not fit in an operand");
    check("pushi.4 1", "1 [pushi.4] a width is '.8', '.16' or '.32'");
    check("pop.8", "1 [pop.8] 'pop' takes no width");
    let far = format!("jmp.8 .far|{}.far:", "nop|".repeat(254));
    check(&far, "1 [jmp.8 .far] the operand does not fit in 8 bits");
}

#[test]
fn undefined_names() {
    check(".done:|jmp .dome", "2 [.dome] undefined label '.dome' (did you mean '.done'?)");
    check(".outer:|func f|jmp .outer|end", "3 [.outer] undefined label '.outer'");
    check("dupv $x", "1 [$x] undefined local '$x'");
    check("call $f()", "1 [$f] undefined function '$f'");
    check("getu $u", "1 [$u] undefined upvalue '$u'");
    check("loads 1", "1 [loads 1] no 'stores' sets string 1");
    check("pshcn 1", "1 [pshcn 1] no 'const' declares constant 1");
}

#[test]
fn names_defined_twice() {
    let first = "(it is first defined on line 1)";
    check(".a:|.A:", &format!("2 [.A] the label '.A' is defined twice {first}"));
    check("func f|end|func F", &format!("3 [F] the function 'F' is defined twice {first}"));
    check("func f($a)|local $a", &format!("2 [$a] the local '$a' is defined twice {first}"));
    check("const 0, 1|const 0, 1", "2 [const 0, 1] constant 0 is declared twice");
}

#[test]
fn wrong_structure() {
    check("func f()|nop", "1 [func f()] this 'func' has no 'end'");
    check(
        "func f()|func g()",
        "1 [func f()] this 'func' has no 'end' (functions do not nest, and another starts on line 2)",
    );
    check("end", "1 [end] this 'end' closes no 'func'");
    check("func f(a)", "1 [a] expected a '$parameter' or ')', but found 'a'");
    check("func f(65535, $a)", "1 [$a] a function has a limit of 65535 parameters");
    check("module \"m\"", "1 [module \"m\"] this 'module' has no 'end'");
    check("nop|entry()", "2 [entry()] 'entry' must come once, before the entry's instructions");
    check("nop|captures", "2 [captures] 'captures' must come once, before the instructions");
}

#[test]
fn faults_of_the_verifier() {
    check(
        "func f|pusht|sum|end",
        "3 [sum] stack underflow: 'sum' takes 2 from a stack of depth 1 (push its operands first)",
    );
    check(
        "nop|jmp 2",
        "2 [jmp 2] offset 2 is not the start of an instruction in this function \
         (jump to a '.label' instead of a number)",
    );
    check(
        "pusht|set 0",
        "2 [set 0] slot 0 is not on the stack, whose depth is 0 here \
         (make the slot first, with 'local' or 'pushv')",
    );
    check(
        ".top:|pusht|jmp .top",
        "2 [pusht] the stack's depth here is 0 on one path and 1 on another \
         (every way here must leave as many values; each 'call' leaves one)",
    );
}

#[test]
fn faults_do_not_count_the_flag() {
    check(
        "pushv 2|cmp|pop",
        "3 [pop] stack underflow: 'pop' takes 1 from a stack of depth 0 (push its operands first)",
    );
    check(
        "pushv 2|cmp|sum",
        "3 [sum] stack underflow: 'sum' takes 2 from a stack of depth 0 (push its operands first)",
    );
}
