//! Markov chains given arc by arc.

mod description;
mod model;

pub(crate) use description::{Description, Earned, Label, Reward, RewardTerm};

use super::{Form, Model, Transition};
use crate::chain::general::{Chain, Edge, Time};
use crate::error::Result;
use crate::limits::Limits;
use crate::scalar::Scalar;

pub(super) fn models() -> Vec<Model> {
    vec![Model::new(model::Unopened)]
}

/// The probability of each of the named `states` of a chain in continuous time: by the usual dense
/// solve in the literal form, and by sparse elimination without subtraction in any other.
pub(crate) fn stationary<S: Scalar>(
    states: &[String],
    transitions: &[Transition<S>],
    form: &Form,
    limits: &Limits,
    cx: &S::Context,
) -> Result<Vec<S>> {
    let split = |arc: &Transition<S>| (Edge { from: arc.from, to: arc.to }, arc.rate.clone());
    let (edges, rates): (Vec<_>, Vec<_>) = transitions.iter().map(split).unzip();
    let chain =
        Chain::new(states.len(), &edges, &rates, &|state| states[state].clone(), limits, cx)?;
    match form {
        Form::Literal => chain.stationary_by_gauss(&rates, Time::Continuous, limits, cx),
        _ => Ok(chain.stationary(&rates, cx)),
    }
}
