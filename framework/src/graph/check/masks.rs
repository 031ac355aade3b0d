//! What stage and access masks mean: the specification's tables of stage order, of the accesses
//! that each stage makes, and of the stages that each queue has.

use stagger_api::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};
use stagger_api::{Queue, Scope};

use crate::graph::plan::DeviceModel;

/// Single pipeline stages, with Vulkan's bits. No bit stands for a group.
pub(super) type Stages = u64;

/// A bit for each access that each stage can make.
pub(super) type Accesses = u64;

/// Layout transitions and ownership transfers, which run in no stage that has a name of its own.
pub(super) const UNSTAGED: Stages = 1 << 63;

macro_rules! bits {
    ($flags:ident: $($name:ident)|+) => { $($flags::$name.as_raw())|+ };
}

const PRE_RASTERIZATION: Stages = bits!(
    S: VERTEX_SHADER | TESSELLATION_CONTROL_SHADER | TESSELLATION_EVALUATION_SHADER | GEOMETRY_SHADER
);
const VERTEX_INPUT: Stages = bits!(S: INDEX_INPUT | VERTEX_ATTRIBUTE_INPUT);
const FRAGMENT_TESTS: Stages = bits!(S: EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS);
const GRAPHICS: Stages = VERTEX_INPUT
    | PRE_RASTERIZATION
    | FRAGMENT_TESTS
    | bits!(S: DRAW_INDIRECT | FRAGMENT_SHADER | COLOR_ATTACHMENT_OUTPUT);
const COMPUTE: Stages = bits!(S: DRAW_INDIRECT | COMPUTE_SHADER);
const TRANSFER: Stages = bits!(S: COPY | BLIT | RESOLVE | CLEAR);
const SHADERS: Stages = PRE_RASTERIZATION | bits!(S: FRAGMENT_SHADER | COMPUTE_SHADER);
const HOST: Stages = bits!(S: HOST);

const WRITE_FLAGS: u64 = bits!(
    A: SHADER_STORAGE_WRITE | COLOR_ATTACHMENT_WRITE | DEPTH_STENCIL_ATTACHMENT_WRITE | TRANSFER_WRITE | HOST_WRITE
);

/// Stages, and the accesses that each of them can make.
const SUPPORTED_ACCESSES: [(Stages, u64); 10] = [
    (bits!(S: DRAW_INDIRECT), bits!(A: INDIRECT_COMMAND_READ)),
    (bits!(S: INDEX_INPUT), bits!(A: INDEX_READ)),
    (bits!(S: VERTEX_ATTRIBUTE_INPUT), bits!(A: VERTEX_ATTRIBUTE_READ)),
    (SHADERS, bits!(A: UNIFORM_READ | SHADER_SAMPLED_READ | SHADER_STORAGE_READ | SHADER_STORAGE_WRITE)),
    (bits!(S: FRAGMENT_SHADER), bits!(A: INPUT_ATTACHMENT_READ)),
    (FRAGMENT_TESTS, bits!(A: DEPTH_STENCIL_ATTACHMENT_READ | DEPTH_STENCIL_ATTACHMENT_WRITE)),
    (bits!(S: COLOR_ATTACHMENT_OUTPUT), bits!(A: COLOR_ATTACHMENT_READ | COLOR_ATTACHMENT_WRITE)),
    (bits!(S: COPY | BLIT | RESOLVE), bits!(A: TRANSFER_READ | TRANSFER_WRITE)),
    (bits!(S: CLEAR), bits!(A: TRANSFER_WRITE)),
    (HOST, bits!(A: HOST_READ | HOST_WRITE)),
];

/// The pipelines of more than one stage, in logical order.
const PIPELINES: [&[S]; 2] = [
    &[
        S::DRAW_INDIRECT,
        S::INDEX_INPUT,
        S::VERTEX_ATTRIBUTE_INPUT,
        S::VERTEX_SHADER,
        S::TESSELLATION_CONTROL_SHADER,
        S::TESSELLATION_EVALUATION_SHADER,
        S::GEOMETRY_SHADER,
        S::EARLY_FRAGMENT_TESTS,
        S::FRAGMENT_SHADER,
        S::LATE_FRAGMENT_TESTS,
        S::COLOR_ATTACHMENT_OUTPUT,
    ],
    &[S::DRAW_INDIRECT, S::COMPUTE_SHADER],
];

/// The lists above, indexed by the position of a Vulkan bit.
struct Tables {
    earlier: [Stages; 64],
    later: [Stages; 64],
    made_in_stage: [Accesses; 64],
    named_by_flag: [Accesses; 64],
}

static TABLES: Tables = tables();

const fn tables() -> Tables {
    let mut tables = Tables { earlier: [0; 64], later: [0; 64], made_in_stage: [0; 64], named_by_flag: [0; 64] };
    let mut pipeline = 0;
    while pipeline < PIPELINES.len() {
        let order = PIPELINES[pipeline];
        let mut pair = 0;
        while pair < order.len() * order.len() {
            let (early, late) = (pair / order.len(), pair % order.len());
            if early < late {
                let (early, late) = (order[early].as_raw(), order[late].as_raw());
                tables.earlier[late.trailing_zeros() as usize] |= early;
                tables.later[early.trailing_zeros() as usize] |= late;
            }
            pair += 1;
        }
        pipeline += 1;
    }
    let (mut row, mut next_bit) = (0, 0);
    while row < SUPPORTED_ACCESSES.len() {
        let (stages, flags) = SUPPORTED_ACCESSES[row];
        let mut pair = 0;
        while pair < 64 * 64 {
            let (stage, flag) = (pair / 64, pair % 64);
            if (stages >> stage) & (flags >> flag) & 1 == 1 {
                tables.made_in_stage[stage] |= 1 << next_bit;
                tables.named_by_flag[flag] |= 1 << next_bit;
                next_bit += 1;
            }
            pair += 1;
        }
        row += 1;
    }
    tables
}

