//! Whole runs. A case's own text starts on line 2.

mod live;
mod origin;
mod probing;
