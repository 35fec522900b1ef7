//! The sum over the windows about every sample of a run, from some of them.
//!
//! What a tapered window sees changes little from one sample to the next. So a parabola through
//! three windows, a hop apart, stands for all between them: Simpson's rule, for a sum.

use std::ops::Range;

/// A hop is this small a part of a window.
const HOPS_IN_A_WINDOW: usize = 64;

/// The centre of a window, and how many windows it stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Node {
    pub centre: usize,
    pub weight: f64,
}

/// In samples, for windows of this width.
pub(super) fn hop(width: usize) -> usize {
    (width / HOPS_IN_A_WINDOW).max(1)
}

fn single(centre: usize) -> Node {
    Node {
        centre,
        weight: 1.0,
    }
}

/// Each window for itself.
pub(super) fn every(run: Range<usize>) -> impl Iterator<Item = Node> {
    run.map(single)
}

/// In order, each a hop or one sample after the last. A run that is shorter than a window keeps all
/// of its own, since a few at its ends could then outweigh the rest.
pub(super) fn nodes(run: Range<usize>, width: usize) -> Vec<Node> {
    if run.len() < width {
        return every(run).collect();
    }
    let hop = hop(width);
    let samples = hop as f64;
    let outer = samples / 3.0 + 0.5 + 1.0 / (6.0 * samples);
    let middle = 4.0 * samples / 3.0 - 1.0 / (3.0 * samples);
    let mut nodes = Vec::with_capacity(run.len() / hop + 2 * hop);
    let mut last = single(run.start);
    while last.centre + 2 * hop < run.end {
        // The parabola's first window has been counted once already.
        last.weight += outer - 1.0;
        nodes.push(last);
        nodes.push(Node {
            centre: last.centre + hop,
            weight: middle,
        });
        last = Node {
            centre: last.centre + 2 * hop,
            weight: outer,
        };
    }
    nodes.push(last);
    nodes.extend(every(last.centre + 1..run.end));
    nodes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nodes_sum_a_cubic_exactly() {
        for (count, width) in [(1, 512), (512, 512), (1200, 512), (1201, 256), (99, 64)] {
            let term = |node: &Node| node.weight * (node.centre as f64).powi(3);
            let sum: f64 = nodes(1..count + 1, width).iter().map(term).sum();
            let closed_form = ((count * (count + 1) / 2) as f64).powi(2);
            assert!((sum / closed_form - 1.0).abs() < 1e-12, "{count}, {width}");
        }
    }
}
