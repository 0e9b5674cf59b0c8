//! Lines and scattered points.

use std::collections::BTreeMap;

use rug::Float;

use super::frame::{BOTTOM, ring};
use super::{Frame, Level, Mark, Panel, SERIES, Spot, Swatch, legend};

/// A curve with no more points than this shows them.
const MOST_DOTTED: usize = 30;
/// The height of the strip under the data that holds one kind of mark.
const RAIL: f64 = 11.0;

#[derive(Clone, Debug)]
pub(in crate::report::html) struct Datum {
    pub x: Float,
    pub y: Level,
    pub tip: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::report::html) enum Stroke {
    /// In this style of [`SERIES`].
    Line(usize),
    /// A thin line to compare with. It leaves a gap where others have a mark.
    Reference,
    Dots,
    Rings,
}

#[derive(Clone, Debug)]
pub(in crate::report::html) struct Series {
    /// What the legend calls it, or nothing.
    pub name: String,
    pub stroke: Stroke,
    pub data: Vec<Datum>,
}

pub(in crate::report::html) fn curves(title: &str, frame: &Frame, all: &[Series]) -> Panel {
    let height_of = |datum: &Datum| match &datum.y {
        Level::Value(value) => frame.y.place(value).ok_or(Mark::Zero),
        Level::Marked(mark) => Err(*mark),
    };
    let marked = all.iter().filter(|series| series.stroke != Stroke::Reference);
    let marks = marked.flat_map(|series| &series.data).filter_map(|datum| height_of(datum).err());
    let mut rails: BTreeMap<Mark, Vec<(f64, f64)>> = marks.map(|mark| (mark, Vec::new())).collect();
    let mut panel = Panel::new(title);
    let area = frame.draw(&mut panel, 14.0, RAIL * rails.len() as f64);

    let (mut entries, mut rings) = (Vec::new(), String::new());
    for series in all {
        let mut places = Vec::new();
        for datum in &series.data {
            let Some(x) = frame.x.place(&datum.x).map(|place| area.x(place)) else { continue };
            let y = match height_of(datum) {
                Ok(place) => Ok(area.y(place)),
                Err(mark) => Err((mark, rails.keys().position(|&known| known == mark))),
            };
            places.push(y.ok().map(|y| (x, y)));
            let y = match y {
                Ok(y) => y,
                Err((mark, Some(rail))) if series.stroke != Stroke::Reference => {
                    let y = BOTTOM - RAIL * (rail as f64 + 0.5);
                    rails.entry(mark).or_default().push((x, y));
                    y
                }
                Err(_) => continue,
            };
            panel.spots.push(Spot { x, y, tip: datum.tip });
            rings.extend((series.stroke == Stroke::Rings).then(|| ring(x, y)));
        }
        let swatch = draw(&mut panel, series.stroke, &places);
        entries.extend((!series.name.is_empty()).then(|| (swatch, series.name.clone())));
    }
    for (mark, places) in rails {
        panel.body += &mark.symbols(&places);
        entries.push((Swatch::Symbol(mark), mark.name().to_owned()));
    }
    panel.body += &rings;
    legend(&mut panel, entries);
    panel
}

/// Draws the points of one series; `None` breaks its line.
fn draw(panel: &mut Panel, stroke: Stroke, places: &[Option<(f64, f64)>]) -> Swatch {
    let ((colour, dashes), width) = match stroke {
        Stroke::Line(style) => (SERIES[style % SERIES.len()], 1.8),
        Stroke::Reference => (("#1a1a1a", "4 3"), 1.2),
        Stroke::Dots => (SERIES[0], 0.0),
        Stroke::Rings => return Swatch::Ring,
    };
    let shows_all =
        stroke == Stroke::Dots || places.len() <= MOST_DOTTED && stroke != Stroke::Reference;
    let (mut line, mut dots) = (String::new(), String::new());
    for run in places.split(Option::is_none) {
        for (index, (x, y)) in run.iter().flatten().enumerate() {
            if stroke != Stroke::Dots {
                line += &format!("{}{x} {y}", if index == 0 { "M" } else { "L" });
            }
            if shows_all || run.len() == 1 {
                dots += &format!("M{x} {y}h0");
            }
        }
    }
    let is_crowd = stroke == Stroke::Dots && places.len() > 10 * MOST_DOTTED;
    let (size, opacity) = if is_crowd { (3.0, 0.6) } else { (4.5, 1.0) };
    panel.body += &format!(
        "<g stroke=\"{colour}\" fill=\"none\" stroke-linejoin=\"round\">\
         <path d=\"{line}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\"/>\
         <path d=\"{dots}\" stroke-width=\"{size}\" stroke-linecap=\"round\" opacity=\"{opacity}\"/></g>"
    );
    Swatch::Line(colour, dashes)
}
