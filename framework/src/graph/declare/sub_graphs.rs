//! Sub-graphs: work that is queued for a view, and declared when its result is first needed.

use stagger_api::{Error, Result};

use super::Graph;
use super::closures::{Closures, Place};
use crate::graph::ImageHandle;
use crate::{Frame, FrameView, Resources};

#[derive(Default)]
pub(super) struct SubGraphs {
    queued: Vec<Queued>,
    closures: Closures,
    /// The views whose sub-graphs are being declared, outermost first.
    open: Vec<usize>,
    blackboards: Vec<Resources>,
    /// How many this frame has declared.
    declared: usize,
}

#[derive(Clone, Copy)]
struct Queued {
    view: usize,
    place: Place,
    declare: fn(&mut Graph, Place, &Frame, &FrameView) -> Result,
}

impl SubGraphs {
    pub fn clear(&mut self) {
        self.queued.clear();
        self.closures.clear();
        self.open.clear();
        self.declared = 0;
        self.blackboards.iter_mut().for_each(Resources::clear);
    }
}

impl Graph {
    /// Queues a sub-graph for `view`. It is declared after the graph function returns, in the order
    /// queued, or as soon as [`Graph::output_of`] asks for the view.
    pub fn queue<F>(&mut self, view: &FrameView, sub_graph: F)
    where
        F: FnOnce(&mut Graph, &Frame, &FrameView) -> Result + Send + Sync + 'static,
    {
        let place = self.sub_graphs.closures.put(sub_graph);
        let declare = |graph: &mut Graph, place, frame: &Frame, view: &FrameView| {
            graph.sub_graphs.closures.take::<F>(place).map_or(Ok(()), |sub_graph| sub_graph(graph, frame, view))
        };
        self.sub_graphs.queued.push(Queued { view: view.index(), place, declare });
    }

    /// Declares what is queued for `view` now, and returns its target. Whatever else its
    /// sub-graphs offer is then on its [`Graph::view_blackboard`].
    pub fn output_of(&mut self, frame: &Frame, view: &FrameView) -> Result<ImageHandle> {
        let open = &self.sub_graphs.open;
        if open.last() != Some(&view.index()) {
            if let Some(start) = open.iter().position(|index| *index == view.index()) {
                let path: Vec<_> =
                    open[start..].iter().chain([&view.index()]).map(|index| format!("view {index}")).collect();
                return Err(Error::misuse(format_args!("views need each other's output: {}", path.join(" -> "))));
            }
            while let Some(next) = self.sub_graphs.queued.iter().position(|queued| queued.view == view.index()) {
                self.declare_queued(next, frame)?;
            }
        }
        Ok(self.target(view))
    }

    /// As [`Graph::blackboard`], with a table for each view.
    pub fn view_blackboard(&mut self, view: &FrameView) -> &mut Resources {
        let blackboards = &mut self.sub_graphs.blackboards;
        blackboards.resize_with(blackboards.len().max(view.index() + 1), Resources::default);
        &mut blackboards[view.index()]
    }

    pub(crate) fn declare_all_queued(&mut self, frame: &Frame) -> Result {
        while !self.sub_graphs.queued.is_empty() {
            self.declare_queued(0, frame)?;
        }
        Ok(())
    }

    fn declare_queued(&mut self, position: usize, frame: &Frame) -> Result {
        // Sub-graphs may queue more, so one that queues itself must be stopped.
        self.sub_graphs.declared += 1;
        if self.sub_graphs.declared > self.max_passes {
            return Err(Error::misuse(format_args!(
                "more than {} sub-graphs were queued; see `GraphOptions::max_passes`",
                self.max_passes
            )));
        }
        let Queued { view, place, declare } = self.sub_graphs.queued.remove(position);
        let frame_view =
            frame.views().get(view).ok_or_else(|| Error::misuse(format_args!("this frame has no view {view}")))?;
        self.sub_graphs.open.push(view);
        let declared = declare(self, place, frame, frame_view);
        self.sub_graphs.open.pop();
        declared.map_err(|error| error.context(format_args!("a sub-graph of view {view}")))
    }
}
