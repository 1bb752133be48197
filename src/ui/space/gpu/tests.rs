//! The picture itself, against where the camera says that things are.

use std::task::{Context, Poll, Waker};

use eframe::egui_wgpu::{RendererOptions, WgpuConfiguration};
use egui::{Pos2, Rect, vec2};
use glam::DVec3;

use super::*;
use crate::testing::fanuc;
use crate::ui::space::shapes::Solids;

const SIDE: u32 = 256;

/// Off the web, wgpu's futures are ready at once.
fn at_once<T>(future: impl Future<Output = T>) -> T {
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("wgpu would wait"),
    }
}

fn pixels(gpu: &mut Gpu, picture: &Picture) -> Vec<u8> {
    gpu.render(picture, 1.0);
    let (device, image) = (&gpu.state.device, gpu.targets[0].1[0].texture());
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (4 * SIDE * SIDE).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * SIDE), rows_per_image: None };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        image.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        image.size(),
    );
    gpu.state.queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    buffer.get_mapped_range(..).unwrap().to_vec()
}

#[test]
#[ignore = "needs a Vulkan or OpenGL driver"]
fn the_cut_shows_where_it_is_and_hides_what_lies_behind_it() {
    let configuration = WgpuConfiguration::default();
    let instance = at_once(configuration.wgpu_setup.new_instance());
    let mut gpu =
        Gpu::new(at_once(RenderState::create(&configuration, &instance, None, RendererOptions::default())).unwrap());
    let case = fanuc("T1 M6 | G43 H1 M3 G0 X10. Y20. Z5. | G1 Z-2. | X40. | G0 Z5.")
        .setup("stock: box(from_mm: (0, 0, -20), to_mm: (50, 40, 0)), tools: {1: (diameter_mm: 12)}");
    let (uncut, cut) = [case.run().stock().unwrap().0, case.figures().stock.unwrap()]
        .map(|stock| stock.field().unwrap().clone())
        .into();

    let (mut camera, mut post) = (Camera::default(), Solids::default());
    camera.frame = Rect::from_min_size(Pos2::ZERO, vec2(SIDE as f32, SIDE as f32));
    camera.fit([cut.low, cut.high]);
    post.add_box([DVec3::new(2.0, 30.0, -19.0), DVec3::new(8.0, 36.0, 5.0)], Color32::BLUE);
    let (mut colours, solids) = ([Color32::GREEN; 8], vec![post.batch()]);
    colours[0] = Color32::RED;
    // The second picture is made by sending only the tiles that differ from the first.
    for (field, slot) in [(uncut, 'r'), (cut, 'g')] {
        let (stock, colours, solids) = (Some(field), Some(colours), solids.clone());
        let picture =
            Picture { camera, far_mm: 300.0, background: Color32::BLACK, stock, colours, solids, lines: Vec::new() };
        let pixels = pixels(&mut gpu, &picture);
        let hue = |point: [f64; 3]| {
            let at = camera.projection()(point.into()).unwrap();
            let rgb = &pixels[4 * (at.y as usize * SIDE as usize + at.x as usize)..][..3];
            rgb.iter().zip(['r', 'g', 'b']).max().filter(|(level, _)| **level > 0).map_or('-', |(_, hue)| hue)
        };
        let [floor, top, above, buried, beside] =
            [[25.0, 22.0, -2.0], [25.0, 6.0, 0.0], [5.0, 33.0, 5.0], [5.0, 30.0, -3.0], [0.0, 0.0, -23.0]];
        assert_eq!([floor, top, above, buried, beside].map(hue), [slot, 'r', 'b', 'r', '-']);
    }
}
