//! What was assumed about the program, and the means to say otherwise.

use egui::{CollapsingHeader, ComboBox, DragValue, Grid, RichText, Ui};

use super::Verify;
use crate::config::{Dialect, PRESETS, RadiusOffsets, WholeNumbers};
use crate::geometry::Units;
use crate::ui::document::Document;
use crate::ui::theme::caption;

/// A row that offers `choices`, or leaves the value to be inferred as `inferred`.
fn choose<T: Clone + PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    inferred: Option<T>,
    choices: &[(T, String)],
) {
    let name_of =
        |value: &T| choices.iter().find(|(choice, _)| choice == value).map_or("from a file", |(_, name)| name.as_str());
    let shown = match (&*value, &inferred) {
        (Some(value), _) => name_of(value).to_owned(),
        (None, Some(inferred)) => format!("{} (auto)", name_of(inferred)),
        (None, None) => "auto".into(),
    };
    let label = ui.label(caption(name));
    let response = ComboBox::from_id_salt(name).width(164.0).truncate().selected_text(shown).show_ui(ui, |ui| {
        ui.selectable_value(value, None, "auto");
        for (choice, name) in choices {
            ui.selectable_value(value, Some(choice.clone()), name);
        }
    });
    response.response.labelled_by(label.id);
    ui.end_row();
}

fn show_tolerance(ui: &mut Ui, tolerance_mm: &mut Option<f64>) {
    let label = ui.label(caption("Tolerance"));
    ui.horizontal(|ui| {
        let mut is_on = tolerance_mm.is_some();
        ui.checkbox(&mut is_on, "Judge").on_hover_text("List the worst places where the contour error is beyond this");
        let mut value_mm = tolerance_mm.unwrap_or(0.05);
        let entry =
            DragValue::new(&mut value_mm).range(0.001..=10.0).speed(0.001).suffix(" mm").update_while_editing(false);
        ui.add_enabled(is_on, entry).labelled_by(label.id);
        *tolerance_mm = is_on.then_some(value_mm);
    });
    ui.end_row();
}

impl Verify {
    pub(super) fn show_choices(&mut self, ui: &mut Ui, document: &Document) {
        let (before, job) = (self.settings.clone(), self.preview.job.as_deref());
        let (setup, overrides) = (&mut self.settings.setup, &mut self.settings.overrides);
        let figures = self.preview.report.as_ref().and_then(|report| report.figures.as_ref());
        Grid::new("choices").min_col_width(82.0).show(ui, |ui| {
            let presets = PRESETS.map(|(name, _)| (name.to_owned(), name.to_owned()));
            choose(ui, "Runs on", &mut setup.machine, job.map(|job| job.machine.name.clone()), &presets);
            if !overrides.is_empty() {
                ui.label(caption("Tuned"));
                let undo = ui.button(format!("Undo {} settings", overrides.len())).on_hover_text(overrides.join("\n"));
                overrides.retain(|_| !undo.clicked());
                ui.end_row();
            }
            choose(
                ui,
                "Dialect",
                &mut setup.dialect,
                job.map(|job| job.dialect),
                &Dialect::ALL.map(|dialect| (dialect, dialect.to_string())),
            );
            show_tolerance(ui, &mut setup.tolerance_mm);
            let programs: Vec<_> =
                job.iter().flat_map(|job| job.program_names()).map(|name| (name.clone(), name)).collect();
            if programs.len() > 1 || setup.program.is_some() {
                choose(ui, "Program", &mut setup.program, job.and_then(|job| job.program_name()), &programs);
            }
        });
        let assumptions = figures.map_or(&[][..], |figures| &figures.assumptions);
        CollapsingHeader::new(format!("Assumptions ({})", assumptions.len())).id_salt("assumptions").show_unindented(
            ui,
            |ui| {
                for assumption in assumptions {
                    ui.label(RichText::new(format!("• {assumption}.")).small());
                }
                Grid::new("reading").min_col_width(82.0).show(ui, |ui| {
                    let units = [Units::Mm, Units::Inch].map(|units| (units, units.name().to_owned()));
                    choose(ui, "Units", &mut setup.units, job.map(|job| job.units), &units);
                    let counts =
                        [(WholeNumbers::Units, "whole units".into()), (WholeNumbers::Increments, "increments".into())];
                    choose(ui, "X10 counts", &mut setup.whole_numbers, job.map(|job| job.whole_numbers), &counts);
                    let radii =
                        [(RadiusOffsets::Zero, "zero".into()), (RadiusOffsets::ToolRadius, "tool radius".into())];
                    let in_setup_file = job.and_then(|job| job.setup.other_radius_offsets);
                    choose(
                        ui,
                        "Unknown D",
                        &mut setup.other_radius_offsets,
                        in_setup_file.or(Some(RadiusOffsets::Zero)),
                        &radii,
                    );
                });
                ui.checkbox(&mut setup.absolute_centres, "I, J and K are absolute");
                let mut unhomed = setup.power_on.is_some();
                ui.checkbox(&mut unhomed, "Start from power-on")
                    .on_hover_text("The axes and the tool drum have to find their origins");
                setup.power_on = unhomed.then(Default::default);
                let mut deletes = setup.block_delete.contains(&1);
                ui.checkbox(&mut deletes, "Block delete").on_hover_text("Skip blocks that start with /");
                let _ = if deletes { setup.block_delete.insert(1) } else { setup.block_delete.remove(&1) };
            },
        );
        if self.settings != before {
            self.redraw(document);
        }
    }
}
