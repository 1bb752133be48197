//! Notices that files have changed. It polls, because CAM often posts to a network share, which sends no events.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use serde::{Deserialize, Serialize};

use super::{Latest, Wake, spawn};

const POLL_EVERY: Duration = Duration::from_millis(400);

/// Enough to tell that a file has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    modified: Option<SystemTime>,
    bytes: u64,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        std::fs::metadata(path).ok().map(|about| Self { modified: about.modified().ok(), bytes: about.len() })
    }
}

/// Dropping it ends its thread.
pub(crate) struct Watcher {
    paths: Vec<PathBuf>,
    requests: Latest<Vec<PathBuf>>,
    changes: Receiver<()>,
}

impl Watcher {
    pub fn start(wake: Wake) -> Self {
        let ((requests, inbox), (outbox, changes)) = (Latest::<Vec<PathBuf>>::channel(), Latest::channel());
        spawn("watcher", move || {
            let (mut paths, mut last, mut announced) = (Vec::new(), Vec::new(), Vec::new());
            loop {
                match inbox.recv_timeout(POLL_EVERY) {
                    Ok(new) => paths = new,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                let stamps = Vec::from_iter(paths.iter().map(|path| Stamp::of(path)));
                // A file that is still being written is left alone until it has been quiet for a while.
                if stamps == last && stamps != announced {
                    announced.clone_from(&stamps);
                    outbox.post(());
                    wake();
                }
                last = stamps;
            }
        });
        Self { paths: Vec::new(), requests, changes }
    }

    /// Watches `paths` from now on, and says whether they are worth a look.
    pub fn has_news(&mut self, paths: Vec<PathBuf>) -> bool {
        if paths != self.paths {
            self.requests.post(paths.clone());
            self.paths = paths;
        }
        self.changes.try_recv().is_ok()
    }
}
