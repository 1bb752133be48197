//! The machine that the operator drives. This is the only place where machine time meets the wall clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::recorder::{Drawing, Recorder};
use super::seeker::Seeker;
use super::{Latest, Wake, guarded, spawn};
use crate::finding::{Finding, Place, Rule};
use crate::geometry::Pose;
use crate::interp::{Job, Status};
use crate::run::{Halt, Run, SkipRecord, Switches};

const FRAME: Duration = Duration::from_millis(16);
/// Machine time between looks at the clock.
const SLICE_S: f64 = 1.0;
const QUEUED_COMMANDS: usize = 256;

/// The knobs and switches of the operator's panel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Controls {
    pub single_block: bool,
    pub optional_stop: bool,
    /// 1 is 100%.
    pub feed_override: f64,
    /// Machine seconds in a real one; infinite is flat out.
    pub playback: f64,
}

impl Default for Controls {
    fn default() -> Self {
        Self { single_block: false, optional_stop: false, feed_override: 1.0, playback: 1.0 }
    }
}

/// Where the machine is in its cycle.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Cycle {
    /// Cycle Start begins the program.
    #[default]
    Ready,
    Running,
    Held,
    /// By M00, M01 or single block.
    Stopped,
    /// Only Reset clears it.
    Alarm(Box<Finding>),
    Ended,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Readouts {
    pub status: Status,
    /// The position counters, in machine coordinates.
    pub commanded: Pose,
    pub actual: Pose,
    pub to_go: Pose,
    pub following_error: Pose,
    pub feed_mm_min: f64,
    pub spindle_rpm: f64,
    pub elapsed_s: f64,
    pub is_measuring: bool,
    pub place: Place,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub cycle: Cycle,
    pub readouts: Readouts,
    pub last_skip: Option<SkipRecord>,
    /// `None` until Cycle Start, and after Reset.
    pub drawing: Option<Drawing>,
}

enum Command {
    Load(Option<Arc<Job>>),
    Set(Controls),
    CycleStart,
    FeedHold,
    Reset,
    SkipSignal,
    Seek { to_s: f64, total_s: f64 },
}

/// Dropping it ends its thread.
pub(crate) struct LiveMachine {
    commands: Sender<Command>,
    snapshots: Receiver<Snapshot>,
}

impl LiveMachine {
    pub fn start(wake: Wake) -> Self {
        let ((commands, inbox), (outbox, snapshots)) = (crossbeam_channel::bounded(QUEUED_COMMANDS), Latest::channel());
        spawn("machine", move || {
            let publish = |snapshot| {
                outbox.post(snapshot);
                wake();
            };
            let mut machine = Machine::default();
            while let Err(message) = guarded(|| machine.serve(&inbox, &publish)) {
                (machine.loaded, machine.cycle) = (None, Cycle::Alarm(Finding::new(Rule::CannotRun, message)));
                publish(machine.snapshot());
            }
        });
        Self { commands, snapshots }
    }

    fn send(&self, command: Command) {
        // The thread empties the queue every frame, and only ends when this end is dropped.
        drop(self.commands.send(command));
    }

    /// Puts a program in memory, or clears it. The machine starts afresh at its reference point.
    pub fn load(&self, job: Option<Arc<Job>>) {
        self.send(Command::Load(job));
    }

    pub fn set(&self, controls: Controls) {
        self.send(Command::Set(controls));
    }

    pub fn cycle_start(&self) {
        self.send(Command::CycleStart);
    }

    pub fn feed_hold(&self) {
        self.send(Command::FeedHold);
    }

    pub fn reset(&self) {
        self.send(Command::Reset);
    }

    pub fn skip_signal(&self) {
        self.send(Command::SkipSignal);
    }

    /// Puts the machine, and its stock, where a run at 100% is after `to_s` of its `total_s`.
    pub fn seek(&self, to_s: f64, total_s: f64) {
        self.send(Command::Seek { to_s, total_s });
    }

    pub fn poll(&self) -> Option<Snapshot> {
        self.snapshots.try_recv().ok()
    }
}

/// The thread's side.
#[derive(Default)]
struct Machine {
    job: Option<Arc<Job>>,
    loaded: Option<Run>,
    recorder: Option<Recorder>,
    controls: Controls,
    cycle: Cycle,
    /// After Reset, until the axes have stopped.
    is_coasting: bool,
    /// The machine time that the wall clock has reached.
    due_s: f64,
    seeker: Seeker,
}

