//! Opening and saving, and the questions that keep unsaved work from being lost.

use std::path::{Path, PathBuf};

use crossbeam_channel::Receiver;
use egui::{Button, Id, Key, Modal, TextEdit, Ui};

use super::document::Document;
use super::samples::Sample;
use super::theme::{GAP, Palette};
use crate::gcode::Source;

/// What replaces the open program.
#[derive(Clone, Debug)]
pub(super) enum Next {
    File(PathBuf),
    Sample(Sample),
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Save,
}

/// Asks for a path. It can be typed, because the system's dialog is not there on every desktop.
struct PathPrompt {
    purpose: Purpose,
    typed: String,
    problem: Option<String>,
    /// A file that the user has been told will be replaced.
    warned_of: Option<PathBuf>,
    wants_focus: bool,
}

#[derive(Default)]
pub(super) struct Files {
    /// Waits for the answer about unsaved work, or for the save that was the answer.
    next: Option<Next>,
    may_discard: bool,
    prompt: Option<PathPrompt>,
    /// The system's dialog, which runs on a thread of its own.
    dialog: Option<Receiver<Option<PathBuf>>>,
    pub is_quitting: bool,
}

impl Files {
    pub fn request(&mut self, next: Next) {
        (self.next, self.may_discard) = (Some(next), false);
    }

    /// Closes the question about a path, which something else has overtaken.
    pub fn dismiss(&mut self) {
        (self.prompt, self.dialog) = (None, None);
    }

    pub fn is_asking(&self) -> bool {
        self.prompt.is_some() || self.next.is_some()
    }

    pub fn ask_for_path(&mut self, purpose: Purpose, document: &Document) {
        let source = document.source();
        let typed = if purpose == Purpose::Save { source.name.clone() } else { String::new() };
        self.prompt = Some(PathPrompt { purpose, typed, problem: None, warned_of: None, wants_focus: true });
    }

    pub fn save(&mut self, document: &mut Document) {
        match document.source().path.clone() {
            Some(path) => self.save_as(&path, document),
            None => self.ask_for_path(Purpose::Save, document),
        }
    }

    fn save_as(&mut self, path: &Path, document: &mut Document) {
        match document.save(path) {
            Ok(()) => self.prompt = None,
            Err(error) => self.complain(Purpose::Save, path, format!("Cannot save {}: {error}.", path.display())),
        }
    }

    fn complain(&mut self, purpose: Purpose, path: &Path, problem: String) {
        let typed = path.display().to_string();
        self.prompt = Some(PathPrompt { purpose, typed, problem: Some(problem), warned_of: None, wants_focus: true });
    }

    /// Shows whatever question is open, and gives a newly opened program.
    pub fn show(&mut self, ui: &Ui, document: &mut Document) -> Option<Document> {
        if self.prompt.is_some() {
            self.show_prompt(ui, document);
            return None;
        }
        if self.next.is_some() && document.is_unsaved() && !self.may_discard {
            self.ask_about_unsaved(ui, document);
            return None;
        }
        match self.next.take()? {
            Next::Sample(sample) => return Some(sample.document()),
            Next::File(path) => match Source::read(&path) {
                Ok(source) => return Some(Document::new(source)),
                Err(error) => self.complain(Purpose::Open, &path, format!("Cannot read {}: {error}.", path.display())),
            },
            Next::Quit => {
                self.is_quitting = true;
                ui.ctx().send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
        ui.ctx().request_repaint();
        None
    }

    fn ask_about_unsaved(&mut self, ui: &Ui, document: &mut Document) {
        let modal = Modal::new(Id::unique("unsaved")).show(ui.ctx(), |ui| {
            ui.heading(format!("Save the changes to {}?", document.title()));
            ui.add_space(GAP);
            ui.horizontal(|ui| {
                if ui.button("Save changes").clicked() {
                    self.save(document);
                }
                self.may_discard = ui.button("Discard changes").clicked();
                ui.button("Cancel").clicked()
            })
            .inner
        });
        if modal.inner || modal.should_close() {
            self.next = None;
        }
    }

    fn show_prompt(&mut self, ui: &Ui, document: &mut Document) {
        let Some(prompt) = &mut self.prompt else { return };
        let purpose = prompt.purpose;
        let (mut confirmed, mut cancelled) = (false, false);
        let modal = Modal::new(Id::unique("path")).show(ui.ctx(), |ui| {
            ui.set_width(480.0);
            ui.heading(if purpose == Purpose::Open { "Open a program" } else { "Save the program" });
            let label = ui.label("Path");
            let field =
                ui.add(TextEdit::singleline(&mut prompt.typed).desired_width(f32::INFINITY)).labelled_by(label.id);
            confirmed = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if std::mem::take(&mut prompt.wants_focus) {
                field.request_focus();
            }
            match &prompt.problem {
                Some(problem) => ui.colored_label(Palette::of(ui).error, problem),
                None if purpose == Purpose::Open => ui.weak("Type a path, browse, or drop a file on the window."),
                None => ui.weak("The file keeps its encoding and its line ends."),
            };
            ui.add_space(GAP);
            ui.horizontal(|ui| {
                let verb = if purpose == Purpose::Open { "Open file" } else { "Save file" };
                confirmed |= ui.add_enabled(!prompt.typed.trim().is_empty(), Button::new(verb)).clicked();
                if ui.add_enabled(self.dialog.is_none(), Button::new("Browse…")).clicked() {
                    self.dialog = Some(browse(ui.ctx().clone(), purpose, document));
                }
                cancelled = ui.button("Cancel").clicked();
            });
        });
        let mut chosen = (confirmed && !prompt.typed.trim().is_empty()).then(|| typed_path(&prompt.typed));
        if let Some(answer) = self.dialog.as_ref().and_then(|dialog| dialog.try_recv().ok()) {
            prompt.problem =
                answer.is_none().then(|| "No file was chosen. If no dialog appeared, type the path.".into());
            // The system's dialog has asked about replacing a file.
            (self.dialog, prompt.warned_of, chosen) = (None, answer.clone(), answer);
        }
        match (chosen, purpose) {
            _ if cancelled || modal.should_close() => (self.prompt, self.next, self.dialog) = (None, None, None),
            (None, _) => {}
            (Some(path), Purpose::Open) => {
                self.prompt = None;
                self.request(Next::File(path));
            }
            (Some(path), Purpose::Save)
                if path.exists() && ![&prompt.warned_of, &document.source().path].contains(&&Some(path.clone())) =>
            {
                prompt.problem = Some(format!("{} exists. Save again to replace it.", path.display()));
                (prompt.warned_of, prompt.wants_focus) = (Some(path), true);
            }
            (Some(path), Purpose::Save) => self.save_as(&path, document),
        }
    }
}

/// A path as people type or paste it: perhaps in quotes, perhaps from `~`.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

fn browse(context: egui::Context, purpose: Purpose, document: &Document) -> Receiver<Option<PathBuf>> {
    let mut dialog = rfd::FileDialog::new();
    if let Some(folder) = document.source().path.as_deref().and_then(Path::parent) {
        dialog = dialog.set_directory(folder);
    }
    let ((sender, answer), name) = (crossbeam_channel::bounded(1), document.title());
    std::thread::spawn(move || {
        drop(sender.send(if purpose == Purpose::Open {
            dialog.pick_file()
        } else {
            dialog.set_file_name(name).save_file()
        }));
        context.request_repaint();
    });
    answer
}
