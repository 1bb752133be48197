//! What the keys do in the listing.

use egui::{Event, ImeEvent, Key, Modifiers, Ui};

use crate::ui::document::Buffer;

/// Obeys this frame's keys, and says whether any was ours. Without `may_edit` the caret only moves.
pub(super) fn obey_keys(ui: &Ui, buffer: &mut Buffer, may_edit: bool, page_lines: u32) -> bool {
    let mut acted = false;
    for event in ui.input(|input| input.events.clone()) {
        acted |= match event {
            Event::Text(text) | Event::Paste(text) | Event::Ime(ImeEvent::Commit(text)) if may_edit => {
                buffer.type_text(&text);
                true
            }
            Event::Copy | Event::Cut if !buffer.selection().is_empty() => {
                ui.ctx().copy_text(buffer.source().text()[buffer.selection()].into());
                if event == Event::Cut && may_edit {
                    buffer.type_text("");
                }
                true
            }
            Event::Key { key, pressed: true, modifiers, .. } => {
                move_caret(buffer, key, modifiers, page_lines) || (may_edit && edit(buffer, key, modifiers))
            }
            _ => false,
        };
    }
    acted
}

fn move_caret(buffer: &mut Buffer, key: Key, modifiers: Modifiers, page_lines: u32) -> bool {
    let (source, line) = (buffer.source().clone(), buffer.caret_line());
    let in_line = |other: u32| {
        let column = source.text()[source.line_range(line).start..buffer.caret].chars().count();
        let range = source.line_range(other.min(source.line_count() - 1));
        source.text()[range.clone()].char_indices().nth(column).map_or(range.end, |(offset, _)| range.start + offset)
    };
    let collapses = !modifiers.shift && !buffer.selection().is_empty();
    let to = match key {
        Key::ArrowLeft | Key::ArrowRight if modifiers.command || modifiers.alt => {
            beyond_word(buffer, key == Key::ArrowRight)
        }
        Key::ArrowLeft if collapses => buffer.selection().start,
        Key::ArrowRight if collapses => buffer.selection().end,
        Key::ArrowLeft | Key::ArrowRight => buffer.beside_caret(key == Key::ArrowRight),
        Key::ArrowUp => in_line(line.saturating_sub(1)),
        Key::ArrowDown => in_line(line + 1),
        Key::PageUp => in_line(line.saturating_sub(page_lines)),
        Key::PageDown => in_line(line + page_lines),
        Key::Home if modifiers.command => 0,
        Key::End if modifiers.command => source.text().len(),
        Key::Home => source.line_range(line).start,
        Key::End => source.line_range(line).end,
        Key::A if modifiers.command => {
            (buffer.anchor, buffer.caret) = (0, source.text().len());
            return true;
        }
        _ => return false,
    };
    buffer.move_caret(to, modifiers.shift);
    true
}

fn edit(buffer: &mut Buffer, key: Key, modifiers: Modifiers) -> bool {
    match key {
        Key::Enter => buffer.type_text("\n"),
        Key::Backspace | Key::Delete => {
            if buffer.selection().is_empty() {
                let reach = if modifiers.command { beyond_word } else { Buffer::beside_caret };
                buffer.move_caret(reach(buffer, key == Key::Delete), true);
            }
            buffer.type_text("");
        }
        Key::Z if modifiers.command && modifiers.shift => buffer.redo(),
        _ => return false,
    }
    true
}

/// Where the caret's line parts into words, with its two ends. A letter after a figure starts one, as in `G1X5.`.
fn word_edges(buffer: &Buffer) -> Vec<usize> {
    let range = buffer.source().line_range(buffer.caret_line());
    let text = &buffer.source().text()[range.clone()];
    let is_in_word = |c: char| c.is_alphanumeric() || "#.-_".contains(c);
    let parts =
        |before: char, c: char| !is_in_word(before) || !is_in_word(c) || (c.is_alphabetic() && !before.is_alphabetic());
    let inner = text.chars().zip(text.char_indices().skip(1)).filter(|&(before, (_, c))| parts(before, c));
    [range.start].into_iter().chain(inner.map(|(_, (at, _))| range.start + at)).chain([range.end]).collect()
}

fn beyond_word(buffer: &Buffer, forward: bool) -> usize {
    let mut starts = word_edges(buffer).into_iter().filter(|&at| !buffer.source().text()[at..].starts_with(' '));
    let found = if forward { starts.find(|&at| at > buffer.caret) } else { starts.rfind(|&at| at < buffer.caret) };
    found.unwrap_or_else(|| buffer.beside_caret(forward))
}

pub(super) fn select_word(buffer: &mut Buffer) {
    if let Some(&[start, end]) = word_edges(buffer).windows(2).rfind(|pair| pair[0] <= buffer.caret) {
        (buffer.anchor, buffer.caret) = (start, end);
    }
}
