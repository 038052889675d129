//! The equilibrium of a large, stiff chain.
//!
//! Backoffs end a hundred times faster than exchanges, so the chain lingers in basins around the
//! states where nobody more can send, and may take 100^k moves to cross from one to another. Plain
//! iteration then has a tiny residual long before it is right. So each cycle also merges the states
//! into their basins, solves for the shares of the basins in the same way, and rescales. Anderson
//! mixing over the last few cycles speeds up what is left.

use std::collections::VecDeque;

use super::chain::Rates;
use super::dense::{self, normalise};
use super::parts::Groups;
use crate::error::{Error, Result};

/// A chain up to this size is solved directly.
const DIRECT_STATES: usize = 400;
const SWEEPS: usize = 2;
const REMEMBERED_CYCLES: usize = 12;
const MOST_CYCLES: usize = 1_000;
/// The most probability that one more cycle may move, and the most flow that may be out of balance.
const TOLERANCE: f64 = 1e-11;
/// Keeps a probability from underflowing to zero, which would cut the chain in two.
const FLOOR: f64 = 1e-250;

pub(super) fn equilibrium(rates: &Rates) -> Result<Vec<f64>> {
    solve_within(rates, MOST_CYCLES)
}

pub(super) fn solve_within(rates: &Rates, most_cycles: usize) -> Result<Vec<f64>> {
    let level = Level::new(rates.clone());
    let mut estimate = vec![1.0 / rates.rows() as f64; rates.rows()];
    let mut basins = Vec::new();
    let mut history = History::default();
    for cycle in 0..most_cycles {
        // The basins follow the estimate at first, and are then held so that mixing sees one map.
        if cycle < 4 || cycle % 50 == 0 {
            basins.clear();
            history = History::default();
        }
        let mut next = estimate.clone();
        level.cycle(&mut next, &mut basins, 0);
        let moved: f64 = next.iter().zip(&estimate).map(|(new, old)| (new - old).abs()).sum();
        if moved < TOLERANCE && level.imbalance(&next) < TOLERANCE {
            return Ok(next);
        }
        estimate = history.mix(&estimate, next);
    }
    Err(Error::failure(format!(
        "the Markov solver did not converge in {most_cycles} cycles, so there is no answer to print"
    ))
    .help("use `bondlab simulate` for this scenario"))
}

/// A chain, or the chain of its basins.
struct Level {
    /// The same rates by column: what enters each state.
    entering: Rates,
    leaving: Rates,
    exit_rates: Vec<f64>,
}

impl Level {
    fn new(leaving: Rates) -> Self {
        let exit_rates = leaving.outer_iterator().map(|row| row.data().iter().sum()).collect();
        Self { entering: leaving.to_csc(), leaving, exit_rates }
    }

    fn inflow(&self, state: usize, estimate: &[f64]) -> f64 {
        let (sources, rates) = line(&self.entering, state);
        sources.iter().zip(rates).map(|(&from, rate)| estimate[from as usize] * rate).sum()
    }

