//! The report of `certify` over ranges.

use rug::Float;
use serde_json::{Value, json};

use super::Report;
use super::certify::limit_text;
use super::explain::site_json;
use super::golden::stored_settings;
use super::parts::{DATA_DIGITS, merged};
use super::table::{Table, row};
use crate::accuracy::bounds::{Bounds, FormBound, Gap, Obstacle, rounded_up};
use crate::accuracy::deviation::correct_digits;

/// The significant digits of a bound in text.
const TEXT_DIGITS: u32 = 3;

fn bound_text(bound: Option<&Float>, digits: u32) -> Option<String> {
    bound.map(|bound| rounded_up(bound, digits).to_string())
}

fn gap_text(Gap { obstacle, place, is_cut_short }: &Gap) -> String {
    let advice = if *is_cut_short { "; a larger --splits may help" } else { "" };
    if place.is_empty() { obstacle.to_string() } else { format!("for {place}, {obstacle}{advice}") }
}

/// One input, or one element of it, as the report repeats it.
struct Echo {
    name: String,
    text: String,
    unit: String,
    is_default: bool,
}

impl Bounds {
    /// Every input: a fixed one by its value, and a range or a tie as it was written.
    fn inputs(&self, as_fractions: bool) -> Vec<Echo> {
        let corner: Vec<_> = self.region.axes().iter().map(|axis| axis.from.clone()).collect();
        let Ok(point) = self.region.point(&corner) else { return Vec::new() };
        let mut inputs = Vec::new();
        for (parameter, input) in point.inputs() {
            let is_own = |name: &str| name.split('.').next() == Some(&parameter.name);
            let varying: Vec<_> = self.region.varying().filter(|(name, _)| is_own(name)).collect();
            let echo = |name: &str, text: String| Echo {
                name: name.to_owned(),
                text,
                unit: parameter.unit.clone(),
                is_default: input.is_default,
            };
            if varying.iter().all(|(name, _)| *name != parameter.name) {
                let value =
                    if as_fractions { input.value.as_fractions() } else { input.value.to_string() };
                inputs.push(echo(&parameter.name, value));
            }
            inputs.extend(varying.into_iter().map(|(name, text)| echo(name, text.to_owned())));
        }
        inputs
    }

    /// The correct digits that a bound guarantees.
    fn digits(&self, bound: &FormBound) -> Option<u32> {
        let most = self.options.format.round_trip_digits();
        bound.relative.as_ref().ok().map(|bound| correct_digits(bound).min(most))
    }

    /// The relative bound, the ulps and the digits, each empty if there is none.
    fn cells(&self, bound: &FormBound, digits: u32) -> Vec<String> {
        let cells = [
            bound_text(bound.relative.as_ref().ok(), digits),
            bound_text(bound.ulps.as_ref(), digits),
            self.digits(bound).map(|digits| digits.to_string()),
        ];
        cells.map(Option::unwrap_or_default).into()
    }

    fn form_json(&self, bound: &FormBound) -> Value {
        let gap_json = |gap: &Gap| {
            let site = match &gap.obstacle {
                Obstacle::Operation(site, _) => site_json(site),
                _ => Value::Null,
            };
            merged([json!({ "reason": gap.obstacle.to_string(), "where": gap.place }), site])
        };
        json!({
            "relative_bound": bound_text(bound.relative.as_ref().ok(), DATA_DIGITS),
            "status": bound.status().to_string(),
            "ulps_bound": bound_text(bound.ulps.as_ref(), DATA_DIGITS),
            "digits": self.digits(bound),
            "obstacle": bound.relative.as_ref().err().map(gap_json),
        })
    }
}

impl Report for Bounds {
    fn text(&self) -> String {
        let (tolerance, name) = (&self.options.tolerance, &self.region.model().spec().name);
        let mut inputs = Table::default();
        inputs.extend(self.inputs(false).into_iter().map(|input| {
            row![
                input.name,
                input.text,
                input.unit,
                if input.is_default { "(default)" } else { "" }
            ]
        }));
        let mut text = format!(
            "{name} ({} reading, bounding {} over every input in the box)\n{}",
            self.reading,
            self.options.format,
            inputs.text("  ")
        );
        for output in &self.outputs {
            let mut table =
                Table::new(["form", "relative error ≤", "ulps ≤", "digits ≥", "status", "limit"]);
            let mut gaps = String::new();
            for bound in &output.forms {
                let limit = match bound.is_within(tolerance) {
                    _ if !tolerance.is_set() => "",
                    Some(true) => "met",
                    Some(false) => "MISSED",
                    None => "undecided",
                };
                let cells = self.cells(bound, TEXT_DIGITS);
                table.push([row![bound.form], cells, row![bound.status(), limit]].concat());
                if let Err(gap) = &bound.relative {
                    gaps += &format!("  {}: {}\n", bound.form, gap_text(gap));
                }
            }
            text += &format!("\n{}\n{}{gaps}", output.name, table.text("  "));
        }
        if tolerance.is_set() {
            let limit = limit_text(tolerance);
            text += &match self.passes() {
                Some(true) => format!("\npassed: every form is proved to be within {limit}\n"),
                Some(false) => format!(
                    "\nfailed: a bound is not within {limit}; `exactq hunt` looks for an error that large\n"
                ),
                None => format!("\nundecided: a form has no bound to hold against {limit}\n"),
            };
        }
        text
    }

    fn json(&self) -> Value {
        let outputs = self.outputs.iter().map(|output| {
            let forms = output.forms.iter().map(|bound| (bound.form.name(), self.form_json(bound)));
            (output.name.as_str(), json!({ "forms": forms.collect::<Value>() }))
        });
        let inputs = self.inputs(true);
        let defaults =
            inputs.iter().filter(|input| input.is_default).map(|input| input.name.as_str());
        let keys = json!({
            "model": self.region.model().spec().name,
            "reading": self.reading.name(),
            "inputs": inputs.iter().map(|input| (&input.name, input.text.as_str())).collect::<Value>(),
            "defaults": defaults.collect::<Value>(),
            "scalar": self.options.format.to_string(),
            "splits": self.options.splits,
            "outputs": outputs.collect::<Value>(),
            "parts": self.parts.iter().map(|(form, parts)| (form.name(), *parts)).collect::<Value>(),
            "passed": self.passes().filter(|_| self.options.tolerance.is_set()),
        });
        merged([keys, stored_settings(self.region.model(), &self.options.tolerance)])
    }

    fn csv(&self) -> String {
        let (names, inputs): (Vec<_>, Vec<_>) =
            self.inputs(false).into_iter().map(|input| (input.name, input.text)).unzip();
        let columns =
            row!["output", "form", "relative_bound", "ulps_bound", "digits", "status", "obstacle"];
        let mut table = Table::new([names, columns].concat());
        for output in &self.outputs {
            table.extend(output.forms.iter().map(|bound| {
                let gap = bound.relative.as_ref().err().map(gap_text).unwrap_or_default();
                let cells = self.cells(bound, DATA_DIGITS);
                [inputs.clone(), row![output.name, bound.form], cells, row![bound.status(), gap]]
                    .concat()
            }));
        }
        table.csv()
    }
}
