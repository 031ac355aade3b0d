//! Builds and starts `stagger-bench` and the peers.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use peer_common::Result;
use serde_json::Value;

use crate::cases::Peer;

/// Stops glibc from handing freed memory back to the system, which would charge a peer that
/// allocates in every frame with page faults that a game's own allocator would spare it.
const KEEP_FREED_MEMORY: [(&str, &str); 2] =
    [("MALLOC_TRIM_THRESHOLD_", "1073741824"), ("MALLOC_MMAP_THRESHOLD_", "33554432")];

pub struct Programs {
    ours: PathBuf,
    peers: Vec<(&'static Peer, PathBuf)>,
    driver_flags: Vec<String>,
    /// Selects the driver, and the layer that drops execution.
    peer_environment: Vec<(String, String)>,
}

/// The JSON object that one run printed.
pub struct Sample {
    command: String,
    fields: Value,
}

impl Sample {
    pub fn get(&self, field: &str) -> Result<f64> {
        let missing = || format!("{} printed no number called {field}", self.command).into();
        self.fields[field].as_f64().ok_or_else(missing)
    }
}

impl Programs {
    /// The current folder must be the root of the repository.
    pub fn build(peers: impl Iterator<Item = &'static Peer>, driver: Option<&str>) -> Result<Self> {
        let ours = build("stagger-bench", &mut cargo_build())?;
        let driver_flags: Vec<_> =
            driver.into_iter().flat_map(|driver| ["--driver".to_owned(), driver.to_owned()]).collect();
        let variables = output(Command::new(&ours).arg("env").args(&driver_flags))?;
        let peer_environment: Vec<_> = variables
            .lines()
            .filter_map(|line| line.split_once('='))
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .collect();
        if peer_environment.is_empty() {
            return Err("`stagger-bench env` printed no variables".into());
        }

        let target = env::var_os("STAGGER_PEERS_TARGET").ok_or("run this through scripts/compare")?;
        let mut built: Vec<(&Peer, PathBuf)> = Vec::new();
        for peer in peers {
            if built.iter().all(|(other, _)| *other != peer) {
                let manifest = Path::new("benches/peers").join(peer.folder).join("Cargo.toml");
                let mut cargo = cargo_build();
                cargo.arg("--locked").arg("--manifest-path").arg(manifest);
                cargo.arg("--target-dir").arg(Path::new(&target).join(peer.folder));
                built.push((peer, build(&format!("peer-{}", peer.folder), &mut cargo)?));
            }
        }
        Ok(Self { ours, peers: built, driver_flags, peer_environment })
    }

    pub fn ours(&self, arguments: &str) -> Result<Sample> {
        sample(Command::new(&self.ours).envs(KEEP_FREED_MEMORY).args(arguments.split_whitespace()).args(&self.driver_flags))
    }

    pub fn theirs(&self, peer: &Peer, arguments: &str) -> Result<Sample> {
        let built = self.peers.iter().find(|(other, _)| *other == peer);
        let mut command = Command::new(&built.ok_or("the peer was not built")?.1);
        command.envs(KEEP_FREED_MEMORY);
        command.envs(self.peer_environment.iter().cloned());
        sample(command.args(arguments.split_whitespace()))
    }
}

fn cargo_build() -> Command {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release", "--message-format=json-render-diagnostics"]);
    cargo
}

/// Returns the path of the package's executable, wherever Cargo is set up to put it.
fn build(package: &str, cargo: &mut Command) -> Result<PathBuf> {
    eprintln!("building {package}");
    output(cargo.args(["-p", package]).stderr(Stdio::inherit()))?
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .filter(|message| message["target"]["name"] == package)
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .ok_or_else(|| format!("Cargo built no executable called {package}").into())
}

fn sample(command: &mut Command) -> Result<Sample> {
    let text = output(command.arg("--json"))?;
    let command = describe(command);
    match serde_json::from_str(&text) {
        Ok(fields) => Ok(Sample { command, fields }),
        Err(error) => Err(format!("{command} printed no JSON ({error}):\n{text}").into()),
    }
}

/// The standard output of a command that succeeds. Its log is shown only if it fails.
fn output(command: &mut Command) -> Result<String> {
    let name = describe(command);
    let output = command.output().map_err(|error| format!("cannot start {name}: {error}"))?;
    if !output.status.success() {
        let log = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{name} failed ({})\n{log}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn describe(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let words: Vec<_> = words.map(|word| word.to_string_lossy()).collect();
    format!("`{}`", words.join(" "))
}
