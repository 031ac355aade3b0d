//! The render thread.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::Mutex;
use rayon::{ThreadPool, Yield};
use stagger_api::{Error, ErrorKind, Result};

use super::handover::{Closed, GameEnd, handover};
use super::packet::FramePacket;
use super::render_side::RenderSide;

/// Rayon cannot wake a worker that waits for something else, so one that does looks for jobs this often.
const WORKER_NAP: Duration = Duration::from_micros(100);

pub(super) struct RenderThread {
    /// `None` only while dropping.
    end: Option<GameEnd<FramePacket>>,
    thread: Option<JoinHandle<()>>,
    pool: Arc<ThreadPool>,
}

impl RenderThread {
    pub fn start(side: Arc<Mutex<RenderSide>>, packets: Vec<FramePacket>) -> Result<Self> {
        let pool = side.lock().frame.pool.clone();
        let (game_end, mut render_end) = handover(packets);
        let thread = thread::Builder::new().name("stagger render".into()).spawn(move || {
            while let Some(mut packet) = render_end.receive() {
                side.lock().render(&mut packet);
                render_end.recycle(packet);
            }
        });
        Ok(Self {
            end: Some(game_end),
            pool,
            thread: Some(thread.map_err(|error| Error::other(error).context("starting the render thread"))?),
        })
    }

    /// On a worker of the pool, runs its jobs until at most `allowed` frames are left to render.
    /// Blocking there could leave the render thread's jobs with no one to run them.
    pub fn help(&self, allowed: usize) {
        while self.pool.current_thread_index().is_some() && self.end.as_ref().is_some_and(|end| end.is_behind(allowed))
        {
            if self.pool.yield_now() != Some(Yield::Executed) {
                thread::sleep(WORKER_NAP);
            }
        }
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
        self.help(0);
        self.end = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
