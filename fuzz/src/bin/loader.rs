#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lang_fuzz::loader(input));
