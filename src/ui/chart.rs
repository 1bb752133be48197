//! What all plots have in common.

use egui::FontId;
use egui_plot::{AxisHints, GridInput, GridMark, Plot};

use crate::geometry::trimmed;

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

fn round_marks(GridInput { bounds: (low, high), base_step_size }: GridInput) -> Vec<GridMark> {
    let least = 2.0 * base_step_size;
    let decade = 10f64.powf(least.log10().floor());
    let step_size =
        [1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade).find(|&step| step >= least).unwrap_or(10.0 * decade);
    let indexes = (low / step_size).ceil() as i64..=(high / step_size).floor() as i64;
    indexes.take(200).map(|index| GridMark { value: index as f64 * step_size, step_size }).collect()
}
