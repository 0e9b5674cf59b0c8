//! The convolution algorithm: the normalising constants, one station at a time.

use super::{Network, Solution, Station};
use crate::scalar::{Scalar, sum};

/// Adds a station to the constants G(0..=N) of a network, in N·c steps and not N².
///
/// From c jobs on the weights are geometric, so that part of each sum follows from the last one.
fn with_station<S: Scalar>(constants: Vec<S>, station: &Station<S>, cx: &S::Context) -> Vec<S> {
    let servers = station.servers;
    let weights = station.weights(servers, cx);
    let ratio = station.demand.clone() / S::index(servers, cx);
    let mut queueing = S::zero(cx);
    let constant = |n: usize| {
        S::step(cx, "G(n) = sum of f(k) * G'(n-k)", Some(n as u64));
        let term = |k: usize| constants[n - k].clone() * &weights[k];
        if n >= servers {
            queueing = queueing.clone() * &ratio + term(servers);
        }
        sum((0..servers.min(n + 1)).map(term), cx) + &queueing
    };
    (0..constants.len()).map(constant).collect()
}

/// Σ n·f(n)·G'(N − n), where G' belongs to the network without the station that has `weights`.
pub(super) fn weighted_jobs<S: Scalar>(weights: &[S], others: &[S], cx: &S::Context) -> S {
    let terms = weights.iter().zip(others.iter().rev()).enumerate().skip(1);
    let term = |(n, (weight, rest)): (usize, (&S, &S))| {
        S::step(cx, "the sum of n * f(n) * G'(N-n)", Some(n as u64));
        S::index(n, cx) * weight * rest
    };
    sum(terms.map(term), cx)
}

/// [`weighted_jobs`] of each of `stations`, given the constants of the rest of the network.
///
/// Taking a station out of G would subtract. Halving leaves each one out in M·log M convolutions.
fn leave_each_out<S: Scalar>(stations: &[Station<S>], rest: Vec<S>, cx: &S::Context) -> Vec<S> {
    if let [station] = stations {
        return vec![weighted_jobs(&station.weights(rest.len() - 1, cx), &rest, cx)];
    }
    let (front, back) = stations.split_at(stations.len() / 2);
    let mut sums = leave_each_out(front, with_stations(rest.clone(), back, cx), cx);
    sums.extend(leave_each_out(back, with_stations(rest, front, cx), cx));
    sums
}

fn with_stations<S: Scalar>(constants: Vec<S>, stations: &[Station<S>], cx: &S::Context) -> Vec<S> {
    stations.iter().fold(constants, |constants, station| with_station(constants, station, cx))
}

impl<S: Scalar> Solution<S> {
    /// From G(0..=N), and [`weighted_jobs`] of each station.
    pub(super) fn from_constants(constants: &[S], weighted: Vec<S>, cx: &S::Context) -> Self {
        let jobs = constants.len() - 1;
        let constant = constants[jobs].clone();
        S::step(cx, "X = G(N-1) / G(N)", None);
        let throughput = constants[jobs - 1].clone() / &constant;
        S::step(cx, "Q = sum of n * f(n) * G'(N-n) / G(N)", None);
        let mean_numbers = weighted.into_iter().map(|sum| sum / &constant).collect();
        Self { constant: constant.widen(), throughput, mean_numbers }
    }
}

impl<S: Scalar> Network<S> {
    /// Solves by convolution.
    ///
    /// # Accuracy
    /// It never subtracts. The constants overflow or underflow unless `S` is a wide scalar.
    pub fn by_convolution(&self, with_means: bool, cx: &S::Context) -> Solution<S> {
        let thinking = self.terminals().weights(self.jobs, cx);
        let constants = with_stations(thinking.clone(), &self.stations, cx);
        let weighted = with_means.then(|| leave_each_out(&self.stations, thinking, cx));
        Solution::from_constants(&constants, weighted.unwrap_or_default(), cx)
    }
}
