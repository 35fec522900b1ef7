//! Order statistics in a centred, moving window.

/// `statistic` of the sorted values within `reach` of each position. The window shrinks at the ends.
pub(super) fn in_windows(values: &[f64], reach: usize, statistic: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let mut window = values[..reach.min(values.len())].to_vec();
    window.sort_by(f64::total_cmp);
    let place = |window: &[f64], value: f64| window.partition_point(|other| *other < value);
    let at = |position: usize| {
        match (position.checked_sub(reach + 1).map(|old| values[old]), values.get(position + reach)) {
            (Some(old), Some(&new)) => {
                let (from, to) = (place(&window, old), place(&window, new));
                if to > from {
                    window.copy_within(from + 1..to, from);
                    window[to - 1] = new;
                } else {
                    window.copy_within(to..from, to + 1);
                    window[to] = new;
                }
            }
            (Some(old), None) => drop(window.remove(place(&window, old))),
            (None, Some(&new)) => window.insert(place(&window, new), new),
            (None, None) => {}
        }
        statistic(&window)
    };
    (0..values.len()).map(at).collect()
}

/// With linear interpolation between neighbours.
pub(super) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let below = position as usize;
    let above = sorted[(below + 1).min(sorted.len() - 1)];
    sorted[below] + (position - below as f64) * (above - sorted[below])
}
