//! The order in which the nodes of a sparse graph are eliminated, and the shape of the factor.
//!
//! Neighbours in that order whose columns have nearly the same blocks share one dense *panel*.

use std::{cmp::Reverse, collections::BinaryHeap};

/// A panel has at most this many columns, unless one node has more.
const MOST_COLUMNS: usize = 96;
/// A node joins the panel before it if that gains at most this share of rows.
const MOST_PADDING: f64 = 0.3;

/// The same tree of eliminations with each branch kept together, so that it stays in the cache.
fn depth_first(order: &[usize], parent: impl Fn(usize) -> Option<usize>) -> Vec<usize> {
    let mut children = vec![Vec::new(); order.len()];
    let mut stack = Vec::new();
    for &node in order {
        parent(node)
            .map_or(&mut stack, |parent| &mut children[parent])
            .push(node);
    }
    let mut reversed = Vec::new();
    while let Some(node) = stack.pop() {
        reversed.push(node);
        stack.extend(&children[node]);
    }
    reversed.reverse();
    reversed
}

/// Returns the union of two ascending lists, without two nodes.
fn union_without(a: &[usize], b: &[usize], without: [usize; 2]) -> Vec<usize> {
    let mut union = Vec::with_capacity(a.len() + b.len());
    let mut rest = b.iter().copied().peekable();
    for &node in a {
        while let Some(lower) = rest.next_if(|&other| other < node) {
            union.push(lower);
        }
        rest.next_if_eq(&node);
        union.push(node);
    }
    union.extend(rest);
    union.retain(|node| !without.contains(node));
    union
}

/// Returns an order of approximately least fill. Each node's `neighbours` become those that it has
/// when it is eliminated.
fn least_fill(sizes: &[usize], neighbours: &mut [Vec<usize>]) -> Vec<usize> {
    let degree = |list: &[usize]| list.iter().map(|&node| sizes[node]).sum::<usize>();
    let mut scores: Vec<_> = neighbours.iter().map(|list| degree(list).pow(2)).collect();
    let mut queue: BinaryHeap<_> = scores
        .iter()
        .enumerate()
        .map(|(node, &score)| Reverse((score, node)))
        .collect();
    let mut order = Vec::new();
    let mut is_eliminated = vec![false; sizes.len()];
    while let Some(Reverse((queued, node))) = queue.pop() {
        if is_eliminated[node] || queued != scores[node] {
            continue;
        }
        is_eliminated[node] = true;
        order.push(node);
        let clique = neighbours[node].clone();
        let joined = degree(&clique);
        for &other in &clique {
            neighbours[other] = union_without(&neighbours[other], &clique, [node, other]);
            // What is joined already cannot fill in.
            scores[other] = degree(&neighbours[other]).pow(2) - (joined - sizes[other]).pow(2);
            queue.push(Reverse((scores[other], other)));
        }
    }
    order
}

/// Returns each node's place in an order.
fn ranks(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    for (rank, &node) in order.iter().enumerate() {
        ranks[node] = rank;
    }
    ranks
}

/// The rows of one node in a panel.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub(super) node: usize,
    pub(super) first: usize,
    pub(super) len: usize,
}

/// The shape of some block columns of the factor, which are stored as one dense matrix.
pub(super) struct Panel {
    /// Its own nodes come first, and their rows are its columns too. Later nodes follow in order.
    pub(super) rows: Vec<Rows>,
    own_count: usize,
}

fn end(rows: &[Rows]) -> usize {
    rows.last().map_or(0, |last| last.first + last.len)
}

impl Panel {
    fn new(own: &[usize], later: &[usize], sizes: &[usize]) -> Self {
        let mut rows = Vec::with_capacity(own.len() + later.len());
        for &node in own.iter().chain(later) {
            rows.push(Rows {
                node,
                first: end(&rows),
                len: sizes[node],
            });
        }
        Self {
            rows,
            own_count: own.len(),
        }
    }

    pub(super) fn own(&self) -> &[Rows] {
        &self.rows[..self.own_count]
    }

    pub(super) fn later(&self) -> &[Rows] {
        &self.rows[self.own_count..]
    }

    pub(super) fn width(&self) -> usize {
        end(self.own())
    }

    pub(super) fn height(&self) -> usize {
        end(&self.rows)
    }
}

/// The panels of a factor, in the order of their elimination.
pub(crate) struct Elimination {
    pub(super) panels: Vec<Panel>,
    /// Each node has its columns in the panel with this index.
    pub(super) homes: Vec<usize>,
}

impl Elimination {
    /// Each node has so many unknowns, and the links join the nodes that are coupled.
    pub(crate) fn new(sizes: &[usize], links: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut later = vec![Vec::new(); sizes.len()];
        for [a, b] in links {
            later[a].push(b);
            later[b].push(a);
        }
        for list in &mut later {
            list.sort_unstable();
            list.dedup();
        }
        let order = least_fill(sizes, &mut later);
        let rank = ranks(&order);
        let order = depth_first(&order, |node| {
            later[node].iter().copied().min_by_key(|&other| rank[other])
        });
        let rank = ranks(&order);
        for list in &mut later {
            list.sort_unstable_by_key(|&other| rank[other]);
        }

        let count = |nodes: &[usize]| nodes.iter().map(|&node| sizes[node]).sum::<usize>();
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for &node in &order {
            let can_join = |group: &&mut Vec<usize>| {
                let width = count(group) + sizes[node];
                let least_height = sizes[group[0]] + count(&later[group[0]]);
                let height = width + count(&later[node]);
                later[group[group.len() - 1]].first() == Some(&node)
                    && width <= MOST_COLUMNS
                    && height as f64 <= (1.0 + MOST_PADDING) * least_height as f64
            };
            match groups.last_mut().filter(can_join) {
                Some(group) => group.push(node),
                None => groups.push(vec![node]),
            }
        }

        let mut homes = vec![0; sizes.len()];
        let mut panels = Vec::with_capacity(groups.len());
        for group in groups {
            for &node in &group {
                homes[node] = panels.len();
            }
            panels.push(Panel::new(&group, &later[group[group.len() - 1]], sizes));
        }
        Self { panels, homes }
    }

    /// Counts the numbers that the factor holds.
    pub(crate) fn entries(&self) -> u64 {
        let panels = self.panels.iter();
        panels
            .map(|panel| panel.height() as u64 * panel.width() as u64)
            .sum()
    }

    pub(crate) fn operations(&self) -> u64 {
        let mut operations = 0;
        for panel in &self.panels {
            for own in panel.own() {
                operations += ((panel.height() - own.first) as u64).pow(2) * own.len as u64;
            }
        }
        operations
    }
}
