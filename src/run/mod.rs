//! Wires the interpreter to the kernel, and judges what they do.
//!
//! The verdict, the preview, the live machine and `trace` are all a [`Run`]. They differ only in
//! its switches, in who watches it, and in how far it is advanced at a time.

mod contour;
mod probing;
mod report;
mod settings;
#[cfg(test)]
mod tests;
mod travel;

use std::sync::Arc;

pub(crate) use probing::SkipRecord;
pub(crate) use report::{Figures, Report};
pub(crate) use settings::{Settings, read_program};

use crate::finding::{Finding, Findings, Place, Rule, Severity};
use crate::geometry::{Bounds, Pose, clock_time};
use crate::interp::{Action, Interpreter, Job, Move, MoveKind, Status, Step};
use crate::kernel::{DrumPhase, Kernel};
use contour::ContourWatch;
use travel::FitCheck;

const MOST_PRINTED_LINES: usize = 10_000;
/// `advance` returns after this many steps without a tick, so that its caller stays responsive.
const STEPS_BETWEEN_RETURNS: u32 = 20_000;

/// Watches a run.
pub(crate) trait Observer {
    /// A step is about to be carried out.
    fn step(&mut self, _step: &Step, _run: &Run) {}

    /// The kernel has taken up a step.
    fn begun(&mut self, _run: &Run) {}

    /// A skip move has stopped, with the position counter at `stop`.
    fn skip_ended(&mut self, _stop: Pose, _run: &Run) {}

    /// The kernel has run a tick.
    fn tick(&mut self, _run: &Run) {}
}

impl Observer for () {}

/// Why [`Run::advance`] returned.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Halt {
    /// There is more to do.
    Running,
    /// M00, M01 or single block. Advancing again goes on.
    Stopped,
    Alarm(Box<Finding>),
    Ended,
}

/// The operator's switches. With all off, the run goes through to the end whatever it finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Switches {
    /// Stop at M00, and for good at the first error, as a control does.
    pub live: bool,
    pub single_block: bool,
    pub optional_stop: bool,
}

#[derive(Clone)]
pub(crate) struct Run {
    pub switches: Switches,
    pub kernel: Kernel,
    job: Arc<Job>,
    interpreter: Interpreter,
    /// A step that single block has kept back.
    kept_back: Option<Step>,
    /// The block that last did something, until single block has stopped after it.
    unstopped_block: Option<u64>,
    /// What to return once the axes have settled.
    halting: Option<Halt>,
    status: Status,
    place: Place,
    spindle_rpm: f64,
    is_cutting: bool,
    was_lagging: bool,
    is_indexing: bool,
    skips_on_release: bool,
    skips: Vec<SkipRecord>,
    findings: Findings,
    contour: ContourWatch,
    fit: Option<FitCheck>,
    extents: Bounds,
    printed: Vec<Box<str>>,
}

impl Run {
    pub fn new(job: Arc<Job>) -> Self {
        let interpreter = Interpreter::new(job.clone());
        let mut kernel = Kernel::new(&job.machine, job.machine_chosen);
        let searches_drum = job.machine.tool_change.drum.as_ref().is_some_and(|drum| drum.searches_at_start_up);
        if let Some(state) = &job.setup.power_on {
            kernel.power_on(state);
            kernel.begin_tool_change(searches_drum.into(), 0.0);
        }
        Self {
            switches: Switches::default(),
            kernel,
            status: interpreter.status(),
            interpreter,
            kept_back: None,
            unstopped_block: None,
            halting: None,
            place: Place { file: 0, line: 1 },
            spindle_rpm: 0.0,
            is_cutting: false,
            was_lagging: false,
            is_indexing: searches_drum,
            skips_on_release: false,
            skips: Vec::new(),
            findings: Findings::without(job.setup.rules_off.clone()),
            contour: ContourWatch::new(&job.machine),
            fit: FitCheck::new(&job.machine).filter(|_| job.machine_chosen),
            extents: Bounds::EMPTY,
            printed: Vec::new(),
            job,
        }
    }

    /// Runs the whole program.
    pub fn finish(&mut self, observer: &mut impl Observer) {
        while matches!(self.advance(f64::INFINITY, observer), Halt::Running | Halt::Stopped) {}
    }

