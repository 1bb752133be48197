//! Every G and M code that Aircut knows, by dialect. `docs/codes.md` is made from these tables.

mod g;
mod m;
#[cfg(test)]
mod manual;
mod turning;

pub(super) use g::{G, G_CODES, OneShot, ProfileCycle};
pub(super) use m::{M, M_CODES};
pub(super) use turning::{Repetitive, turning_g_code, turning_m_code};

use crate::config::Dialect;

#[derive(Debug)]
pub(super) struct Code<Meaning> {
    /// In tenths, so G54.1 is 541. The tables are sorted by it.
    pub first: u16,
    /// Above `first` where one entry covers a run of codes.
    pub last: u16,
    /// The initials of the dialects that have it.
    dialects: &'static str,
    pub meaning: Meaning,
    pub description: &'static str,
}

const fn code<M>(tenths: u16, dialects: &'static str, meaning: M, description: &'static str) -> Code<M> {
    codes(tenths, tenths, dialects, meaning, description)
}

const fn codes<M>(first: u16, last: u16, dialects: &'static str, meaning: M, description: &'static str) -> Code<M> {
    Code { first, last, dialects, meaning, description }
}

impl<Meaning> Code<Meaning> {
    pub fn is_in(&self, dialect: Dialect) -> bool {
        self.dialects.as_bytes().contains(&b"FHLG"[dialect as usize])
    }

    /// A run from one whole code to another holds only whole codes.
    fn covers(&self, tenths: u16) -> bool {
        let whole_run = self.first.is_multiple_of(10) && self.last.is_multiple_of(10);
        (self.first..=self.last).contains(&tenths) && (!whole_run || tenths.is_multiple_of(10))
    }
}

/// The entry for a code in `dialect`, or else in the nearest dialect that has it.
pub(super) fn look_up<M>(table: &'static [Code<M>], tenths: u16, dialect: Dialect) -> Option<&'static Code<M>> {
    use Dialect::*;
    let nearest_first = match dialect {
        Fanuc => [Fanuc, Haas, LinuxCnc],
        Haas => [Haas, Fanuc, LinuxCnc],
        LinuxCnc => [LinuxCnc, Fanuc, Haas],
        Grbl => [Grbl, LinuxCnc, Fanuc],
    };
    let candidates = &table[..table.partition_point(|code| code.first <= tenths)];
    let find = |dialect| candidates.iter().rev().find(|code| code.covers(tenths) && code.is_in(dialect));
    nearest_first.into_iter().chain(Dialect::ALL).find_map(find)
}

/// `G01`, `G54.1` or `M100`.
pub(super) fn code_name(letter: char, tenths: u16) -> String {
    match tenths % 10 {
        0 => format!("{letter}{:02}", tenths / 10),
        decimal => format!("{letter}{:02}.{decimal}", tenths / 10),
    }
}
