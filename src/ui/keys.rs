//! The keyboard's shortcuts, and the sheet that lists them.

use egui::{Event, Grid, Id, Key, KeyboardShortcut, Modal, Modifiers, ScrollArea, Ui};

use super::theme::{GAP, caption};

#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    keys: KeyboardShortcut,
    pub does: &'static str,
}

impl Shortcut {
    pub fn is_pressed(self, ui: &Ui) -> bool {
        // egui alone would take Shift+F10 for F10.
        let is_meant = |event: &Event| {
            matches!(event, Event::Key { key, modifiers, pressed: true, .. }
                if *key == self.keys.logical_key && modifiers.shift == self.keys.modifiers.shift)
        };
        ui.input_mut(|input| input.events.iter().any(is_meant) && input.consume_shortcut(&self.keys))
    }

    pub fn name(self, ui: &Ui) -> String {
        ui.ctx().format_shortcut(&self.keys)
    }

    /// For a tooltip.
    pub fn hint(self, ui: &Ui) -> String {
        format!("{} ({})", self.does, self.name(ui))
    }
}

macro_rules! shortcuts {
    ($($group:literal { $($name:ident = $modifiers:expr, $key:ident, $does:literal;)* })*) => {
        $($(pub(super) const $name: Shortcut = Shortcut { keys: KeyboardShortcut::new($modifiers, Key::$key), does: $does };)*)*
        const GROUPS: &[(&str, &[Shortcut])] = &[$(($group, &[$($name),*])),*];
    };
}

const ALONE: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const COMMAND: Modifiers = Modifiers::COMMAND;

shortcuts! {
    "Program" {
        OPEN = COMMAND, O, "Open a program";
        SAVE = COMMAND, S, "Save it, with its setup";
        SAVE_AS = COMMAND.plus(SHIFT), S, "Save it under another name";
        REPORT = COMMAND, P, "Write the report";
        UNDO = COMMAND, Z, "Undo";
        REDO = COMMAND, Y, "Redo";
        FIND = COMMAND, F, "Find";
        REPLACE = COMMAND, H, "Find and replace";
        FIND_NEXT = ALONE, F3, "Next match";
        FIND_PREVIOUS = SHIFT, F3, "Previous match";
        GO_TO = COMMAND, G, "Go to a line or an N number";
        NEXT_FINDING = ALONE, F2, "Next finding";
    }
    "Machine" {
        CYCLE_START = ALONE, F5, "Start, or go on";
        FEED_HOLD = ALONE, F6, "Hold the feed";
        RESET = ALONE, F7, "End the run, and clear an alarm";
        SKIP_SIGNAL = ALONE, F8, "Give the skip signal";
        EMERGENCY_STOP = ALONE, F12, "Press or release the emergency stop";
        RUN_TO_LINE = ALONE, F4, "Run to the selected line";
        BREAKPOINT = ALONE, F9, "Set or clear a breakpoint";
        STEP_ON = ALONE, F10, "Step on by a block";
        STEP_BACK = SHIFT, F10, "Step back by a block";
        HELP = ALONE, F1, "This sheet";
    }
}

const MOUSE: [(&str, &str); 5] = [
    ("Listing", "Hover over a word for its meaning. Click a line's number for a breakpoint."),
    ("3D view", "Drag to orbit, right-drag to pan, scroll to zoom, double-click to fit."),
    ("Stock", "Click two points to measure between them."),
    ("Timeline", "Drag to any moment. Click a mark to stand just before its finding."),
    ("Findings", "Click one to go to its line. Right-click to switch its rule off."),
];

/// Says whether it stays open.
pub(super) fn show_help(ui: &Ui) -> bool {
    let modal = Modal::new(Id::unique("help")).show(ui.ctx(), |ui| {
        ui.heading("Keys and mouse");
        ui.add_space(GAP);
        ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 140.0).min_scrolled_height(420.0).show(
            ui,
            |ui| {
                ui.horizontal_top(|ui| {
                    for (group, shortcuts) in GROUPS {
                        Grid::new(group).min_col_width(56.0).show(ui, |ui| {
                            ui.label(caption(group));
                            ui.end_row();
                            for shortcut in *shortcuts {
                                ui.monospace(shortcut.name(ui));
                                ui.label(shortcut.does);
                                ui.end_row();
                            }
                        });
                        ui.add_space(2.0 * GAP);
                    }
                });
                ui.add_space(GAP);
                Grid::new("mouse").show(ui, |ui| {
                    for (place, does) in MOUSE {
                        ui.label(caption(place));
                        ui.label(does);
                        ui.end_row();
                    }
                });
            },
        );
        ui.add_space(GAP);
        ui.horizontal(|ui| (ui.button("Close").clicked(), ui.weak(concat!("Aircut ", env!("CARGO_PKG_VERSION")))))
            .inner
            .0
    });
    !modal.inner && !modal.should_close()
}
