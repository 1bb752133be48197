//! The solids of a setup, and how near a tool is to touching them.
//!
//! Every solid is an upright prism, and a tool reaches up without end. So the gap between them
//! follows exactly from two distances: across to the prism's outline, and up from its top.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::config::{Cylinder, Setup, Shape, Solid, Tool};

/// The wall of a bore that is in no stock.
const RING_WALL_MM: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outline {
    Rectangle { centre: DVec2, half: DVec2 },
    Circle { centre: DVec2, radius_mm: f64 },
}

impl Outline {
    /// Negative inside.
    fn distance_mm(&self, point: DVec2) -> f64 {
        match *self {
            Self::Circle { centre, radius_mm } => point.distance(centre) - radius_mm,
            Self::Rectangle { centre, half } => corner_distance((point - centre).abs() - half),
        }
    }
}

/// The signed distance to the region where both coordinates are negative.
fn corner_distance(beyond: DVec2) -> f64 {
    beyond.max(DVec2::ZERO).length() + beyond.max_element().min(0.0)
}

/// In the part frame.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prism {
    pub outline: Outline,
    pub holes: Vec<Outline>,
    pub top_mm: f64,
    pub bottom_mm: f64,
}

impl Prism {
    fn round(cylinder: &Cylinder, origin: DVec3) -> Self {
        let (centre, top_mm) = (DVec2::new(cylinder.x_mm, cylinder.y_mm) - origin.xy(), cylinder.top_mm - origin.z);
        let outline = Outline::Circle { centre, radius_mm: cylinder.diameter_mm / 2.0 };
        Self { outline, holes: Vec::new(), top_mm, bottom_mm: top_mm - cylinder.height_mm }
    }

    fn of(solid: &Solid, part_origin: DVec3) -> Self {
        match solid {
            Solid::Box { from_mm, to_mm } => {
                let (from, to) = (DVec3::from(*from_mm), DVec3::from(*to_mm));
                let outline = Outline::Rectangle { centre: from.midpoint(to).xy(), half: (to - from).abs().xy() / 2.0 };
                Self { outline, holes: Vec::new(), top_mm: from.z.max(to.z), bottom_mm: from.z.min(to.z) }
            }
            Solid::Bar(cylinder) => Self::round(cylinder, DVec3::ZERO),
            Solid::ToolSetter(cylinder) => Self::round(cylinder, part_origin),
            Solid::Bore(bore) => {
                let ring = Cylinder { diameter_mm: bore.diameter_mm + 2.0 * RING_WALL_MM, ..*bore };
                Self { holes: vec![Self::round(bore, DVec3::ZERO).outline], ..Self::round(&ring, DVec3::ZERO) }
            }
        }
    }

