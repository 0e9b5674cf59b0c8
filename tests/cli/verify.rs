//! `verify` on the published papers.

use insta::assert_snapshot;

use crate::support::exactq;

#[test]
fn the_optical_switch_tables_are_locked() {
    let json = exactq("verify ops --format json").exits(0).json();
    let cells = json["cells"].as_array().unwrap();
    let count = |verdict: &str| cells.iter().filter(|cell| cell["verdict"] == verdict).count();
    assert_eq!([count("rounded"), count("truncated"), count("differs")], [32, 3, 42]);
    assert_snapshot!("ops_cell", format!("{:#}", cells[1]));
    assert_eq!(exactq("verify ops --format csv").exits(0).stdout.lines().count(), 1 + 77 + 4);
    assert_snapshot!("ops", exactq("verify ops").exits(0).stdout);
}

#[test]
fn an_unknown_paper_is_bad_input() {
    assert!(exactq("verify opss").exits(2).stderr.contains("did you mean `ops`?"));
}

/// The counts, the ranges of deviation and each recorded value are asserted by the audit itself,
/// which exits 1 if one is off. These lock every cell beside them.
#[test]
fn the_other_papers_are_locked() {
    for paper in ["mpls", "pon", "survivability", "ngreen"] {
        assert_snapshot!(paper, exactq(&format!("verify {paper}")).exits(0).stdout);
    }
}

#[test]
fn the_summary_covers_every_paper() {
    assert_snapshot!("summary", exactq("verify").exits(0).stdout);
}
