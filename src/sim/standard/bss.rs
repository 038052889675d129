//! What the nodes of one WLAN have in common.

use std::ops::Range;

use super::outfit::Outfit;
use crate::radio::{BasicChannel, Ticks, Width};
use crate::scenario::settings::WlanSettings;
use crate::scenario::{LinkPlan, Policy};
use crate::sim::Losses;
use crate::sim::adaptive::Adaptive;
use crate::sim::outcome::Usage;

#[derive(Clone, Default)]
pub(super) struct Counts {
    pub answered: u64,
    pub blocked: u64,
    pub switches: u64,
    pub losses: Losses,
    /// Of RTS and data frames, by width.
    pub airtime: [Ticks; Width::EVERY.len()],
    /// The same, times the lanes in use.
    pub lane_time: Ticks,
    pub usage: Usage,
}

/// A station that listens on all its links, and exchanges frames on one.
#[derive(Clone)]
pub(super) struct SingleRadio {
    pub radios: Range<usize>,
    /// The link of the TXOPs that it is in. Its own and its AP's may collide.
    pub link: usize,
    pub txops: u32,
    /// When it listens on all links again.
    pub free_at: Ticks,
}

/// A change in mid-run that waits for the end of an exchange.
pub(super) struct Order {
    pub settings: WlanSettings,
    pub links: Vec<LinkPlan>,
    pub first_basic: BasicChannel,
    /// For each of its radios.
    pub outfits: Vec<Outfit>,
}

pub(super) struct Bss {
    pub name: String,
    pub policy: Policy,
    pub agent: Option<Adaptive>,
    pub settings: WlanSettings,
    pub links: Vec<LinkPlan>,
    /// The first channel of its allocation, as its agent numbers it.
    pub first_basic: BasicChannel,
    /// The AP's come first.
    pub radios: Range<usize>,
    pub flows: Range<usize>,
    /// By station, for those that use EMLSR.
    pub stations: Vec<Option<SingleRadio>>,
    pub counts: Counts,
    pub order: Option<Box<Order>>,
}

impl Bss {
    pub fn primary(&self) -> BasicChannel {
        BasicChannel::from_index(self.first_basic.index() as u8 + self.links[0].channel.primary_place())
    }
}
