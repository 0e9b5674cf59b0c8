//! The report of `solve`.

use serde_json::{Value, json};

use super::Report;
use super::parts::{answer_json, figure_cell, heading, merged, notes_text, subject_json};
use super::table::{Table, row};
use crate::accuracy::solve::{Finding, Solution, Standing, Trial};
use crate::accuracy::{DEFAULT_DIGITS, Figure};
use crate::models::{Kind, Status};
use crate::scalar::spell;

fn finding_name(finding: Finding) -> &'static str {
    match finding {
        Finding::Least => "least",
        Finding::Greatest => "greatest",
        Finding::Everywhere => "everywhere",
        Finding::Nowhere => "nowhere",
    }
}

impl Solution {
    fn target_text(&self) -> String {
        self.targets.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
    }

    fn headline(&self) -> String {
        let (name, target, status) = (&self.unknown, self.target_text(), self.status);
        let parameter =
            self.point.model().spec().find_parameter(name.split('.').next().unwrap_or(name));
        let is_integer = parameter.is_ok_and(|parameter| parameter.kind == Kind::Integer);
        let side = match (self.finding == Finding::Least, is_integer) {
            (true, true) => "the least value that meets",
            (false, true) => "the greatest value that meets",
            (true, false) => "the lower end of the values that meet",
            (false, false) => "the upper end of the values that meet",
        };
        match (self.finding, &self.value) {
            (Finding::Nowhere, _) if status != Status::Undecided => {
                format!("no value of {name} meets {target} ({status})")
            }
            (Finding::Nowhere, _) => format!("no value of {name} was found that meets {target}"),
            (Finding::Everywhere, _) => {
                format!("every value of {name} that was tried meets {target}")
            }
            (_, Some(value)) => format!("{name} = {value} ({status}): {side} {target}"),
            (_, None) => {
                format!("{name} is undecided: the boundary of {target} lies between these")
            }
        }
    }

    fn all_notes(&self) -> Vec<String> {
        let name = &self.unknown;
        let basis = match self.finding {
            _ if self.assumes_monotone => {
                Some(format!("it is assumed, not proved, that the output is monotone in `{name}`"))
            }
            Finding::Nowhere => Some(format!("every value of `{name}` in the range was tried")),
            _ if self.evidence[0].standing != Standing::Meets => {
                Some(format!("every smaller value of `{name}` was tried"))
            }
            _ => None,
        };
        let outside = self.evidence.iter().filter_map(|trial| {
            Some(format!("at {name}={}: {}", spell(&trial.at), trial.obstacle.as_ref()?))
        });
        self.notes.iter().cloned().chain(outside).chain(basis).collect()
    }

    /// The evidence, with one column for each output.
    fn evidence_table(&self) -> Table {
        let names = self.evidence.iter().map(|trial| &trial.outputs).max_by_key(|all| all.len());
        let names: Vec<_> = names.into_iter().flatten().map(|answer| &answer.name).collect();
        let columns = names.iter().map(ToString::to_string).collect();
        let mut table = Table::new([row![self.unknown], columns, row!["target"]].concat());
        for trial in &self.evidence {
            let cell = |name| trial.outputs.iter().find(|answer| answer.name == name);
            let cells = names.iter().map(|&name| cell(name.clone()).map(|answer| answer.text()));
            let cells = cells.map(Option::unwrap_or_default).collect();
            table.push([row![spell(&trial.at)], cells, row![trial.standing]].concat());
        }
        table
    }
}

impl Report for Solution {
    fn text(&self) -> String {
        format!(
            "{}\n{}\n\n{}{}",
            heading(&self.point, &format!("{} reading, at one of the values tried", self.reading)),
            self.headline(),
            self.evidence_table().text(""),
            notes_text(&self.all_notes())
        )
    }

    fn json(&self) -> Value {
        let trial = |trial: &Trial| {
            let outputs = trial.outputs.iter();
            let outputs = outputs.map(|a| (a.name.to_string(), answer_json(a, DEFAULT_DIGITS)));
            json!({
                "at": trial.at.to_string(),
                "target": trial.standing.to_string(),
                "outputs": outputs.collect::<Value>(),
            })
        };
        let rest = json!({
            "for": self.unknown,
            "targets": self.targets.iter().map(ToString::to_string).collect::<Value>(),
            "finding": finding_name(self.finding),
            "value": self.value.as_ref().map(Figure::to_string),
            "status": self.status.to_string(),
            "assumes_monotone": self.assumes_monotone,
            "evidence": self.evidence.iter().map(trial).collect::<Value>(),
            "notes": self.all_notes(),
        });
        merged([subject_json(&self.point, self.reading), rest])
    }

    fn csv(&self) -> String {
        let mut table = Table::new([
            "for",
            "finding",
            "value",
            "status",
            "assumes_monotone",
            "at",
            "target",
            "output",
            "output_value",
        ]);
        let value = self.value.as_ref().map(figure_cell).unwrap_or_default();
        let finding = finding_name(self.finding);
        let lead = row![self.unknown, finding, value, self.status, self.assumes_monotone];
        for trial in &self.evidence {
            let outputs = trial.outputs.iter().map(|a| row![a.name, figure_cell(&a.value)]);
            for output in outputs.chain(trial.outputs.is_empty().then(|| row!["", ""])) {
                table.push([lead.clone(), row![spell(&trial.at), trial.standing], output].concat());
            }
        }
        table.csv()
    }
}
