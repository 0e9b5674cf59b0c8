//! Labelled bars.

use super::frame::SMALL;
use super::{Panel, Spot, WIDTH, rectangle, text};
use crate::report::html::markup::{clipped, wrapped};

pub(in crate::report::html) struct Bar {
    pub label: String,
    /// Its length, from 0 to 1.
    pub share: f64,
    /// The text at its end.
    pub figure: String,
    pub fill: String,
    pub tip: usize,
}

/// Each bar stands under its label, so that labels can be long.
pub(in crate::report::html) fn bars(title: &str, bars: &[Bar]) -> Panel {
    const LENGTH: f64 = WIDTH - 120.0;
    let mut panel = Panel::new(title);
    for bar in bars {
        for line in wrapped(&clipped(&bar.label, 120), 62) {
            panel.body += &text(4.0, panel.height + 10.0, SMALL, &line);
            panel.height += 14.0;
        }
        let y = panel.height;
        panel.body += &rectangle([4.0, y, LENGTH, 12.0], "#eee");
        panel.body += &rectangle([4.0, y, LENGTH * bar.share.clamp(0.0, 1.0), 12.0], &bar.fill);
        panel.body += &text(LENGTH + 10.0, y + 10.0, SMALL, &clipped(&bar.figure, 17));
        panel.spots.extend((0..8).map(|step| Spot { x: f64::from(step) * 50.0, y, tip: bar.tip }));
        panel.height += 19.0;
    }
    panel.height += 6.0;
    panel
}