impl Machine {
    /// Returns when the other end is dropped.
    fn serve(&mut self, inbox: &Receiver<Command>, publish: &impl Fn(Snapshot)) {
        let mut last_frame = Instant::now();
        loop {
            let was_moving = self.is_moving();
            let command =
                if was_moving { inbox.recv_deadline(last_frame + FRAME) } else { inbox.recv().map_err(Into::into) };
            let elapsed = std::mem::replace(&mut last_frame, Instant::now()).elapsed();
            if was_moving {
                self.advance(elapsed, last_frame + FRAME);
            }
            match command {
                Ok(command) => std::iter::once(command).chain(inbox.try_iter()).for_each(|command| self.obey(command)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            publish(self.snapshot());
        }
    }

    fn is_moving(&self) -> bool {
        match (&self.cycle, &self.loaded) {
            _ if self.seeker.is_seeking() => true,
            (Cycle::Running, _) => true,
            (Cycle::Held, Some(run)) => !run.kernel.is_at_rest(),
            _ => self.is_coasting,
        }
    }

    fn obey(&mut self, command: Command) {
        if matches!(command, Command::CycleStart | Command::Reset) {
            self.seeker.hand_over();
        }
        match (command, &self.cycle) {
            (Command::Load(job), _) => {
                *self = Self { loaded: job.clone().map(Run::new), job, controls: self.controls, ..Self::default() };
            }
            (Command::Set(controls), _) => self.controls = controls,
            (Command::CycleStart, Cycle::Ready | Cycle::Ended) if self.job.is_some() => {
                (self.loaded, self.recorder) = (self.job.clone().map(Run::new), Some(Recorder::default()));
                (self.cycle, self.is_coasting, self.due_s) = (Cycle::Running, false, 0.0);
            }
            (Command::CycleStart, Cycle::Held | Cycle::Stopped) => self.cycle = Cycle::Running,
            (Command::FeedHold, Cycle::Running) => self.cycle = Cycle::Held,
            (Command::Reset, _) => {
                self.loaded.iter_mut().for_each(Run::reset);
                (self.cycle, self.is_coasting, self.recorder) = (Cycle::Ready, self.loaded.is_some(), None);
            }
            (Command::SkipSignal, _) => self.loaded.iter_mut().for_each(|run| run.kernel.touch_by_hand()),
            (Command::Seek { to_s, total_s }, _) => {
                let Some(job) = &self.job else { return };
                let (run, recorder) =
                    self.seeker.start(job, self.loaded.take().zip(self.recorder.take()), to_s, total_s);
                (self.loaded, self.recorder, self.cycle, self.is_coasting) =
                    (Some(run), Some(recorder), Cycle::Stopped, false);
            }
            (Command::CycleStart | Command::FeedHold, _) => {}
        }
    }

    /// Runs the machine time that `elapsed` stands for, or as much of it as there is time for.
    fn advance(&mut self, elapsed: Duration, deadline: Instant) {
        let Some(run) = &mut self.loaded else { return };
        if let Some(recorder) = self.recorder.as_mut().filter(|_| self.seeker.is_seeking()) {
            if self.seeker.advance(run, recorder, deadline) == Halt::Ended {
                self.cycle = Cycle::Ended;
            }
            self.due_s = run.kernel.time_s();
            return;
        }
        let Controls { single_block, optional_stop, feed_override, playback } = self.controls;
        run.switches = Switches { live: true, single_block, optional_stop };
        (run.kernel.feed_override, run.kernel.feed_hold) = (feed_override, self.cycle == Cycle::Held);
        // With the feed at nil, flat out would only run up the clock.
        let is_waiting = self.cycle == Cycle::Held || feed_override == 0.0;
        self.due_s += elapsed.as_secs_f64().max(1e-6) * if is_waiting { playback.min(10.0) } else { playback };
        let mut halt = Halt::Running;
        while halt == Halt::Running && run.kernel.time_s() < self.due_s {
            let until_s = self.due_s.min(run.kernel.time_s() + SLICE_S);
            halt = match &mut self.recorder {
                Some(recorder) => run.advance(until_s, recorder),
                None => run.advance(until_s, &mut ()),
            };
            if Instant::now() >= deadline {
                break;
            }
        }
        self.due_s = self.due_s.min(run.kernel.time_s());
        match halt {
            Halt::Running => {}
            Halt::Ended if self.is_coasting => self.is_coasting = false,
            Halt::Ended => self.cycle = Cycle::Ended,
            Halt::Stopped => self.cycle = Cycle::Stopped,
            Halt::Alarm(alarm) => self.cycle = Cycle::Alarm(alarm),
        }
    }

    fn snapshot(&mut self) -> Snapshot {
        let readouts = self.loaded.as_ref().map(|run| Readouts {
            status: *run.status(),
            commanded: run.kernel.commanded(),
            actual: run.kernel.actual(),
            to_go: run.kernel.distance_to_go(),
            following_error: run.kernel.following_error(),
            feed_mm_min: run.kernel.feed_mm_min(),
            spindle_rpm: run.spindle_rpm(),
            elapsed_s: if self.cycle == Cycle::Ready { 0.0 } else { run.kernel.time_s() },
            is_measuring: run.kernel.is_measuring(),
            place: run.place(),
        });
        let last_skip = self.loaded.as_ref().filter(|_| self.cycle != Cycle::Ready).and_then(Run::last_skip);
        let drawing = self.recorder.as_ref().zip(self.loaded.as_mut()).map(|(recorder, run)| recorder.drawing(run));
        Snapshot { cycle: self.cycle.clone(), readouts: readouts.unwrap_or_default(), last_skip, drawing }
    }
}
