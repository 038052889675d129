//! Rate control: the MCS and the streams of each A-MPDU, at the width that the policy has chosen.

mod collisions;
mod goodput;
mod ideal;
mod on_units;
mod paired;
mod snr_guided;

use std::time::Duration;

pub(crate) use goodput::Rung;
pub(crate) use ideal::Ideal;
pub(crate) use on_units::{UnitBudget, UnitRates};
pub(crate) use paired::{Ladder, PairRates};
pub(crate) use snr_guided::SnrGuided;

use crate::radio::{Scheme, Width, WidthSet};
use crate::scenario::Direction;

/// Chooses the MCS and the streams of one flow on one link, under the standard's rules.
/// [`Simulation::with_rate_control`](crate::Simulation::with_rate_control) puts your own in place of the built-in one.
///
/// It is told only what a real sender knows.
///
/// ```
/// use std::time::Duration;
/// use bondlab::{Attempt, Position, RateChoice, RateControl, Scenario, Simulation, Verdict, Width, Wlan};
///
/// /// Steps down whenever data is lost, and never up again.
/// struct Timid(u8);
///
/// impl RateControl for Timid {
///     fn choose(&mut self, _: Duration, _: Width) -> RateChoice {
///         RateChoice::new(self.0)
///     }
///
///     fn on_attempt(&mut self, attempt: &Attempt) {
///         if attempt.verdict != Verdict::NoCts && attempt.confirmed < attempt.packets {
///             self.0 = self.0.saturating_sub(1);
///         }
///     }
/// }
///
/// let mut scenario = Scenario::new([Wlan::new("A", Position::new(0.0, 0.0)).with_station(Position::new(15.0, 0.0))]);
/// scenario.set("profile", "standard")?.set("duration_s", 1)?;
/// let outcome = Simulation::new(&scenario, 1).with_rate_control(&|link| Some(Box::new(Timid(link.highest_mcs)))).run()?;
/// assert!(outcome.wlans[0].throughput_mbps > 30.0);
/// # Ok::<(), bondlab::Error>(())
/// ```
pub trait RateControl: Send {
    /// The sender is about to send at this width. No attempt follows if nothing fits the time that is left, and it
    /// asks again if a CTS clears a narrower channel.
    fn choose(&mut self, now: Duration, width: Width) -> RateChoice;

    /// An attempt is over.
    fn on_attempt(&mut self, attempt: &Attempt);
}

/// What a [`RateControl`] answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct RateChoice {
    pub(crate) mcs: u8,
    /// `None` for all that the link has.
    pub(crate) streams: Option<u8>,
    pub(crate) most_packets: u32,
}

impl RateChoice {
    /// A full A-MPDU at this MCS, with all of the link's streams. One above [`LinkInfo::highest_mcs`] makes the run fail.
    /// Where 802.11ac lacks the MCS at that width, the next lower one is used.
    pub fn new(mcs: u8) -> Self {
        Self { mcs, streams: None, most_packets: u32::MAX }
    }

    /// Uses this many spatial streams. None, or more than [`LinkInfo::streams`], makes the run fail.
    pub fn with_streams(self, streams: u8) -> Self {
        Self { streams: Some(streams), ..self }
    }

    /// Keeps the A-MPDU short, as for a probe. It has at least one packet.
    pub fn with_most_packets(self, packets: u32) -> Self {
        Self { most_packets: packets.max(1), ..self }
    }
}

/// How far an attempt got, as its sender sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The RTS got no CTS, so the data was never sent.
    NoCts,
    /// The data got no response.
    NoResponse,
    /// An Ack or a block ack came.
    Answered,
}

/// One try to send an A-MPDU.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// When it ended, since the start of the run.
    pub time: Duration,
    /// The width of the data.
    pub width: Width,
    /// Its MCS.
    pub mcs: u8,
    /// Its spatial streams.
    pub streams: u8,
    /// The packets in it. An A-MSDU counts as one.
    pub packets: u32,
    /// Those that the response confirmed.
    pub confirmed: u32,
    /// Whether the first packet is among those.
    pub is_first_confirmed: bool,
    /// How far it got.
    pub verdict: Verdict,
}

