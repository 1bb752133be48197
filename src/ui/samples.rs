//! The programs that are built in.

use crate::gcode::Source;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub title: &'static str,
    name: &'static str,
    text: &'static str,
}

macro_rules! sample {
    ($title:literal, $name:literal) => {
        Sample { title: $title, name: $name, text: include_str!(concat!("../../sample_programs/", $name)) }
    };
}

/// The window opens on the first.
pub(super) const SAMPLES: &[Sample] = &[
    sample!("Bearing plate: compensation, cycles, subprograms", "bearing-plate.nc"),
    sample!("Sprocket: Custom Macro B and rotation", "sprocket.nc"),
    sample!("Fluted shaft: a fourth axis, on a Haas", "fluted-shaft.nc"),
    sample!("Trivet: a Grbl router", "trivet.gcode"),
    sample!("Cover plate: mistakes to find", "mistakes.nc"),
];

impl Sample {
    pub fn source(&self) -> Source {
        Source::new(self.name, self.text)
    }
}
