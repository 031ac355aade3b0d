use std::ops::Range;

use super::Node;
use super::error::{Result, ensure, invalid, item};

/// The nodes as a checked forest, flattened so that nothing needs recursion.
#[derive(Debug, PartialEq)]
pub(super) struct Hierarchy {
    pub parents: Vec<Option<usize>>,
    /// Depth first, so parents come before their children.
    pub order: Vec<usize>,
    /// For each root, where its tree lies in `order`.
    pub trees: Vec<Range<usize>>,
    /// Nodes on the longest path from a root.
    pub depth: usize,
}

impl Hierarchy {
    pub fn new(nodes: &[Node]) -> Result<Self> {
        let mut parents = vec![None; nodes.len()];
        let mut shared = None;
        for (parent, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                item(nodes, child, "child node").map_err(|e| e.at(format_args!("node {parent}")))?;
                ensure!(child != parent, "node {child} is its own child, which makes a cycle");
                if let Some(other) = parents[child].replace(parent) {
                    shared = Some((child, other, parent));
                }
            }
        }
        if let Some((child, first, second)) = shared {
            ensure!(first != second, "node {first} lists node {child} as a child twice");
            for parent in [first, second] {
                let mut ancestors = std::iter::successors(Some(parent), |&node| parents[node]).take(nodes.len());
                ensure!(!ancestors.any(|node| node == child), "node {child} is part of a cycle of nodes");
            }
            return Err(invalid(format_args!("node {child} has two parents, nodes {first} and {second}")));
        }

        let mut order = Vec::with_capacity(nodes.len());
        let mut trees = vec![0..0; nodes.len()];
        let mut reached = vec![false; nodes.len()];
        let mut stack = Vec::new();
        let mut depth = 0;
        for root in (0..nodes.len()).filter(|&node| parents[node].is_none()) {
            let start = order.len();
            stack.push((root, 1));
            while let Some((node, level)) = stack.pop() {
                order.push(node);
                reached[node] = true;
                depth = depth.max(level);
                stack.extend(nodes[node].children.iter().rev().map(|&child| (child, level + 1)));
            }
            trees[root] = start..order.len();
        }
        if let Some(stray) = reached.iter().position(|&reached| !reached) {
            // It may only hang from the cycle; this many steps up is surely on it.
            let node = (0..nodes.len()).fold(stray, |node, _| parents[node].unwrap_or(node));
            return Err(invalid(format_args!("node {node} is part of a cycle of nodes")));
        }
        Ok(Self { parents, order, trees, depth })
    }
}
