//! Decides when a held submission may go to the driver's one queue. It makes no Vulkan call.
//!
//! Even without shuffling, a submission is held until its signals have gone first: a wait that
//! reached the one real queue before its signal would block that queue for ever.

use std::collections::{BTreeMap, VecDeque};

use super::sys::{Dispatchable, Handle};

/// Beyond this many held batches some are released, so that a program that never waits still runs.
const MOST_HELD: usize = 32;
/// One poll in this many releases a batch. Releasing at each would leave nothing to reorder.
const POLLS_PER_RELEASE: u64 = 8;

#[derive(Default)]
pub struct Batch {
    /// Semaphores and, for timelines, their values.
    pub waits: Vec<(Handle, u64)>,
    pub commands: Vec<Dispatchable>,
    pub signals: Vec<(Handle, u64)>,
    pub fence: Handle,
}

struct Held {
    batch: Batch,
    /// For each binary semaphore, how many earlier batches use it. They take turns in that order.
    turns: BTreeMap<Handle, u64>,
}

#[derive(Default)]
struct Binary {
    submitted: u64,
    released: u64,
}

pub struct Schedule {
    queues: Vec<VecDeque<Held>>,
    /// The value that each timeline reaches once the released work is done.
    timelines: BTreeMap<Handle, u64>,
    binaries: BTreeMap<Handle, Binary>,
    /// The queues, most favoured first.
    favour: Vec<usize>,
    random: Option<u64>,
}

impl Schedule {
    pub fn new(queues: usize, seed: Option<u64>) -> Self {
        let mut schedule = Self {
            queues: (0..queues).map(|_| VecDeque::new()).collect(),
            timelines: BTreeMap::new(),
            binaries: BTreeMap::new(),
            favour: (0..queues).collect(),
            random: seed,
        };
        schedule.shuffle_favour();
        schedule
    }

    /// Records a timeline's first value, or a signal from the host.
    pub fn reach(&mut self, timeline: Handle, value: u64) {
        let reached = self.timelines.entry(timeline).or_default();
        *reached = value.max(*reached);
    }

    pub fn forget(&mut self, semaphore: Handle) {
        self.timelines.remove(&semaphore);
        self.binaries.remove(&semaphore);
    }

    pub fn is_timeline(&self, semaphore: Handle) -> bool {
        self.timelines.contains_key(&semaphore)
    }

    /// Whether the released work satisfies a wait, as far as a timeline can tell.
    pub fn will_reach(&self, semaphore: Handle, value: u64) -> bool {
        self.timelines.get(&semaphore).is_none_or(|&reached| reached >= value)
    }

    pub fn holds_binary(&self, semaphore: Handle) -> bool {
        self.binaries.get(&semaphore).is_some_and(|uses| uses.released < uses.submitted)
    }

    pub fn holds_fence(&self, fence: Handle) -> bool {
        self.queues.iter().flatten().any(|held| held.batch.fence == fence)
    }

    pub fn holds_queue(&self, queue: usize) -> bool {
        !self.queues[queue].is_empty()
    }

    pub fn held(&self) -> usize {
        self.queues.iter().map(VecDeque::len).sum()
    }

    /// Whether what is held may stay so while nobody waits for it.
    pub fn may_rest(&self) -> bool {
        self.held() <= if self.random.is_some() { MOST_HELD } else { 0 }
    }

    pub fn poll_releases(&mut self) -> bool {
        self.held() > 0 && self.below(POLLS_PER_RELEASE) == 0
    }

    pub fn hold(&mut self, queue: usize, batch: Batch) {
        let mut turns = BTreeMap::new();
        for &(semaphore, _) in batch.waits.iter().chain(&batch.signals) {
            if !self.is_timeline(semaphore) {
                turns.entry(semaphore).or_insert_with(|| {
                    let uses = self.binaries.entry(semaphore).or_default();
                    uses.submitted += 1;
                    uses.submitted - 1
                });
            }
        }
        self.queues[queue].push_back(Held { batch, turns });
    }

    /// The next batch for the driver, if the semaphores allow any.
    pub fn release(&mut self) -> Option<Batch> {
        let ready = |queue: &usize| self.queues[*queue].front().is_some_and(|held| self.is_ready(held));
        let queue = self.favour.iter().copied().find(ready)?;
        let Held { batch, turns } = self.queues[queue].pop_front()?;
        for semaphore in turns.keys() {
            if let Some(uses) = self.binaries.get_mut(semaphore) {
                uses.released += 1;
            }
        }
        for &(semaphore, value) in &batch.signals {
            if self.is_timeline(semaphore) {
                self.reach(semaphore, value);
            }
        }
        // Favour lasts a while, so one queue can run far ahead. A fair draw at each step would
        // make that exponentially rare.
        if self.below(4) == 0 {
            self.shuffle_favour();
        }
        Some(batch)
    }

    pub fn discard(&mut self) {
        self.queues.iter_mut().for_each(VecDeque::clear);
        self.binaries.clear();
    }

    fn is_ready(&self, held: &Held) -> bool {
        let has_turn = |(semaphore, &turn)| self.binaries.get(semaphore).is_none_or(|uses| uses.released >= turn);
        held.batch.waits.iter().all(|&(semaphore, value)| self.will_reach(semaphore, value))
            && held.turns.iter().all(has_turn)
    }

    fn shuffle_favour(&mut self) {
        for last in 1..self.favour.len() {
            let other = self.below(last as u64 + 1) as usize;
            self.favour.swap(last, other);
        }
    }

    /// SplitMix64, or zero without a seed.
    fn below(&mut self, bound: u64) -> u64 {
        let Some(state) = &mut self.random else {
            return 0;
        };
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) % bound
    }
}
