//! The stationary distribution of a finite birth-death chain.

use crate::scalar::{Scalar, sum};

/// The rates between a state and the next one up.
pub(crate) struct Link<S> {
    pub birth: S,
    pub death: S,
}

/// The probability of each state, by P(i+1) = P(i)·birth/death from P(0) = 1, normalised at the
/// end. Deaths must be positive.
///
/// # Accuracy
/// It never subtracts, so each state costs a float a few roundings. The weights can overflow
/// unless `S` is a wide scalar.
pub(crate) fn distribution<S: Scalar>(
    links: impl IntoIterator<Item = Link<S>>,
    cx: &S::Context,
) -> Vec<S> {
    let mut weight = S::one(cx);
    let mut weights = vec![weight.clone()];
    for (link, state) in links.into_iter().zip(1..) {
        S::step(cx, "P(i) = P(i-1) * b(i-1) / d(i)", Some(state));
        weight = weight * link.birth / link.death;
        weights.push(weight.clone());
    }
    normalised(weights, cx)
}

/// Each weight divided by their sum.
pub(crate) fn normalised<S: Scalar>(weights: Vec<S>, cx: &S::Context) -> Vec<S> {
    S::step(cx, "P(i) / sum of P", None);
    let total = sum(weights.iter().cloned(), cx);
    weights.into_iter().map(|weight| weight / &total).collect()
}
