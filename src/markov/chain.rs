//! Finds the feasible states by search from the empty one, in the paper's order of discovery.

use indexmap::IndexSet;
use sprs::CsMatI;
use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use super::model::{Mode, Model};
use crate::error::{Error, Result};

/// The most states, summed over the independent parts.
pub(crate) const STATES: usize = 500_000;
/// A part of more WLANs than this is refused before any search.
pub(super) const WLANS_PER_PART: usize = 256;

/// Transition rates: a row for each state that is left, with nothing on the diagonal.
pub(super) type Rates = CsMatI<f64, u32, usize>;

/// For each WLAN of a part: 0 if it is idle, or else its mode counted from 1.
type State = Box<[u8]>;

/// How many more states may be found.
pub(super) struct Budget(pub usize);

impl Default for Budget {
    fn default() -> Self {
        Self(STATES)
    }
}

pub(super) struct Chain {
    wlans: Vec<usize>,
    states: IndexSet<State, Xxh3DefaultBuilder>,
    pub rates: Rates,
}

impl Chain {
    pub fn explore(model: &Model<'_>, wlans: Vec<usize>, budget: &mut Budget) -> Result<Self> {
        let too_large = |what: String| {
            Error::too_large(format!("this scenario is too large for the Markov model: {what}"))
                .help("use `bondlab simulate`, which has no such limit")
        };
        if wlans.len() > WLANS_PER_PART {
            return Err(too_large(format!("more than {WLANS_PER_PART} WLANs affect each other")));
        }
        let mut chain = Self { states: IndexSet::default(), rates: Rates::zero((0, 0)), wlans };
        chain.states.insert(vec![0; chain.wlans.len()].into());
        let (mut row_starts, mut targets, mut rates) = (vec![0], Vec::new(), Vec::new());
        let mut row = Vec::new();
        while let Some(state) = chain.states.get_index(row_starts.len() - 1) {
            if chain.len() > budget.0 {
                return Err(too_large(format!("it has more than {STATES} feasible states")));
            }
            let mut state = state.clone();
            let active = chain.active(model, row_starts.len() - 1);
            for (place, &wlan) in chain.wlans.iter().enumerate() {
                let present = state[place];
                let mut go = |digit: usize, rate| {
                    state[place] = digit as u8;
                    let target =
                        chain.states.get_index_of(&state).unwrap_or_else(|| chain.states.insert_full(state.clone()).0);
                    row.push((target as u32, rate));
                };
                match usize::from(present) {
                    0 => model.starts(wlan, &active, |mode, rate| go(mode + 1, rate)),
                    digit => go(0, model.modes(wlan)[digit - 1].finish_rate),
                }
                state[place] = present;
            }
            row.sort_unstable_by_key(|&(target, _)| target);
            targets.extend(row.iter().map(|&(target, _)| target));
            rates.extend(row.drain(..).map(|(_, rate)| rate));
            row_starts.push(targets.len());
        }
        budget.0 -= chain.len();
        chain.rates = Rates::new((chain.len(), chain.len()), row_starts, targets, rates);
        Ok(chain)
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn active<'m>(&self, model: &'m Model<'_>, state: usize) -> Vec<(usize, &'m Mode)> {
        let digits = self.wlans.iter().zip(&self.states[state]);
        digits
            .filter_map(|(&wlan, &digit)| Some((wlan, &model.modes(wlan)[usize::from(digit.checked_sub(1)?)])))
            .collect()
    }
}
