//! The operator's panel.

use egui::{Button, Color32, ComboBox, Key, RichText, Slider, SliderClamping, Ui, WidgetInfo, vec2};

use super::{Mode, Verify};
use crate::geometry::clock_time;
use crate::kernel::MOST_FEED_OVERRIDE;
use crate::ui::document::Document;
use crate::ui::theme::Palette;
use crate::worker::Cycle;

const PLAYBACK: [f64; 10] = [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 100.0, f64::INFINITY];
const START_GREEN: Color32 = Color32::from_rgb(0x1d, 0x7a, 0x3e);
const HOLD_RED: Color32 = Color32::from_rgb(0xa8, 0x32, 0x2d);

fn playback_name(playback: f64) -> String {
    if playback.is_finite() { format!("{playback}×") } else { "Flat out".into() }
}

impl Verify {
    pub(super) fn show_panel(&mut self, ui: &mut Ui, document: &Document, has_keys: bool) {
        ui.add_space(4.0);
        let before = self.controls;
        ui.horizontal_wrapped(|ui| {
            self.show_buttons(ui, document, has_keys);
            ui.separator();
            ui.checkbox(&mut self.controls.single_block, "Single block").on_hover_text("Stop after every block");
            ui.checkbox(&mut self.controls.optional_stop, "Optional stop").on_hover_text("Stop at M01");
            ui.separator();
            let (label, mut percent) = (ui.label("Feed"), self.controls.feed_override * 100.0);
            let slider =
                Slider::new(&mut percent, 0.0..=MOST_FEED_OVERRIDE * 100.0).step_by(5.0).fixed_decimals(0).suffix("%");
            if ui.add(slider).labelled_by(label.id).on_hover_text("Feed override").changed() {
                self.controls.feed_override = percent / 100.0;
            }
            ui.separator();
            let label = ui.label("Playback");
            let speeds = ComboBox::from_id_salt("playback")
                .width(76.0)
                .height(400.0)
                .selected_text(playback_name(self.controls.playback));
            let response = speeds.show_ui(ui, |ui| {
                for playback in PLAYBACK {
                    ui.selectable_value(&mut self.controls.playback, playback, playback_name(playback));
                }
            });
            response.response.labelled_by(label.id);
        });
        if self.controls != before {
            self.machine.set(self.controls);
        }
        ui.horizontal(|ui| self.show_progress(ui));
        ui.add_space(2.0);
    }

    fn show_buttons(&mut self, ui: &mut Ui, document: &Document, has_keys: bool) {
        let cycle = self.snapshot.cycle.clone();
        let is_loaded =
            self.preview.job.is_some() && self.redraw_at_s.is_none() && self.previewer.is_current(&self.preview);
        let can_start = match self.mode {
            Mode::Edit => false,
            Mode::Draw => true,
            _ => is_loaded && !matches!(cycle, Cycle::Running | Cycle::Alarm(_)),
        };
        let why_not = match cycle {
            _ if self.mode == Mode::Edit => "Leave Edit first",
            Cycle::Alarm(_) => "Clear the alarm with Reset first",
            Cycle::Running => "The program is running",
            _ => "There is no program that can run",
        };
        let mut press = |name: &str, fill: Option<Color32>, key: Key, enabled: bool, why_not: &str| {
            let button = match fill.filter(|_| enabled) {
                Some(fill) => Button::new(RichText::new(name).color(Color32::WHITE)).fill(fill),
                None => Button::new(name),
            };
            let response = ui.add_enabled(enabled, button.min_size(vec2(86.0, 28.0)));
            let by_key = enabled && has_keys && ui.input(|input| input.key_pressed(key));
            response.on_hover_text(key.name()).on_disabled_hover_text(why_not).clicked() || by_key
        };
        if press("Cycle Start", Some(START_GREEN), Key::F5, can_start, why_not) {
            if self.mode == Mode::Draw {
                self.redraw(document);
            } else {
                self.machine.cycle_start();
            }
        }
        if press("Feed Hold", Some(HOLD_RED), Key::F6, cycle == Cycle::Running, "Nothing is running") {
            self.machine.feed_hold();
        }
        if press("Reset", None, Key::F7, true, "") {
            self.machine.reset();
        }
        let has_skips = self.preview.report.as_ref().is_some_and(|report| !report.skips().is_empty());
        if has_skips
            && press("Skip Signal", None, Key::F8, self.snapshot.readouts.is_measuring, "No skip move is running")
        {
            self.machine.skip_signal();
        }
    }

    fn show_progress(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let (state, colour) = match &self.snapshot.cycle {
            Cycle::Ready => ("Ready", palette.text),
            Cycle::Running => ("Running", palette.good),
            Cycle::Held => ("Held", palette.warning),
            Cycle::Stopped => ("Stopped", palette.warning),
            Cycle::Alarm(_) => ("Alarm", palette.error),
            Cycle::Ended => ("Ended", palette.text),
        };
        ui.allocate_ui(vec2(62.0, 18.0), |ui| {
            ui.set_min_width(62.0);
            ui.label(RichText::new(state).color(colour).strong());
        });
        if let Cycle::Alarm(alarm) = &self.snapshot.cycle {
            let number = alarm.alarm.as_ref().map(|number| format!("{number}, ")).unwrap_or_default();
            let text = format!("{number}line {}: {}", alarm.place.line, alarm.message);
            ui.add(egui::Label::new(RichText::new(text).color(colour)).truncate());
            return;
        }
        let elapsed_s = self.snapshot.readouts.elapsed_s;
        let total_s = self.preview.report.as_ref().and_then(|report| Some(report.figures.as_ref()?.cycle_time_s));
        ui.monospace(format!("{} / {}", clock_time(elapsed_s), total_s.map_or("…".into(), clock_time)))
            .on_hover_text("Elapsed and total time");
        // The machine may take a moment to get there, and the handle must not spring back meanwhile.
        let (mut at_s, total_s) = (self.scrubbed_to_s.unwrap_or(elapsed_s), total_s.unwrap_or_default());
        (ui.spacing_mut().slider_width, ui.spacing_mut().interact_size.y) = (ui.available_width(), 14.0);
        let slider = Slider::new(&mut at_s, 0.0..=total_s.max(1e-3)).clamping(SliderClamping::Edits);
        let slider = slider.show_value(false).smart_aim(false).trailing_fill(true);
        let slider = ui
            .add_enabled(total_s > 0.0 && self.mode.has_motors(), slider)
            .on_hover_text("Drag to any moment of the cycle");
        slider.widget_info(|| WidgetInfo::slider(true, at_s, "Cycle"));
        // A slider misses a click that begins and ends within one frame.
        let click = ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.primary_clicked()));
        let click = click.filter(|_| slider.enabled() && slider.hovered() && !slider.changed());
        if let Some(at) = click {
            at_s = total_s * f64::from(egui::remap_clamp(at.x, slider.rect.x_range().shrink(6.0), 0.0..=1.0));
        }
        if slider.changed() || click.is_some() {
            self.machine.seek(at_s, total_s);
        }
        self.scrubbed_to_s = slider.dragged().then_some(at_s);
    }
}
