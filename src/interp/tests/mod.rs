//! Programs in, steps out. Expected values are worked out from the manuals' rules.
//!
//! A case's own text starts on line 2.

mod calls;
mod compensation;
mod cycles;
mod frames;
mod macros;
mod moves;
mod roughing;
mod turning;
mod verifier;