    fn distance_across_mm(&self, point: DVec2) -> f64 {
        self.holes.iter().map(|hole| -hole.distance_mm(point)).fold(self.outline.distance_mm(point), f64::max)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scene {
    pub prisms: Vec<Prism>,
}

impl Scene {
    /// `part_origin` is in machine coordinates.
    pub fn new(setup: &Setup, part_origin: DVec3) -> Self {
        let stock = setup.stock.as_ref().map(|stock| Prism::of(stock, part_origin));
        let (mut prisms, mut bores) = (Vec::new(), Vec::new());
        for solid in &setup.fixtures {
            match (solid, &stock) {
                (Solid::Bore(bore), Some(stock))
                    if stock.outline.distance_mm(DVec2::new(bore.x_mm, bore.y_mm)) < 0.0 =>
                {
                    bores.push(Prism::round(bore, DVec3::ZERO));
                }
                _ => prisms.push(Prism::of(solid, part_origin)),
            }
        }
        // The stock is one prism from its top and one from each bore's floor, with the bores that go deeper as holes.
        if let Some(stock) = stock {
            let floors = bores
                .iter()
                .map(|bore| bore.bottom_mm)
                .filter(|&floor_mm| floor_mm > stock.bottom_mm && floor_mm < stock.top_mm);
            for top_mm in floors.chain([stock.top_mm]) {
                let holes = bores.iter().filter(|bore| bore.bottom_mm < top_mm).map(|bore| bore.outline);
                prisms.push(Prism { top_mm, holes: stock.holes.iter().copied().chain(holes).collect(), ..stock });
            }
        }
        Self { prisms }
    }

    pub fn is_empty(&self) -> bool {
        self.prisms.is_empty()
    }

    /// How far a tool with its tip at `tip` is from touching; negative once it presses in. An unknown tool is a point.
    pub fn gap_mm(&self, tool: Option<&Tool>, tip: DVec3) -> f64 {
        let gaps = self.prisms.iter().map(|prism| {
            let (across_mm, above_mm) = (prism.distance_across_mm(tip.xy()), tip.z - prism.top_mm);
            tool.map_or(corner_distance(DVec2::new(across_mm, above_mm)), |tool| tool_gap_mm(tool, across_mm, above_mm))
        });
        gaps.fold(f64::INFINITY, f64::min)
    }
}

fn tool_gap_mm(tool: &Tool, across_mm: f64, above_mm: f64) -> f64 {
    let radius_mm = tool.diameter_mm / 2.0;
    let corner_mm = match tool.shape {
        Shape::Flat | Shape::Tap => 0.0,
        Shape::Bull => tool.corner_radius_mm.unwrap_or_default().min(radius_mm),
        Shape::Ball | Shape::Probe => radius_mm,
        Shape::Drill | Shape::Chamfer => {
            let usual_deg = if tool.shape == Shape::Drill { 118.0 } else { 90.0 };
            let (sine, cosine) = (tool.tip_angle_deg.unwrap_or(usual_deg) / 2.0).to_radians().sin_cos();
            return (above_mm * sine + across_mm.clamp(0.0, radius_mm) * cosine).max(across_mm - radius_mm);
        }
    };
    corner_distance(DVec2::new(across_mm - radius_mm + corner_mm, above_mm + corner_mm)) - corner_mm
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    fn scene(fields: &str) -> Scene {
        Scene::new(&Setup::from_ron(&format!("(version: 1, {fields})"), "").unwrap(), DVec3::new(-100.0, 0.0, -200.0))
    }

    #[test]
    fn each_shape_touches_an_edge_where_its_profile_does() {
        let block = scene("stock: box(from_mm: (0, 0, -9), to_mm: (50, 50, 0))");
        // With its axis 3 mm off the block, a Ø10 tool can sink until its profile at radius 3 meets the edge.
        for (shape, sinks_mm) in [("flat", 0.0), ("ball", 1.0), ("chamfer", 3.0)] {
            let tool = Tool::from_option(&format!("{shape}:10")).unwrap();
            assert_near(block.gap_mm(Some(&tool), DVec3::new(-3.0, 20.0, -sinks_mm)), 0.0, 1e-12);
            assert_near(block.gap_mm(Some(&tool), DVec3::new(-7.0, 20.0, -8.0)), 2.0, 1e-12);
        }
    }

    #[test]
    fn a_bore_in_the_stock_has_a_wall_and_a_floor() {
        let bore = "fixtures: [bore(x_mm: 5, diameter_mm: 20, top_mm: 0, height_mm: 8)]";
        let in_stock = scene(&format!("stock: bar(diameter_mm: 90, top_mm: 0, height_mm: 30), {bore}"));
        assert_near(in_stock.gap_mm(None, DVec3::new(13.0, 0.0, -1.0)), 2.0, 1e-12);
        assert_near(in_stock.gap_mm(None, DVec3::new(5.0, 0.0, -7.0)), 1.0, 1e-12);
        assert_near(scene(bore).gap_mm(None, DVec3::new(5.0, 0.0, -7.0)), 10.0, 1e-12);
    }

    #[test]
    fn a_tool_setter_stays_on_the_table_wherever_the_part_is() {
        let setter = scene("fixtures: [tool_setter(x_mm: -20, diameter_mm: 20, top_mm: -250, height_mm: 60)]");
        assert_near(setter.gap_mm(None, DVec3::new(80.0, 0.0, -47.0)), 3.0, 1e-12);
    }
}
