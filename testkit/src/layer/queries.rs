//! Query results: made up where nothing executes, and in the posed GPU's ticks.

use super::{
    device::Device,
    pose::{TIMESTAMP_BITS, TIMESTAMP_PERIOD},
    registry::lock,
    sys::*,
};
use crate::protocol::control::ObjectKind;

const PIPELINE_STATISTICS: i32 = 1;
const TIMESTAMP: i32 = 2;
const WIDE: u32 = 1;
const WAIT: u32 = 2;
const WITH_AVAILABILITY: u32 = 4;

#[derive(Clone, Copy)]
pub struct QueryPool {
    timestamps: bool,
    values_per_query: usize,
}

pub fn hook(name: &str) -> Option<Function> {
    hooks!(name, {
        "CreateQueryPool" => create,
        "DestroyQueryPool" => destroy,
        "GetQueryPoolResults" => results,
    })
}

unsafe extern "system" fn create(
    handle: Dispatchable,
    info: *const QueryPoolCreateInfo,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    let device = Device::of(handle);
    let status = device.create(ObjectKind::QueryPool, info.cast(), host, out);
    if status == SUCCESS {
        let values_per_query = match (*info).kind {
            PIPELINE_STATISTICS => (*info).statistics.count_ones() as usize,
            _ => 1,
        };
        let timestamps = (*info).kind == TIMESTAMP;
        lock(&device.query_pools).insert(*out, QueryPool { timestamps, values_per_query });
    }
    status
}

unsafe extern "system" fn destroy(handle: Dispatchable, pool: Handle, host: Opaque) {
    let device = Device::of(handle);
    lock(&device.query_pools).remove(&pool);
    device.destroy(ObjectKind::QueryPool, pool, host);
}

unsafe extern "system" fn results(
    handle: Dispatchable,
    pool: Handle,
    first: u32,
    count: u32,
    size: usize,
    out: *mut u8,
    stride: u64,
    flags: u32,
) -> Status {
    let device = Device::of(handle);
    let settings = &device.instance.settings;
    let known = lock(&device.query_pools)[&pool];
    let queries = (0..count as usize).map(|query| out.add(query * stride as usize));
    let width = if flags & WIDE != 0 { 8 } else { 4 };
    let available =
        |query: *mut u8| (flags & WITH_AVAILABILITY != 0).then(|| query.add(known.values_per_query * width));

    if settings.drop_execution {
        // The driver never saw these queries, and a wait for them would not end.
        for query in queries {
            query.write_bytes(0, known.values_per_query * width);
            match available(query) {
                Some(flag) if width == 8 => flag.cast::<u64>().write_unaligned(1),
                Some(flag) => flag.cast::<u32>().write_unaligned(1),
                None => {}
            }
        }
        return if device.is_lost() { DEVICE_LOST } else { SUCCESS };
    }
    if flags & WAIT != 0 {
        device.release_until(&mut lock(&device.schedule), |schedule| schedule.held() == 0);
    }
    let status = device.poll(|| device.next.query_results(handle, pool, first, count, size, out, stride, flags));
    if settings.discrete && known.timestamps && width == 8 && status >= SUCCESS {
        for query in queries {
            let flagged = available(query).is_some_and(|flag| flag.cast::<u64>().read_unaligned() != 0);
            if status == SUCCESS || flagged {
                // Both software drivers count nanoseconds.
                let ticks = query.cast::<u64>().read_unaligned() / TIMESTAMP_PERIOD;
                query.cast::<u64>().write_unaligned(ticks % (1 << TIMESTAMP_BITS));
            }
        }
    }
    status
}
