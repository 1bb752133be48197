//! Convex polygons: swept, shrunk, sliced, and held against each other.

use glam::DVec2;

/// Its corners, counterclockwise. With none it is nowhere.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Convex(Vec<DVec2>);

impl Convex {
    /// The least one that holds the points (Andrew's monotone chain).
    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        let mut points = Vec::from_iter(points);
        points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let half = |points: &mut dyn Iterator<Item = &DVec2>| {
            let mut chain: Vec<DVec2> = Vec::new();
            for &point in points {
                while let [.., before, last] = chain[..]
                    && (last - before).perp_dot(point - last) <= 1e-14
                {
                    chain.pop();
                }
                chain.push(point);
            }
            chain.pop();
            chain
        };
        Self([half(&mut points.iter()), half(&mut points.iter().rev())].concat())
    }

    pub fn rectangle(a: DVec2, b: DVec2) -> Self {
        Self::around([a, b, a.with_x(b.x), a.with_y(b.y)])
    }

    /// Points on a circle, with one on each axis.
    pub(super) fn circle(centre: DVec2, radius_mm: f64) -> impl Iterator<Item = DVec2> {
        (0..32).map(move |step| centre + DVec2::from_angle(f64::from(step) * std::f64::consts::PI / 16.0) * radius_mm)
    }

    pub fn corners(&self) -> &[DVec2] {
        &self.0
    }

    pub fn map(&self, change: impl Fn(DVec2) -> DVec2) -> Self {
        Self::around(self.0.iter().copied().map(change))
    }

    /// All that it covers with its origin on the way from one point to another.
    pub fn swept(&self, from: DVec2, to: DVec2) -> Self {
        Self::around(self.0.iter().flat_map(|&corner| [corner + from, corner + to]))
    }

    pub fn edges(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    /// With each edge moved inward.
    pub(super) fn shrunk(&self, by_mm: f64) -> Self {
        self.edges().fold(self.clone(), |kept, (from, to)| {
            let inward = (to - from).perp().normalize_or_zero();
            let inside_mm = |point: DVec2| (point - from).dot(inward) - by_mm;
            let clipped = kept.edges().flat_map(|(a, b)| {
                let (a_mm, b_mm) = (inside_mm(a), inside_mm(b));
                [(a_mm >= 0.0).then_some(a), (a_mm * b_mm < 0.0).then(|| a.lerp(b, a_mm / (a_mm - b_mm)))]
            });
            Self::around(clipped.flatten())
        })
    }

    /// The low and the high corner of the box around it.
    pub fn bounds(&self) -> [DVec2; 2] {
        self.0.iter().fold([DVec2::MAX, DVec2::MIN], |[low, high], &corner| [low.min(corner), high.max(corner)])
    }

    /// The least and the greatest X that it has at a Z.
    #[inline]
    pub(super) fn span_at(&self, z_mm: f64) -> Option<[f64; 2]> {
        let crossings = self.edges().filter(|(a, b)| (a.x <= z_mm) != (b.x <= z_mm));
        let x_mm = crossings.map(|(a, b)| a.y + (b.y - a.y) * (z_mm - a.x) / (b.x - a.x));
        x_mm.map(|x_mm| [x_mm; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// At least how far apart the two are. If they overlap it is negative, and how far they would have to move.
    pub fn gap_mm(&self, other: &Self) -> f64 {
        let beyond_mm = |one: &Self, other: &Self| {
            let gaps_mm = one.edges().map(|(from, to)| {
                let outward = (from - to).perp().normalize_or_zero();
                other.0.iter().map(|&corner| (corner - from).dot(outward)).fold(f64::MAX, f64::min)
            });
            gaps_mm.fold(f64::MIN, f64::max)
        };
        if self.0.is_empty() || other.0.is_empty() {
            f64::MAX
        } else {
            beyond_mm(self, other).max(beyond_mm(other, self))
        }
    }
}
