//! Splits a channel among some stations so that their A-MPDUs last about equally long.

use super::Allocation;
use crate::radio::RuSize;

const LEVELS: usize = RuSize::PLAIN.len();
/// The level of 242 tones. From there up a unit also takes the 26 tones at the centre of each of its subchannels.
const WHOLE: usize = 3;

#[derive(Clone, Copy)]
struct Claim {
    candidate: usize,
    /// Its size, in [`RuSize::PLAIN`]. Each level takes twice the room of the one below.
    level: usize,
    /// How long its A-MPDU would last there. It is zero once it can grow no more.
    urge_us: f32,
}

/// It is used again for each turn, to spare an allocation.
#[derive(Clone, Default)]
pub(super) struct Split {
    claims: Vec<Claim>,
    /// By level: how many claims there are, and how many places the channel has.
    counts: [usize; LEVELS],
    places: [usize; LEVELS],
}

impl Split {
    pub fn begin(&mut self, allocation: &Allocation) {
        self.places = RuSize::PLAIN.map(|size| if size == RuSize::Tones26 { 0 } else { allocation.places(size) });
    }

    /// Each of these candidates gets the smallest unit that it fits, as long as there is room. Then the one that would take
    /// longest gets a larger unit, again and again.
    pub fn give_out(&mut self, allocation: &mut Allocation, candidates: &[usize]) {
        self.claims.clear();
        self.counts = [0; LEVELS];
        let rate =
            |claim: Claim| allocation.candidates[claim.candidate].bytes_per_us[RuSize::PLAIN[claim.level] as usize];
        let at = |candidate: usize, level| {
            let (claim, bytes) = (Claim { candidate, level, urge_us: 0.0 }, allocation.candidates[candidate].bytes);
            Claim { urge_us: bytes.unwrap_or(0).max(1) as f32 / rate(claim), ..claim }
        };
        for &candidate in candidates {
            let least = RuSize::PLAIN.iter().position(|&size| allocation.fits(candidate, size));
            if let Some(level) = least.filter(|&level| self.shift(None, level)) {
                self.claims.push(at(candidate, level));
            }
        }
        while let Some(nth) = self.most_urgent() {
            let claim = self.claims[nth];
            let larger = (claim.level + 1 < LEVELS).then(|| at(claim.candidate, claim.level + 1));
            let larger =
                larger.filter(|&larger| rate(larger) > rate(claim) && self.shift(Some(claim.level), larger.level));
            self.claims[nth] = larger.unwrap_or(Claim { urge_us: 0.0, ..claim });
        }
        self.place(allocation);
    }

    /// The first of those that would take longest.
    fn most_urgent(&self) -> Option<usize> {
        let longest = |best: (Option<usize>, f32), (nth, claim): (usize, &Claim)| {
            if claim.urge_us > best.1 { (Some(nth), claim.urge_us) } else { best }
        };
        self.claims.iter().enumerate().fold((None, 0.0), longest).0
    }

    /// Moves a claim to another level, or makes a new one, if the channel has room for that.
    fn shift(&mut self, from: Option<usize>, to: usize) -> bool {
        let mut counts = self.counts;
        from.inspect(|&from| counts[from] -= 1);
        counts[to] += 1;
        let (mut used, mut centres) = (0, self.places[WHOLE]);
        for level in (1..LEVELS).rev() {
            used += counts[level] << level;
            if used > self.places[level] << level {
                return false;
            } else if level == WHOLE {
                centres -= used >> WHOLE;
            }
        }
        let has_room = used + counts[0] <= (self.places[WHOLE] << WHOLE) + centres;
        self.counts = if has_room { counts } else { self.counts };
        has_room
    }

    /// Narrow stations go first, since they have the fewest places, and then the large units. Under Wi-Fi 7 what is left
    /// over joins its neighbours, as multiple RUs.
    fn place(&mut self, allocation: &mut Allocation) {
        allocation.clear();
        self.claims.sort_by_key(|claim| (allocation.candidates[claim.candidate].reach.width, LEVELS - claim.level));
        for claim in &self.claims {
            RuSize::PLAIN[..=claim.level].iter().rev().any(|&size| allocation.add(claim.candidate, size));
        }
        let placed = allocation.placed().len();
        for nth in 0..placed {
            let Some((_, _, own)) = allocation.placed().nth(nth).filter(|(candidate, ..)| candidate.has_eht) else {
                continue;
            };
            let multiple =
                RuSize::ALL[own as usize + 1..].iter().take_while(|size| !RuSize::PLAIN.contains(size)).count();
            RuSize::ALL[own as usize + 1..][..multiple].iter().rev().any(|&size| allocation.grow(nth, size));
        }
    }
}
