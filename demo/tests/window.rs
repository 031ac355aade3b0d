use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::model;
use crate::support::{Folder, assert_mentions, printed, red_pixels};

const PATIENCE: Duration = Duration::from_secs(120);

/// Ends the process even when the test fails.
struct Running(Option<Child>);

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            // Asked nicely, an X server removes its socket.
            let _ = Command::new("kill").arg(child.id().to_string()).status().map_err(|_| child.kill());
            let _ = child.wait();
        }
    }
}

struct Display {
    name: String,
    _server: Running,
}

impl Display {
    /// The server picks a free number, and prints it when it is ready.
    fn start() -> Self {
        let mut command = Command::new("Xvfb");
        command.args("-displayfd 1 -nolisten tcp -noreset -screen 0 320x240x24".split(' '));
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { name: format!(":{number}"), _server: Running(Some(server)) }
    }

    fn xdotool(&self, words: &str) -> String {
        let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.name).output();
        String::from_utf8(output.expect("xdotool is installed").stdout).unwrap().trim().into()
    }

    fn window_titled(&self, pattern: &str) -> String {
        eventually(pattern, || Some(self.xdotool(&format!("search --name {pattern}"))).filter(|id| !id.is_empty()))
    }
}

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(100));
    }
}

fn resize_and_steer(adapter: &str) {
    let (folder, display) = (Folder::new(), Display::start());
    folder.write("cube.gltf", model::cube());
    let flags = "cube.gltf --animation none --validate --no-post --size 64x48 --out last.png --report graph.json";
    let mut command = folder.command(&format!("{flags} --adapter {adapter}"));
    command.env("DISPLAY", &display.name).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut demo = Running(Some(command.spawn().unwrap()));

    let window = display.window_titled("Forward.*64x48");
    display.xdotool(&format!("windowsize {window} 96 40"));
    display.window_titled("Forward.*96x40");
    display.xdotool(&format!("windowunmap --sync {window} windowmap --sync {window} windowfocus --sync {window}"));
    // A drag with the right button pans the cube out of the picture.
    display.xdotool(&format!(
        "mousemove --window {window} 2 20 mousedown 3 mousemove --window {window} 94 20 mouseup 3 key p"
    ));
    display.window_titled("Deferred");
    let outline = stagger_demo::mods::names().position(|name| name == "outline").unwrap() + 1;
    display.xdotool(&format!("key {outline} key Escape"));
    eventually("the exit", || demo.0.as_mut()?.try_wait().unwrap());
    printed(demo.0.take().unwrap().wait_with_output().unwrap(), 0);

    let picture = folder.picture("last.png");
    assert_eq!((picture.width(), picture.height(), red_pixels(&picture)), (96, 40, 0));
    assert_mentions(&folder.text("graph.json"), &["g-buffer", "outline"]);
}

#[test]
fn a_window_is_resized_hidden_steered_and_closed_on_swiftshader() {
    resize_and_steer("swiftshader");
}

#[test]
fn a_window_is_resized_hidden_steered_and_closed_on_lavapipe() {
    resize_and_steer("llvmpipe");
}

#[cfg(feature = "overlay")]
#[test]
fn the_inspector_takes_a_drag_from_the_camera_and_leaves_nothing_when_hidden() {
    let (folder, display) = (Folder::new(), Display::start());
    folder.write("cube.gltf", model::cube());
    let flags = "cube.gltf --animation none --validate --no-post --adapter llvmpipe --size 160x120";
    let mut command = folder.command(&format!("{flags} --out last.png"));
    command.env("DISPLAY", &display.name).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut demo = Running(Some(command.spawn().unwrap()));

    let window = display.window_titled("Forward");
    display.xdotool(&format!("windowfocus --sync {window} key i"));
    // Each new title shows that a frame has passed, so the panel is there by the last.
    for title in ["Deferred", "Forward"] {
        display.xdotool("key p");
        display.window_titled(title);
    }
    display.xdotool(&format!("mousemove --window {window} 40 60 mousedown 3 mousemove --window {window} 150 60"));
    display.xdotool("mouseup 3 key i key Escape");
    eventually("the exit", || demo.0.as_mut()?.try_wait().unwrap());
    printed(demo.0.take().unwrap().wait_with_output().unwrap(), 0);

    let (plain, covered) = (folder.render(flags), folder.render(&format!("{flags} --overlay")));
    assert!(folder.picture("last.png").bytes() == plain.bytes(), "the camera moved, or the panel stayed");
    assert!(red_pixels(&covered) < red_pixels(&plain) / 2);
}

#[test]
fn a_count_of_frames_ends_a_windowed_run_with_its_outputs() {
    let (folder, display) = (Folder::new(), Display::start());
    folder.write("cube.gltf", model::cube());
    let flags =
        "cube.gltf --adapter llvmpipe --validate --frames 5 --size 64x48 --out a.png --stats a.json --trace t.json";
    let text = printed(folder.command(flags).env("DISPLAY", &display.name).output().unwrap(), 0);
    assert!(!text.contains("no display"), "{text}");
    assert!(red_pixels(&folder.picture("a.png")) > 50);
    assert_eq!(folder.json("a.json")["frames"], 5);
    assert_mentions(&folder.text("t.json"), &["present", "GPU graphics queue"]);
}
