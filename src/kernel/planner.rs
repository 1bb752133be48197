//! Look-ahead: the speed along a stretch of moves, as a distance for each period.
//!
//! ```text
//! speed    ______           ______
//!         /      \         /      \         it brakes just in time for every limit that it sees,
//!        /        \__   __/        \        and for a stop where its sight ends
//!       /            \_/            \
//!      start     arc  corner        end
//! ```
//!
//! Ramps are solved exactly within a period. The bell is a moving average of the result, which
//! would lift the speed at a corner; so a limit of v holds for v·T/2 on either side of its place.

use std::collections::VecDeque;

use super::Overrides;
use super::accel::AccelFilter;
use super::speed_limits::Leg;
use crate::config::{AccelShape, Filter, LookAhead};

/// Less than this is rounding.
const NOTHING_MM: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Planner {
    /// From the one that the profile has reached. The interpolator may be further back.
    legs: VecDeque<Leg>,
    /// The moves that the interpolator has yet to finish, and the most that there may be.
    unfinished: usize,
    most_unfinished: usize,
    /// Whether more legs may follow without a stop.
    is_open: bool,
    speed: f64,
    bell_s: f64,
    bell: AccelFilter,
    /// The most speed that any leg of this stretch gains in the bell time.
    bell_gain: f64,
    /// Limits that have been passed and still hold: each a speed, and for how much further.
    trail: Vec<(f64, f64)>,
    pause_s: f64,
}

/// What lies ahead, from where the profile is.
struct Outlook {
    /// The limit here.
    speed: f64,
    /// The square of the most speed from which everything in sight can be braked for.
    braking: f64,
    /// The distance for which both stay as they are.
    clear_mm: f64,
}

