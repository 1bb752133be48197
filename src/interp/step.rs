//! What the interpreter hands on: one printable step at a time, each with its source line.

use std::fmt;

use super::modes::Modes;
use crate::config::WorkSystem;
use crate::finding::{Finding, Place};
use crate::geometry::{Axis, AxisSet, Pose, Segment, Turn, trimmed};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    pub place: Place,
    /// Counts the blocks run, so it tells one pass of a loop from the next.
    pub block: u64,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Move(Move),
    /// The path as written, where cutter compensation takes the tool beside it.
    Outline(Segment),
    Dwell {
        time_s: f64,
    },
    /// Negative is counterclockwise, and zero is stopped.
    Spindle {
        rpm: f64,
    },
    /// A thread waits until the spindle is `turns` past its index pulse.
    AwaitIndex {
        rpm: f64,
        turns: f64,
    },
    ToolChange {
        tool: u32,
    },
    /// The first reference return since power-on, which has to find the reference point.
    Home(AxisSet),
    Status(Status),
    /// M00, or M01 if `optional`.
    Stop {
        optional: bool,
    },
    /// A breakpoint. The step has the line that comes next, and the number of the block before.
    Pause,
    /// A line from DPRNT or its kin.
    Print(Box<str>),
    /// An error among these is where a control would stop with an alarm.
    Finding(Box<Finding>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    /// In machine coordinates.
    pub segment: Segment,
    pub kind: MoveKind,
    /// As programmed; zero for a rapid. Under `surface`, it is that at the spindle's top speed.
    pub feed_mm_min: f64,
    pub is_per_revolution: bool,
    pub surface: Option<SurfaceSpeed>,
    /// The speed along the whole move over the feed: above 1 where F leaves an axis out of count.
    pub speed_per_feed: f64,
    pub exact_stop: bool,
    pub look_ahead: LookAheadMode,
    /// What the end point's X, Y and Z are measured from.
    pub datums: [Datum; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MoveKind {
    Rapid,
    Cut,
    /// A cut that is geared to the spindle, so that feed override and feed hold leave it alone.
    Tap,
    /// The same, with a single point.
    Thread,
    /// It ends when the tool touches something, or with `on_release` when it ceases to.
    Skip {
        on_release: bool,
    },
}

impl MoveKind {
    pub fn is_skip(self) -> bool {
        matches!(self, Self::Skip { .. })
    }

    pub fn follows_spindle(self) -> bool {
        matches!(self, Self::Tap | Self::Thread)
    }
}

/// How the spindle's speed follows the diameter under G96.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SurfaceSpeed {
    /// The machine's X at which the program's is zero.
    pub axis_x_mm: f32,
    /// Within this radius the spindle is at its top speed.
    pub clamp_radius_mm: f32,
    pub top_rpm: f32,
}

impl SurfaceSpeed {
    /// Of the top speed, at a machine position.
    pub fn share_at(&self, position: &Pose) -> f64 {
        (f64::from(self.clamp_radius_mm) / (position[Axis::X] - f64::from(self.axis_x_mm)).abs()).min(1.0)
    }

    pub fn rpm_at(&self, position: &Pose) -> f64 {
        f64::from(self.top_rpm) * self.share_at(position)
    }

    /// How many times as long a move takes as it would at the top speed.
    pub fn slowing(&self, segment: &Segment) -> f64 {
        const SAMPLES: u8 = 64;
        let shares =
            (0..SAMPLES).map(|index| self.share_at(&segment.point_at((f64::from(index) + 0.5) / f64::from(SAMPLES))));
        shares.map(f64::recip).sum::<f64>() / f64::from(SAMPLES)
    }
}

/// What the program has said about acc/dec before interpolation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum LookAheadMode {
    #[default]
    AsMachine,
    Off,
    On,
    /// On, and a corner may be passed as fast as an arc that misses it by this.
    Blending {
        within_mm: f32,
    },
}

