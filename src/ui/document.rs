//! The open program: its text, the caret, and the edits that can be undone.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::gcode::Source;

pub(super) struct Document {
    source: Arc<Source>,
    /// A sample's setup.
    pub built_in_setup: Option<&'static str>,
    /// Byte offsets into the text. What lies between them is selected.
    pub caret: usize,
    pub anchor: usize,
    undone: Vec<Edit>,
    done: Vec<Edit>,
    /// How many edits had been done at the last save; `None` if undoing cannot get back there.
    saved_at: Option<usize>,
    /// Grows with every change.
    revision: u64,
}

struct Edit {
    start: usize,
    removed: String,
    inserted: String,
}

impl Document {
    pub fn new(source: Source) -> Self {
        Self {
            source: Arc::new(source),
            built_in_setup: None,
            caret: 0,
            anchor: 0,
            undone: Vec::new(),
            done: Vec::new(),
            saved_at: Some(0),
            revision: 0,
        }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// The file's name without its folder.
    pub fn title(&self) -> String {
        Path::new(&self.source.name).file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved_at != Some(self.done.len())
    }

    pub fn save(&mut self, path: &Path) -> io::Result<()> {
        self.source.write(path)?;
        if self.source.path.as_deref() != Some(path) {
            // Its setup and its subprograms are now those of the new folder.
            let source = Arc::make_mut(&mut self.source);
            (source.name, source.path) = (path.display().to_string(), Some(path.to_owned()));
            self.revision += 1;
        }
        self.saved_at = Some(self.done.len());
        Ok(())
    }

    pub fn selection(&self) -> Range<usize> {
        self.caret.min(self.anchor)..self.caret.max(self.anchor)
    }

    pub fn caret_line(&self) -> u32 {
        self.source.line_at(self.caret)
    }

    pub fn move_caret(&mut self, to: usize, selecting: bool) {
        self.caret = to;
        if !selecting {
            self.anchor = to;
        }
    }

    /// The offset one character on from the caret, or back. A line end is one step, however it is written.
    pub fn beside_caret(&self, forward: bool) -> usize {
        let (source, line) = (&self.source, self.caret_line());
        let range = source.line_range(line);
        match forward {
            true if self.caret < range.end => source.text().ceil_char_boundary(self.caret + 1),
            true => source.line_range(line + 1).start,
            false if self.caret > range.start => source.text().floor_char_boundary(self.caret - 1),
            false => line.checked_sub(1).map_or(0, |above| source.line_range(above).end),
        }
    }

    /// Puts `text` in place of the selection, with the file's own line ends.
    pub fn type_text(&mut self, text: &str) {
        let range = self.selection();
        let inserted = text.replace("\r\n", "\n").replace('\r', "\n").replace('\n', self.source.line_end());
        if range.is_empty() && inserted.is_empty() {
            return;
        }
        let edit = Edit { start: range.start, removed: self.source.text()[range.clone()].into(), inserted };
        self.replace(range, &edit.inserted);
        self.undone.clear();
        self.saved_at = self.saved_at.filter(|&count| count <= self.done.len());
        // A word typed in one go is undone in one go.
        let goes_on = edit.removed.is_empty() && !edit.inserted.contains(char::is_whitespace) && self.is_unsaved();
        match self.done.last_mut().filter(|last| goes_on && last.start + last.inserted.len() == edit.start) {
            Some(last) => last.inserted.push_str(&edit.inserted),
            None => self.done.push(edit),
        }
    }

    pub fn undo(&mut self) {
        if let Some(edit) = self.done.pop() {
            self.replace(edit.start..edit.start + edit.inserted.len(), &edit.removed);
            self.undone.push(edit);
        }
    }

    pub fn redo(&mut self) {
        if let Some(edit) = self.undone.pop() {
            self.replace(edit.start..edit.start + edit.removed.len(), &edit.inserted);
            self.done.push(edit);
        }
    }

    fn replace(&mut self, range: Range<usize>, with: &str) {
        self.move_caret(range.start + with.len(), false);
        Arc::make_mut(&mut self.source).replace(range, with);
        self.revision += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_keep_the_line_ends_and_can_be_undone_to_the_saved_text() {
        let mut document = Document::new(Source::new("", "G0\r\nM30"));
        document.move_caret(2, false);
        assert_eq!(document.beside_caret(true), 4);
        ["\n", "X", "1"].into_iter().for_each(|text| document.type_text(text));
        assert_eq!((document.source().text(), document.is_unsaved()), ("G0\r\nX1\r\nM30", true));
        document.undo();
        assert_eq!((document.source().text(), document.is_unsaved()), ("G0\r\nM30", false));
        document.redo();
        assert_eq!(document.source().line(1), "X1");
    }
}
