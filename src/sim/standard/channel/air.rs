//! The signals on the air, and the paths that they take.

use super::area::Area;
use super::fading::{FadeKey, Fading, Pair};
use super::far_field::FarField;
use super::history::{Edge, Mark};
use super::layout::{Layout, Seats};
use super::signal::{Antenna, Party, Signal, arriving};
use super::spectrum::{Shape, Spectrum};
use super::spot::{Spot, faded};
use crate::radio::Ticks;
use crate::sim::standard::frame::timing::DETECTION;
use crate::sim::standard::frame::{OccupiedChannel, OperatingChannel, RadioId, Subchannel};

/// Where a radio listens, and from which levels a signal concerns it.
#[derive(Clone, Copy)]
pub(crate) struct Listening {
    pub antenna: Antenna,
    pub channel: OperatingChannel,
    /// The least power at which it detects a preamble.
    pub preamble_level: f64,
    /// That power for its peers: a station's AP, or an AP's stations.
    pub peer_level: f64,
    pub party: Party,
    pub antennas: u8,
    pub cca_trigger: CcaTrigger,
}

impl Listening {
    /// The least power at which it detects the preamble of this signal.
    #[inline]
    pub(super) fn level_for(&self, signal: &Signal) -> f64 {
        let is_peer = (signal.party.bss == self.party.bss) & (signal.party.is_ap != self.party.is_ap);
        if is_peer { self.peer_level } else { self.preamble_level }
    }
}

/// The signals that make a radio test whether its channel is busy.
#[derive(Clone, Copy)]
pub(crate) enum CcaTrigger {
    /// The radio never contends, so no signal does.
    None,
    /// Those that put this much on its primary.
    Primary(f64),
    /// Those that put this much on its whole channel, for each 20 MHz of their own width.
    Channel(f64),
}

#[derive(Clone)]
pub(crate) struct Air {
    pub fading: Option<Fading>,
    pub spectrum: Spectrum,
    /// By radio.
    pub receivers: Vec<Listening>,
    pub(super) areas: Vec<Area>,
    pub(super) seats: Seats,
    far_field: Option<FarField>,
}

impl Air {
    pub fn new(layout: Layout, fading: Option<Fading>, spectrum: Spectrum, receivers: Vec<Listening>) -> Self {
        let Layout { mut areas, seats, far_field, .. } = layout;
        for (radio, own) in (0..).map(RadioId).zip(&receivers) {
            areas[own.antenna.seat.area()].radios.push(radio);
        }
        Self { fading, spectrum, receivers, areas, seats, far_field }
    }

    /// Each area that the sender is near gets a copy of the signal.
    #[inline(always)]
    pub fn add(&mut self, signal: Signal) {
        match &mut self.areas[..] {
            [whole] => whole.add(signal),
            _ => self.add_to_several(&{ signal }),
        }
    }

    #[inline(never)]
    fn add_to_several(&mut self, signal: &Signal) {
        self.look_ahead(signal);
        for &seat in self.seats.of(signal.from) {
            self.areas[seat.area()].add(Signal { from: Antenna { seat, ..signal.from }, ..*signal });
        }
    }

    /// Takes off a signal, which is among those that end first.
    #[inline(always)]
    pub fn remove(&mut self, signal: &Signal) {
        match &mut self.areas[..] {
            [whole] => whole.remove(signal.radio),
            _ => self.remove_from_several(signal),
        }
    }

    #[inline(never)]
    fn remove_from_several(&mut self, signal: &Signal) {
        self.look_ahead(signal);
        self.seats.of(signal.from).iter().for_each(|seat| self.areas[seat.area()].remove(signal.radio));
    }

    /// A divided network outgrows the processor's caches. Asking for all of a sender's gains at once, before the medium needs
    /// them, lets their fetches overlap.
    #[inline(always)]
    fn look_ahead(&self, signal: &Signal) {
        self.seats.of(signal.from).iter().for_each(|&seat| self.areas[seat.area()].fetch_for(seat));
    }

    /// Each signal on the air, once.
    pub fn signals(&self) -> impl Iterator<Item = &Signal> {
        self.areas.iter().flat_map(Area::own_signals)
    }

    /// The radios that a node's signals reach one by one, and not as a part of the far field.
    pub fn radios_near(&self, sender: Antenna) -> impl Iterator<Item = RadioId> {
        self.seats.of(sender).iter().flat_map(|seat| &self.areas[seat.area()].radios).copied()
    }

