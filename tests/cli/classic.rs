//! The classic formulas from the command line.

use exactq::scalar::Decimal;

use crate::support::exactq;

/// Points at which textbook code gives NaN, a negative number or wrong digits.
const HARD_CASES: &str = include_str!("classic_hard_cases.csv");

#[test]
fn every_hard_case_is_right_to_25_digits() {
    let rows: Vec<(String, String, String, String)> =
        csv::Reader::from_reader(HARD_CASES.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 29);
    for (model, inputs, output, expected) in rows {
        let line = format!("eval {model} {inputs} --output {output} --digits 25 --format json");
        let json = exactq(&line).exits(0).json();
        let value: Decimal = json["outputs"][&output]["value"].as_str().unwrap().parse().unwrap();
        assert_eq!(value.scientific(), expected, "{line}");
    }
}

#[test]
fn a_point_outside_the_domain_is_refused_with_its_cause() {
    for (arguments, cause) in [
        ("erlang-c servers=10 load=10", "no steady state"),
        ("erlang-c servers=10 load=1 --output service_level", "it needs `answer_time`"),
        ("erlang-b servers=10", "needs a value for `load`"),
        ("engset sources=10 servers=2", "`load` or for `total_load`"),
        ("engset sources=10 servers=2 load=1 total_load=1", "not both"),
        ("engset sources=2 servers=2 total_load=2", "must be below `sources`"),
        ("mmck arrival_rate=1 service_rate=1 servers=3 capacity=2", "at least `servers`"),
        ("birth-death births=1,2 deaths=1", "must be as long as `births`"),
        ("birth-death births=1,2 deaths=1,0", "`deaths.2` must be a number > 0"),
        ("closed-network jobs=2 demands=0,0", "a cycle takes no time"),
        ("closed-network jobs=2 demands=1,2,3 servers=1,2", "must be as long as `demands`"),
    ] {
        let run = exactq(&format!("eval {arguments}")).exits(2);
        assert!(run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn too_much_work_is_refused_at_once() {
    for arguments in [
        "erlang-b servers=1e18 load=1 --form literal",
        "erlang-b servers=1e8 load=1 --output probability",
        "mmck arrival_rate=1 service_rate=1 servers=1 capacity=1e18 --output probability",
        "mmck arrival_rate=1 service_rate=3 servers=1 capacity=1e9 --scalar rational",
        "closed-network jobs=1e18 demands=1,2",
    ] {
        let run = exactq(&format!("eval {arguments}")).exits(3);
        assert!(run.stderr.contains("--max-"), "{arguments}: {}", run.stderr);
    }
}
