//! The panel on the right: the verdict, and a tab for each thing that an operator turns to.

use egui::{ScrollArea, Ui};

use super::{Mode, Verify};
use crate::ui::document::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tab {
    Status,
    Setup,
    Manual,
    Inspect,
    Batch,
}

const TABS: [(Tab, &str); 5] = [
    (Tab::Status, "Figures, read-outs and assumptions"),
    (Tab::Setup, "Stock, fixtures, tools, offsets and the machine"),
    (Tab::Manual, "Reference return, jog and MDI"),
    (Tab::Inspect, "Modes, offsets, calls and variables at this moment"),
    (Tab::Batch, "Many pieces: their sizes, drift and correction"),
];

impl Verify {
    pub(super) fn show_side(&mut self, ui: &mut Ui, document: &mut Document) {
        self.show_verdict(ui);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (tab, hint) in TABS {
                ui.selectable_value(&mut self.tab, tab, format!("{tab:?}")).on_hover_text(hint);
            }
        });
        ui.separator();
        ScrollArea::vertical().id_salt(self.tab).auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Status => {
                self.show_figures(ui, document);
                if self.mode != Mode::Machine {
                    ui.separator();
                    self.show_readouts(ui, 1.0);
                }
                ui.separator();
                self.show_assumptions(ui, document);
            }
            Tab::Setup => self.show_setup(ui, document),
            Tab::Manual => self.show_manual(ui),
            Tab::Inspect => self.show_inspector(ui, document),
            Tab::Batch => self.show_batch(ui, document),
        });
    }
}
