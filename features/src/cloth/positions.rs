//! Reading particles back.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::Vec3;
use stagger_framework::{Error, ObjectId, Readback, Result};

use super::gpu::Particle;

/// The answer to [`Cloth::read_positions`](super::Cloth::read_positions), once a frame has given it.
#[derive(Clone, Debug)]
#[must_use]
pub struct ClothPositions(Arc<OnceLock<Result<Readback>>>);

impl ClothPositions {
    /// Whether its frame has finished, so that [`ClothPositions::wait`] has its answer at once.
    pub fn is_ready(&self) -> bool {
        self.0.get().is_some_and(|answer| answer.as_ref().map_or(true, Readback::is_ready))
    }

    /// Waits for the GPU, and returns the particles in world space, row by row from the top left.
    ///
    /// It is an error if no frame has been submitted since the request, or if the cloth was dropped first.
    pub fn wait(&self) -> Result<Vec<Vec3>> {
        let answer = self.0.get().ok_or_else(|| {
            Error::misuse("no frame has read the cloth's positions yet; render one, then call `Renderer::flush`")
        })?;
        let particles = answer.as_ref().map_err(Error::clone)?.wait::<Particle>()?;
        Ok(particles.iter().map(|particle| particle.drawn.truncate()).collect())
    }
}

pub(super) struct Request {
    pub cloth: ObjectId,
    /// The copy in the frame that is being declared.
    pub copy: Option<Readback>,
    positions: ClothPositions,
}

impl Request {
    pub fn answer(&self, answer: Result<Readback>) {
        self.positions.0.get_or_init(|| answer);
    }
}

/// The requests that no packet has taken yet.
#[derive(Default)]
pub(super) struct Requests(Mutex<Vec<Request>>);

impl Requests {
    pub fn add(&self, cloth: ObjectId) -> ClothPositions {
        let positions = ClothPositions(Arc::default());
        let request = Request { cloth, copy: None, positions: positions.clone() };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(request);
        positions
    }

    pub fn drain(&self, into: &mut Vec<Request>) {
        into.append(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }
}
