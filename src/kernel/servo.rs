//! One axis from the position counter to the slide: acc/dec, the error register and the position loop.
//!
//! ```text
//! counter ─→ acc/dec ─→(+)─→ error register ─→ Kp ─→(+)─→ motor ─┬→ slide
//!                 │     −↑                           ↑           │
//!                 │      └────────── encoder ────────│───────────┘
//!                 └────────── feed-forward α ────────┘
//! ```

use super::accel::{AccelFilter, FirstOrderLag};
use crate::config::{LinearAxis, Machine};

/// Cuts and rapids have a filter each, and what one still holds drains while the other runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Channel {
    #[default]
    Cutting,
    Rapid,
}

/// All positions are in pulses.
#[derive(Clone, Debug)]
pub(super) struct Servo {
    /// What the interpolator has handed out.
    counter: i64,
    filters: [AccelFilter; 2],
    /// With speed = Kp·error + α·commanded speed, the error is a first-order lag of 1 − α of the command.
    error: FirstOrderLag,
    unforwarded: f64,
    /// The filters' content, kept because every tick asks for it.
    in_filters: f64,
    is_at_rest: bool,
}

impl Servo {
    pub fn new(axis: &LinearAxis, machine: &Machine, tick_s: f64) -> Self {
        Self {
            counter: 0,
            filters: [machine.accel, machine.rapid.accel].map(|settings| AccelFilter::new(settings, tick_s)),
            error: FirstOrderLag::new(1.0 / (axis.gain_per_s * tick_s)),
            unforwarded: 1.0 - axis.feed_forward,
            in_filters: 0.0,
            is_at_rest: true,
        }
    }

    /// Runs one tick, in which the position counter moves on to `counter`.
    #[inline]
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
        self.error.pass(filtered * self.unforwarded);
        self.is_at_rest = self.error.held == 0.0 && running.is_empty() && draining.is_empty();
    }

    pub fn is_at_rest(&self) -> bool {
        self.is_at_rest
    }

    pub fn counter(&self) -> i64 {
        self.counter
    }

    /// Calls the present position zero, and gives what the counter held.
    pub fn zero_counter(&mut self) -> i64 {
        std::mem::take(&mut self.counter)
    }

    /// The position after acc/dec.
    pub fn filtered(&self) -> f64 {
        self.counter as f64 - self.in_filters
    }

    /// Where the slide really is.
    #[inline]
    pub fn slide(&self) -> f64 {
        self.filtered() - self.error.held
    }

    #[inline]
    pub fn following_error(&self) -> f64 {
        self.error.held
    }

    /// The whole pulses that have come out of acc/dec and not yet back from the encoder.
    pub fn error_register(&self) -> i64 {
        self.filtered().round() as i64 - self.slide().round() as i64
    }

    /// An upper bound on how far the slide has still to go.
    pub fn unsettled(&self) -> f64 {
        self.in_filters.abs() + self.error.held.abs()
    }
}
