//! Multi-AP coordination, as drafted for IEEE 802.11bn. The AP that has won a TXOP is the *coordinating* one, and takes in
//! *coordinated* ones from among its *partners*, with which it has agreements.
//!
//! | File | Its job |
//! | --- | --- |
//! | `state` | What an AP remembers of the coordination under way |
//! | `partner` | What an AP knows of each partner |
//! | `offer` | What its coordinator is shown of their queues and their signals |
//! | `exchange` | The frames between APs: who may answer, and where each leads |
//! | `co_sr`, `co_tdma` | The two schemes, each from both sides |
//! | `third_party` | Whose reservation a NAV is |

mod co_sr;
mod co_tdma;
mod exchange;
mod offer;
mod partner;
mod state;
mod third_party;

pub(crate) use partner::{CoordinatedLink, Partner, PartnerFlow};
pub(crate) use state::Coordination;
pub(super) use third_party::Reservers;

use super::{Mac, Radio};
use crate::scenario::settings::CoordinationKind;
use crate::sim::standard::frame::RadioId;

/// After so many Invites or polls in a row without an answer, an AP sends alone once (assumed).
const MOST_MISSES: u32 = 2;

impl Radio {
    /// It is in a WLAN that coordinates. Only the radio of an AP that sends gets the `coordination`.
    pub fn coordinate(&mut self, coordination: Option<Coordination>) {
        (self.coordination, self.reservers) = (coordination.map(Box::new), Some(Box::default()));
    }

    pub fn coordination_kind(&self) -> Option<CoordinationKind> {
        self.coordination.as_ref().map(|own| own.kind)
    }

    /// What it has learnt of those that stay is kept.
    pub fn set_partners(&mut self, mut partners: Vec<Partner>) {
        let Some(coordination) = &mut self.coordination else { return };
        for new in &mut partners {
            coordination.partners.iter().find(|old| old.radio == new.radio).inspect(|old| new.record = old.record);
        }
        coordination.partners = partners;
    }

    /// The other AP of the pair that it is sending in.
    pub fn paired_with(&self) -> Option<RadioId> {
        Some(self.coordination.as_ref()?.invitation?.other_ap)
    }

    #[inline]
    fn coordination(&mut self) -> &mut Coordination {
        self.coordination.as_mut().expect("only an AP that coordinates deals with other APs")
    }
}

impl Mac<'_> {
    /// Whether the radio would share a TXOP now, by this scheme. It keeps to itself one that is on its NPCA channel, within
    /// a service period, or under the power limit of OBSS-PD (assumed).
    fn would_share(&mut self, kind: CoordinationKind) -> bool {
        let is_limited = self.own.spatial_reuse.is_limited(self.now);
        let is_free = !self.own.npca.is_away() && !self.is_in_any_period() && !is_limited;
        let coordination = self.own.coordination();
        if coordination.kind != kind || coordination.partners.is_empty() || !is_free {
            return false;
        }
        coordination.partners.iter_mut().for_each(Partner::on_turn);
        let is_tired = coordination.misses >= MOST_MISSES;
        coordination.misses *= u32::from(!is_tired);
        !is_tired
    }
}
