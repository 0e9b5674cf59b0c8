//! Golden files and certificates.
#![no_main]

use exactq_fuzz::{limits, scratch_file, show};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = scratch_file(if bytes.starts_with(b"{") { "json" } else { "csv" }, bytes);
    show(exactq::report::recheck(&path, &limits()));
});
