//! The built-in rule of Co-SR: the pair with the best sum of rates, unless the winner does better alone.
//!
//! It follows the groups of Nunez, Smith and Bellalta (2023) in going by reported signal strengths. The rest is assumed.

use std::time::Duration;

use super::Pairing;

/// So many Invites are lost by colliding with one outsider, as an RTS may be too: about 2 in a window of 16 slots.
const USUAL_MISSES: f64 = 2.0 / 16.0;
/// Pairs within this ratio of the best count as its equals, and take turns.
const EQUAL: f64 = 0.98;

/// The backoff that a TXOP takes, in first windows, if this share of the Invites is missed. A miss doubles the window, and
/// after two the AP sends alone. Its contenders win the TXOPs that it spends waiting.
fn backoff_with(misses: f64) -> f64 {
    1.0 + 2.0 * misses + 4.0 * misses * misses
}

pub(super) fn pair(pairing: &mut Pairing) {
    // The best worth so far, and the pair that has waited longest of those that were about as good.
    let (mut best, mut choice) = (pairing.lone_mbps(), None::<(f64, Duration, usize, [u8; 2])>);
    for index in 0..pairing.candidates().len() {
        let Some(backoffs_db) = pairing.best_backoffs_db(index) else { continue };
        let Some(estimate) = pairing.estimate(index, backoffs_db) else { continue };
        let candidate = &pairing.candidates()[index];
        let chance = (backoff_with(USUAL_MISSES) / backoff_with(1.0 - candidate.answer_rate)).min(1.0);
        let worth = chance * (estimate.mbps[0] + estimate.mbps[1]);
        // A few packets of a partner with a long queue raise the sum, and yet would cost less in its own A-MPDU.
        if worth <= pairing.lone_mbps() || chance * estimate.airtime_gain <= 1.0 {
            continue;
        }
        best = best.max(worth);
        let gives_way = |(held, since, ..): (f64, Duration, _, _)| held < EQUAL * best || candidate.last_chosen < since;
        if worth >= EQUAL * best && choice.is_none_or(gives_way) {
            choice = Some((worth, candidate.last_chosen, index, backoffs_db));
        }
    }
    if let Some((.., index, backoffs_db)) = choice {
        pairing.choose(index, backoffs_db);
    }
}
