//! The few operations that a value's error is due to.
//!
//! Each value carries its own suspects, so an output is never blamed on an operation that it does
//! not depend on. A suspect is forgotten once its part in the error has faded. No suspect refers to
//! another and a value keeps a fixed number, so memory does not grow with the length of a run.

use std::rc::Rc;

use super::{Exception, Loss, NOTABLE_BITS, Operation};

/// The places that a value remembers.
pub(super) const MOST_LOSSES: usize = 5;
/// A suspect with less than 2^this of the error is forgotten.
const FADED: f64 = -8.0;

#[derive(Clone, Debug)]
struct Suspect<T> {
    event: Rc<T>,
    /// log₂ of the part of the value's error that came through the event.
    share: f64,
}

impl<T> Suspect<T> {
    fn new(event: T) -> Self {
        Self { event: Rc::new(event), share: 0.0 }
    }

    fn diluted(&self, share: f64) -> Self {
        Self { event: Rc::clone(&self.event), share: self.share + share }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Blame {
    exception: Option<Suspect<Exception>>,
    /// One for each place, the largest first.
    losses: Vec<Suspect<Loss>>,
}

/// Whether two operations are passes over the same place in a formula. Small losses under one label
/// count as that in any case, so that they add up even in a loop that labels no pass.
fn is_same_place(a: &Operation, b: &Operation) -> bool {
    let is_small = a.bits_lost.min(b.bits_lost) < NOTABLE_BITS;
    (a.site.operator, &a.site.formula) == (b.site.operator, &b.site.formula)
        && (a.number_in_step == b.number_in_step || is_small)
}

impl Blame {
    /// Takes over the suspects of an operand that brought 2^`share` of the error.
    pub fn inherit(&mut self, operand: &Self, share: f64) {
        let new = operand.exception.as_ref().map(|suspect| suspect.diluted(share));
        if let Some(mut new) = new.filter(|new| new.share >= FADED) {
            if let Some(old) = self.exception.take() {
                new.share = new.share.max(old.share);
                if old.event.operation.number < new.event.operation.number {
                    new.event = old.event;
                }
            }
            self.exception = Some(new);
        }
        let losses = operand.losses.iter().map(|suspect| suspect.diluted(share));
        losses.filter(|new| new.share >= FADED).for_each(|new| self.admit(new));
    }

    fn admit(&mut self, mut new: Suspect<Loss>) {
        if let Some(old) = self.take_loss_at(&new.event.worst) {
            new.share = new.share.max(old.share);
            if old.event.bits >= new.event.bits {
                new.event = old.event;
            }
        }
        let rank = self.losses.partition_point(|other| other.event.bits >= new.event.bits);
        self.losses.insert(rank, new);
        self.losses.truncate(MOST_LOSSES);
    }

    fn take_loss_at(&mut self, operation: &Operation) -> Option<Suspect<Loss>> {
        let is_there = |old: &Suspect<Loss>| is_same_place(&old.event.worst, operation);
        self.losses.iter().position(is_there).map(|at| self.losses.remove(at))
    }

    /// Adds the operation that made this value, which lacks `missing_bits` in all.
    pub fn add_loss(&mut self, operation: Operation, missing_bits: f64) {
        let mut loss = Loss { passes: 1, bits: operation.bits_lost, worst: operation };
        if let Some(Suspect { event: earlier, .. }) = self.take_loss_at(&loss.worst) {
            loss.passes += earlier.passes;
            loss.bits = (loss.bits + earlier.bits).min(missing_bits);
            if earlier.worst.bits_lost >= loss.worst.bits_lost {
                loss.worst = earlier.worst.clone();
            }
        }
        self.admit(Suspect::new(loss));
    }

    /// Adds the exception that made this value, whose error it multiplied by 2^`growth`. An earlier
    /// one that still matters stays in its place.
    pub fn add_exception(&mut self, exception: Exception, growth: f64) {
        match &mut self.exception {
            Some(earlier) if earlier.share - growth >= FADED => earlier.share = 0.0,
            slot => *slot = Some(Suspect::new(exception)),
        }
    }

    /// Forgets a loss in the operation with this number.
    pub fn acquit(&mut self, number: u64) {
        self.losses.retain(|suspect| suspect.event.worst.number != number);
    }

    pub fn is_empty(&self) -> bool {
        self.exception.is_none() && self.losses.is_empty()
    }

    pub fn exception(&self) -> Option<&Exception> {
        self.exception.as_ref().map(|suspect| &*suspect.event)
    }

    pub fn losses(&self) -> impl Iterator<Item = &Loss> {
        self.losses.iter().map(|suspect| &*suspect.event)
    }
}
