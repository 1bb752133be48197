//! A setting that is dragged or typed, and figures in large type.

use std::ops::RangeInclusive;

use egui::{Align, DragValue, Layout, RichText, Slider, SliderClamping, Ui};

use super::theme::caption;
use crate::lab::Figure;

pub(super) struct Knob<'a> {
    pub name: &'a str,
    pub unit: &'a str,
    pub range: RangeInclusive<f64>,
    pub decimals: usize,
    /// One line on what it does.
    pub hint: &'a str,
}

impl Knob<'_> {
    /// Says whether the value changed.
    pub fn show(self, ui: &mut Ui, value: &mut f64) -> bool {
        self.show_numbered(ui, value, "")
    }

    /// With its hint in view, and the number of the Fanuc parameter if there is one.
    pub fn show_explained(self, ui: &mut Ui, value: &mut f64, parameter: &str) -> bool {
        let (hint, has_changed) = (self.hint, self.show_numbered(ui, value, parameter));
        ui.add_space(-4.0);
        ui.label(RichText::new(hint).small().weak());
        ui.add_space(2.0);
        has_changed
    }

    fn show_numbered(self, ui: &mut Ui, value: &mut f64, parameter: &str) -> bool {
        let before = *value;
        let label = ui.horizontal(|ui| {
            let label = ui.label(self.name).on_hover_text(self.hint);
            if !parameter.is_empty() {
                ui.label(RichText::new(format!("No. {parameter}")).small().weak()).on_hover_text("The Fanuc parameter");
            }
            let speed = (self.range.end() - self.range.start()) / 400.0;
            let entry = DragValue::new(value)
                .range(self.range.clone())
                .clamp_existing_to_range(false)
                .update_while_editing(false);
            let entry = entry.speed(speed).max_decimals(self.decimals).suffix(self.unit);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(entry).labelled_by(label.id));
            label
        });
        ui.add_space(-4.0);
        ui.scope(|ui| {
            (ui.spacing_mut().slider_width, ui.spacing_mut().interact_size.y) = (ui.available_width(), 14.0);
            // A range of several decades is spread evenly over the slider.
            let is_wide = *self.range.start() > 0.0 && self.range.end() / self.range.start() > 30.0;
            let slider =
                Slider::new(value, self.range).logarithmic(is_wide).clamping(SliderClamping::Edits).trailing_fill(true);
            ui.add(slider.max_decimals(self.decimals).show_value(false))
                .labelled_by(label.inner.id)
                .on_hover_text(self.hint);
        });
        *value != before
    }
}

pub(super) fn show_large(ui: &mut Ui, figure: &Figure) {
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add(egui::Label::new(caption(figure.label)).extend());
        ui.add(egui::Label::new(RichText::new(figure.text()).monospace().size(20.0)).extend());
    });
    ui.add_space(16.0);
}
