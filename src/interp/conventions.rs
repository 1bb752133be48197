//! Where the dialects differ in more than which codes they have, as one table.

use crate::config::Dialect;

#[derive(Debug)]
pub(super) struct Conventions {
    /// How far an arc's start and end radii may differ: in a mm program, and in an inch one.
    pub arc_tolerance_mm: [f64; 2],
    /// A difference below this share of the radius passes too, up to `LARGEST_ARC_ERROR` tolerances.
    pub arc_tolerance_share: f64,
    /// Whether F applies to a helix's circle, and not to the helix.
    pub helix_feed_in_plane: bool,
    pub rotary_feed: RotaryFeed,
    pub dwell_p: DwellUnit,
    /// G73's back-off and G83's clearance.
    pub peck_gap_mm: f64,
    /// Whether a cycle returns to R unless told otherwise.
    pub starts_in_g99: bool,
    /// Whether two G codes of one group are refused, as against the last one winning.
    pub refuses_group_clash: bool,
    pub m_codes_in_a_block: usize,
    pub deepest_call: usize,
    /// Whether T changes the tool without an M06.
    pub t_loads_tool: bool,
    pub needs_program_end: bool,
}

pub(super) const LARGEST_ARC_ERROR: f64 = 100.0;

/// What a degree counts as when F is shared out among the axes.
#[derive(Clone, Copy, Debug)]
pub(super) enum RotaryFeed {
    /// One millimetre or one inch, whichever the program is in.
    OneUnit,
    /// The way along a part of this diameter.
    AtDiameterMm(f64),
    /// Nothing, unless only rotary axes move.
    Follows,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DwellUnit {
    /// With a decimal point it is seconds all the same.
    Milliseconds,
    Seconds,
}

const FANUC: Conventions = Conventions {
    arc_tolerance_mm: [0.02, 0.0254],
    arc_tolerance_share: 0.0,
    helix_feed_in_plane: true,
    rotary_feed: RotaryFeed::OneUnit,
    dwell_p: DwellUnit::Milliseconds,
    peck_gap_mm: 0.5,
    starts_in_g99: false,
    refuses_group_clash: false,
    m_codes_in_a_block: 3,
    deepest_call: 15,
    t_loads_tool: false,
    needs_program_end: true,
};

const HAAS: Conventions = Conventions {
    arc_tolerance_mm: [0.0254, 0.0254],
    helix_feed_in_plane: false,
    rotary_feed: RotaryFeed::AtDiameterMm(101.6),
    refuses_group_clash: true,
    m_codes_in_a_block: 1,
    deepest_call: 9,
    ..FANUC
};

const LINUXCNC: Conventions = Conventions {
    arc_tolerance_mm: [0.0283, 0.0718],
    arc_tolerance_share: 0.001,
    helix_feed_in_plane: false,
    rotary_feed: RotaryFeed::Follows,
    dwell_p: DwellUnit::Seconds,
    peck_gap_mm: 0.254,
    starts_in_g99: true,
    refuses_group_clash: true,
    m_codes_in_a_block: 4,
    deepest_call: 9,
    t_loads_tool: false,
    needs_program_end: true,
};

const GRBL: Conventions = Conventions {
    arc_tolerance_mm: [0.005, 0.005],
    rotary_feed: RotaryFeed::OneUnit,
    t_loads_tool: true,
    needs_program_end: false,
    ..LINUXCNC
};

impl Conventions {
    pub fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::Fanuc => &FANUC,
            Dialect::Haas => &HAAS,
            Dialect::LinuxCnc => &LINUXCNC,
            Dialect::Grbl => &GRBL,
        }
    }
}
