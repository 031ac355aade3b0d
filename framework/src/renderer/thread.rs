//! The render thread.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use parking_lot::Mutex;
use stagger_api::{Error, ErrorKind, Result};

use super::handover::{Closed, GameEnd, handover};
use super::packet::FramePacket;
use super::render_side::RenderSide;

pub(super) struct RenderThread {
    /// `None` only while dropping.
    end: Option<GameEnd<FramePacket>>,
    thread: Option<JoinHandle<()>>,
}

impl RenderThread {
    pub fn start(side: Arc<Mutex<RenderSide>>, packets: Vec<FramePacket>) -> Result<Self> {
        let (game_end, mut render_end) = handover(packets);
        let thread = thread::Builder::new().name("stagger render".into()).spawn(move || {
            while let Some(mut packet) = render_end.receive() {
                side.lock().render(&mut packet);
                render_end.recycle(packet);
            }
        });
        Ok(Self {
            end: Some(game_end),
            thread: Some(thread.map_err(|error| Error::other(error).context("starting the render thread"))?),
        })
    }

    pub fn with_end<T>(&mut self, call: impl FnOnce(&mut GameEnd<FramePacket>) -> Result<T, Closed>) -> Result<T> {
        self.end
            .as_mut()
            .ok_or(Closed)
            .and_then(call)
            .map_err(|Closed| Error::new(ErrorKind::Panic, "the render thread has stopped"))
    }
}

impl Drop for RenderThread {
    fn drop(&mut self) {
        // The thread renders what it has been sent, then finds the hand-over closed.
        self.end = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
