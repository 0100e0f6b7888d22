//! Runs generated Lua programs on `lang` and on `lua5.4`, and compares what they print.
//!
//! ```text
//! cargo test --test differential -- --ignored
//! ```
//!
//! | variable                | meaning                       | default             |
//! | ----------------------- | ----------------------------- | ------------------- |
//! | `DIFFERENTIAL_PROGRAMS` | how many programs to run      | 500                 |
//! | `DIFFERENTIAL_SEED`     | the seed of the first program | 1                   |
//! | `DIFFERENTIAL_LANG`     | the binary under test         | the one cargo built |
//! | `DIFFERENTIAL_LUA`      | the reference                 | `lua5.4`            |

mod batch;
mod generator;

use std::collections::HashSet;
use std::env;

use batch::Interpreters;

/// Programs that share a process, since starting one costs more than most programs do.
const BATCH_SIZE: usize = 100;
/// One fault often shows in many programs, so more examples than this rarely help.
const MOST_REPORTS: usize = 5;

fn number_from_environment(name: &str, default: u64) -> u64 {
    let Some(text) = env::var_os(name) else { return default };
    let number = text.to_str().and_then(|text| text.parse().ok());
    number.unwrap_or_else(|| panic!("{name} must be a whole number, not {text:?}"))
}

#[test]
#[ignore = "needs lua5.4"]
fn generated_programs_print_what_lua_prints() {
    let first = number_from_environment("DIFFERENTIAL_SEED", 1);
    let count = number_from_environment("DIFFERENTIAL_PROGRAMS", 500);
    assert!(count > 0, "DIFFERENTIAL_PROGRAMS must be at least 1");
    let interpreters = Interpreters::from_environment();

    let seeds: Vec<u64> = (0..count).map(|offset| first.wrapping_add(offset)).collect();
    let mut remaining = &seeds[..];
    let mut reports = Vec::new();
    while !remaining.is_empty() && reports.len() < MOST_REPORTS {
        let batch = &remaining[..remaining.len().min(BATCH_SIZE)];
        let mut checked = batch.len();
        if let Some(difference) = interpreters.first_difference(batch) {
            checked = difference.index + 1;
            reports.push(difference.report);
        }
        remaining = &remaining[checked..];
    }

    let checked = seeds.len() - remaining.len();
    let (differing, reports) = (reports.len(), reports.join("\n\n"));
    assert!(differing == 0, "{differing} of {checked} programs differ:\n\n{reports}\n");
    println!("{checked} programs from seed {first} on print the same");
}

#[test]
fn a_seed_always_gives_the_same_program() {
    for seed in 0..20 {
        assert_eq!(generator::program(seed), generator::program(seed));
    }
}

#[test]
fn different_seeds_give_different_programs() {
    let programs: HashSet<String> = (0..20).map(generator::program).collect();
    assert_eq!(programs.len(), 20);
}