    /// Runs until the machine's clock reaches `until_s`, or something stops it sooner.
    pub fn advance(&mut self, until_s: f64, observer: &mut impl Observer) -> Halt {
        let limit_s = self.time_limit_s();
        loop {
            let mut steps = 0;
            while self.kernel.wants_task() {
                match self.halting.clone() {
                    Some(Halt::Stopped) => return self.halting.take().unwrap_or(Halt::Stopped),
                    Some(halt) => return halt,
                    None if steps == STEPS_BETWEEN_RETURNS => return Halt::Running,
                    None => self.take_step(observer),
                }
                steps += 1;
            }
            if self.kernel.time_s() >= until_s {
                return Halt::Running;
            }
            self.kernel.tick(until_s);
            if self.kernel.is_measuring() {
                self.sense();
            } else if self.is_cutting && self.kernel.is_homed() {
                self.contour.measure(self.kernel.actual().xyz());
            }
            self.watch_following_error();
            observer.tick(self);
            if self.kernel.time_s() > limit_s {
                self.stop_at_time_limit();
                return Halt::Ended;
            }
        }
    }

    /// Interprets the whole program and judges its moves. The servos run only if the path can depend on them.
    pub fn interpret(&mut self, observer: &mut impl Observer) {
        if !self.job.scene.is_empty() || self.job.setup.power_on.is_some() {
            return self.finish(observer);
        }
        while let Some(step) = self.interpreter.next_step() {
            let skip_end = step.as_move().filter(|motion| motion.kind.is_skip()).map(|motion| motion.segment.end);
            observer.step(&step, self);
            self.carry_out(step);
            if let Some(end) = skip_end {
                observer.skip_ended(end, self);
                self.conclude_skip(end, None, false);
            }
        }
    }

    #[inline]
    fn take_step(&mut self, observer: &mut impl Observer) {
        if self.kernel.is_measuring() {
            return self.end_skip(observer);
        }
        if std::mem::take(&mut self.is_indexing)
            && self.kernel.drum().is_some_and(|drum| drum.phase() == DrumPhase::Lost)
        {
            return self.raise(travel::drum_lost().on(self.place));
        }
        let Some(step) = self.kept_back.take().or_else(|| self.interpreter.next_step()) else {
            self.kernel.come_to_rest();
            self.halting = Some(Halt::Ended);
            return;
        };
        if self.unstopped_block.replace(step.block).is_some_and(|block| block < step.block && block > 0)
            && self.switches.single_block
        {
            self.kept_back = Some(step);
            return self.stop();
        }
        observer.step(&step, self);
        self.carry_out(step);
        observer.begun(self);
        if self.kernel.time_s() + self.kernel.task_duration_s() > self.time_limit_s() {
            self.stop_at_time_limit();
        }
    }

    #[inline]
    fn carry_out(&mut self, step: Step) {
        self.place = step.place;
        match step.action {
            Action::Move(motion) => self.begin_move(&motion),
            Action::Dwell { time_s } => self.kernel.begin_wait(time_s),
            Action::Spindle { rpm } => self.run_spindle(rpm),
            Action::ToolChange { tool } => {
                self.kernel.begin_tool_change(tool, self.job.machine.tool_change.time_s);
                self.is_indexing = tool != 0;
            }
            Action::Home(axes) => {
                self.kernel.begin_homing(axes);
                self.is_cutting = false;
            }
            Action::Status(status) => self.status = status,
            Action::Stop { optional } if optional && !self.switches.optional_stop => {}
            Action::Stop { .. } if self.switches.live => self.stop(),
            Action::Stop { .. } => self.kernel.settle(),
            Action::Print(line) if self.printed.len() < MOST_PRINTED_LINES => self.printed.push(line),
            Action::Print(_) | Action::Outline(_) => {}
            Action::Finding(finding) => self.raise(finding),
        }
    }

    #[inline]
    fn begin_move(&mut self, motion: &Move) {
        if let MoveKind::Skip { on_release } = motion.kind
            && !self.arm_skip(motion, on_release)
        {
            return;
        }
        let (cuts, units) = (matches!(motion.kind, MoveKind::Cut | MoveKind::Tap), self.status.modes.units);
        if let Some(breach) = self.kernel.begin_move(motion) {
            self.raise(travel::over_travel(breach, units).on(self.place));
            if self.switches.live {
                self.kernel.stop_at(breach);
            }
        }
        if let Some(finding) = self.fit.as_mut().and_then(|fit| fit.include(motion, units)) {
            self.findings.add(finding.on(self.place));
        }
        if cuts && self.is_cutting && motion.segment.arc.is_none() {
            self.extents.include(&(motion.segment.end - self.status.part_zero));
        } else if cuts {
            let bounds = motion.segment.bounds();
            self.extents.include(&(bounds.min - self.status.part_zero));
            self.extents.include(&(bounds.max - self.status.part_zero));
        }
        self.contour.begin(&motion.segment, !cuts, self.place, self.kernel.time_s());
        self.is_cutting = cuts;
    }

