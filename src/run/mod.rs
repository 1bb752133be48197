//! Wires the interpreter to the kernel, and judges what they do.
//!
//! The verdict, the preview, the live machine and `trace` are all a [`Run`]. They differ only in
//! its switches, in who watches it, and in how far it is advanced at a time.

mod batch;
mod by_hand;
mod contour;
mod crash;
mod drift;
mod lathe;
mod machining;
mod overtime;
mod pauses;
mod probing;
mod read_ahead;
mod readouts;
mod report;
mod settings;
#[cfg(test)]
mod tests;
mod timesheet;
mod tolerance;
mod travel;
mod turning;
mod workpiece;

use std::collections::VecDeque;
use std::sync::Arc;

pub(crate) use batch::{Batch, MOST_PIECES};
pub(crate) use crash::Crash;
pub(crate) use drift::Load;
pub(crate) use probing::SkipRecord;
pub(crate) use report::{Figures, Report, judge_file, run_file, run_source};
pub(crate) use settings::{Settings, read_program};
pub(crate) use timesheet::{Activity, Times, Timesheet, tool_name};

use crate::config::PowerOn;
use crate::finding::{Finding, Findings, Place, Severity};
use crate::geometry::{Axis, Bounds, Pose};
use crate::interp::{Action, Interpreter, Job, Move, MoveKind, Status, Step};
use crate::kernel::{Breach, DrumPhase, Kernel, ServoFault};
use contour::ContourWatch;
use drift::Drifting;
use lathe::ThreadWatch;
use machining::Machining;
use read_ahead::Rest;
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StopCause {
    /// M00 or M01.
    Program,
    SingleBlock,
    Breakpoint,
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
    /// Steps that have been interpreted and not yet begun, and how many of them look-ahead has seen.
    ahead: VecDeque<Step>,
    steps_seen: usize,
    rest: Rest,
    /// The block that last did something, until single block has stopped after it.
    unstopped_block: Option<u64>,
    /// What to return once the axes have settled.
    halting: Option<Halt>,
    stop_cause: StopCause,
    /// When to ask again whether it runs for too long.
    next_look_s: f64,
    status: Status,
    place: Place,
    /// That of the last step.
    block: u64,
    is_paused: bool,
    spindle_rpm: f64,
    is_cutting: bool,
    last_fault: Option<ServoFault>,
    is_reset: bool,
    is_indexing: bool,
    skips_on_release: bool,
    skips: Vec<SkipRecord>,
    findings: Findings,
    contour: ContourWatch,
    machining: Option<Box<Machining>>,
    drifting: Option<Box<Drifting>>,
    timesheet: Timesheet,
    fit: Option<FitCheck>,
    extents: Bounds,
    printed: Vec<Box<str>>,
}

impl Run {
    pub fn new(job: Arc<Job>) -> Self {
        Self::starting(job.setup.power_on, job)
    }

    /// With no `power_on`, the machine is homed.
    pub fn starting(power_on: Option<PowerOn>, job: Arc<Job>) -> Self {
        let mut kernel = Kernel::new(&job.machine, job.machine_chosen);
        let searches_drum = job.machine.tool_change.drum.as_ref().is_some_and(|drum| drum.searches_at_start_up);
        if let Some(state) = &power_on {
            kernel.power_on(state, job.machine.main_axes());
            kernel.begin_tool_change(searches_drum.into(), 0.0);
        }
        Self { is_indexing: searches_drum, ..Self::on(Interpreter::new(job.clone()), kernel, Drifting::new(&job), job) }
    }

    /// A run on fresh stock, of a control and a machine as they stand.
    fn on(interpreter: Interpreter, kernel: Kernel, drifting: Option<Box<Drifting>>, job: Arc<Job>) -> Self {
        let mut run = Self {
            drifting,
            switches: Switches::default(),
            kernel,
            status: interpreter.status(),
            interpreter,
            ahead: VecDeque::new(),
            steps_seen: 0,
            rest: Rest::All,
            unstopped_block: None,
            halting: None,
            stop_cause: StopCause::Program,
            next_look_s: overtime::FIRST_LOOK_S.min(job.machine.limits.time_h * 3600.0),
            place: Place { file: 0, line: 1 },
            block: 0,
            is_paused: false,
            spindle_rpm: 0.0,
            is_cutting: false,
            last_fault: None,
            is_reset: false,
            is_indexing: false,
            skips_on_release: false,
            skips: Vec::new(),
            findings: Findings::without(job.setup.rules_off.clone()),
            contour: ContourWatch::new(&job),
            machining: Machining::new(&job),
            timesheet: Timesheet::default(),
            fit: FitCheck::new(&job.machine).filter(|_| job.machine_chosen),
            extents: Bounds::EMPTY,
            printed: Vec::new(),
            job,
        };
        run.mount_tool();
        run
    }

