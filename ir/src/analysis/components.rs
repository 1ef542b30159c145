//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

use cranelift_entity::{EntityRef, SecondaryMap};

/// The components that `roots` reach. Each comes after all those that it leads to.
pub fn components<'a, K: EntityRef + 'a>(
    roots: impl IntoIterator<Item = K>,
    successors: impl Fn(K) -> &'a [K],
) -> Vec<Vec<K>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // For each open node, the height of the lowest open node that it is known to reach.
    let mut lowest = SecondaryMap::<K, usize>::new();
    let (mut open, mut components) = (Vec::new(), Vec::new());
    let mut path: Vec<(K, usize, std::slice::Iter<K>)> = Vec::new();
    for root in roots {
        let mut next = Some(root);
        loop {
            if let Some(node) = next {
                if lowest[node] == UNSEEN {
                    open.push(node);
                    lowest[node] = open.len();
                    path.push((node, open.len(), successors(node).iter()));
                } else if let Some(&(parent, ..)) = path.last() {
                    lowest[parent] = lowest[parent].min(lowest[node]);
                }
            }
            let Some((node, height, rest)) = path.last_mut() else { break };
            next = rest.next().copied();
            if next.is_none() {
                if lowest[*node] == *height {
                    let component = open.split_off(*height - 1);
                    component.iter().for_each(|&member| lowest[member] = DONE);
                    components.push(component);
                }
                next = path.pop().map(|finished| finished.0);
            }
        }
    }
    components
}
