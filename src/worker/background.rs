//! A thread for one kind of experiment. Only the newest request is worked on.

use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::{Latest, Wake, guarded, spawn};
use crate::lab::IsStale;

/// Work this short is finished even if it is stale, so that the plots move while a slider does.
const WORTH_FINISHING: Duration = Duration::from_millis(40);

/// Dropping it ends its thread.
pub(crate) struct Background<Request, Answer> {
    requests: Latest<Option<(u64, Request)>>,
    answers: Receiver<(u64, Result<Answer, String>)>,
    requested: u64,
    answered: u64,
}

impl<Request: Send + 'static, Answer: Send + 'static> Background<Request, Answer> {
    /// Work that gives up gives `Ok(None)`.
    pub fn start(wake: Wake, work: fn(Request, IsStale<'_>) -> Result<Option<Answer>, String>) -> Self {
        let ((requests, inbox), (outbox, answers)) = (Latest::channel(), Latest::channel());
        spawn("experiment", move || {
            while let Ok(Some((number, request))) = inbox.recv() {
                let started = Instant::now();
                let is_stale = || !inbox.is_empty() && started.elapsed() > WORTH_FINISHING;
                if let Some(answer) = guarded(|| work(request, &is_stale)).flatten().transpose() {
                    outbox.post((number, answer));
                    wake();
                }
            }
        });
        Self { requests, answers, requested: 0, answered: 0 }
    }

    pub fn request(&mut self, request: Request) {
        self.requested += 1;
        self.requests.post(Some((self.requested, request)));
    }

    /// The newest answer. While a slider is dragged it may be to an earlier request, which beats showing nothing.
    pub fn poll(&mut self) -> Option<Result<Answer, String>> {
        let answer;
        (self.answered, answer) = self.answers.try_recv().ok()?;
        Some(answer)
    }

    pub fn is_busy(&self) -> bool {
        self.answered != self.requested
    }
}

impl<Request, Answer> Drop for Background<Request, Answer> {
    fn drop(&mut self) {
        self.requests.post(None);
    }
}
