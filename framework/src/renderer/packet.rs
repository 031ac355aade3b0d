//! What travels between the game thread and the render thread.

use std::sync::Arc;
use std::time::Duration;

use stagger_api::Error;

use super::FrameStats;
use crate::feature::AnyPacket;
use crate::mods::Selection;
use crate::{GraphOptions, PassTimes, Resources, Target, View};

/// The game's choices that hold until it changes them.
#[derive(Clone)]
pub(super) struct Settings {
    pub target: Option<Target>,
    pub graph: GraphOptions,
    /// A bit for each feature.
    pub enabled_features: u64,
}

pub(super) struct FramePacket {
    pub number: u64,
    pub views: Vec<View>,
    pub settings: Settings,
    pub resources: Resources,
    /// As they were at extract, so that a change never reaches an earlier frame.
    pub mods: Option<Arc<Selection>>,
    /// One for each feature.
    pub packets: Vec<Box<AnyPacket>>,
    /// An extract job failed, so features take in their changes and nothing is rendered.
    pub update_only: bool,
    pub extract_time: Duration,
    // The rest comes back.
    pub error: Option<Error>,
    pub stats: Option<FrameStats>,
    pub pass_times: PassTimes,
}

impl FramePacket {
    pub fn new(packets: Vec<Box<AnyPacket>>, settings: &Settings) -> Self {
        Self {
            number: 0,
            views: Vec::new(),
            settings: settings.clone(),
            resources: Resources::default(),
            mods: None,
            packets,
            update_only: false,
            extract_time: Duration::ZERO,
            error: None,
            stats: None,
            pass_times: PassTimes::default(),
        }
    }
}
