//! What a shadow run keeps about itself as a whole.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::{Exception, Operation, Operator, Position};
use crate::scalar::{Bits, FloatFormat};

/// The context of a shadow run.
#[derive(Debug)]
pub(crate) struct Journal {
    pub format: FloatFormat,
    /// The precision of the reference.
    pub bits: Bits,
    pub position: Position,
    first_exception: OnceCell<Exception>,
    first_wrong_branch: OnceCell<Operation>,
    unmeasured: Cell<u64>,
    is_muted: Cell<bool>,
}

impl Journal {
    pub fn new(format: FloatFormat, bits: Bits) -> Rc<Self> {
        Rc::new(Self {
            format,
            bits,
            position: Position::default(),
            first_exception: OnceCell::new(),
            first_wrong_branch: OnceCell::new(),
            unmeasured: Cell::new(0),
            is_muted: Cell::new(false),
        })
    }

    pub fn first_exception(&self) -> Option<&Exception> {
        self.first_exception.get()
    }

    /// The first comparison that came out otherwise than it does without rounding.
    pub fn first_wrong_branch(&self) -> Option<&Operation> {
        self.first_wrong_branch.get()
    }

    /// The operations whose error the reference was too wide to measure.
    pub fn unmeasured(&self) -> u64 {
        self.unmeasured.get()
    }

    pub(super) fn note_exception(&self, exception: &Exception) {
        if !self.is_muted.get() {
            self.first_exception.get_or_init(|| exception.clone());
        }
    }

    pub(super) fn note_wrong_branch(&self, comparison: impl FnOnce() -> Operation) {
        if !self.is_muted.get() {
            self.first_wrong_branch.get_or_init(comparison);
        }
    }

    pub(super) fn note_unmeasured(&self) {
        self.unmeasured.set(self.unmeasured.get() + u64::from(!self.is_muted.get()));
    }

    /// Runs the trials of a search, whose mishaps are not the result's, and keeps the step's label.
    pub(super) fn muted<T>(&self, trials: impl FnOnce() -> T) -> T {
        let (was_muted, site) = (self.is_muted.replace(true), self.position.site(Operator::Root));
        let result = trials();
        self.is_muted.set(was_muted);
        self.position.enter(&site.formula, site.index);
        result
    }
}