    /// When the far field is next worked out, if there is one.
    #[inline]
    pub fn far_field_due_at(&self) -> Ticks {
        self.far_field.as_ref().map_or(Ticks::NEVER, FarField::due_at)
    }

    pub(super) fn refresh_far_field(&mut self) {
        self.far_field.iter_mut().for_each(|field| field.refresh(&mut self.areas, &self.spectrum));
    }

    /// What reaches one antenna.
    #[inline(always)]
    pub fn at(&self, antenna: Antenna) -> Spot<'_> {
        let area = &self.areas[antenna.seat.area()];
        Spot {
            area,
            antenna,
            gains: area.gains.to(antenna.seat),
            fading: self.fading.as_ref(),
            spectrum: &self.spectrum,
        }
    }

    /// Whether every signal near an antenna has been on the air long enough to be sensed.
    #[inline(always)]
    pub fn is_all_sensed(&self, at: Antenna, now: Ticks) -> bool {
        self.areas[at.seat.area()].latest_start + DETECTION <= now
    }

    /// [`Spot::loud_until`], which many tests of CCA share.
    #[inline(never)]
    pub fn loud_until(&self, at: Antenna, on: OccupiedChannel, threshold: f64, now: Ticks) -> Option<(Ticks, f64)> {
        self.at(at).loud_until(on, threshold, now)
    }

    /// What the other signals that ended in the same instant as the last put on some subchannels of an antenna. With
    /// this, it makes no difference which of them was taken off first.
    #[inline(always)]
    pub fn just_ended(&self, at: Antenna, subchannels: OccupiedChannel) -> f64 {
        match &self.areas[at.seat.area()].ended[..] {
            [earlier @ .., last] if earlier.last().is_some_and(|other| other.ends_at == last.ends_at) => {
                let together = earlier.iter().rev().take_while(|signal| signal.ends_at == last.ends_at);
                let share = |signal: &Signal| self.shape(signal).share_on_punctured(subchannels);
                together.map(|signal| self.at(at).received(signal) * share(signal)).sum()
            }
            _ => 0.0,
        }
    }

    /// The present instant in the history of an antenna's area.
    #[inline(always)]
    pub fn mark(&self, at: Antenna) -> Mark {
        self.areas[at.seat.area()].history.mark(at.seat)
    }

    /// The edges since a mark, which is no more than a PPDU old.
    #[inline(always)]
    pub fn edges_since(&self, mark: Mark) -> &[Edge] {
        self.areas[mark.area()].history.since(mark)
    }

    #[inline]
    pub fn shape(&self, signal: &Signal) -> &Shape {
        self.spectrum.shape(signal.shape)
    }

    /// The fading of a signal that starts now, from a radio with this primary.
    #[inline]
    pub fn fade_key(&self, primary: Subchannel, now: Ticks) -> FadeKey {
        self.fading.as_ref().map_or_else(FadeKey::default, |fading| fading.key(fading.block_at(now), primary, 0))
    }

    /// The gain of a path, without fading. It is zero if the sender is a part of the far field there.
    #[inline(always)]
    pub fn gain(&self, from: Antenna, to: Antenna) -> f32 {
        let seat = if from.seat.area == to.seat.area { Some(from.seat) } else { self.seats.beside(from, to) };
        seat.map_or(0.0, |seat| self.areas[seat.area()].gains.from(seat)[to.seat.local()])
    }

    /// The power of a signal on each subchannel that it uses, as it would be without fading.
    #[inline]
    pub fn unfaded(&self, signal: &Signal, at: Antenna) -> f64 {
        arriving(signal.power, self.gain(signal.from, at))
    }

    /// The power of any signal on each subchannel that it uses. For many signals at one antenna, a [`Spot`] is quicker.
    #[inline]
    pub fn received(&self, signal: &Signal, at: Antenna) -> f64 {
        faded(self.fading.as_ref(), signal, at, self.gain(signal.from, at))
    }

    /// How much more than [`Self::received`] the best of a radio's antennas gets of a signal on its primary. A preamble
    /// is detected on any of them.
    #[inline]
    pub fn diversity(&self, signal: &Signal, at: &Listening) -> f32 {
        let Some(fading) = self.fading.as_ref().filter(|_| at.antennas > 1) else { return 1.0 };
        let (pair, block) = (Pair::of(signal.from.column, at.antenna.column), fading.block_at(signal.starts_at));
        let first = fading.gain(signal.fade, pair);
        let others = fading.branches(pair, block, at.channel.primary, at.antennas).skip(1);
        others.fold(first.into(), f64::max) as f32 / first
    }
}
