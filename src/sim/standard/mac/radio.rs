//! The parts of one radio's MAC. A multi-link device has a radio on each link.

use super::beacon::Beacons;
use super::bss::Circumstances;
use super::category::Category;
use super::channel_access::ChannelAccess;
use super::coordination::{Coordination, Reservers};
use super::edca::Edcaf;
use super::emlsr::MediumSync;
use super::npca::Npca;
use super::ofdma::Ofdma;
use super::retuning::Deafness;
use super::role::Role;
use super::spatial_reuse::SpatialReuse;
use super::twt::RestrictedTwt;
use super::txop::{Tenure, Txop};
use crate::radio::Ticks;
use crate::scenario::settings::WlanSettings;
use crate::scenario::{AccessCategory, Respected};
use crate::seed::Stream;
use crate::sim::hints::rarely;
use crate::sim::standard::calendar::{Calendar, Stage};
use crate::sim::standard::frame::{FlowId, OperatingChannel, Ppdu, RadioId};
use crate::sim::standard::ns3::Departures;

/// What a radio's one pending event is for.
#[derive(Clone, Copy)]
pub(super) enum State {
    /// Contending, or with nothing to send.
    Idle,
    Sending,
    AwaitingResponse,
    /// It has answered a trigger with so many MPDUs of a flow, or with a BlockAckReq.
    AwaitingMultiStaBlockAck {
        flow: FlowId,
        mpdus: u32,
    },
    /// It sends this after a SIFS: a response, an answer, or the frame that a CTS has cleared.
    AboutToSend(Ppdu),
    /// It goes on with its TXOP after a SIFS.
    Continuing,
    /// It goes on with its TXOP after a PIFS, if the medium stays idle.
    Recovering,
    /// Another AP has asked it to take part in a TXOP.
    Coordinated,
}

#[derive(Clone)]
pub(crate) struct Radio {
    pub role: Role,
    pub(super) state: State,
    pub(super) access: ChannelAccess,
    /// One for each EDCA function of `access`.
    pub(super) categories: Vec<Category>,
    pub(super) beacons: Option<Beacons>,
    /// Whether it ever sends of its own accord.
    contends: bool,
    pub(super) txop: Option<Txop>,
    /// Only an AP has this, and only if some flow may go on resource units.
    pub(super) ofdma: Option<Box<Ofdma>>,
    /// Only an AP that sends has this, and all radios of its WLAN have the second.
    pub(super) coordination: Option<Box<Coordination>>,
    pub(super) reservers: Option<Box<Reservers>>,
    pub(super) twt: Option<Box<RestrictedTwt>>,
    pub(super) spatial_reuse: SpatialReuse,
    pub(super) npca: Npca,
    pub(super) medium_sync: MediumSync,
    pub(super) deafness: Deafness,
    pub(super) random: Stream,
}

impl Radio {
    pub fn new(role: Role, npca_channel: Option<OperatingChannel>, ns3: &Departures, random: Stream) -> Self {
        Self {
            role,
            state: State::Idle,
            access: ChannelAccess::new(ns3.single_nav),
            categories: Vec::new(),
            beacons: None,
            contends: false,
            txop: None,
            ofdma: None,
            coordination: None,
            reservers: None,
            twt: None,
            spatial_reuse: SpatialReuse::new(ns3.obss_pd_one_ppdu),
            npca: Npca::new(npca_channel),
            medium_sync: MediumSync::default(),
            deafness: Deafness::NONE,
            random,
        }
    }

    /// Gives it flows to send. The categories must come in the order of their urgency.
    pub fn add_category(&mut self, category: AccessCategory, settings: &WlanSettings, flows: Category) {
        let mut edcaf = Edcaf::new(category, settings);
        edcaf.draw_backoff(Ticks::ZERO, &mut self.random);
        self.access.edcafs.push(edcaf);
        self.categories.push(flows);
        self.contends = true;
    }

    /// It must have an entry for each category.
    pub fn set_ofdma(&mut self, ofdma: Ofdma) {
        self.ofdma = Some(Box::new(ofdma));
    }

    pub fn add_beacons(&mut self, interval: Ticks, random: Stream) {
        (self.beacons, self.contends) = (Some(Beacons::every(interval, random)), true);
    }

    /// It keeps clear of these service periods from now on. An exchange that is under way runs on.
    pub fn respect(&mut self, periods: Option<&Respected>) {
        if self.twt.as_ref().map(|twt| twt.periods()) != periods {
            self.twt = periods.cloned().map(|periods| Box::new(RestrictedTwt::new(periods)));
        }
    }

    /// When it sends its next beacon, if the medium stays idle. It sends none on its NPCA channel.
    #[inline(always)]
    pub(super) fn beacon_at(&self) -> Ticks {
        match &self.beacons {
            Some(beacons) if rarely(!self.npca.is_away()) => beacons.next_at(self.access.idle_at()),
            _ => Ticks::NEVER,
        }
    }

    /// `settings` are the new ones of its node.
    pub fn set_windows(&mut self, settings: &WlanSettings) {
        self.access.edcafs.iter_mut().for_each(|edcaf| edcaf.set_windows(settings));
    }

    #[inline]
    pub fn contends(&self) -> bool {
        self.contends
    }

    /// Whether it is in no exchange, and on its own channel.
    pub fn is_at_rest(&self) -> bool {
        matches!(self.state, State::Idle) && !self.npca.is_away()
    }

    pub fn has_npca(&self) -> bool {
        self.npca.channel().is_some()
    }

    /// Whether a user's scheduler has picked what it was not offered.
    pub fn has_scheduler_strayed(&self) -> bool {
        self.categories.iter().any(Category::has_strayed)
    }

    /// By physical carrier sense alone.
    pub fn senses_busy(&self, now: Ticks) -> bool {
        self.access.sensed_busy_until() > now
    }

    /// Sets the timer of a radio that is in no exchange. It must follow any change to what the radio senses.
    #[inline(never)]
    pub(super) fn schedule_access(&self, id: RadioId, now: Ticks, calendar: &mut Calendar) {
        if matches!(self.state, State::Idle) && (self.contends() || self.npca.is_away()) {
            let at = self.access.next_event_at().min(self.npca.returns_at()).min(self.deafness.senses_at());
            calendar.set(id, at.min(self.beacon_at()).max(now), Stage::Timer);
        }
    }

    #[inline]
    pub(super) fn own_txop(&mut self) -> &mut Txop {
        self.txop.as_mut().expect("this is done only in a TXOP")
    }

    /// Those of the exchange under way.
    #[inline]
    pub(super) fn circumstances(&self) -> Circumstances {
        Circumstances {
            is_on_npca: self.npca.is_away(),
            is_in_own_period: self.twt.as_ref().is_some_and(|twt| twt.is_in_own_period()),
            tenure: self.txop.as_ref().map_or(Tenure::Own, Txop::tenure),
        }
    }

    /// The backoff of each category, for a test to set.
    #[cfg(test)]
    pub fn backoffs(&mut self) -> impl Iterator<Item = &mut u32> {
        self.access.edcafs.iter_mut().map(Edcaf::slots_mut)
    }
}
