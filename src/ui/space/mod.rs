//! Draws the part and all around it in 3D, on the GPU. It knows of shapes and a camera, not of programs.

mod camera;
mod gpu;
mod heights;
pub(super) mod shapes;

pub(super) use camera::{Camera, Viewpoint};
pub(super) use gpu::{Batch, Gpu, Picture};
