//! An experiment that follows its settings, on a thread of its own.

use std::sync::Arc;

use egui::Ui;

use super::theme::Palette;
use crate::lab::IsStale;
use crate::worker::{Background, Wake};

pub(super) struct Rig<Experiment, Results> {
    worker: Background<Experiment, Results>,
    asked: Option<Experiment>,
    answer: Option<Result<Arc<Results>, String>>,
}

pub(super) fn waker(context: &egui::Context) -> Wake {
    let context = context.clone();
    Arc::new(move || context.request_repaint())
}

impl<Experiment: Clone + PartialEq + Send + 'static, Results: Send + Sync + 'static> Rig<Experiment, Results> {
    pub fn new(context: &egui::Context, work: fn(Experiment, IsStale<'_>) -> Result<Option<Results>, String>) -> Self {
        Self { worker: Background::start(waker(context), work), asked: None, answer: None }
    }

    /// Runs `experiment` if it has changed, and gives the newest results.
    pub fn ask(&mut self, ui: &Ui, experiment: &Experiment) -> Option<Arc<Results>> {
        if self.asked.as_ref() != Some(experiment) {
            self.worker.request(self.asked.insert(experiment.clone()).clone());
        }
        if let Some(answer) = self.worker.poll() {
            self.answer = Some(answer.map(Arc::new));
            // What was drawn before this call still shows the old results.
            ui.ctx().request_repaint();
        }
        self.results()
    }

    /// The same, and shows why if there are none.
    pub fn follow(&mut self, ui: &mut Ui, experiment: &Experiment) -> Option<Arc<Results>> {
        self.ask(ui, experiment);
        if self.answer.is_none() && self.is_busy() {
            ui.spinner();
        }
        if let Some(Err(problem)) = &self.answer {
            ui.colored_label(Palette::of(ui).error, problem);
        }
        self.results()
    }

    pub fn results(&self) -> Option<Arc<Results>> {
        self.answer.clone()?.ok()
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }
}
