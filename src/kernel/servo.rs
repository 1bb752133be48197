//! One axis from the position counter to the slide: acc/dec, the error register and the position loop.
//!
//! ```text
//! counter ─→ acc/dec ─→(+)─→ error register ─→ Kp ─→(+)─→ drive ─→ motor ─┬→ backlash ─→ slide
//!                 │     −↑                           ↑                    │
//!                 │      └────────── encoder ────────│────────────────────┘
//!                 └────────── feed-forward α ────────┘
//! ```

use super::accel::{AccelFilter, FirstOrderLag};
use super::backlash::Backlash;
use super::drive::Drive;
use crate::config::{LinearAxis, Machine};

/// Cuts and rapids have a filter each, and what one still holds drains while the other runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Channel {
    #[default]
    Cutting,
    Rapid,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a tick should follow no pointer")]
enum PositionLoop {
    /// With speed = Kp·error + α·commanded speed, the error is a first-order lag of 1 − α of the command.
    Ideal {
        lag: FirstOrderLag,
        unforwarded: f64,
    },
    Real(Drive),
}

/// All positions are in pulses.
#[derive(Clone, Debug)]
pub(crate) struct Servo {
    /// What the interpolator has handed out.
    counter: i64,
    filters: [AccelFilter; 2],
    position_loop: PositionLoop,
    backlash: Option<Backlash>,
    /// These are kept because every tick asks for them. `lost_motion` is the slide less the encoder.
    in_filters: f64,
    error: f64,
    lost_motion: f64,
    is_at_rest: bool,
}

impl Servo {
    pub fn new(axis: &LinearAxis, machine: &Machine, tick_s: f64) -> Self {
        let pulse_mm = machine.control.pulse_mm();
        let position_loop = if axis.has_ideal_drive() {
            let lag = FirstOrderLag::new(1.0 / (axis.gain_per_s * tick_s));
            PositionLoop::Ideal { lag, unforwarded: 1.0 - axis.feed_forward }
        } else {
            PositionLoop::Real(Drive::new(axis, tick_s, pulse_mm))
        };
        Self {
            counter: 0,
            filters: [machine.accel, machine.rapid.accel].map(|settings| AccelFilter::new(settings, tick_s)),
            position_loop,
            backlash: Backlash::new(axis.backlash_mm / pulse_mm, axis.backlash_comp_mm / pulse_mm, axis.homing_sign()),
            in_filters: 0.0,
            error: 0.0,
            lost_motion: 0.0,
            is_at_rest: true,
        }
    }

    /// Runs one tick, in which the position counter moves on to `counter`.
    #[inline(always)]
    pub fn tick(&mut self, counter: i64, channel: Channel) {
        let pulses = (counter - std::mem::replace(&mut self.counter, counter)) as f64;
        let [cutting, rapid] = &mut self.filters;
        let (running, draining) = if channel == Channel::Cutting { (cutting, rapid) } else { (rapid, cutting) };
        let mut filtered = running.pass(pulses);
        self.in_filters = running.held();
        if !draining.is_empty() {
            filtered += draining.pass(0.0);
            self.in_filters += draining.held();
        }
        let before = self.error + self.backlash.as_mut().map_or(0.0, |backlash| backlash.compensate(filtered));
        self.error = match &mut self.position_loop {
            PositionLoop::Ideal { lag, unforwarded } => {
                lag.held = before;
                lag.pass(filtered * *unforwarded);
                lag.held
            }
            PositionLoop::Real(drive) => drive.tick(before, filtered),
        };
        if let Some(backlash) = &mut self.backlash {
            self.lost_motion = backlash.follow(before + filtered - self.error);
        }
        self.is_at_rest = self.error == 0.0 && running.is_empty() && draining.is_empty();
    }

    /// Takes pulses from the feedback path that the motor did not make.
    pub fn count_feedback(&mut self, pulses: i64) {
        self.error -= pulses as f64;
        self.is_at_rest &= pulses == 0;
    }

    /// Stops the motor where it is, as the brake does after an alarm. Gives the error that is forgotten.
    pub fn brake(&mut self) -> f64 {
        if let PositionLoop::Real(drive) = &mut self.position_loop {
            drive.stop();
        }
        std::mem::take(&mut self.error)
    }

    /// Drops all that is on its way to the motor, and gives the counter, which is now the encoder's.
    pub fn switch_off(&mut self) -> i64 {
        self.counter = self.encoder().round() as i64;
        self.brake();
        self.filters.iter_mut().for_each(AccelFilter::clear);
        (self.in_filters, self.is_at_rest) = (0.0, true);
        self.counter
    }

    /// Whether the drive has ever been asked for more speed or acceleration than it has.
    pub fn has_met_limit(&self) -> bool {
        matches!(&self.position_loop, PositionLoop::Real(drive) if drive.has_met_limit)
    }

    pub fn is_at_rest(&self) -> bool {
        self.is_at_rest
    }

    pub fn counter(&self) -> i64 {
        self.counter
    }

    /// Gives the present position another name, and says what the counter held.
    pub fn set_counter(&mut self, counter: i64) -> i64 {
        std::mem::replace(&mut self.counter, counter)
    }

    /// The position after acc/dec.
    pub fn filtered(&self) -> f64 {
        self.counter as f64 - self.in_filters
    }

    /// Where the control takes the slide to be.
    #[inline]
    pub fn encoder(&self) -> f64 {
        self.filtered() - self.error
    }

    /// Where the slide really is.
    #[inline]
    pub fn slide(&self) -> f64 {
        self.encoder() + self.lost_motion
    }

    #[inline]
    pub fn following_error(&self) -> f64 {
        self.error
    }

    /// The whole pulses that have come out of acc/dec and not yet back from the encoder.
    pub fn error_register(&self) -> i64 {
        self.filtered().round() as i64 - self.encoder().round() as i64
    }

    /// About the most that the slide has still to go.
    pub fn unsettled(&self) -> f64 {
        let coasting = if let PositionLoop::Real(drive) = &self.position_loop { drive.coasting() } else { 0.0 };
        self.in_filters.abs() + self.error.abs() + coasting
    }
}
