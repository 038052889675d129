//! Which MPDUs of a PPDU reach its addressee. Each survives or not by the SINR over its own time.
//!
//! No receiver follows its interference as it changes. It looks back over the history of the air when it needs to.

use std::ops::Range;

use super::branch_free_noise::NoiseProfile;
use super::error_model::{LostMpdus, happens};
use super::receiver::Lock;
use super::{Phy, Reception, Transmission};
use crate::radio::{Scheme, Ticks};
use crate::seed::Stream;
use crate::sim::hints::rarely;
use crate::sim::standard::channel::{Edge, Fading, Pair, Spot};
use crate::sim::standard::frame::{FlowId, Modulation, OccupiedChannel, Ppdu, RadioId, SeqSet, Sharing};
use crate::sim::trace::Kind;

/// Some MPDUs of a PPDU, as they reached their addressee.
pub(crate) struct Received {
    /// Their places in the PPDU.
    pub places: Range<u32>,
    /// The places of those that were lost, if any were.
    pub lost: Option<Box<SeqSet>>,
    /// How many of the PPDU have arrived, with any before these.
    pub arrived: u32,
    /// All MPDUs of the PPDU, and the time that they take.
    mpdus: u32,
    payload: Range<Ticks>,
}

impl Received {
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.places == (0..self.mpdus)
    }

    /// When the last bit of the MPDU at a place arrived.
    #[inline]
    pub fn end_of(&self, place: u32) -> Ticks {
        let length = (self.payload.end - self.payload.start).0 as f64 / f64::from(self.mpdus);
        self.payload.start + Ticks((length * f64::from(place + 1)) as u64)
    }
}

/// A PPDU over so many edges of the history: its power, and the most noise and interference that it met.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub edges: usize,
    /// As each stream of its payload has it.
    pub signal: f64,
    pub worst: f64,
}

/// Over more edges than this, a receiver needs the gains of most senders.
const MANY_EDGES: usize = 100;

fn payload_of(lock: &Lock, on_air: &Transmission) -> Range<Ticks> {
    lock.payload_at..on_air.ends_at() - on_air.ppdu.vector.extension
}

#[inline(never)]
fn follow_edges(
    noise: &mut NoiseProfile,
    here: Spot<'_>,
    subchannels: OccupiedChannel,
    at_first: f64,
    edges: &[Edge],
) -> f64 {
    if edges.len() > MANY_EDGES {
        here.fetch_gains();
    }
    // The common case gets a loop of its own, which asks for neither fading nor holes.
    match here.has_fading() || subchannels.punctured != 0 {
        false => noise.follow(at_first, edges, here.plain_effects(subchannels)),
        true => noise.follow(at_first, edges, here.effects(subchannels)),
    }
}

impl Phy {
    /// Decodes what is left of a PPDU that has just ended. Returns that, or `None` if its header was lost, and the lowest
    /// SINR that the PPDU had.
    #[inline(always)]
    pub fn decode(
        &mut self,
        radio: RadioId,
        Reception(lock): &Reception,
        ended: &Transmission,
        random: &mut Stream,
    ) -> (Option<Received>, f64) {
        let span = match rarely(ended.ppdu.is_ofdma()) {
            true => self.follow_on_unit(radio, lock, ended),
            // The last edge is the PPDU's own end.
            false => self.follow(radio, lock, ended, self.air.edges_since(lock.since).len() - 1),
        };
        (self.judge(lock, ended, ended.ppdu.user.mpdus, span, random), span.signal / span.worst)
    }

    /// Decodes the MPDUs that have passed so far, if the radio is receiving an A-MPDU of this flow.
    pub fn decode_so_far(&mut self, radio: RadioId, flow: FlowId, now: Ticks, random: &mut Stream) -> Option<Received> {
        let (sender, lock) = self.radios[radio].receiver.decoding(now)?;
        let is_own =
            |ppdu: &Ppdu| ppdu.kind == Kind::Data && ppdu.user.flow == flow && ppdu.vector.sharing == Sharing::Single;
        let on_air = *self.sending(sender).filter(|on_air| is_own(&on_air.ppdu))?;
        let (payload, mpdus) = (payload_of(&lock, &on_air), u64::from(on_air.ppdu.user.mpdus));
        let passed = (mpdus * (now - payload.start).0 / (payload.end - payload.start).0).min(mpdus) as u32;
        if passed <= lock.judged {
            return None;
        }
        let span = self.follow(radio, &lock, &on_air, self.air.edges_since(lock.since).len());
        let received = self.judge(&lock, &on_air, passed, span, random);
        self.radios[radio].receiver.on_judged(passed, received.as_ref().map(|received| received.arrived));
        received
    }

    /// Follows the interference that a PPDU has met, through so many edges of the history.
    #[inline(always)]
    pub(super) fn follow(&mut self, radio: RadioId, lock: &Lock, on_air: &Transmission, edges: usize) -> Span {
        let own = &self.radios[radio].config;
        let subchannels = on_air.ppdu.decoded_on(own.channel.primary);
        let (count, history) = (f64::from(subchannels.count()), &self.air.edges_since(lock.since)[..edges]);
        let at_first = count * own.levels.noise + lock.interference;
        let worst = match history {
            // Most control frames meet no change.
            [] => self.noise.follow(at_first, &[], |_| 0.0),
            _ => follow_edges(&mut self.noise, self.air.at(own.antenna), subchannels, at_first, history),
        };
        Span {
            edges,
            signal: self.payload_power(radio, lock, on_air, on_air.ppdu.user.modulation.streams(), worst),
            worst,
        }
    }

