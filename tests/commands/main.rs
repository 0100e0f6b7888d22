//! Tests `lang` and `langc` from outside, as their users meet them.

mod bad_files;
mod bundle;
mod check;
mod compile;
mod folder;
mod golden_tests;
mod limits;
mod modules;
mod run;
mod saved_files;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod terminal;
mod transcripts;
