//! What all plots have in common.

use egui::{Align2, Color32, FontId, RichText, Ui};
use egui_plot::{AxisHints, GridInput, GridMark, Line, Plot, PlotPoints, Text};

use super::theme::Palette;
use crate::geometry::{round_up, trimmed};

/// The least room between grid lines, in points.
const TICK_SPACING: f32 = 44.0;

/// A labelled grid line at steps of 1, 2 or 5 times a power of ten, at any zoom.
pub(super) fn with_round_ticks(plot: Plot<'_>) -> Plot<'_> {
    let hints = |axis: AxisHints<'static>| {
        let figure = |mark: GridMark, _: &_| trimmed(mark.value, (-mark.step_size.log10()).ceil().max(0.0) as usize);
        vec![axis.label_spacing(10.0..=20.0).tick_label_font(FontId::proportional(11.5)).formatter(figure)]
    };
    plot.grid_spacing(TICK_SPACING / 2.0..=TICK_SPACING * 4.0)
        .x_grid_spacer(round_marks)
        .y_grid_spacer(round_marks)
        .custom_x_axes(hints(AxisHints::new_x()))
        .custom_y_axes(hints(AxisHints::new_y().min_thickness(40.0)))
}

pub(super) fn round_marks(GridInput { bounds: (low, high), base_step_size }: GridInput) -> Vec<GridMark> {
    let least = 2.0 * base_step_size;
    let step_size = round_up(least);
    let indexes = (low / step_size).ceil() as i64..=(high / step_size).floor() as i64;
    indexes.take(200).map(|index| GridMark { value: index as f64 * step_size, step_size }).collect()
}

/// A plot that fits its data and ignores the mouse.
pub(super) fn still_chart<'a>(ui: &Ui, name: &str) -> Plot<'a> {
    let plot = Plot::new(name).allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    let plot = plot.allow_axis_zoom_drag(false).show_x(false).show_y(false).show_crosshair(false);
    with_round_ticks(plot.grid_color(Palette::of(ui).grid))
}

pub(super) fn line<'a>(name: &str, points: impl IntoIterator<Item = [f64; 2]>, colour: Color32) -> Line<'a> {
    // As a band, an upright step would be smeared across to the points beside it.
    Line::new(name, PlotPoints::from_iter(points)).color(colour).width(2.0).allow_band(false)
}

/// Text at a point of a plot.
pub(super) fn note(text: impl Into<String>, at: [f64; 2], anchor: Align2, colour: Color32) -> Text {
    Text::new("", at.into(), RichText::new(text).size(14.0)).anchor(anchor).color(colour)
}

/// What a plot shows, with its units, and the colour of each of its curves.
pub(super) fn title(ui: &mut Ui, text: &str, curves: &[(&str, Color32)]) {
    ui.horizontal_wrapped(|ui| {
        ui.strong(text);
        curves.iter().for_each(|(name, colour)| {
            drop(ui.add(egui::Label::new(RichText::new(format!("━ {name}")).color(*colour)).extend()))
        });
    });
}
