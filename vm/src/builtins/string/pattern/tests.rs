//! Properties of the pattern engine, over random patterns that are often malformed.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

/// A host that allows a number of steps. Running out is the error `None`.
struct Allowance(usize);

impl Host for Allowance {
    type Error = Option<PatternError>;

    fn charge(&mut self, steps: usize) -> Result<(), Self::Error> {
        self.0 = self.0.checked_sub(steps).ok_or(None)?;
        Ok(())
    }

    fn reserve<T>(&mut self, _: &mut Vec<T>, _: usize) -> Result<(), Self::Error> {
        Ok(())
    }

    fn fail(&mut self, error: PatternError) -> Self::Error {
        Some(error)
    }
}

/// The whole match and then each capture.
fn outcome(
    mut pattern: Pattern,
    subject: &[u8],
    from: usize,
) -> Result<Vec<Captured>, Option<PatternError>> {
    let Some(whole) = pattern.find(subject, from, &mut Allowance(usize::MAX))? else {
        return Ok(Vec::new());
    };
    let captures = (0..pattern.capture_count()).map(|index| pattern.capture(index, &whole));
    let all = [Ok(Captured::Text(whole.clone()))].into_iter().chain(captures);
    all.collect::<Result<_, _>>().map_err(Some)
}

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "a", "b", "ab", " ", "1", "\0", "é", ".", ".", "%a", "%d", "%S", "[ab]", "[^a]", "[^ab]",
    "*", "*", "+", "+", "-", "-", "?", "(", ")", "()", "(a*)", "(.-)", "^", "$", "%1", "%2", "%bab",
    "%f[%a]", "%f[%z]", "%", "%b", "%f", "[", "]",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_pattern_panics_and_planning_changes_no_outcome(
        pieces in prop::collection::vec(select(PIECES), 0..8),
        subject in prop::collection::vec(select(&b"aaabb 1\0\xc3"[..]), 0..12),
        from in 0..4_usize,
    ) {
        let (source, host) = (pieces.concat().into_bytes(), &mut Allowance(0));
        let plain = parse::parse(&source, Caret::Anchor, host).unwrap();
        let planned = Pattern::compile(&source, Caret::Anchor, host).unwrap();
        prop_assert_eq!(outcome(planned, &subject, from), outcome(plain, &subject, from));
    }
}

#[test]
fn the_host_can_end_any_long_search() {
    let backtracking = ["a*".repeat(30) + "b", "a?".repeat(60) + "b", ".-".repeat(30) + "b"];
    let quadratic = ["%bab", "(a*)%1b", "aa+b", ".a-b"].map(String::from);
    let subject = [b'a'; 50_000];
    for source in backtracking.iter().chain(&quadratic) {
        let host = &mut Allowance(20_000);
        let mut pattern = Pattern::compile(source.as_bytes(), Caret::Anchor, host).unwrap();
        assert_eq!(pattern.find(&subject, 0, host), Err(None), "{source}");
    }
}
