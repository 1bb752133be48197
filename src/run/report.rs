//! What came of a run.

use std::sync::Arc;

use super::SkipRecord;
use crate::finding::{Finding, Place, Severity, Verdict};
use crate::gcode::Source;
use crate::geometry::{Bounds, Units};
use crate::interp::{Assumption, Job};

#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub name: String,
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    /// The files that places refer to.
    pub sources: Vec<Arc<Source>>,
    /// `None` if the program was refused.
    pub figures: Option<Figures>,
}

#[derive(Clone, Debug)]
pub(crate) struct Figures {
    pub job: Arc<Job>,
    pub assumptions: Vec<Assumption>,
    /// Those in force at the end.
    pub units: Units,
    pub blocks: u64,
    pub cycle_time_s: f64,
    pub max_contour_error_mm: f64,
    pub max_contour_error_at: Place,
    /// Of the cutting moves, in the part frame.
    pub extents: Bounds,
    /// The first skip moves.
    pub skips: Vec<SkipRecord>,
    /// The first lines from DPRNT and its kin.
    pub printed: Vec<Box<str>>,
}

/// A finding's place as a reader wants it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Located<'a> {
    pub file: &'a str,
    pub text: &'a str,
    /// In characters, from 1.
    pub column: usize,
}

impl Report {
    pub fn refused(name: String, source: Option<Arc<Source>>, reason: Finding) -> Self {
        Self {
            name,
            verdict: Verdict::Refused,
            findings: vec![reason],
            sources: source.into_iter().collect(),
            figures: None,
        }
    }

    pub fn skips(&self) -> &[SkipRecord] {
        self.figures.as_ref().map_or(&[], |figures| &figures.skips)
    }

    pub fn printed(&self) -> &[Box<str>] {
        self.figures.as_ref().map_or(&[], |figures| &figures.printed)
    }

    /// Such as `1 error and 2 warnings`; empty if there are no findings.
    pub fn tally(&self) -> String {
        let counts = [Severity::Error, Severity::Warning, Severity::Note].into_iter().filter_map(|severity| {
            let count = self.findings.iter().filter(|finding| finding.severity == severity).count();
            (count > 0).then(|| format!("{count} {}{}", severity.name(), if count > 1 { "s" } else { "" }))
        });
        match counts.collect::<Vec<_>>().as_slice() {
            [first, second, third] => format!("{first}, {second} and {third}"),
            counts => counts.join(" and "),
        }
    }

    /// `None` for a finding that is about no line.
    pub fn locate(&self, finding: &Finding) -> Option<Located<'_>> {
        let source = self.sources.get(usize::from(finding.place.file))?;
        let text = source.line(finding.place.line.checked_sub(1)?);
        Some(Located { file: &source.name, text, column: text[..finding.span.within(text).start].chars().count() + 1 })
    }
}
