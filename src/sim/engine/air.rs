//! The frames on the air, for adding up true powers where no probe can tell.
//!
//! **Overhearing on demand.** Only an RTS or CTS with another node close by raises the question of
//! a NAV. Adding up the powers then is cheaper than keeping probes for it at every edge.

use crate::radio::{BasicChannel, Channel, Milliwatts, Width};
use crate::scenario::{Network, NodeId};

/// The basic channels of the widest frame. Powers are added up for such a group at once.
const GROUP: usize = Width::MOST_CHANNELS;
const WORD: usize = u64::BITS as usize;
/// A channel is named by its first basic channel and its width.
const SHAPES: usize = BasicChannel::LIMIT as usize * Width::COUNT;

/// Who sends a frame, and how it is spread over the band.
#[derive(Clone, Copy)]
pub(super) struct Emission {
    radiated: Milliwatts,
    pub sender: NodeId,
    shape: u8,
}

impl Emission {
    pub fn new(network: &Network, sender: NodeId, channel: Channel) -> Self {
        const { assert!(SHAPES <= 1 << u8::BITS) };
        let shape = (channel.first().index() * Width::COUNT + channel.width().doublings()) as u8;
        Self { radiated: network.radio(sender).radiated, sender, shape }
    }
}

/// Up to 64 WLANs.
#[derive(Clone)]
struct Page {
    /// A bit for each that has a frame on the air.
    senders: u64,
    /// The latest frame of each.
    emissions: [Emission; WORD],
}

/// A frame's share of its power on each basic channel of a group.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Shares([f64; GROUP]);

pub(super) struct Air {
    pages: Vec<Page>,
    /// By group of the band, then by shape.
    shares: Vec<[Shares; SHAPES]>,
}

impl Air {
    pub fn new(network: &Network) -> Self {
        let basic = |index: usize| BasicChannel::from_index(index as u8);
        let shares = |start: usize, shape: usize| {
            let channel = Channel::around(basic(shape / Width::COUNT), Width::ALL[shape % Width::COUNT]);
            Shares(std::array::from_fn(|lane| network.spectrum.share(channel, basic(start + lane))))
        };
        let groups = (0..network.settings.band_channels as usize).step_by(GROUP);
        let filler = Emission::new(network, network.cells[0].ap, network.cells[0].allocation);
        Self {
            pages: vec![Page { senders: 0, emissions: [filler; WORD] }; network.cells.len().div_ceil(WORD)],
            shares: groups.map(|start| std::array::from_fn(|shape| shares(start, shape))).collect(),
        }
    }

    #[inline(always)]
    pub fn put(&mut self, wlan: usize, emission: &Emission) {
        self.replace(wlan, emission);
        self.pages[wlan / WORD].senders |= 1 << (wlan % WORD);
    }

    /// For a WLAN that is on the air already.
    #[inline(always)]
    pub fn replace(&mut self, wlan: usize, emission: &Emission) {
        self.pages[wlan / WORD].emissions[wlan % WORD] = *emission;
    }

    #[inline(always)]
    pub fn clear(&mut self, wlan: usize) {
        self.pages[wlan / WORD].senders &= !(1 << (wlan % WORD));
    }

    /// The highest power at `node`, among the basic channels of `channel`, of all WLANs but one.
    #[inline(always)]
    pub fn worst_interference(&self, network: &Network, node: NodeId, channel: Channel, except: usize) -> Milliwatts {
        let (heard, shares) = (network.heard_at(node), &self.shares[channel.first().index() / GROUP]);
        let mut sums = [0.0; GROUP];
        for (number, page) in self.pages.iter().enumerate() {
            let mut others = page.senders & !(u64::from(number == except / WORD) << (except % WORD));
            while others != 0 {
                let Emission { radiated, sender, shape } = page.emissions[others.trailing_zeros() as usize % WORD];
                let (Milliwatts(power), Shares(shares)) = (heard(sender, radiated), &shares[usize::from(shape)]);
                for lane in 0..GROUP {
                    sums[lane] += power * shares[lane];
                }
                others &= others - 1;
            }
        }
        let (first, count) = (channel.first().index() % GROUP, usize::from(channel.width().channels()));
        let mut worst = 0.0;
        for &sum in &sums[first..first + count] {
            worst = if sum > worst { sum } else { worst };
        }
        Milliwatts(worst)
    }
}
