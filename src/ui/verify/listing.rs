//! The program's text. Only the lines in view are laid out, so its length does not matter.

use std::sync::Arc;

use egui::text::CCursor;
use egui::{
    Align2, Color32, EventFilter, FontId, Galley, Painter, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2,
    vec2,
};

use super::editing::obey_keys;
use super::highlight::highlighted;
use super::{Mode, Verify};
use crate::finding::{Finding, Place};
use crate::gcode::Source;
use crate::ui::document::Document;
use crate::ui::theme::{CODE_SIZE, GAP, Palette, severity_sign};
use crate::worker::Cycle;

const ROW_HEIGHT: f32 = 17.0;
const SCROLL_BAR_WIDTH: f32 = 10.0;
const LONGEST_SHOWN_BYTES: usize = 2000;

#[derive(Debug, Default)]
pub(super) struct Listing {
    /// Which of the run's files is on show.
    file: u16,
    /// In lines. Pixels as `f32` would not reach the end of a long file exactly.
    top: f64,
    left: f32,
    reveal_line: Option<u32>,
    pub wants_focus: bool,
}

/// Where the parts of the listing are on the screen.
#[derive(Clone, Copy)]
struct Sheet {
    rect: Rect,
    text_left: f32,
    top: f64,
    left: f32,
}

impl Sheet {
    fn row(&self, line: u32) -> Rect {
        let y = self.rect.top() + ((f64::from(line) - self.top) as f32 * ROW_HEIGHT).round();
        Rect::from_x_y_ranges(self.rect.x_range(), y..=y + ROW_HEIGHT)
    }

    fn line_at(&self, y: f32) -> u32 {
        (self.top + f64::from((y - self.rect.top()) / ROW_HEIGHT)) as u32
    }

    fn rows(&self) -> f64 {
        f64::from(self.rect.height() / ROW_HEIGHT)
    }
}

/// A line, laid out.
struct Row<'a> {
    text: &'a str,
    galley: Arc<Galley>,
}

impl<'a> Row<'a> {
    fn new(ui: &Ui, source: &'a Source, line: u32) -> Self {
        let text = source.line(line);
        let text = &text[..text.floor_char_boundary(LONGEST_SHOWN_BYTES)];
        Self { text, galley: ui.painter().layout_job(highlighted(text, Palette::of(ui))) }
    }

    fn x_of(&self, offset: usize) -> f32 {
        self.galley
            .pos_from_cursor(CCursor::new(self.text[..self.text.floor_char_boundary(offset)].chars().count()))
            .left()
    }

    fn offset_at(&self, x: f32) -> usize {
        let column = self.galley.cursor_from_pos(vec2(x, ROW_HEIGHT / 2.0)).index;
        self.text.char_indices().nth(column.into()).map_or(self.text.len(), |(offset, _)| offset)
    }
}

impl Listing {
    pub fn reveal(&mut self, place: Place) {
        (self.file, self.reveal_line) = (place.file, place.line.checked_sub(1));
    }

    fn scroll(&mut self, ui: &Ui, response: &Response, sheet: &Sheet, line_count: u32) {
        let (rows, lines) = (sheet.rows(), f64::from(line_count));
        if response.contains_pointer() {
            let delta = ui.input(|input| input.smooth_scroll_delta());
            (self.top, self.left) =
                (self.top - f64::from(delta.y / ROW_HEIGHT), (self.left - delta.x).clamp(0.0, 16_000.0));
        }
        if let Some(line) =
            self.reveal_line.take().map(f64::from).filter(|&line| line < self.top + 1.0 || line > self.top + rows - 3.0)
        {
            self.top = (line - rows / 3.0).floor();
        }
        let last_top = (lines - rows + 1.0).max(0.0);
        if last_top > 0.0 {
            let track = sheet.rect.with_min_x(sheet.rect.right() - SCROLL_BAR_WIDTH);
            let bar = ui.interact(track, response.id.with("bar"), Sense::CLICK | Sense::DRAG);
            bar.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Scroll the program"));
            let length = (track.height() * (rows / lines) as f32).max(24.0).min(track.height() - 1.0);
            if let Some(pointer) = bar.interact_pointer_pos() {
                self.top = f64::from((pointer.y - track.top() - length / 2.0) / (track.height() - length)) * last_top;
            }
            let y = track.top() + (self.top / last_top).clamp(0.0, 1.0) as f32 * (track.height() - length);
            let thumb = Rect::from_x_y_ranges(track.x_range().shrink(2.0), y..=y + length);
            ui.painter().rect_filled(
                thumb,
                3.0,
                if bar.hovered() { Palette::of(ui).faint } else { Palette::of(ui).grid },
            );
        }
        self.top = self.top.clamp(0.0, last_top);
    }

