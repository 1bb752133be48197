//! A block's words with their values worked out, and a record of which have been used.

use std::cell::Cell;

use arrayvec::ArrayVec;

use super::Interpreter;
use super::codes::{G, G_CODES, M, M_CODES, OneShot, code_name, look_up};
use crate::config::{Dialect, WholeNumbers};
use crate::finding::{Checked, Finding, Rule, Span};
use crate::gcode::{Address, Block, Value, Word};
use crate::geometry::{Axis, AxisSet, Units, trimmed};

/// A control's registers hold eight digits.
const LARGEST_VALUE: f64 = 1e8;
const MOST_CODES: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Given<Meaning> {
    pub meaning: Meaning,
    pub tenths: u16,
    pub span: Span,
}

pub(super) struct Words<'a> {
    pub block: &'a Block,
    /// These three have a bit for each address.
    present: u32,
    pointless: u32,
    used: Cell<u32>,
    values: [f64; Address::COUNT],
    pub g: ArrayVec<Given<G>, MOST_CODES>,
    /// `None` is a builder's code.
    pub m: ArrayVec<Given<Option<M>>, MOST_CODES>,
}

const fn bit(address: Address) -> u32 {
    1 << address.index()
}

impl<'a> Words<'a> {
    pub fn new(block: &'a Block) -> Self {
        let (g, m) = (ArrayVec::new(), ArrayVec::new());
        Self { block, present: 0, pointless: 0, used: Cell::new(bit(Address::N)), values: [0.0; _], g, m }
    }

    pub fn has(&self, address: Address) -> bool {
        self.present & bit(address) != 0
    }

    pub fn has_any<const N: usize>(&self, addresses: [Address; N]) -> bool {
        self.present & addresses.into_iter().fold(0, |bits, address| bits | bit(address)) != 0
    }

    pub fn axes(&self) -> AxisSet {
        Axis::ALL.into_iter().filter(|&axis| self.has(axis.into())).collect()
    }

    /// Whether the block gives a position, in any form.
    pub fn has_target(&self) -> bool {
        self.has_any(Axis::ALL.map(Address::from)) || self.has_any([Address::POLAR_RADIUS, Address::POLAR_ANGLE])
    }

    /// The value as written. The word counts as used from now on.
    pub fn take(&self, address: Address) -> Option<f64> {
        self.used.set(self.used.get() | bit(address));
        self.peek(address)
    }

    /// The value as written, without using the word.
    pub fn peek(&self, address: Address) -> Option<f64> {
        self.has(address).then(|| self.values[address.index()])
    }

    /// A count or a number of something, up to `largest`.
    pub fn take_whole(&self, address: Address, largest: u32) -> Checked<Option<u32>> {
        let Some(value) = self.take(address) else { return Ok(None) };
        let computed = self.word(address).is_some_and(|word| matches!(word.value, Value::Computed(_)));
        if (0.0..=f64::from(largest)).contains(&value.round()) && (computed || value.fract() == 0.0) {
            return Ok(Some(value.round() as u32));
        }
        let alarm = match value {
            ..0.0 => "PS0006",
            _ if value.fract() != 0.0 => "PS0007",
            _ if matches!(address, Address::D | Address::H) => "PS0030",
            _ => "PS0003",
        };
        let message = format!("{} is not a whole number from 0 to {largest}.", self.text(address));
        Err(Finding::new(Rule::BadValue, message).at(self.span(address)).alarm(alarm))
    }

    /// Marks every word as used but those of the axes, for a code whose data we have no use for.
    pub fn take_all_but_axes(&self) {
        let axes = Axis::ALL.into_iter().fold(0, |bits, axis| bits | bit(axis.into()));
        self.used.set(self.used.get() | !axes);
    }

    pub fn take_all(&self) {
        self.used.set(u32::MAX);
    }

    pub fn first_unused(&self) -> Option<&Word> {
        let unused = self.present & !self.used.get();
        (unused != 0).then(|| self.block.words.iter().find(|word| unused & bit(word.address) != 0)).flatten()
    }

    /// Whether the value is a literal with no decimal point.
    pub fn is_pointless(&self, address: Address) -> bool {
        self.pointless & bit(address) != 0
    }

    pub fn has_written_point(&self, address: Address) -> bool {
        self.word(address).is_some_and(|word| matches!(word.value, Value::Literal { has_point: true, .. }))
    }

    fn word(&self, address: Address) -> Option<&Word> {
        self.block.words.iter().rfind(|word| word.address == address)
    }

    pub fn span(&self, address: Address) -> Span {
        self.word(address).map(|word| word.span).unwrap_or_default()
    }

    /// The word, for a message.
    pub fn text(&self, address: Address) -> String {
        format!("{address}{}", trimmed(self.values[address.index()], 6))
    }

