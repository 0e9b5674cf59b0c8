//! The columns of a sweep, and a row's cells in them.

use crate::accuracy::sweep::{FormError, Row, RowOutput, Sweep};
use crate::models::{Point, Region};
use crate::report::parts::figure_cell;
use crate::report::table::row;
use crate::scalar::spell;

pub(super) const CONDITION: &str = "condition";
pub(super) const ERROR_COLUMNS: [&str; 6] =
    ["form", "float", "ulps", "relative_error", "digits", "verdict"];

/// Whether a range sets this parameter, an element of it, or something that it is tied to.
pub(crate) fn varies(region: &Region, parameter: &str) -> bool {
    let mut names = region.axes().iter().map(|axis| axis.name.as_str()).chain(region.tied());
    names.any(|name| name.split('.').next() == Some(parameter))
}

/// An input that is not itself an axis.
struct InputColumn {
    name: String,
    /// Its text, if that is the same at every point.
    fixed: Option<String>,
}

/// The axes, the other inputs, and the results.
pub(super) struct Columns {
    axes: Vec<String>,
    inputs: Vec<InputColumn>,
    pub has_condition: bool,
    pub has_errors: bool,
}

impl Columns {
    pub fn new(sweep: &Sweep) -> Self {
        let axes: Vec<_> = sweep.region().axes().iter().map(|axis| axis.name.clone()).collect();
        let others = sweep.example().inputs().filter(|(input, _)| !axes.contains(&input.name));
        let inputs = others.map(|(parameter, input)| InputColumn {
            name: parameter.name.clone(),
            fixed: (!varies(sweep.region(), &parameter.name)).then(|| input.value.to_string()),
        });
        let options = sweep.options();
        let (has_condition, has_errors) = (options.condition, options.errors.is_some());
        Self { inputs: inputs.collect(), axes, has_condition, has_errors }
    }

    /// These columns without the inputs that never change.
    pub fn varying(mut self) -> Self {
        self.inputs.retain(|input| input.fixed.is_none());
        self
    }

    pub fn axis_count(&self) -> usize {
        self.axes.len()
    }

    pub fn input_count(&self) -> usize {
        self.axes.len() + self.inputs.len()
    }

    pub fn header(&self) -> Vec<String> {
        let inputs = self.axes.iter().chain(self.inputs.iter().map(|input| &input.name));
        let results = ["output", "value", "status"].into_iter();
        let results = results
            .chain(self.has_condition.then_some(CONDITION))
            .chain(ERROR_COLUMNS.into_iter().filter(|_| self.has_errors))
            .chain(["note"]);
        inputs.cloned().chain(results.map(str::to_owned)).collect()
    }

    /// The cells up to `output`. Outside the domain a tied input has no value.
    pub fn input_cells(&self, coordinates: &[rug::Rational], point: Option<&Point>) -> Vec<String> {
        let cell = |column: &InputColumn| {
            let value = || Some(point?.input(&column.name).ok()?.value.to_string());
            column.fixed.clone().or_else(value).unwrap_or_default()
        };
        coordinates.iter().map(spell).chain(self.inputs.iter().map(cell)).collect()
    }

    /// The cells from `output` on: one line for each output and form, the first with the note.
    pub fn result_cells(&self, row: &Row) -> Vec<Vec<String>> {
        let width = 3 + usize::from(self.has_condition);
        let width = width + if self.has_errors { ERROR_COLUMNS.len() } else { 0 };
        let mut lines = match &row.outputs {
            Ok(outputs) => outputs.iter().flat_map(|output| self.output_cells(output)).collect(),
            Err(gap) => vec![row!["", "", gap]],
        };
        for (index, line) in lines.iter_mut().enumerate() {
            line.resize(width, String::new());
            line.push(if index == 0 { row.note.clone() } else { String::new() });
        }
        lines
    }

    fn output_cells(&self, output: &RowOutput) -> Vec<Vec<String>> {
        let mut truth = row![output.name, figure_cell(&output.value), output.status];
        truth.extend(self.has_condition.then(|| figure_cell(&output.condition)));
        let with_form = |form: &FormError| {
            let [value, ulps, relative] =
                [&form.value, &form.ulps, &form.relative_error].map(figure_cell);
            let digits = form.digits.map(|digits| digits.to_string()).unwrap_or_default();
            [truth.clone(), row![form.form, value, ulps, relative, digits, form.verdict]].concat()
        };
        if self.has_errors { output.forms.iter().map(with_form).collect() } else { vec![truth] }
    }
}
