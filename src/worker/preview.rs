//! Draw: the whole program on a scratch machine, for its path and its verdict.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::recorder::{Drawing, Recorder};
use super::{Latest, Wake, guarded, spawn};
use crate::finding::{Finding, Rule};
use crate::gcode::Source;
use crate::interp::Job;
use crate::run::{Halt, Report, Run, Settings};

/// How often a long preview shows how far it has come.
const PROGRESS_EVERY: Duration = Duration::from_millis(150);
/// Machine time between looks at the clock and for a newer request.
const SLICE_S: f64 = 5.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Preview {
    /// Counts the requests.
    pub request: u64,
    /// `None` if the program was refused.
    pub job: Option<Arc<Job>>,
    pub drawing: Drawing,
    /// From 0 to 1.
    pub progress: f32,
    /// `None` until it is done.
    pub report: Option<Arc<Report>>,
}

struct Request {
    number: u64,
    source: Arc<Source>,
    settings: Settings,
}

/// Dropping it ends its thread.
pub(crate) struct Previewer {
    requests: Latest<Option<Request>>,
    previews: Receiver<Preview>,
    requested: u64,
}

impl Previewer {
    pub fn start(wake: Wake) -> Self {
        let ((requests, inbox), (outbox, previews)) = (Latest::<Option<Request>>::channel(), Latest::channel());
        spawn("preview", move || {
            let publish = |preview| {
                outbox.post(preview);
                wake();
            };
            while let Ok(Some(request)) = inbox.recv() {
                if let Err(message) = guarded(|| draw(&request, || !inbox.is_empty(), &publish)) {
                    publish(refusal(&request, *Finding::new(Rule::CannotRun, message)));
                }
            }
        });
        Self { requests, previews, requested: 0 }
    }

    /// Starts over with a new program or new settings. Work on the old is dropped.
    pub fn request(&mut self, source: Arc<Source>, settings: Settings) {
        self.requested += 1;
        self.requests.post(Some(Request { number: self.requested, source, settings }));
    }

    /// The news of the last request, if there is any.
    pub fn poll(&self) -> Option<Preview> {
        self.previews.try_recv().ok().filter(|preview| self.is_current(preview))
    }

    pub fn is_current(&self, preview: &Preview) -> bool {
        preview.request == self.requested
    }
}

impl Drop for Previewer {
    fn drop(&mut self) {
        self.requests.post(None);
    }
}

fn refusal(request: &Request, reason: Finding) -> Preview {
    let report = Report::refused(request.source.name.clone(), Some(request.source.clone()), reason);
    Preview { request: request.number, report: Some(Arc::new(report)), ..Preview::default() }
}

fn draw(request: &Request, is_stale: impl Fn() -> bool, publish: &impl Fn(Preview)) {
    let job = match request.settings.job(request.source.clone()) {
        Ok(job) => job,
        Err(reason) => return publish(refusal(request, *reason)),
    };
    let (mut run, mut recorder, mut shown_at) = (Run::new(job.clone()), Recorder::default(), Instant::now());
    while !is_stale() {
        let is_done = run.advance(run.kernel.time_s() + SLICE_S, &mut recorder) == Halt::Ended;
        if is_done || shown_at.elapsed() >= PROGRESS_EVERY {
            let (drawing, progress) = (recorder.drawing(&mut run), run.interpreter().progress());
            let report = is_done.then(|| Arc::new(run.report()));
            publish(Preview { request: request.number, job: Some(job.clone()), drawing, progress, report });
            shown_at = Instant::now();
        }
        if is_done {
            return;
        }
    }
}