    pub fn one_shot(&self) -> Option<(OneShot, Given<G>)> {
        self.g.iter().find_map(|&given| if let G::OneShot(code) = given.meaning { Some((code, given)) } else { None })
    }

    pub fn has_m(&self, meaning: M) -> bool {
        self.m.iter().any(|given| given.meaning == Some(meaning))
    }
}

impl Given<G> {
    pub fn name(&self) -> String {
        code_name('G', self.tenths)
    }
}

impl Interpreter {
    /// Works out the values of the block's words. One whose variable is vacant is left out.
    pub(super) fn read_words(&mut self, words: &mut Words<'_>) -> Checked {
        for word in &words.block.words {
            let Some(value) = self.value_of(word)? else { continue };
            match word.address {
                Address::G => self.read_g(value, word.span, words)?,
                Address::M => self.read_m(value, word.span, words)?,
                address => {
                    if words.has(address) && address != Address::N {
                        self.repeated(word)?;
                    }
                    words.present |= bit(address);
                    words.pointless &= !bit(address);
                    if matches!(word.value, Value::Literal { has_point: false, .. }) {
                        words.pointless |= bit(address);
                    }
                    words.values[address.index()] = value;
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn value_of(&mut self, word: &Word) -> Checked<Option<f64>> {
        let value = match &word.value {
            Value::Literal { value, .. } => Some(*value),
            Value::Computed(expr) => self.evaluate_for(word.address, expr).map_err(|error| error.at(word.span))?,
        };
        if value.is_some_and(|value| value.abs() >= LARGEST_VALUE) {
            return Err(Finding::new(Rule::BadValue, format!("The value of {} has too many digits.", word.address))
                .advice("Check for a lost decimal point or address.")
                .at(word.span)
                .alarm("PS0003"));
        }
        Ok(value)
    }

    #[cold]
    fn repeated(&mut self, word: &Word) -> Checked {
        let finding = Finding::new(Rule::RepeatedWord, format!("{} is given twice in this block.", word.address))
            .advice("Only the last counts. Check for a wrong letter or a lost line end.")
            .at(word.span);
        if self.is_strict() {
            return Err(finding.advice("Remove one.").judged(Rule::Conflict));
        }
        self.report(finding);
        Ok(())
    }

    fn read_g(&mut self, value: f64, span: Span, words: &mut Words<'_>) -> Checked {
        let dialect = self.job.dialect;
        let tenths = in_tenths(value);
        let code = tenths.and_then(|tenths| look_up(G_CODES, tenths, dialect));
        let (Some(tenths), Some(code)) = (tenths, code.filter(|code| code.is_in(dialect) || !self.job.dialect_chosen))
        else {
            let name = format!("G{}", trimmed(value, 4));
            let finding = match code {
                Some(code) => Finding::new(Rule::UnknownCode, format!("{dialect} has no {name}."))
                    .advice(format!("Elsewhere it means {}. Check the dialect and the post.", code.description)),
                None => Finding::new(Rule::UnknownCode, format!("There is no {name}."))
                    .advice("Check the number. Aircut cannot run a G code that the machine's builder added."),
            };
            return Err(finding.at(span).alarm("PS0010"));
        };
        let mut given = Given { meaning: code.meaning, tenths, span };
        if matches!(tenths, 700 | 710) && !words.block.has(Address::I) && !words.block.has(Address::P) {
            let units = if tenths == 700 { Units::Inch } else { Units::Mm };
            given.meaning = G::Units(units);
            let message = format!("{} alone is read as selecting {}, as on some controls.", given.name(), units.name());
            self.report(Finding::new(Rule::DependsOnControl, message).advice("G20 and G21 are safer.").at(span));
        }
        let is_borrowed = !code.is_in(dialect) && dialect == Dialect::Fanuc && given.meaning == code.meaning;
        if is_borrowed && matches!(code.meaning, G::OneShot(_)) {
            let message =
                format!("Fanuc has no {}. It is read as on other controls: {}.", given.name(), code.description);
            self.report(Finding::new(Rule::DependsOnControl, message).advice("Check the number.").at(span));
        }
        if tenths == 110 && Axis::LINEAR.into_iter().any(|axis| words.block.has(axis.into())) {
            let finding = Finding::new(Rule::UnusedWord, "G11 ends data input, and there is none to end.");
            self.report(finding.advice("If a cut was meant, write G01.").at(span));
        }
        if given.meaning == G::NotSimulated {
            let message = format!("{} ({}) is not simulated.", given.name(), code.description);
            return Err(Finding::new(Rule::NotSimulated, message)
                .advice("This block is left out, so the path from here on may differ from the machine's.")
                .at(span));
        }
        if let Some(index) = words.g.iter().position(|other| other.meaning.clashes_with(given.meaning)) {
            let other = words.g.remove(index);
            if other.tenths != tenths {
                self.clash(other, given)?;
            }
        }
        words.g.try_push(given).map_err(|_| too_many_codes(span))
    }

    #[cold]
    fn clash(&mut self, first: Given<G>, last: Given<G>) -> Checked {
        let message = format!("{} and {} are of one group, and cannot both act.", first.name(), last.name());
        let finding = Finding::new(Rule::Conflict, message).at(last.span);
        if self.job.dialect_chosen && self.job.conventions.refuses_group_clash {
            return Err(finding.advice("Remove one."));
        }
        self.report(finding.judged(Rule::RepeatedWord).advice("Fanuc obeys the last, and other controls refuse both."));
        Ok(())
    }

    fn read_m(&mut self, value: f64, span: Span, words: &mut Words<'_>) -> Checked {
        if value < 0.0 || (value - value.round()).abs() > 1e-4 {
            let message = format!("M{} is not an M code, which is a whole number.", trimmed(value, 4));
            return Err(Finding::new(Rule::BadValue, message).at(span).alarm("PS0007"));
        }
        // One builder's M60 is not another's, so only calls and returns are borrowed from other dialects.
        let tenths = in_tenths(value).unwrap_or(u16::MAX);
        let code = look_up(M_CODES, tenths, self.job.dialect).filter(|code| {
            let portable = code.meaning.is_call_or_return() || matches!(tenths, 190 | 290);
            code.is_in(self.job.dialect) || (portable && !self.job.dialect_chosen)
        });
        if self.job.dialect_chosen && words.m.len() == self.job.conventions.m_codes_in_a_block {
            let message = format!("{} takes no more than {} M code in a block.", self.job.dialect, words.m.len());
            let message = if words.m.len() > 1 { message.replace("M code", "M codes") } else { message };
            return Err(Finding::new(Rule::Conflict, message).advice("Give each a block of its own.").at(span));
        }
        if code.is_none() {
            let message = format!("M{} belongs to the machine's builder, and is taken to move nothing.", value.round());
            self.report(Finding::new(Rule::BuilderCode, message).at(span));
        }
        words
            .m
            .try_push(Given { meaning: code.map(|code| code.meaning), tenths, span })
            .map_err(|_| too_many_codes(span))
    }

    /// A dimension in millimetres.
    #[inline]
    pub(super) fn length(&mut self, words: &Words<'_>, address: Address) -> Option<f64> {
        let units = self.state.modes.units;
        Some(self.dimension(words, address, units)? * units.mm())
    }

    pub(super) fn angle(&mut self, words: &Words<'_>, address: Address) -> Option<f64> {
        self.dimension(words, address, Units::Mm)
    }

    #[inline]
    pub(super) fn coordinate(&mut self, words: &Words<'_>, axis: Axis) -> Option<f64> {
        if axis.is_rotary() { self.angle(words, axis.into()) } else { self.length(words, axis.into()) }
    }

    /// A value in the program's own units, as the control's registers hold it.
    #[inline]
    fn dimension(&mut self, words: &Words<'_>, address: Address, units: Units) -> Option<f64> {
        let value = words.take(address)?;
        if !self.job.dialect.is_fanuc_like() {
            return Some(value);
        }
        let increments = self.job.increments_per_unit(units);
        if words.is_pointless(address) && value != 0.0 && self.job.whole_numbers == WholeNumbers::Increments {
            self.warn_of_lost_point(address, value, value / increments, words.span(address));
            return Some(value / increments);
        }
        Some(round_half_away(value * increments) / increments)
    }

    #[cold]
    pub(super) fn warn_of_lost_point(&mut self, address: Address, written: f64, read_as: f64, span: Span) {
        // Peck depths are often written in increments on purpose.
        if self.job.survey.writes_points() && !(address == Address::Q && read_as >= 0.01) {
            let word = format!("{address}{written}");
            let message = format!("{word} has no decimal point, so it is read as {address}{}.", trimmed(read_as, 5));
            let advice = format!("Write `{word}.` if that is what is meant.");
            self.report(Finding::new(Rule::MissingDecimalPoint, message).advice(advice).at(span));
        }
    }
}

/// As `f64::round`, which on a plain x86-64 build is a library call. The nudge takes a half that
/// binary fractions left just short, as in 1.0005, to the side that decimal arithmetic gives.
#[inline]
pub(super) fn round_half_away(value: f64) -> f64 {
    (value + 0.500_001f64.copysign(value)) as i64 as f64
}

fn in_tenths(value: f64) -> Option<u16> {
    let tenths = round_half_away(value * 10.0);
    ((value * 10.0 - tenths).abs() < 1e-3 && (0.0..65_000.0).contains(&tenths)).then_some(tenths as u16)
}

fn too_many_codes(span: Span) -> Box<Finding> {
    Finding::new(Rule::Conflict, "This block has more codes than any control takes.").advice("Split it.").at(span)
}
