//! The certified values that stand beside the estimates.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::system::Measure;
use crate::accuracy::{Answer, eval};
use crate::models::{Point, Query};

/// The model's value for each measure that has one. Where the model fails, a note says why.
pub(super) fn model_values(
    query: &Query,
    point: &Point,
    measures: &[&Measure],
    digits: u32,
    notes: &mut Vec<String>,
) -> Vec<Option<Answer>> {
    let counterparts = || measures.iter().filter_map(|measure| measure.counterpart.as_ref());
    // Naming a family's last member too makes a model with endless families list that many.
    let last_members: BTreeMap<_, _> =
        counterparts().map(|c| ((c.setting, c.output.family()), c.output.as_str())).collect();
    let requests: Vec<_> = last_members.keys().copied().collect();
    let evaluate = |requests: &[(Option<(&'static str, &'static str)>, &str)]| {
        let names = requests.iter().flat_map(|request| [request.1, last_members[request]]);
        let query = query.clone().with_outputs(names)?;
        match requests[0].0 {
            None => eval(&query, point, digits),
            Some((name, value)) => {
                eval(&query, &query.point(&point.to_inputs().with(name, value))?, digits)
            }
        }
    };
    let mut answers = HashMap::new();
    for group in requests.chunk_by(|a, b| a.0 == b.0) {
        // One output that has no value must not take the others with it.
        let evaluations = match evaluate(group) {
            Err(_) if group.len() > 1 => group.par_chunks(1).map(evaluate).collect(),
            together => vec![together],
        };
        for evaluation in evaluations {
            match evaluation {
                Ok(found) => answers
                    .extend(found.outputs.into_iter().map(|a| ((group[0].0, a.name.clone()), a))),
                Err(error) => {
                    notes.push(format!("the model gives no value: {}", error.with_advice()))
                }
            }
        }
    }
    notes.dedup();
    let answer = |measure: &&Measure| {
        let counterpart = measure.counterpart.as_ref()?;
        answers.get(&(counterpart.setting, counterpart.output.clone())).cloned()
    };
    measures.iter().map(answer).collect()
}
