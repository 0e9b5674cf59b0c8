//! The candidate causes of failed cells.

use serde_json::Value;

use super::{check, each};
use crate::support::{Run, exactq};

fn texts(explanations: &Value) -> Vec<&str> {
    explanations.as_array().unwrap().iter().map(|one| one["text"].as_str().unwrap()).collect()
}

/// The first cause of the only finding, and the cells that it explains.
fn finding(run: &Run) -> (String, u64) {
    let json = run.json();
    let [only] = json["findings"].as_array().unwrap().as_slice() else { panic!("{json:#}") };
    (texts(&only["causes"])[0].to_owned(), only["cells"].as_u64().unwrap())
}

#[test]
fn the_missing_digit_of_the_switch_is_found() {
    let run = exactq("check ops-plain golden/ops/table1.csv --format json").exits(1);
    assert_eq!(each(&run, "verdict")[..3], ["truncated", "differs", "rounded"]);
    let json = run.json();
    assert_eq!(texts(&json["cells"][1]["explanations"]), ["a digit is missing from 0.047858"]);
    assert_eq!(json["findings"], serde_json::json!([]));
}

#[test]
fn the_exchanged_rates_are_said_once_and_still_fail() {
    let exchanged = "`rates.1` and `rates.2` are exchanged".to_owned();
    let fourth = exactq("check ops-threshold golden/ops/table4.csv --format json").exits(1);
    assert_eq!(finding(&fourth), (exchanged.clone(), 14));
    assert_eq!(each(&fourth, "verdict"), ["differs"; 14]);
    let second = exactq("check ops-dropping golden/ops/table2.csv --format json").exits(1);
    assert_eq!(finding(&second), (exchanged, 12));
    let slip = ["a slip in the last digit of 0.150"];
    assert_eq!(texts(&second.json()["cells"][5]["explanations"]), slip);
    let text = exactq("check ops-threshold golden/ops/table4.csv").stdout;
    assert_eq!(text.matches("exchanged").count(), 1, "{text}");
    exactq("check ops-threshold golden/ops/table4.csv --reading tables").exits(0);
}

#[test]
fn each_shared_cause_is_named() {
    let engset = "engset sources=10";
    let cases = [
        (engset, "c,load,E\n3,0.2,0.13681\n4,0.2,0.03942", "it is `call_congestion`"),
        (engset, "c,load,E\n3,2,0.16667\n4,2,0.05512", "`load` is the total of all sources"),
        (
            engset,
            "c,load,B,E\n3,0.2,0.16667,0.13681",
            "`call_congestion` and `time_congestion` are",
        ),
        ("erlang-b", "c,a,B\n3,5,52.97\n4,5,39.83", "too large by a factor of 100"),
        ("erlang-b", "c,a,B\n3,5,0.5296\n5,5,0.2848", "truncated"),
        ("erlang-b", "a,c,B\n3,5,0.5297\n4,5,0.3983", "`load` and `servers` are exchanged"),
        ("erlang-b", "c,a,B\n3,3.33,0.384320\n4,3.33,0.242577", "the inputs were rounded"),
    ];
    for (model, file, cause) in cases {
        let (found, cells) = finding(&check(file, model).exits(1));
        assert!(found.starts_with(cause) && cells == 2, "{file}: {found}");
    }
    let reading = exactq("check ops-delay-high golden/ops/table6.csv --format json").exits(1);
    assert_eq!(finding(&reading), ("the `tables` reading".to_owned(), 14));
}

#[test]
fn a_value_with_no_likeness_gets_no_candidate() {
    let json = check("c,a,B\n3,3.33,0.712345\n4,5,0.135791", "erlang-b").exits(1).json();
    assert_eq!(json["findings"], serde_json::json!([]));
    assert!(
        json["cells"]
            .as_array()
            .unwrap()
            .iter()
            .all(|cell| texts(&cell["explanations"]).is_empty())
    );
}

#[test]
fn truncation_passes_only_when_it_is_asked_for() {
    check("c,a,B\n3,5,0.5296", "erlang-b").exits(1);
    check("c,a,B\n3,5,0.5296", "erlang-b --rounding truncate").exits(0);
    check("c,a,B\n3,5,0.5295", "erlang-b --rounding truncate").exits(1);
}
