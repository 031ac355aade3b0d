//! Assertions on plans, with no device.

mod barriers;
mod builder;
mod culling;
mod frames;
mod memory;
mod outline;
mod queues;
mod scopes;
mod switches;
