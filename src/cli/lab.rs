//! `aircut lab`: the experiments' options, and their results as text, JSON or CSV.

use std::io::{self, Write};

use clap::Subcommand;
use serde_json::{Map, Value, json};

use super::json::rounded;
use super::options::figure_in;
use crate::config::{LoopCloses, Machine};
use crate::lab::{Figure, Outcome, Sheet, drum, homing, resolution, skip};

#[derive(Debug, Subcommand)]
pub(super) enum Lab {
    /// Measure a tool with G31, by each of the four reading methods
    Skip {
        #[arg(long, value_name = "MM/MIN", default_value_t = 1000.0, value_parser = figure_in(10.0..=12_000.0))]
        feed: f64,
        /// The tool's true length; the sensor is 150 mm from the gauge line
        #[arg(long, value_name = "MM", default_value_t = 100.0, value_parser = figure_in(0.0..=149.99))]
        tool_length: f64,
        #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..=100_000))]
        repeats: u32,
    },
    /// Find the reference point by dog and grid
    Homing {
        /// The true start, from the reference point; the travel is on the negative side
        #[arg(long, value_name = "MM", default_value_t = -120.0, allow_negative_numbers = true, value_parser = figure_in(-1e5..=1e5))]
        from_mm: f64,
    },
    /// Recover the tool drum's origin after a power cut, in one motion
    Drum {
        /// The true angle at the start, from the origin mark
        #[arg(long, value_name = "DEG", default_value_t = 137.0, allow_negative_numbers = true, value_parser = figure_in(-1e5..=1e5))]
        from_deg: f64,
        /// From 1, which lies at the mark
        #[arg(long, default_value_t = 6)]
        pocket: u32,
        /// Where the search closes the position loop
        #[arg(long)]
        closes_at: Option<LoopCloses>,
        /// The mark is never seen
        #[arg(long)]
        dead_sensor: bool,
    },
    /// Interpolate the move X5 Y7 at subdivisions 1, 4 and 10
    Resolution,
}

impl Lab {
    pub fn run(self, mut machine: Machine) -> Outcome<Sheet> {
        Ok(match self {
            Self::Skip { feed, tool_length, repeats } => {
                skip::Experiment { machine, feed_mm_min: feed, tool_length_mm: tool_length, repeats }.run()?.sheet()
            }
            Self::Homing { from_mm } => homing::Experiment { machine, from_mm }.run()?.sheet(),
            Self::Drum { from_deg, pocket, closes_at, dead_sensor } => {
                let settings = machine.tool_change.drum.get_or_insert_default();
                (settings.closes_at, settings.dead_sensor) =
                    (closes_at.unwrap_or(settings.closes_at), settings.dead_sensor || dead_sensor);
                drum::Experiment { machine, from_deg, pocket, after_power_cut: true }.run()?.sheet()
            }
            Self::Resolution => resolution::run(&machine)?.sheet(),
        })
    }
}

pub(super) fn write_text(out: &mut impl Write, sheet: &Sheet) -> io::Result<()> {
    writeln!(out, "{}", sheet.title)?;
    let width = sheet.figures.iter().map(|figure| figure.label.chars().count()).max().unwrap_or(0);
    sheet.figures.iter().try_for_each(|figure| writeln!(out, "  {:<width$}  {:>14}", figure.label, figure.text()))?;
    if let Some((_, first)) = sheet.comparison.first() {
        let width = sheet.comparison.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let cells = |texts: Vec<String>| texts.iter().map(|text| format!("{text:>16}")).collect::<String>();
        writeln!(out, "\n  {:width$}{}", "", cells(first.iter().map(|figure| figure.label.into()).collect()))?;
        for (name, figures) in &sheet.comparison {
            writeln!(out, "  {:<width$}{}", name.replace('_', " "), cells(figures.iter().map(Figure::text).collect()))?;
        }
    }
    Ok(())
}

pub(super) fn write_json(out: &mut impl Write, sheet: &Sheet) -> io::Result<()> {
    let object = |figures: &[Figure]| {
        Map::from_iter(figures.iter().map(|figure| (figure.key.to_owned(), json!(rounded(figure.value)))))
    };
    let mut document = object(&sheet.figures);
    document.extend(sheet.comparison.iter().map(|(name, figures)| (name.clone(), Value::Object(object(figures)))));
    document.insert("alarm".into(), json!(sheet.alarm));
    writeln!(out, "{:#}", Value::Object(document))
}
