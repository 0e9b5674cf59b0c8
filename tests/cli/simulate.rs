//! `exactq simulate`

use crate::support::exactq;

const SMALL: &str = "simulate ops-plain sources=5 wavelengths=2 rates=1 service_rate=2";

fn number(value: &serde_json::Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn json_has_each_estimate_beside_the_certified_value() {
    let json = exactq(&format!("{SMALL} --events 5e4 --format json")).exits(0).json();
    for (name, exact, digits) in
        [("blocking.1", 5.0 / 12.0, "0.41666667"), ("packet_loss.1", 1.0 / 3.0, "0.33333333")]
    {
        let output = &json["outputs"][name];
        assert!((number(&output["value"]) - exact).abs() < 2.0 * number(&output["half_width"]));
        assert_eq!(output["model"]["value"], digits);
    }
}

#[test]
fn too_few_events_are_said_and_not_printed_as_zero() {
    let line = "simulate ops-plain rates=100 --events 2e4";
    let text = exactq(line).exits(3).stdout;
    assert!(text.contains("too few events to estimate from (0)") && !text.contains('±'), "{text}");
    let json = exactq(&format!("{line} --format json")).json();
    assert!(json["outputs"]["blocking.1"]["value"].is_null());
}

#[test]
fn a_missed_precision_exits_3_and_names_the_flag() {
    let run = exactq(&format!("{SMALL} --precision 0.01% --max-events 3e4")).exits(3);
    assert!(run.stdout.contains("--max-events"), "{run:?}");
    let run = exactq("simulate mpls --max-events 1000").exits(3);
    assert!(run.stderr.contains("warm-up") && run.stderr.contains("--max-events"), "{run:?}");
}

#[test]
fn an_output_that_only_the_simulator_has_can_be_chosen() {
    let run = exactq("simulate survivability --output any_path --events 1e5 --format csv").exits(0);
    let rows: Vec<_> = run.stdout.lines().skip(1).collect();
    assert!(
        matches!(rows[..], [row] if row.contains(",any_path,") && row.contains(",0.7657")),
        "{run:?}"
    );
}

#[test]
fn what_cannot_be_simulated_is_refused_with_the_reason() {
    for (arguments, code, reason) in [
        ("erlang-b servers=2 load=1", 2, "has no simulator"),
        ("ops-plain --polling random", 2, "--polling does not apply"),
        ("ops-plain rates=0", 2, "no traffic"),
        ("ops-plain rates=1e-400", 2, "from 1e-50 to 1e50"),
        ("ops-plain rates=1e-20", 3, "too far apart"),
        ("ops-plain sources=1e9", 3, "--max-states"),
        ("ops-plain --output blockin", 2, "did you mean `blocking`"),
        ("ops-plain --output blocking.3", 2, "unknown simulated output"),
        ("ops-plain --replications 1", 2, "from 2 to"),
        ("ops-plain --precision 5", 2, "below 1"),
        ("pon overheads=0", 2, "above 0"),
        ("pon --packet-time 1", 2, "must hold from 1"),
        ("pon onus=1e12", 3, "--max-states"),
        ("pon-two-class onus=5", 2, "whole number"),
        ("survivability nodes=2,4", 2, "not a list"),
    ] {
        let run = exactq(&format!("simulate {arguments}")).exits(code);
        assert!(run.stderr.contains(reason), "{arguments}: {run:?}");
    }
}
