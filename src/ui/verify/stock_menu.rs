//! The Stock menu: a guess where none is known, the resolution, and saving the part.

use std::path::PathBuf;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, DragValue, PopupCloseBehavior, Ui};

use super::Verify;
use crate::config::{Cylinder, Solid};
use crate::geometry::Axis;
use crate::run::Figures;
use crate::stock::Stock;
use crate::ui::document::Document;
use crate::ui::prompt::{Answer, PathPrompt, Purpose};
use crate::ui::rig::waker;
use crate::worker::Background;

pub(super) struct Export {
    prompt: Option<PathPrompt>,
    worker: Background<(PathBuf, Stock), ()>,
    path: PathBuf,
}

impl Export {
    pub fn new(context: &egui::Context) -> Self {
        let worker = Background::start(waker(context), |(path, stock): (PathBuf, Stock), _| {
            stock.save_stl(&path).map(Some).map_err(|error| format!("Cannot save {}: {error}.", path.display()))
        });
        Self { prompt: None, worker, path: "part.stl".into() }
    }

    pub fn is_asking(&self) -> bool {
        self.prompt.is_some()
    }

    fn ask(&mut self) -> &mut PathPrompt {
        self.prompt.insert(PathPrompt::new(
            Purpose::Save,
            "Save the part",
            "The stock as it is on show, in mm.",
            self.path.display().to_string(),
        ))
    }
}

/// A block or a bar that holds the cuts, with its top at Z0 if they go through that.
fn fitted_stock(figures: &Figures) -> Option<Solid> {
    let (low, high) =
        Some((figures.extents.min.xyz(), figures.extents.max.xyz())).filter(|_| !figures.extents.is_empty())?;
    if figures.job.machine.is_lathe() {
        // The cuts begin and end a little outside the bar.
        let (diameter_mm, top_mm) = (
            (2.0 * high.x.max(-low.x) - 1.0).max(1.0),
            if low.z < 0.0 && high.z < 6.0 { high.z.clamp(0.0, 1.0) } else { high.z },
        );
        return Some(Solid::Bar(Cylinder {
            x_mm: 0.0,
            y_mm: 0.0,
            diameter_mm,
            top_mm,
            height_mm: 1.15 * (top_mm - low.z) + 5.0,
        }));
    }
    let top_mm = if low.z < 0.0 && high.z > -2.0 { 0.0 } else { high.z.max(low.z + 0.2) };
    let margin_mm = (0.04 * figures.extents.size(Axis::X).max(figures.extents.size(Axis::Y))).max(4.0);
    let bottom_mm = low.z - (0.25 * (top_mm - low.z)).max(margin_mm / 2.0);
    Some(Solid::Box {
        from_mm: (low - margin_mm).with_z(bottom_mm).into(),
        to_mm: (high + margin_mm).with_z(top_mm).into(),
    })
}

impl Verify {
    pub(super) fn show_stock_menu(&mut self, ui: &mut Ui, document: &Document) {
        let (before, stock) = (self.settings.setup.clone(), self.drawing().stock.clone());
        let (setup, figures) =
            (&mut self.settings.setup, self.preview.report.as_ref().and_then(|report| report.figures.as_ref()));
        if let Some(figures) =
            figures.filter(|figures| figures.job.setup.stock.is_none() && !figures.extents.is_empty())
        {
            let mut guesses = setup.guessed_stock.is_some();
            if ui
                .checkbox(&mut guesses, "Guess a stock")
                .on_hover_text("None is known. Cut one that fits the cuts, for the picture.")
                .changed()
            {
                setup.guessed_stock = fitted_stock(figures).filter(|_| guesses);
            }
        }
        if stock.is_some() || setup.cell_mm.is_some() {
            let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            MenuButton::new("Stock").config(stays_open).ui(ui, |ui| {
                let mut cell_mm = setup.cell_mm.or(stock.as_ref().map(Stock::cell_mm)).unwrap_or_default();
                ui.horizontal(|ui| {
                    let entry =
                        DragValue::new(&mut cell_mm).range(0.005..=5.0).speed(0.002).max_decimals(3).suffix(" mm");
                    let label = ui.label("Cells of");
                    if ui
                        .add(entry.clamp_existing_to_range(false).update_while_editing(false))
                        .labelled_by(label.id)
                        .changed()
                    {
                        setup.cell_mm = Some(cell_mm);
                    }
                    let is_reset = ui.add_enabled(setup.cell_mm.is_some(), Button::new("Automatic")).clicked();
                    setup.cell_mm.take_if(|_| is_reset);
                });
                if let Some(removed_mm3) = figures.and_then(Figures::removed_mm3) {
                    ui.weak(format!("The program removes {:.1} cm³.", removed_mm3 / 1000.0));
                }
                if ui
                    .add_enabled(stock.is_some() && !self.export.worker.is_busy(), Button::new("Save as STL…"))
                    .clicked()
                {
                    self.export.ask();
                    ui.close();
                }
            });
        }
        if self.settings.setup != before {
            self.redraw(document);
        }
    }

    pub(super) fn show_export(&mut self, ui: &Ui) {
        let (stock, export) = (self.drawing().stock.clone(), &mut self.export);
        if let Some(Err(problem)) = export.worker.poll() {
            let path = export.path.clone();
            export.ask().complain(&path, problem);
        }
        let Some(answer) = export.prompt.as_mut().and_then(|prompt| prompt.show(ui)) else { return };
        export.prompt = None;
        if let (Answer::Chosen(path), Some(stock)) = (answer, stock) {
            export.worker.request((path.clone(), stock));
            export.path = path;
        }
    }
}
