//! Axes and legends.

use super::scale::Tick;
use super::{Mark, Panel, Scale, WIDTH, px, rectangle, text};
use crate::report::html::markup::clipped;

/// A generous width for a character of the usual size.
const CHARACTER: f64 = 6.9;
pub(super) const SMALL: &str = "font-size=\"11\"";
pub(super) const TOP: f64 = 30.0;
pub(super) const BOTTOM: f64 = 250.0;

/// Two labelled axes.
#[derive(Clone, Debug)]
pub(in crate::report::html) struct Frame {
    pub x: Scale,
    pub x_label: String,
    pub y: Scale,
    pub y_label: String,
}

/// Where the data go, between [`TOP`] and `bottom`.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub right: f64,
    bottom: f64,
}

impl Area {
    pub fn x(self, place: f64) -> f64 {
        px(self.left + place * (self.right - self.left))
    }

    pub fn y(self, place: f64) -> f64 {
        px(self.bottom - place * (self.bottom - TOP))
    }
}

/// The room that the labels of `ticks` need side by side with an axis.
pub(super) fn label_width(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0) as f64 * CHARACTER
}

/// The name of an axis whose ticks may count from an origin.
pub(super) fn counted_from(label: &str, origin: Option<String>) -> String {
    origin.map_or(label.to_owned(), |origin| match origin.strip_prefix('-') {
        Some(size) => format!("{label} + {size}"),
        None => format!("{label} − {origin}"),
    })
}

impl Frame {
    /// Draws the axes, leaving `margin` free on the right and `rail` free below the data.
    pub(super) fn draw(&self, panel: &mut Panel, margin: f64, rail: f64) -> Area {
        let ((x_ticks, x_origin), (y_ticks, y_origin)) = (self.x.ticks(), self.y.ticks());
        let left = 30.0 + label_width(&y_ticks).max(3.0 * CHARACTER);
        let area = Area { left, right: WIDTH - margin, bottom: BOTTOM - rail };
        let (mut grid, mut labels) = (String::new(), String::new());

        let room = (area.right - left) / x_ticks.len().max(1) as f64;
        let stride = ((label_width(&x_ticks) + 2.0) / room).ceil() as usize;
        for (index, Tick { place, label }) in x_ticks.iter().enumerate() {
            grid += &format!("M{} {TOP}V{}", area.x(*place), BOTTOM + 4.0);
            if index % stride.max(1) == 0 {
                let x = area.x(*place).min(WIDTH - label.len() as f64 * CHARACTER / 2.0);
                labels += &text(x, BOTTOM + 16.0, "text-anchor=\"middle\"", label);
            }
        }
        for Tick { place, label } in &y_ticks {
            grid += &format!("M{} {}H{}", px(left - 4.0), area.y(*place), px(area.right));
            labels += &text(left - 7.0, area.y(*place) + 4.0, "text-anchor=\"end\"", label);
        }
        let x_label = clipped(&counted_from(&self.x_label, x_origin), 54);
        let y_label = clipped(&counted_from(&self.y_label, y_origin), 40);
        let upright = "text-anchor=\"middle\" transform=\"rotate(-90)\"";
        let (left, right) = (px(left), px(area.right));
        panel.body += &format!(
            "<path d=\"{grid}\" stroke=\"#ddd\" fill=\"none\"/><g {SMALL}>{labels}</g>{}{}\
             <path d=\"M{left} {TOP}V{BOTTOM}H{right}\" stroke=\"#555\" fill=\"none\"/>",
            text(area.x(0.5), BOTTOM + 33.0, "text-anchor=\"middle\"", &x_label),
            text(-(TOP + BOTTOM) / 2.0, 15.0, upright, &y_label),
        );
        panel.height = BOTTOM + 42.0;
        area
    }
}

/// The sample beside a name in a legend.
pub(in crate::report::html) enum Swatch {
    /// With its colour and dashes.
    Line(&'static str, &'static str),
    Symbol(Mark),
    Fill(String),
    Ring,
}

pub(super) fn ring(x: f64, y: f64) -> String {
    format!(
        "<circle cx=\"{x}\" cy=\"{y}\" r=\"6\" fill=\"none\" stroke=\"#d55e00\" stroke-width=\"2\"/>"
    )
}

/// Adds a legend below what the panel holds.
pub(in crate::report::html) fn legend(panel: &mut Panel, entries: Vec<(Swatch, String)>) {
    const LINE: f64 = 17.0;
    let mut x = WIDTH;
    for (swatch, name) in entries {
        let name = clipped(&name, 50);
        let sample = if matches!(swatch, Swatch::Line(..)) { 28.0 } else { 17.0 };
        let width = sample + name.chars().count() as f64 * 6.2 + 14.0;
        if x + width > WIDTH {
            (x, panel.height) = (8.0, panel.height + LINE);
        }
        let y = panel.height - LINE / 2.0;
        panel.body += &match swatch {
            Swatch::Line(colour, dashes) => format!(
                "<path d=\"M{} {y}h24\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>",
                px(x)
            ),
            Swatch::Symbol(mark) => mark.symbols(&[(x + 6.0, y)]),
            Swatch::Fill(fill) => rectangle([x, y - 6.0, 12.0, 12.0], &fill),
            Swatch::Ring => ring(px(x + 6.0), y),
        };
        panel.body += &text(x + sample, y + 4.0, SMALL, &name);
        x += width;
    }
    panel.height += 4.0;
}
