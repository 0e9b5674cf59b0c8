//! Trials for the papers that print no simulation cells.
//!
//! The targets are exact values, or reference figures from separate simulations by this project.
//! None is published. A figure's tolerance is its own half-width or its last digit.

use super::Target::{Figure, Model};
use super::Tolerance::{Sampling, Unjudged};
use super::{Target, Tolerance, Trial};
use crate::error::Result;
use crate::simulate::Polling;

const EVENTS: u64 = 20_000_000;
const EXACT: Tolerance = Sampling(0.0);

/// The trials so far, and what the next ones have in common.
struct Trials {
    all: Vec<Trial>,
    paper: &'static str,
}

impl Trials {
    fn add(
        &mut self,
        source: &str,
        model: &str,
        inputs: &str,
        checks: &[(&str, Target, Tolerance)],
    ) -> Result<&mut Trial> {
        let mut trial = Trial::new(self.paper, model, inputs.parse()?, inputs.to_owned(), EVENTS);
        for &(output, target, tolerance) in checks {
            trial.check(source, output, target, tolerance);
        }
        Ok(self.all.push_mut(trial))
    }
}

pub(super) fn trials() -> Result<Vec<Trial>> {
    let mut trials = Trials { all: Vec::new(), paper: "pon" };
    pon_figures(&mut trials)?;
    pon_errata(&mut trials)?;
    trials.paper = "survivability";
    survivability(&mut trials)?;
    trials.paper = "ngreen";
    ngreen(&mut trials)?;
    Ok(trials.all)
}

fn pon_figures(trials: &mut Trials) -> Result<()> {
    for (onus, spread) in [(10, 0.025), (50, 0.011), (100, 0.007), (500, 0.004)] {
        let inputs = format!("onus={onus} wavelengths={}", onus / 2);
        trials
            .add("Figure 5, exact share", "pon", &inputs, &[("overhead_share", Model(1.0), EXACT)])?
            .check(
                "Figure 5, reference spread",
                "overhead_share_spread",
                Figure(spread),
                Sampling(0.001),
            );
    }
    for (source, network, percent_above) in [
        ("Figure 6, reference", "onus=6", [7.2, 2.8, 0.3]),
        ("Figure 6, reference", "onus=20", [1.7, 0.7, 0.1]),
        ("Figure 7, reference", "onus=20 share=1/4", [1.5, 1.1, 0.2]),
    ] {
        for (other, percent) in ["0", "0.2", "0.4"].into_iter().zip(percent_above) {
            let check = ("boundary.1", Model(1.0 + percent / 100.0), Sampling(0.001));
            trials.add(source, "pon-two-class", &format!("{network} loads=0,{other}"), &[check])?;
        }
    }
    for network in ["onus=6", "onus=20"] {
        let check = ("finite_intercept.1", Model(1.0), EXACT);
        trials.add("product form", "pon-two-class", network, &[check])?;
    }
    // It depends on the orders that the seed draws.
    let check = ("intercept.1", Figure(970.0 / 1417.0), Unjudged);
    trials.add("periodic against random polling", "pon-two-class", "onus=6", &[check])?.polling =
        Some(Polling::Periodic);
    let check = ("cycle_time", Model(1.0), EXACT);
    trials.add("Proposition 2", "pon-unrestricted", "onus=10", &[check]).map(drop)
}

fn pon_errata(trials: &mut Trials) -> Result<()> {
    const COPIES: usize = 50;
    let copied = |list: &str| [list; COPIES].join(",");
    for (erratum, loads, grants, output, about) in [
        ("P1", "1/10,7/10", "1,8", "carried.2", 0.63),
        ("P2", "1/5,7/10", "2,8", "carried.2", 0.58),
        ("P3", "[3/5,1/5],[0]", "1,1", "carried.1.1", 0.21),
    ] {
        let inputs = format!(
            "onus={} wavelengths={COPIES} overheads=1 loads={} grants={}",
            2 * COPIES,
            copied(loads),
            copied(grants)
        );
        let checks =
            [("saturated", Model(1.0), EXACT), (output, Model(1.0), Sampling(0.004 * about))];
        trials.add("errata, corrected model", "pon", &inputs, &checks)?.setting =
            format!("{COPIES} copies of {erratum}");
    }
    let inputs = "onus=40 wavelengths=20 transmitters=2 overheads=1 loads=3/10 grants=1";
    let check = ("throughput", Model(1.0), Sampling(0.002));
    trials.add("errata, corrected model", "pon", inputs, &[check])?.setting =
        "10 copies of P6".to_owned();
    Ok(())
}

fn survivability(trials: &mut Trials) -> Result<()> {
    let unit = "arrival_rate=1 service_rate=1 buffer=0";
    for (inputs, loss, delay) in [
        ("nodes=1".to_owned(), (0.0140, 0.0001), (0.2338, 0.0002)),
        ("nodes=20".to_owned(), (0.0896, 0.0003), (3.66, 0.01)),
        ("nodes=20 buffer=10".to_owned(), (0.2144, 0.0003), (2.24, 0.01)),
        (format!("nodes=2 {unit}"), (5.0 / 8.0, 0.0), (2.17, 0.01)),
        (format!("nodes=3 {unit}"), (11.0 / 16.0, 0.0), (3.35, 0.01)),
    ] {
        let checks = [("end_to_end_loss", loss), ("delay", delay)];
        let checks =
            checks.map(|(output, (figure, error))| (output, Figure(figure), Sampling(error)));
        let trial = trials.add("reference", "survivability", &inputs, &checks)?;
        trial.check("exact", "node_loss.1", Model(1.0), EXACT);
        trial.check("exact", "node_delay.1", Model(1.0), EXACT);
        trial.check("the model", "end_to_end_loss", Model(1.0), Unjudged);
        trial.check("the model", "delay", Model(1.0), Unjudged);
    }
    let checks = ["path_failure", "spare", "any_path"].map(|output| (output, Model(1.0), EXACT));
    trials.add("exact", "survivability", "link_failure=0.1", &checks).map(drop)
}

fn ngreen(trials: &mut Trials) -> Result<()> {
    let outputs = [
        "end_probability.1",
        "end_probability.3",
        "arrival_probability.1",
        "effective_size",
        "mean_wait",
    ];
    for (free, figures) in [
        (0.75, [(0.605, 0.004), (0.078, 0.002), (0.727, 0.004), (9.34, 0.02), (13.33, 0.13)]),
        (1.0, [(0.9382, 0.0006), (5e-5, 2e-5), (0.9885, 0.0002), (7.00, 0.01), (5.114, 0.002)]),
    ] {
        let trial = trials.add("", "ngreen", &format!("free_probability={free}"), &[])?;
        trial.events = 5 * EVENTS;
        for (output, (figure, half_width)) in outputs.into_iter().zip(figures) {
            trial.check("reference", output, Figure(figure), Sampling(half_width));
            trial.check("the model", output, Model(1.0), Unjudged);
        }
        // All the bytes of a slot leave in the free containers.
        trial.check("exact", "effective_size", Figure(7.0 / free), EXACT);
    }
    for (free, figure, last_digit) in
        [(0.25, 0.0006, 0.0001), (0.5, 0.115, 0.001), (0.75, 0.612, 0.001), (1.0, 0.939, 0.001)]
    {
        let check = ("end_probability.1", Figure(figure), Sampling(last_digit));
        let inputs = format!("free_probability={free} slots=25");
        trials.add("reference, slot 25", "ngreen", &inputs, &[check])?.events = 5 * EVENTS;
    }
    Ok(())
}
