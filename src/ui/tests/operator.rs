//! The panel, the timeline, and moving by hand.

use egui::{Key, Modifiers};

use super::{LONG_CUT, Window, x};
use crate::worker::{Cycle, Errand};

impl Window {
    fn wait_at_line(&mut self, line: u32) {
        self.wait_until(|app| {
            app.verify.snapshot.cycle == Cycle::Stopped && app.verify.snapshot.readouts.place.line == line
        });
    }

    fn wait_to_stand_at(&mut self, errand: Errand, x_mm: f64) {
        self.wait_until(|app| {
            (app.verify.snapshot.errand, &app.verify.snapshot.cycle) == (errand, &Cycle::Ready)
                && (x(app) - x_mm).abs() < 0.03
        });
    }
}

#[test]
fn the_machine_is_powered_homed_jogged_given_a_block_and_run_in_single_block() {
    let mut window = Window::with(LONG_CUT);
    window.choose("Playback", "Flat out");
    window.click("Manual");
    window.click("Power on");
    window.wait_to_see("Not homed: X, Y, Z");
    window.click("Reference return");
    window.wait_to_stand_at(Errand::ReferenceReturn, 0.0);
    assert!(window.shows("All axes know their origin"));
    window.click("10");
    window.click("X−");
    window.wait_to_stand_at(Errand::Jog, -10.0);
    window.fill("MDI", "G91 G0 X-20.");
    window.press(Modifiers::NONE, Key::Enter);
    window.wait_to_stand_at(Errand::Mdi, -30.0);
    window.click("Single block");
    for (line, stands_at) in [(2, -30.0), (3, -430.0), (4, -429.0)] {
        window.click("Cycle Start");
        window.wait_at_line(line);
        assert_eq!(x(window.app()).round(), stands_at);
    }
}

#[test]
fn the_emergency_stop_needs_a_release_and_a_reset() {
    let mut window = Window::with(LONG_CUT);
    window.click("Cycle Start");
    window.wait_until(|app| x(app) < -1.0);
    window.click("E-Stop");
    window.wait_to_see("Release it, and then press Reset");
    window.click("Release");
    window.click("Reset");
    window.wait_for(&Cycle::Ready);
    assert!(x(window.app()) > -399.0 && window.shows("stopped"));
}

#[test]
fn a_line_is_run_to_stepped_from_and_inspected() {
    let mut window = Window::with("O1\nG21 G91 S900 M3\nG65 P2 A7.25\nG0 X-1.\nM30\nO2\n#100=#1*2\nG0 X-#100\nM99");
    window.choose("Playback", "Flat out");
    window.click("Inspect");
    window.go_to("8");
    window.press(Modifiers::NONE, Key::F4);
    window.wait_at_line(8);
    assert!(window.shows("14.5") && window.shows("O2, line 8") && window.shows("O1, line 3"));
    window.click("Step back by a block");
    window.wait_at_line(7);
    assert!(window.shows("7.25") && !window.shows("14.5"));
    window.go_to("4");
    window.press(Modifiers::NONE, Key::F9);
    window.click("Cycle Start");
    window.wait_at_line(4);
    assert_eq!((x(window.app()) * 10.0).round(), -145.0);
    assert!(window.shows("Stopped at a breakpoint") && window.shows("G91"));
    window.click("Reset");
    window.wait_for(&Cycle::Ready);
    assert!(!window.shows("G91"));
}

#[test]
fn a_hidden_tool_s_path_cannot_be_picked() {
    let mut window = Window::with("O1\nG21 T1 M6\nS900 M3\nG0 X-10. Y0\nG1 X10. F500.\nT2 M6\nS900 M3\nG0 Y5.\nM30");
    window.click("Plane");
    window.point_at("Tool path");
    assert_eq!(window.app().verify.selected.map(|place| place.line), Some(5));
    window.click("By tool");
    window.click("Only T2");
    window.press(Modifiers::NONE, Key::Escape);
    window.harness.run_steps(20);
    window.point_at("Tool path");
    assert_eq!(window.app().verify.selected, None);
}

#[test]
fn the_size_goes_no_further_than_the_window_has_room_for() {
    let mut window = Window::new();
    for (size, scale) in [("Size 125%", 1.25), ("Size 200%", 1.25)] {
        window.click("Display");
        window.click(size);
        window.press(Modifiers::NONE, Key::Escape);
        assert_eq!((window.app().preferences.scale, window.harness.ctx.zoom_factor()), (scale, scale));
    }
}
