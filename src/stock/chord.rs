//! Joins the tool's positions, tick by tick, into straight chords that stay close to all of them.
//!
//! Each point allows a cone of directions from the chord's start. The chord goes on while the next
//! point lies in a cone that fits within them all, so no point has to be kept.

use glam::DVec3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chord {
    pub from: DVec3,
    pub to: DVec3,
    /// The furthest that it has been from its start.
    pub length_mm: f64,
    within_mm: f64,
    axis: DVec3,
    half_angle: f64,
}

impl Chord {
    pub fn new(from: DVec3, to: DVec3, within_mm: f64) -> Self {
        let mut chord =
            Self { from, to: from, length_mm: 0.0, within_mm, axis: DVec3::ZERO, half_angle: f64::INFINITY };
        chord.extend_to(to);
        chord
    }

    /// Says whether `point` could be taken in.
    #[inline]
    pub fn extend_to(&mut self, point: DVec3) -> bool {
        let distance_mm = point.distance(self.from);
        if distance_mm < self.length_mm - self.within_mm / 4.0 {
            return false;
        }
        if distance_mm > self.within_mm / 2.0 {
            let per_mm = 1.0 / distance_mm;
            let (direction, allowed) = ((point - self.from) * per_mm, self.within_mm * per_mm);
            let off = direction.distance(self.axis);
            if off > self.half_angle {
                return false;
            } else if off + allowed <= self.half_angle {
                (self.axis, self.half_angle) = (direction, allowed);
            } else if off + self.half_angle > allowed {
                let shared = (self.half_angle + allowed - off) / 2.0;
                (self.axis, self.half_angle) = (self.axis.lerp(direction, (self.half_angle - shared) / off), shared);
            }
        }
        (self.to, self.length_mm) = (point, self.length_mm.max(distance_mm));
        true
    }
}
