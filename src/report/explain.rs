//! The report of `explain`.

mod text;

use rug::Float;
use serde_json::{Value, json};

use super::Report;
use super::parts::{input_columns, merged};
use super::table::{Table, row};
use crate::accuracy::Figure;
use crate::accuracy::explain::{Causes, Exception, Explanation, Loss, Operation, Site, Trace};

/// The keys `operation`, `formula` and `index`.
pub(super) fn site_json(site: &Site) -> Value {
    json!({ "operation": site.operator.to_string(), "formula": site.formula, "index": site.index })
}

/// Bits are told to one decimal place.
fn tenths(bits: f64) -> f64 {
    (bits * 10.0).round() / 10.0
}

impl Explanation {
    /// A float of the run, with the digits that single it out in the format.
    fn float_text(&self, value: &Float) -> String {
        Figure::of_float(value, self.certificate.options.format.round_trip_digits()).to_string()
    }

    fn operand_texts(&self, operation: &Operation) -> Vec<String> {
        operation.operands.iter().map(|operand| self.float_text(operand)).collect()
    }

    fn operation_json(&self, operation: &Operation) -> Value {
        let values = json!({
            "operands": self.operand_texts(operation),
            "result": self.float_text(&operation.result),
            "exact": operation.exact.as_ref().map(|exact| self.float_text(exact)),
            "bits_lost": tenths(operation.bits_lost),
        });
        merged([site_json(&operation.site), values])
    }

    fn exception_json(&self, exception: Option<&Exception>) -> Value {
        exception.map_or(Value::Null, |Exception { kind, operation }| {
            merged([json!({ "kind": kind.to_string() }), self.operation_json(operation)])
        })
    }

    fn causes_json(&self, causes: &Causes) -> Value {
        let loss_json = |loss: &Loss| {
            let all = json!({ "passes": loss.passes, "total_bits_lost": tenths(loss.bits) });
            merged([self.operation_json(&loss.worst), all])
        };
        json!({
            "exception": self.exception_json(causes.exception.as_ref()),
            "losses": causes.losses.iter().map(loss_json).collect::<Value>(),
        })
    }

    fn trace_json(&self, trace: &Trace) -> Value {
        let branch = trace.first_wrong_branch.as_ref();
        json!({
            "operations": trace.operations,
            "first_exception": self.exception_json(trace.first_exception.as_ref()),
            "first_wrong_branch": branch.map(|branch| self.operation_json(branch)),
        })
    }

    /// The CSV cells of one finding, from `finding` to `bits_lost`.
    fn finding_cells(&self, finding: impl ToString, operation: &Operation) -> Vec<String> {
        let Site { operator, formula, index } = &operation.site;
        row![
            finding,
            operator,
            formula,
            index.map_or(String::new(), |index| index.to_string()),
            self.operand_texts(operation).join(","),
            self.float_text(&operation.result),
            operation.exact.as_ref().map_or(String::new(), |exact| self.float_text(exact)),
            tenths(operation.bits_lost),
        ]
    }
}

impl Report for Explanation {
    fn text(&self) -> String {
        text::whole(self)
    }

    fn json(&self) -> Value {
        let mut whole = self.certificate.json();
        for trace in &self.traces {
            for causes in &trace.outputs {
                let output = whole["outputs"].get_mut(causes.output.as_str());
                if let Some(form) = output.map(|output| &mut output["forms"][trace.form.name()]) {
                    *form = merged([form.take(), self.causes_json(causes)]);
                }
            }
        }
        let traces = self.traces.iter().map(|trace| (trace.form.name(), self.trace_json(trace)));
        let best = self.best.as_ref().map(ToString::to_string);
        merged([whole, json!({ "traces": traces.collect::<Value>(), "best_form": best })])
    }

    /// One row for each finding. Those about a whole run name no output.
    fn csv(&self) -> String {
        const COLUMNS: &str = "form output finding operation formula index operands result exact \
                               bits_lost passes total_bits_lost";
        let (names, inputs) = input_columns(&self.certificate.point);
        let mut table = Table::new(names.iter().map(String::as_str).chain(COLUMNS.split(' ')));
        for trace in &self.traces {
            let mut push = |output: &str, finding: Vec<String>, loss: Option<&Loss>| {
                let all = loss.map_or(row!["", ""], |loss| row![loss.passes, tenths(loss.bits)]);
                table.push([inputs.clone(), row![trace.form, output], finding, all].concat());
            };
            if let Some(Exception { kind, operation }) = &trace.first_exception {
                push("", self.finding_cells(kind, operation), None);
            }
            if let Some(branch) = &trace.first_wrong_branch {
                push("", self.finding_cells("wrong branch", branch), None);
            }
            for Causes { output, exception, losses } in &trace.outputs {
                if let Some(Exception { kind, operation }) = exception {
                    push(output.as_str(), self.finding_cells(kind, operation), None);
                }
                for loss in losses {
                    push(output.as_str(), self.finding_cells("loss", &loss.worst), Some(loss));
                }
            }
        }
        table.csv()
    }
}
