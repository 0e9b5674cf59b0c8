//! A line of finite queues, and apart from it the failures of links.

use std::collections::VecDeque;

use super::Request;
use crate::error::{Error, Result};
use crate::models::Reading;
use crate::simulate::random::Random;
use crate::simulate::system::{Counterpart, Measure, Part, Plan, System, Tally, real};

/// The warm-up lasts until this many crossings of the line, and fillings of a node, have passed.
const WARM_UP_TURNS: f64 = 5.0;

pub(super) fn plan(&Request { query, point, .. }: &Request<'_>) -> Result<Plan> {
    let [nodes] = point.counts("nodes")?[..] else {
        return Err(Error::unsupported("a simulation takes one number of `nodes`, not a list"));
    };
    let arrival_rate = real(point, "arrival_rate")?;
    if arrival_rate == 0.0 {
        return Err(Error::domain("there is no traffic to simulate: `arrival_rate` is 0"));
    }
    let loss_measure = match point.word("loss_measure") {
        Ok("sum") => LossMeasure::Sum,
        Err(_) if query.reading() == Reading::Printed => LossMeasure::Sum,
        Ok("end-to-end") => LossMeasure::Share(1.0),
        Ok("percent") => LossMeasure::Share(100.0),
        _ => LossMeasure::Rate,
    };
    let rules = Rules {
        mean_gap: 1.0 / arrival_rate,
        mean_service: 1.0 / real(point, "service_rate")?,
        places: point.count("buffer")? + 1,
        propagation: real(point, "propagation")? * (nodes - 1) as f64,
        loss_measure,
    };
    let line =
        Part::new(nodes.saturating_mul(rules.places), move |_| Line::new(rules, nodes as usize));
    let (link_failure, paths) = (real(point, "link_failure")?, point.count("paths")?);
    // One step draws every link of every path.
    let failures = Part::new(paths.saturating_mul(nodes), move |_| Failures {
        link_failure,
        links: nodes - 1,
        paths,
        tallies: Default::default(),
    });
    let note =
        "the model is exact for node 1 and for the failures; later nodes get no Poisson input";
    Ok(Plan::new(vec![line, failures], note))
}

#[derive(Clone, Copy)]
enum LossMeasure {
    Rate,
    Sum,
    /// The end-to-end share, times this.
    Share(f64),
}

#[derive(Clone, Copy)]
struct Rules {
    mean_gap: f64,
    mean_service: f64,
    places: u64,
    /// Over all the links. It shifts every packet alike, so the nodes need not know of it.
    propagation: f64,
    loss_measure: LossMeasure,
}

#[derive(Clone, Default)]
struct Node {
    /// When each packet inside will leave.
    departures: VecDeque<f64>,
    loss: Tally,
    delay: Tally,
}

/// No packet overtakes another, so each is followed to its end before the next one starts.
struct Line {
    rules: Rules,
    nodes: Vec<Node>,
    now: f64,
    cleared_at: f64,
    last_crossing: f64,
    loss: Tally,
    delay: Tally,
}

impl Line {
    fn new(rules: Rules, nodes: usize) -> Self {
        let (nodes, empty) = (vec![Node::default(); nodes], Tally::default());
        Self {
            rules,
            nodes,
            now: 0.0,
            cleared_at: 0.0,
            last_crossing: 0.0,
            loss: empty,
            delay: empty,
        }
    }
}

impl System for Line {
    fn step(&mut self, random: &mut Random) -> u64 {
        self.now += random.exponential(self.rules.mean_gap);
        let mut time = self.now;
        for (reached, node) in (1..).zip(&mut self.nodes) {
            while node.departures.front().is_some_and(|&departure| departure <= time) {
                node.departures.pop_front();
            }
            let is_full = node.departures.len() as u64 == self.rules.places;
            node.loss.trial(is_full);
            if is_full {
                self.loss.trial(true);
                return reached;
            }
            let start = node.departures.back().copied().unwrap_or(time);
            let departure = start + random.exponential(self.rules.mean_service);
            node.departures.push_back(departure);
            node.delay.add(departure - time);
            time = departure;
        }
        self.last_crossing = time - self.now;
        self.loss.trial(false);
        self.delay.add(self.last_crossing + self.rules.propagation);
        self.nodes.len() as u64
    }

