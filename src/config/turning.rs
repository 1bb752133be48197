//! What only a lathe has: its control's settings, and the offsets of its tools.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::range;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Turning {
    /// Absent, it is inferred.
    pub code_system: Option<CodeSystem>,
    /// Whether G71 and G72 step down from the start plus the allowance. Absent, Fanuc does and Haas does not.
    pub steps_from_allowance: Option<bool>,
    /// How far G71, G72, G74 and G75 back off, until the program says.
    #[serde(deserialize_with = "range::size::of")]
    pub escape_mm: f64,
    /// These three hold until a G76 says.
    #[serde(deserialize_with = "range::backlash::of")]
    pub run_out_leads: f64,
    #[serde(deserialize_with = "range::size::of")]
    pub least_thread_cut_mm: f64,
    #[serde(deserialize_with = "range::size::of")]
    pub thread_allowance_mm: f64,
    /// Whether G83 and G87 only break the chip, and do not leave the hole.
    pub short_pecks: bool,
    /// The room that the turret needs to index.
    #[serde(deserialize_with = "range::size::of")]
    pub index_clearance_mm: f64,
    /// The M codes that bring the tailstock up and take it back.
    pub tailstock_in_m: u16,
    pub tailstock_out_m: u16,
}

impl Default for Turning {
    fn default() -> Self {
        Self {
            code_system: None,
            steps_from_allowance: None,
            escape_mm: 0.5,
            run_out_leads: 0.0,
            least_thread_cut_mm: 0.025,
            thread_allowance_mm: 0.0,
            short_pecks: false,
            index_clearance_mm: 25.0,
            tailstock_in_m: 21,
            tailstock_out_m: 22,
        }
    }
}

/// Fanuc's sets of G codes for lathes. B is nearer to a mill's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CodeSystem {
    A,
    B,
}

/// A row of the control's offset page. X is a diameter, as it is there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct TurningOffset {
    #[serde(deserialize_with = "range::coordinate::of")]
    pub x_mm: f64,
    #[serde(deserialize_with = "range::coordinate::of")]
    pub z_mm: f64,
    #[serde(deserialize_with = "range::coordinate::of")]
    pub wear_x_mm: f64,
    #[serde(deserialize_with = "range::coordinate::of")]
    pub wear_z_mm: f64,
    #[serde(deserialize_with = "range::size::optional")]
    pub radius_mm: Option<f64>,
    pub tip: Option<TipDirection>,
}

/// Where the programmed point lies from the centre of a tool's nose, by Fanuc's numbers.
///
/// ```text
///  X   2  6  1
///  ↑   7 0,9 5
///  └→Z 3  8  4
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct TipDirection(u8);

const TIP_SIGNS: [[i8; 2]; 10] = [[0, 0], [1, 1], [-1, 1], [-1, -1], [1, -1], [1, 0], [0, 1], [-1, 0], [0, -1], [0, 0]];

impl TipDirection {
    /// In Z and X, for a nose of radius 1.
    pub fn signs(self) -> DVec2 {
        TIP_SIGNS[usize::from(self.0)].map(f64::from).into()
    }

    pub fn toward(signs: DVec2) -> Self {
        (0..9).map(Self).find(|tip| tip.signs() == signs).unwrap_or_default()
    }

    /// LinuxCNC counts the other way up.
    pub fn from_linuxcnc(number: u32) -> Result<Self, String> {
        Self::try_from(number).map(|tip| Self::toward(tip.signs() * DVec2::new(1.0, -1.0)))
    }
}

impl TryFrom<u32> for TipDirection {
    type Error = String;

    fn try_from(number: u32) -> Result<Self, String> {
        if number <= 9 { Ok(Self(number as u8)) } else { Err(format!("{number} is no tip direction: give 0 to 9")) }
    }
}

impl From<TipDirection> for u32 {
    fn from(tip: TipDirection) -> Self {
        tip.0.into()
    }
}
