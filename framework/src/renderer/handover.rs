//! The bounded hand-over of recycled packets between the game thread and the render thread.
//!
//! A pair of crossbeam channels would carry the packets, but they spin and yield before they sleep,
//! which costs CPU time in every frame; they cannot show the packets that they hold, or wait for
//! all to be back; and loom cannot look inside them. So this is one lock, and a condition variable
//! for each end that is signalled only when that end is asleep and can go on.

use std::collections::VecDeque;
use std::sync::PoisonError;

use super::sync::{Arc, Condvar, Mutex, MutexGuard};

/// What was asked for can never happen: the render end is gone, or has no packet to give back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Closed;

/// Makes the two ends. All packets start out free, and their number bounds the game's lead.
pub(crate) fn handover<P: Send>(packets: Vec<P>) -> (GameEnd<P>, RenderEnd<P>) {
    let state = State {
        sent: VecDeque::with_capacity(packets.len()),
        free: packets.into(),
        away: 0,
        closed: false,
        game_awaits: None,
        render_asleep: false,
    };
    let shared = Arc::new(Shared { state: Mutex::new(state), wake_game: Condvar::new(), wake_render: Condvar::new() });
    (GameEnd(Arc::clone(&shared)), RenderEnd(shared))
}

struct Shared<P> {
    state: Mutex<State<P>>,
    wake_game: Condvar,
    wake_render: Condvar,
}

struct State<P> {
    free: VecDeque<P>,
    sent: VecDeque<P>,
    /// Sent and not yet recycled.
    away: usize,
    /// One of the ends has been dropped.
    closed: bool,
    game_awaits: Option<Goal>,
    render_asleep: bool,
}

#[derive(Clone, Copy)]
enum Goal {
    FreePacket,
    Idle,
}

impl<P> State<P> {
    fn ends_wait_for(&self, goal: Goal) -> bool {
        self.closed || self.away == 0 || matches!(goal, Goal::FreePacket) && !self.free.is_empty()
    }
}

impl<P> Shared<P> {
    fn lock(&self) -> MutexGuard<'_, State<P>> {
        // Only a visitor of the free packets can panic under the lock, and it leaves the queues whole.
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The game thread's end. Dropping it lets the render end finish what was sent.
pub(crate) struct GameEnd<P>(Arc<Shared<P>>);

impl<P> GameEnd<P> {
    /// Waits for a free packet, and takes the one that has been free for longest.
    ///
    /// Fails once the render end is gone, and, instead of hanging, if the caller holds every packet.
    pub fn take(&mut self) -> Result<P, Closed> {
        let mut state = self.wait_for(Goal::FreePacket);
        if state.closed { Err(Closed) } else { state.free.pop_front().ok_or(Closed) }
    }

    /// Queues a packet for the render end. If that is gone, the packet becomes free again.
    pub fn send(&mut self, packet: P) -> Result<(), Closed> {
        let mut state = self.0.lock();
        if state.closed {
            state.free.push_front(packet);
            return Err(Closed);
        }
        state.sent.push_back(packet);
        state.away += 1;
        let wake = std::mem::take(&mut state.render_asleep);
        // Unlocked first, or the woken thread would go straight back to sleep on the lock.
        drop(state);
        if wake {
            self.0.wake_render.notify_one();
        }
        Ok(())
    }

    /// Waits until every sent packet has come back. Fails if the render end goes before they do.
    pub fn wait_idle(&mut self) -> Result<(), Closed> {
        if self.wait_for(Goal::Idle).away == 0 { Ok(()) } else { Err(Closed) }
    }

    /// Whether more than `allowed` packets are still to come back.
    pub fn is_behind(&self, allowed: usize) -> bool {
        let state = self.0.lock();
        !state.closed && state.away > allowed
    }

    /// Visits the free packets in the order in which they came back, even once the render end is
    /// gone. The lock is held meanwhile, so keep it short.
    pub fn with_free(&mut self, visit: impl FnMut(&mut P)) {
        self.0.lock().free.iter_mut().for_each(visit);
    }

    fn wait_for(&self, goal: Goal) -> MutexGuard<'_, State<P>> {
        let mut state = self.0.lock();
        while !state.ends_wait_for(goal) {
            state.game_awaits = Some(goal);
            state = self.0.wake_game.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        state
    }
}

impl<P> Drop for GameEnd<P> {
    fn drop(&mut self) {
        self.0.lock().closed = true;
        self.0.wake_render.notify_one();
    }
}

/// The render thread's end. It must recycle each packet that it receives, or else be dropped.
pub(crate) struct RenderEnd<P>(Arc<Shared<P>>);

impl<P> RenderEnd<P> {
    /// Waits for the next packet. `None` once the game end is gone and all it sent has been received.
    pub fn receive(&mut self) -> Option<P> {
        let mut state = self.0.lock();
        while state.sent.is_empty() && !state.closed {
            state.render_asleep = true;
            state = self.0.wake_render.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        state.sent.pop_front()
    }

    /// Gives a received packet back to the game.
    pub fn recycle(&mut self, packet: P) {
        let mut state = self.0.lock();
        state.free.push_back(packet);
        state.away -= 1;
        if state.game_awaits.is_some_and(|goal| state.ends_wait_for(goal)) {
            state.game_awaits = None;
            drop(state);
            self.0.wake_game.notify_one();
        }
    }
}

impl<P> Drop for RenderEnd<P> {
    fn drop(&mut self) {
        self.0.lock().closed = true;
        self.0.wake_game.notify_one();
    }
}
