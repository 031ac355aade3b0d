//! Resources that carry one frame's result into the next.

use std::any::TypeId;

use rustc_hash::FxHashMap;
use stagger_api::{Device, Error, ImageDesc, Result, vk};

use super::Graph;
use crate::FrameView;
use crate::graph::declaration::{Declaration, Object, Shape};
use crate::graph::{BufferHandle, ImageHandle};

/// A history that no frame asks for is released after this many.
const IDLE_FRAMES: u64 = 60;

/// Last frame's version of a resource, and this frame's.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct History<H> {
    /// What `current` was when the last frame ended. It can always be read.
    pub previous: H,
    /// To be written in this frame. It starts as a new image or buffer of the graph does.
    pub current: H,
    /// Whether `previous` really is last frame's. It is not if the history is new, resized, was
    /// not written then, or its view has made a cut.
    pub valid: bool,
}

/// Whose history it is: a view's, or from a number, anything else's.
#[derive(Clone, Copy, Debug)]
pub struct HistoryScope {
    owner: (bool, u64),
    cut: bool,
}

impl From<&FrameView> for HistoryScope {
    fn from(view: &FrameView) -> Self {
        Self { owner: (true, view.id()), cut: view.is_cut() }
    }
}

impl From<u64> for HistoryScope {
    fn from(number: u64) -> Self {
        Self { owner: (false, number), cut: false }
    }
}

#[derive(Default)]
pub(super) struct Histories {
    entries: FxHashMap<(TypeId, (bool, u64)), Entry>,
    /// Counts the frames that were submitted.
    frame: u64,
}

struct Entry {
    shape: Shape,
    /// Previous, then current.
    objects: [Object; 2],
    previous_scale: Option<f32>,
    valid: bool,
    asked_in: u64,
    /// The resource of `current` in the frame being declared.
    current: Option<u32>,
}

impl Graph {
    /// The history of an image, keyed by the type `K` and by `scope`.
    pub fn history<K: 'static>(
        &mut self,
        name: &str,
        scope: impl Into<HistoryScope>,
        desc: ImageDesc,
    ) -> History<ImageHandle> {
        let create =
            |device: &Device| device.create_image(name, &with_storage_if_supported(device, desc)).map(Object::Image);
        self.keep::<K, _>(scope.into(), Shape::Image(desc.shape()), create, |graph, object, scale| match object {
            Some(Object::Image(image)) => {
                let mut handle = graph.import_as(name, image);
                handle.desc = match scale {
                    Some(Some(scale)) => desc.with_render_scale(scale),
                    Some(None) if desc.render_scale().is_some() => desc.with_render_scale(1.0),
                    _ => desc,
                };
                let resource = &mut graph.declared.resources[handle.id.index as usize];
                resource.render_scale = handle.desc.render_scale();
                if scale.is_none() && !resource.written {
                    resource.pending_clear = desc.clear();
                }
                (handle, handle.id.index)
            }
            _ => (graph.image(name, desc), 0),
        })
    }

    /// The history of a buffer, keyed by the type `K` and by `scope`.
    pub fn buffer_history<K: 'static>(
        &mut self,
        name: &str,
        scope: impl Into<HistoryScope>,
        size: u64,
    ) -> History<BufferHandle> {
        let create = |device: &Device| device.create_buffer(name, size).map(Object::Buffer);
        self.keep::<K, _>(scope.into(), Shape::Buffer(size), create, |graph, object, _| {
            let handle = match object {
                Some(Object::Buffer(buffer)) => graph.import_buffer(buffer),
                _ => graph.buffer(name, size),
            };
            (handle, handle.id.index)
        })
    }

    /// `import` gets no object if the frame has failed, and for `previous` the scale it was rendered at.
    fn keep<K: 'static, H>(
        &mut self,
        scope: HistoryScope,
        shape: Shape,
        create: impl Fn(&Device) -> Result<Object>,
        import: impl Fn(&mut Self, Option<&Object>, Option<Option<f32>>) -> (H, u32),
    ) -> History<H> {
        let key = (TypeId::of::<K>(), scope.owner);
        let entry = match self.histories.entries.remove(&key) {
            Some(entry) if entry.shape == shape => Ok(entry),
            Some(entry) if entry.current.is_some() => Err(Error::misuse(format_args!(
                "the history `{}` is asked for with two descriptions in one frame",
                std::any::type_name::<K>()
            ))),
            _ => create(&self.device).and_then(|first| {
                Ok(Entry {
                    shape,
                    objects: [first, create(&self.device)?],
                    previous_scale: None,
                    valid: false,
                    asked_in: 0,
                    current: None,
                })
            }),
        };
        let mut entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                self.fail(error);
                return History {
                    previous: import(self, None, None).0,
                    current: import(self, None, None).0,
                    valid: false,
                };
            }
        };
        let (previous, _) = import(self, Some(&entry.objects[0]), Some(entry.previous_scale));
        let (current, index) = import(self, Some(&entry.objects[1]), None);
        self.declared.resources[index as usize].starts_empty = true;
        (entry.current, entry.asked_in) = (Some(index), self.histories.frame);
        let valid = entry.valid && !scope.cut;
        self.histories.entries.insert(key, entry);
        History { previous, current, valid }
    }
}

/// For an image that is made before its uses are known.
pub(super) fn with_storage_if_supported(device: &Device, desc: ImageDesc) -> ImageDesc {
    let supported = desc.samples() == 1
        && !desc.is_depth()
        && device.format_features(desc.format()).contains(vk::FormatFeatureFlags::STORAGE_IMAGE);
    if supported { desc.with_usage(vk::ImageUsageFlags::STORAGE) } else { desc }
}

impl Histories {
    /// A frame that failed changes nothing, so the next one sees what this one saw.
    pub fn end_frame(&mut self, declared: &Declaration, submitted: bool) {
        self.frame += u64::from(submitted);
        self.entries.retain(|_, entry| {
            let current = entry.current.take().map(|index| &declared.resources[index as usize]);
            if submitted {
                let written = current.filter(|current| current.written);
                entry.valid = written.is_some();
                if let Some(current) = written {
                    entry.objects.swap(0, 1);
                    entry.previous_scale = current.render_scale;
                }
            }
            self.frame - entry.asked_in <= IDLE_FRAMES
        });
    }
}
