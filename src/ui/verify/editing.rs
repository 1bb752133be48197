//! What the keys do in the listing.

use egui::{Event, Key, Modifiers, Ui};

use crate::ui::document::Document;

/// Obeys this frame's keys, and says whether any was ours. Without `may_edit` the caret only moves.
pub(super) fn obey_keys(ui: &Ui, document: &mut Document, may_edit: bool, page_lines: u32) -> bool {
    let mut acted = false;
    for event in ui.input(|input| input.events.clone()) {
        acted |= match event {
            Event::Text(text) | Event::Paste(text) if may_edit => {
                document.type_text(&text);
                true
            }
            Event::Copy | Event::Cut if !document.selection().is_empty() => {
                ui.ctx().copy_text(document.source().text()[document.selection()].into());
                if event == Event::Cut && may_edit {
                    document.type_text("");
                }
                true
            }
            Event::Key { key, pressed: true, modifiers, .. } => {
                move_caret(document, key, modifiers, page_lines) || (may_edit && edit(document, key, modifiers))
            }
            _ => false,
        };
    }
    acted
}

fn move_caret(document: &mut Document, key: Key, modifiers: Modifiers, page_lines: u32) -> bool {
    let (source, line) = (document.source().clone(), document.caret_line());
    let in_line = |other: u32| {
        let column = source.text()[source.line_range(line).start..document.caret].chars().count();
        let range = source.line_range(other.min(source.line_count() - 1));
        source.text()[range.clone()].char_indices().nth(column).map_or(range.end, |(offset, _)| range.start + offset)
    };
    let collapses = !modifiers.shift && !document.selection().is_empty();
    let to = match key {
        Key::ArrowLeft if collapses => document.selection().start,
        Key::ArrowRight if collapses => document.selection().end,
        Key::ArrowLeft | Key::ArrowRight => document.beside_caret(key == Key::ArrowRight),
        Key::ArrowUp => in_line(line.saturating_sub(1)),
        Key::ArrowDown => in_line(line + 1),
        Key::PageUp => in_line(line.saturating_sub(page_lines)),
        Key::PageDown => in_line(line + page_lines),
        Key::Home if modifiers.command => 0,
        Key::End if modifiers.command => source.text().len(),
        Key::Home => source.line_range(line).start,
        Key::End => source.line_range(line).end,
        Key::A if modifiers.command => {
            (document.anchor, document.caret) = (0, source.text().len());
            return true;
        }
        _ => return false,
    };
    document.move_caret(to, modifiers.shift);
    true
}

fn edit(document: &mut Document, key: Key, modifiers: Modifiers) -> bool {
    match key {
        Key::Enter => document.type_text("\n"),
        Key::Backspace | Key::Delete => {
            if document.selection().is_empty() {
                document.move_caret(document.beside_caret(key == Key::Delete), true);
            }
            document.type_text("");
        }
        Key::Z if modifiers.command && !modifiers.shift => document.undo(),
        Key::Z | Key::Y if modifiers.command => document.redo(),
        _ => return false,
    }
    true
}
