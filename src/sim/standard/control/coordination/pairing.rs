//! What the winner of a TXOP knows under Co-SR, while its coordinator looks for a pair.

use std::time::Duration;

use super::pair_link::{MOST_BACKOFF_DB, PairLink};
use crate::radio::{Db, LONGEST_PPDU, Scheme, Ticks, Width};
use crate::sim::standard::frame::{FlowId, OccupiedChannel};

/// A station of a partner, with packets waiting for it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PartnerStation {
    /// The index of the partner's WLAN in the scenario.
    pub wlan: usize,
    /// Counted from 1.
    pub station: usize,
    /// The share of the latest invitations that the partner has answered, less those that collided within the group. It
    /// drifts back to 1 while it gets none.
    pub answer_rate: f64,
    /// When this AP last chose the station, since the start of the run, or zero.
    pub last_chosen: Duration,
    /// The winner's link beside it, and its own.
    pub(crate) links: [PairLink; 2],
    /// The index of the partner, and of the flow among that one's.
    pub(crate) source: (usize, usize),
    pub(crate) flow: FlowId,
    pub(crate) channel: OccupiedChannel,
    pub(crate) known: KnownBackoffs,
}

/// The best backoffs of a pair as they were last worked out, with all that can change them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KnownBackoffs {
    basis: [(f32, u8, u8); 2],
    best: Option<[u8; 2]>,
}

/// What a pair would deliver, by the mean path losses. In each array the winner comes first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PairEstimate {
    /// The highest that each SINR allows, with the link's margin. It is no higher than the link's MCS alone.
    pub mcs: [u8; 2],
    /// Over the whole exchange, with its backoff and its overhead, as [`Pairing::lone_mbps`] is.
    pub mbps: [f64; 2],
    /// The time that the same packets would take in exchanges of their own, over that of the pair.
    pub airtime_gain: f64,
}

/// What came of a pair. In each array the winner comes first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PairOutcome {
    /// The index of the partner's WLAN in the scenario.
    pub wlan: usize,
    /// The two stations, counted from 1.
    pub stations: [usize; 2],
    /// As they were chosen.
    pub backoffs_db: [u8; 2],
    /// Whether the Invite got its Response.
    pub is_answered: bool,
    /// The bits of the MPDUs that were confirmed, with their headers.
    pub confirmed_bits: [u64; 2],
}

/// The pair that a coordinator has chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chosen {
    pub candidate: usize,
    pub backoffs_db: [u8; 2],
    pub schemes: [Scheme; 2],
}

/// The stations that a [`Coordinator`](crate::Coordinator) may serve together with the winner's.
///
/// A *backoff* here is how many dB an AP goes below its power, from 0 to 20. Of two, the winner's comes first.
#[derive(Clone, Debug, Default)]
pub struct Pairing {
    now: Ticks,
    station: usize,
    width: Option<Width>,
    lone_mbps: f32,
    /// The payload of the winner's full A-MPDU alone. A pair lasts no longer, so that neighbours wait no longer.
    longest_us: f32,
    /// What a pair takes beside its payload, beyond what the winner's exchange would.
    extra_us: f32,
    pub(crate) candidates: Vec<PartnerStation>,
    chosen: Option<Chosen>,
}

impl Pairing {
    /// Starts another offer, with no candidates yet. The winner's full A-MPDU has so many bytes, and a payload has this
    /// much `room`.
    pub(crate) fn begin(
        &mut self,
        now: Ticks,
        (station, width): (usize, Width),
        own: &PairLink,
        full_bytes: u32,
        [room, extra]: [Ticks; 2],
    ) {
        (self.now, self.station, self.width, self.extra_us) = (now, station, Some(width), extra.as_micros() as f32);
        self.longest_us = (8.0 * full_bytes as f32 / own.lone_mbps()).min(room.as_micros() as f32);
        (self.lone_mbps, self.chosen) = (own.lone_goodput(self.longest_us), None);
        self.candidates.clear();
    }

    /// Since the start of the run.
    pub fn now(&self) -> Duration {
        self.now.into()
    }

    /// The winner's station, counted from 1. Its [`Scheduler`](crate::Scheduler) has picked that.
    pub fn station(&self) -> usize {
        self.station
    }

    /// Of the winner's channel, which its policy has picked. A partner uses that or less.
    pub fn width(&self) -> Width {
        self.width.unwrap_or(Width::Mhz20)
    }

