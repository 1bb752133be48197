//! The machine's settings, a page at a time.

use std::ops::RangeInclusive;

use egui::{ScrollArea, Ui};

use super::Tune;
use crate::config::{AccelShape, Filter, LinearAxis};
use crate::geometry::Axis;
use crate::ui::knob::Knob;
use crate::ui::theme::{GAP, caption};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Page {
    Loop,
    LookAhead,
    Control,
    Mechanics,
}

/// A setting's name, unit, range, decimals and explanation.
fn knob<'a>(name: &'a str, unit: &'a str, range: RangeInclusive<f64>, decimals: usize, hint: &'a str) -> Knob<'a> {
    Knob { name, unit, range, decimals, hint }
}

impl Tune {
    pub(super) fn show_settings(&mut self, ui: &mut Ui) {
        ui.add_space(GAP / 2.0);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            let pages = [
                (Page::Loop, "Loop"),
                (Page::LookAhead, "Look-ahead"),
                (Page::Control, "Control"),
                (Page::Mechanics, "Mechanics"),
            ];
            pages.into_iter().for_each(|(page, name)| drop(ui.selectable_value(&mut self.page, page, name)));
        });
        ui.separator();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match self.page {
            Page::Loop => self.show_loop(ui),
            Page::LookAhead => self.show_look_ahead(ui),
            Page::Control => self.show_control(ui),
            Page::Mechanics => self.show_mechanics(ui),
        });
    }

    fn show_axis_choice(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.label(caption("Axes"));
            ui.selectable_value(&mut self.axis, None, "Linked");
            Axis::LINEAR
                .into_iter()
                .for_each(|axis| drop(ui.selectable_value(&mut self.axis, Some(axis), axis.to_string())));
        });
    }

    /// Sets the chosen axis, or all three. While they are linked but differ, it says so.
    fn show_for_axes(
        &mut self,
        ui: &mut Ui,
        knob: Knob<'_>,
        parameter: &str,
        field: fn(&mut LinearAxis) -> &mut f64,
    ) -> bool {
        let values = self.machine.axes.linear().map(|axis| *field(&mut axis.clone()));
        let apart = format!("X {}, Y {}, Z {}. A change here sets all three.", values[0], values[1], values[2]);
        let hint = if self.axis.is_none() && values != [values[0]; 3] { &apart } else { knob.hint };
        let mut value = values[self.axis.map_or(0, |axis| axis as usize)];
        let has_changed = Knob { hint, ..knob }.show_explained(ui, &mut value, parameter);
        for (axis, settings) in Axis::LINEAR.into_iter().zip(self.machine.axes.linear_mut()) {
            if has_changed && self.axis.is_none_or(|chosen| chosen == axis) {
                *field(settings) = value;
            }
        }
        has_changed
    }

    fn show_loop(&mut self, ui: &mut Ui) {
        self.show_axis_choice(ui);
        let gain = knob("Gain", "/s", 5.0..=700.0, 1, "Higher lags less, until it overshoots.");
        let mut has_changed = self.show_for_axes(ui, gain, "1825", |axis| &mut axis.gain_per_s);
        let forward = knob("Feed-forward", "", 0.0..=1.0, 2, "The share of the speed that needs no error.");
        has_changed |= self.show_for_axes(ui, forward, "2092", |axis| &mut axis.feed_forward);
        if has_changed && self.axis.is_none() {
            self.machine.axes.match_rotary_to_x();
        }
        let backlash = knob("Backlash comp.", " mm", 0.0..=0.1, 3, "Added to the command at each reversal.");
        self.show_for_axes(ui, backlash, "1851", |axis| &mut axis.backlash_comp_mm);
        ui.separator();
        let time = knob("Time constant", " ms", 0.0..=200.0, 0, "Longer is gentler, and rounds corners more.");
        show_filter(ui, "Acc/dec of cuts, No. 1610", &mut self.machine.accel, time, "1622");
    }

    fn show_look_ahead(&mut self, ui: &mut Ui) {
        let settings = &mut self.machine.look_ahead;
        ui.checkbox(&mut settings.enabled, "On without G05.1 Q1").on_hover_text("Fanuc parameter 1604#0");
        knob("Acceleration", " mm/s²", 50.0..=10_000.0, 0, "Of each axis, in a ramp along the path.").show_explained(
            ui,
            &mut settings.accel_mm_s2,
            "1660",
        );
        knob("Bell time", " ms", 0.0..=200.0, 0, "Softens each ramp, and adds this to it.").show_explained(
            ui,
            &mut settings.bell_ms,
            "1772",
        );
        if let Some(step) = &mut settings.corner_step_mm_min {
            knob("Corner step", " mm/min", 0.0..=3000.0, 0, "The jump in an axis's speed at a corner.")
                .show_explained(ui, step, "1783");
        }
        if let Some(deviation) = &mut settings.junction_deviation_mm {
            knob("Junction deviation", " mm", 0.0005..=0.5, 4, "Grbl's $11. Larger takes corners faster.")
                .show_explained(ui, deviation, "");
        }
        let arc = knob("On arcs", " mm/s²", 10.0..=10_000.0, 0, "Toward the centre. It slows small arcs.");
        show_optional(ui, arc, &mut settings.arc_accel_mm_s2, settings.accel_mm_s2, "1735");
        let mut blocks = f64::from(settings.blocks);
        knob("Blocks ahead", "", 2.0..=1000.0, 0, "It must be able to stop within these.").show_explained(
            ui,
            &mut blocks,
            "",
        );
        settings.blocks = blocks as u32;
    }

    fn show_control(&mut self, ui: &mut Ui) {
        let control = &mut self.machine.control;
        knob("In position", " mm", 0.0005..=0.2, 4, "How near G00 and G09 wait to be.").show_explained(
            ui,
            &mut control.in_position_mm,
            "1826",
        );
        knob("Top feed", " mm/min", 100.0..=60_000.0, 0, "Faster cuts are held to this.").show_explained(
            ui,
            &mut control.max_feed_mm_min,
            "1430",
        );
        knob("Period", " ms", 0.25..=16.0, 2, "An arc becomes a chord for each.").show_explained(
            ui,
            &mut control.period_ms,
            "",
        );
        ui.separator();
        let time = knob("Rapid time", " ms", 0.0..=500.0, 0, "Shorter saves time, if the drives can follow.");
        show_filter(ui, "Acc/dec of rapids", &mut self.machine.rapid.accel, time, "1620");
    }

    fn show_mechanics(&mut self, ui: &mut Ui) {
        self.show_axis_choice(ui);
        let lag = knob("Velocity lag", " ms", 0.0..=30.0, 1, "It overshoots once gain × lag passes 1/4.");
        self.show_for_axes(ui, lag, "", |axis| &mut axis.velocity_lag_ms);
        let lag = knob("Current lag", " ms", 0.0..=10.0, 1, "It is unstable once gain × lag passes 1.");
        self.show_for_axes(ui, lag, "", |axis| &mut axis.current_lag_ms);
        let backlash = knob("Backlash", " mm", 0.0..=0.1, 3, "The motion lost at each reversal.");
        self.show_for_axes(ui, backlash, "", |axis| &mut axis.backlash_mm);
        let friction = knob("Friction", " mm/s²", 0.0..=1000.0, 0, "Force over mass. It makes reversal spikes.");
        self.show_for_axes(ui, friction, "", |axis| &mut axis.friction_mm_s2);
        let most = knob("Most acceleration", " mm/s²", 100.0..=50_000.0, 0, "What the motor's torque allows.");
        self.show_for_axes(ui, most, "", |axis| axis.max_accel_mm_s2.get_or_insert(50_000.0));
    }
}

/// `otherwise` is shown while there is no value.
fn show_optional(ui: &mut Ui, knob: Knob<'_>, value: &mut Option<f64>, otherwise: f64, parameter: &str) {
    let mut shown = value.unwrap_or(otherwise);
    if knob.show_explained(ui, &mut shown, parameter) {
        *value = Some(shown);
    }
}

fn show_filter(ui: &mut Ui, title: &str, filter: &mut Filter, time: Knob<'_>, parameter: &str) {
    ui.label(caption(title));
    ui.horizontal(|ui| {
        for shape in [AccelShape::None, AccelShape::Exponential, AccelShape::Linear, AccelShape::Bell] {
            ui.selectable_value(&mut filter.shape, shape, format!("{shape:?}"));
        }
    });
    ui.add_enabled_ui(filter.shape != AccelShape::None, |ui| time.show_explained(ui, &mut filter.time_ms, parameter));
}
