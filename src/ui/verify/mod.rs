//! The Verify workspace: the program, its path, its verdict, and the machine that runs it.

mod choices;
mod editing;
mod findings;
mod half_section;
mod highlight;
mod lathe_solids;
mod listing;
mod paint;
mod panel;
mod plot;
mod readouts;
mod shading;
mod space;
mod space_marks;
mod staging;
mod stock_menu;
mod verdict;

use eframe::egui_wgpu::RenderState;
use egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};

use super::document::Document;
use super::theme::Palette;
use crate::config::Change;
use crate::finding::Place;
use crate::geometry::Units;
use crate::run::Settings;
use crate::stock::Station;
use crate::worker::{Controls, Cycle, LiveMachine, Preview, Previewer, Snapshot};
use listing::Listing;
use plot::PathPlot;
use space::Space;
use stock_menu::Export;

/// The pause in typing after which the program is drawn again.
const REDRAW_AFTER_S: f64 = 0.25;

/// Where the interpolator's output goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Edit,
    Draw,
    Machine,
    MachineAndDraw,
}

impl Mode {
    const ALL: [(Self, &str, &str); 4] = [
        (Self::Edit, "Edit", "Change the program. The path and the verdict follow."),
        (Self::Draw, "Draw", "Draw the whole path at once. The machine stands still."),
        (Self::Machine, "Machine", "Run the machine, with read-outs only."),
        (Self::MachineAndDraw, "Machine + draw", "Run the machine. The path grows with the cut."),
    ];

    fn has_motors(self) -> bool {
        matches!(self, Self::Machine | Self::MachineAndDraw)
    }
}

pub(super) struct Verify {
    mode: Mode,
    settings: Settings,
    previewer: Previewer,
    pub preview: Preview,
    /// The revision of the text that was last seen, and when it is due to be drawn.
    revision: u64,
    redraw_at_s: Option<f64>,
    /// The request whose job the machine holds.
    loaded: u64,
    machine: LiveMachine,
    pub snapshot: Snapshot,
    controls: Controls,
    /// A line, its moves and its findings are one selection.
    pub selected: Option<Place>,
    /// `None` follows the program.
    units: Option<Units>,
    listing: Listing,
    plot: PathPlot,
    space: Space,
    is_3d: bool,
    export: Export,
    /// While the cycle's handle is held.
    scrubbed_to_s: Option<f64>,
}

impl Verify {
    pub fn new(context: &egui::Context, gpu: Option<RenderState>, document: &Document, settings: Settings) -> Self {
        let wake = super::rig::waker(context);
        let mut verify = Self {
            mode: Mode::MachineAndDraw,
            settings,
            previewer: Previewer::start(wake.clone()),
            preview: Preview::default(),
            revision: 0,
            redraw_at_s: None,
            loaded: 0,
            machine: LiveMachine::start(wake),
            snapshot: Snapshot::default(),
            controls: Controls::default(),
            selected: None,
            units: None,
            listing: Listing::default(),
            plot: PathPlot::default(),
            space: Space::new(gpu),
            is_3d: true,
            export: Export::new(context),
            scrubbed_to_s: None,
        };
        verify.redraw(document);
        verify
    }

    /// Takes up another program. What was chosen about the last one's language does not carry over.
    pub fn open(&mut self, document: &Document) {
        let setup = &mut self.settings.setup;
        (setup.dialect, setup.units, setup.whole_numbers, setup.program) = (None, None, None, None);
        (self.preview, self.selected, self.listing) = (Preview::default(), None, Listing::default());
        (setup.guessed_stock, setup.cell_mm) = (None, None);
        self.plot.start_over();
        self.space.start_over();
        self.machine.load(None);
        self.redraw(document);
    }

    fn redraw(&mut self, document: &Document) {
        (self.revision, self.redraw_at_s) = (document.revision(), None);
        self.settings.built_in_setup = document.built_in_setup;
        self.previewer.request(document.source().clone(), self.settings.clone());
    }

    /// Goes over to a preset or file, or keeps the present machine, and makes `changes` to it.
    pub fn use_machine(&mut self, machine: Option<String>, changes: Vec<Change>, document: &Document) {
        if machine.is_some() {
            (self.settings.setup.machine, self.settings.overrides) = (machine, Vec::new());
        }
        self.settings.overrides.extend(changes.iter().map(Change::assignment));
        self.redraw(document);
    }

    /// Whether the verdict on show is that of the text and settings as they are now.
    pub fn is_up_to_date(&self) -> bool {
        self.redraw_at_s.is_none() && self.previewer.is_current(&self.preview) && self.preview.report.is_some()
    }

    fn units(&self) -> Units {
        let of_program = self.preview.report.as_ref().and_then(|report| Some(report.figures.as_ref()?.units));
        self.units.or(of_program).or(self.preview.job.as_ref().map(|job| job.units)).unwrap_or_default()
    }

    fn is_lathe(&self) -> bool {
        self.preview.job.as_ref().is_some_and(|job| job.machine.is_lathe())
    }

    /// The lathe's tool that is at work.
    fn station(&self) -> Option<&Station> {
        self.preview.job.as_ref()?.turret.get(&self.snapshot.readouts.status.tool)
    }

