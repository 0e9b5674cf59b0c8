use super::record::Paper;
use super::{PaperAudit, audit, embedded, paper};
use crate::Limits;
use crate::audit::cell::CellVerdict::{Differs, Rounded, Truncated};

/// The audit of the optical switch paper after `from` has become `to` in one of its files.
fn tampered(file: &str, from: &str, to: &str) -> PaperAudit {
    let read = |name: &str| {
        let text = embedded::PAPERS[0].get(name)?;
        assert!(name != file || text.contains(from));
        Some(if name == file { text.replacen(from, to, 1) } else { text.to_owned() })
    };
    audit(&Paper::read("ops", &read).unwrap(), &Limits::default()).unwrap()
}

#[test]
fn the_optical_switch_tables_have_the_known_counts() {
    let audit = audit(&paper("ops").unwrap(), &Limits::default()).unwrap();
    assert_eq!(audit.discrepancies(), Vec::<String>::new());
    let counts = |with_errata: bool| -> Vec<[usize; 3]> {
        let verdict = |cell: &super::PublishedCell| match with_errata {
            true => cell.with_errata.as_ref().unwrap().verdict,
            false => cell.verdict,
        };
        let count = |table: &super::TableAudit| {
            [Rounded, Truncated, Differs]
                .map(|wanted| table.cells.iter().filter(|cell| verdict(cell) == wanted).count())
        };
        audit.tables.iter().map(count).collect()
    };
    assert_eq!(
        counts(false),
        [[5, 1, 1], [0, 1, 13], [13, 1, 0], [0, 0, 14], [14, 0, 0], [0, 0, 14]]
    );
    assert_eq!(
        counts(true),
        [[5, 1, 1], [12, 1, 1], [13, 1, 0], [14, 0, 0], [14, 0, 0], [14, 0, 0]]
    );
}

#[test]
fn one_changed_digit_fails_the_audit() {
    let changes = [
        (
            "table5.csv",
            "2.3961",
            "2.3962",
            "Table V, cell 5 (2.3962): found `differs`, recorded `rounded`",
        ),
        (
            "table4.csv",
            "3.4251",
            "3.4261",
            "Table IV, cell 13 (3.4261): with the errata, found `differs`",
        ),
        (
            "table1.csv",
            "0.04858",
            "0.04958",
            "Table I, cell 2 (0.04958): it differs, and no recorded misprint",
        ),
        (
            "paper.toml",
            "correct = \"0.150\"",
            "correct = \"0.149\"",
            "Table II, cell 6 (0.151): it differs",
        ),
        ("paper.toml", "16/13", "15/13", "erratum O1 is not confirmed"),
        (
            "paper.toml",
            "shape = \"rises\"",
            "shape = \"falls\"",
            "Fig. 14, B_2, corrected: found `rises`",
        ),
    ];
    for (file, from, to, expected) in changes {
        let discrepancies = tampered(file, from, to).discrepancies();
        assert!(discrepancies[0].starts_with(&format!("ops: {expected}")), "{discrepancies:?}");
    }
}
