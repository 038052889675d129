//! Plays the arrivals of a trace.

use std::ops::Range;

use rand::RngExt;

use super::burst::Message;
use crate::radio::Micros;
use crate::scenario::settings::Trace;
use crate::seed::Stream;

#[derive(Clone)]
pub(super) struct Replay {
    trace: &'static Trace,
    /// The next arrival, counted on through the repeats.
    index: usize,
    /// Of the repeats, if there are any.
    period: Option<Micros>,
    /// This time of the trace falls on the start of the span.
    entry: Micros,
    span: Range<Micros>,
}

impl Replay {
    pub fn once(trace: &'static Trace, span: Range<Micros>) -> Self {
        Self { trace, index: 0, period: None, entry: Micros::ZERO, span }
    }

    /// From a random point on, so that flows with one trace do not all send at once.
    pub fn repeating(trace: &'static Trace, span: Range<Micros>, mut random: Stream) -> Self {
        let entry = trace.arrivals[0].at + Micros(random.random_range(0..trace.period().0));
        let index = trace.arrivals.partition_point(|arrival| arrival.at < entry);
        Self { trace, index, period: Some(trace.period()), entry, span }
    }
}

impl Iterator for Replay {
    type Item = Message;

    fn next(&mut self) -> Option<Message> {
        let (arrivals, count) = (&self.trace.arrivals, self.trace.arrivals.len());
        let (arrival, repeats) = (arrivals[self.index % count], (self.index / count) as u64);
        let before = if repeats == 0 { Micros::ZERO } else { Micros(self.period?.0 * repeats) };
        let at = Micros(self.span.start.0.saturating_add((arrival.at + before - self.entry).0));
        self.index += 1;
        (at < self.span.end).then_some(Message { at, bytes: arrival.bytes.into() })
    }
}
