//! Experiments on the real kernel. `aircut lab` and the window show the same results.

pub(crate) mod drum;
pub(crate) mod fit;
pub(crate) mod force;
pub(crate) mod homing;
pub(crate) mod log;
pub(crate) mod pulses;
pub(crate) mod resolution;
pub(crate) mod response;
mod roundness;
pub(crate) mod scope;
mod sheet;
pub(crate) mod skip;
pub(crate) mod trial;
pub(crate) mod tuner;
mod turning_job;
pub(crate) mod wear;

pub(crate) use roundness::Roundness;
pub(crate) use sheet::{Figure, Sheet};

use crate::geometry::Pose;
use crate::interp::{Move, MoveKind};
use crate::kernel::Kernel;

/// An experiment that would run longer than this is refused.
const LONGEST_S: f64 = 600.0;

/// Why an experiment cannot be run.
pub(crate) type Outcome<T> = Result<T, String>;

/// Says whether long work is no longer wanted.
pub(crate) type IsStale<'a> = &'a (dyn Fn() -> bool + Sync);

/// A straight move from the reference point.
fn straight(to: Pose, kind: MoveKind, feed_mm_min: f64) -> Move {
    Move::straight([Pose::ZERO, to], kind, feed_mm_min)
}

/// Runs the kernel's task to its end. `after_tick` may stop it sooner by giving `false`.
fn run_task(kernel: &mut Kernel, mut after_tick: impl FnMut(&mut Kernel) -> bool) -> Outcome<()> {
    while !kernel.wants_task() {
        if kernel.time_s().max(kernel.task_duration_s()) > LONGEST_S {
            return Err(format!("With these settings it does not end within {LONGEST_S} s."));
        }
        kernel.tick(kernel.time_s());
        if !after_tick(kernel) {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
fn textbook(set: &str) -> crate::config::Machine {
    let assignments: Vec<_> = set.split_whitespace().collect();
    crate::config::Machine::load("textbook").unwrap().with_overrides(&assignments).unwrap()
}
