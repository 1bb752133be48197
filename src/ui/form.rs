//! Fields that are checked as they are typed. What is not valid never reaches the value.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use egui::text::{CCursor, CCursorRange};
use egui::{Align, ComboBox, Label, Layout, Response, RichText, Stroke, StrokeKind, TextEdit, Ui, vec2};

use super::theme::Palette;
use crate::geometry::{Units, trimmed};

const NAME_WIDTH: f32 = 100.0;
const FIELD_WIDTH: f32 = 62.0;

/// What a figure is, and the values that it may have as it is stored.
#[derive(Clone, Debug)]
pub(super) struct Quantity {
    range: RangeInclusive<f64>,
    /// `None` for a length, which is stored in mm and shown in the user's units.
    unit: Option<&'static str>,
}

pub(super) const fn length(range: RangeInclusive<f64>) -> Quantity {
    Quantity { range, unit: None }
}

pub(super) const fn plain(range: RangeInclusive<f64>, unit: &'static str) -> Quantity {
    Quantity { range, unit: Some(unit) }
}

impl Quantity {
    fn scale(&self, units: Units) -> f64 {
        if self.unit.is_none() { units.mm() } else { 1.0 }
    }

    fn show(&self, value: f64, units: Units) -> String {
        trimmed(value / self.scale(units), 5)
    }

    fn read(&self, text: &str, units: Units) -> Result<f64, String> {
        let value = text.trim().replace(',', ".").parse::<f64>().map(|value| value * self.scale(units));
        let [low, high] = [self.range.start(), self.range.end()].map(|&end| self.show(end, units));
        // A whole number of microns or tenths must not come out as 12.700000000000001.
        let tidy = |value: f64| (value * 1e9).round() / 1e9;
        value
            .ok()
            .map(tidy)
            .filter(|value| self.range.contains(value))
            .ok_or(format!("Give a number from {low} to {high}."))
    }
}

/// A field that holds `shown` until it is typed in. `name` is for screen readers.
pub(super) fn entry<T: Clone + Send + Sync + 'static>(
    ui: &mut Ui,
    (name, hint, width): (&str, &str, f32),
    value: &mut T,
    shown: String,
    read: impl Fn(&str) -> Result<T, String>,
) -> Response {
    let id = ui.make_persistent_id(name);
    // While it has the focus: the text, the value before, and what is wrong.
    let typing = ui.data_mut(|data| data.get_temp::<(String, T, Option<String>)>(id));
    let was_typing = typing.is_some();
    let (mut text, before, mut problem) = typing.unwrap_or((shown, value.clone(), None));
    let mut output =
        TextEdit::singleline(&mut text).id(id).hint_text(hint).desired_width(width).min_size(vec2(width, 0.0)).show(ui);
    let response = output.response.response.accessible_name(name);
    if response.changed() {
        (*value, problem) = read(&text).map_or_else(|problem| (before.clone(), Some(problem)), |value| (value, None));
    }
    if !response.has_focus() {
        ui.data_mut(|data| data.remove::<(String, T, Option<String>)>(id));
        return response;
    }
    if !was_typing || (response.clicked() && !response.changed() && ui.data(|data| data.get_temp(id) == Some(true))) {
        output
            .state
            .cursor
            .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        output.state.store(ui.ctx(), id);
    }
    // The click that gives the focus ends some frames after it began, and must leave all the text selected.
    let is_first_click =
        response.is_pointer_button_down_on() && (!was_typing || ui.data(|data| data.get_temp(id) == Some(true)));
    ui.data_mut(|data| data.insert_temp(id, is_first_click));
    if let Some(problem) = &problem {
        let colour = Palette::of(ui).error;
        ui.painter().rect_stroke(response.rect, 2.0, Stroke::new(1.5, colour), StrokeKind::Inside);
        response.show_tooltip_text(RichText::new(problem).color(colour));
    }
    ui.data_mut(|data| data.insert_temp(id, (text, before, problem)));
    response
}

/// The fields of one thing, such as `T1`.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub units: Units,
    owner: String,
}

impl Form {
    pub fn new(units: Units) -> Self {
        Self { units, owner: String::new() }
    }

    pub fn of(&self, part: impl std::fmt::Display) -> Self {
        Self { units: self.units, owner: self.name(&part.to_string()) }
    }

    fn name(&self, field: &str) -> String {
        format!("{} {field}", self.owner).trim().into()
    }

