//! The stock of a run, and the passes that are waiting to be made through it.

use glam::DVec3;

use super::crash::{Crash, Crashes};
use super::turning::Turning;
use crate::finding::{Place, Rule};
use crate::interp::Status;
use crate::stock::{Contact, Field, Part, Pass, Profile, Scene, Stock};

/// What comes with a pass, to judge its contacts by.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub place: Place,
    pub tool: u32,
    /// What it is if the flutes meet the stock; `None` for a cut.
    pub on_contact: Option<Rule>,
    /// Whether the stock is known to be the real one's, and the tool to be where the real one is.
    pub is_sure: bool,
    pub is_placed: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Workpiece {
    pub field: Option<Field>,
    pub turning: Option<Turning>,
    pub crashes: Crashes,
    /// The first that is sure, since the last [`Self::catch_up`].
    new_crash: Option<Crash>,
    passes: Vec<Pass>,
    contexts: Vec<Context>,
    passes_made: u64,
}

impl Workpiece {
    pub fn new(scene: &Scene) -> Self {
        Self {
            field: scene.uncut.clone(),
            turning: scene.lathe.as_ref().map(Turning::new),
            crashes: Crashes::default(),
            new_crash: None,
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
        for (Contact { pass, part, depth_mm, point }, rule) in Vec::from_iter(in_stock.chain(in_fixtures)) {
            let Context { place, tool, is_sure, is_placed, .. } = self.contexts[pass];
            let is_sure = is_placed && (is_sure || rule == Rule::FixtureCrash);
            self.note(
                Crash { rule, part, place, tool, point, depth_mm, is_sure, obstacle: None },
                self.passes_made + pass as u64,
            );
        }
        self.passes_made += self.passes.len() as u64;
        self.passes.clear();
        self.contexts.clear();
        self.new_crash.take()
    }

    fn note(&mut self, crash: Crash, pass: u64) {
        if self.crashes.add(crash, pass, self.turning.is_none()) && crash.is_error() {
            self.new_crash.get_or_insert(crash);
        }
    }

    /// A lathe's pass is made at once.
    pub fn turn(&mut self, scene: &Scene, pass: Pass, context: Context, status: &Status) {
        let (Some(turning), Some(mounting)) = (&mut self.turning, &scene.lathe) else { return };
        let crashes = turning.crashes(
            mounting,
            [pass.from, pass.to],
            context,
            pass.allowance_mm[0],
            status.modes.is_tailstock_back,
        );
        if pass.mark.is_some() {
            turning.cut(pass.from, pass.to);
        }
        self.passes_made += 1;
        crashes.into_iter().for_each(|crash| self.note(crash, self.passes_made));
    }

    /// As of the passes made.
    pub fn stock(&self) -> Option<Stock> {
        let turned = self.turning.as_ref().and_then(Turning::section).map(Stock::Turned);
        turned.or_else(|| Some(Stock::Milled(self.field.clone()?.into())))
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
    pub fn gap_mm(&self, scene: &Scene, profile: &Profile, tip: DVec3, status: &Status) -> f64 {
        match self.turning.as_ref().zip(scene.lathe.as_ref()) {
            Some((turning, mounting)) => turning.gap_mm(mounting, tip, status.modes.is_tailstock_back),
            None => scene.gap_mm(self.field.as_ref(), profile, tip),
        }
    }
}
