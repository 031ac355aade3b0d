//! Runs the program in a folder of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use stagger_testkit::Picture;

pub struct Folder(pub PathBuf);

impl Folder {
    /// An empty folder, named after the test.
    pub fn new() -> Self {
        let name = std::thread::current().name().unwrap().replace("::", "-");
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("demo").join(name);
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, name: &str, contents: impl ToString) {
        fs::write(self.0.join(name), contents.to_string()).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> Picture {
        Picture::load(self.0.join(name)).unwrap()
    }

    /// The program with no display, and with none of the loader's variables that other tests set in this process.
    pub fn command(&self, flags: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stagger-demo"));
        command.args(flags.split_whitespace()).current_dir(&self.0).env("XDG_CACHE_HOME", self.0.join("cache"));
        for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "VK_ADD_DRIVER_FILES", "VK_ADD_LAYER_PATH"] {
            command.env_remove(name);
        }
        command
    }

    /// Returns all that the program printed.
    #[track_caller]
    pub fn run(&self, flags: &str, status: i32) -> String {
        printed(self.command(flags).output().unwrap(), status)
    }

    /// One frame on lavapipe, which starts sooner than SwiftShader.
    #[track_caller]
    pub fn render(&self, flags: &str) -> Picture {
        let common = "--headless --adapter llvmpipe --validate --no-post --frames 1 --size 64x48 --out picture.png";
        self.run(&format!("{common} {flags}"), 0);
        self.picture("picture.png")
    }
}

#[track_caller]
pub fn printed(output: Output, status: i32) -> String {
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

pub fn is_red([red, green, blue, _]: [u8; 4]) -> bool {
    red > 40 && red / 2 > green.max(blue)
}

pub fn red_pixels(picture: &Picture) -> usize {
    picture.pixels().iter().filter(|pixel| is_red(**pixel)).count()
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in: {text}"));
}
