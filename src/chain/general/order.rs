//! An order of elimination that creates few new arcs.
//!
//! Eliminating a state joins each of its predecessors to each of its successors. Markowitz's rule
//! takes next the state with the fewest such pairs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use super::{Edge, check_storage};
use crate::error::Result;
use crate::limits::{Limit, Limits};

/// The states in the order in which they go.
pub(super) struct Order {
    pub states: Vec<usize>,
    /// A bound on the pairs that are joined in all.
    pub updates: u64,
    /// A bound on the rates that the factors hold.
    stored: u64,
}

impl Order {
    fn push(&mut self, state: usize, sources: usize, targets: usize) {
        self.states.push(state);
        self.updates = self.updates.saturating_add(sources as u64 * targets as u64);
        self.stored += (sources + targets) as u64;
    }

    fn check(&self, limits: &Limits) -> Result<()> {
        if self.updates > limits.get(Limit::Steps) {
            return Err(limits.exceeded(Limit::Steps, "the elimination"));
        }
        check_storage(self.stored, "the elimination", limits)
    }
}

/// The arcs among the states that are left, listed from both ends.
struct Graph {
    sources: Vec<Vec<usize>>,
    targets: Vec<Vec<usize>>,
    /// Scratch space for `bypass`, all false between calls.
    is_listed: Vec<bool>,
}

impl Graph {
    fn new(states: usize, edges: impl Iterator<Item = Edge>) -> Self {
        let (mut sources, mut targets) = (vec![Vec::new(); states], vec![Vec::new(); states]);
        for Edge { from, to } in edges {
            sources[to].push(from);
            targets[from].push(to);
        }
        for list in sources.iter_mut().chain(&mut targets) {
            list.sort_unstable();
            list.dedup();
        }
        Self { sources, targets, is_listed: vec![false; states] }
    }

    fn pairs(&self, state: usize) -> u64 {
        self.sources[state].len() as u64 * self.targets[state].len() as u64
    }

    /// Removes `state`, and returns its neighbours.
    fn eliminate(&mut self, state: usize) -> Vec<usize> {
        let (sources, targets) = (take(&mut self.sources[state]), take(&mut self.targets[state]));
        for &source in &sources {
            bypass(&mut self.targets[source], [state, source], &targets, &mut self.is_listed);
        }
        for &target in &targets {
            bypass(&mut self.sources[target], [state, target], &sources, &mut self.is_listed);
        }
        [sources, targets].concat()
    }
}

/// Adds to `list` what it lacks of `added`, and leaves the two `barred` states out of it.
fn bypass(list: &mut Vec<usize>, barred: [usize; 2], added: &[usize], is_listed: &mut [bool]) {
    list.retain(|state| !barred.contains(state));
    list.iter().for_each(|&state| is_listed[state] = true);
    list.extend(added.iter().filter(|&&state| !is_listed[state] && !barred.contains(&state)));
    list.iter().for_each(|&state| is_listed[state] = false);
}

/// Orders the states of a chain, or fails as soon as eliminating them would pass the limits.
pub(super) fn by_least_fill(states: usize, edges: &[Edge], limits: &Limits) -> Result<Order> {
    let is_hub = hubs(states, edges);
    let (hubs, mut left): (Vec<_>, Vec<_>) = (0..states).rev().partition(|&state| is_hub[state]);
    let ordinary = edges.iter().copied().filter(|edge| !is_hub[edge.from] && !is_hub[edge.to]);
    let mut graph = Graph::new(states, ordinary);
    let mut order = Order { states: Vec::with_capacity(states), updates: 0, stored: 0 };

    // An entry is stale once its state has gone or its count has changed.
    let mut queue: BinaryHeap<_> = left.iter().map(|&s| (Reverse(graph.pairs(s)), s)).collect();
    let mut is_gone = vec![false; states];
    while let Some((Reverse(pairs), state)) = queue.pop() {
        if is_gone[state] || pairs != graph.pairs(state) {
            continue;
        }
        let others = (left.len() - order.states.len() - 1) as u64;
        // What is left is about to be complete, whatever the order.
        if 2 * pairs >= others * others {
            break;
        }
        let (sources, targets) = (graph.sources[state].len(), graph.targets[state].len());
        order.push(state, sources + hubs.len(), targets + hubs.len());
        order.check(limits)?;
        is_gone[state] = true;
        let neighbours = graph.eliminate(state);
        queue.extend(neighbours.into_iter().map(|other| (Reverse(graph.pairs(other)), other)));
    }

    left.retain(|&state| !is_gone[state]);
    left.sort_by_key(|&state| graph.pairs(state));
    for state in left.into_iter().chain(hubs) {
        let others = states - order.states.len() - 1;
        order.push(state, others, others);
    }
    order.check(limits).map(|()| order)
}

/// Which states have so many arcs that they go last. Updating their lists would take quadratic time.
fn hubs(states: usize, edges: &[Edge]) -> Vec<bool> {
    let mut degrees = vec![0; states];
    for edge in edges {
        degrees[edge.from] += 1;
        degrees[edge.to] += 1;
    }
    degrees.into_iter().map(|degree| degree > 10 * states.isqrt() + 16).collect()
}
