//! No text makes the compiler panic, and whatever it accepts verifies.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or another round.

use lang_compiler::{Dialect, Options, check};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::build;

/// In these rules, `B` stands for a block, `L` for the block of a loop, `S` for a statement, `E`
/// for an expression, `N` for a name and `G` for a label. The first of each ends the recursion.
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "N = E", "local N = E", "local N, N", "local N, N = E", "local k <const> = E",
    "local z <close>, N = E, E", "N, N.x, N[E] = E, E", "N[E] += E", "N ..= E", "N(E, E)", "N:m(E)",
    "do B end", "do return E end", "do return E, E end", "if E then B end",
    "if E then B elseif E then B else B end", "while E do L end", "repeat L until E",
    "for N = E, E do L end", "for N, N in E do L end", "local function N(N, ...) B end",
    "function N.x:y(...) B end", "do B if E then goto G end B ::G:: end",
    "do ::G:: B do B goto G end B end",
];
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "N", "N", "nil", "true", "1", "0.5", "'s'", "k", "...", "(E)", "N(E)", "N[E]", "N.x", "N:m()",
    "not E", "- E", "E and E", "E or E", "E + E", "E // E", "E .. E", "E < E", "E != E",
    "{E, x = E, [ E ] = E, E}", "[ E, E ]", "function(...) B end",
];
const IN_LOOP: &[&str] =
    &["if E then break end", "if E then continue end", "do B continue; end", "break"];
/// `@` is `_ENV`, whose capitals would be taken for rules.
const NAMES: &[&str] = &["a", "b", "c", "a", "b", "c", "g", "@"];

/// Expands rules, led by a list of choices.
struct Writer<'choices> {
    choices: std::slice::Iter<'choices, u8>,
    labels: u32,
    text: String,
}

impl Writer<'_> {
    fn choose(&mut self, rules: &[&str], depth: u32) {
        let choice =
            self.choices.next().filter(|_| depth < 6).map_or(0, |&choice| usize::from(choice));
        self.expand(rules[choice % rules.len()], depth + 1);
    }

    fn expand(&mut self, rule: &str, depth: u32) {
        self.labels += 1;
        let label = self.labels;
        for symbol in rule.chars() {
            match symbol {
                'B' => self.choose(&["", "S", "S S", "S S S"], depth - 1),
                'L' => self.expand("B J B", depth),
                'J' => self.choose(IN_LOOP, depth),
                'S' => {
                    self.choose(STATEMENTS, depth);
                    self.text.push('\n');
                }
                'E' => self.choose(EXPRESSIONS, depth),
                'N' => self.choose(NAMES, 0),
                'G' => self.text += &format!("label{label}"),
                '@' => self.text += "_ENV",
                _ => self.text.push(symbol),
            }
        }
    }
}

fn program() -> impl Strategy<Value = String> {
    prop::collection::vec(any::<u8>(), 0..300).prop_map(|choices| {
        let mut writer = Writer { choices: choices.iter(), labels: 0, text: String::new() };
        writer.expand("S S S S S S", 0);
        writer.text
    })
}

fn fragment() -> impl Strategy<Value = Vec<u8>> {
    let words = "end do if then else elseif until for in function local return goto :: ( ) [ ] { } \
                 [[ ]] [=[ , ; . : = == && ! != ++ -- --[[ // /* */ # ' \" \\ \\u{ \\x \\z \
                 0x 1e var elif “ ” \u{a0} é \n \r \t";
    let words: Vec<Vec<u8>> = words.split(' ').map(Vec::from).collect();
    let byte = any::<u8>().prop_map(|byte| vec![byte]);
    prop_oneof![8 => select(words), 1 => Just(b" ".to_vec()), 1 => byte]
}

fn survives(source: &[u8]) {
    for dialect in [Dialect::Lang, Dialect::Lua] {
        let errors = build(source, dialect).err();
        let options = Options::new(b"=test", dialect).with_lasting_locals();
        let diagnostics = errors
            .map_or_else(|| check(source, &options, &[]), |errors| errors.diagnostics().to_vec());
        for diagnostic in diagnostics {
            for label in diagnostic.secondary.iter().chain([&diagnostic.primary]) {
                assert!(source.get(label.span.range()).is_some(), "{diagnostic:?}");
            }
        }
    }
}

fn config() -> ProptestConfig {
    let default = ProptestConfig::default();
    let rng_seed =
        if default.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { default.rng_seed };
    ProptestConfig { rng_seed, failure_persistence: None, ..default }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn valid_programs_compile_and_verify(source in program()) {
        if let Err(errors) = build(&source, Dialect::Lang) {
            // The rules do not know which locals an `until` reads.
            prop_assert_eq!(errors.diagnostics()[0].code, "continue-skips-local", "{}", errors);
        }
    }

    #[test]
    fn damaged_programs_are_explained(
        source in program(),
        edits in prop::collection::vec((any::<Index>(), 0..6usize, fragment()), 1..4),
    ) {
        let mut source = source.into_bytes();
        for (place, removed, inserted) in edits {
            let start = place.index(source.len() + 1);
            source.splice(start..source.len().min(start + removed), inserted);
        }
        survives(&source);
    }

    #[test]
    fn any_text_is_explained(fragments in prop::collection::vec(fragment(), 0..20), spaced: bool) {
        survives(&fragments.join(if spaced { &b" a "[..] } else { b"" }));
    }
}
