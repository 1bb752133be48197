//! Ends a run that would go on for longer than is simulated.

use super::{Halt, Run};
use crate::finding::{Finding, Rule};
use crate::geometry::clock_time;

impl Run {
    pub(super) fn time_limit_s(&self) -> f64 {
        self.job.machine.limits.time_h * 3600.0
    }

    #[cold]
    pub(super) fn stop_at_time_limit(&mut self) {
        let (limit_h, task_s) = (self.job.machine.limits.time_h, self.kernel.task_duration_s());
        let finding = match self.interpreter.running_loop() {
            _ if task_s > 3600.0 => Finding::new(
                Rule::Limit,
                format!(
                    "This block takes {}, which runs past the {limit_h} hours that are simulated.",
                    clock_time(task_s)
                ),
            )
            .advice("Check the feed and the distance, or raise limits.time_h.")
            .on(self.place),
            Some(place) => Finding::new(
                Rule::EndlessLoop,
                format!("This loop is still running after {limit_h} hours of machining."),
            )
            .advice("Check that something in it leads to its exit. A loop that does end can raise limits.time_h.")
            .on(place),
            None => Finding::new(
                Rule::Limit,
                format!("The program is still running here after {limit_h} hours of machining."),
            )
            .advice("If that is meant, raise limits.time_h.")
            .on(self.place),
        };
        if self.halting != Some(Halt::Ended) {
            self.findings.add(finding.when(self.kernel.time_s()));
        }
        self.reset();
        self.end_chord();
        self.catch_up();
    }
}
