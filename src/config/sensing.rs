//! The parts of a machine file that deal with signals: skip, reference return and the tool drum.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::range;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Skip {
    /// From the touch until the signal reaches the control.
    #[serde(deserialize_with = "range::delay::of")]
    pub delay_ms: f64,
    pub method: SkipMethod,
    /// How far a stylus may be pushed, unless the tool says.
    #[serde(deserialize_with = "range::positive::of")]
    pub overtravel_mm: f64,
    /// G37 rapids to this far short of its target, and feeds from there.
    #[serde(deserialize_with = "range::positive::of")]
    pub gauge_approach_mm: f64,
    /// Its signal must come within this of the target.
    #[serde(deserialize_with = "range::positive::of")]
    pub gauge_window_mm: f64,
    #[serde(deserialize_with = "range::speed::of")]
    pub gauge_feed_mm_min: f64,
}

impl Default for Skip {
    fn default() -> Self {
        Self {
            delay_ms: 2.0,
            method: SkipMethod::Counter,
            overtravel_mm: 6.0,
            gauge_approach_mm: 10.0,
            gauge_window_mm: 5.0,
            gauge_feed_mm_min: 300.0,
        }
    }
}

/// How the control reads its position when the skip signal comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SkipMethod {
    /// The position counter, when software next polls the signal.
    Raw,
    /// The same, less the lags.
    Polled,
    /// The position counter at the very moment, from a gated time counter, less the lags.
    Counter,
    /// The encoder, latched by the signal.
    Latched,
}

impl SkipMethod {
    pub const ALL: [Self; 4] = [Self::Raw, Self::Polled, Self::Counter, Self::Latched];

    pub fn name(self) -> &'static str {
        ["raw", "polled", "counter", "latched"][self as usize]
    }
}

/// Reference return, the same on every axis. Positions count from the reference point, in the direction of return.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Homing {
    #[serde(deserialize_with = "range::speed::of")]
    pub fast_mm_min: f64,
    /// On the dog.
    #[serde(deserialize_with = "range::speed::of")]
    pub slow_mm_min: f64,
    /// Where the switch leaves the dog.
    #[serde(deserialize_with = "range::coordinate::of")]
    pub dog_end_mm: f64,
    #[serde(deserialize_with = "range::positive::of")]
    pub dog_length_mm: f64,
    /// An axis that meets this switch has passed the dog, and turns back.
    #[serde(deserialize_with = "range::positive::of")]
    pub limit_switch_mm: f64,
    /// The travel for one turn of the encoder.
    #[serde(deserialize_with = "range::positive::of")]
    pub grid_pitch_mm: f64,
    /// Where one of the encoder's index pulses comes, and what the control adds to make that a grid point.
    #[serde(deserialize_with = "range::coordinate::of")]
    pub index_mm: f64,
    #[serde(deserialize_with = "range::coordinate::of")]
    pub grid_shift_mm: f64,
}

impl Default for Homing {
    fn default() -> Self {
        Self {
            fast_mm_min: 6000.0,
            slow_mm_min: 300.0,
            dog_end_mm: -5.0,
            dog_length_mm: 25.0,
            limit_switch_mm: 15.0,
            grid_pitch_mm: 10.0,
            index_mm: -2.0,
            grid_shift_mm: 2.0,
        }
    }
}

/// A tool drum that turns one way. Pocket 1 lies at its origin mark.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Drum {
    #[serde(deserialize_with = "range::subdivision::of")]
    pub pockets: u32,
    #[serde(deserialize_with = "range::gain::of")]
    pub gain_per_s: f64,
    /// For indexing and for the search. The preset PA is this speed's following error.
    #[serde(deserialize_with = "range::drum_speed::of")]
    pub fast_deg_s: f64,
    /// Near the pocket; PB is its following error.
    #[serde(deserialize_with = "range::drum_speed::of")]
    pub slow_deg_s: f64,
    /// How far before the pocket PB is set.
    #[serde(deserialize_with = "range::angle::of")]
    pub slow_zone_deg: f64,
    /// Where the search closes the position loop.
    pub closes_at: LoopCloses,
    /// Whether it searches as soon as the power is on, and not at the first change.
    pub searches_at_start_up: bool,
    /// A fault to demonstrate: the mark is never seen.
    pub dead_sensor: bool,
}

impl Default for Drum {
    fn default() -> Self {
        Self {
            pockets: 20,
            gain_per_s: 25.0,
            fast_deg_s: 180.0,
            slow_deg_s: 36.0,
            slow_zone_deg: 12.0,
            closes_at: LoopCloses::Pocket,
            searches_at_start_up: false,
            dead_sensor: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LoopCloses {
    /// At the pocket, after slowing with the loop still open
    Pocket,
    /// At the mark, to position normally from there
    Mark,
}

/// A start from power-on, with the control not knowing where anything is. These are the true positions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct PowerOn {
    /// How far each of X, Y and Z is short of its reference point.
    #[serde(deserialize_with = "range::point")]
    pub short_of_reference_mm: [f64; 3],
    #[serde(deserialize_with = "range::coordinate::of")]
    pub drum_deg: f64,
}

impl Default for PowerOn {
    fn default() -> Self {
        Self { short_of_reference_mm: [213.7, 128.4, 91.6], drum_deg: 137.0 }
    }
}
