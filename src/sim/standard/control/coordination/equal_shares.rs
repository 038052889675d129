//! The built-in rule of Co-TDMA: equal shares for the APs with traffic, and what one does not need for the others (assumed).

use std::time::Duration;

use super::{Demand, Lending};

/// The greatest share such that all fit a total, if each takes its need or that share, whichever is less.
fn fair_share(needs: impl Iterator<Item = Duration> + Clone, total: Duration) -> Duration {
    let mut share = Duration::ZERO;
    loop {
        let (modest, greedy) = needs.clone().fold((Duration::ZERO, 0), |(sum, count), need| match need <= share {
            true => (sum + need, count),
            false => (sum, count + 1),
        });
        match total.saturating_sub(modest).checked_div(greedy) {
            Some(larger) if larger > share => share = larger,
            _ => return share,
        }
    }
}

/// Where equal shares would be too short for a packet, those that have waited longest get them.
pub(super) fn lend(lending: &mut Lending) {
    let with_overhead = |demand: &Demand| demand.needed + Lending::OVERHEAD;
    let share_among = |count: usize| {
        let needs = lending.demands()[..count].iter().map(with_overhead);
        let of_all = fair_share(needs.clone().chain([lending.own().needed]), lending.length());
        of_all.min(fair_share(needs, lending.lendable())).saturating_sub(Lending::OVERHEAD)
    };
    let (mut count, mut share) = (lending.demands().len(), share_among(lending.demands().len()));
    while count > 1 && lending.demands()[..count].iter().any(|demand| demand.least > share) {
        count -= 1;
        share = share_among(count);
    }
    for index in 0..count {
        let Demand { needed, least, .. } = lending.demands()[index];
        lending.lend(index, needed.min(share).max(least));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::Ticks;

    /// The loans of a TXOP of 4,800 µs, in µs. Each AP needs so much, and 200 µs for one packet.
    fn loans(own_us: u64, partners_us: &[u64]) -> Vec<u64> {
        let (us, mut lending) = (Duration::from_micros, Lending::default());
        let demand =
            |needed_us, partner| Demand { needed: us(needed_us), least: us(200), partner, ..Demand::default() };
        lending.begin(Ticks::ZERO, Ticks::micros(4_800), Ticks::NEVER, demand(own_us, 0));
        lending.demands.extend(partners_us.iter().zip(0..).map(|(&needed_us, partner)| demand(needed_us, partner)));
        lend(&mut lending);
        lending.loans().map(|(_, time)| time.whole_micros().0).collect()
    }

    #[test]
    fn shares_are_equal_and_what_one_does_not_need_goes_to_the_others() {
        assert_eq!(loans(9_000, &[9_000]), [2_400 - 177]);
        assert_eq!(loans(9_000, &[223, 9_000]), [223, 2_200 - 177]);
        assert_eq!(loans(300, &[9_000]), [4_500 - 177]);
    }

    #[test]
    fn the_owner_keeps_a_third_and_a_crowd_takes_turns() {
        assert_eq!(loans(9_000, &[9_000; 4]), [800 - 177; 4]);
        assert_eq!(loans(9_000, &[9_000; 30]), [400 - 177; 8]);
    }
}
