//! What the user tells Aircut besides the program: the machine, and the job's setup.

mod file;
mod machine;
mod overrides;
mod range;
mod sensing;
mod setup;
mod solid;
mod tool;
mod tool_table;

pub(crate) use file::{SettingsError, read_text};
pub(crate) use machine::{AccelShape, Corners, Filter, LinearAxis, Machine, PRESETS, RapidPath, StartUp};
pub(crate) use sensing::{Drum, Homing, LoopCloses, PowerOn, SkipMethod};
pub(crate) use setup::{Dialect, RadiusOffsets, Setup, WholeNumbers, WorkSystem};
pub(crate) use solid::{Cylinder, Solid};
pub(crate) use tool::{Shape, Tool};
pub(crate) use tool_table::read_tool_table;
