//! The frame of the window: the bar along the top, and the open program.

use std::path::Path;

use eframe::egui_wgpu::RenderState;
use egui::{Align, Button, Key, KeyboardShortcut, Layout, Modifiers, Panel, RichText, Theme, Ui, ViewportCommand};

use super::document::Document;
use super::files::{Files, Next};
use super::prompt::Purpose;
use super::samples::SAMPLES;
use super::theme;
use super::train::Train;
use super::tune::Tune;
use super::verify::Verify;
use crate::run::Settings;

const OPEN: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::O);
const SAVE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::S);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Workspace {
    Verify,
    Tune,
    Train,
}

pub(super) struct App {
    workspace: Workspace,
    pub tune: Tune,
    train: Train,
    pub document: Document,
    pub verify: Verify,
    files: Files,
    title: String,
}

impl App {
    pub fn new(context: &egui::Context, gpu: Option<RenderState>, program: Option<&Path>, settings: Settings) -> Self {
        theme::install(context);
        let mut document = SAMPLES[0].document();
        let mut files = Files::default();
        match program.map(|path| (path, crate::gcode::Source::read(path))) {
            Some((_, Ok(source))) => document = Document::new(source),
            // Asking again shows the cause, with the path ready to be corrected.
            Some((path, Err(_))) => files.request(Next::File(path.to_owned())),
            None => {}
        }
        Self {
            workspace: Workspace::Verify,
            tune: Tune::new(context),
            train: Train::new(context),
            verify: Verify::new(context, gpu, &document, settings),
            document,
            files,
            title: String::new(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.take_requests(ui);
        self.verify.keep_up(ui, &self.document);
        Panel::top("bar").show(ui, |ui| {
            ui.add_space(2.0);
            ui.horizontal(|ui| self.show_bar(ui));
            ui.add_space(2.0);
        });
        match self.workspace {
            Workspace::Verify => self.verify.show(ui, &mut self.document, !self.files.is_asking()),
            Workspace::Tune => {
                if let Some((machine, changes)) = self.tune.show(ui, self.verify.preview.job.as_ref()) {
                    self.verify.use_machine(machine, changes, &self.document);
                    self.workspace = Workspace::Verify;
                }
            }
            Workspace::Train => self.train.show(ui),
        }
        if let Some(document) = self.files.show(ui, &mut self.document) {
            self.document = document;
            if self.workspace == Workspace::Train {
                self.workspace = Workspace::Verify;
            }
            self.verify.open(&self.document);
            ui.ctx().request_repaint();
        }
        let title = format!("{}{} – Aircut", self.document.title(), if self.document.is_unsaved() { " •" } else { "" });
        if title != self.title {
            ui.ctx().send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    /// Dropped files, shortcuts, and the window's close button.
    fn take_requests(&mut self, ui: &Ui) {
        if let Some(path) = ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned())) {
            self.files.dismiss();
            self.files.request(Next::File(path));
        }
        if ui.input_mut(|input| input.consume_shortcut(&OPEN)) {
            self.files.ask_for_path(Purpose::Open, &self.document);
        }
        if ui.input_mut(|input| input.consume_shortcut(&SAVE)) {
            self.files.save(&mut self.document);
        }
        if ui.input(|input| input.viewport().close_requested()) && self.document.is_unsaved() && !self.files.is_quitting
        {
            ui.ctx().send_viewport_cmd(ViewportCommand::CancelClose);
            self.files.dismiss();
            self.files.request(Next::Quit);
        }
    }

    fn show_bar(&mut self, ui: &mut Ui) {
        for (workspace, name) in [(Workspace::Verify, "Verify"), (Workspace::Tune, "Tune"), (Workspace::Train, "Train")]
        {
            ui.selectable_value(&mut self.workspace, workspace, RichText::new(name).size(15.0));
        }
        ui.separator();
        match self.workspace {
            Workspace::Verify => {
                self.show_file_buttons(ui);
                self.verify.show_mode_switch(ui);
            }
            Workspace::Tune => self.tune.show_tests(ui),
            Workspace::Train => self.train.show_topics(ui),
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let (label, other) = if ui.visuals().dark_mode { ("Light", Theme::Light) } else { ("Dark", Theme::Dark) };
            if ui.button(label).on_hover_text("Switch the colours").clicked() {
                ui.ctx().set_theme(other);
            }
            if self.workspace == Workspace::Verify {
                ui.separator();
                self.verify.show_units_switch(ui);
            }
        });
    }

    fn show_file_buttons(&mut self, ui: &mut Ui) {
        if ui.button("Open…").on_hover_text(ui.ctx().format_shortcut(&OPEN)).clicked() {
            self.files.ask_for_path(Purpose::Open, &self.document);
        }
        ui.menu_button("Samples", |ui| {
            for sample in SAMPLES {
                if ui.add(Button::new(sample.title).wrap_mode(egui::TextWrapMode::Extend)).clicked() {
                    self.files.request(Next::Sample(*sample));
                }
            }
        });
        if ui
            .add_enabled(self.document.is_unsaved(), Button::new("Save"))
            .on_hover_text(ui.ctx().format_shortcut(&SAVE))
            .clicked()
        {
            self.files.save(&mut self.document);
        }
        if ui.button("Save as…").clicked() {
            self.files.ask_for_path(Purpose::Save, &self.document);
        }
        ui.separator();
    }
}
