//! FPCore files.
#![no_main]

use exactq_fuzz::{open_and_run, scratch_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    open_and_run(&scratch_file("fpcore", bytes).to_string_lossy(), exactq::Inputs::new());
});
