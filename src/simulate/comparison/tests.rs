use super::{Target, Tolerance, Trial, run, trials};
use crate::report::{Format, Report};
use crate::{Model, Query};

#[test]
fn every_printed_simulation_cell_has_a_check_at_a_valid_point() {
    let trials = trials(None).unwrap();
    for trial in &trials {
        Query::new(&Model::builtin(&trial.model).unwrap()).point(&trial.inputs).unwrap();
    }
    let count = |paper| {
        let of_paper = || trials.iter().filter(move |trial| trial.paper == paper);
        let checks = of_paper().flat_map(|trial| &trial.checks);
        (
            of_paper().count(),
            checks.filter(|check| matches!(check.target, Target::Figure(_))).count(),
        )
    };
    assert_eq!(["ops", "mpls"].map(count), [(42, 77), (60, 180)]);
    assert!(super::trials(Some("opps")).is_err());
}

#[test]
fn a_wrong_figure_fails_and_an_unjudged_one_does_not() {
    let outcome = |target, tolerance| {
        let inputs = "sources=5 wavelengths=2 rates=1 service_rate=2".parse().unwrap();
        let mut trial = Trial::new("ops", "ops-plain", inputs, "small".to_owned(), 30_000);
        trial.check("by hand", "blocking.1", target, tolerance);
        run(&[trial], 1, None).unwrap()
    };
    assert!(outcome(Target::Figure(5.0 / 12.0), Tolerance::Sampling(0.0)).passes());
    assert!(outcome(Target::Model(1.2), Tolerance::Unjudged).passes());
    assert!(!outcome(Target::Model(1.2), Tolerance::Share(0.1)).passes());
    let failed = outcome(Target::Figure(1.0 / 3.0), Tolerance::Sampling(0.0));
    assert_eq!(failed.json()["passes"], false);
    assert!(failed.render(Format::Text).contains("DIFFERS"));
}
