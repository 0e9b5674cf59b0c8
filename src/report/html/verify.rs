//! The pages of `verify`.

use super::Illustrate;
use super::check::opening;
use super::markup::{element, escape};
use super::page::{self, Page, Plate};
use super::verdicts::{self, Judged, add_tiles, varying_and_fixed};
use crate::audit::cell::CellVerdict;
use crate::audit::golden::Recheck;
use crate::audit::published::{
    Audit, Claim, Erratum, PaperAudit, PublishedCell, TableAudit, TableKind,
};
use crate::report::Report;
use crate::report::sweep::Replay;
use crate::report::table::row;

impl Illustrate for Audit {
    fn illustrate(&self) -> Page {
        let faults: Vec<_> = self.papers.iter().flat_map(PaperAudit::discrepancies).collect();
        let outcome = match faults.len() {
            0 => "Every cell, erratum and claim came out as recorded.".to_owned(),
            count => format!("Departures from the record: {count}."),
        };
        let mut page = Page::new("Published tables against their own formulas", outcome);
        faults.iter().for_each(|fault| page.text("p", fault));
        let mut overview = Plate::default();
        for paper in &self.papers {
            let cells: Vec<_> = paper.tables.iter().map(judged).collect();
            let groups =
                paper.tables.iter().zip(&cells).map(|(table, cells)| (caption(table), &cells[..]));
            add_tiles(&mut overview, &paper.name, &groups.collect::<Vec<_>>());
        }
        page.plate(overview);
        self.papers.iter().for_each(|paper| add_paper(&mut page, paper));
        page
    }
}

/// A stored file has no layout to show, so its page is its text.
impl Illustrate for Recheck {
    fn illustrate(&self) -> Page {
        let text = self.text();
        let mut page = opening(&self.file, &self.model, &text);
        page.text("pre", &text);
        page
    }
}

fn caption(table: &TableAudit) -> String {
    format!("Table {}: {}", table.name, table.about)
}

fn judged(table: &TableAudit) -> Vec<Judged<'_>> {
    let mut cells: Vec<_> = table.cells.iter().map(|cell| judged_cell(cell, &table.unit)).collect();
    let is_one_output = cells.iter().all(|cell| cell.column == cells[0].column);
    if let (true, &[first, second]) = (is_one_output, varying_and_fixed(&cells).0.as_slice()) {
        // One output over two inputs is a two-way grid. The input that changes first runs across.
        let text = |cell: &Judged, name: &str| {
            cell.point
                .input(name)
                .map(|input| format!("{name}={}", input.value))
                .unwrap_or_default()
        };
        let is_first_across = text(&cells[0], second) == text(&cells[1], second);
        let (across, down) = if is_first_across { (first, second) } else { (second, first) };
        for cell in &mut cells {
            (cell.row, cell.column) = (text(cell, down), text(cell, across));
        }
    }
    cells
}

fn judged_cell<'a>(cell: &'a PublishedCell, unit: &str) -> Judged<'a> {
    let mut tip = vec![
        cell.point.to_string(),
        format!("printed: {} {unit}", cell.printed),
        format!("{} = {} {unit} ({}): {}", cell.output, cell.value, cell.status, cell.verdict),
    ];
    let mended = cell.with_errata.iter().filter(|mended| mended.value != cell.value);
    tip.extend(
        mended.map(|mended| format!("tables reading: {} {unit}: {}", mended.value, mended.verdict)),
    );
    tip.extend(cell.discrepancy.clone());
    tip.push(Replay::at("eval", &cell.point).output(&cell.output).finish());
    let detail = match (cell.verdict, cell.deviation, &cell.erratum) {
        (CellVerdict::Statistical, Some(share), _) => {
            format!("{}\n{:+.2}%", cell.value, 100.0 * share)
        }
        (_, _, Some(erratum)) => format!("{} ({erratum})", cell.value),
        _ => cell.value.to_string(),
    };
    let (column, printed) = (cell.output.to_string(), cell.printed.clone());
    Judged {
        point: &cell.point,
        row: cell.point.to_string(),
        line: None,
        column,
        printed,
        detail,
        verdict: cell.verdict,
        tip: tip.join("\n"),
    }
}

fn add_paper(page: &mut Page, paper: &PaperAudit) {
    page.text("h2", &format!("{}: {}", paper.name, paper.title));
    page.text("p", &paper.source);
    let concerns = |erratum: &Erratum, table: &TableAudit| {
        let names = table.cells.iter().filter_map(|cell| cell.erratum.as_deref());
        names.flat_map(|names| names.split([',', ' ', '+'])).any(|name| name == erratum.id)
    };
    for table in &paper.tables {
        let (Some(first), cells) = (table.cells.first(), judged(table)) else { continue };
        page.text("h3", &caption(table));
        let unit =
            if table.unit.is_empty() { String::new() } else { format!(", in {}", table.unit) };
        let (model, fixed) = (&first.point.model().spec().name, varying_and_fixed(&cells).1);
        page.text(
            "p",
            &format!("{model} {fixed}. The printed number stands over the model's{unit}."),
        );
        let origin = match table.kind {
            TableKind::Analysis => None,
            TableKind::Simulation => {
                Some("These come from a simulation, so no formula gives their digits.")
            }
            TableKind::Fit => {
                Some("No reading of the paper gives these. The tables reading is our fit.")
            }
        };
        let errata =
            paper.errata.iter().filter(|erratum| concerns(erratum, table)).map(erratum_html);
        let aside: String =
            origin.map(|text| element("p", text)).into_iter().chain(errata).collect();
        page.markup(format!(
            "<div class=\"beside\">{}<aside>{aside}</aside></div>\n",
            verdicts::table(&cells)
        ));
    }
    let others =
        paper.errata.iter().filter(|e| !paper.tables.iter().any(|table| concerns(e, table)));
    let others: String = others.map(erratum_html).collect();
    if !others.is_empty() {
        page.text("h3", "Errata in the formulas and the text");
        page.markup(others);
    }
    if !paper.claims.is_empty() {
        page.text("h3", "Claims (the values are ours, not published)");
        page.markup(paper.claims.iter().map(claim_html).collect());
    }
}

fn erratum_html(erratum: &Erratum) -> String {
    let standing = if erratum.is_confirmed { "confirmed" } else { "NOT CONFIRMED" };
    let evidence =
        erratum.evidence.iter().map(|found| format!("{} from\n{}", found.found, found.command));
    format!(
        "<p data-tip=\"{}\">{} {} {}</p>\n",
        escape(&evidence.collect::<Vec<_>>().join("\n")),
        element("b", &format!("{}, {}:", erratum.id, erratum.place)),
        escape(&erratum.text),
        element("small", &format!("[{standing}]")),
    )
}

fn claim_html(claim: &Claim) -> String {
    let findings = claim.findings.iter().map(|finding| {
        row![
            if finding.holds == Some(true) { "✓\u{a0}holds" } else { "✗\u{a0}fails" },
            finding.under,
            finding.detail
        ]
    });
    let commands: Vec<_> = claim.findings.iter().map(|finding| finding.command.as_str()).collect();
    format!(
        "<div data-tip=\"{}\"><p>{} {}</p>{}</div>\n",
        escape(&commands.join("\n")),
        element("b", &format!("{}:", claim.id)),
        escape(&claim.statement),
        page::table(&[], &findings.collect::<Vec<_>>()),
    )
}
