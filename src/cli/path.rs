//! `aircut path`: a CSV row for each move.

use std::io::Write;

use super::rows::{Rows, quoted};
use crate::geometry::{Axis, Pose};
use crate::interp::{Action, Step};
use crate::run::{Observer, Run};

const HEADER: &str = "file,line,kind,x,y,z,cx,cy,cz,plane,turns,feed,tool,a,b,c,dwell_s";

pub(super) struct PathWriter<W: Write> {
    pub rows: Rows<W>,
    /// By index, ready quoted.
    files: Vec<String>,
    /// In machine coordinates.
    position: Pose,
}

impl<W: Write> PathWriter<W> {
    pub fn new(out: W) -> Self {
        Self { rows: Rows::new(out, HEADER), files: Vec::new(), position: Pose::ZERO }
    }
}

impl<W: Write> Observer for PathWriter<W> {
    fn step(&mut self, step: &Step, run: &Run) {
        let (kind, arc, feed_mm_min, dwell_s) = match &step.action {
            Action::Move(motion) => {
                self.position = motion.segment.end;
                (motion.kind_name(), motion.segment.arc.as_ref(), motion.feed_mm_min, None)
            }
            Action::Dwell { time_s } => ("dwell", None, 0.0, Some(*time_s)),
            _ => return,
        };
        if usize::from(step.place.file) >= self.files.len() {
            self.files = run.interpreter().sources().iter().map(|source| quoted(&source.name)).collect();
        }
        let (rows, status) = (&mut self.rows, run.status());
        let end = self.position - status.part_zero;
        rows.text(&self.files[usize::from(step.place.file)]);
        rows.whole(step.place.line);
        rows.text(kind);
        Axis::LINEAR.into_iter().for_each(|axis| rows.figure::<5>(end[axis]));
        match arc {
            Some(arc) => {
                let centre = arc.plane.place(arc.centre, self.position) - status.part_zero;
                Axis::LINEAR.into_iter().for_each(|axis| rows.figure::<5>(centre[axis]));
                rows.text(arc.plane.name());
                rows.whole(arc.extra_turns());
            }
            None => rows.text(",,,,"),
        }
        if feed_mm_min > 0.0 {
            rows.figure::<3>(feed_mm_min)
        } else {
            rows.text("")
        }
        rows.whole(status.tool);
        Axis::ROTARY
            .into_iter()
            .for_each(|axis| if end[axis] == 0.0 { rows.text("0") } else { rows.figure::<4>(end[axis]) });
        if let Some(dwell_s) = dwell_s {
            rows.figure::<3>(dwell_s)
        } else {
            rows.text("")
        }
        rows.end_row();
    }
}
