//! The equilibrium of a small chain, by the elimination of Grassmann, Taksar and Heyman.
//!
//! It never subtracts, so even the least likely state comes out with a small relative error.

/// `transitions` are `(from, to, rate)`. The chain must be irreducible.
pub(super) fn equilibrium(states: usize, transitions: impl Iterator<Item = (usize, usize, f64)>) -> Vec<f64> {
    let mut rates = vec![0.0; states * states];
    transitions.for_each(|(from, to, rate)| rates[from * states + to] += rate);

    // Take the states out one by one, sending what entered each on to where it would have gone.
    let mut exits = vec![0.0; states];
    for last in (1..states).rev() {
        let (kept, removed) = rates.split_at_mut(last * states);
        let onward = &removed[..last];
        exits[last] = onward.iter().sum();
        for row in kept.chunks_exact_mut(states).filter(|row| row[last] > 0.0) {
            let share = row[last] / exits[last];
            row.iter_mut().zip(onward).for_each(|(rate, onward)| *rate += share * onward);
        }
    }

    let mut weights = vec![1.0; states];
    for state in 1..states {
        weights[state] =
            (0..state).map(|from| weights[from] * rates[from * states + state]).sum::<f64>() / exits[state];
    }
    normalise(&mut weights);
    weights
}

pub(super) fn normalise(weights: &mut [f64]) {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
}
