//! The state of a hunt: what was tried, and the worst points so far.

use rand::RngExt;
use rayon::prelude::*;

use super::sampling::{Random, Sampler};
use super::{Coordinates, Finding, Gauge, Trial};
use crate::error::Error;

/// The worst points of each form that refinement starts from.
const LEADS: usize = 4;
/// The trials that are kept for pictures.
const MOST_KEPT: usize = 4096;

/// A point to measure, with the depth of the step that led to it, if one did.
pub(super) struct Candidate {
    pub coordinates: Coordinates,
    pub depth: Option<u32>,
}

impl From<Coordinates> for Candidate {
    fn from(coordinates: Coordinates) -> Self {
        Self { coordinates, depth: None }
    }
}

pub(super) struct Lead {
    pub finding: Finding,
    depth: Option<u32>,
}

#[derive(Default)]
pub(super) struct FormRecord {
    /// The worst first.
    pub leads: Vec<Lead>,
    pub failures: u64,
}

pub(super) struct Search<'a> {
    gauge: &'a Gauge<'a>,
    pub forms: Vec<FormRecord>,
    pub trials: Vec<Trial>,
    pub measured: u64,
    pub undecided: u64,
    /// Why the first point that could not be measured was not.
    pub obstacle: Option<Error>,
}

impl<'a> Search<'a> {
    pub fn new(gauge: &'a Gauge<'a>) -> Self {
        let forms = gauge.query.forms().iter().map(|_| FormRecord::default()).collect();
        Self { gauge, forms, trials: Vec::new(), measured: 0, undecided: 0, obstacle: None }
    }

    /// Measures in parallel and records in order, so the threads leave no trace.
    pub fn try_all(&mut self, candidates: Vec<Candidate>) {
        let gauge = self.gauge;
        let results: Vec<_> =
            candidates.par_iter().map(|c| gauge.measure(&c.coordinates)).collect();
        for (candidate, result) in candidates.into_iter().zip(results) {
            match result {
                Ok(findings) => self.record(candidate, findings),
                Err(error) => {
                    self.undecided += u64::from(error.is_undecided());
                    self.obstacle.get_or_insert(error);
                }
            }
        }
    }

    fn record(&mut self, candidate: Candidate, findings: Vec<Option<Finding>>) {
        if findings.iter().all(Option::is_none) {
            return;
        }
        self.measured += 1;
        for (record, finding) in self.forms.iter_mut().zip(&findings) {
            let Some(finding) = finding else { continue };
            record.failures += u64::from(self.gauge.fails(finding));
            let size = self.gauge.size(&finding.error);
            let leads = &mut record.leads;
            let rank = leads.partition_point(|lead| self.gauge.size(&lead.finding.error) >= size);
            let is_known = leads.iter().any(|lead| lead.finding.coordinates == finding.coordinates);
            if rank < LEADS && !is_known {
                leads.insert(rank, Lead { finding: finding.clone(), depth: candidate.depth });
                leads.truncate(LEADS);
            }
        }
        if self.trials.len() < MOST_KEPT {
            self.trials.push(Trial { findings: findings.into_iter().flatten().collect() });
        }
    }

    /// Neighbours of the worst points, or nothing if every form's error is already infinite.
    pub fn neighbours(
        &self,
        sampler: Sampler,
        count: usize,
        random: &mut Random,
    ) -> Vec<Candidate> {
        let can_worsen = |leads: &&Vec<Lead>| {
            leads.first().is_some_and(|lead| self.gauge.size(&lead.finding.error).is_finite())
        };
        let open: Vec<_> = self.forms.iter().map(|form| &form.leads).filter(can_worsen).collect();
        let neighbour = |leads: &&Vec<Lead>| {
            let lead =
                &leads[if random.random() { 0 } else { random.random_range(0..leads.len()) }];
            // A step that paid off is followed by similar and finer ones, to close in on a pole.
            let depth = match lead.depth {
                Some(depth) if random.random_ratio(3, 4) => {
                    (depth + random.random_range(0..8)).saturating_sub(2)
                }
                _ if random.random() => random.random_range(0..12),
                _ => random.random_range(0..sampler.format.precision()),
            };
            let coordinates = sampler.near(&lead.finding.coordinates, depth, random);
            Candidate { coordinates, depth: Some(depth) }
        };
        open.iter().cycle().take(count).map(neighbour).collect()
    }
}
