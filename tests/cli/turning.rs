//! A lathe's outputs, in which X is a diameter.

use super::Shop;

#[test]
fn every_output_gives_a_diameter() {
    let shop = Shop::with("G50 S2000|T0101 G97 S500 M3|G0 X20. Z0|G3 X30. Z-5. I0 K-5. F.2|G32 Z-9. F1.5|M30");
    let path = shop.run("path part.nc");
    assert_eq!(path.column("kind"), ["rapid", "ccw", "thread"]);
    assert_eq!((path.figures("x"), path.column("cx")[1].parse()), (vec![20.0, 30.0, 30.0], Ok(20.0)));
    assert!((shop.run("trace part.nc").figures("pos_x").last().unwrap() - 30.0).abs() < 1e-3);
    let checked = &shop.run("check part.nc --json").json()["programs"][0];
    assert_eq!((&checked["machine"], &checked["extents_mm"]["max"][0]), (&"lathe".into(), &30.0.into()));
}

#[test]
fn a_saved_lathe_and_its_setup_open_whole() {
    let shop = Shop::with("T0101 G97 S500 M3|G0 X46. Z2.|DPRNT[#5021[33]]|G1 Z-20. F.2|X52.|M30");
    let shop = shop.and_saved("lathe-machine-1.ron").and_saved("lathe-setup-1.ron");
    let checked = &shop.run("check part.nc --json --setup lathe-setup-1.ron --stl part.stl").json()["programs"][0];
    assert_eq!((&checked["verdict"], &checked["machine"]), (&"passed".into(), &"saved lathe".into()));
    assert_eq!(checked["printed"][0], "-233.900");
    let ring_mm3 = std::f64::consts::PI / 4.0 * (50.0 * 50.0 - 46.1 * 46.1) * 20.1;
    assert!((checked["stock"]["removed_mm3"].as_f64().unwrap() / ring_mm3 - 1.0).abs() < 0.01);
    stl_io::read_stl(&mut std::fs::File::open(shop.0.path().join("part.stl")).unwrap()).unwrap().validate().unwrap();
}
