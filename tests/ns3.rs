//! The profile `ns3` against ns-3.44's own results.
//!
//! Run with `cargo test --release --test ns3 -- --nocapture` to see the errors. It needs `../shared/data`.

#[path = "support/ns3.rs"]
mod ns3;
mod support;

use ns3::{Case, Pair, flow_error, replay, total_error};

const UNLIMITED: f64 = f64::INFINITY;

/// The limits are in percent, on the mean over the cases and on the worst.
#[track_caller]
fn assert_within(cases: &[Case], what: &str, error: fn(&[Pair]) -> f64, (on_mean, on_worst): (f64, f64)) {
    let errors: Vec<_> = cases.iter().map(|case| error(&case.flows)).collect();
    let (worst, case) = errors.iter().zip(cases).max_by(|a, b| a.0.total_cmp(b.0)).unwrap();
    let mean = support::mean(&errors);
    println!("{what}: {mean:.2}% in the mean, and {worst:.2}% in {}", case.name);
    assert!(mean <= on_mean && *worst <= on_worst, "{what} may be {on_mean}% in the mean, and {on_worst}% at worst");
}

#[test]
fn single_links_agree() {
    assert_within(&replay("A_", |_| ()), "A, total", total_error, (0.5, 1.0));
}

#[test]
fn uplink_contention_agrees() {
    assert_within(&replay("B_", |_| ()), "B, total", total_error, (2.0, 5.0));
}

#[test]
fn bonding_and_hidden_nodes_agree() {
    let cases = replay("C_", |_| ());
    assert_within(&cases, "C, total", total_error, (2.0, 10.0));
    assert_within(&cases, "C, flows", flow_error, (4.0, UNLIMITED));
}

#[test]
fn spatial_reuse_agrees() {
    assert_within(&replay("D_", |_| ()), "D, flows", flow_error, (8.0, UNLIMITED));
}

#[test]
fn access_categories_agree_in_throughput_and_delay() {
    let cases = replay("E_", |_| ());
    assert_within(&cases, "E, flows", flow_error, (3.0, 8.0));
    let delays: Vec<_> = cases.iter().flat_map(|case| case.delays.iter().map(|delay| (&case.name, delay))).collect();
    assert_eq!(delays.len(), 4);
    for (name, (ours, theirs)) in delays {
        println!("{name}, mean delay: {ours:.3} ms for {theirs:.3}");
        assert!((ours / theirs - 1.0).abs() <= 0.15, "{name}");
    }
}

#[test]
fn dense_deployments_agree() {
    let cases = replay("F_", |_| ());
    assert_within(&cases, "F, total", total_error, (4.0, 10.0));
    assert_within(&cases, "F, flows", flow_error, (13.0, UNLIMITED));
}