    /// Runs the whole program.
    pub fn finish(&mut self, observer: &mut impl Observer) {
        while matches!(self.advance(f64::INFINITY, observer), Halt::Running | Halt::Stopped) {}
    }

    /// Runs until the machine's clock reaches `until_s`, or something stops it sooner.
    pub fn advance(&mut self, until_s: f64, observer: &mut impl Observer) -> Halt {
        if self.switches.single_block {
            self.kernel.end_stretch_soon();
        }
        loop {
            let mut steps = 0;
            while self.kernel.wants_task() {
                match self.halting.clone() {
                    Some(Halt::Stopped) => return self.halting.take().unwrap_or(Halt::Stopped),
                    Some(halt) => {
                        self.end_chord();
                        self.catch_up();
                        return self.halting.clone().unwrap_or(halt);
                    }
                    None if steps == STEPS_BETWEEN_RETURNS => return Halt::Running,
                    None => self.take_step(observer),
                }
                steps += 1;
            }
            if self.kernel.time_s() >= until_s {
                return Halt::Running;
            }
            self.kernel.tick(until_s);
            if self.drifting.is_some() {
                self.follow_drift();
            }
            if self.kernel.is_measuring() {
                self.sense();
            } else if self.is_cutting && self.kernel.is_homed() {
                self.contour.measure(self.kernel.actual().xyz() - self.kernel.correction_mm());
            }
            self.follow_tip();
            if self.kernel.fault() != self.last_fault {
                self.note_fault();
            }
            observer.tick(self);
            if self.kernel.time_s() > self.next_look_s && self.look_at_clock() {
                return Halt::Ended;
            }
        }
    }

