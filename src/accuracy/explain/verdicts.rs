//! Correcting verdicts. A plain run knows what befell a value, but not which of it did the harm.

use std::collections::HashMap;

use super::{Causes, ExceptionKind, Operator, Trace};
use crate::accuracy::Certificate;
use crate::accuracy::Verdict::{
    self, Accumulation, Cancellation, Flipped, IllConditioned, Overflow, Underflow,
};

/// Replaces each verdict on the traced form by what the trace shows, where it shows more.
pub(super) fn sharpen(certificate: &mut Certificate, trace: &Trace) {
    let causes: HashMap<_, _> =
        trace.outputs.iter().map(|causes| (&causes.output, causes)).collect();
    for output in &mut certificate.outputs {
        let Some(causes) = causes.get(&output.answer.name) else { continue };
        for measured in output.forms.iter_mut().filter(|measured| measured.form == trace.form) {
            measured.verdict =
                sharpened(measured.verdict, causes, trace).unwrap_or(measured.verdict);
        }
    }
}

fn sharpened(verdict: Verdict, causes: &Causes, trace: &Trace) -> Option<Verdict> {
    if verdict == IllConditioned {
        // An input that underflows moves by far more than a condition number allows for.
        let first = trace.first_exception.as_ref()?;
        let is_input = first.operation.site.operator == Operator::Input;
        return (is_input && first.kind == ExceptionKind::Underflow).then_some(Underflow);
    }
    if !matches!(verdict, Overflow | Underflow | Cancellation | Accumulation) {
        return None;
    }
    let exception = causes.exception.as_ref().map(|exception| exception.kind);
    match (exception, causes.losses.first().map(|loss| loss.worst.site.operator)) {
        (Some(ExceptionKind::Overflow), _) => Some(Overflow),
        (Some(ExceptionKind::Underflow), _) => Some(Underflow),
        (None, Some(Operator::Add | Operator::Subtract)) => Some(Cancellation),
        (None, None) if trace.first_wrong_branch.is_some() => Some(Flipped),
        _ => None,
    }
}
