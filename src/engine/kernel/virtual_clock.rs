//! A virtual clock: many jobs that all advance at one rate.
//!
//! The clock reads `V(t) = ∫ rate dt`, the amount that any job has received. A job that needs `a`
//! at time `t` ends when the clock reads `V(t) + a`, its mark, whatever the rate does meanwhile. So
//! a change of rate touches no job, and the next to end is the least mark. `t` may itself be the
//! reading of an outer clock.

use super::queue::Queue;

pub(in crate::engine) struct Clock<T> {
    reading: f64,
    /// The outer time of that reading.
    since: f64,
    rate: f64,
    /// The mark for which [`Clock::due`] last gave a time.
    awaited: f64,
    /// Jobs that have left stay here until they reach the front.
    marks: Queue<T>,
}

impl<T> Default for Clock<T> {
    fn default() -> Self {
        Self { reading: 0.0, since: 0.0, rate: 0.0, awaited: 0.0, marks: Queue::default() }
    }
}

impl<T: Copy> Clock<T> {
    /// Brings the clock to the outer time `now`, and returns its reading.
    #[inline]
    pub(in crate::engine) fn advance(&mut self, now: f64) -> f64 {
        self.reading += self.rate * (now - self.since).max(0.0);
        self.since = now;
        self.reading
    }

    pub(in crate::engine) fn set_rate(&mut self, now: f64, rate: f64) {
        self.advance(now);
        self.rate = rate;
    }

    pub(in crate::engine) fn rate(&self) -> f64 {
        self.rate
    }

    /// Stops the clock, so that it can go on under another outer clock.
    pub(in crate::engine) fn pause(&mut self, now: f64) {
        self.set_rate(now, 0.0);
    }

    /// Starts from 0 again, which keeps small amounts exact. No job may be left.
    pub(in crate::engine) fn reset(&mut self) {
        while self.marks.pop().is_some() {}
        (self.reading, self.awaited) = (0.0, 0.0);
    }

    #[inline]
    pub(in crate::engine) fn add_mark(&mut self, mark: f64, job: T) {
        self.marks.push(mark, job);
    }

    /// The job with the least mark, which may have left.
    pub(in crate::engine) fn peek(&self) -> Option<T> {
        self.marks.peek().map(|(_, job)| job)
    }

    /// The least mark of a job that is still there.
    #[inline]
    fn first(&mut self, is_there: impl Fn(T, f64) -> bool) -> Option<f64> {
        loop {
            let (mark, job) = self.marks.peek()?;
            if is_there(job, mark) {
                return Some(mark);
            }
            self.marks.pop();
        }
    }

    /// The outer time at which the next job ends.
    #[inline]
    pub(in crate::engine) fn due(&mut self, is_there: impl Fn(T, f64) -> bool) -> f64 {
        match self.first(is_there) {
            Some(mark) if self.rate > 0.0 => {
                self.awaited = mark;
                self.since + (mark - self.reading).max(0.0) / self.rate
            }
            _ => f64::INFINITY,
        }
    }

    /// At the time that [`Clock::due`] gave: takes out the jobs that end, with their marks. The
    /// clock is set to the mark itself, so that rounding neither loses work nor leaves a remainder.
    /// If the job that was due has left meanwhile, none ends.
    pub(in crate::engine) fn take_due(
        &mut self,
        now: f64,
        is_there: impl Fn(T, f64) -> bool,
        ended: &mut Vec<(T, f64)>,
    ) {
        self.advance(now);
        self.reading = self.reading.max(self.awaited);
        let last = self.reading * (1.0 + 4.0 * f64::EPSILON);
        while let Some(mark) = self.first(&is_there).filter(|&mark| mark <= last) {
            ended.extend(self.marks.pop().map(|job| (job, mark)));
        }
    }
}