/// The union of the table's entries for every bit of `mask`.
const fn gather(table: &[u64; 64], mut mask: u64) -> u64 {
    let mut union = 0;
    while mask != 0 {
        union |= table[mask.trailing_zeros() as usize];
        mask &= mask - 1;
    }
    union
}

pub(super) const WRITES: Accesses = gather(&tables().named_by_flag, WRITE_FLAGS);
pub(super) const HOST_READ: Accesses = gather(&tables().named_by_flag, bits!(A: HOST_READ));

/// Every access that the stages can make.
pub(super) fn made_in(stages: Stages) -> Accesses {
    gather(&TABLES.made_in_stage, stages)
}

/// Each bit of a mask by itself.
pub(super) fn each_bit(mut mask: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let lowest = mask & mask.wrapping_neg();
        mask ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}

/// Replaces the bit of a group by those of its members.
const fn spell_out(mask: u64, group: u64, members: u64) -> u64 {
    if mask & group == 0 { mask } else { mask & !group | members }
}

fn named_by(flags: u64) -> Accesses {
    if flags == 0 {
        return 0;
    }
    let flags = spell_out(flags, bits!(A: SHADER_READ), bits!(A: SHADER_SAMPLED_READ | SHADER_STORAGE_READ));
    let flags = spell_out(flags, bits!(A: SHADER_WRITE), bits!(A: SHADER_STORAGE_WRITE));
    let reads = if flags & bits!(A: MEMORY_READ) == 0 { 0 } else { !WRITES };
    let writes = if flags & bits!(A: MEMORY_WRITE) == 0 { 0 } else { WRITES };
    gather(&TABLES.named_by_flag, flags) | reads | writes
}

/// A [`Scope`] as one queue understands it.
#[derive(Clone, Copy, Default)]
pub(super) struct Meaning {
    /// The stages that it names.
    pub stages: Stages,
    /// Its access scope, which takes in no logically earlier or later stage.
    pub accesses: Accesses,
    from_top: Stages,
    from_bottom: Stages,
}

impl Meaning {
    /// Fails if the queue lacks one of the stages, or if none of them makes one of the accesses.
    pub fn of(scope: Scope, queue: Queue, device: &DeviceModel) -> Result<Self, String> {
        let on_queue = stages_of(queue, device);
        let mask = scope.stages.as_raw();
        let mut stages = mask & !bits!(S: TOP_OF_PIPE | BOTTOM_OF_PIPE | ALL_COMMANDS);
        stages = spell_out(stages, bits!(S: ALL_GRAPHICS), GRAPHICS);
        stages = spell_out(stages, bits!(S: ALL_TRANSFER), TRANSFER);
        stages = spell_out(stages, bits!(S: VERTEX_INPUT), VERTEX_INPUT);
        stages = spell_out(stages, bits!(S: PRE_RASTERIZATION_SHADERS), PRE_RASTERIZATION);
        let lacking = stages & !(on_queue | HOST);
        if lacking != 0 {
            return Err(format!("the {queue:?} queue has no stage {:?}", S::from_raw(lacking)));
        }
        let all_if = |bit: u64| if mask & bit == 0 { 0 } else { on_queue | UNSTAGED };
        stages |= all_if(bits!(S: ALL_COMMANDS));

        let possible = made_in(stages);
        let mut accesses = 0;
        for flag in each_bit(scope.access.as_raw()) {
            let named = named_by(flag) & possible;
            if named == 0 && flag & bits!(A: MEMORY_READ | MEMORY_WRITE) == 0 {
                let flag = A::from_raw(flag);
                return Err(format!("no stage of {:?} on the {queue:?} queue makes the access {flag:?}", scope.stages));
            }
            accesses |= named;
        }
        let (from_top, from_bottom) = (all_if(bits!(S: TOP_OF_PIPE)), all_if(bits!(S: BOTTOM_OF_PIPE)));
        Ok(Self { stages, accesses, from_top, from_bottom })
    }

    /// The first synchronization scope that it gives as a source.
    pub fn with_earlier(&self) -> Stages {
        self.stages | self.from_bottom | gather(&TABLES.earlier, self.stages)
    }

    /// The second synchronization scope that it gives as a destination.
    pub fn with_later(&self) -> Stages {
        self.stages | self.from_top | gather(&TABLES.later, self.stages)
    }
}

/// Whether the queue is of the family that draws.
pub(super) fn draws(queue: Queue, device: &DeviceModel) -> bool {
    device.families[queue.index()] == device.families[Queue::Graphics.index()]
}

fn stages_of(queue: Queue, device: &DeviceModel) -> Stages {
    if draws(queue, device) {
        GRAPHICS | COMPUTE | TRANSFER
    } else if device.families[queue.index()] == device.families[Queue::Compute.index()] {
        COMPUTE | TRANSFER
    } else {
        TRANSFER
    }
}
