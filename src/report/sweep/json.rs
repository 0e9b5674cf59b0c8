//! A sweep as one JSON object, written a point at a time.

use serde_json::{Value, json};

use super::region_json;
use crate::accuracy::sweep::{FormError, Row, RowOutput, Sweep};
use crate::report::SCHEMA;
use crate::report::parts::{figure_json, inputs_json, merged};

/// Everything before the first point.
pub(super) fn opening(sweep: &Sweep) -> String {
    let rest = json!({
        "reading": sweep.query().reading().name(),
        "scalar": sweep.options().errors.map(|format| format.to_string()),
        "digits": sweep.options().digits,
        "shard": sweep.options().shard.to_string(),
    });
    let region = region_json(sweep.region(), sweep.example(), true);
    let head = format!("{:#}", merged([json!({ "schema": SCHEMA }), region, rest]));
    format!("{},\n  \"points\": [", head.strip_suffix("\n}").unwrap_or(&head))
}

pub(super) const CLOSING: &str = "\n  ]\n}\n";

/// One point on a line of its own, after the comma that it needs.
pub(super) fn point(sweep: &Sweep, row: &Row) -> String {
    let axes = sweep.region().axes().iter().zip(&row.coordinates);
    let axes = axes.map(|(axis, value)| (axis.name.clone(), value.to_string())).collect::<Value>();
    let outputs = row.outputs.iter().flatten();
    let outputs = outputs.map(|output| (output.name.to_string(), output_json(sweep, output)));
    let mut point = json!({
        "inputs": merged([axes].into_iter().chain(row.point.as_ref().map(inputs_json))),
        "outputs": outputs.collect::<Value>(),
    });
    if let Err(gap) = row.outputs {
        point["status"] = gap.to_string().into();
    }
    if !row.note.is_empty() {
        point["note"] = row.note.as_str().into();
    }
    format!("{}\n    {point}", if row.index == sweep.indices().start { "" } else { "," })
}

fn output_json(sweep: &Sweep, output: &RowOutput) -> Value {
    let form_json = |form: &FormError| {
        let measured = json!({
            "value": figure_json(&form.value),
            "ulps": figure_json(&form.ulps),
            "relative_error": figure_json(&form.relative_error),
            "digits": form.digits,
            "verdict": form.verdict.to_string(),
        });
        (form.form.to_string(), measured)
    };
    let mut json =
        json!({ "value": figure_json(&output.value), "status": output.status.to_string() });
    if sweep.options().condition {
        json["condition"] = figure_json(&output.condition);
    }
    if sweep.options().errors.is_some() {
        json["forms"] = output.forms.iter().map(form_json).collect();
    }
    json
}
