//! Finds a called program: in the files already open, or in a file beside the main one.

use std::collections::BTreeSet;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::File;
use crate::gcode::{Cursor, Label, PROGRAM_ENDINGS, SHARED_ENDINGS, Source, Tape};
use crate::interp::Job;

/// These bound the search of a crowded folder.
const MOST_NEIGHBOURS: usize = 5000;
const HEADER_BYTES: u64 = 512;
const MOST_FILES: usize = 1000;
const MOST_SEARCHES: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Library {
    /// The main file comes first.
    pub files: Vec<Arc<File>>,
    absent: BTreeSet<Label>,
    edited: Vec<Arc<Source>>,
}

/// Code that can be called.
#[derive(Clone, Debug)]
pub(super) struct Routine {
    pub file: u16,
    /// Where its jumps may lead.
    pub blocks: Range<Cursor>,
    pub entry: Cursor,
}

/// The two kinds of thing that a label can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Callable {
    /// Headed by an O number.
    Program,
    /// LinuxCNC's `o<label> sub`.
    Subroutine,
}

impl Library {
    pub fn new(job: &Job) -> Self {
        let files = std::iter::once(&job.main).chain(&job.in_memory).cloned().collect();
        Self { files, absent: BTreeSet::new(), edited: job.edited.clone() }
    }

    pub fn find(&mut self, label: &Label, kind: Callable) -> Option<Routine> {
        let mut open = self.files.iter().zip(0..);
        if let Some(routine) = open.find_map(|(file, index)| routine_in(file, index, label, kind)) {
            return Some(routine);
        }
        if self.absent.contains(label) || self.files.len() >= MOST_FILES || self.absent.len() >= MOST_SEARCHES {
            return None;
        }
        let found = self.open_neighbour(label, kind);
        if found.is_none() {
            self.absent.insert(label.clone());
        }
        found
    }

    /// Tries the files that are named after `label`, and then those that start with it.
    fn open_neighbour(&mut self, label: &Label, kind: Callable) -> Option<Routine> {
        let main = self.files[0].clone();
        let neighbours = neighbours(main.source.path.as_deref()?);
        let named = neighbours.iter().filter(|path| is_named(path, label));
        let headed = neighbours.iter().filter(|path| kind == Callable::Program && starts_with(path, label, &main));
        named.chain(headed).find_map(|path| {
            let edited = self.edited.iter().find(|source| source.path.as_ref() == Some(path)).cloned();
            let file = File::new(edited.or_else(|| Source::read(path).ok().map(Arc::new))?, main.syntax);
            let routine = routine_in(&file, self.files.len() as u16, label, kind)?;
            self.files.push(Arc::new(file));
            Some(routine)
        })
    }
}

fn routine_in(file: &File, index: u16, label: &Label, kind: Callable) -> Option<Routine> {
    let (blocks, entry) = match kind {
        Callable::Subroutine => (file.whole(), file.after(*file.tape.subroutines.get(label)?)),
        Callable::Program => {
            // A file of its own may go without a header, or with one in other words than its name.
            let by_name = || file.source.path.as_deref().is_some_and(|path| index > 0 && is_named(path, label));
            let program = file.tape.programs.get(file.tape.find(label).or_else(|| by_name().then_some(0))?)?;
            (program.blocks.clone(), program.blocks.start)
        }
    };
    Some(Routine { file: index, blocks, entry })
}

/// The other files in the folder that may be programs, those with the same extension first.
fn neighbours(main: &Path) -> Vec<PathBuf> {
    let extension = |path: &Path| path.extension().map(|text| text.to_string_lossy().to_lowercase());
    let folder = main.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().take(MOST_NEIGHBOURS);
    let mut paths: Vec<_> = entries
        .map(|entry| main.with_file_name(entry.file_name()))
        .filter(|path| path != main && path.is_file())
        .filter(|path| {
            let is_usual =
                |own: String| PROGRAM_ENDINGS.split(' ').chain(SHARED_ENDINGS.split(' ')).any(|usual| usual == own);
            extension(path) == extension(main) || extension(path).is_none_or(is_usual)
        })
        .collect();
    paths.sort_by_cached_key(|path| (extension(path) != extension(main), path.clone()));
    paths
}

fn is_named(path: &Path, label: &Label) -> bool {
    [path.file_stem(), path.file_name()]
        .iter()
        .flatten()
        .any(|name| Label::from_text(&name.to_string_lossy()) == *label)
}

fn starts_with(path: &Path, label: &Label, main: &File) -> bool {
    let mut top = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(HEADER_BYTES).read_to_end(&mut top));
    read.is_ok() && Tape::scan(&Source::decode("", top), main.syntax).find(label).is_some()
}