/// Only a position that is measured from the machine's own zero can be held against its travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Datum {
    Machine,
    /// Wherever the tool stood when the program began.
    Start,
    /// A work offset, or a tool length within it, that was assumed.
    Assumed(WorkSystem),
}

/// What the control's screen shows besides positions. It is sent whenever it changes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Status {
    pub modes: Modes,
    pub tool: u32,
    pub is_spindle_on: bool,
    pub surface: Option<SurfaceSpeed>,
    /// The machine position at which the work read-out is zero.
    pub work_zero: Pose,
    /// The machine position at which the tool's tip is at the origin of the part frame.
    pub part_zero: Pose,
    /// The same by the length offset in force, which may not be the tool's true length.
    pub believed_part_zero: Pose,
}

impl Move {
    /// One that no program gave. It stops exactly.
    pub fn straight([from, to]: [Pose; 2], kind: MoveKind, feed_mm_min: f64) -> Self {
        Self {
            segment: Segment::line(from, to),
            kind,
            feed_mm_min,
            is_per_revolution: false,
            surface: None,
            speed_per_feed: 1.0,
            exact_stop: true,
            look_ahead: LookAheadMode::Off,
            datums: [Datum::Start; 3],
        }
    }

    pub fn feed_at_mm_min(&self, position: &Pose) -> f64 {
        self.feed_mm_min * self.surface.map_or(1.0, |surface| surface.share_at(position))
    }

    /// The name in the `kind` column of `aircut path`.
    pub fn kind_name(&self) -> &'static str {
        match (self.kind, self.segment.arc.map(|arc| arc.turn())) {
            (MoveKind::Rapid, _) => "rapid",
            (MoveKind::Skip { .. }, _) => "skip",
            (MoveKind::Thread, _) => "thread",
            (_, None) => "line",
            (_, Some(Turn::Clockwise)) => "cw",
            (_, Some(Turn::Counterclockwise)) => "ccw",
        }
    }
}

impl Step {
    pub fn as_move(&self) -> Option<&Move> {
        if let Action::Move(motion) = &self.action { Some(motion) } else { None }
    }

    /// Another step of the same block.
    pub(super) fn with(&self, action: Action) -> Self {
        Self { place: self.place, block: self.block, action }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Move(motion) => write!(f, "{} {}", motion.kind_name(), Shown(&motion.segment)),
            Self::Outline(segment) => write!(f, "outline {}", Shown(segment)),
            Self::Dwell { time_s } => write!(f, "dwell {}", trimmed(*time_s, 3)),
            Self::Spindle { rpm } => write!(f, "spindle {}", trimmed(*rpm, 0)),
            Self::AwaitIndex { turns, .. } => write!(f, "index {}", trimmed(turns * 360.0, 3)),
            Self::ToolChange { tool } => write!(f, "tool {tool}"),
            Self::Home(axes) => write!(f, "home {}", axes.iter().map(|axis| axis.to_string()).collect::<String>()),
            Self::Status(status) => write!(f, "modes {}", status.modes.codes().join(" ")),
            Self::Stop { optional } => f.write_str(if *optional { "optional stop" } else { "stop" }),
            Self::Pause => f.write_str("pause"),
            Self::Print(text) => write!(f, "print {text}"),
            Self::Finding(finding) => write!(f, "{} {}", finding.severity.name(), finding.rule.name()),
        }
    }
}

/// A segment as the axes that it moves, and an arc's centre.
struct Shown<'a>(&'a Segment);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Segment { start, end, arc } = self.0;
        let moved = Axis::ALL.into_iter().filter(|&axis| trimmed(start[axis], 3) != trimmed(end[axis], 3));
        let mut parts: Vec<_> = moved.map(|axis| format!("{axis}{}", trimmed(end[axis], 3))).collect();
        parts.extend(arc.map(|arc| format!("about {},{}", trimmed(arc.centre.x, 3), trimmed(arc.centre.y, 3))));
        f.write_str(&parts.join(" "))
    }
}
