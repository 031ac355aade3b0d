//! What is compared, with whom, and the targets.

/// A package beside this one.
#[derive(PartialEq)]
pub struct Peer {
    pub name: &'static str,
    pub folder: &'static str,
    /// Sets of flags to try. The cheapest one in a case is used for that case.
    pub settings: &'static [&'static str],
}

const RAFX: &Peer = &Peer { name: "rafx 0.0.16", folder: "rafx", settings: &[""] };
const VK_GRAPH: &Peer = &Peer { name: "vk-graph 0.14.8", folder: "vk-graph", settings: &[""] };
const BEVY: &Peer = &Peer {
    name: "Bevy 0.19.1",
    folder: "bevy",
    settings: &[
        "--threads 1",
        "--threads 2",
        "--threads 1 --serial-schedules",
        "--threads 1 --no-cpu-culling",
        "--threads 2 --no-cpu-culling",
        "--threads 1 --no-cpu-culling --serial-schedules",
        "--threads 1 --no-cpu-culling --serial-schedules --no-indirect-drawing",
    ],
};

#[derive(Clone, Copy)]
pub enum Work {
    Frame { objects: u32, moving: f64, views: u32 },
    Graph { passes: u32 },
}

impl Work {
    /// The command line that Stagger and the peers share.
    pub fn arguments(self) -> String {
        match self {
            Self::Frame { objects, moving, views } => {
                format!("frame --objects {objects} --moving {moving} --views {views}")
            }
            Self::Graph { passes } => format!("graph --passes {passes}"),
        }
    }

    /// The field that holds the CPU time.
    pub fn field(self) -> &'static str {
        match self {
            Self::Frame { .. } => "cpu_ms",
            Self::Graph { .. } => "us_per_pass",
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Frame { .. } => "ms",
            Self::Graph { .. } => "us/pass",
        }
    }
}

pub struct Case {
    pub name: &'static str,
    pub work: Work,
    pub peers: &'static [&'static Peer],
    /// Every peer's CPU time should be at least this many times ours.
    pub target: f64,
}

/// Our cache miss should be no slower than this peer, which plans in every frame.
pub const CACHE_MISS_PEER: &Peer = RAFX;

pub const fn cubes(objects: u32, moving: f64, views: u32) -> Work {
    Work::Frame { objects, moving, views }
}

const fn frame(name: &'static str, moving: f64, views: u32) -> Case {
    Case { name, work: cubes(100_000, moving, views), peers: &[RAFX, BEVY], target: 10.0 }
}

const fn graph(name: &'static str, passes: u32) -> Case {
    Case { name, work: Work::Graph { passes }, peers: &[RAFX, VK_GRAPH], target: 3.0 }
}

pub const CASES: &[Case] = &[
    frame("frame-100k-moving-1-view", 1.0, 1),
    frame("frame-100k-moving-4-views", 1.0, 4),
    frame("frame-100k-static-1-view", 0.0, 1),
    graph("graph-100-passes", 100),
    graph("graph-1000-passes", 1000),
];

/// A ratio between two of Stagger's own runs.
#[derive(Clone, Copy)]
pub enum Own {
    Pipeline,
    Scaling,
}

impl Own {
    pub const ALL: [Self; 2] = [Self::Pipeline, Self::Scaling];

    pub fn name(self) -> &'static str {
        match self {
            Self::Pipeline => "pipeline-speedup",
            Self::Scaling => "scaling-100k-to-1m",
        }
    }

    /// The target in words, and whether `ratio` meets it.
    pub fn judge(self, ratio: f64) -> (&'static str, bool) {
        match self {
            Self::Pipeline => ("at least 1.8x", ratio >= 1.8),
            Self::Scaling => ("at most 15x", ratio <= 15.0),
        }
    }
}
