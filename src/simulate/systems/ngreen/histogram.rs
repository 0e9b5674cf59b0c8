//! Quantiles of a stream of waits, in fixed memory.

pub(super) const BINS: usize = 4096;

/// Equal bins from 0. A value beyond the last one doubles their width.
#[derive(Clone)]
pub(super) struct Histogram {
    width: f64,
    counts: Vec<u64>,
}

impl Histogram {
    pub fn new(width: f64) -> Self {
        Self { width, counts: vec![0; BINS] }
    }

    pub fn add(&mut self, value: f64) {
        while value / self.width >= BINS as f64 {
            self.counts = self.counts.chunks(2).map(|pair| pair[0] + pair[1]).collect();
            self.counts.resize(BINS, 0);
            self.width *= 2.0;
        }
        self.counts[(value / self.width) as usize] += 1;
    }

    /// The value that the `share` of all lie below, interpolated within its bin, and the number of
    /// values on its thinner side.
    pub fn quantile(&self, share: f64) -> (f64, u64) {
        let total = self.counts.iter().sum::<u64>() as f64;
        let (mut left, support) = (share * total, (share.min(1.0 - share) * total) as u64);
        for (bin, &count) in self.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            if left <= count as f64 {
                return ((bin as f64 + left / count as f64) * self.width, support);
            }
            left -= count as f64;
        }
        (f64::NAN, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::Histogram;

    #[test]
    fn quantiles_survive_the_widening_of_the_bins() {
        let mut histogram = Histogram::new(1.0);
        (0..16_000).for_each(|value| histogram.add(value.into()));
        assert_eq!(histogram.quantile(0.25), (4000.0, 4000));
        assert_eq!(histogram.quantile(0.875), (14_000.0, 2000));
    }
}
