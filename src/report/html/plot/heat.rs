//! Heat maps.

use std::collections::BTreeMap;

use rug::Float;

use super::frame::{BOTTOM, SMALL, TOP, counted_from, label_width};
use super::palette::{DIGITS, Ramp, VALUES, colour};
use super::{Frame, Level, Mark, Panel, Scale, Spot, Swatch, legend, px, real, rectangle, text};

/// How values become colours.
pub(in crate::report::html) struct Shading {
    scale: Scale,
    ramp: &'static Ramp,
    shades: u32,
    /// Above 1, it keeps the upper part of the scale pale, so that only real losses stand out.
    bend: f64,
}

impl Shading {
    pub fn of_values(scale: Scale) -> Self {
        Self { scale, ramp: &VALUES, shades: 32, bend: 1.0 }
    }

    /// One shade for each count of digits from 0 to `most`, or for a few where they are many.
    pub fn of_digits(most: u32) -> Self {
        let scale = Scale::new(real(0), real(most + 1), false).whole(true);
        Self { scale, ramp: &DIGITS, shades: (most + 1).min(40), bend: 1.6 }
    }

    fn shade(&self, level: &Level) -> Result<u32, Mark> {
        match level {
            Level::Value(value) => {
                let place = self.scale.place(value).ok_or(Mark::Zero)?;
                // A whole number of digits must not fall into the shade below by rounding.
                Ok(((place * f64::from(self.shades) + 1e-9) as u32).min(self.shades - 1))
            }
            Level::Marked(mark) => Err(*mark),
        }
    }

    fn fill(&self, shade: Result<u32, Mark>) -> String {
        let below_top = |shade| 1.0 - f64::from(shade) / f64::from(self.shades - 1);
        let share = |shade| 1.0 - libm::pow(below_top(shade), self.bend);
        shade.map_or_else(Mark::fill, |shade| colour(self.ramp, share(shade)))
    }

    fn draw_key(&self, panel: &mut Panel, x: f64) {
        let step = (BOTTOM - TOP) / f64::from(self.shades);
        let band = |shade| {
            let top = BOTTOM - f64::from(shade + 1) * step;
            rectangle([x, top, 10.0, step + 0.3], &self.fill(Ok(shade)))
        };
        panel.body.extend((0..self.shades).map(band));
        panel.body.extend(self.scale.ticks().0.iter().map(|tick| {
            text(x + 14.0, BOTTOM - tick.place * (BOTTOM - TOP) + 4.0, SMALL, &tick.label)
        }));
    }
}

/// `cells` holds a level and a tip for each pair of `xs` and `ys`, with `xs` varying fastest.
pub(in crate::report::html) fn heat_map(
    title: &str,
    frame: &Frame,
    [xs, ys]: [&[Float]; 2],
    shading: &Shading,
    cells: &[(Level, usize)],
) -> Panel {
    let (key_ticks, key_origin) = shading.scale.ticks();
    let mut panel = Panel::new(&counted_from(title, key_origin));
    let area = frame.draw(&mut panel, 30.0 + label_width(&key_ticks), 0.0);
    let x_edges: Vec<_> = edges(&frame.x, xs).into_iter().map(|edge| area.x(edge)).collect();
    let y_edges: Vec<_> = edges(&frame.y, ys).into_iter().map(|edge| area.y(edge)).collect();

    // One path for each colour, and one rectangle for each run of it, keep the file small.
    let mut paths: BTreeMap<Result<u32, Mark>, String> = BTreeMap::new();
    for (row, sides) in cells.chunks(xs.len()).zip(y_edges.windows(2)) {
        let shades: Vec<_> = row.iter().map(|(level, _)| shading.shade(level)).collect();
        let mut start = 0;
        for run in shades.chunk_by(PartialEq::eq) {
            let (left, right) = (x_edges[start], x_edges[start + run.len()]);
            let path = paths.entry(run[0]).or_default();
            *path += &format!("M{left} {}H{right}V{}H{left}", sides[0], sides[1]);
            start += run.len();
        }
        panel.spots.extend(row.iter().zip(x_edges.windows(2)).map(|(&(_, tip), ends)| Spot {
            x: px(ends[0].midpoint(ends[1])),
            y: px(sides[0].midpoint(sides[1])),
            tip,
        }));
    }
    panel.body += "<g shape-rendering=\"crispEdges\">";
    for (&shade, path) in &paths {
        panel.body += &format!("<path fill=\"{}\" d=\"{path}\"/>", shading.fill(shade));
    }
    shading.draw_key(&mut panel, area.right + 8.0);
    panel.body += "</g>";
    let marks = paths.keys().filter_map(|shade| shade.err());
    legend(
        &mut panel,
        marks.map(|mark| (Swatch::Fill(mark.fill()), mark.name().to_owned())).collect(),
    );
    panel
}

/// The borders of the cells around `values`: halfway between neighbours, and the axis's ends.
fn edges(scale: &Scale, values: &[Float]) -> Vec<f64> {
    let places: Vec<_> = values.iter().map(|value| scale.place(value).unwrap_or(0.0)).collect();
    let inner = places.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    [0.0].into_iter().chain(inner).chain([1.0]).collect()
}
