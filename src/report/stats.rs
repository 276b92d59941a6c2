//! Order statistics. They involve no sum, so they do not depend on the order of the runs.

/// The five-number summary of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub least: f64,
    pub lower: f64,
    pub median: f64,
    pub upper: f64,
    pub greatest: f64,
}

impl Spread {
    /// Quartiles interpolate linearly between order statistics, as in R and NumPy. `None` for an empty sample.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let sorted = sorted(values);
        let (&least, &greatest) = sorted.first().zip(sorted.last())?;
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|level| quantile(&sorted, level));
        Some(Self { least, lower, median, upper, greatest })
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    Spread::of(values).map(|spread| spread.median)
}

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

fn quantile(sorted: &[f64], level: f64) -> f64 {
    let position = level * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    let weight = position.fract();
    // The first case keeps 0·∞ out, and returns equal values unrounded.
    if below == above { below } else { (1.0 - weight) * below + weight * above }
}

/// At most `limit` ≥ 2 evenly spaced items, among them the first and the last.
pub fn thin<T: Clone>(items: &[T], limit: usize) -> Vec<T> {
    if items.len() <= limit {
        return items.to_vec();
    }
    (0..limit).map(|i| items[i * (items.len() - 1) / (limit - 1)].clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quartiles_of_one_to_four_are_interpolated() {
        let expected = Spread { least: 1.0, lower: 1.75, median: 2.5, upper: 3.25, greatest: 4.0 };
        assert_eq!(Spread::of([4.0, 1.0, 3.0, 2.0]), Some(expected));
    }

    #[test]
    fn an_infinite_value_counts_as_the_greatest() {
        assert_eq!(median([1.0, f64::INFINITY, 2.0]), Some(2.0));
        assert_eq!(median([f64::INFINITY]), Some(f64::INFINITY));
        assert_eq!(median([]), None);
    }

    #[test]
    fn thinning_keeps_both_ends() {
        assert_eq!(thin(&(0..=100).collect::<Vec<_>>(), 3), [0, 50, 100]);
    }
}
