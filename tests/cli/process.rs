//! Closed pipes, full disks and signals.
#![cfg(target_os = "linux")]

use std::path::Path;

use crate::support::{root, shell};

/// It writes a row at a time, and far more than any test waits for.
const LONG: &str = "exactq sweep ops-plain rates.1=1..2000:90000000 --format csv";

fn holds_only_the_old_file(folder: &Path) -> bool {
    std::fs::read_dir(folder).unwrap().count() == 1
        && std::fs::read(folder.join("out.csv")).unwrap() == b"old\n"
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for command in [LONG, "exactq eval ops-plain sources=9000 wavelengths=9000 --output occupancy"]
    {
        let run = shell(root(), &format!("({command}; echo \"exit $?\" >&2) | head -n 1")).exits(0);
        assert_eq!((run.stdout.lines().count(), run.stderr.as_str()), (1, "exit 0\n"));
    }
}

#[test]
fn a_failed_write_is_reported_and_spares_the_old_file() {
    let full = shell(root(), "exactq eval ops-plain > /dev/full").exits(2);
    assert!(full.stderr.contains("No space left on device"), "{full:?}");

    // A limit on the size of files fails a write halfway, as a full disk does.
    let folder = tempfile::tempdir().unwrap();
    let run = shell(
        folder.path(),
        &format!("echo old > out.csv; trap '' XFSZ; ulimit -f 8; {LONG} -o out.csv"),
    )
    .exits(2);
    assert!(run.stderr.contains("File too large"), "{run:?}");
    assert!(holds_only_the_old_file(folder.path()));
}

#[test]
fn an_interrupt_leaves_no_half_written_file() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), &format!("echo old > out.csv; timeout -s INT 0.5 {LONG} -o out.csv"))
        .exits(124);
    assert!(holds_only_the_old_file(folder.path()));
}
