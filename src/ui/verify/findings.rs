//! The list of findings. A click goes to the line.

use egui::text::LayoutJob;
use egui::{Button, ScrollArea, TextFormat, TextStyle, Ui};

use super::Verify;
use crate::finding::Finding;
use crate::run::Report;
use crate::ui::document::Document;
use crate::ui::theme::{GAP, Palette, severity_sign};

const MOST_LISTED: usize = 100;

impl Verify {
    pub(super) fn show_findings(&mut self, ui: &mut Ui, document: &mut Document) {
        ui.add_space(GAP / 2.0);
        let report = self.preview.report.clone();
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            let Some(report) = report else { return };
            ui.spacing_mut().item_spacing.y = 0.0;
            if report.findings.is_empty() && report.printed().is_empty() && report.skips().is_empty() {
                ui.weak("No findings.");
            }
            let mut findings: Vec<_> = report.findings.iter().collect();
            findings.sort_by_key(|finding| finding.severity);
            for finding in findings {
                let places = || std::iter::once(finding.place).chain(finding.also.iter().copied());
                let is_selected = places().any(|place| Some(place) == self.selected);
                let mut row = Button::selectable(is_selected, row_text(ui, finding, &report)).wrap();
                if is_selected {
                    row = row.fill(Palette::of(ui).accent.gamma_multiply(0.3));
                }
                let hint = if finding.also.is_empty() { "" } else { ". Click again for the next place." };
                if ui.add(row).on_hover_text(format!("Rule: {}{hint}", finding.rule.name())).clicked()
                    && finding.place.line > 0
                {
                    let next = places().skip_while(|&place| Some(place) != self.selected).nth(1);
                    self.select(next.unwrap_or(finding.place), document);
                }
            }
            for line in report.printed().iter().take(MOST_LISTED) {
                ui.horizontal(|ui| {
                    ui.add_space(GAP);
                    ui.weak("Printed");
                    ui.monospace(&**line);
                });
            }
            // A signal given by hand measures something else than the preview did.
            let live = self.snapshot.last_skip.map(|skip| ("Live skip", skip));
            for (name, skip) in
                live.into_iter().chain(report.skips().iter().take(MOST_LISTED).map(|&skip| ("Skip", skip)))
            {
                let text = format!("{name} on line {}: {}", skip.place.line, skip.describe(self.units()));
                if ui.add(Button::selectable(false, text).wrap()).clicked() {
                    self.select(skip.place, document);
                }
            }
        });
    }
}

fn row_text(ui: &Ui, finding: &Finding, report: &Report) -> LayoutJob {
    let (palette, font) = (Palette::of(ui), TextStyle::Body.resolve(ui.style()));
    let mut job = LayoutJob::default();
    let mut add = |text: String, colour| job.append(&text, 0.0, TextFormat::simple(font.clone(), colour));
    let place = match report.locate(finding) {
        None => String::new(),
        Some(_) if finding.place.file == 0 => format!("Line {}", finding.place.line),
        Some(located) => format!("{}, line {}", located.file, finding.place.line),
    };
    let alarm = finding.alarm.as_ref().map(|alarm| format!(", {alarm}")).unwrap_or_default();
    let count = if finding.count > 1 { format!(", {} times", finding.count) } else { String::new() };
    add(format!("{} {place}{alarm}{count}   ", severity_sign(finding.severity)), palette.severity(finding.severity));
    add(finding.message.clone(), palette.text);
    add(format!(" {}", finding.advice), palette.faint);
    job
}