    /// The program waits for the spindle to speed up or reverse, but not for it to slow down.
    fn run_spindle(&mut self, rpm: f64) {
        let before = std::mem::replace(&mut self.spindle_rpm, rpm);
        let gained_rpm = if before * rpm < 0.0 { (rpm - before).abs() } else { rpm.abs() - before.abs() };
        let run_up_s = gained_rpm / 10_000.0 * self.job.machine.spindle.run_up_s_per_10000_rpm;
        if run_up_s > 0.0 {
            self.kernel.begin_wait(run_up_s);
        }
    }

    fn stop(&mut self) {
        self.kernel.settle();
        (self.halting, self.unstopped_block) = (Some(Halt::Stopped), None);
    }

    fn raise(&mut self, finding: Box<Finding>) {
        if self.switches.live && finding.severity == Severity::Error && !matches!(self.halting, Some(Halt::Alarm(_))) {
            self.kernel.come_to_rest();
            self.halting = Some(Halt::Alarm(finding.clone()));
        }
        self.findings.add(finding);
    }

    #[inline]
    fn watch_following_error(&mut self) {
        let lagging = self.kernel.lagging_axis();
        if let Some(axis) = lagging.filter(|_| !self.was_lagging) {
            self.raise(travel::excess_error(axis, &self.job.machine).on(self.place));
            if self.switches.live {
                self.kernel.abandon();
            }
        }
        self.was_lagging = lagging.is_some();
    }

    fn time_limit_s(&self) -> f64 {
        self.job.machine.limits.time_h * 3600.0
    }

    #[cold]
    fn stop_at_time_limit(&mut self) {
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
            self.findings.add(finding);
        }
        self.reset();
    }

    /// Ends the run where it is. Advancing then only brings the axes to rest.
    pub fn reset(&mut self) {
        self.kernel.abandon();
        (self.halting, self.spindle_rpm, self.is_cutting) = (Some(Halt::Ended), 0.0, false);
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    /// The block that the interpolator is on.
    pub fn place(&self) -> Place {
        self.place
    }

    pub fn spindle_rpm(&self) -> f64 {
        self.spindle_rpm
    }

    pub fn is_cutting(&self) -> bool {
        self.is_cutting
    }

    pub fn interpreter(&self) -> &Interpreter {
        &self.interpreter
    }

    /// The verdict and figures so far.
    pub fn report(&self) -> Report {
        let (max_contour_error_mm, max_contour_error_at) = self.contour.worst();
        Report {
            name: self.job.source().name.clone(),
            verdict: self.findings.verdict(),
            findings: self.findings.listed(),
            sources: self.interpreter.sources(),
            figures: Some(Figures {
                job: self.job.clone(),
                assumptions: self.interpreter.assumptions(),
                units: self.status.modes.units,
                blocks: self.interpreter.blocks_run(),
                cycle_time_s: self.kernel.time_s(),
                max_contour_error_mm,
                max_contour_error_at,
                extents: self.extents,
                skips: self.skips.clone(),
                printed: self.printed.clone(),
            }),
        }
    }
}

/// Prepares a run of the program at `path`, lets `drive` advance it, and reports on it.
pub(crate) fn run_file(path: &std::path::Path, settings: &Settings, drive: impl FnOnce(&mut Run)) -> Report {
    match read_program(path) {
        Ok(source) => run_source(source, settings, drive),
        Err(reason) => Report::refused(path.display().to_string(), None, *reason),
    }
}

pub(crate) fn run_source(
    source: Arc<crate::gcode::Source>,
    settings: &Settings,
    drive: impl FnOnce(&mut Run),
) -> Report {
    match settings.job(source.clone()) {
        Ok(job) => {
            let mut run = Run::new(job);
            drive(&mut run);
            run.report()
        }
        Err(reason) => Report::refused(source.name.clone(), Some(source), *reason),
    }
}