    /// The residual of πQ = 0, as a share of all flow.
    fn imbalance(&self, estimate: &[f64]) -> f64 {
        let outflows = estimate.iter().zip(&self.exit_rates).map(|(probability, rate)| probability * rate);
        let residual: f64 =
            outflows.clone().enumerate().map(|(state, out)| (self.inflow(state, estimate) - out).abs()).sum();
        residual / outflows.sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// Gauss-Seidel, forward and back.
    fn smooth(&self, estimate: &mut [f64]) {
        for _ in 0..SWEEPS {
            for state in (0..estimate.len()).chain((0..estimate.len()).rev()) {
                estimate[state] = (self.inflow(state, estimate) / self.exit_rates[state]).max(FLOOR);
            }
            normalise(estimate);
        }
    }

    /// Improves the estimate. `basins` holds each level's basin per state, and is filled as needed.
    fn cycle(&self, estimate: &mut Vec<f64>, basins: &mut Vec<Vec<u32>>, depth: usize) {
        if estimate.len() <= DIRECT_STATES {
            let transitions = self.leaving.iter().map(|(&rate, (from, to))| (from as usize, to as usize, rate));
            *estimate = dense::equilibrium(estimate.len(), transitions);
            return;
        }
        self.smooth(estimate);
        if basins.len() == depth {
            basins.push(self.find_basins(estimate));
        }
        let (coarse, masses) = self.merge(&basins[depth], estimate);
        let mut shares = masses.clone();
        coarse.cycle(&mut shares, basins, depth + 1);
        for (probability, &basin) in estimate.iter_mut().zip(&basins[depth]) {
            *probability = (*probability / masses[basin as usize] * shares[basin as usize]).max(FLOOR);
        }
        self.smooth(estimate);
    }

    /// Each state joins the one that it gets most of its probability from. That at least halves
    /// their number, and never spans a barrier while an easier way is left.
    fn find_basins(&self, estimate: &[f64]) -> Vec<u32> {
        let mut groups = Groups((0..estimate.len()).collect());
        for state in 0..estimate.len() {
            let (sources, rates) = line(&self.entering, state);
            let flows = sources.iter().zip(rates).map(|(&from, rate)| (estimate[from as usize] * rate, from));
            if let Some((_, from)) = flows.max_by(|a, b| a.0.total_cmp(&b.0)) {
                groups.join(state, from as usize);
            }
        }
        let (mut basins, mut count) = (Vec::with_capacity(estimate.len()), 0);
        for state in 0..estimate.len() {
            let root = groups.root(state);
            basins.push(if root == state { count } else { basins[root] });
            count += u32::from(root == state);
        }
        basins
    }

    /// The chain of the basins as the estimate weighs their states, and their probabilities.
    fn merge(&self, basins: &[u32], estimate: &[f64]) -> (Self, Vec<f64>) {
        let count = basins.iter().max().map_or(0, |&last| last as usize + 1);
        let mut members = vec![Vec::new(); count];
        basins.iter().enumerate().for_each(|(state, &basin)| members[basin as usize].push(state));
        let masses: Vec<f64> = members.iter().map(|states| states.iter().map(|&state| estimate[state]).sum()).collect();

        let (mut row_starts, mut targets, mut rates) = (vec![0], Vec::new(), Vec::new());
        let mut row = vec![0.0; count];
        for (basin, states) in members.iter().enumerate() {
            let start = targets.len();
            for &state in states {
                let (to, state_rates) = line(&self.leaving, state);
                let weight = estimate[state] / masses[basin];
                for (target, rate) in to.iter().map(|&to| basins[to as usize]).zip(state_rates) {
                    if target as usize != basin {
                        if row[target as usize] == 0.0 {
                            targets.push(target);
                        }
                        row[target as usize] += (weight * rate).max(f64::MIN_POSITIVE);
                    }
                }
            }
            targets[start..].sort_unstable();
            rates.extend(targets[start..].iter().map(|&target| std::mem::take(&mut row[target as usize])));
            row_starts.push(targets.len());
        }
        (Self::new(Rates::new((count, count), row_starts, targets, rates)), masses)
    }
}

/// One row of a matrix stored by rows, or one column of a matrix stored by columns.
#[inline]
fn line(matrix: &Rates, index: usize) -> (&[u32], &[f64]) {
    let range = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[range.clone()], &matrix.data()[range])
}

/// Anderson mixing: the blend of the last results whose changes cancel best.
#[derive(Default)]
struct History {
    /// The last result, and how it differed from its input.
    last: Option<(Vec<f64>, Vec<f64>)>,
    /// Differences between successive results, with the orthonormal differences of their changes.
    steps: VecDeque<(Vec<f64>, Vec<f64>)>,
}

impl History {
    fn mix(&mut self, input: &[f64], result: Vec<f64>) -> Vec<f64> {
        let change = minus(&result, input);
        if self.steps.len() == REMEMBERED_CYCLES {
            self.steps.pop_front();
        }
        if let Some((last_result, last_change)) = &self.last {
            let (mut step, mut turn) = (minus(&result, last_result), minus(&change, last_change));
            for (old_step, old_turn) in &self.steps {
                let overlap = dot(&turn, old_turn);
                subtract(&mut step, overlap, old_step);
                subtract(&mut turn, overlap, old_turn);
            }
            let length = dot(&turn, &turn).sqrt();
            if length > 0.0 {
                step.iter_mut().chain(&mut turn).for_each(|value| *value /= length);
                self.steps.push_back((step, turn));
            }
        }
        let mut mixed = result.clone();
        self.steps.iter().for_each(|(step, turn)| subtract(&mut mixed, dot(&change, turn), step));
        // A blend can overshoot below zero.
        mixed.iter_mut().zip(&result).for_each(|(mixed, plain)| *mixed = mixed.max(plain / 10.0));
        normalise(&mut mixed);
        self.last = Some((result, change));
        mixed
    }
}

fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn subtract(from: &mut [f64], times: f64, what: &[f64]) {
    from.iter_mut().zip(what).for_each(|(from, what)| *from -= times * what);
}
