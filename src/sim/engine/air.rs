//! The frames on the air, for adding up true powers where no probe can tell.
//!
//! **Overhearing on demand.** Only an RTS or CTS with another node close by raises the question of
//! a NAV. Adding up the powers then is cheaper than keeping probes for it at every edge.

use crate::radio::{BasicChannel, Channel, Milliwatts, Width};
use crate::scenario::{Network, NodeId};

/// The basic channels of the widest frame. Powers are added up for such a group at once.
const GROUP: usize = 1 << (Width::COUNT - 1);
const WORD: usize = u64::BITS as usize;

/// Who sends a frame, and how it is spread over the band.
#[derive(Clone, Copy)]
pub(super) struct Emission {
    pub sender: NodeId,
    /// Its channel, as an index into the table of shares.
    shape: u16,
}

impl Emission {
    pub fn new(sender: NodeId, channel: Channel) -> Self {
        Self { sender, shape: (channel.first().index() * Width::COUNT + channel.width().doublings()) as u16 }
    }
}

pub(super) struct Air {
    /// A bit for each WLAN that has a frame on the air.
    senders: Vec<u64>,
    /// Each WLAN's latest frame.
    emissions: Vec<Emission>,
    /// By group of the band, then by shape: the share of a frame's power on each basic channel.
    shares: Vec<Vec<[f64; GROUP]>>,
}

impl Air {
    pub fn new(network: &Network) -> Self {
        let band = (network.settings.band_channels as usize).next_multiple_of(GROUP);
        let basic = |index: usize| BasicChannel::from_index(index as u8);
        let shapes = |start: usize| {
            let channels = (0..band).flat_map(|first| Width::ALL.map(|width| Channel::around(basic(first), width)));
            channels
                .map(|channel| std::array::from_fn(|lane| network.spectrum.share(channel, basic(start + lane))))
                .collect()
        };
        Self {
            senders: vec![0; network.cells.len().div_ceil(WORD)],
            emissions: network.cells.iter().map(|cell| Emission::new(cell.ap, cell.allocation)).collect(),
            shares: (0..band).step_by(GROUP).map(shapes).collect(),
        }
    }

    #[inline(always)]
    pub fn put(&mut self, wlan: usize, emission: Emission) {
        self.emissions[wlan] = emission;
        self.senders[wlan / WORD] |= 1 << (wlan % WORD);
    }

    #[inline(always)]
    pub fn clear(&mut self, wlan: usize) {
        self.senders[wlan / WORD] &= !(1 << (wlan % WORD));
    }

    /// The highest power at `node`, among the basic channels of `channel`, of all WLANs but one.
    #[inline(always)]
    pub fn worst_interference(&self, network: &Network, node: NodeId, channel: Channel, except: usize) -> Milliwatts {
        let (heard, shares) = (network.heard_at(node), &self.shares[channel.first().index() / GROUP]);
        let mut sums = [0.0; GROUP];
        for (word, (&senders, emissions)) in self.senders.iter().zip(self.emissions.chunks(WORD)).enumerate() {
            let mut others = senders & !(u64::from(word == except / WORD) << (except % WORD));
            while others != 0 {
                let emission = emissions[others.trailing_zeros() as usize];
                let (Milliwatts(power), shares) = (heard(emission.sender), &shares[usize::from(emission.shape)]);
                for lane in 0..GROUP {
                    sums[lane] += power * shares[lane];
                }
                others &= others - 1;
            }
        }
        let (first, count) = (channel.first().index() % GROUP, usize::from(channel.width().channels()));
        let mut worst = 0.0;
        for (lane, sum) in sums.into_iter().enumerate() {
            let counted = if lane.wrapping_sub(first) < count { sum } else { 0.0 };
            worst = if counted > worst { counted } else { worst };
        }
        Milliwatts(worst)
    }
}
