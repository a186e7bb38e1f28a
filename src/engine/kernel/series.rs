//! A level over time, thinned as it is gathered.

/// The area under a step function, in at most [`Series::BINS`] bins of equal width. When time
/// outgrows the bins, neighbours are joined and the width doubles, so the area stays exact.
#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    areas: Vec<f64>,
    /// A power of two, once any time has passed.
    width: f64,
    /// From when to when the last bin lasts.
    last_bin: [f64; 2],
    level: f64,
    since: f64,
    peak: f64,
}

impl Series {
    const BINS: usize = 256;
    /// About a nanosecond.
    const LEAST_WIDTH: f64 = 1.0 / (1u64 << 30) as f64;

    pub(crate) fn level(&self) -> f64 {
        self.level
    }

    /// The highest level that was held for some time.
    pub(crate) fn peak(&self) -> f64 {
        self.peak
    }

    /// The area up to the last change.
    pub(crate) fn area(&self) -> f64 {
        self.areas.iter().sum()
    }

    #[inline]
    pub(crate) fn add(&mut self, now: f64, change: f64) {
        self.set(now, self.level + change);
    }

    /// Holds `level` from `now` on. Time never goes back. Call it once more when the run ends.
    #[inline]
    pub(crate) fn set(&mut self, now: f64, level: f64) {
        if now > self.since {
            if self.level != 0.0 {
                self.add_interval([self.since, now], self.level);
            }
            self.peak = if self.level > self.peak { self.level } else { self.peak };
            self.since = now;
        }
        self.level = level;
    }

    /// Adds the area of a level that was held for some time. It counts for no peak.
    #[inline]
    pub(crate) fn add_interval(&mut self, [from, to]: [f64; 2], level: f64) {
        match self.areas.last_mut() {
            Some(area) if from >= self.last_bin[0] && to <= self.last_bin[1] => *area += level * (to - from),
            _ => self.fill([from, to], level),
        }
    }

    /// Of the bins of a series that lasts until `time`.
    fn width_at(time: f64) -> f64 {
        let mut width = Self::LEAST_WIDTH;
        while time > width * Self::BINS as f64 {
            width *= 2.0;
        }
        width
    }

    /// The first time after `now` at which a bin may end. Until then, only the mean of a level shows.
    pub(crate) fn end_of_bin(now: f64) -> f64 {
        let width = Self::width_at(now);
        ((now / width).floor() + 1.0) * width
    }

    #[cold]
    fn fill(&mut self, [since, until]: [f64; 2], level: f64) {
        if !until.is_finite() {
            return;
        }
        if self.areas.is_empty() {
            self.width = Self::width_at(until);
        }
        while until > self.width * Self::BINS as f64 {
            self.areas = self.areas.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.width *= 2.0;
        }
        let first = (since / self.width) as usize;
        let end = (until / self.width).ceil() as usize;
        if self.areas.len() < end {
            self.areas.resize(end, 0.0);
        }
        self.last_bin = [self.areas.len().saturating_sub(1), self.areas.len()].map(|bin| bin as f64 * self.width);
        for bin in first..end {
            let from = bin as f64 * self.width;
            self.areas[bin] += level * (until.min(from + self.width) - since.max(from));
        }
    }

    /// The mean level in each of `steps` equal steps from 0 to `end`, which is the end of the run.
    pub(crate) fn means(&self, end: f64, steps: usize) -> Vec<f64> {
        let mut means = vec![0.0; steps];
        let step = end / steps as f64;
        if step <= 0.0 {
            return means;
        }
        for (bin, area) in self.areas.iter().enumerate() {
            let from = bin as f64 * self.width;
            let to = (from + self.width).min(end);
            let touched = means.iter_mut().enumerate().take((to / step).ceil() as usize).skip((from / step) as usize);
            for (index, mean) in touched {
                let overlap = to.min((index + 1) as f64 * step) - from.max(index as f64 * step);
                if overlap > 0.0 {
                    *mean += area * overlap / (to - from) / step;
                }
            }
        }
        means
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_area_and_the_shape() {
        let mut series = Series::default();
        for second in 0..4096 {
            series.set(f64::from(second), if second < 1024 { f64::from(second % 2) * 4.0 } else { 1.0 });
        }
        series.set(4096.0, 0.0);
        assert_eq!(series.area(), 2048.0 + 3072.0);
        assert_eq!(series.peak(), 4.0);
        assert_eq!(series.means(4096.0, 4), [2.0, 1.0, 1.0, 1.0]);
        assert!(series.areas.len() <= Series::BINS);
    }
}
