//! Schedules made by hand prove the checker; random graphs then prove the planner.

mod aliasing;
mod case;
mod data;
mod frames;
mod graphs;
mod hazards;
mod minimal;
mod mutants;
mod pairs;
mod queues;
mod random;
mod scenario;
mod uses;
