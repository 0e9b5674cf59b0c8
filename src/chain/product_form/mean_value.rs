//! Mean value analysis, with the marginal probabilities that stations with several servers need.

use super::{Network, Solution, Station};
use crate::scalar::{Scalar, sum};

/// A station, and what is known of it at the population reached so far.
struct Marginal<'a, S> {
    station: &'a Station<S>,
    mean_number: S,
    /// The probabilities of 0 to c − 1 jobs.
    probabilities: Vec<S>,
}

impl<'a, S: Scalar> Marginal<'a, S> {
    fn empty(station: &'a Station<S>, cx: &S::Context) -> Self {
        let mut probabilities = vec![S::zero(cx); station.servers];
        probabilities[0] = S::one(cx);
        Self { station, mean_number: S::zero(cx), probabilities }
    }

    /// Σ (`up_to` − j)·p(j) over `from` ≤ j < `up_to`.
    fn idle_servers(&self, from: usize, up_to: usize, cx: &S::Context) -> S {
        sum((from..up_to).map(|j| S::index(up_to - j, cx) * &self.probabilities[j]), cx)
    }

    /// The time that one more job would spend here in a cycle.
    fn residence(&self, cx: &S::Context) -> S {
        let Station { demand, servers } = self.station;
        let found = S::one(cx) + &self.mean_number + self.idle_servers(0, servers - 1, cx);
        found * demand / S::index(*servers, cx)
    }

    fn advance(&mut self, throughput: &S, residence: S, jobs: u64, cx: &S::Context) {
        let servers = self.station.servers;
        S::step(cx, "Q(n) = X(n) * R(n)", Some(jobs));
        self.mean_number = residence * throughput;
        if servers == 1 {
            return;
        }
        S::step(cx, "p(j, n) = X(n) * D * p(j-1, n-1) / j", Some(jobs));
        let busy = throughput.clone() * &self.station.demand;
        for j in (1..servers).rev() {
            self.probabilities[j] = busy.clone() * &self.probabilities[j - 1] / S::index(j, cx);
        }
        S::step(cx, "p(0, n) = 1 - (X(n) * D + sum of (c - j) * p(j, n)) / c", Some(jobs));
        let in_use = (busy + self.idle_servers(1, servers, cx)) / S::index(servers, cx);
        self.probabilities[0] = S::one(cx) - in_use;
    }
}

impl<S: Scalar> Network<S> {
    /// Solves by mean value analysis, adding one job at a time.
    ///
    /// # Accuracy
    /// With single servers it never subtracts. With several, p(0) is 1 less the rest: at a busy
    /// station that cancels, and the error then grows with every job.
    pub fn by_mean_values(&self, cx: &S::Context) -> Solution<S> {
        let mut marginals: Vec<_> = self.stations.iter().map(|s| Marginal::empty(s, cx)).collect();
        let (mut throughput, mut constant) = (S::zero(cx), S::Wide::one(cx));
        for jobs in 1..=self.jobs as u64 {
            S::step(cx, "R(n) = D/c * (1 + Q(n-1) + sum of (c-1-j) * p(j, n-1))", Some(jobs));
            let residences: Vec<S> = marginals.iter().map(|m| m.residence(cx)).collect();
            S::step(cx, "X(n) = n / (Z + sum of R(n))", Some(jobs));
            let cycle = sum(residences.iter().cloned(), cx) + &self.think_time;
            throughput = S::integer(jobs, cx) / cycle;
            constant = constant / throughput.widen();
            for (marginal, residence) in marginals.iter_mut().zip(residences) {
                marginal.advance(&throughput, residence, jobs, cx);
            }
        }
        let mean_numbers = marginals.into_iter().map(|marginal| marginal.mean_number).collect();
        Solution { constant, throughput, mean_numbers }
    }
}
