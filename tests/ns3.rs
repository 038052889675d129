//! The profile `ns3` against ns-3.44's own results.
//!
//! Run with `cargo test --release --test ns3 -- --nocapture` to see the errors. It needs `../shared/data`.

#[path = "support/ns3.rs"]
mod ns3;
mod support;

use ns3::{Case, Pair, Reference, flow_error, total_error};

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
    assert_within(&Reference::BASIC.replay("A_", |_| ()), "A, total", total_error, (0.5, 1.0));
}

#[test]
fn uplink_contention_agrees() {
    assert_within(&Reference::BASIC.replay("B_", |_| ()), "B, total", total_error, (2.0, 5.0));
}

#[test]
fn bonding_and_hidden_nodes_agree() {
    let cases = Reference::BASIC.replay("C_", |_| ());
    assert_within(&cases, "C, total", total_error, (2.0, 10.0));
    assert_within(&cases, "C, flows", flow_error, (4.0, UNLIMITED));
}

#[test]
fn spatial_reuse_agrees() {
    assert_within(&Reference::BASIC.replay("D_", |_| ()), "D, flows", flow_error, (8.0, UNLIMITED));
}

#[test]
fn access_categories_agree_in_throughput_and_delay() {
    let cases = Reference::BASIC.replay("E_", |_| ());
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
    let cases = Reference::BASIC.replay("F_", |_| ());
    assert_within(&cases, "F, total", total_error, (4.0, 10.0));
    assert_within(&cases, "F, flows", flow_error, (13.0, UNLIMITED));
}

fn mixed(manager: &'static str, prefix: &str) -> Vec<Case> {
    Reference { set: "ns3-mixed", manager: Some(manager), seeds: 3, duration_s: 20 }.replay(prefix, |_| ())
}

/// The worst error of any one value, in percent.
fn worst_error(pairs: &[Pair]) -> f64 {
    pairs.iter().map(|(ours, theirs)| 100.0 * (ours / theirs - 1.0).abs()).fold(0.0, f64::max)
}

#[test]
fn multi_link_agrees_in_throughput_and_delay() {
    let cases = mixed("fixed", "M_");
    assert_eq!((cases.len(), cases.iter().map(|case| case.delays.len()).sum::<usize>()), (18, 5));
    assert_within(&cases, "M, total", total_error, (UNLIMITED, 5.0));
    assert_within(&cases, "M, flows", flow_error, (UNLIMITED, 8.0));
    assert_within(&cases, "M, any one flow", worst_error, (UNLIMITED, 20.0));
    for case in cases.iter().filter(|case| !case.delays.is_empty()) {
        println!("{}, mean delay: {:.2}%", case.name, worst_error(&case.delays));
        assert!(worst_error(&case.delays) <= if case.name.contains("emlsr") { 25.0 } else { 15.0 }, "{}", case.name);
    }
}

#[test]
fn rate_control_gets_what_minstrel_ht_gets_and_most_of_what_the_ideal_manager_gets() {
    for (manager, floor) in [("minstrel-ht", 1.0), ("ideal", 0.85)] {
        let cases = mixed(manager, "R_");
        assert_eq!(cases.len(), 9);
        for case in cases {
            let share =
                case.flows.iter().map(|flow| flow.0).sum::<f64>() / case.flows.iter().map(|flow| flow.1).sum::<f64>();
            println!("{}: {share:.3} of {manager}", case.name);
            assert!(share >= floor, "{}", case.name);
        }
    }
}

#[test]
fn lifetimes_agree_in_throughput_and_delay() {
    let cases = mixed("fixed", "K_lifetime");
    assert_within(&cases, "K, lifetime, total", total_error, (UNLIMITED, 1.0));
    for case in &cases {
        println!("{}, mean delay: {:.2}%", case.name, worst_error(&case.delays));
        assert!(!case.delays.is_empty() && worst_error(&case.delays) <= 5.0, "{}", case.name);
    }
}

#[test]
fn older_stations_agree() {
    let (links, several): (Vec<_>, Vec<_>) = mixed("fixed", "J_").into_iter().partition(|case| case.flows.len() == 1);
    assert_eq!((links.len(), several.len()), (7, 6));
    assert_within(&links, "J, one link", total_error, (UNLIMITED, 1.0));
    assert_within(&several, "J, several flows, total", total_error, (UNLIMITED, 4.0));
    let few = Vec::from_iter(several.into_iter().filter(|case| case.flows.len() <= 4));
    assert_within(&few, "J, up to four flows, flows", flow_error, (UNLIMITED, 10.0));
    assert_within(&few, "J, up to four flows, any one flow", worst_error, (UNLIMITED, 20.0));
}

