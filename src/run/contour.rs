//! Contour error: how far the tool strays from the path that it was meant to cut.
//!
//! The slides lag the interpolator by many short moves, so the recent ones are kept. A pointer
//! follows the nearest from tick to tick. It can be misled where the path doubles back, which
//! only ever overstates the error, so a new record is confirmed against all the recent moves.

use std::collections::VecDeque;

use glam::DVec3;

use crate::config::Machine;
use crate::finding::Place;
use crate::geometry::Segment;

/// A move is forgotten this many time constants after its end, when e⁻¹⁰ of its pull is left.
const MEMORY_TIME_CONSTANTS: f64 = 10.0;
const MOST_REMEMBERED: usize = 20_000;
/// While the record creeps up from tick to tick, it is confirmed each time its square grows by this factor.
const TRUSTED: f64 = 1.001;

#[derive(Clone, Debug)]
pub(super) struct ContourWatch {
    recent: VecDeque<Recent>,
    nearest: usize,
    memory_s: f64,
    last_point: DVec3,
    last_mm2: f64,
    confirmed_mm2: f64,
    worst_mm2: f64,
    worst_place: Place,
}

#[derive(Clone, Debug)]
struct Recent {
    segment: Segment,
    place: Place,
    begun_s: f64,
}

impl ContourWatch {
    pub fn new(machine: &Machine) -> Self {
        let slowest_gain_per_s = [&machine.axes.x, &machine.axes.y, &machine.axes.z]
            .map(|axis| axis.gain_per_s)
            .into_iter()
            .fold(f64::MAX, f64::min);
        let lag_s = (machine.accel.time_ms / 1000.0).max(1.0 / slowest_gain_per_s);
        Self {
            recent: VecDeque::new(),
            nearest: 0,
            memory_s: MEMORY_TIME_CONSTANTS * lag_s + machine.control.period_ms / 1000.0,
            last_point: DVec3::ZERO,
            last_mm2: 0.0,
            confirmed_mm2: 0.0,
            worst_mm2: 0.0,
            worst_place: Place::default(),
        }
    }

    /// Notes a move that begins now. If the axes settle first, as for a rapid, nothing before it matters after.
    #[inline]
    pub fn begin(&mut self, segment: &Segment, settles_first: bool, place: Place, now_s: f64) {
        if settles_first {
            self.nearest = self.recent.len();
        }
        while self.recent.len() >= MOST_REMEMBERED
            || self.recent.get(1).is_some_and(|next| next.begun_s < now_s - self.memory_s)
        {
            self.recent.pop_front();
            self.nearest = self.nearest.saturating_sub(1);
        }
        self.recent.push_back(Recent { segment: *segment, place, begun_s: now_s });
    }

    /// Measures the tool's position at the end of a tick.
    #[inline]
    pub fn measure(&mut self, point: DVec3) {
        let Some(old) = self.recent.get(self.nearest) else { return };
        let (old_index, to_old_mm2) = (self.nearest, old.segment.distance_squared(point));
        let mut nearest_mm2 = to_old_mm2;
        while let Some(next_mm2) = self.recent.get(self.nearest + 1).map(|next| next.segment.distance_squared(point))
            && next_mm2 <= nearest_mm2
        {
            (self.nearest, nearest_mm2) = (self.nearest + 1, next_mm2);
        }
        if self.nearest != old_index && to_old_mm2 > self.worst_mm2 {
            self.measure_cusp(old_index, point, [to_old_mm2, nearest_mm2]);
        }
        if nearest_mm2 > self.worst_mm2 {
            nearest_mm2 = self.confirm(point, nearest_mm2);
        }
        (self.last_point, self.last_mm2) = (point, nearest_mm2);
    }

    /// In a corner the error peaks where the tool is as far from one leg as from the other, between two ticks.
    fn measure_cusp(&mut self, old_index: usize, point: DVec3, [to_old_mm2, to_new_mm2]: [f64; 2]) {
        let new = &self.recent[self.nearest].segment;
        let lead_before_mm = new.distance_squared(self.last_point).sqrt() - self.last_mm2.sqrt();
        let lead_now_mm = to_old_mm2.sqrt() - to_new_mm2.sqrt();
        let share = (lead_before_mm / (lead_before_mm + lead_now_mm).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let cusp = self.last_point.lerp(point, share);
        let passed = self.recent.range(old_index..=self.nearest);
        let cusp_mm2 = passed.map(|recent| recent.segment.distance_squared(cusp)).fold(f64::MAX, f64::min);
        if cusp_mm2 > self.worst_mm2 {
            let nearest = self.nearest;
            self.confirm(cusp, cusp_mm2);
            self.nearest = nearest;
        }
    }

    /// Records a distance that beats the record, unless another recent move is nearer. Gives the true one.
    fn confirm(&mut self, point: DVec3, mut distance_mm2: f64) -> f64 {
        if distance_mm2 > self.confirmed_mm2 * TRUSTED || self.last_mm2 != self.worst_mm2 {
            for index in (self.nearest..self.recent.len()).chain((0..self.nearest).rev()) {
                let other_mm2 = self.recent[index].segment.distance_squared(point);
                if other_mm2 < distance_mm2 {
                    (self.nearest, distance_mm2) = (index, other_mm2);
                }
                if distance_mm2 <= self.worst_mm2 {
                    return distance_mm2;
                }
            }
            self.confirmed_mm2 = distance_mm2;
        }
        (self.worst_mm2, self.worst_place) = (distance_mm2, self.recent[self.nearest].place);
        distance_mm2
    }

    /// The largest error so far, and its block.
    pub fn worst(&self) -> (f64, Place) {
        (self.worst_mm2.sqrt(), self.worst_place)
    }
}
