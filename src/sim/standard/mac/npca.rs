//! Non-primary channel access (NPCA), as drafted for 802.11bn: a radio moves while another BSS holds its primary.
//!
//! ```text
//! other BSS, on the primary   header|PPDU ==========================================|
//! this radio, on the other half     |switch|backoff|RTS CTS data block ack|switch back|
//! ```

use super::Mac;
use super::edca::Backoff;
use super::nav::{Nav, Origin};
use crate::radio::Ticks;
use crate::sim::standard::control::FailureGuard;
use crate::sim::standard::frame::{FlowId, OperatingChannel};
use crate::sim::standard::phy::Header;

/// What a radio that is on its NPCA channel has left behind.
#[derive(Clone)]
struct Home {
    channel: OperatingChannel,
    nav: Nav,
    backoffs: [Backoff; 4],
    guards: [FailureGuard; 4],
}

/// The NPCA state of one radio.
#[derive(Clone)]
pub(super) struct Npca {
    /// Never, while it is at home.
    returns_at: Ticks,
    channel: Option<OperatingChannel>,
    home: Option<Box<Home>>,
}

impl Npca {
    /// `channel` is `None` for a radio without NPCA.
    pub fn new(channel: Option<OperatingChannel>) -> Self {
        Self { returns_at: Ticks::NEVER, channel, home: None }
    }

    pub fn channel(&self) -> Option<OperatingChannel> {
        self.channel
    }

    pub fn set_channel(&mut self, channel: Option<OperatingChannel>) {
        self.channel = channel;
    }

    /// The channel that it has left, while it is away.
    pub fn home_channel(&self) -> Option<OperatingChannel> {
        self.home.as_ref().map(|home| home.channel)
    }

    #[inline]
    pub fn is_away(&self) -> bool {
        self.returns_at != Ticks::NEVER
    }

    #[inline]
    pub fn returns_at(&self) -> Ticks {
        self.returns_at
    }
}

impl Mac<'_> {
    /// The radio has read the header of another BSS's PPDU. It goes if that leaves its NPCA primary alone, and lasts
    /// long enough. Returns until when it is away, if it goes.
    pub(super) fn leave_for_npca(&mut self, header: &Header) -> Option<Ticks> {
        let there = self.own.npca.channel.filter(|there| !header.channel.contains(there.primary))?;
        // Whoever stays away for a whole TXOP misses its CF-End, and may never win the primary again.
        let uses_txop = self.bss.settings.npca_uses_txop && !self.needs_primary();
        let busy_until = if uses_txop { header.reserves_until.max(header.ends_at) } else { header.ends_at };
        let (own, now, settings) = (&mut *self.own, self.now, self.bss.settings);
        let is_free = own.is_at_rest() && !own.access.nav.is_held_by_own_bss(now);
        if !is_free || busy_until - now <= settings.npca_min_duration_us.into() {
            return None;
        }
        let mut home = Home {
            channel: self.phy.config(self.id).channel,
            nav: own.access.nav.take(),
            backoffs: Default::default(),
            guards: Default::default(),
        };
        home.nav.on_frame(Origin::OtherBss, now, header.reserves_until);
        for (edcaf, saved) in own.access.edcafs.iter_mut().zip(&mut home.backoffs) {
            *saved = edcaf.swap_backoff(Backoff::at_stage(settings.npca_initial_stage));
            edcaf.draw_backoff(now, &mut own.random);
        }
        for (category, saved) in own.categories.iter_mut().zip(&mut home.guards) {
            *saved = category.swap_guard(FailureGuard::default());
        }
        (own.npca.home, own.npca.returns_at) = (Some(Box::new(home)), busy_until - settings.npca_switch_back_us.into());
        self.bss.counts.usage.npca_switches += u64::from(own.role.is_ap);
        self.retune(there, settings.npca_switch_us.into());
        Some(busy_until)
    }

    /// Whether packets wait for a peer that cannot follow.
    fn needs_primary(&mut self) -> bool {
        self.own.categories.iter().flat_map(|category| category.flows()).any(|&flow| {
            let flow = &mut self.flows[flow];
            !flow.links[self.own.role.link].peer_has_npca && flow.ready_at(self.now) <= self.now
        })
    }

    /// The radio takes up its backoffs and its NAV where it left them.
    pub(super) fn return_from_npca(&mut self) {
        let home = *self.own.npca.home.take().expect("only a radio that is away returns");
        self.own.npca.returns_at = Ticks::NEVER;
        self.own.categories.iter_mut().zip(home.guards).for_each(|(category, saved)| _ = category.swap_guard(saved));
        self.retune(home.channel, self.bss.settings.npca_switch_back_us.into());
        self.own.access.edcafs.iter_mut().zip(home.backoffs).for_each(|(edcaf, saved)| _ = edcaf.swap_backoff(saved));
        self.own.access.nav = home.nav;
        self.return_to_contention();
    }

    /// While it is away, a radio addresses only those that can follow. It cannot know whether they have.
    #[inline]
    pub(super) fn npca_reachable_at(&self, flow: FlowId) -> Ticks {
        let is_left_behind = self.own.npca.is_away() && !self.flows[flow].links[self.own.role.link].peer_has_npca;
        if is_left_behind { Ticks::NEVER } else { Ticks::ZERO }
    }
}
