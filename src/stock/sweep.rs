//! The underside of what a body sweeps along a straight line, cell by cell.
//!
//! With u along the line and w across it, the body covers a cell while its axis is within
//! c = √(r² − w²) of u. Over that span the height of its underside is convex. So it is least a
//! distance ahead of u that depends only on w, or else at the line's nearer end.
//!
//! Eight cells are worked out at once, with whatever instructions the processor has. Nothing is
//! fused or approximated, so all give the same bits.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};

use super::cutter::Tip;
use super::{Profile, TILE, Tile};

/// A cell is left alone if a cut would take less than this off it. So a tile can be passed over on
/// the strength of a bound, and it makes no difference how tight that bound was.
const NOTHING_MM: f32 = 2e-4;

const LANES: usize = 8;

/// Where a tile lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub first_centre: DVec2,
    pub cell_mm: Vec2,
    pub bottom_mm: f32,
    pub top_mm: f32,
}

/// It always runs downhill, since the direction makes no difference to what is swept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sweep {
    profile: Profile,
    start: DVec2,
    direction: Vec2,
    length: f32,
    start_height: f32,
    /// Negative.
    slope: f32,
    sine: f32,
    cosine: f32,
}

impl Sweep {
    pub fn new(profile: Profile, from: DVec3, to: DVec3) -> Self {
        let (from, to) = if to.z > from.z { (to, from) } else { (from, to) };
        let (along, drop) = ((to - from).xy(), from.z - to.z);
        let length = along.length().max(1e-6);
        Self {
            profile,
            start: from.xy(),
            direction: along.normalize_or(DVec2::X).as_vec2(),
            length: length as f32,
            start_height: from.z as f32,
            slope: (-drop / length) as f32,
            sine: (drop / drop.hypot(length)) as f32,
            cosine: (length / drop.hypot(length)) as f32,
        }
    }

    pub fn lowest(&self) -> f32 {
        self.start_height + self.slope * self.length
    }

    /// Of the rectangle around it.
    pub fn corners(&self) -> [DVec2; 2] {
        let end = self.start + (self.direction * self.length).as_dvec2();
        [self.start.min(end) - self.profile.radius_mm, self.start.max(end) + self.profile.radius_mm]
    }

    /// Whether it may dip below a tile's highest cell.
    #[inline(always)]
    pub fn may_reach(&self, tile: &Tile, site: &Site) -> bool {
        let half = site.cell_mm * ((TILE - 1) as f32 / 2.0);
        let (centre, along) = ((site.first_centre - self.start).as_vec2() + half, self.direction * self.length);
        let to_box = ((centre - along / 2.0).abs() - half - along.abs() / 2.0).max(Vec2::ZERO).length();
        let to_line = self.direction.perp_dot(centre).abs() - self.direction.perp().abs().dot(half);
        let nearest_mm = f64::from(to_box.max(to_line));
        nearest_mm <= self.profile.radius_mm + 1e-5
            && tile.highest > site.bottom_mm
            && tile.highest
                > self.lowest() + self.profile.height_at((nearest_mm - 1e-4).max(0.0)) as f32 + NOTHING_MM / 2.0
    }

    /// Over cells at `u` and `w` that it covers. `tip` is the profile's, as a constant.
    #[inline(always)]
    fn height<S: Simd>(&self, tip: Tip, u: f32x8<S>, w: f32x8<S>) -> f32x8<S> {
        let radius = self.profile.radius_mm as f32;
        let span = (radius * radius - w * w).max(0.0).sqrt();
        let lead = match tip {
            Tip::Flat => span,
            Tip::Ball => span * self.sine,
            Tip::Cone { rise } => {
                let flatter = ((rise * rise) as f32 - self.slope * self.slope).max(1e-30).sqrt();
                ((w.abs() + 1e-9) * (-self.slope / flatter)).min(span)
            }
            Tip::Bull { .. } if self.slope * self.length > -NOTHING_MM => span * 0.0,
            Tip::Bull { corner_mm } => self.lead_of_bull(radius - corner_mm as f32, corner_mm as f32, w, span),
        };
        let along = (u + lead).max(0.0).min(self.length);
        let distance2 = ((u - along) * (u - along) + w * w).min(radius * radius);
        let of_tip = along * self.slope + self.start_height;
        match tip {
            Tip::Flat => of_tip,
            Tip::Ball => of_tip + (radius - (radius * radius - distance2).sqrt()),
            Tip::Cone { rise } => of_tip + distance2.sqrt() * rise as f32,
            Tip::Bull { corner_mm } => {
                let (corner, out) = (corner_mm as f32, (distance2.sqrt() - (radius - corner_mm as f32)).max(0.0));
                of_tip + (corner - (corner * corner - out * out).max(0.0).sqrt())
            }
        }
    }

