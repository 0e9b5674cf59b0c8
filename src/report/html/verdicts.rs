//! Judged cells: as a coloured table, and as an overview in tiles.

use super::markup::{clipped, element, escape};
use super::page::Plate;
use super::plot::{Panel, Spot, Swatch, WIDTH, legend, rectangle, text};
use crate::audit::cell::CellVerdict;
use crate::models::Point;

/// One judged number.
pub(super) struct Judged<'a> {
    pub point: &'a Point,
    /// Neighbours that agree in this share a row.
    pub row: String,
    /// The line of the file that it comes from.
    pub line: Option<u64>,
    pub column: String,
    pub printed: String,
    /// What stands under the printed number.
    pub detail: String,
    pub verdict: CellVerdict,
    pub tip: String,
}

/// A light tint, and a sign that says the same without colour.
fn look(verdict: CellVerdict) -> (&'static str, &'static str) {
    match verdict {
        CellVerdict::Rounded | CellVerdict::Within => ("#cfe5f5", "✓"),
        CellVerdict::Truncated => ("#f7efa0", "↓"),
        CellVerdict::Statistical => ("#e6e6e6", "~"),
        CellVerdict::Differs => ("#f0a070", "✗"),
        CellVerdict::Undecided => ("#e3bdd3", "?"),
    }
}

/// The parameters that are not the same in all the cells, and the others as `name=value`.
pub(super) fn varying_and_fixed<'a>(cells: &[Judged<'a>]) -> (Vec<&'a str>, String) {
    let Some(first) = cells.first() else { return Default::default() };
    let names = first.point.model().spec().parameters.iter().map(|p| p.name.as_str());
    let value = |cell: &Judged<'a>, name| cell.point.input(name).ok().map(|input| &input.value);
    let varies = |&name: &&'a str| cells.iter().any(|cell| value(cell, name) != value(first, name));
    let varying: Vec<_> = names.filter(varies).collect();
    let fixed = first.point.inputs().filter(|(p, _)| !varying.contains(&p.name.as_str()));
    let fixed =
        fixed.map(|(parameter, input)| clipped(&format!("{}={}", parameter.name, input.value), 90));
    let fixed = fixed.collect::<Vec<_>>().join(" ");
    (varying, fixed)
}

/// The cells laid out as they were printed. Of a long table, the rows with faults come first.
pub(super) fn table(cells: &[Judged]) -> String {
    const MOST_ROWS: usize = 500;
    let mut columns: Vec<&str> = Vec::new();
    let mut rows: Vec<Vec<&Judged>> = Vec::new();
    for cell in cells {
        if !columns.contains(&cell.column.as_str()) {
            columns.push(&cell.column);
        }
        let fits = |other: &&Judged| other.row == cell.row && other.column != cell.column;
        match rows.last_mut().filter(|row| row.iter().all(fits)) {
            Some(row) => row.push(cell),
            None => rows.push(vec![cell]),
        }
    }
    let mut note = String::new();
    if rows.len() > MOST_ROWS {
        rows.sort_by_key(|row| std::cmp::Reverse(row.iter().map(|cell| cell.verdict).max()));
        note = element("p", &format!("The worst {MOST_ROWS} of {} rows.", rows.len()));
        rows.truncate(MOST_ROWS);
    }
    // An input that changes along a row is told by the columns' headers.
    let input = |cell: &Judged, name| cell.point.input(name).map(|i| i.value.to_string()).ok();
    let mut stubs = varying_and_fixed(cells).0;
    stubs.retain(|name| {
        rows.iter().all(|row| row.iter().all(|c| input(c, name) == input(row[0], name)))
    });

    let line_header = cells.first().and_then(|cell| cell.line).map(|_| "line");
    let header = line_header.iter().chain(&stubs).chain(&columns).map(|name| element("th", name));
    let row_html = |row: &Vec<&Judged>| {
        let inputs = stubs.iter().map(|name| clipped(&input(row[0], name).unwrap_or_default(), 24));
        let stub = row[0].line.map(|line| line.to_string()).into_iter().chain(inputs);
        let results = columns.iter().map(|&column| {
            row.iter()
                .find(|cell| cell.column == column)
                .map_or(element("td", ""), |cell| cell_html(cell))
        });
        format!(
            "<tr>{}</tr>\n",
            stub.map(|text| element("td", &text)).chain(results).collect::<String>()
        )
    };
    format!(
        "<div class=\"scroll\">{note}<table class=\"cells\"><tr>{}</tr>\n{}</table></div>\n",
        header.collect::<String>(),
        rows.iter().map(row_html).collect::<String>()
    )
}

fn cell_html(cell: &Judged) -> String {
    let (tint, sign) = look(cell.verdict);
    let (tip, printed) = (escape(&cell.tip), escape(&cell.printed));
    let detail = element("small", &cell.detail);
    format!("<td style=\"background:{tint}\" data-tip=\"{tip}\">{sign} {printed}{detail}</td>")
}

/// Adds a panel with one tile for each cell of each named group.
pub(super) fn add_tiles(plate: &mut Plate, title: &str, groups: &[(String, &[Judged])]) {
    const SIDE: f64 = 16.0;
    const PER_LINE: usize = (WIDTH / SIDE) as usize - 1;
    const MOST_TILES: usize = 20 * PER_LINE;
    let mut panel = Panel::new(title);
    for (name, cells) in groups {
        let cut = if cells.len() > MOST_TILES {
            format!(" (the first {MOST_TILES} cells)")
        } else {
            String::new()
        };
        panel.body += &text(
            4.0,
            panel.height + 10.0,
            "font-size=\"11\"",
            &(clipped(name, 62 - cut.len()) + &cut),
        );
        panel.height += 15.0;
        for line in cells[..cells.len().min(MOST_TILES)].chunks(PER_LINE) {
            for (column, cell) in line.iter().enumerate() {
                let (x, y, (tint, sign)) =
                    (4.0 + column as f64 * SIDE, panel.height, look(cell.verdict));
                panel.body += &rectangle([x, y, SIDE - 1.0, SIDE - 1.0], tint);
                panel.body +=
                    &text(x + 7.5, y + 11.0, "font-size=\"10\" text-anchor=\"middle\"", sign);
                panel.spots.push(Spot { x: x + 7.5, y: y + 7.5, tip: plate.tip(cell.tip.clone()) });
            }
            panel.height += SIDE;
        }
        panel.height += 4.0;
    }
    let mut verdicts: Vec<_> =
        groups.iter().flat_map(|(_, cells)| *cells).map(|c| c.verdict).collect();
    verdicts.sort();
    let entry = |same: &[CellVerdict]| {
        let (tint, sign) = look(same[0]);
        (Swatch::Fill(tint.to_owned()), format!("{sign} {}: {}", same[0], same.len()))
    };
    legend(&mut panel, verdicts.chunk_by(PartialEq::eq).map(entry).collect());
    plate.panels.extend((!verdicts.is_empty()).then_some(panel));
}
