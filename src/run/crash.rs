//! Crashes: each kept once, at its deepest, and put into words.

use glam::DVec3;

use crate::finding::{Finding, Place, Rule, Severity};
use crate::geometry::{Units, trimmed};
use crate::stock::Part;

/// Later ones are not kept.
const MOST_CRASHES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Crash {
    pub rule: Rule,
    pub part: Part,
    pub place: Place,
    pub tool: u32,
    /// In the part frame, where it is deepest.
    pub point: DVec3,
    pub depth_mm: f64,
    /// Not once the stock may differ from the real one.
    pub is_sure: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Crashes {
    /// Each with the number of the last pass that it went on in.
    all: Vec<(Crash, u64)>,
}

impl Crashes {
    /// Says whether it is a new one. A contact that goes on from the last pass is not, unless it is another rapid's.
    pub fn add(&mut self, crash: Crash, pass: u64) -> bool {
        let is_same = |(old, last_pass): &&mut (Crash, u64)| {
            let goes_on = match crash.rule {
                Rule::RapidInStock => false,
                Rule::StoppedInStock => old.tool == crash.tool,
                _ => pass <= last_pass + 2,
            };
            old.rule == crash.rule && (old.place == crash.place || goes_on)
        };
        if let Some((old, last_pass)) = self.all.iter_mut().rev().find(is_same) {
            // A plunge goes on from the floor that it has just cut.
            let cuts = crash.part == Part::Flutes && !matches!(crash.rule, Rule::FixtureCrash | Rule::ProbeInStock);
            let goes_deeper = cuts && (old.point.z - old.depth_mm - crash.point.z).abs() < 0.6;
            let point = if goes_deeper { crash.point.with_z(old.point.z) } else { crash.point };
            let depth_mm = crash.depth_mm + point.z - crash.point.z;
            if depth_mm > old.depth_mm + 1e-3 && crash.place == old.place {
                *old = Crash { point, depth_mm, part: crash.part, ..*old };
            }
            *last_pass = pass;
            return false;
        }
        // One that is sure must not be crowded out by those that are not.
        if self.all.len() < MOST_CRASHES || (crash.is_sure && self.all.iter().all(|(old, _)| !old.is_sure)) {
            self.all.push((crash, pass));
        }
        true
    }

    pub fn iter(&self) -> impl Iterator<Item = &Crash> {
        self.all.iter().map(|(crash, _)| crash)
    }
}

impl Crash {
    pub(super) fn finding(&self, units: Units) -> Box<Finding> {
        let [x, y, z] = self.point.to_array().map(|value_mm| trimmed(value_mm / units.mm(), units.decimals() - 1));
        let depth = format!("{} {}", trimmed(self.depth_mm / units.mm(), units.decimals() - 1), units.symbol());
        let part = match self.part {
            Part::Flutes | Part::AboveFlutes => "tool",
            Part::Shank => "shank",
            Part::Holder => "holder",
        };
        let (what, advice) = match self.rule {
            Rule::RapidInStock => {
                (format!("This rapid goes {depth} deep into the stock"), "Feed here, or go over the stock.")
            }
            Rule::StoppedInStock => {
                (format!("The tool goes {depth} deep into the stock with the spindle stopped"), "Start it first.")
            }
            Rule::ProbeInStock => {
                (format!("The probe goes {depth} deep into the stock"), "Use a skip move, or go round.")
            }
            Rule::DeeperThanFlutes => (
                format!("This cut is {depth} deeper than the flutes are long"),
                "Use a longer tool, or one with a relieved shank.",
            ),
            Rule::HolderInStock => {
                (format!("The {part} goes {depth} deep into the stock"), "Let the tool stick out further.")
            }
            _ => (format!("The {part} goes {depth} into a fixture or the table"), "Go higher, or move the fixture."),
        };
        let mut finding = Finding::new(self.rule, format!("{what}, at X{x} Y{y} Z{z}.")).advice(advice).on(self.place);
        if !self.is_sure {
            finding.severity = Severity::Warning;
            finding.advice = "This may follow from what could not be simulated before it.".into();
        }
        finding
    }
}