impl Planner {
    pub fn new(settings: &LookAhead, period_s: f64) -> Self {
        Self {
            legs: VecDeque::new(),
            unfinished: 0,
            most_unfinished: settings.blocks as usize,
            is_open: false,
            speed: 0.0,
            bell_s: settings.bell_ms / 1000.0,
            bell: AccelFilter::new(Filter { shape: AccelShape::Linear, time_ms: settings.bell_ms }, period_s),
            bell_gain: 0.0,
            trail: Vec::new(),
            pause_s: 0.0,
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.unfinished == 0
    }

    pub fn unfinished(&self) -> usize {
        self.unfinished
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.is_open && self.unfinished < self.most_unfinished
    }

    /// Whether all of the planned distance has been handed out.
    pub fn is_spent(&self) -> bool {
        self.legs.is_empty() && self.bell.is_empty()
    }

    #[inline]
    pub fn push(&mut self, leg: Leg, more_may_follow: bool) {
        self.legs.push_back(leg);
        self.bell_gain = self.bell_gain.max(leg.accel * self.bell_s);
        (self.unfinished, self.is_open) = (self.unfinished + 1, more_may_follow);
    }

    pub fn close(&mut self) {
        self.is_open = false;
    }

    /// Ends the stretch with the first leg at whose end it can still stop.
    pub fn end_soon(&mut self) {
        let mut needed = self.speed * self.speed;
        let stops_in = self.legs.iter().position(|leg| {
            needed -= 2.0 * leg.accel * leg.left_mm;
            needed <= 0.0
        });
        let dropped = stops_in.map_or(0, |index| self.legs.drain(index + 1..).count());
        (self.unfinished, self.is_open) = (self.unfinished - dropped, false);
    }

    /// Cuts a stretch of one leg short, before it has begun.
    pub fn shorten_to(&mut self, fraction: f64) {
        self.legs.iter_mut().for_each(|leg| leg.left_mm *= fraction);
    }

    #[inline]
    pub fn finish_move(&mut self) {
        self.unfinished -= 1;
        if self.is_idle() {
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        self.legs.clear();
        self.trail.clear();
        self.bell.clear();
        (self.unfinished, self.is_open, self.speed, self.bell_gain, self.pause_s) = (0, false, 0.0, 0.0, 0.0);
    }

    /// The distance to go in the next `time_s`. With `hold` it brakes to a stop.
    pub fn advance(&mut self, mut time_s: f64, overrides: &Overrides, hold: bool) -> f64 {
        let mut gone_mm = 0.0;
        time_s -= self.pause(time_s);
        while time_s > 0.0
            && let Some(&leg) = self.legs.front()
        {
            let outlook = self.look(if hold { 0.0 } else { leg.speed(overrides) }, overrides);
            let (accel, mut length_mm) = next_ramp(self.speed, leg.accel, &outlook);
            let mut reached = (self.speed * self.speed + 2.0 * accel * length_mm).max(0.0).sqrt();
            if 2.0 * length_mm > time_s * (self.speed + reached) {
                reached = (self.speed + accel * time_s).max(0.0);
                (length_mm, time_s) = (self.speed.midpoint(reached) * time_s, 0.0);
            } else if length_mm > 0.0 {
                time_s -= length_mm / self.speed.midpoint(reached);
            }
            self.speed = reached;
            self.go(length_mm, overrides);
            gone_mm += length_mm;
            time_s -= self.pause(time_s);
        }
        self.bell.pass(gone_mm)
    }

    /// Gives how much of `time_s` is spent standing at a corner.
    fn pause(&mut self, time_s: f64) -> f64 {
        let spent_s = self.pause_s.min(time_s).max(0.0);
        self.pause_s -= spent_s;
        spent_s
    }

    #[inline]
    fn look(&self, speed: f64, overrides: &Overrides) -> Outlook {
        let here = &self.legs[0];
        let mut outlook = Outlook { speed, braking: f64::INFINITY, clear_mm: here.left_mm };
        for &(speed, left_mm) in &self.trail {
            (outlook.speed, outlook.clear_mm) = (outlook.speed.min(speed), outlook.clear_mm.min(left_mm));
        }
        // Braking over a distance takes twice the acceleration times it off the square of the speed.
        let mut shed = 2.0 * here.accel * here.left_mm;
        let out_of_reach = shed + speed * (speed + self.bell_gain);
        for leg in self.legs.iter().skip(1) {
            let limit = leg.corner_speed.min(leg.speed(overrides));
            if limit < outlook.speed {
                let room_mm = (shed - self.bell_gain * limit) / (2.0 * here.accel);
                if room_mm > NOTHING_MM {
                    outlook.braking = outlook.braking.min(limit * limit + 2.0 * here.accel * room_mm);
                    outlook.clear_mm = outlook.clear_mm.min(room_mm);
                } else {
                    outlook.speed = limit;
                }
            }
            shed += 2.0 * leg.accel * leg.left_mm;
            if shed > out_of_reach {
                return outlook;
            }
        }
        // Under a bell, a corner just out of sight can ask for more than a stop does.
        let (gain, mut braking) = (self.bell_gain, shed);
        if self.is_open && shed > gain * gain / 2.0 + 2.0 * here.accel * NOTHING_MM {
            braking -= gain * gain / 4.0;
            outlook.clear_mm = outlook.clear_mm.min((shed - gain * gain / 2.0) / (2.0 * here.accel));
        } else if self.is_open && gain > 0.0 {
            outlook.speed = outlook.speed.min(shed / gain);
        }
        Outlook { braking: outlook.braking.min(braking), ..outlook }
    }

    #[inline]
    fn go(&mut self, length_mm: f64, overrides: &Overrides) {
        self.trail.retain_mut(|(_, left_mm)| {
            *left_mm -= length_mm;
            *left_mm > NOTHING_MM
        });
        self.legs[0].left_mm -= length_mm;
        let Some(passed) = self.legs.pop_front_if(|leg| leg.left_mm <= NOTHING_MM) else { return };
        let Some(next) = self.legs.front() else { return self.speed = 0.0 };
        let limit = next.corner_speed.min(passed.speed(overrides));
        if next.corner_speed == 0.0 {
            (self.speed, self.pause_s) = (0.0, self.bell_s);
        } else if self.bell_s > 0.0 && limit > 0.0 && limit < next.speed(overrides) * (1.0 - 1e-9) {
            self.trail.push((limit, limit * self.bell_s / 2.0));
        }
    }
}

/// The acceleration to go on with from `speed`, and for how far.
#[inline]
fn next_ramp(speed: f64, accel: f64, outlook: &Outlook) -> (f64, f64) {
    let (to_braking, to_limit) = (outlook.braking - speed * speed, outlook.speed.powi(2) - speed * speed);
    let (sign, change) = match accel * NOTHING_MM {
        rounding if to_limit < -rounding || (outlook.speed == 0.0 && speed > 0.0) => (-1.0, -to_limit),
        rounding if to_braking <= rounding && speed > 0.0 => (-1.0, speed * speed),
        rounding if to_limit > rounding || (speed == 0.0 && outlook.speed > 0.0) => {
            (1.0, to_limit.min(to_braking / 2.0))
        }
        _ => (0.0, to_braking),
    };
    (sign * accel, outlook.clear_mm.min(change / (2.0 * accel)))
}
