//! The page of `explain`.

use rug::Float;

use super::Illustrate;
use super::page::{Page, Plate};
use super::plot::{Bar, Level, Mark, SERIES, bars};
use crate::accuracy::explain::{ExceptionKind, Explanation, Operation};
use crate::accuracy::{CertifiedOutput, Condition, Figure, Measurement};
use crate::report::Report;
use crate::report::parts::DATA_DIGITS;
use crate::report::sweep::Replay;

const MOST_OUTPUTS: usize = 10;
const MOST_INPUTS: usize = 6;
const GREY: &str = "#888";

impl Illustrate for Explanation {
    fn illustrate(&self) -> Page {
        let certificate = &self.certificate;
        let (name, format) = (&certificate.point.model().spec().name, certificate.options.format);
        let subtitle = format!("{} ({} reading)", certificate.point, certificate.reading);
        let mut page = Page::new(format!("{name}: where the digits go in {format}"), subtitle);
        if let Some(best) = &self.best {
            page.text("p", &format!("The {best} form measures best at this point."));
        }
        let mut outputs: Vec<_> = certificate.outputs.iter().collect();
        outputs.sort_by_key(|output| {
            output.forms.iter().filter_map(|f| Some(f.error.as_ref()?.digits)).min()
        });
        outputs.iter().take(MOST_OUTPUTS).for_each(|output| page.plate(self.plate(output)));
        page.text("h2", "In full");
        page.text("pre", &self.text());
        page
    }
}

impl Explanation {
    fn plate(&self, output: &CertifiedOutput) -> Plate {
        let answer = &output.answer;
        let mut plate =
            Plate::new(format!("{} = {} ({})", answer.name, answer.value, answer.status));
        let mut digits: Vec<_> =
            output.forms.iter().map(|form| self.form_bar(output, form, &mut plate)).collect();
        digits.extend(
            output.condition.iter().map(|condition| self.explained_bar(condition, &mut plate)),
        );
        let (losses, inputs) = (self.loss_bars(output, &mut plate), input_bars(output, &mut plate));
        let all = [
            ("Correct digits", digits),
            ("Bits lost", losses),
            ("Condition number, by input", inputs),
        ];
        plate.panels = all
            .iter()
            .filter(|(_, set)| !set.is_empty())
            .map(|(title, set)| bars(title, set))
            .collect();
        plate
    }

    fn digits_bar(&self, label: String, level: Level, fill: &str, tip: usize) -> Bar {
        let most = f64::from(self.certificate.options.format.round_trip_digits());
        let (digits, figure) = match level {
            Level::Value(digits) => (digits.to_f64(), format!("{:.1}", digits.to_f64().abs())),
            Level::Marked(mark) => (0.0, mark.name().to_owned()),
        };
        Bar { label, share: digits / most, figure, fill: fill.to_owned(), tip }
    }

    fn form_bar(&self, output: &CertifiedOutput, form: &Measurement, plate: &mut Plate) -> Bar {
        let (certificate, format) = (&self.certificate, self.certificate.options.format);
        let replay = Replay::at("explain", &certificate.point).form(&form.form);
        let replay = replay.output(&output.answer.name).scalar(format).reading(certificate.reading);
        let ulps = form.error.as_ref().map_or("?".to_owned(), |error| error.ulps.to_string());
        let tip = plate.tip(format!(
            "{} gives {}, {ulps} ulps off\n{}",
            form.form,
            form.value,
            replay.finish()
        ));
        let error =
            form.error.as_ref().map_or(Figure::Unknown, |e| e.relative_error.figure(DATA_DIGITS));
        let level = Level::digits(&error, Some(form.verdict), format);
        self.digits_bar(format!("{} form: {}", form.form, form.verdict), level, SERIES[0].0, tip)
    }

    fn explained_bar(&self, condition: &Condition, plate: &mut Plate) -> Bar {
        let total = Figure::of_float(&condition.total, DATA_DIGITS);
        let tip =
            plate.tip(format!("what rounding the inputs may leave, at condition number {total}"));
        let level = Level::explained(&total, self.certificate.options.format);
        self.digits_bar("conditioning alone".to_owned(), level, GREY, tip)
    }

    fn loss_bars(&self, output: &CertifiedOutput, plate: &mut Plate) -> Vec<Bar> {
        let format = self.certificate.options.format;
        let precision = f64::from(format.precision());
        let mut found = Vec::new();
        for trace in &self.traces {
            let Some(causes) = trace.causes(output.answer.name.as_str()) else { continue };
            let mut push = |operation: &Operation, bits: f64, figure: String, fill: String| {
                let tip = plate.tip(operation_tip(operation, format.round_trip_digits()));
                let label = format!("{}: {}", trace.form, operation.site);
                found.push(Bar { label, share: bits / precision, figure, fill, tip });
            };
            if let Some(exception) = &causes.exception {
                let (operation, figure) = (&exception.operation, exception.kind.to_string());
                match exception.kind {
                    ExceptionKind::Overflow => {
                        push(operation, precision, figure, Mark::Overflow.fill())
                    }
                    ExceptionKind::Underflow => {
                        push(operation, operation.bits_lost, figure, Mark::Underflow.fill())
                    }
                    _ => push(operation, precision, figure, Mark::Undefined.fill()),
                }
            }
            for loss in &causes.losses {
                push(
                    &loss.worst,
                    loss.bits,
                    format!("{:.0} of {precision}", loss.bits),
                    SERIES[1].0.to_owned(),
                );
            }
        }
        found
    }
}

fn operation_tip(operation: &Operation, digits: u32) -> String {
    let text = |value: &Float| Figure::of_float(value, digits).to_string();
    let operands: Vec<_> = operation.operands.iter().map(text).collect();
    let exact = operation.exact.iter().map(|exact| format!("\nwithout rounding: {}", text(exact)));
    let (site, result) = (&operation.site, text(&operation.result));
    format!(
        "{site}\noperands: {}\nresult: {result}{}",
        operands.join(", "),
        exact.collect::<String>()
    )
}

fn input_bars(output: &CertifiedOutput, plate: &mut Plate) -> Vec<Bar> {
    let Some(Condition { total, terms }) = &output.condition else { return Vec::new() };
    let mut terms: Vec<_> = terms.iter().filter(|term| !term.value.is_zero()).collect();
    terms.sort_by(|a, b| b.value.total_cmp(&a.value));
    let bars = terms.into_iter().take(MOST_INPUTS).map(|term| {
        let (label, figure) = (term.input.clone(), Figure::of_float(&term.value, 3).to_string());
        let tip = plate.tip(format!("a relative change in {label} is multiplied by {figure}"));
        Bar {
            label,
            share: (term.value.clone() / total).to_f64(),
            figure,
            fill: GREY.to_owned(),
            tip,
        }
    });
    bars.collect()
}
