use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use stagger_testkit::Picture;

use crate::{count, hue};

fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("examples").join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

/// With no display, and with none of the loader's variables that other tests set in this process.
fn example(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stagger-examples"));
    command.args(words.split(' ')).current_dir(folder).env("XDG_CACHE_HOME", folder);
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "VK_ADD_DRIVER_FILES", "VK_ADD_LAYER_PATH"] {
        command.env_remove(name);
    }
    command
}

#[test]
fn the_program_finds_a_driver_and_says_where_the_picture_is() {
    let folder = folder("headless");
    let output = example(&folder, "triangle --validate").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let said = String::from_utf8(output.stdout).unwrap();
    let picture = Picture::load(said.trim().strip_prefix("wrote ").unwrap()).unwrap();
    assert!("rgb".chars().all(|corner| count(&picture, corner) > 1000));
}

#[test]
fn the_program_explains_a_wrong_name_and_a_missing_display() {
    let folder = folder("refusals");
    for (name, status, words) in [("square", 2, "split-screen"), ("two-windows", 1, "needs a display")] {
        let output = example(&folder, name).output().unwrap();
        assert!(output.status.code() == Some(status) && String::from_utf8_lossy(&output.stderr).contains(words));
    }
}

/// Ends the process even when the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            // Asked nicely, an X server removes its socket.
            let _ = Command::new("kill").arg(self.0.id().to_string()).status().map_err(|_| self.0.kill());
            let _ = self.0.wait();
        }
    }
}

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(100));
    }
}

/// Xvfb keeps its screen in this file, after a header, as rows of BGRX.
fn screen(folder: &Path) -> Picture {
    let file = fs::read(folder.join("Xvfb_screen0")).unwrap();
    let texels = &file.as_chunks::<4>().0[file.len() / 4 - 640 * 240..];
    Picture::from_fn(640, 240, |x, y| {
        let [blue, green, red, _] = texels[(y * 640 + x) as usize];
        [red, green, blue, 255]
    })
}

#[test]
fn two_windows_each_show_their_own_camera() {
    let folder = folder("windows");
    // The server picks a free number, and prints it when it is ready.
    let mut server = Command::new("Xvfb");
    server.args("-displayfd 1 -nolisten tcp -noreset -screen 0 640x240x24 -fbdir".split(' ')).arg(&folder);
    let mut server = Running(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed"));
    let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
    let xdotool = |words: &str| {
        let status = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &display).status();
        assert!(status.expect("xdotool is installed").success(), "{words}");
    };

    let mut command = example(&folder, "two-windows --validate");
    let mut game = Running(command.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", "1").spawn().unwrap());
    // The green beam is upright, so it shows whatever the time.
    let shown = |[left, right]: [u32; 2]| {
        let picture = screen(&folder);
        let hues = [(2, 2), (left, 90), (322, 2), (right, 100)].map(|(x, y)| hue(picture.pixel(x, y)));
        (hues == ['r', 'g', 'b', 'g'].map(Some)).then_some(picture)
    };
    eventually("both pictures", || shown([160, 480])).save(folder.join("two-windows.png")).unwrap();
    xdotool("search --name ^Top$ windowsize 160 240");
    eventually("a narrower picture", || shown([160, 400]));
    xdotool("search --name ^Front$ windowfocus --sync");
    xdotool("key Escape");
    assert!(eventually("the exit", || game.0.try_wait().unwrap()).success());
}