    /// The power with which each of so many streams of a PPDU is decoded: with the gain of the radio's antennas, and with
    /// the fading of each subchannel, which counts as it would against this much noise.
    #[inline(always)]
    pub(super) fn payload_power(
        &self,
        radio: RadioId,
        lock: &Lock,
        on_air: &Transmission,
        streams: u8,
        noise: f64,
    ) -> f64 {
        let own = self.config(radio);
        match &self.air.fading {
            None => {
                f64::from(on_air.ppdu.decoded_on(own.channel.primary).count())
                    * lock.power
                    * self.stream_gains.of(own.antennas, streams)
            }
            Some(fading) => self.faded_payload_power(radio, fading, on_air, streams, noise),
        }
    }

    #[inline(never)]
    fn faded_payload_power(
        &self,
        radio: RadioId,
        fading: &Fading,
        on_air: &Transmission,
        streams: u8,
        noise: f64,
    ) -> f64 {
        let (own, signal) = (self.config(radio), &on_air.signal);
        let subchannels = on_air.ppdu.decoded_on(own.channel.primary);
        let unfaded = f64::from(subchannels.count()) * self.air.unfaded(signal, own.antenna);
        let (pair, block) = (Pair::of(signal.from.column, own.antenna.column), fading.block_at(signal.starts_at));
        unfaded * fading.of_payload(pair, block, subchannels, [own.antennas, streams], unfaded / noise)
    }

    /// Judges the MPDUs that are still open, up to a place, by the span just [followed](Self::follow). A PPDU whose SINR
    /// was safe throughout takes no draw.
    #[inline(always)]
    fn judge(
        &mut self,
        lock: &Lock,
        on_air: &Transmission,
        up_to: u32,
        span: Span,
        random: &mut Stream,
    ) -> Option<Received> {
        let (user, places, arrived_before) = (&on_air.ppdu.user, lock.judged..up_to, lock.arrived?);
        let payload = payload_of(lock, on_air);
        let (lost_count, lost) = match span.signal >= self.errors.of(user.modulation).clear * span.worst {
            true => (0, None),
            false => self.draw_losses(lock, on_air, up_to, span, random)?,
        };
        let arrived = arrived_before + places.len() as u32 - lost_count;
        Some(Received { places, lost, arrived, mpdus: user.mpdus, payload })
    }

    /// How many of those MPDUs are lost, and their places. `None` if the header is.
    #[inline(never)]
    fn draw_losses(
        &self,
        lock: &Lock,
        on_air: &Transmission,
        up_to: u32,
        Span { edges, signal, .. }: Span,
        random: &mut Stream,
    ) -> Option<(u32, Option<Box<SeqSet>>)> {
        let user = &on_air.ppdu.user;
        let (edges, table) = (&self.air.edges_since(lock.since)[..edges], self.errors.of(user.modulation));
        let in_header = edges.iter().take_while(|edge| edge.at < lock.payload_at).count();
        // The header has one stream, and so the power of all the payload's.
        let header_sinr = signal * f64::from(user.modulation.streams()) / self.noise.worst_through(in_header);
        if lock.judged == 0 && !happens(self.errors.header_survival(header_sinr), random) {
            return None;
        }
        let (end, mut losses) = (f64::from(up_to), LostMpdus::from_place(lock.judged, random));
        let per_tick = f64::from(user.mpdus) / (payload_of(lock, on_air).end - lock.payload_at).0 as f64;
        let hazard = |noise: f64| table.hazard(signal / noise) * f64::from(user.mpdu_bytes);
        self.noise.each_change(in_header, |edge, noise| {
            let to = (edges[edge].at - lock.payload_at).0 as i64 as f64 * per_tick;
            losses.expose(if to < end { to } else { end }, hazard(noise), random);
        });
        losses.expose(end, hazard(self.noise.before(edges.len())), random);
        Some((losses.count, (losses.count > 0).then(|| Box::new(losses.lost))))
    }

    /// The share of its packets that another scheme would have delivered over the time of the PPDU just
    /// [decoded](Self::decode), if each takes `packet_us`. No real sender is told this.
    pub fn survival_at(
        &self,
        radio: RadioId,
        scheme: Scheme,
        packet_us: f64,
        Reception(lock): &Reception,
        ended: &Transmission,
    ) -> f64 {
        let (user, payload, table) =
            (&ended.ppdu.user, payload_of(lock, ended), self.errors.of(Modulation::Data(scheme)));
        let signal = self.payload_power(radio, lock, ended, scheme.streams, self.noise.before(0));
        // Time is counted in packets. `exposure` is what the packet under way has met so far.
        let (mut from, mut exposure, mut survivors) = (0.0_f64, 0.0, 0.0);
        for (index, edge) in self.air.edges_since(lock.since).iter().enumerate() {
            let to = (edge.at.clamp(payload.start, payload.end) - payload.start).as_micros() / packet_us;
            let hazard = table.hazard(signal / self.noise.before(index)) * f64::from(user.mpdu_bytes);
            if to.floor() > from.floor() {
                let finished = (-exposure - hazard * (1.0 - from.fract())).exp();
                survivors += finished + (to.floor() - from.floor() - 1.0) * (-hazard).exp();
                (from, exposure) = (to.floor(), 0.0);
            }
            (from, exposure) = (to, exposure + hazard * (to - from));
        }
        if from >= 1.0 { survivors / from.floor() } else { (-exposure / from).exp() }
    }
}
