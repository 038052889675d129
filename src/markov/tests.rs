use proptest::prelude::*;
use rand::RngExt;

use super::chain::{Budget, Chain, Rates};
use super::model::Model;
use super::*;
use crate::radio::{BasicChannel, Position};
use crate::scenario::{Policy, Wlan, default_name};
use crate::testing::{Recipe, seeded, values};

/// λ/μ for a full exchange at MCS 11 on 20 MHz.
const RHO: f64 = 6_955.0 / 67.5;

/// WLANs on channel 1, each with a station 1 m above its AP.
fn at(places: impl IntoIterator<Item = (f64, f64)>) -> Scenario {
    let wlan = |(index, (x_m, y_m))| {
        Wlan::new(default_name(index), Position::new(x_m, y_m)).with_station(Position { x_m, y_m, z_m: 1.0 })
    };
    Scenario::new(places.into_iter().enumerate().map(wlan))
}

/// APs 20 m apart, each of which senses its four neighbours and nobody else.
fn lattice(columns: usize, rows: usize) -> Scenario {
    let mut scenario =
        at((0..columns * rows).map(|index| ((index % columns) as f64 * 20.0, (index / columns) as f64 * 20.0)));
    scenario.set("interference_range_m", 22).unwrap();
    scenario
}

fn whole_chain(scenario: &Scenario, most_states: usize) -> Option<Chain> {
    let network = Network::new(scenario).unwrap();
    Chain::explore(&Model::new(&network).unwrap(), (0..network.cells.len()).collect(), &mut Budget(most_states)).ok()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

/// Gaussian elimination with pivoting on πQ = 0, sharing nothing with the solver.
fn gaussian(rates: &Rates) -> Vec<f64> {
    let n = rates.rows();
    let mut rows = vec![vec![0.0; n + 1]; n];
    for (&rate, (from, to)) in rates {
        rows[to as usize][from as usize] += rate;
        rows[from as usize][from as usize] -= rate;
    }
    rows[n - 1] = vec![1.0; n + 1];
    for column in 0..n {
        let pivot = (column..n).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs())).unwrap();
        rows.swap(column, pivot);
        let pivot = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, row)| *index != column && row[column] != 0.0) {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
    }
    rows.iter().enumerate().map(|(index, row)| row[n] / row[index]).collect()
}

#[test]
fn wlans_that_all_hear_each_other_share_one_channel_as_the_closed_form_says() {
    let analysis = analyze(&at((0..5).map(|index| (f64::from(index), 0.0)))).unwrap();
    assert_eq!(analysis.states, 6.0);
    for wlan in analysis.wlans {
        assert!((wlan.airtime - RHO / (1.0 + 5.0 * RHO)).abs() < 1e-12);
        assert!((wlan.throughput_mbps - 0.9 * 768_000.0 / 6_955.0 * wlan.airtime).abs() < 1e-9);
    }
}

/// On one channel a state's probability is proportional to ρ to the power of its senders. A lattice
/// is the hard case: its two chequerboards hold nearly all the probability and hardly ever swap.
#[test]
fn a_lattice_has_the_product_form() {
    for (columns, rows) in [(4, 4), (5, 4), (5, 5), (16, 1)] {
        let network = Network::new(&lattice(columns, rows)).unwrap();
        let model = Model::new(&network).unwrap();
        let chain = Chain::explore(&model, (0..columns * rows).collect(), &mut Budget::default()).unwrap();
        let mut expected: Vec<_> =
            (0..chain.len()).map(|state| RHO.powi(chain.active(&model, state).len() as i32)).collect();
        dense::normalise(&mut expected);
        let error = distance(&solve::equilibrium(&chain.rates).unwrap(), &expected);
        assert!(chain.len() > 1_000 && error < 1e-8, "{columns} by {rows}: {error}");
    }
}

#[test]
fn an_answer_that_has_not_converged_is_an_error() {
    let chain = whole_chain(&lattice(4, 4), 10_000).unwrap();
    assert!(solve::solve_within(&chain.rates, 2).unwrap_err().to_string().contains("did not converge"));
}

#[test]
fn distant_groups_are_solved_apart() {
    let analysis =
        analyze(&at((0..120).map(|index| (f64::from(index / 3) * 500.0 + f64::from(index % 3), 0.0)))).unwrap();
    assert_eq!(analysis.states, 4f64.powi(40));
    assert!(analysis.wlans.iter().all(|wlan| (wlan.airtime - RHO / (1.0 + 3.0 * RHO)).abs() < 1e-12));
}