    /// Scrolls just enough to show the caret.
    fn follow_caret(&mut self, ui: &Ui, sheet: &Sheet, document: &Document) {
        let (source, line) = (document.source(), document.caret_line());
        self.top = self.top.max(f64::from(line) + 1.0 - sheet.rows()).min(line.into());
        let x = Row::new(ui, source, line).x_of(document.caret - source.line_range(line).start);
        self.left =
            self.left.max(x + 2.0 * SCROLL_BAR_WIDTH - (sheet.rect.right() - sheet.text_left)).min((x - 40.0).max(0.0));
    }
}

impl Verify {
    pub(super) fn show_listing(&mut self, ui: &mut Ui, document: &mut Document, has_keys: bool) {
        let called = self
            .preview
            .report
            .as_ref()
            .map(|report| report.sources[1.min(report.sources.len())..].to_vec())
            .unwrap_or_default();
        self.show_file_tabs(ui, document, &called);
        let called = usize::from(self.listing.file).checked_sub(1).and_then(|index| called.get(index)).cloned();
        let file = if called.is_some() { self.listing.file } else { 0 };
        let line_count = called.as_ref().unwrap_or(document.source()).line_count();

        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Program listing"));
        let gutter = 28.0 + 8.0 * line_count.to_string().len() as f32;
        let mut sheet = Sheet { rect, text_left: rect.left() + gutter, top: self.listing.top, left: self.listing.left };
        let may_edit = self.mode == Mode::Edit && called.is_none();
        if let Some(pointer) = response.interact_pointer_pos() {
            let line = sheet.line_at(pointer.y).min(line_count - 1);
            self.selected = Some(Place { file, line: line + 1 });
            if called.is_none() {
                let offset = Row::new(ui, document.source(), line).offset_at(pointer.x - sheet.text_left + sheet.left);
                let selecting = ui.input(|input| input.modifiers.shift || !input.pointer.any_pressed()) && may_edit;
                document.move_caret(document.source().line_range(line).start + offset, selecting);
                self.listing.follow_caret(ui, &sheet, document);
            }
        }
        if response.is_pointer_button_down_on() || response.clicked() || std::mem::take(&mut self.listing.wants_focus) {
            response.request_focus();
        }
        if response.has_focus() && has_keys && called.is_none() {
            let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
            if obey_keys(ui, document, may_edit, sheet.rows() as u32) {
                self.selected = Some(Place { file, line: document.caret_line() + 1 });
                self.listing.follow_caret(ui, &sheet, document);
            }
        }

        let source = called.as_ref().unwrap_or(document.source());
        self.listing.scroll(ui, &response, &sheet, source.line_count());
        (sheet.top, sheet.left) = (self.listing.top, self.listing.left);
        let painter = ui.painter_at(rect.with_max_x(rect.right() - SCROLL_BAR_WIDTH));
        for line in sheet.top as u32..(sheet.line_at(rect.bottom()) + 1).min(source.line_count()) {
            let row = Row::new(ui, source, line);
            self.paint_margin(ui, &painter, &sheet, Place { file, line: line + 1 }, &row);
            let (area, text_painter) =
                (sheet.row(line), painter.with_clip_rect(rect.with_min_x(sheet.text_left - 2.0)));
            if may_edit {
                paint_selection(&text_painter, &sheet, document, line, &row, response.has_focus(), Palette::of(ui));
            }
            text_painter.galley(pos2(sheet.text_left - sheet.left, area.top() + 1.0), row.galley, Color32::PLACEHOLDER);
        }
    }

