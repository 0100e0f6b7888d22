//! No bytecode crashes the VM: it is refused, or it runs until it ends, errs or meets a limit.
//!
//! `BYTECODE_ROUNDS` sets how many programs each test tries, and `BYTECODE_SEED` the first seed.

mod generator;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::{env, fs};

use fastrand::Rng;
use lang::{Engine, ErrorKind};
use lang_bytecode::{Opcode, asm, file};

use crate::{assembled, files_in, seal, translate};

const MOST_STEPS: u64 = 1000;
const MOST_MEMORY: usize = 4 << 20;
/// Collector stress is slow, so only one program in so many has it, and for fewer steps.
const STRESS_EVERY: u64 = 16;
const MOST_STRESSED_STEPS: u64 = 60;

fn seeds() -> Range<u64> {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("BYTECODE_SEED", 0);
    first..first + setting("BYTECODE_ROUNDS", 500)
}

/// Runs a valid file in a sandbox of its own, and gives the number of protected calls that it
/// reports as having returned.
fn run(file: &[u8], seed: u64) -> usize {
    let (sender, returns) = mpsc::channel();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let has_stress = seed.is_multiple_of(STRESS_EVERY);
        let mut engine = Engine::builder()
            .max_steps(if has_stress { MOST_STRESSED_STEPS } else { MOST_STEPS })
            .max_memory(MOST_MEMORY)
            .collector_stress(has_stress)
            .build();
        engine.on_print(move |line| sender.send(line.starts_with("true")).unwrap());
        if let Err(error) = engine.run(file) {
            assert_ne!(error.kind(), ErrorKind::Panic, "{}", error.render());
            assert!(!error.render().is_empty());
        }
    }));
    if outcome.is_err() {
        let listing = asm::disassemble(file::read(file).unwrap().program(), None);
        panic!("seed {seed} made the VM panic:\n{listing}");
    }
    returns.try_iter().filter(|&has_returned| has_returned).count()
}

#[test]
fn generated_assembly_runs_safely() {
    let program = |seed| assembled(&generator::program(&mut Rng::with_seed(seed)));
    let returned: usize = seeds().map(|seed| run(&program(seed), seed)).sum();
    let tried = seeds().count();
    println!("{tried} programs ran, in which {returned} calls returned without an error");
    assert!(returned >= tried / 4, "the programs fail too early to test the VM");
}

/// Most random bytes are refused at once, so many changes are small or make another opcode.
fn change_a_byte(file: &mut [u8], random: &mut Rng) {
    let section = |number: usize| {
        u32::from_le_bytes(file[16 + 4 * number..][..4].try_into().unwrap()) as usize
    };
    let code = section(2)..section(3);
    let is_aimed = random.bool() && !code.is_empty() && code.end <= file.len();
    let byte = &mut file[random.usize(if is_aimed { code } else { 16..file.len() })];
    *byte = match random.u8(0..4) {
        0 => random.u8(..),
        1 => random.choice(Opcode::ALL).unwrap().number(),
        2 => byte.wrapping_add(1),
        _ => byte.wrapping_sub(1),
    };
}

#[test]
fn changed_files_are_refused_or_run_safely() {
    let scripts =
        ["tests/asm", "tests/format1"].map(|folder| files_in(folder, &["lasm", "lang", "lua"]));
    let originals: Vec<_> = (scripts.iter().flatten())
        .filter_map(|path| translate(path, &fs::read(path).unwrap()))
        .map(|program| file::write(&program).unwrap())
        .collect();
    let mut accepted = 0;
    for seed in seeds() {
        let mut random = Rng::with_seed(seed);
        let mut file = random.choice(&originals).unwrap().clone();
        for _ in 0..random.u8(1..4) {
            change_a_byte(&mut file, &mut random);
        }
        seal(&mut file);
        if file::read(&file).is_ok() {
            accepted += 1;
            run(&file, seed);
        }
    }
    let tried = seeds().count();
    println!("{accepted} of {tried} files passed the verifier");
    assert!(accepted >= tried / 20, "too few files reach the VM to test it");
}