#[test]
fn what_the_model_does_not_cover_is_refused_with_a_pointer_to_simulate() {
    let mut unsaturated = at([(0.0, 0.0)]);
    unsaturated.set("traffic", "poisson").unwrap().set("load_packets_per_s", 10).unwrap();
    let mut learning = at([(0.0, 0.0)]);
    learning.wlans[0].policy = Policy::Learn;
    for (scenario, cause) in [
        (unsaturated, "unsaturated"),
        (learning, "LEARN"),
        (lattice(7, 7), "feasible states"),
        (lattice(30, 30), "affect each other"),
    ] {
        let error = analyze(&scenario).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(cause) && error.to_string().contains("simulate"));
    }
}

/// Each station is drawn half the time, and the far one holds the channel for longer.
#[test]
fn stations_of_different_rates_share_attempts_not_time() {
    let mut scenario = at([(0.0, 0.0)]);
    scenario.wlans[0] = scenario.wlans[0].clone().with_station(Position::new(8.0, 0.0));
    let far_us = 295.0 + 164.0 + 676.0 * 16.0;
    let expected = 0.9 * 768_000.0 / (67.5 + (6_955.0 + far_us) / 2.0);
    assert!((analyze(&scenario).unwrap().wlans[0].throughput_mbps - expected).abs() < 1e-9);
}

#[test]
fn states_are_listed_in_the_papers_order_and_names_stay_text_in_dot() {
    let mut scenario = at([(0.0, 0.0), (10.0, 0.0)]);
    for (wlan, (primary, width)) in scenario.wlans.iter_mut().zip([(2, Width::Mhz80), (3, Width::Mhz40)]) {
        *wlan = wlan.clone().with_channels(BasicChannel::new(primary).unwrap(), width);
    }
    let names: Vec<_> = Listing::new(&scenario).unwrap().states.into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["∅", "A_1^4", "B_3^4", "A_1^2 B_3^4", "A_1^2"]);

    scenario.wlans[0].name = r#""]; x\"#.to_owned();
    assert!(Listing::new(&scenario).unwrap().dot().contains(r#"[label="s2: \"]; x\\_1^4\n"#));
}

fn scenarios() -> impl Strategy<Value = Scenario> {
    let policies = Policy::PAPER.into_iter().chain([Policy::weighted(&[1.0, 0.0, 5.0]).unwrap()]).collect();
    let for_wlans = vec![("aggregation_packets", values([1, 16])), ("cw_min", values([4, 64]))];
    Recipe { most_wlans: 9, most_stations: 2, policies, for_wlans, ..Recipe::default() }.scenarios()
}

proptest! {
    #![proptest_config(seeded(12))]

    /// A ring makes it irreducible; the other transitions are one-way, and a thousandfold apart.
    #[test]
    fn random_stiff_chains_agree_with_a_dense_solve(states in 2..900_usize, seed: u64) {
        let mut random = crate::seed::stream(seed, "chain", 0);
        let mut triplets = sprs::TriMatI::new((states, states));
        for from in 0..states {
            for hop in [1, random.random_range(1..states), random.random_range(1..states.min(6))] {
                triplets.add_triplet(from, (from + hop) % states, 10f64.powi(random.random_range(0..4)));
            }
        }
        let rates: Rates = triplets.to_csr();
        prop_assert!(distance(&solve::equilibrium(&rates).unwrap(), &gaussian(&rates)) < 1e-8);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn solving_by_parts_agrees_with_a_dense_solve_of_the_whole(scenario in scenarios()) {
        let chain = whole_chain(&scenario, 900);
        prop_assume!(chain.is_some());
        let (chain, analysis) = (chain.unwrap(), analyze(&scenario).unwrap());
        let network = Network::new(&scenario).unwrap();
        let model = Model::new(&network).unwrap();
        let mut expected = vec![0.0; scenario.wlans.len()];
        for (state, probability) in gaussian(&chain.rates).into_iter().enumerate() {
            let active = chain.active(&model, state);
            active.iter().for_each(|&(wlan, mode)| expected[wlan] += probability * model.throughput_mbps(wlan, mode, &active));
        }
        prop_assert_eq!(analysis.states, chain.len() as f64);
        prop_assert!(distance(&analysis.throughputs_mbps(), &expected) < 1e-5);
    }
}