    /// Where the corner climbs as steeply as the line falls. That is a quartic, so it is found by halving.
    #[inline(always)]
    fn lead_of_bull<S: Simd>(&self, flat: f32, corner: f32, w: f32x8<S>, span: f32x8<S>) -> f32x8<S> {
        let (mut lead, mut step) = (span, span - (flat * flat - w * w).max(0.0).sqrt());
        for _ in 0..9 {
            step *= 0.5;
            let tried = lead - step;
            let distance2 = tried * tried + w * w;
            let out = (distance2.sqrt() - flat).max(0.0);
            let (climb, fall) =
                (out * tried * self.cosine, distance2 * (self.sine * self.sine) * (corner * corner - out * out));
            lead = (climb * climb).simd_ge(fall).select(tried, lead);
        }
        lead
    }

    /// Shows `visit` each row and first column of eight cells that it passes over, and its height at each:
    /// infinite at those that it misses.
    #[inline(always)]
    fn each_eight<S: Simd>(&self, simd: S, site: &Site, mut visit: impl FnMut(usize, usize, f32x8<S>)) {
        match self.profile.tip {
            Tip::Flat => self.each_eight_of(simd, Tip::Flat, site, &mut visit),
            Tip::Ball => self.each_eight_of(simd, Tip::Ball, site, &mut visit),
            Tip::Cone { rise } => self.each_eight_of(simd, Tip::Cone { rise }, site, &mut visit),
            Tip::Bull { corner_mm } => self.each_eight_of(simd, Tip::Bull { corner_mm }, site, &mut visit),
        }
    }

    #[inline(always)]
    fn each_eight_of<S: Simd>(self, simd: S, tip: Tip, site: &Site, visit: &mut impl FnMut(usize, usize, f32x8<S>)) {
        let (first, radius) = ((site.first_centre - self.start).as_vec2(), self.profile.radius_mm as f32);
        let end = self.direction * self.length;
        let (low, high) = (
            (end.min(Vec2::ZERO) - radius - first) / site.cell_mm,
            (end.max(Vec2::ZERO) + radius - first) / site.cell_mm,
        );
        let within = |axis: usize| low[axis] as usize..((high[axis] + 1.001) as usize).min(TILE);
        let steps = f32x8::from_slice(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for column in (within(0).start / LANES..within(0).end.div_ceil(LANES)).map(|eight| eight * LANES) {
            let x = (steps + column as f32) * site.cell_mm.x + first.x;
            let (u_of_x, w_of_x) = (x * self.direction.x, x * -self.direction.y);
            for row in within(1) {
                let y = first.y + site.cell_mm.y * row as f32;
                let (u, w) = (u_of_x + y * self.direction.y, w_of_x + y * self.direction.x);
                let beyond = u - u.max(0.0).min(self.length);
                let is_covered = (beyond * beyond + w * w).simd_le(radius * radius);
                if is_covered.any_true() {
                    visit(row, column, is_covered.select(self.height(tip, u, w), f32x8::splat(simd, f32::INFINITY)));
                }
            }
        }
    }

    /// Takes away what it passes through, and leaves `mark` there.
    #[inline(always)]
    pub fn cut<S: Simd>(&self, simd: S, tile: &mut Tile, site: &Site, mark: u8) {
        let bottom_mm = site.bottom_mm;
        self.each_eight(
            simd,
            site,
            #[inline(always)]
            |row, column, swept| {
                let (cells, marks) =
                    (&mut tile.heights[row][column..column + LANES], &mut tile.marks[row][column..column + LANES]);
                let (heights, swept) = (f32x8::from_slice(simd, cells), swept.max(bottom_mm));
                let is_cut = (heights - swept).simd_gt(NOTHING_MM);
                is_cut.select(swept, heights).store_slice(cells);
                if *marks != [mark; LANES] && is_cut.any_true() {
                    tile.is_cut = true;
                    for (old, &depth) in marks.iter_mut().zip((heights - swept).as_slice()) {
                        *old = if depth > 10.0 * NOTHING_MM { mark } else { *old };
                    }
                }
            },
        );
    }

    /// The most that a tile stands above it, and in which cell. Up to `allowed_mm` does not count: the first
    /// on the uncut top, and the second below that.
    #[inline(always)]
    pub fn deepest<S: Simd>(&self, simd: S, tile: &Tile, site: &Site, allowed_mm: [f32; 2]) -> Option<(f32, DVec3)> {
        let (mut deepest, [on_top, below]) =
            ((0.0, DVec3::ZERO), allowed_mm.map(|allowed_mm| f32x8::splat(simd, allowed_mm)));
        self.each_eight(
            simd,
            site,
            #[inline(always)]
            |row, column, swept| {
                let heights = f32x8::from_slice(simd, &tile.heights[row][column..column + LANES]);
                let depths = heights - swept.max(site.bottom_mm);
                let counts = depths.simd_gt(heights.simd_ge(site.top_mm).select(on_top, below).max(deepest.0));
                if counts.any_true() {
                    for (lane, &depth) in counts.select(depths, f32x8::splat(simd, 0.0)).as_slice().iter().enumerate() {
                        let centre = site.first_centre
                            + site.cell_mm.as_dvec2() * DVec2::new((column + lane) as f64, row as f64);
                        deepest =
                            if depth > deepest.0 { (depth, centre.extend(heights[lane].into())) } else { deepest };
                    }
                }
            },
        );
        Some(deepest).filter(|deepest| deepest.0 > 0.0)
    }
}
