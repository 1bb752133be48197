//! Whole runs. A case's own text starts on line 2.

mod batch;
mod figures;
mod live;
mod origin;
mod probing;
mod stock;
mod turning;
