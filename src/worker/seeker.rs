//! Takes the machine to any moment of its cycle, forward or back, from checkpoints.

use std::sync::Arc;
use std::time::Instant;

use super::recorder::Recorder;
use crate::interp::Job;
use crate::run::{Halt, Run};

const CHECKPOINTS: f64 = 12.0;
/// Machine time between looks at the clock.
const SLICE_S: f64 = 2.0;

#[derive(Default)]
pub(super) struct Seeker {
    /// In order of time, of a run that no switch or override has touched.
    checkpoints: Vec<(Run, Recorder)>,
    spacing_s: f64,
    /// Whether the machine's run is such a one.
    is_untouched: bool,
    to_s: Option<f64>,
}

impl Seeker {
    pub fn is_seeking(&self) -> bool {
        self.to_s.is_some()
    }

    /// The operator takes the run from here.
    pub fn hand_over(&mut self) {
        (self.is_untouched, self.to_s) = (false, None);
    }

    /// Gives the run to go on from: the present one, a checkpoint, or a new one.
    pub fn start(
        &mut self,
        job: &Arc<Job>,
        present: Option<(Run, Recorder)>,
        to_s: f64,
        total_s: f64,
    ) -> (Run, Recorder) {
        let time_s = |(run, _): &(Run, Recorder)| run.kernel.time_s();
        let checkpoint = self.checkpoints.iter().rfind(|checkpoint| time_s(checkpoint) <= to_s);
        let present = present
            .filter(|present| self.is_untouched && (checkpoint.map_or(0.0, time_s)..=to_s).contains(&time_s(present)));
        let from =
            present.or_else(|| checkpoint.cloned()).unwrap_or_else(|| (Run::new(job.clone()), Recorder::default()));
        (self.is_untouched, self.to_s, self.spacing_s) = (true, Some(to_s), (total_s / CHECKPOINTS).max(SLICE_S));
        from
    }

    /// Goes on toward the moment, for as long as there is time.
    pub fn advance(&mut self, run: &mut Run, recorder: &mut Recorder, deadline: Instant) -> Halt {
        while let Some(to_s) = self.to_s {
            let halt = run.advance(to_s.min(run.kernel.time_s() + SLICE_S), recorder);
            if run.kernel.time_s()
                >= self.checkpoints.last().map_or(0.0, |last| last.0.kernel.time_s()) + self.spacing_s
            {
                self.checkpoints.push((run.clone(), recorder.clone()));
            }
            self.to_s.take_if(|_| halt == Halt::Ended || run.kernel.time_s() >= to_s);
            if halt == Halt::Ended || Instant::now() >= deadline {
                return halt;
            }
        }
        Halt::Running
    }
}
