//! From the inputs in a table's row, and the fixed ones, to a point.

use std::collections::BTreeMap;

use rug::Rational;

use crate::error::{Error, Result};
use crate::models::{Inputs, Parameter, Point, Query, Shape, Value};

/// One input that a row gives.
#[derive(Clone, Debug)]
pub(super) struct Given {
    /// A parameter, or one element of it.
    pub name: String,
    pub value: Value,
    /// Half a unit of its last digit, if it looks like a rounded number.
    pub slack: Option<Rational>,
}

/// The point that `givens` make on top of the `fixed` inputs.
pub(super) fn point(query: &Query, fixed: &Inputs, givens: &[Given]) -> Result<Point> {
    let assignments = givens.iter().map(|given| (given.name.as_str(), given.value.as_fractions()));
    let inputs = assemble(query, fixed, assignments);
    // The place of an error in text that we made up would only hide the row's.
    query.point(&inputs).map_err(|error| {
        let bare = Error::new(error.kind(), error.to_string());
        error.help().into_iter().fold(bare, Error::with_help)
    })
}

/// Lays assignments over `fixed`. Elements that make up a whole list replace that list.
fn assemble<'a>(
    query: &Query,
    fixed: &Inputs,
    assignments: impl Iterator<Item = (&'a str, String)>,
) -> Inputs {
    let mut inputs =
        assignments.fold(Inputs::new(), |inputs, (name, text)| inputs.with(name, text));
    for parameter in &query.model().spec().parameters {
        let Some((list, names)) = whole_list(parameter, &inputs) else { continue };
        let base = fixed.get(&parameter.name).or(parameter.default_text());
        if base.is_none_or(|base| base.split(',').count() <= names.len()) {
            names.iter().for_each(|name| inputs.remove(name));
            inputs.set(&parameter.name, list);
        }
    }
    fixed.clone().overridden_by(&inputs)
}

/// The list that the elements among `inputs` make, with their names, if none is left out.
pub(crate) fn whole_list(parameter: &Parameter, inputs: &Inputs) -> Option<(String, Vec<String>)> {
    let mut groups: BTreeMap<u64, BTreeMap<u64, &str>> = BTreeMap::new();
    let (first, mut names, mut is_nested) = (parameter.first_position, Vec::new(), false);
    for (name, text) in inputs.iter() {
        let Some(index) = name.strip_prefix(&parameter.name).and_then(|i| i.strip_prefix('.'))
        else {
            continue;
        };
        let (outer, inner) = match index.split_once('.') {
            Some((outer, inner)) => (outer, Some(inner.parse().ok()?)),
            None => (index, None),
        };
        is_nested |= inner.is_some();
        groups.entry(outer.parse().ok()?).or_default().insert(inner.unwrap_or(first), text);
        names.push(name.to_owned());
    }
    fn is_gapless<T>(items: &BTreeMap<u64, T>, first: u64) -> bool {
        items.keys().copied().eq((first..).take(items.len()))
    }
    let fits = !names.is_empty()
        && inputs.get(&parameter.name).is_none()
        && (parameter.shape == Shape::Groups || parameter.shape == Shape::List && !is_nested)
        && is_gapless(&groups, first)
        && groups.values().all(|group| is_gapless(group, first));
    let group = |group: &BTreeMap<u64, &str>| {
        let text = group.values().copied().collect::<Vec<_>>().join(",");
        if is_nested { format!("[{text}]") } else { text }
    };
    fits.then(|| (groups.values().map(group).collect::<Vec<_>>().join(","), names))
}
