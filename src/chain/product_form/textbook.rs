//! The product form as it is defined: powers over factorials, and whole convolutions.

use super::convolution::weighted_jobs;
use super::{Network, Solution, Station};
use crate::scalar::{Scalar, sum};

/// f(n) = D^n/n! up to c jobs, and D^n/(c!·c^(n−c)) beyond.
fn weights<S: Scalar>(station: &Station<S>, jobs: usize, cx: &S::Context) -> Vec<S> {
    let mut divisor = S::one(cx);
    let weight = |n: usize| {
        S::step(cx, "β(n) = n!, or c! * c^(n-c) beyond c", Some(n as u64));
        divisor = divisor.clone() * S::index(n.clamp(1, station.servers), cx);
        S::step(cx, "f(n) = D^n / β(n)", Some(n as u64));
        station.demand.power(n as u64, cx) / &divisor
    };
    (0..=jobs).map(weight).collect()
}

fn convolve<S: Scalar>(left: &[S], right: &[S], cx: &S::Context) -> Vec<S> {
    let at = |n: usize| {
        S::step(cx, "G(n) = sum of f(k) * G'(n-k)", Some(n as u64));
        sum((0..=n).map(|k| left[n - k].clone() * &right[k]), cx)
    };
    (0..left.len()).map(at).collect()
}

impl<S: Scalar> Network<S> {
    /// Solves by the definition, in M·N² steps, or M²·N² with the means.
    pub fn by_definition(&self, with_means: bool, cx: &S::Context) -> Solution<S> {
        let weights = |station| weights(station, self.jobs, cx);
        let terminals = self.terminals();
        let constants_without = |left_out: Option<usize>| {
            let kept = self.stations.iter().enumerate().filter(|&(i, _)| Some(i) != left_out);
            kept.fold(weights(&terminals), |g, (_, station)| convolve(&g, &weights(station), cx))
        };
        let constants = constants_without(None);
        let asked = self.stations.iter().enumerate().filter(|_| with_means);
        let weighted = asked
            .map(|(i, station)| weighted_jobs(&weights(station), &constants_without(Some(i)), cx));
        Solution::from_constants(&constants, weighted.collect(), cx)
    }
}
