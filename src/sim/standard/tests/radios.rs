//! Coding, antennas and fading, against arithmetic.

use super::{assert_near, read, run};
use crate::sim::trace::Kind;
use crate::sim::{LinkOutcome, Outcome, simulate};

/// One link on 20 MHz, whose data arrive with this SNR at one antenna. Its answers are 15 dB stronger.
fn link(settings: &str, snr_db: f64) -> crate::Scenario {
    let loss = format!("path_loss = 'log-distance'; path_loss_1m_db = {}; {settings}", 110.0 - snr_db);
    read(&loss, &["ap = [0, 0]; stations = [{ at = [1, 0], tx_power_dbm = 30 }]"])
}

fn outcome(settings: &str, snr_db: f64) -> Outcome {
    simulate(&link(settings, snr_db), 1).unwrap()
}

fn first_link(outcome: &Outcome) -> &LinkOutcome {
    &outcome.wlans[0].flows[0].links[0]
}

/// The SNR at which half of the lone packets of 1,458 bytes are lost.
fn halfway_db(settings: &str) -> f64 {
    let settings = format!(
        "{settings}; aggregation_packets = 1; packet_bits = 11_328; rts_cts = false; cw_doubling = false; duration_s = 1"
    );
    let (mut low, mut high) = (0.0, 45.0);
    while high - low > 0.01 {
        let middle = (low + high) / 2.0;
        let wlan = outcome(&settings, middle).wlans.remove(0);
        *if 2 * wlan.losses.data > wlan.attempts { &mut low } else { &mut high } = middle;
    }
    low
}

#[test]
fn ldpc_gains_over_bcc_and_is_the_default_where_it_is_required() {
    let [ldpc, bcc, usual] =
        ["'LDPC'", "'BCC'", "'auto'"].map(|coding| halfway_db(&format!("mcs = 7; coding = {coding}")));
    assert!((ldpc - 17.6).abs() < 0.1 && (1.15..1.55).contains(&(bcc - ldpc)) && usual == bcc, "{ldpc} {bcc} {usual}");
    assert!((halfway_db("mcs = 11") - 28.4).abs() < 0.1);
}

/// The gains are 4.343 (ψ(r − s + 1) − ψ(1)) − 10 log s for r antennas and s streams, and in ns-3 10 log(r / s).
#[test]
fn streams_cost_and_spare_antennas_gain_what_the_table_says() {
    let lone = halfway_db("mcs = 7");
    for (antennas, streams, gain_db) in
        [(2, 1, 4.3), (2, 2, -3.0), (4, 1, 8.0), (4, 2, 3.5), (4, 3, -0.4), (4, 4, -6.0)]
    {
        let settings = format!("mcs = 7; antennas = {antennas}; spatial_streams = {streams}");
        assert!((lone - halfway_db(&settings) - gain_db).abs() < 0.15, "{settings}");
        let sinr_db = |profile| {
            first_link(&outcome(&format!("{settings}; profile = '{profile}'; duration_s = 0.1"), 40.0))
                .mean_sinr_db
                .unwrap()
        };
        assert!((sinr_db("standard") - 40.0 - gain_db).abs() < 0.06, "{settings}");
        assert!(
            (sinr_db("ns3") - 40.0 - 10.0 * (f64::from(antennas) / f64::from(streams)).log10()).abs() < 0.01,
            "{settings}"
        );
    }
}

#[test]
fn rate_control_gives_up_a_stream_where_that_pays() {
    for control in ["snr-guided", "ideal"] {
        for (snr_db, streams) in [(5.0, 1.0), (40.0, 2.0)] {
            let with = |settings: &str| outcome(&format!("antennas = 2; duration_s = 2; {settings}"), snr_db);
            let adaptive = with(&format!("spatial_streams = 2; rate_control = '{control}'"));
            assert_near(first_link(&adaptive).mean_streams.unwrap(), streams, 10.0);
            let fixed = (1..=2)
                .flat_map(|streams| (0..=11).map(move |mcs| format!("spatial_streams = {streams}; mcs = {mcs}")));
            let best = fixed.map(|settings| with(&settings).wlans[0].throughput_mbps).fold(0.0, f64::max);
            assert!(adaptive.wlans[0].throughput_mbps > 0.9 * best, "{control} at {snr_db} dB");
        }
    }
}

/// A block is out if it loses most of its packets. The link is M dB above the point where it loses half, and
/// x = 10^(−M/10).
#[test]
fn under_rayleigh_a_link_is_out_for_the_share_of_time_that_the_law_gives() {
    const BLOCK_US: u64 = 5_000;
    let lone = halfway_db("mcs = 7");
    for (antennas, margin_db) in [(1, 3.0), (1, 10.0), (2, 3.0), (2, 10.0)] {
        let settings = format!(
            "fading = 'rayleigh'; coherence_us = {BLOCK_US}; antennas = {antennas}; mcs = 7; aggregation_packets = 1; \
             packet_bits = 11_328; rts_cts = false; cw_doubling = false; duration_s = 200"
        );
        let mut balances = vec![0; 40_000];
        for frame in run(&link(&settings, lone + margin_db)).trace.iter().filter(|frame| frame.kind == Kind::Data) {
            balances[(frame.starts_at.whole_micros().0 / BLOCK_US) as usize] +=
                if frame.loss.is_some() { -1 } else { 1 };
        }
        let out = balances.iter().filter(|&&balance| balance < 0).count() as f64 / balances.len() as f64;
        let x = 10_f64.powf(-margin_db / 10.0);
        let expected = 1.0 - (-x).exp() * if antennas == 1 { 1.0 } else { 1.0 + x };
        let noise = (expected / balances.len() as f64).sqrt();
        assert!((out - expected).abs() < 3.0 * noise + 0.01 * expected, "{out} for {expected}");
    }
}

/// Other traffic brings other events in another order, but the same blocks are out.
#[test]
fn fading_does_not_depend_on_what_is_sent() {
    let lost_blocks = |traffic: &str| {
        let settings = format!(
            "fading = 'rayleigh'; coherence_us = 50_000; mcs = 7; aggregation_packets = 1; rts_cts = false; cw_doubling = false; {traffic}"
        );
        let mut is_lost = vec![true; 400];
        for frame in run(&link(&settings, 22.0)).trace.iter().filter(|frame| frame.kind == Kind::Data) {
            is_lost[(frame.starts_at.whole_micros().0 / 50_000) as usize] &= frame.loss.is_some();
        }
        is_lost
    };
    let [busy, light] = ["", "traffic = 'constant'; load_packets_per_s = 500"].map(lost_blocks);
    let differing = busy.iter().zip(&light).filter(|(one, other)| one != other).count();
    assert!(busy.iter().filter(|&&is_lost| is_lost).count() > 100 && differing < 8, "{differing}");
}