    fn is_tailstock_back(&self) -> bool {
        self.snapshot.drawing.is_some() && self.snapshot.readouts.status.modes.is_tailstock_back
    }

    /// Where the tool's tip really is on the part.
    fn live_tip(&self) -> glam::DVec3 {
        let tip = self.snapshot.readouts.actual - self.snapshot.readouts.status.part_zero;
        if self.is_lathe() { tip.xyz() } else { tip.wrapped_on_part() }
    }

    /// Takes in what the workers have sent, and redraws after an edit.
    pub fn keep_up(&mut self, ui: &Ui, document: &Document) {
        let now_s = ui.input(|input| input.time);
        if std::mem::replace(&mut self.revision, document.revision()) != document.revision() {
            self.redraw_at_s = Some(now_s + REDRAW_AFTER_S);
        }
        match self.redraw_at_s {
            Some(due_s) if due_s <= now_s => self.redraw(document),
            Some(due_s) => ui.ctx().request_repaint_after_secs((due_s - now_s) as f32),
            None => {}
        }
        if let Some(preview) = self.previewer.poll() {
            if std::mem::replace(&mut self.loaded, preview.request) != preview.request {
                self.machine.load(preview.job.clone());
            }
            self.preview = preview;
            self.plot.suit(self.is_lathe());
        }
        if let Some(snapshot) = self.machine.poll() {
            if snapshot.cycle != Cycle::Ready && snapshot.readouts.place != self.snapshot.readouts.place {
                self.listing.reveal(snapshot.readouts.place);
            }
            self.snapshot = snapshot;
        }
    }

    /// Selects a line from outside the listing.
    fn select(&mut self, place: Place, document: &mut Document) {
        self.selected = Some(place);
        self.listing.reveal(place);
        if place.file == 0 {
            document.move_caret(document.source().line_range(place.line - 1).start, false);
        }
    }

    pub fn show_mode_switch(&mut self, ui: &mut Ui) {
        for (mode, name, hint) in Mode::ALL {
            if ui.selectable_value(&mut self.mode, mode, name).on_hover_text(hint).changed() {
                self.listing.wants_focus = mode == Mode::Edit;
                if !mode.has_motors() {
                    self.machine.feed_hold();
                }
            }
        }
    }

    pub fn show_units_switch(&mut self, ui: &mut Ui) {
        for (units, name) in [(Units::Inch, "inch"), (Units::Mm, "mm")] {
            if ui
                .selectable_label(self.units() == units, name)
                .on_hover_text("The units that figures are shown in")
                .clicked()
            {
                self.units = Some(units);
            }
        }
    }

    fn show_toolbar(&mut self, ui: &mut Ui, document: &Document) {
        ui.selectable_value(&mut self.is_3d, true, "3D");
        ui.selectable_value(&mut self.is_3d, false, "Plane").on_hover_text("A plot of any two axes");
        ui.separator();
        if self.is_3d {
            self.show_space_toolbar(ui);
        } else {
            self.plot.show_toolbar(ui, &self.preview.drawing.commanded);
        }
        if self.is_3d || self.is_lathe() {
            self.show_stock_menu(ui, document);
        }
    }

    /// `has_keys` is false while a question has the keyboard.
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, has_keys: bool) {
        self.show_export(ui);
        let has_keys = has_keys && !self.export.is_asking();
        let well = Frame::new().fill(Palette::of(ui).well);
        Panel::right("status").exact_size(284.0).resizable(false).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                self.show_verdict(ui, document);
                if self.mode != Mode::Machine {
                    ui.separator();
                    self.show_readouts(ui, 1.0);
                }
                ui.separator();
                self.show_choices(ui, document);
            });
        });
        // A short list gives its room to the plot. A long one keeps the height that the user drags it to.
        let lines = self
            .preview
            .report
            .as_ref()
            .map_or(0, |report| report.findings.len() + report.printed().len() + report.skips().len());
        let findings = match lines {
            0..=2 => Panel::bottom("few findings").resizable(false).exact_size(28.0 + 30.0 * lines as f32),
            _ => Panel::bottom("findings").resizable(true).default_size(140.0).size_range(48.0..=360.0),
        };
        findings.show(ui, |ui| self.show_findings(ui, document));
        Panel::bottom("operator").resizable(false).show(ui, |ui| self.show_panel(ui, document, has_keys));
        Panel::left("listing")
            .frame(well)
            .default_size(340.0)
            .size_range(200.0..=640.0)
            .show(ui, |ui| self.show_listing(ui, document, has_keys));
        CentralPanel::default().show(ui, |ui| match self.mode {
            Mode::Machine => drop(ScrollArea::both().auto_shrink(false).show(ui, |ui| self.show_readouts(ui, 1.9))),
            _ => {
                ui.horizontal_wrapped(|ui| self.show_toolbar(ui, document));
                if self.is_3d { self.show_space(ui, document) } else { self.show_plot(ui, document) }
            }
        });
        if document.revision() != self.revision {
            ui.ctx().request_repaint();
        }
    }
}