#[test]
fn amsdus_and_beacons_agree() {
    assert_within(&mixed("fixed", "K_amsdu"), "K, A-MSDUs", total_error, (UNLIMITED, 1.0));
    assert_within(&mixed("fixed", "K_beacons"), "K, beacons", total_error, (UNLIMITED, 3.0));
}

/// The error of the mean delay over all packets, in percent. The flows must all be unsaturated, with packets of one size.
fn delay_error(case: &Case) -> f64 {
    let mean = |side: fn(&Pair) -> f64| {
        let weighted = case.flows.iter().zip(&case.delays).map(|(mbps, ms)| side(mbps) * side(ms));
        weighted.sum::<f64>() / case.flows.iter().map(side).sum::<f64>()
    };
    100.0 * (mean(|pair| pair.0) / mean(|pair| pair.1) - 1.0).abs()
}

/// `totals` and `flows` are the limits on the mean and on the worst case, and `delay` that on any case.
fn assert_ofdma_agrees(family: &str, count: usize, [totals, flows]: [(f64, f64); 2], delay: f64) -> Vec<Case> {
    let cases = Reference { set: "ns3-ofdma", manager: None, seeds: 1, duration_s: 40 }.replay(family, |_| ());
    assert_eq!(cases.len(), count);
    for case in &cases {
        let delay = if case.delays.is_empty() { String::new() } else { format!(", delay {:.2}%", delay_error(case)) };
        println!("{}: total {:.2}%, flows {:.2}%{delay}", case.name, total_error(&case.flows), flow_error(&case.flows));
    }
    assert_within(&cases, &format!("{family}, total"), total_error, totals);
    assert_within(&cases, &format!("{family}, flows"), flow_error, flows);
    cases
        .iter()
        .filter(|case| !case.delays.is_empty())
        .for_each(|case| assert!(delay_error(case) <= delay, "{}", case.name));
    cases
}

/// Where one AP alone contends, for saturated flows, nothing is left to chance but its backoff.
fn assert_exact_where_saturated(cases: &[Case], has_one_contender: fn(&str) -> bool) {
    let mut exact = cases.iter().filter(|case| case.delays.is_empty() && has_one_contender(&case.name)).peekable();
    assert!(exact.peek().is_some());
    exact.for_each(|case| assert!(total_error(&case.flows) <= 0.5, "{}", case.name));
}

#[test]
fn downlink_ofdma_agrees() {
    assert_exact_where_saturated(&assert_ofdma_agrees("G", 12, [(1.5, 4.0), (2.0, 5.0)], 8.0), |_| true);
}

#[test]
fn uplink_ofdma_agrees() {
    assert_exact_where_saturated(&assert_ofdma_agrees("H", 14, [(2.0, 6.0), (8.0, 30.0)], 10.0), |name| {
        name.ends_with("_mu")
    });
}

#[test]
fn ofdma_in_overlapping_wlans_agrees() {
    assert_ofdma_agrees("I", 8, [(4.0, 8.0), (8.0, 15.0)], 0.0);
}

/// A lone link sends packets of the curves' 1,458 bytes one at a time, so the share of attempts that it loses is the
/// curve's. Its acknowledgments come at a higher power.
#[test]
fn ldpc_loses_what_the_curves_say() {
    let rows = support::parse_csv(&std::fs::read_to_string(support::shared("channel/ldpc.csv")).unwrap());
    let on_slope = rows.iter().filter(|row| (0.02..0.98).contains(&row.number("per")) && row.number("snr_db") > 4.1);
    let mut worst = Vec::new();
    for row in on_slope {
        let loss_at = |offset_db: f64| {
            let text = format!(
                "profile = 'standard'\ngeneration = 7\ncoding = 'LDPC'\nmcs = {}\nrts_cts = false\naggregation_packets = 1\n\
                 packet_bits = 11_328\nduration_s = 3\ncw_doubling = false\npath_loss = 'log-distance'\npath_loss_1m_db = 80\n\
                 [[wlan]]\nap = {{ at = [0, 0], tx_power_dbm = {} }}\nstations = [{{ at = [1, 0], tx_power_dbm = 30 }}]",
                row.text("mcs"),
                row.number("snr_db") + offset_db - 15.0
            );
            let wlan = bondlab::simulate(&bondlab::Scenario::from_toml(&text).unwrap(), 1).unwrap().wlans.remove(0);
            wlan.losses.data as f64 / wlan.attempts as f64
        };
        assert!((loss_at(0.1)..loss_at(-0.1)).contains(&row.number("per")), "{row:?} is not met within 0.1 dB");
        worst.push((loss_at(0.0) - row.number("per")).abs());
    }
    println!("LDPC: {} points, off by {:.3} at worst", worst.len(), worst.iter().copied().fold(0.0, f64::max));
    assert!(worst.len() > 30);
}
