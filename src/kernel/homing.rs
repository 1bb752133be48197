//! Reference return, by dog and grid.
//!
//! ```text
//! speed ‾‾‾‾‾‾‾‾‾‾‾‾\
//!                    \________________
//!                                     \
//! dog   ___________/‾‾‾‾‾‾‾‾‾‾‾\________
//! grid    |      |      |      |      |  ← home: the first grid point after the dog
//! ```
//!
//! The dog only chooses the grid point, so home repeats to a pulse although a switch does not.
//! Positions here count in the direction of return.

use crate::config::Homing;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum HomingPhase {
    /// Fast toward the dog.
    Seek,
    /// It began beyond the dog and has met the limit switch.
    TurnBack,
    /// It is on the dog without having come from before it.
    BackOff,
    /// Slowly along the dog.
    Creep,
    /// Slowly to the grid point, which is at this value of the counter.
    ToGrid(f64),
    Arrived,
}

/// All that the control learns of where the axis is.
#[derive(Clone, Copy, Debug)]
struct Signals {
    dog: bool,
    limit: bool,
    encoder_mm: f64,
    /// The encoder's count when its index pulse came, if that was in this period.
    index_mm: Option<f64>,
}

/// One axis's return.
#[derive(Clone, Debug)]
pub(super) struct Return {
    pub phase: HomingPhase,
    /// The counter's value at some grid point, once an index pulse has shown it.
    grid_mm: Option<f64>,
    last_true_mm: f64,
}

impl Return {
    pub fn new(true_mm: f64, settings: &Homing) -> Self {
        let phase = if is_on_dog(true_mm, settings) { HomingPhase::BackOff } else { HomingPhase::Seek };
        Self { phase, grid_mm: None, last_true_mm: true_mm }
    }

    /// The machine's side: what the switches and the encoder make of the true position.
    fn sense(&mut self, true_mm: f64, encoder_mm: f64, settings: &Homing) -> Signals {
        let before_mm = std::mem::replace(&mut self.last_true_mm, true_mm);
        let turns = |position_mm: f64| ((position_mm - settings.index_mm) / settings.grid_pitch_mm).floor();
        let index_at_mm = settings.index_mm + turns(true_mm.max(before_mm)) * settings.grid_pitch_mm;
        Signals {
            dog: is_on_dog(true_mm, settings),
            limit: true_mm >= settings.limit_switch_mm,
            encoder_mm,
            index_mm: (turns(true_mm) != turns(before_mm)).then_some(encoder_mm - (true_mm - index_at_mm)),
        }
    }

    /// The counter's value at the end of the coming period.
    pub fn plan(&mut self, counter_mm: f64, [true_mm, encoder_mm]: [f64; 2], period_s: f64, settings: &Homing) -> f64 {
        use HomingPhase::*;
        let signals = self.sense(true_mm, encoder_mm, settings);
        self.grid_mm = signals.index_mm.map(|index_mm| index_mm + settings.grid_shift_mm).or(self.grid_mm);
        self.phase = match (self.phase, self.grid_mm) {
            (Seek, _) if signals.dog => Creep,
            (Seek, _) if signals.limit => TurnBack,
            (TurnBack, _) if signals.dog => BackOff,
            (BackOff, _) if !signals.dog => Seek,
            (Creep, Some(grid_mm)) if !signals.dog => ToGrid(
                grid_mm + ((signals.encoder_mm - grid_mm) / settings.grid_pitch_mm).ceil() * settings.grid_pitch_mm,
            ),
            (ToGrid(home_mm), _) if counter_mm == home_mm => Arrived,
            (phase, _) => phase,
        };
        let (fast_mm, slow_mm) = (settings.fast_mm_min / 60.0 * period_s, settings.slow_mm_min / 60.0 * period_s);
        match self.phase {
            Seek => counter_mm + fast_mm,
            TurnBack | BackOff => counter_mm - fast_mm,
            Creep => counter_mm + slow_mm,
            ToGrid(home_mm) => home_mm.clamp(counter_mm - slow_mm, counter_mm + slow_mm),
            Arrived => counter_mm,
        }
    }
}

pub(crate) fn is_on_dog(true_mm: f64, settings: &Homing) -> bool {
    (settings.dog_end_mm - settings.dog_length_mm..settings.dog_end_mm).contains(&true_mm)
}
