//! What can be read from the kernel, in millimetres and machine coordinates.

use super::servo::Servo;
use super::{Kernel, Task, Traverse};
use crate::geometry::{Axis, Pose};

impl Kernel {
    /// How long the task just begun will take, with no override.
    pub fn task_duration_s(&self) -> f64 {
        match &self.task {
            Task::None | Task::Home(_) | Task::Index { .. } => 0.0,
            Task::Move(traverse) => traverse.duration_s(),
            Task::Wait { left_s } => *left_s,
        }
    }

    /// The move under way.
    pub fn traverse(&self) -> Option<&Traverse> {
        if let Task::Move(traverse) = &self.task { Some(traverse) } else { None }
    }

    /// How far along the last move the interpolator is, or stopped; `None` once it has reached its end.
    pub fn progress(&self) -> Option<f64> {
        self.traverse().map(|traverse| traverse.done).or(self.dropped_at)
    }

    pub fn is_at_rest(&self) -> bool {
        self.servos.iter().all(|(_, servo)| servo.is_at_rest()) && self.drum.as_ref().is_none_or(|drum| !drum.is_busy())
    }

    #[inline]
    fn pose(&self, pulses: impl Fn(&Servo) -> f64) -> Pose {
        let mut pose = Pose::ZERO;
        for (axis, servo) in &self.servos {
            pose[*axis] = pulses(servo) * self.pulse_mm;
        }
        pose
    }

    /// The interpolator's position.
    pub fn commanded(&self) -> Pose {
        self.pose(|servo| servo.counter() as f64)
    }

    /// The same after acc/dec.
    pub fn filtered(&self) -> Pose {
        self.pose(Servo::filtered)
    }

    pub fn encoder(&self) -> Pose {
        self.pose(Servo::slide)
    }

    /// Where the slides really are.
    #[inline]
    pub fn actual(&self) -> Pose {
        self.actual
    }

    /// The error registers, in millimetres.
    pub fn following_error(&self) -> Pose {
        self.pose(|servo| servo.error_register() as f64)
    }

    /// An axis whose following error is beyond the limit.
    #[inline]
    pub fn lagging_axis(&self) -> Option<Axis> {
        self.lagging_axis
    }

    pub fn distance_to_go(&self) -> Pose {
        match &self.task {
            Task::Move(traverse) => traverse.segment.end - self.commanded(),
            _ => Pose::ZERO,
        }
    }

    /// The speed at which the interpolator is moving.
    pub fn feed_mm_min(&self) -> f64 {
        match &self.task {
            Task::Move(traverse)
                if self.period.to != self.period.from || !(self.feed_hold || self.settle_within.is_some()) =>
            {
                traverse.speed_mm_s(self.feed_override) * 60.0
            }
            _ => 0.0,
        }
    }
}
