//! A cutting tool, as a setup, a tool table or a CAM comment describes it.

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::range;
use crate::geometry::trimmed;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shape {
    #[default]
    Flat,
    Ball,
    #[value(alias = "bull-nose", alias = "bullnose")]
    Bull,
    #[value(alias = "v", alias = "vee")]
    Chamfer,
    Drill,
    Tap,
    Probe,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Tool {
    pub shape: Shape,
    #[serde(deserialize_with = "range::size::of")]
    pub diameter_mm: f64,
    #[serde(deserialize_with = "range::size::optional")]
    pub corner_radius_mm: Option<f64>,
    /// The full angle of a drill's or chamfer mill's point.
    #[serde(deserialize_with = "range::angle::optional")]
    pub tip_angle_deg: Option<f64>,
    /// A tap's pitch.
    #[serde(deserialize_with = "range::positive::optional")]
    pub pitch_mm: Option<f64>,
    /// From the gauge line to the tip. It is also the H offset of the tool's number.
    #[serde(deserialize_with = "range::coordinate::optional")]
    pub length_mm: Option<f64>,
    /// The real length, where the offset is wrong. Measuring finds it.
    #[serde(deserialize_with = "range::coordinate::optional")]
    pub true_length_mm: Option<f64>,
    /// How far a probe's stylus may be pushed.
    #[serde(deserialize_with = "range::positive::optional")]
    pub overtravel_mm: Option<f64>,
}

impl Tool {
    pub fn real_length_mm(&self) -> Option<f64> {
        self.true_length_mm.or(self.length_mm)
    }

    /// Reads `SHAPE:DIAMETER`.
    pub fn from_option(text: &str) -> Result<Self, String> {
        let (shape, diameter) = text.split_once(':').ok_or("write N=SHAPE:DIAMETER, such as 1=flat:6")?;
        let shape = Shape::from_str(shape.trim(), true).map_err(|_| {
            let shapes: Vec<_> = Shape::value_variants().iter().map(ToString::to_string).collect();
            format!("there is no shape `{shape}`; the shapes are {}", shapes.join(", "))
        })?;
        match diameter.trim().parse() {
            Ok(diameter_mm @ 0.0..=10_000.0) => Ok(Self { shape, diameter_mm, ..Self::default() }),
            _ => Err(format!("`{diameter}` is not a diameter in mm")),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Tool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} Ø{} mm", self.shape, trimmed(self.diameter_mm, 3))
    }
}