/// What a sender knows of a link before it sends, from its peer's capabilities and the level of its peer's frames.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinkInfo {
    /// The WLAN's index in the scenario.
    pub wlan: usize,
    /// Counted from 1.
    pub station: usize,
    /// Which way the data goes.
    pub direction: Direction,
    /// The highest MCS that both ends have.
    pub highest_mcs: u8,
    /// The most spatial streams that both ends have.
    pub streams: u8,
    /// Whether each TXOP opens with RTS and CTS.
    pub has_rts: bool,
    /// From 20 MHz up.
    pub(crate) widths: Vec<WidthInfo>,
    /// In a full MPDU.
    pub(crate) packets_per_mpdu: u32,
}

/// A link at one width.
#[derive(Clone, Debug)]
pub(crate) struct WidthInfo {
    pub snr_db: f64,
    /// Every scheme that the link has.
    rungs: Vec<Rung>,
    /// Those that are worth using, slowest first: each is faster than all that need less SNR.
    ladder: Vec<Rung>,
}

impl LinkInfo {
    /// The mean SNR of data of this width at one antenna of the peer, if both ends have the width.
    pub fn snr_db(&self, width: Width) -> Option<f64> {
        self.widths.get(width.doublings()).map(|info| info.snr_db)
    }

    /// The packets per second that this MCS would deliver with all streams against noise alone, if both ends have it and
    /// the width.
    pub fn packets_per_s(&self, width: Width, mcs: u8) -> Option<f64> {
        self.packets_per_s_with(width, mcs, self.streams)
    }

    /// The same with this many streams.
    pub fn packets_per_s_with(&self, width: Width, mcs: u8, streams: u8) -> Option<f64> {
        let mut rungs = self.widths.get(width.doublings())?.rungs.iter();
        let rung = rungs.find(|rung| (rung.scheme.mcs.0, rung.scheme.streams) == (mcs, streams))?;
        Some(1e6 * rung.against_noise() * f64::from(self.packets_per_mpdu))
    }

    /// The widths at which under 1% of packets would be confirmed against noise alone: with the `fixed` scheme of each
    /// width, or else with the most robust.
    pub(crate) fn hopeless_widths(&self, fixed: impl Fn(Width) -> Option<Scheme>) -> WidthSet {
        let hopeless = Width::EVERY.into_iter().zip(&self.widths).filter(|&(width, info)| {
            let own = fixed(width).and_then(|scheme| info.rungs.iter().find(|rung| rung.scheme == scheme));
            own.unwrap_or(&info.ladder[0]).confirmed_share() < 0.01
        });
        hopeless.fold(WidthSet::matching(|_| false), |all, (width, _)| all.with(width))
    }

    /// The schemes of one of its widths that are worth using, or the `fixed` one, each with the SNR that it needs.
    pub(crate) fn ladder_at(&self, width: Width, fixed: Option<Scheme>) -> Vec<(Scheme, f32)> {
        let info = &self.widths[width.doublings()];
        let rungs = if fixed.is_some() { &info.rungs } else { &info.ladder };
        let own = rungs.iter().filter(|rung| fixed.is_none_or(|fixed| fixed == rung.scheme));
        own.map(|rung| (rung.scheme, rung.needed_snr as f32)).collect()
    }

    /// The width that carries most against noise alone.
    pub(crate) fn widest_useful(&self) -> Width {
        let best = |info: &WidthInfo| info.ladder[info.ceiling()].against_noise();
        Width::EVERY[first_greatest(self.widths.iter().map(best))]
    }
}

impl WidthInfo {
    pub fn new(snr_db: f64, rungs: Vec<Rung>) -> Self {
        let (mut ladder, mut fastest) = (rungs.clone(), 0.0);
        ladder.sort_by(|one, other| one.needed_snr.total_cmp(&other.needed_snr));
        ladder.retain(|rung| (rung.mbps > fastest).then(|| fastest = rung.mbps).is_some());
        Self { snr_db, rungs, ladder }
    }

    /// The step of the ladder that carries most against noise alone.
    fn ceiling(&self) -> usize {
        first_greatest(self.ladder.iter().map(Rung::against_noise))
    }

    /// The ceiling where collisions are frequent. It is lower if the usual one loses packets to noise.
    fn crowd_ceiling(&self) -> usize {
        first_greatest(self.ladder[..=self.ceiling()].iter().map(Rung::against_noise_in_a_crowd))
    }
}

fn first_greatest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best }).0
}