    /// What the winner would deliver alone, over its whole exchange and its backoff.
    pub fn lone_mbps(&self) -> f64 {
        self.lone_mbps.into()
    }

    /// There is at least one. A station comes once for each access category in which it has packets.
    pub fn candidates(&self) -> &[PartnerStation] {
        &self.candidates
    }

    fn links(&self, candidate: usize, backoffs_db: [u8; 2]) -> Option<&[PairLink; 2]> {
        let is_legal = backoffs_db.iter().all(|&db| db <= MOST_BACKOFF_DB);
        self.candidates.get(candidate).filter(|_| is_legal).map(|own| &own.links)
    }

    /// At one antenna of each station, by the mean path losses and with no third sender. It is `None` if there is no
    /// such candidate or backoff.
    pub fn sinr_db(&self, candidate: usize, backoffs_db @ [first, second]: [u8; 2]) -> Option<[f64; 2]> {
        let [own, other] = self.links(candidate, backoffs_db)?;
        Some([own.sinr([first, second]), other.sinr([second, first])].map(|sinr| Db::of(sinr.into()).0))
    }

    /// `None` if either link would not meet its lowest MCS, or its fixed one.
    pub fn estimate(&self, candidate: usize, backoffs_db @ [first, second]: [u8; 2]) -> Option<PairEstimate> {
        let [own, other] = self.links(candidate, backoffs_db)?;
        let schemes = [own.scheme_at([first, second])?.0, other.scheme_at([second, first])?.0];
        let rates = [own.mbps(schemes[0]), other.mbps(schemes[1])];
        let own_bits = own.bits_in(self.longest_us, rates[0]);
        let payload_us = (own_bits / rates[0]).max(other.packet_bits / rates[1]);
        let (bits, time_us) =
            ([own_bits, other.bits_in(payload_us, rates[1])], payload_us + own.overhead_us + self.extra_us);
        let alone_us = bits[0] / self.lone_mbps + bits[1] / other.lone_goodput(LONGEST_PPDU.as_micros() as f32);
        Some(PairEstimate {
            mcs: schemes.map(|scheme| scheme.mcs.0),
            mbps: bits.map(|bits| f64::from(bits / time_us)),
            airtime_gain: f64::from(alone_us / time_us),
        })
    }

    /// The backoffs that give the best sum of PHY rates, and among those the most SINR to spare. One AP stays at full
    /// power, since only the difference matters beside noise. It is `None` if none lets both links meet an MCS.
    pub fn best_backoffs_db(&mut self, candidate: usize) -> Option<[u8; 2]> {
        let PartnerStation { links, known, .. } = self.candidates.get_mut(candidate)?;
        let basis = links.map(|link| (link.signal + link.interference, link.ladder.len() as u8, link.margin_db));
        if known.basis != basis {
            *known = KnownBackoffs { basis, best: search(links) };
        }
        known.best
    }

    /// Pairs with the candidate at an index. Each link takes the MCS of its [estimate](Self::estimate), or else its lowest
    /// or fixed one. Says whether there is such a candidate, and such backoffs. The AP still sends alone if one packet of
    /// each does not fit its TXOP.
    pub fn choose(&mut self, candidate: usize, backoffs_db @ [first, second]: [u8; 2]) -> bool {
        let Some([own, other]) = self.links(candidate, backoffs_db) else { return false };
        let scheme = |link: &PairLink, backoffs| link.scheme_at(backoffs).unwrap_or(link.ladder[0]).0;
        let schemes = [scheme(own, [first, second]), scheme(other, [second, first])];
        self.chosen = Some(Chosen { candidate, backoffs_db, schemes });
        true
    }

    pub(crate) fn chosen(&self) -> Option<Chosen> {
        self.chosen
    }

    pub(crate) fn longest_payload(&self) -> Ticks {
        Ticks((10.0 * self.longest_us) as u64)
    }
}

fn search([own, other]: &[PairLink; 2]) -> Option<[u8; 2]> {
    let differences = (0..=MOST_BACKOFF_DB).map(|db| [0, db]).chain((1..=MOST_BACKOFF_DB).map(|db| [db, 0]));
    let worth = |backoffs @ [first, second]: [u8; 2]| {
        let ((one, one_spare), (two, two_spare)) = (own.scheme_at([first, second])?, other.scheme_at([second, first])?);
        Some(((own.mbps(one) + other.mbps(two), one_spare.min(two_spare)), backoffs))
    };
    differences.filter_map(worth).reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|best| best.1)
}