    pub fn row<R>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
        let row = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.allocate_ui_with_layout(vec2(NAME_WIDTH, 18.0), Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_width(NAME_WIDTH);
                ui.add(Label::new(RichText::new(name).weak()).truncate());
            });
            contents(ui)
        };
        ui.horizontal(row).inner
    }

    /// A field with no label.
    pub fn cell(&self, ui: &mut Ui, name: &str, value: &mut f64, quantity: &Quantity) {
        let shown = quantity.show(*value, self.units);
        entry(ui, (&self.name(name), "", FIELD_WIDTH), value, shown, |text| quantity.read(text, self.units))
            .on_hover_text(name);
    }

    pub fn count(&self, ui: &mut Ui, name: &str, value: &mut u32, range: RangeInclusive<u32>) {
        let problem = format!("Give a whole number from {} to {}.", range.start(), range.end());
        let read = |text: &str| text.trim().parse().ok().filter(|value| range.contains(value)).ok_or(problem.clone());
        entry(ui, (&self.name(name), "", 0.6 * FIELD_WIDTH), value, value.to_string(), read).on_hover_text(name);
    }

    fn unit(&self, ui: &mut Ui, quantity: &Quantity) {
        ui.weak(quantity.unit.unwrap_or(self.units.symbol()));
    }

    pub fn number(&self, ui: &mut Ui, name: &str, value: &mut f64, quantity: &Quantity) {
        Self::row(ui, name, |ui| {
            self.cell(ui, name, value, quantity);
            self.unit(ui, quantity);
        });
    }

    /// One that may be left empty, which means `absent`.
    pub fn optional(&self, ui: &mut Ui, name: &str, value: &mut Option<f64>, quantity: &Quantity, absent: &str) {
        let read =
            |text: &str| if text.trim().is_empty() { Ok(None) } else { quantity.read(text, self.units).map(Some) };
        let shown = value.map(|value| quantity.show(value, self.units)).unwrap_or_default();
        Self::row(ui, name, |ui| {
            entry(ui, (&self.name(name), absent, FIELD_WIDTH), value, shown, read);
            self.unit(ui, quantity);
        });
    }

    /// Several figures in a row, each after its letter.
    pub fn figures<'a>(
        &self,
        ui: &mut Ui,
        name: &str,
        values: impl IntoIterator<Item = (&'a str, &'a mut f64)>,
        quantity: &Quantity,
    ) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            if !name.is_empty() {
                ui.allocate_ui(vec2(48.0, 18.0), |ui| (ui.set_min_width(48.0), ui.weak(name)));
            }
            for (letter, value) in values {
                ui.label(RichText::new(letter).monospace().weak());
                self.cell(ui, format!("{name} {letter}").trim(), value, quantity);
            }
        });
    }

    pub fn point(&self, ui: &mut Ui, name: &str, point: &mut [f64; 3], quantity: &Quantity) {
        self.figures(ui, name, ["X", "Y", "Z"].into_iter().zip(point), quantity);
    }

    pub fn choice<T: Clone + PartialEq>(&self, ui: &mut Ui, name: &str, value: &mut T, choices: &[(T, String)]) {
        let shown = choices.iter().find(|(choice, _)| choice == value).map_or("other", |(_, text)| text);
        Self::row(ui, name, |ui| {
            let list =
                ComboBox::from_id_salt(self.name(name)).width(170.0).height(400.0).truncate().selected_text(shown);
            let list = list.show_ui(ui, |ui| {
                choices.iter().for_each(|(choice, text)| drop(ui.selectable_value(value, choice.clone(), text)))
            });
            list.response.accessible_name(self.name(name));
        });
    }

    /// A choice that may be left to be inferred, as `inferred`.
    pub fn choice_or_auto<T: Clone + PartialEq>(
        &self,
        ui: &mut Ui,
        name: &str,
        value: &mut Option<T>,
        inferred: Option<T>,
        choices: &[(T, String)],
    ) {
        let inferred = choices.iter().find(|(choice, _)| Some(choice) == inferred.as_ref()).filter(|_| value.is_none());
        let auto = (None, inferred.map_or("auto".into(), |(_, text)| format!("{text} (auto)")));
        let others = choices.iter().map(|(choice, text)| (Some(choice.clone()), text.clone()));
        self.choice(ui, name, value, &Vec::from_iter([auto].into_iter().chain(others)));
    }

    pub fn is_removed(&self, ui: &mut Ui) -> bool {
        ui.small_button("×").accessible_name(format!("Remove {}", self.owner)).on_hover_text("Remove").clicked()
    }

    /// A number and a button. Gives the number when that is pressed.
    pub fn adder(
        &self,
        ui: &mut Ui,
        (letter, what, usual): (&str, &str, u32),
        is_taken: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        let id = ui.make_persistent_id(("number of", what));
        let mut number = ui
            .data(|data| data.get_temp(id))
            .unwrap_or_else(|| (usual..).find(|&number| !is_taken(number)).unwrap_or(usual));
        let before = number;
        let row = ui.horizontal(|ui| {
            let button = ui.add_enabled(!is_taken(number), egui::Button::new(format!("Add {what}")));
            ui.label(RichText::new(letter).monospace().weak());
            self.count(ui, &format!("Number of the new {what}"), &mut number, 0..=99_999);
            button.on_disabled_hover_text("That number is there already").clicked()
        });
        ui.data_mut(|data| match (row.inner, number != before) {
            (true, _) => data.remove::<u32>(id),
            (_, true) => drop(data.insert_temp(id, number)),
            _ => {}
        });
        row.inner.then_some(number)
    }

    /// Entries by number, such as `H1`, that can be added and removed.
    pub fn table<T>(
        &self,
        ui: &mut Ui,
        (letter, what, usual): (&str, &str, u32),
        entries: &mut BTreeMap<u32, T>,
        new: T,
        mut fields: impl FnMut(&mut Ui, &Self, &mut T),
    ) {
        entries.retain(|number, entry| {
            let form = self.of(format!("{letter}{number}"));
            let row = ui.horizontal_top(|ui| {
                let is_removed = form.is_removed(ui);
                ui.allocate_ui(vec2(34.0, 18.0), |ui| {
                    (ui.set_min_width(34.0), ui.monospace(format!("{letter}{number}")))
                });
                ui.vertical(|ui| fields(ui, &form, entry));
                is_removed
            });
            !row.inner
        });
        entries.extend(
            self.adder(ui, (letter, what, usual), |number| entries.contains_key(&number)).map(|number| (number, new)),
        );
    }
}
