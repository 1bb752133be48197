//! The stock of a run, and the passes that are waiting to be made through it.

use glam::DVec3;

use super::crash::{Crash, Crashes};
use crate::finding::{Place, Rule};
use crate::stock::{Contact, Field, Part, Pass, Profile, Scene};

/// What comes with a pass, to judge its contacts by.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub place: Place,
    pub tool: u32,
    /// What it is if the flutes meet the stock; `None` for a cut.
    pub on_contact: Option<Rule>,
    pub is_sure: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Workpiece {
    pub field: Option<Field>,
    pub crashes: Crashes,
    passes: Vec<Pass>,
    contexts: Vec<Context>,
    passes_made: u64,
}

impl Workpiece {
    pub fn new(scene: &Scene) -> Self {
        Self {
            field: scene.uncut.clone(),
            crashes: Crashes::default(),
            passes: Vec::new(),
            contexts: Vec::new(),
            passes_made: 0,
        }
    }

    /// Gives the number that are waiting.
    pub fn queue(&mut self, pass: Pass, context: Context) -> usize {
        self.passes.push(pass);
        self.contexts.push(context);
        self.passes.len()
    }

    /// Makes the passes that are waiting, and gives the first new crash that is sure.
    pub fn catch_up(&mut self, scene: &Scene) -> Option<Crash> {
        let in_stock = self.field.as_mut().map(|field| field.make(&self.passes)).filter(|_| !scene.stock.is_empty());
        let in_stock = in_stock.unwrap_or_default();
        let in_stock = in_stock.chunk_by(|a, b| a.pass == b.pass).flat_map(|of_pass| self.judge(of_pass));
        let in_fixtures = scene.fixture_contacts(&self.passes).into_iter().map(|contact| (contact, Rule::FixtureCrash));
        let mut first = None;
        for (Contact { pass, part, depth_mm, point }, rule) in Vec::from_iter(in_stock.chain(in_fixtures)) {
            let Context { place, tool, is_sure, .. } = self.contexts[pass];
            let crash =
                Crash { rule, part, place, tool, point, depth_mm, is_sure: is_sure || rule == Rule::FixtureCrash };
            if self.crashes.add(crash, self.passes_made + pass as u64) && crash.is_sure {
                first.get_or_insert(crash);
            }
        }
        self.passes_made += self.passes.len() as u64;
        self.passes.clear();
        self.contexts.clear();
        first
    }

    /// Which of one pass's contacts with the stock are crashes.
    fn judge<'a>(&self, contacts: &'a [Contact]) -> impl Iterator<Item = (Contact, Rule)> + use<'a> {
        let has = |part| contacts.iter().any(|contact| contact.part == part);
        let (on_contact, flutes_meet) = (self.contexts[contacts[0].pass].on_contact, has(Part::Flutes));
        let is_too_deep = flutes_meet && has(Part::AboveFlutes);
        contacts.iter().filter_map(move |&contact| {
            let rule = match contact.part {
                Part::Flutes => on_contact?,
                Part::AboveFlutes if is_too_deep && on_contact != Some(Rule::RapidInStock) => Rule::DeeperThanFlutes,
                Part::Shank if !is_too_deep => Rule::HolderInStock,
                Part::Holder => Rule::HolderInStock,
                Part::AboveFlutes | Part::Shank => return None,
            };
            Some((contact, rule))
        })
    }

    /// As of the passes made.
    pub fn gap_mm(&self, scene: &Scene, profile: &Profile, tip: DVec3) -> f64 {
        scene.gap_mm(self.field.as_ref(), profile, tip)
    }
}
