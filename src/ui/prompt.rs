//! Asks for a path. It can be typed, because the system's dialog is not there on every desktop.

use std::path::{Path, PathBuf};

use crossbeam_channel::Receiver;
use egui::{Button, Id, Key, Modal, TextEdit, Ui};

use super::theme::{GAP, Palette};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Save,
}

pub(super) enum Answer {
    Chosen(PathBuf),
    Cancelled,
}

pub(super) struct PathPrompt {
    pub purpose: Purpose,
    title: &'static str,
    pub hint: String,
    typed: String,
    problem: Option<String>,
    /// A file that may be replaced without a further warning.
    pub may_replace: Option<PathBuf>,
    /// Where the system's dialog starts.
    pub folder: Option<PathBuf>,
    wants_focus: bool,
    /// That dialog runs on a thread of its own.
    dialog: Option<Receiver<Option<PathBuf>>>,
}

impl PathPrompt {
    pub fn new(purpose: Purpose, title: &'static str, hint: &'static str, typed: String) -> Self {
        // So that it is plain which folder a new file goes in.
        let whole = std::path::absolute(&typed).ok().filter(|_| purpose == Purpose::Save);
        let typed = whole.map_or(typed, |path| path.display().to_string());
        Self {
            purpose,
            title,
            hint: hint.into(),
            typed,
            problem: None,
            may_replace: None,
            folder: None,
            wants_focus: true,
            dialog: None,
        }
    }

    /// Asks again, with the path ready to be corrected.
    pub fn complain(&mut self, path: &Path, problem: String) {
        (self.typed, self.problem, self.wants_focus) = (path.display().to_string(), Some(problem), true);
    }

    pub fn show(&mut self, ui: &Ui) -> Option<Answer> {
        let (mut confirmed, mut cancelled) = (false, false);
        let modal = Modal::new(Id::unique("path")).show(ui.ctx(), |ui| {
            ui.set_width(480.0);
            ui.heading(self.title);
            let label = ui.label("Path");
            let field =
                ui.add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY)).labelled_by(label.id);
            confirmed = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if std::mem::take(&mut self.wants_focus) {
                field.request_focus();
            }
            match &self.problem {
                Some(problem) => ui.colored_label(Palette::of(ui).error, problem),
                None => ui.weak(&self.hint),
            };
            ui.add_space(GAP);
            ui.horizontal(|ui| {
                let verb = if self.purpose == Purpose::Open { "Open file" } else { "Save file" };
                confirmed |= ui.add_enabled(!self.typed.trim().is_empty(), Button::new(verb)).clicked();
                if ui.add_enabled(self.dialog.is_none(), Button::new("Browse…")).clicked() {
                    self.dialog = Some(self.browse(ui.ctx().clone()));
                }
                cancelled = ui.button("Cancel").clicked();
            });
        });
        if cancelled || modal.should_close() {
            return Some(Answer::Cancelled);
        }
        if let Some(answer) = self.dialog.as_ref().and_then(|dialog| dialog.try_recv().ok()) {
            self.problem = answer.is_none().then(|| "No file was chosen. If no dialog appeared, type the path.".into());
            self.dialog = None;
            // The system's dialog has asked about replacing a file.
            return answer.map(Answer::Chosen);
        }
        let path = (confirmed && !self.typed.trim().is_empty()).then(|| typed_path(&self.typed))?;
        if self.purpose == Purpose::Save
            && path.exists()
            && !self.may_replace.as_deref().is_some_and(|known| is_same(known, &path))
        {
            self.complain(&path, format!("{} exists. Save again to replace it.", path.display()));
            self.may_replace = Some(path);
            return None;
        }
        Some(Answer::Chosen(path))
    }

    fn browse(&self, context: egui::Context) -> Receiver<Option<PathBuf>> {
        let dialog = self.folder.iter().fold(rfd::FileDialog::new(), |dialog, folder| dialog.set_directory(folder));
        let name = typed_path(&self.typed).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let ((sender, answer), purpose) = (crossbeam_channel::bounded(1), self.purpose);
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
}

/// A path as people type or paste it: perhaps in quotes, perhaps from `~`.
pub(super) fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

fn is_same(path: &Path, other: &Path) -> bool {
    std::path::absolute(path).ok() == std::path::absolute(other).ok()
}
