//! The starts and ends of recent signals, from which a receiver works out the interference over its PPDU.

use super::fading::{FadeKey, Fading, Pair};
use super::signal::{Antenna, LOUDEST_MW, Signal};
use super::spectrum::{ShapeId, Spectrum};
use crate::radio::{LONGEST_PPDU, Ticks};
use crate::scenario::{Column, Gains};
use crate::sim::standard::frame::{OccupiedChannel, ResourceUnit};

/// The start or the end of a signal.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub at: Ticks,
    /// The signal's power at a start, and its negative at an end.
    power: f64,
    fade: FadeKey,
    shape: ShapeId,
    from: Column,
}

/// A place in the history.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark(usize);

#[derive(Clone, Default)]
pub(crate) struct History {
    edges: Vec<Edge>,
    forgotten: usize,
}

impl History {
    /// `sign` is 1 at a start, and -1 at an end.
    #[inline]
    pub fn note(&mut self, signal: &Signal, at: Ticks, sign: f64) {
        if self.edges.len() == self.edges.capacity() {
            self.forget_before(at.since(LONGEST_PPDU));
        }
        let Signal { power, fade, shape, from, .. } = *signal;
        self.edges.push(Edge { at, power: sign * power, fade, shape, from: from.column });
    }

    #[cold]
    fn forget_before(&mut self, time: Ticks) {
        self.forgotten += self.edges.drain(..self.edges.partition_point(|edge| edge.at < time)).len();
        self.edges.reserve(self.edges.len().max(128));
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.forgotten + self.edges.len())
    }

    /// The edges since a mark, which is no more than a PPDU old.
    #[inline]
    pub fn since(&self, Mark(mark): Mark) -> &[Edge] {
        &self.edges[mark - self.forgotten..]
    }
}

impl Edge {
    #[inline(always)]
    pub fn fade_at(&self, fading: &Fading, at: Antenna) -> f32 {
        fading.gain(self.fade, Pair::of(self.from, at.column))
    }

    /// The change that it makes to the power on a resource unit that is smaller than a subchannel. `gains` are those
    /// around the antenna.
    #[inline]
    pub fn effect_on_partial(&self, gains: &[f32], fade: f32, spectrum: &Spectrum, unit: ResourceUnit) -> f64 {
        (self.power * f64::from(gains[self.from.index()] * fade)).clamp(-LOUDEST_MW, LOUDEST_MW)
            * spectrum.shape(self.shape).share_on_partial(unit)
    }

    /// Gives the change that an edge makes to the power on some subchannels at an antenna.
    #[inline(always)]
    pub fn effects<'a>(
        gains: &'a Gains,
        spectrum: &'a Spectrum,
        at: Antenna,
        subchannels: OccupiedChannel,
        fade: impl Fn(&Self) -> f32 + 'a,
    ) -> impl Fn(&Self) -> f64 + 'a {
        let (gains, share) = (gains.around(at.node), spectrum.shares_on(subchannels.range()));
        move |edge| {
            let gain = gains[edge.from.index()] * fade(edge);
            (edge.power * f64::from(gain)).clamp(-LOUDEST_MW, LOUDEST_MW)
                * if subchannels.punctured == 0 {
                    share(edge.shape)
                } else {
                    spectrum.shape(edge.shape).share_on_punctured(subchannels)
                }
        }
    }
}
