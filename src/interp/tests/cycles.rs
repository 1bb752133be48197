//! Drilling cycles, and Haas's pockets and patterns.

use crate::config::Dialect::*;
use crate::interp::Action;
use crate::testing::{case, fanuc};

#[test]
fn pecks_return_to_r_and_holes_to_the_chosen_level() {
    let hole = "line Z-3 | rapid Z1 | rapid Z-2.5 | line Z-7 | rapid Z1 | rapid Z-6.5 | line Z-9";
    fanuc("G0 Z20. | G98 G83 X10. Z-9. R1. Q4. | G99 X20. | G80").gives(&format!(
        "rapid Z20 | rapid X10 | rapid Z1 | {hole} | rapid Z20 | rapid X20 | rapid Z1 | {hole} | rapid Z1"
    ));
    fanuc("G0 Z5. | G73 Z-5. R0 Q3.")
        .set("cycles.chip_break_mm=0.2")
        .gives("rapid Z5 | rapid Z0 | line Z-3 | rapid Z-2.8 | line Z-5 | rapid Z5");
}

#[test]
fn in_g91_r_counts_from_the_initial_level_and_z_from_r() {
    let hole = "line Z-5 | rapid Z2";
    fanuc("G0 Z10. | G91 G99 G81 X10. Z-7. R-8. K3")
        .gives(&format!("rapid Z10 | rapid X10 | rapid Z2 | {hole} | rapid X20 | {hole} | rapid X30 | {hole}"));
    let hole = "line Z-3 | rapid Z2 | rapid Z-2.5 | line Z-8 | rapid Z2 | rapid Z-7.5 | line Z-10 | rapid Z2";
    fanuc("G0 Z20. | G91 G99 G83 X15. Z-12. R-18. Q5. K2")
        .gives(&format!("rapid Z20 | rapid X15 | rapid Z2 | {hole} | rapid X30 | {hole}"));
}

#[test]
fn levels_stay_when_later_holes_are_incremental_and_k0_only_stores() {
    fanuc("G0 Z9. | G99 G81 Z-4. R1. K0 | G91 X5.").gives("rapid Z9 | rapid X5 | rapid Z1 | line Z-4 | rapid Z1");
    fanuc("G0 Z9. | G81 Z-4. R1. K0 | G0 X5.").gives("rapid Z9 | rapid X5");
}

#[test]
fn each_boring_cycle_leaves_in_its_own_way() {
    for (code, way_out) in [
        ("G82 P500", "dwell 0.5 | rapid Z9"),
        ("G85", "line Z1 | rapid Z9"),
        ("G86", "rapid Z9"),
        ("G88 P500", "dwell 0.5 | rapid Z9"),
        ("G89 P500", "dwell 0.5 | line Z1 | rapid Z9"),
        ("G76 Q.5", "rapid X0.5 | rapid Z9 | rapid X0"),
    ] {
        fanuc(&format!("G0 Z9. | {code} Z-4. R1.")).gives(&format!("rapid Z9 | rapid Z1 | line Z-4 | {way_out}"));
    }
    fanuc("G0 Z9. | G87 Z-4. R-12. Q2.")
        .gives("rapid Z9 | rapid X2 | rapid Z-12 | rapid X0 | line Z-4 | rapid X2 | rapid Z9 | rapid X0");
}

#[test]
fn a_tap_reverses_at_the_bottom_and_a_rigid_one_may_peck() {
    let steps = fanuc("G0 Z9. | G84 Z-6. R2. F1000.").steps();
    let actions = steps.iter().filter(|step| step.place.line == 3 && !matches!(step.action, Action::Status(_)));
    let actions: Vec<_> = actions.map(|step| step.action.to_string()).collect();
    assert_eq!(actions, ["rapid Z2", "line Z-6", "spindle -1000", "line Z2", "spindle 1000", "rapid Z9"]);
    fanuc("G0 Z2. | M29 S500 | G95 G84 Z-6. R2. Q5. F.8").gives("rapid Z2 | line Z-3 | line Z2 | line Z-6 | line Z2");
}

#[test]
fn a_cycle_drills_along_the_plane_s_normal() {
    let path = fanuc("G0 Y9. | G18 G81 X3. Z4. Y-2. R1.").path();
    assert_eq!(path, "rapid Y9 | rapid X3 Z4 | rapid Y1 | line Y-2 | rapid Y9");
}

#[test]
fn bad_cycle_data_are_reported() {
    fanuc("G83 Z-5. R1.").finds("missing-word PS0045 @2");
    fanuc("G81 Z5. R1. | X10.").finds("r-below-z @2");
    case(LinuxCnc, "G81 Z5 R1").finds("bad-value @2");
    fanuc("G83 Z-500. R1. Q.001").finds("limit @2");
}

#[test]
fn haas_pecks_shrink_to_their_minimum() {
    let path = case(Haas, "G83 Z-12. R0 I5. J2. K2.").path();
    assert_eq!(
        path.split(" | ").filter(|step| step.starts_with("line")).collect::<String>(),
        "line Z-5line Z-8line Z-10line Z-12"
    );
}

#[test]
fn haas_bolt_patterns_place_their_holes() {
    let holes = |pattern: &str| {
        let moves = case(Haas, &format!("G0 X50. | G99 G81 Z-1. R0 L0 | {pattern}")).moves();
        let bottoms = moves.iter().map(|motion| motion.segment.end.xyz()).filter(|end| end.z < 0.0);
        bottoms.map(|end| [end.x.round(), end.y.round()]).collect::<Vec<_>>()
    };
    assert_eq!(holes("G70 I10. J90. L4"), [[50.0, 10.0], [40.0, 0.0], [50.0, -10.0], [60.0, 0.0]]);
    assert_eq!(holes("G71 I10. J0 K-90. L2"), [[60.0, 0.0], [50.0, -10.0]]);
    assert_eq!(holes("G72 I7. J90. L3"), [[50.0, 0.0], [50.0, 7.0], [50.0, 14.0]]);
}

#[test]
fn a_haas_pocket_allows_for_the_tool() {
    case(Haas, "G13 I12. D1 Z-3.").radius(2.0).gives("line Z-3 | ccw X10 about 5,0 | ccw about 0,0 | ccw X0 about 5,0");
    case(Haas, "G12 I6. K10. Q4. D1")
        .radius(2.0)
        .gives("cw X4 about 2,0 | cw about 0,0 | cw X-8 about -2,0 | cw about 0,0 | cw X0 about -4,0");
    case(Haas, "G12 I2. D1").radius(3.0).finds("interference @2");
}

#[test]
fn linuxcnc_s_taps_in_other_planes_go_where_it_really_sends_them() {
    let astray = case(LinuxCnc, "G0 Y9 | G18 G98 G84 X3 Z4 Y-2 R1 F1000");
    assert!(astray.path().ends_with("rapid Y1 | line X-2 Y4 Z3 | line X9"));
    astray.finds("depends-on-control @3");
    case(LinuxCnc, "G33.1 Z-8 K1.25").gives("line Z-8 | line Z0");
}

#[test]
fn haas_g73_with_q_and_k_clears_the_hole_every_k() {
    crate::testing::case(crate::config::Dialect::Haas, "G73 Z-5. R0 Q2. K4.")
        .gives("line Z-2 | rapid Z-1.5 | line Z-4 | rapid Z0 | rapid Z-3.5 | line Z-5 | rapid Z0");
}
