//! Keeps the frames of a run, for a table or a timeline.

use super::capture::capture;
use crate::radio::Ticks;
use crate::sim::standard::frame::{FlowId, Modulation, RadioId};
use crate::sim::standard::mac::{MacLayer, Reaction};
use crate::sim::standard::phy::Transmission;
use crate::sim::trace::{Capture, Kind, Traced};

#[derive(Clone, Default)]
pub(crate) struct Trace {
    /// In the order in which they ended.
    frames: Vec<Traced>,
    limit: usize,
    /// By radio, the capture of its PPDU on the air. It is empty unless captures are wanted.
    captures: Vec<Option<Box<Capture>>>,
    /// By flow, the number after the highest that it has put on the air.
    sent_before: Vec<u64>,
    /// How many more MPDUs may be captured.
    room: usize,
}

impl Trace {
    /// Each frame is to have its capture, until those hold this many MPDUs.
    pub fn capture_up_to(&mut self, mpdus: usize, mac: &MacLayer) {
        (self.captures, self.sent_before, self.room) = (vec![None; mac.radios.len()], vec![0; mac.flows.len()], mpdus);
    }

    /// A PPDU has just begun. What it holds is known now, and may not be by its end.
    #[inline]
    pub(super) fn note_start(&mut self, mac: &MacLayer, sender: RadioId) {
        if self.room > 0 {
            self.captures[sender] = capture(mac, sender, &mut self.sent_before).map(Box::new);
        }
    }

    pub(super) fn keep_up_to(&mut self, frames: usize) {
        self.limit = frames;
    }

    pub fn in_order_of_start(mut self) -> Vec<Traced> {
        self.frames.sort_by_key(|frame| (frame.starts_at, frame.wlan));
        self.frames
    }

    /// A PPDU has ended, of which this many MPDUs reached its addressee.
    #[inline]
    pub(super) fn note_ppdu(&mut self, mac: &MacLayer, ended: &Transmission, arrived: u32, reaction: Reaction) {
        if self.frames.len() < self.limit {
            let capture =
                self.captures.get_mut(ended.sender().0 as usize).and_then(Option::take).filter(|_| self.room > 0);
            self.room = self.room.saturating_sub(ended.ppdu.user.mpdus as usize);
            self.frames.push(Traced { capture, ..traced(mac, ended, arrived, reaction) });
        }
    }

    /// A radio has moved to its NPCA channel. Only the stays of APs are kept.
    pub(super) fn note_npca_stay(&mut self, mac: &MacLayer, radio: RadioId, until: Ticks) {
        let role = mac.radios[radio].role;
        if role.is_ap && self.frames.len() < self.limit {
            let (band, number) = mac.phy.air().spectrum.number_of(mac.phy.config(radio).channel.primary.into());
            self.frames.push(Traced::stay(role.bss, role.link, Kind::Npca, mac.now..until, band, number));
        }
    }
}

#[cold]
fn traced(mac: &MacLayer, ended: &Transmission, arrived: u32, reaction: Reaction) -> Traced {
    let (role, ppdu, channel) = (mac.radios[ended.sender()].role, &ended.ppdu, ended.ppdu.vector.channel);
    let numbered = |subchannel| {
        let (band, number) = mac.phy.air().spectrum.number_of(subchannel);
        (Some(band), number, channel.contains(subchannel as u8))
    };
    Traced {
        wlan: role.bss,
        station: (ppdu.user.flow != FlowId::NONE).then(|| mac.flows[ppdu.user.flow].station),
        is_from_ap: role.is_ap,
        link: role.link,
        kind: ppdu.kind,
        starts_at: ended.starts_at(),
        ends_at: ended.ends_at(),
        channels: channel.range().map(numbered).collect(),
        loss: match () {
            () if arrived == 0 && !ppdu.kind.is_broadcast() => Some("undecoded"),
            () => (reaction == Reaction::Refused).then_some("nav"),
        },
        data: match ppdu.user.modulation {
            Modulation::Data(scheme) => Some((scheme, ppdu.user.mpdus, arrived)),
            Modulation::Basic(_) => None,
        },
        power: Some(mac.phy.radiated(ended)),
        capture: None,
    }
}
