//! The pieces that several reports share.

use serde_json::{Map, Value, json};

use super::table::{Table, row};
use crate::accuracy::{Answer, Deviation, Figure};
use crate::models::{Point, Reading};
use crate::scalar::{Decimal, Interval, Precision, Rounding};

/// The significant digits of errors and condition numbers in JSON and CSV.
pub(super) const DATA_DIGITS: u32 = 4;

/// The keys of all the `objects` in one, in order.
pub(super) fn merged(objects: impl IntoIterator<Item = Value>) -> Value {
    let entries = objects.into_iter().flat_map(|object| match object {
        Value::Object(entries) => entries,
        _ => Map::new(),
    });
    Value::Object(entries.collect())
}

/// The model's name, and every input with the defaults marked.
pub(super) fn heading(point: &Point, details: &str) -> String {
    /// A longer value is cut short; JSON and CSV have it whole.
    const LONGEST: usize = 90;
    let mut table = Table::default();
    for (parameter, input) in point.inputs() {
        let mut value = input.value.to_string();
        if let Some((cut, _)) = value.char_indices().nth(LONGEST) {
            value.replace_range(cut.., "…");
        }
        table.push(row![
            parameter.name,
            value,
            parameter.unit,
            if input.is_default { "(default)" } else { "" }
        ]);
    }
    format!("{} ({details})\n{}", point.model().spec().name, table.text("  "))
}

/// Each note on a line of its own, after an empty line.
pub(super) fn notes_text(notes: &[String]) -> String {
    let lines: String = notes.iter().map(|note| format!("note: {note}\n")).collect();
    if lines.is_empty() { lines } else { format!("\n{lines}") }
}

/// Each input as an exact fraction; a list has commas between its elements.
pub(super) fn inputs_json(point: &Point) -> Value {
    point
        .inputs()
        .map(|(parameter, input)| (parameter.name.clone(), input.value.as_fractions()))
        .collect()
}

/// The keys `model`, `reading`, `inputs` and `defaults`.
pub(super) fn subject_json(point: &Point, reading: Reading) -> Value {
    let defaults = point
        .inputs()
        .filter(|(_, input)| input.is_default)
        .map(|(parameter, _)| parameter.name.as_str());
    json!({
        "model": point.model().spec().name,
        "reading": reading.name(),
        "inputs": inputs_json(point),
        "defaults": defaults.collect::<Value>(),
    })
}

/// The names and the values of the inputs, to lead a CSV header and its rows.
pub(super) fn input_columns(point: &Point) -> (Vec<String>, Vec<String>) {
    point
        .inputs()
        .map(|(parameter, input)| (parameter.name.clone(), input.value.to_string()))
        .unzip()
}

/// A figure as a string, or null if it is unknown.
pub(super) fn figure_json(figure: &Figure) -> Value {
    if *figure == Figure::Unknown { Value::Null } else { figure.to_string().into() }
}

/// A figure as a CSV cell: empty if it is unknown.
pub(super) fn figure_cell(figure: &Figure) -> String {
    if *figure == Figure::Unknown { String::new() } else { figure.to_string() }
}

/// The ends of an enclosure, rounded outward to `digits` digits.
pub(super) fn ends(enclosure: &Interval, digits: u32) -> [String; 2] {
    let bounds = enclosure.bounds();
    let end = |end: Option<_>, rounding, infinite: &str| {
        let decimal =
            end.and_then(|end| Decimal::round_float(end, Precision::Significant(digits), rounding));
        decimal.map_or(infinite.to_owned(), |decimal| decimal.to_string())
    };
    [
        end(bounds.map(|ends| ends.0), Rounding::Down, "-inf"),
        end(bounds.map(|ends| ends.1), Rounding::Up, "inf"),
    ]
}

/// The keys `value` and `status`, and `exact` or `lower` and `upper` where the answer has them.
pub(super) fn answer_json(answer: &Answer, digits: u32) -> Value {
    let plain = json!({ "value": figure_json(&answer.value), "status": answer.status.to_string() });
    let exact = answer.exact.as_ref().map(|exact| json!({ "exact": exact.to_string() }));
    let ends = answer.enclosure.as_ref().map(|enclosure| ends(enclosure, digits));
    let ends = ends.map(|[lower, upper]| json!({ "lower": lower, "upper": upper }));
    merged([plain].into_iter().chain(exact).chain(ends))
}

/// The keys `ulps`, `relative_error` and `digits`, all null if the error is unknown.
pub(super) fn deviation_json(deviation: Option<&Deviation>) -> Value {
    json!({
        "ulps": deviation.map(|deviation| deviation.ulps.figure(DATA_DIGITS).to_string()),
        "relative_error": deviation.map(|deviation| deviation.relative_error.figure(DATA_DIGITS).to_string()),
        "digits": deviation.map(|deviation| deviation.digits),
    })
}

/// The ulps, the relative error and the correct digits, as CSV cells.
pub(super) fn deviation_cells(deviation: Option<&Deviation>) -> Vec<String> {
    deviation.map_or(row!["", "", ""], |deviation| {
        row![
            deviation.ulps.figure(DATA_DIGITS),
            deviation.relative_error.figure(DATA_DIGITS),
            deviation.digits
        ]
    })
}
