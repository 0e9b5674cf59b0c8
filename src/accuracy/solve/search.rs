//! Trying values across the range until the standing changes, and what follows from the trials.

use std::ops::Bound;

use rug::{Float, Rational};

use super::Finding;
use super::narrow::Edge;
use super::probe::{Probe, Prober, Standing};
use super::range::{Range, end};
use crate::accuracy::Figure;
use crate::error::{Error, ErrorKind, Result};
use crate::models::Status;
use crate::scalar::{Decimal, Precision, Rounding, spell};

/// This many integers are tried one by one, so that a small answer needs no assumption.
const CONSECUTIVE: u64 = 64;
/// Beyond this size, or this many steps in all, an integer is tried only if the trend promises.
const CHEAP: u64 = 1 << 17;
/// The search gives up after this many values that it could not judge.
const MOST_UNDECIDED: usize = 3;

pub(super) struct Conclusion {
    pub finding: Finding,
    pub value: Option<Figure>,
    pub status: Status,
    pub assumes_monotone: bool,
    pub evidence: Vec<Probe>,
    pub notes: Vec<String>,
}

struct Search<'a> {
    prober: &'a Prober<'a>,
    range: &'a Range,
    /// The judged samples, in ascending order.
    samples: Vec<Probe>,
    undecided: Vec<Probe>,
    /// The narrowed edges, in the order found.
    edges: Vec<Edge>,
}

pub(super) fn run(prober: &Prober<'_>, range: &Range) -> Result<Conclusion> {
    let mut search =
        Search { prober, range, samples: Vec::new(), undecided: Vec::new(), edges: Vec::new() };
    match end(&range.lower) {
        Some(least) if range.is_integer => search.scan_integers(least)?,
        _ => range.real_samples().into_iter().try_for_each(|at| search.sample(at))?,
    }
    search.conclude()
}

fn is_crossing(edge: &Edge) -> bool {
    edge.has(Standing::Meets) && edge.has(Standing::Misses)
}

