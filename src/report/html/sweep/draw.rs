//! Laying out the rows of a sweep as curves and heat maps.

use rug::Float;

use super::{Direction, MOST_CURVES, MOST_OUTPUTS, SweepPicture};
use crate::accuracy::sweep::{RowOutput, Shard};
use crate::models::{Axis, OutputName, Sampling};
use crate::report::html::Illustrate;
use crate::report::html::labels::{axis_label, digits_scale, with_unit};
use crate::report::html::page::{Page, Plate};
use crate::report::html::plot::{
    Datum, Frame, Level, Mark, Panel, Scale, Series, Shading, Stroke, curves, heat_map, real,
};
use crate::report::sweep::settings;
use crate::scalar::{FloatFormat, spell};

const EXPLAINED: &str = "conditioning alone";

/// One output over all cells, with `across` varying fastest.
struct Layer<'a> {
    name: &'a OutputName,
    cells: Vec<Cell<'a>>,
}

struct Cell<'a> {
    /// Where a curve has it.
    x: Float,
    content: Result<&'a RowOutput, Mark>,
    tip: usize,
}

impl Cell<'_> {
    fn datum(&self, level: &dyn Fn(&RowOutput) -> Level) -> Datum {
        Datum {
            x: self.x.clone(),
            y: self.content.map_or_else(Level::Marked, level),
            tip: self.tip,
        }
    }
}

impl Layer<'_> {
    fn data(&self, level: &dyn Fn(&RowOutput) -> Level) -> Vec<Datum> {
        self.cells.iter().map(|cell| cell.datum(level)).collect()
    }

    fn values(&self) -> Vec<Datum> {
        self.data(&|output| Level::of(&output.value))
    }
}

impl Illustrate for SweepPicture {
    fn illustrate(&self) -> Page {
        let (sweep, options) = (&self.sweep, self.sweep.options());
        let spec = sweep.region().model().spec();
        let settings = settings(sweep.region(), sweep.example(), true).into_iter();
        let mut subtitle: Vec<_> =
            settings.map(|cells| format!("{}={}", cells[0], cells[1])).collect();
        subtitle.push(format!("({} reading)", sweep.query().reading()));
        let title = match self.layers.as_slice() {
            [(only, _)] => format!("{}: {only}", spec.name),
            _ => spec.name.clone(),
        };
        let mut page = Page::new(title, subtitle.join(" "));
        page.text("p", &self.remarks());

        if options.errors.is_none() && !options.condition {
            let mut plate = Plate::default();
            let layers: Vec<_> =
                (0..self.layers.len()).map(|at| self.layer(at, &mut plate)).collect();
            let is_family =
                |a: &Layer, b: &Layer| self.up.is_none() && a.name.family() == b.name.family();
            plate.panels = layers.chunk_by(is_family).map(|family| self.values(family)).collect();
            page.plate(plate);
            return page;
        }
        for index in 0..self.layers.len() {
            let mut plate =
                Plate::new(if self.layers.len() > 1 { self.layers[index].0.as_str() } else { "" });
            let layer = self.layer(index, &mut plate);
            plate.panels = self.accuracy(&layer);
            plate.panels.insert(0, self.values(&[layer]));
            page.plate(plate);
        }
        page
    }
}

impl SweepPicture {
    fn axis(&self, direction: Direction) -> &Axis {
        &self.sweep.region().axes()[direction.axis]
    }

    fn remarks(&self) -> String {
        let options = self.sweep.options();
        let mut remarks = vec![format!("{}.", self.tally)];
        if options.shard != Shard::default() {
            remarks.push(format!(
                "This is shard {} alone; the rest is marked undecided.",
                options.shard
            ));
        }
        if self.points_per_cell() > 1 {
            let which = if options.errors.is_some() {
                "with the largest error"
            } else {
                "that comes first"
            };
            let count = self.points_per_cell();
            remarks.push(format!(
                "Up to {count} grid points share a place; the one {which} is drawn."
            ));
        }
        if self.has_more_outputs {
            remarks.push(format!(
                "The first {MOST_OUTPUTS} outputs are drawn; --output chooses others."
            ));
        }
        if self.has_estimates {
            remarks.push("Some values are estimated, not proved.".to_owned());
        }
        if options.condition {
            remarks.push(format!(
                "“{EXPLAINED}” is what rounding the inputs may leave: the problem's limit. \
                 A form that has far fewer digits is itself to blame."
            ));
        }
        remarks.join(" ")
    }

    fn points_per_cell(&self) -> u64 {
        let drawn = || [Some(self.across), self.up].into_iter().flatten();
        let axes = self.sweep.region().axes().iter().enumerate();
        let share = |(index, axis): (usize, &Axis)| {
            let direction = drawn().find(|direction| direction.axis == index);
            direction.map_or(axis.count.unwrap_or(1), |direction| direction.stride)
        };
        axes.map(share).product()
    }

    /// The middle grid value of each cell.
    fn centres(&self, direction: Direction) -> Vec<Float> {
        let Direction { count, stride, .. } = direction;
        let centre = |start: u64| {
            let ends =
                [start, count.min(start + stride) - 1].map(|i| self.axis(direction).value(i));
            (real(&ends[0]) + &ends[1]) / 2
        };
        (0..count).step_by(stride as usize).map(centre).collect()
    }

