//! `aircut path`: a CSV row for each move.

use std::io::Write;

use super::rows::{Rows, quoted};
use crate::finding::Place;
use crate::geometry::{ArcShape, Axis, Pose};
use crate::interp::{Action, Step};
use crate::run::{Observer, Run};

const HEADER: &str = "file,line,kind,x,y,z,cx,cy,cz,plane,turns,feed,tool,a,b,c,dwell_s";

pub(super) struct PathWriter<W: Write> {
    pub rows: Rows<W>,
    /// By index, ready quoted.
    files: Vec<String>,
    /// In machine coordinates.
    position: Pose,
    skip_feed_mm_min: f64,
}

impl<W: Write> PathWriter<W> {
    pub fn new(out: W) -> Self {
        Self { rows: Rows::new(out, HEADER), files: Vec::new(), position: Pose::ZERO, skip_feed_mm_min: 0.0 }
    }
}

impl<W: Write> Observer for PathWriter<W> {
    fn step(&mut self, step: &Step, run: &Run) {
        match &step.action {
            // Its row gives where it stops, which is not yet known.
            Action::Move(motion) if motion.kind.is_skip() => self.skip_feed_mm_min = motion.feed_mm_min,
            Action::Move(motion) => {
                self.position = motion.segment.end;
                let row = Row {
                    arc: motion.segment.arc.as_ref(),
                    feed_mm_min: motion.feed_at_mm_min(&self.position),
                    ..Row::of(motion.kind_name())
                };
                self.write(step.place, row, run);
            }
            Action::Home(axes) => {
                axes.iter().for_each(|axis| self.position[axis] = 0.0);
                self.write(step.place, Row::of("rapid"), run);
            }
            Action::Dwell { time_s } => self.write(step.place, Row { dwell_s: Some(*time_s), ..Row::of("dwell") }, run),
            _ => {}
        }
    }

    fn skip_ended(&mut self, stop: Pose, run: &Run) {
        self.position = stop;
        self.write(run.place(), Row { feed_mm_min: self.skip_feed_mm_min, ..Row::of("skip") }, run);
    }
}

/// What a row says besides its place and position.
struct Row<'a> {
    kind: &'static str,
    arc: Option<&'a ArcShape>,
    feed_mm_min: f64,
    dwell_s: Option<f64>,
}

impl Row<'_> {
    fn of(kind: &'static str) -> Self {
        Self { kind, arc: None, feed_mm_min: 0.0, dwell_s: None }
    }
}

impl<W: Write> PathWriter<W> {
    #[inline]
    fn write(&mut self, place: Place, Row { kind, arc, feed_mm_min, dwell_s }: Row<'_>, run: &Run) {
        if usize::from(place.file) >= self.files.len() {
            self.files = run.interpreter().sources().iter().map(|source| quoted(&source.name)).collect();
        }
        let (rows, status) = (&mut self.rows, run.status());
        let end = run.job().machine.shown(self.position - status.part_zero);
        rows.text(&self.files[usize::from(place.file)]);
        rows.whole(place.line);
        rows.text(kind);
        Axis::LINEAR.into_iter().for_each(|axis| rows.figure::<5>(end[axis]));
        match arc {
            Some(arc) => {
                let centre = run.job().machine.shown(arc.plane.place(arc.centre, self.position) - status.part_zero);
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
