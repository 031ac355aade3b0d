use std::{fs, path::Path};

use stagger_testkit::{Picture, Tolerance};

use crate::failure_of;

fn gradient() -> Picture {
    Picture::from_fn(3, 2, |x, y| [x as u8 * 50, y as u8 * 50, 9, 200])
}

/// The gradient, off by 2 in one pixel and by 100 in the alpha of another.
fn blemished() -> Picture {
    let mut bytes = gradient().bytes().to_vec();
    bytes[0] += 2;
    bytes[23] -= 100;
    Picture::from_rgba8(3, 2, bytes)
}

#[test]
fn a_png_keeps_every_pixel_and_a_bad_file_is_named() {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pictures/round trip.png");
    gradient().save(&file).unwrap();
    let loaded = Picture::load(&file).unwrap();
    assert_eq!((loaded.pixel(2, 1), &loaded), ([100, 50, 9, 200], &gradient()));
    fs::write(&file, "not a picture").unwrap();
    assert!(Picture::load(&file).unwrap_err().to_string().contains("round trip.png"));
}

#[test]
fn tolerance_covers_small_errors_and_a_few_large_ones() {
    let passes = |tolerance| blemished().compare(&gradient(), tolerance).is_ok();
    assert!(!passes(Tolerance::channel(99)) && passes(Tolerance::channel(100)));
    assert!(!passes(Tolerance::channel(1).outliers(1)) && passes(Tolerance::channel(2).outliers(1)));
    let turned = Picture::from_rgba8(2, 3, gradient().bytes());
    assert!(turned.compare(&gradient(), Tolerance::channel(255)).is_err());
}

#[test]
fn a_mismatch_saves_both_pictures_and_their_difference() {
    gradient().assert_matches(&gradient(), Tolerance::EXACT);
    let failure = failure_of(|| blemished().assert_matches(&gradient(), Tolerance::channel(2)));
    assert!(failure.contains("at (2, 1) found [100, 50, 9, 100]"), "{failure}");
    let folder = Path::new(failure.split_once("pictures are in ").unwrap().1);
    let [actual, expected, difference] =
        ["actual.png", "expected.png", "difference.png"].map(|file| Picture::load(folder.join(file)).unwrap());
    assert_eq!((actual, expected), (blemished(), gradient()));
    let marks = [(0, 0), (1, 0), (2, 1)].map(|(x, y)| difference.pixel(x, y));
    assert_eq!(marks, [[0, 0, 160, 255], [0, 0, 0, 255], [178, 0, 0, 255]]);
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn a_wrong_length_or_place_is_refused() {
    assert!(failure_of(|| _ = Picture::from_rgba8(2, 2, [0; 12])).contains("12 bytes"));
    assert!(failure_of(|| _ = gradient().pixel(3, 0)).contains("outside"));
}