    fn show_file_tabs(&mut self, ui: &mut Ui, document: &Document, called: &[Arc<Source>]) {
        ui.add_space(GAP / 2.0);
        ui.horizontal_wrapped(|ui| {
            ui.add_space(GAP);
            let title = format!("{}{}", document.title(), if document.is_unsaved() { " (not saved)" } else { "" });
            if called.is_empty() {
                ui.strong(title).on_hover_text(&document.source().name);
                return;
            }
            let names =
                called.iter().map(|source| source.name.rsplit(['/', '\\']).next().unwrap_or_default().to_owned());
            for (name, file) in std::iter::once(title).chain(names).zip(0..).take(12) {
                ui.selectable_value(&mut self.listing.file, file, name);
            }
        });
    }

    /// The line's number and marks: running, selected, and its worst finding, underlined.
    fn paint_margin(&self, ui: &Ui, painter: &Painter, sheet: &Sheet, place: Place, row: &Row<'_>) {
        let (palette, area, font) = (Palette::of(ui), sheet.row(place.line - 1), FontId::monospace(CODE_SIZE - 1.5));
        let is_running = self.snapshot.cycle != Cycle::Ready && self.snapshot.readouts.place == place;
        if self.selected == Some(place) {
            painter.rect_filled(area, 0.0, palette.accent.gamma_multiply(0.25));
        }
        let findings = self.preview.report.iter().filter(|_| self.is_up_to_date()).flat_map(|report| &report.findings);
        let here: Vec<&Finding> =
            findings.filter(|finding| finding.place == place || finding.also.contains(&place)).collect();
        let sign = |sign: &str, colour| {
            painter.text(area.left_center() + vec2(4.0, 0.0), Align2::LEFT_CENTER, sign, font.clone(), colour)
        };
        if is_running {
            painter.rect_filled(area, 0.0, palette.good.gamma_multiply(0.25));
            sign("▶", palette.good);
        } else if let Some(severity) = here.iter().map(|finding| finding.severity).min() {
            sign(severity_sign(severity), palette.severity(severity));
        }
        painter.text(
            pos2(sheet.text_left - GAP, area.center().y),
            Align2::RIGHT_CENTER,
            place.line,
            font.clone(),
            palette.faint.gamma_multiply(0.75),
        );
        for finding in here.iter().filter(|finding| finding.place == place) {
            let (bytes, left) = (finding.span.within(row.text), sheet.text_left - sheet.left);
            let xs =
                (left + row.x_of(bytes.start)).max(sheet.text_left)..=(left + row.x_of(bytes.end)).max(sheet.text_left);
            painter.hline(xs, area.bottom() - 1.0, Stroke::new(1.5, palette.severity(finding.severity)));
        }
    }
}

fn paint_selection(
    painter: &Painter,
    sheet: &Sheet,
    document: &Document,
    line: u32,
    row: &Row<'_>,
    has_focus: bool,
    palette: &Palette,
) {
    let (bytes, selection, area) = (document.source().line_range(line), document.selection(), sheet.row(line));
    let x_of = |offset: usize| sheet.text_left - sheet.left + row.x_of(offset.saturating_sub(bytes.start));
    if !selection.is_empty() && selection.start <= bytes.end && selection.end > bytes.start {
        let line_end = if selection.end > bytes.end { 5.0 } else { 0.0 };
        let selected = Rect::from_x_y_ranges(x_of(selection.start)..=x_of(selection.end) + line_end, area.y_range());
        painter.rect_filled(selected, 0.0, palette.accent.gamma_multiply(0.7));
    }
    if has_focus && document.caret_line() == line {
        painter.vline(x_of(document.caret), area.y_range(), Stroke::new(1.5, palette.text));
    }
}