impl Search<'_> {
    fn is_over(&self) -> bool {
        let is_over_budget = |probe: &Probe| {
            probe.obstacle.as_ref().is_some_and(|error| error.kind() != ErrorKind::Undecided)
        };
        self.edges.last().is_some_and(is_crossing)
            || self.undecided.len() >= MOST_UNDECIDED
            || self.undecided.last().is_some_and(is_over_budget)
    }

    /// Tries one value, and narrows the gap to each neighbour that fares differently.
    fn sample(&mut self, at: Rational) -> Result<()> {
        let place = self.samples.binary_search_by(|sample| sample.at.cmp(&at));
        let (Err(place), false) = (place, self.is_over()) else { return Ok(()) };
        let probe = self.prober.probe(at)?;
        if probe.standing == Standing::Undecided {
            self.undecided.push(probe);
            return Ok(());
        }
        self.samples.insert(place, probe);
        for upper in place.max(1)..(place + 2).min(self.samples.len()) {
            let (low, high) = (&self.samples[upper - 1], &self.samples[upper]);
            if low.standing != high.standing && !self.is_over() {
                let edge = Edge { low: low.clone(), high: high.clone(), undecided: None };
                self.edges.push(match self.range.is_integer {
                    true => edge.narrow_integers(self.prober)?,
                    false => edge.narrow_reals(self.prober)?,
                });
            }
        }
        Ok(())
    }

    fn scan_integers(&mut self, least: &Rational) -> Result<()> {
        let most = end(&self.range.upper);
        let mut offset = 0_u64;
        while !self.is_over() && offset < 1 << 62 {
            let at = least.clone() + offset;
            if most.is_some_and(|most| at >= *most) {
                break;
            }
            self.sample(at)?;
            let steps = self.samples.iter().fold(0, |all: u64, s| all.saturating_add(s.steps));
            let is_cheap = steps.max(offset) < CHEAP;
            let is_doubling = offset > 2 * CONSECUTIVE;
            if most.is_none() && is_doubling && !is_cheap && !self.trend_promises() {
                break;
            }
            offset += if is_cheap && offset < CONSECUTIVE { 1 } else { offset.max(1) };
        }
        most.map_or(Ok(()), |most| self.sample(most.clone()))
    }

    /// Whether the last samples approach the bound, and not so ever more slowly that they will
    /// level off short of it.
    fn trend_promises(&self) -> bool {
        let [.., first, second, third] = self.samples.as_slice() else { return true };
        if first.standing != third.standing || third.standing == Standing::Outside {
            return true;
        }
        let distance = |probe: &Probe| probe.excess.clone().map(Float::abs);
        let (Some(first), Some(second), Some(third)) =
            (distance(first), distance(second), distance(third))
        else {
            return false;
        };
        let (earlier_gain, gain) = (first - &second, second - &third);
        // Gains that shrink by a quarter or more each time add up to three times the last at most.
        let levels_off = gain.clone() * 4 < earlier_gain * 3 && gain.clone() * 8 < third;
        gain > third >> (self.prober.bits().get() - 4) && !levels_off
    }

    /// Whether every integer of the range up to `most` was judged.
    fn tried_all_to(&self, most: &Rational) -> bool {
        let tried = self.samples.partition_point(|sample| sample.at <= *most);
        self.range.is_integer
            && end(&self.range.lower).is_some_and(|least| least.clone() + tried == most.clone() + 1)
    }

    fn conclude(mut self) -> Result<Conclusion> {
        let any = |standing| {
            self.samples.iter().any(|sample| sample.standing == standing)
                || self.edges.iter().any(|edge| edge.has(standing))
        };
        let (meets, misses) = (any(Standing::Meets), any(Standing::Misses));
        if !meets && !misses {
            return Err(self.never_judged());
        }
        let starts_met = self.samples[0].standing == Standing::Meets;
        let edge = self.edges.iter().position(is_crossing).or_else(|| {
            let at_domain = self.edges.iter().position(|edge| edge.has(Standing::Meets));
            at_domain.filter(|_| misses || !starts_met)
        });
        Ok(match edge.map(|edge| self.edges.swap_remove(edge)) {
            Some(edge) => self.at_edge(edge)?,
            None => self.without_edge(meets),
        })
    }

    /// The error for a search in which the model never had a value.
    fn never_judged(&self) -> Error {
        let first = self.undecided.iter().chain(&self.samples).find_map(|p| p.obstacle.clone());
        first.unwrap_or_else(|| Error::domain("the range holds no value of the parameter"))
    }

    fn figure(&self, at: &Rational) -> Figure {
        let precision = match self.range.is_integer {
            true => Precision::LastPlace(0),
            false => Precision::Significant(self.prober.digits),
        };
        Figure::Number(Decimal::round(at, precision, Rounding::Nearest))
    }

    fn at_edge(&self, edge: Edge) -> Result<Conclusion> {
        let is_least = edge.high.standing == Standing::Meets;
        let meeting = if is_least { &edge.high } else { &edge.low };
        let (mut status, mut notes) = (edge.low.status.max(edge.high.status), Vec::new());
        let value = if let Some(probe) = &edge.undecided {
            status = Status::Undecided;
            notes.extend(stopped(probe));
            None
        } else if self.range.is_integer {
            Some(self.figure(&meeting.at))
        } else if edge.touches_zero() {
            status = Status::Estimated;
            notes.push("the boundary is 0, or too near to 0 to be told from it".to_owned());
            Some(self.figure(Rational::ZERO))
        } else {
            Some(Figure::Number(edge.boundary(self.prober)?))
        };
        if edge.has(Standing::Outside) {
            notes.push("the model's domain ends here, before the target fails".to_owned());
        }
        Ok(Conclusion {
            finding: if is_least { Finding::Least } else { Finding::Greatest },
            value,
            status,
            assumes_monotone: !(is_least && self.tried_all_to(&meeting.at)),
            evidence: vec![edge.low, edge.high],
            notes,
        })
    }

    /// All values at which the model is defined fared alike.
    fn without_edge(&self, meets: bool) -> Conclusion {
        let ends = self.edges.iter().flat_map(|edge| [&edge.low, &edge.high]);
        let judged = self.samples.iter().chain(ends).filter(|p| p.standing != Standing::Outside);
        let by_value = |a: &&Probe, b: &&Probe| a.at.cmp(&b.at);
        let outermost = [judged.clone().min_by(by_value), judged.clone().max_by(by_value)];
        let mut evidence: Vec<Probe> = outermost.into_iter().flatten().cloned().collect();
        evidence.dedup_by(|a, b| a.at == b.at);

        let first = &self.samples[0].at;
        let has_least = meets && self.range.lower.as_ref() == Bound::Included(first);
        let unjudged = self.edges.iter().filter_map(|edge| edge.undecided.as_ref());
        let unjudged = self.undecided.iter().chain(unjudged).next();
        let mut notes: Vec<_> = unjudged.and_then(stopped).into_iter().collect();
        if has_least {
            notes.push("the range starts here, and every value tried meets the target".to_owned());
        }
        let last = &self.samples[self.samples.len() - 1].at;
        let reaches_both_ends = self.range.lower.as_ref() == Bound::Included(first)
            && self.range.upper.as_ref() == Bound::Included(last);
        let best_status = if has_least || reaches_both_ends {
            Status::Proved
        } else {
            let note = "the range has an open end, and the values shown are the outermost that \
                        were judged";
            notes.push(note.to_owned());
            Status::Estimated
        };
        let is_exhaustive = end(&self.range.upper).is_some_and(|most| self.tried_all_to(most));
        Conclusion {
            finding: match (has_least, meets) {
                (true, _) => Finding::Least,
                (false, true) => Finding::Everywhere,
                (false, false) => Finding::Nowhere,
            },
            value: has_least.then(|| self.figure(first)),
            status: match unjudged {
                Some(_) if !has_least => Status::Undecided,
                _ => judged.map(|probe| probe.status).fold(best_status, Status::max),
            },
            assumes_monotone: !has_least && !is_exhaustive,
            evidence,
            notes,
        }
    }
}

fn stopped(probe: &Probe) -> Option<String> {
    let obstacle = probe.obstacle.as_ref()?;
    Some(format!("the value {} could not be judged: {}", spell(&probe.at), obstacle.with_advice()))
}
