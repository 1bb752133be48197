//! The threads that own runs. Commands go in and immutable snapshots come out, over bounded channels.
//!
//! [`Previewer`] draws and judges a program on a scratch machine, as fast as it can. [`LiveMachine`]
//! is the one that the operator's panel drives, at the pace of the wall clock.

mod background;
mod checkpoints;
mod live;
mod machine;
mod preview;
mod seeker;
#[cfg(test)]
mod tests;
mod timing;
mod watcher;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

pub(crate) use background::Background;
pub(crate) use checkpoints::Checkpoints;
pub(crate) use live::{Command, Controls, Cycle, Errand, LiveMachine, Snapshot};
pub(crate) use preview::{Preview, Previewer, Subject};
pub(crate) use seeker::Goal;
pub(crate) use timing::note_time;
pub(crate) use watcher::{Stamp, Watcher};

/// Tells the window that there is something new to show.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

/// The sending end of a channel that holds only the newest message, so the sender never waits.
struct Latest<T> {
    sender: Sender<T>,
    stale: Receiver<T>,
}

impl<T> Latest<T> {
    fn channel() -> (Self, Receiver<T>) {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        (Self { sender, stale: receiver.clone() }, receiver)
    }

    fn post(&self, message: T) {
        drop(self.stale.try_recv());
        drop(self.sender.try_send(message));
    }
}

/// Turns a panic into a message, so that the window and its unsaved text outlive it.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("The simulation failed, which is a fault in Aircut: {}", cause.unwrap_or("no cause was given"))
    })
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().name(name.into()).spawn(work).expect("the system has room for a thread");
}