    /// Interprets the whole program and judges its moves. The servos run only if the path can depend on them.
    pub fn interpret(&mut self, observer: &mut impl Observer) {
        if !self.job.scene.is_empty() || self.job.setup.power_on.is_some() {
            return self.finish(observer);
        }
        while let Some(step) = &self.interpreter.next_step() {
            observer.step(step, self);
            match &step.action {
                Action::Move(motion) if motion.kind.is_skip() => {
                    self.carry_out(step);
                    observer.skip_ended(motion.segment.end, self);
                    self.conclude_skip(motion.segment.end, None, false);
                }
                Action::Move(motion) => {
                    self.place = step.place;
                    self.judge_move(motion, self.kernel.would_breach(motion));
                }
                _ => self.carry_out(step),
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
        let next = self.next_step();
        let Some(step) = &next else {
            self.kernel.come_to_rest();
            self.halting = Some(Halt::Ended);
            return;
        };
        if self.unstopped_block.replace(step.block).is_some_and(|block| block < step.block && block > 0)
            && self.switches.single_block
            && step.action != Action::Pause
            && !self.kernel.is_in_stretch()
        {
            self.ahead.push_front(step.clone());
            return self.stop(StopCause::SingleBlock);
        }
        self.look_ahead_from(step);
        observer.step(step, self);
        self.carry_out(step);
        observer.begun(self);
        let task_s = self.kernel.task_duration_s();
        if self.kernel.traverse().is_some() {
            self.timesheet.add_length_over_feed(task_s);
        }
        if self.kernel.time_s() + task_s > self.time_limit_s() {
            self.stop_at_time_limit();
        }
    }

    #[inline(always)]
    fn carry_out(&mut self, step: &Step) {
        (self.place, self.block, self.is_paused) = (step.place, step.block, matches!(step.action, Action::Pause));
        match step.action {
            Action::Move(ref motion) => self.begin_move(motion),
            Action::Dwell { time_s } => {
                self.book(Activity::Dwell, self.status.tool);
                self.kernel.begin_wait(time_s);
            }
            Action::Spindle { rpm } => self.run_spindle(rpm),
            Action::AwaitIndex { rpm, turns } => {
                self.book(Activity::Spindle, self.status.tool);
                self.kernel.await_index(rpm, turns);
                self.machining.iter_mut().for_each(|machining| machining.thread = ThreadWatch::at(rpm));
            }
            Action::ToolChange { tool } => {
                self.check_room_to_index();
                self.book(Activity::ToolChange, tool);
                self.kernel.begin_tool_change(tool, self.job.machine.tool_change.time_s);
                self.is_indexing = tool != 0;
            }
            Action::Home(axes) => {
                self.book(Activity::Rapid, self.status.tool);
                self.kernel.begin_homing(axes);
                self.is_cutting = false;
            }
            Action::Status(status) => {
                self.status = status;
                self.mount_tool();
            }
            Action::Stop { optional } if optional && !self.switches.optional_stop => {}
            Action::Stop { .. } if self.switches.live => self.stop(StopCause::Program),
            Action::Stop { .. } => self.kernel.settle(),
            Action::Pause => self.stop(StopCause::Breakpoint),
            Action::Print(ref line) if self.printed.len() < MOST_PRINTED_LINES => self.printed.push(line.clone()),
            Action::Print(_) | Action::Outline(_) => {}
            Action::Finding(ref finding) => {
                self.end_chord();
                self.machining.iter_mut().for_each(|machining| machining.note_finding(finding));
                self.raise(finding.clone());
            }
        }
    }

    #[inline]
    fn book(&mut self, activity: Activity, tool: u32) {
        self.timesheet.begin(activity, tool, || self.kernel.planned_and_settling_s());
    }

    #[inline]
    fn begin_move(&mut self, motion: &Move) {
        self.book(if motion.kind == MoveKind::Rapid { Activity::Rapid } else { Activity::Cutting }, self.status.tool);
        if let MoveKind::Skip { on_release } = motion.kind
            && !self.arm_skip(motion, on_release)
        {
            return;
        }
        let breach = self.kernel.begin_move(motion);
        self.judge_move(motion, breach);
        self.machining.iter_mut().for_each(|machining| machining.note_move(motion, &self.status));
        self.contour.begin(motion, self.is_cutting, self.place, self.kernel.time_s());
    }

    /// What can be said of a move without running it.
    #[inline]
    fn judge_move(&mut self, motion: &Move, breach: Option<Breach>) {
        let (cuts, units) =
            (matches!(motion.kind, MoveKind::Cut | MoveKind::Tap | MoveKind::Thread), self.status.modes.units);
        if let Some(breach) = breach {
            self.raise(travel::over_travel(breach, units, &self.job.machine).on(self.place));
            if self.switches.live {
                self.kernel.stop_at(breach);
            }
        }
        if let Some(finding) = self.fit.as_mut().and_then(|fit| fit.include(motion, units)) {
            self.findings.add(finding.on(self.place).when(self.kernel.time_s()));
        }
        let (zero, mut lowest) = (self.status.part_zero, motion.segment.end);
        if cuts && self.is_cutting && motion.segment.arc.is_none() {
            self.extents.include(&(lowest - zero));
        } else if cuts {
            let bounds = motion.segment.bounds();
            lowest = bounds.min;
            self.extents.include(&(bounds.min - zero));
            self.extents.include(&(bounds.max - zero));
        }
        self.timesheet.reach(lowest[Axis::Z] - zero[Axis::Z]);
        self.is_cutting = cuts;
    }

    /// The program waits for the spindle to speed up or reverse, but not for it to slow down. It stops once the axes have.
    fn run_spindle(&mut self, rpm: f64) {
        self.machining.iter_mut().for_each(|machining| machining.note_spindle(rpm));
        let before = self.spindle_rpm();
        self.spindle_rpm = rpm;
        if rpm == 0.0 && !self.job.is_laser() {
            self.kernel.settle();
        }
        let gained_rpm = if before * rpm < 0.0 { (rpm - before).abs() } else { rpm.abs() - before.abs() };
        let run_up_s = gained_rpm / 10_000.0 * self.job.machine.spindle.run_up_s_per_10000_rpm;
        if run_up_s > 0.0 {
            self.book(Activity::Spindle, self.status.tool);
            self.kernel.begin_wait(run_up_s);
        }
    }

    fn stop(&mut self, cause: StopCause) {
        self.kernel.settle();
        (self.halting, self.unstopped_block, self.stop_cause) = (Some(Halt::Stopped), None, cause);
    }

    fn raise(&mut self, finding: Box<Finding>) {
        if self.switches.live && finding.severity == Severity::Error {
            self.stop_with_alarm(finding.clone());
        }
        self.findings.add(finding.when(self.kernel.time_s()));
    }

    fn stop_with_alarm(&mut self, alarm: Box<Finding>) {
        if !matches!(self.halting, Some(Halt::Alarm(_))) {
            self.kernel.come_to_rest();
            self.halting = Some(Halt::Alarm(alarm));
        }
    }

    #[cold]
    fn note_fault(&mut self) {
        self.last_fault = self.kernel.fault();
        // Reset stops the command dead, and the lag that follows is not the program's doing.
        let Some(fault) = self.last_fault.filter(|_| !self.is_reset) else { return };
        let finding = travel::servo_alarm(fault, &self.job).on(self.place);
        if self.switches.live && finding.severity == Severity::Error {
            self.kernel.abandon();
        }
        self.raise(finding);
    }

    /// Ends the run where it is. Advancing then only brings the axes to rest.
    pub fn reset(&mut self) {
        self.kernel.abandon();
        (self.halting, self.spindle_rpm, self.is_cutting, self.is_reset) = (Some(Halt::Ended), 0.0, false, true);
    }
}