    fn layer(&self, index: usize, plate: &mut Plate) -> Layer<'_> {
        let (name, samples) = &self.layers[index];
        let centres = self.centres(self.across);
        let cell = |cell: usize| {
            let centre = centres[cell % centres.len()].clone();
            let (x, content, tip) = match (samples.get(&cell), self.holes.get(&cell)) {
                (Some(sample), _) => {
                    let x = real(&sample.coordinates[self.across.axis]);
                    (x, Ok(&sample.output), self.sample_tip(sample))
                }
                (None, Some(hole)) => (centre, Err(hole.mark()), self.hole_tip(hole)),
                _ if self.layers.iter().any(|(_, other)| other.contains_key(&cell)) => {
                    (centre, Err(Mark::OutOfDomain), format!("{name} has no value here"))
                }
                _ => (centre, Err(Mark::Undecided), "not computed".to_owned()),
            };
            Cell { x, content, tip: plate.tip(tip) }
        };
        let count = centres.len() * self.up.map_or(1, Direction::cells);
        Layer { name, cells: (0..count).map(cell).collect() }
    }

    /// An axis of the grid, with room for half a cell at each end.
    fn scale(&self, direction: Direction) -> (Scale, String) {
        let axis = self.axis(direction);
        let scale =
            Scale::new(real(&axis.from), real(&axis.to), axis.sampling == Sampling::Logarithmic);
        let half_cell = 0.5 / direction.count.saturating_sub(1).max(1) as f64;
        (scale.padded(half_cell).whole(axis.integer), axis_label(self.sweep.region(), axis))
    }

    fn frame(&self, (y, y_label): (Scale, String)) -> Frame {
        let (x, x_label) = self.scale(self.across);
        Frame { x, x_label, y, y_label }
    }

    fn heat_map(&self, title: &str, up: Direction, shading: &Shading, data: Vec<Datum>) -> Panel {
        let cells: Vec<_> = data.into_iter().map(|datum| (datum.y, datum.tip)).collect();
        let (xs, ys) = (self.centres(self.across), self.centres(up));
        heat_map(title, &self.frame(self.scale(up)), [&xs, &ys], shading, &cells)
    }

    /// The true values of one output, or on a single axis of a family of them.
    fn values(&self, layers: &[Layer]) -> Panel {
        let first = layers[0].name;
        let declared = self.sweep.region().model().spec().find_output(first.family());
        let name = if layers.len() == 1 { first.as_str() } else { first.family() };
        let label = with_unit(name, declared.map_or("", |output| &output.unit));
        let mut data: Vec<_> = layers.iter().map(Layer::values).collect();
        let scale = Scale::fitting(data.iter().flatten().filter_map(|datum| datum.y.value()));
        let named: Vec<(String, Vec<Datum>)> = match self.up {
            Some(up) if up.count > MOST_CURVES => {
                return self.heat_map(
                    &format!("{label}: true value"),
                    up,
                    &Shading::of_values(scale),
                    data.remove(0),
                );
            }
            Some(up) => {
                let name =
                    |line| format!("{}={}", self.axis(up).name, spell(&self.axis(up).value(line)));
                (0..)
                    .map(name)
                    .zip(data[0].chunks(self.across.cells()).map(<[_]>::to_vec))
                    .collect()
            }
            None if layers.len() == 1 => vec![(String::new(), data.remove(0))],
            None => layers.iter().map(|layer| layer.name.to_string()).zip(data).collect(),
        };
        let series = named.into_iter().enumerate();
        let series =
            series.map(|(at, (name, data))| Series { name, stroke: Stroke::Line(at), data });
        curves(
            &format!("{name}: true value"),
            &self.frame((scale.padded(0.04), label)),
            &series.collect::<Vec<_>>(),
        )
    }

    /// The correct digits of each form, and those that conditioning leaves.
    fn accuracy(&self, layer: &Layer) -> Vec<Panel> {
        let options = self.sweep.options();
        let format: FloatFormat = options.errors.unwrap_or_default();
        let explained = options.condition.then(|| Series {
            name: EXPLAINED.to_owned(),
            stroke: Stroke::Reference,
            data: layer.data(&|output| Level::explained(&output.condition, format)),
        });
        let forms = self.sweep.query().forms().into_iter().filter(|_| options.errors.is_some());
        let forms = forms.map(|form| {
            let digits = |output: &RowOutput| match output.forms.iter().find(|f| f.form == form) {
                Some(found) => Level::digits(&found.relative_error, Some(found.verdict), format),
                None => Level::Marked(Mark::Undecided),
            };
            Series {
                name: format!("{form} form"),
                stroke: Stroke::Line(0),
                data: layer.data(&digits),
            }
        });
        let title = |series: &Series| format!("{}: correct digits in {format}", series.name);
        if let Some(up) = self.up {
            let shading = Shading::of_digits(format.round_trip_digits());
            let map = |series: Series| self.heat_map(&title(&series), up, &shading, series.data);
            return forms.chain(explained).map(map).collect();
        }
        let frame = self.frame(digits_scale(format));
        let mut sets: Vec<Vec<Series>> = forms.map(|form| vec![form]).collect();
        if sets.is_empty() {
            sets.push(Vec::new());
        }
        let panel = |mut set: Vec<Series>| {
            set.extend(explained.clone());
            curves(&title(&set[0]), &frame, &set)
        };
        sets.into_iter().map(panel).collect()
    }
}
