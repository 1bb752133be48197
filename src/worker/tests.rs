//! The two threads, driven as the window drives them.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::geometry::Axis;
use crate::testing::{Case, fanuc};

/// Polls until there is an answer. The patience is only there to end a test that hangs.
fn eventually<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let attempt = || {
        std::thread::sleep(Duration::from_millis(2));
        poll()
    };
    std::iter::repeat_with(attempt).take(30_000).flatten().next().expect("the worker never answered")
}

fn preview(case: &Case) -> Preview {
    let mut previewer = Previewer::start(Arc::new(|| {}));
    previewer.request(fanuc("N1 #1=#1+1 | GOTO1").source(), case.settings.clone());
    previewer.request(case.source(), case.settings.clone());
    eventually(|| previewer.poll().filter(|preview| preview.report.is_some()))
}

#[test]
fn draw_and_machine_with_draw_give_the_same_path_at_any_speed() {
    let case = fanuc("G0 X5. Y2. | G41 D1 G1 X10. F3000. | G3 I-4. Z-1. | G40 G1 X0 A20.")
        .radius(1.0)
        .set("rapid.path=dog_leg");
    let drawn = preview(&case);
    assert!(
        [&drawn.drawing.commanded, &drawn.drawing.outline, &drawn.drawing.travelled]
            .iter()
            .all(|track| !track.chunks.is_empty())
    );
    for playback in [7.0, f64::INFINITY] {
        let machine = LiveMachine::start(Arc::new(|| {}));
        machine.load(drawn.job.clone());
        machine.set(Controls { playback, ..Controls::default() });
        machine.cycle_start();
        let end = eventually(|| machine.poll().filter(|snapshot| snapshot.cycle == Cycle::Ended));
        assert_eq!(end.drawing.as_ref(), Some(&drawn.drawing));
        assert_eq!(end.readouts.elapsed_s, drawn.report.as_ref().unwrap().figures.as_ref().unwrap().cycle_time_s);
    }
}

#[test]
fn a_fourth_axis_path_is_wrapped_on_the_part_and_can_be_unrolled() {
    let track = preview(&fanuc("G0 Z20. | G1 A90. X10. F5000.")).drawing.commanded;
    let cuts: Vec<_> = track.chunks[0].vertices.iter().filter(|vertex| vertex.pen == Pen::Cut).collect();
    assert!(
        cuts.len() > 45 && cuts.iter().all(|vertex| (vertex.on_part.y.hypot(vertex.on_part.z) - 20.0).abs() < 1e-4)
    );
    let end = cuts[cuts.len() - 1];
    assert_eq!(end.plotted([Axis::X, Axis::Y]).map(f64::round), [10.0, -20.0]);
    assert_eq!(end.plotted([Axis::A, Axis::Z]).map(f64::round), [90.0, 20.0]);
}

#[test]
fn a_panic_becomes_a_message() {
    assert!(guarded(|| panic!("lost {}", "pulse")).is_err_and(|message: String| message.ends_with("lost pulse")));
}