    fn is_warm(&self) -> bool {
        let Rules { mean_gap, mean_service, places, .. } = self.rules;
        let (faster, slower) = (mean_gap.min(mean_service), mean_gap.max(mean_service));
        // Near full load the content is a random walk, which needs the square of its range.
        let range = (places as f64).min(slower / (slower - faster));
        self.now > WARM_UP_TURNS * (self.last_crossing + slower * (places as f64 + range * range))
    }

    fn clock_span(&self) -> f64 {
        self.now / self.rules.mean_service.min(self.rules.mean_gap)
    }

    fn clear(&mut self) {
        (self.cleared_at, self.loss, self.delay) = (self.now, Tally::default(), Tally::default());
        for node in &mut self.nodes {
            (node.loss, node.delay) = Default::default();
        }
    }

    fn measures(&self) -> Vec<Measure> {
        let elapsed = self.now - self.cleared_at;
        let loss = match self.rules.loss_measure {
            LossMeasure::Rate => {
                Measure::new("loss", Tally { base: elapsed, ..self.loss }).unit("packets/s")
            }
            LossMeasure::Share(scale) => {
                Measure::new("loss", Tally { base: self.loss.base / scale, ..self.loss })
            }
            LossMeasure::Sum => {
                let sum: f64 =
                    self.nodes.iter().map(|node| node.loss.amount / node.loss.base.max(1.0)).sum();
                Measure::new("loss", Tally { amount: sum * self.loss.base, ..self.loss })
            }
        };
        let mut measures = vec![
            loss,
            Measure::new("end_to_end_loss", self.loss),
            Measure::new("delay", self.delay).unit("s"),
        ];
        type Read<'a> = &'a dyn Fn(&Node) -> Tally;
        let families: [(&str, &str, Read<'_>); 4] = [
            ("node_loss", "", &|node| node.loss),
            ("node_delay", "s", &|node| node.delay),
            ("node_rate", "packets/s", &|node| Tally::count(node.loss.base as u64, elapsed)),
            ("node_content", "", &|node| Tally { base: elapsed, ..node.delay }),
        ];
        for (rank, (family, unit, tally)) in families.into_iter().enumerate() {
            measures.extend(self.nodes.iter().enumerate().map(|(index, node)| Measure {
                on_request: index > 0 || rank > 1,
                ..Measure::member(family, index, tally(node)).unit(unit)
            }));
        }
        measures
    }
}

struct Failures {
    link_failure: f64,
    links: u64,
    paths: u64,
    /// A path fails; one of the paths after the first works; any path works.
    tallies: [Tally; 3],
}

impl System for Failures {
    fn step(&mut self, random: &mut Random) -> u64 {
        let [path_failure, spare, any_path] = &mut self.tallies;
        let (mut draws, mut has_spare, mut has_any) = (1, false, false);
        for path in 0..self.paths {
            let fails =
                (0..self.links).inspect(|_| draws += 1).any(|_| random.chance(self.link_failure));
            path_failure.trial(fails);
            has_spare |= !fails && path > 0;
            has_any |= !fails;
            draws += 1;
        }
        spare.trial(has_spare);
        any_path.trial(has_any);
        draws
    }

    fn is_warm(&self) -> bool {
        true
    }

    fn clock_span(&self) -> f64 {
        0.0
    }

    fn clear(&mut self) {
        self.tallies = Default::default();
    }

    fn measures(&self) -> Vec<Measure> {
        let [path_failure, spare, any_path] = self.tallies;
        let as_any_path = Counterpart {
            output: "availability".into(),
            setting: Some(("path_factor", "any-path")),
        };
        vec![
            Measure::new("path_failure", path_failure),
            Measure::new("spare", spare).on_request(),
            Measure { counterpart: Some(as_any_path), ..Measure::new("any_path", any_path) },
        ]
    }
}
