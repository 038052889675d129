//! Splits a scenario into parts that cannot affect each other.
//!
//! Every rule asks whether a sum of powers passes a threshold. A WLAN that can pass it alone
//! matters. The others matter only if all of them together can; if they cannot, the answer never
//! depends on them, and leaving them out is exact.

use super::chain::WLANS_PER_PART;
use super::model::Model;
use crate::radio::{BasicChannel, Milliwatts};
use crate::scenario::NodeId;

/// The WLANs of each part, in the order of the scenario. Once a part is too large to solve, it is
/// returned alone, so that the refusal does not wait for the rest.
pub(super) fn independent(model: &Model<'_>) -> Vec<Vec<usize>> {
    let network = model.network;
    let mut groups = Groups((0..network.cells.len()).collect());
    for (wlan, cell) in network.cells.iter().enumerate() {
        let mut couple = |at, basic, passes: &dyn Fn(&[Milliwatts]) -> bool| {
            influences(model, wlan, at, basic, passes).into_iter().for_each(|other| groups.join(wlan, other));
        };
        for basic in cell.sensed().basics() {
            couple(cell.ap, basic, &|powers| network.radio(cell.ap).receiver.is_busy(powers.iter().copied()));
        }
        for mode in model.modes(wlan) {
            for (&station, basic) in mode.stations.iter().flat_map(|s| mode.channel.basics().map(move |b| (s, b))) {
                let (receiver, signal) = (&network.radio(station).receiver, model.power(wlan, mode, station, basic));
                if receiver.tolerance(signal).is_some() {
                    couple(station, basic, &|powers| !receiver.can_decode(signal, powers.iter().copied().sum()));
                }
            }
        }
        let part: Vec<_> = (0..network.cells.len()).filter(|&other| groups.root(other) == groups.root(wlan)).collect();
        if part.len() > WLANS_PER_PART {
            return vec![part];
        }
    }
    let mut parts = vec![Vec::new(); network.cells.len()];
    (0..network.cells.len()).for_each(|wlan| parts[groups.root(wlan)].push(wlan));
    parts.retain(|part| !part.is_empty());
    parts
}

/// The WLANs other than `wlan` that can change whether the power at one place `passes`.
fn influences(
    model: &Model<'_>,
    wlan: usize,
    at: NodeId,
    basic: BasicChannel,
    passes: &dyn Fn(&[Milliwatts]) -> bool,
) -> Vec<usize> {
    let (mut strong, mut weak, mut weak_powers) = (Vec::new(), Vec::new(), Vec::new());
    for other in (0..model.network.cells.len()).filter(|&other| other != wlan) {
        let mut loudest_weak = 0.0;
        for power in model.modes(other).iter().map(|mode| model.power(other, mode, at, basic)) {
            if passes(&[power]) { strong.push(other) } else { loudest_weak = power.0.max(loudest_weak) }
        }
        if loudest_weak > 0.0 {
            weak.push(other);
            weak_powers.push(Milliwatts(loudest_weak));
        }
    }
    if passes(&weak_powers) {
        strong.append(&mut weak);
    }
    strong
}

/// Disjoint sets, each named by its lowest member.
pub(super) struct Groups(pub Vec<usize>);

impl Groups {
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }
}
