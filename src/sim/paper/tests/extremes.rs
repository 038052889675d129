//! Cases that random scenarios do not reach: powers on the very edge of a threshold or of a number
//! type, clocks that wrap, and a network that is really large. [`run`] compares both engines.

use super::{Tweak, clockwork, frames, run, starts, wlan};
use crate::radio::{BasicChannel, Dbm, Position, Width};
use crate::scenario::{Network, Policy, Scenario, Wlan};
use crate::sim::FrameKind;

/// Shifts in dB, from well beyond the rounding of any estimate to well within it.
fn nudges_db() -> impl Iterator<Item = f64> {
    [1e-2, 1e-4, 5e-5, 1e-5, 5e-6, 2e-6, 1e-6, 3e-7, 1e-7, 1e-8, 1e-11].into_iter().flat_map(|size| [-size, size])
}

/// The power at the `node`th node from the APs of all WLANs but the first.
fn power_of_the_others_mw(scenario: &Scenario, node: usize) -> f64 {
    let network = Network::new(scenario).unwrap();
    let node = network.nodes().nth(node).unwrap();
    network.cells[1..].iter().map(|cell| network.received(cell.ap, node).0).sum()
}

/// Sixteen WLANs on a circle around the origin, so that their powers there all round the same way.
/// They start together, and send DATA from 179 µs on for over 6 ms.
fn ring(primary: u8) -> impl Iterator<Item = Wlan> {
    (0..16).map(move |place| {
        let (sin, cos) = (f64::from(place) * std::f64::consts::PI / 8.0).sin_cos();
        Wlan::new(format!("At{place}"), Position::new(60.0 * cos, 60.0 * sin))
            .with_station(Position::new(61.0 * cos, 61.0 * sin))
            .on(primary, Width::Mhz20, Policy::OnlyPrimary)
    })
}

#[test]
fn a_secondary_channel_at_the_very_threshold_is_sensed_as_the_model_says() {
    let a = wlan("A", 0.0, 1.0).on(1, Width::Mhz40, Policy::AlwaysMax).with("backoff_offset_slots", 100);
    let mut scenario = clockwork([a].into_iter().chain(ring(2)), 0.002);
    let threshold_dbm = 10.0 * power_of_the_others_mw(&scenario, 0).log10();
    let mut width_at = |nudge_db| {
        scenario.wlans[0] = scenario.wlans[0].clone().with("cca_dbm", threshold_dbm + nudge_db);
        frames(&run(&scenario, 1), 0, FrameKind::Rts)[0].channel.width()
    };
    let widths: Vec<_> = nudges_db().map(&mut width_at).collect();
    assert_eq!(widths[..2], [Width::Mhz20, Width::Mhz40]);
}

#[test]
fn a_frame_at_the_very_capture_threshold_is_lost_exactly_below_it() {
    let a = wlan("A", 0.0, 1.0).with("backoff_offset_slots", 100).with("cca_dbm", -70);
    let mut scenario = clockwork([a].into_iter().chain(ring(1)), 0.002);
    let network = Network::new(&scenario).unwrap();
    let signal_mw = network.received(network.cells[0].ap, network.cells[0].links[0].station).0;
    let sinr_db = 10.0 * (signal_mw / (power_of_the_others_mw(&scenario, 1) + Dbm(-95.0).milliwatts().0)).log10();
    for nudge_db in nudges_db() {
        scenario.wlans[0] = scenario.wlans[0].clone().with("capture_db", sinr_db + nudge_db);
        let rts = frames(&run(&scenario, 1), 0, FrameKind::Rts)[0];
        assert_eq!(rts.loss.is_some(), nudge_db > 0.0, "{nudge_db} dB");
    }
}

/// A's signal and B's interference are both beyond what an `f32` holds.
#[test]
fn powers_beyond_single_precision_still_give_the_plain_result() {
    let loud = |name, x_m| wlan(name, x_m, x_m).on(1, Width::Mhz40, Policy::AlwaysMax);
    let mut scenario = clockwork([loud("A", 0.0), loud("B", 0.02), loud("C", 0.05)], 0.01);
    scenario.set("path_loss", "log-distance").unwrap();
    for (key, value) in [
        ("path_loss_1m_db", 0),
        ("path_loss_exponent", 10),
        ("tx_power_dbm", 100),
        ("tx_gain_db", 50),
        ("shadowing_db", 30),
    ] {
        scenario.set(key, value).unwrap();
    }
    let mut overflows = 0;
    for seed in 0..60 {
        scenario.set("shadowing_seed", seed).unwrap();
        let network = Network::new(&scenario).unwrap();
        overflows +=
            network.nodes().filter(|&node| network.received(network.cells[0].ap, node).0 > f32::MAX.into()).count();
        run(&scenario, 1);
    }
    assert!(overflows >= 5);
}

/// The medium keeps 16 bits of time. Channel 2 is never busy, so its stamp would stay at 0, and the
/// first backoff ends less than a PIFS after those bits wrap: at DIFS + 7,279 slots = 65,545 µs.
#[test]
fn a_channel_that_has_been_idle_since_the_clock_last_wrapped_is_free() {
    let a = wlan("A", 0.0, 1.0).on(1, Width::Mhz40, Policy::Static).with("backoff_offset_slots", 7_278);
    assert_eq!(starts(&run(&clockwork([a], 0.07), 1), 0, FrameKind::Rts), [65_545]);
}

/// A grid of 13 by 12 is past the size from which the engine treats a network as large, and fills
/// several pages of its calendar.
#[test]
fn a_large_network_gives_the_plain_result() {
    let wlans = (0..156_u32).map(|index| {
        let (x_m, y_m) = (f64::from(index % 13) * 12.0, f64::from(index / 13) * 13.0);
        let primary = BasicChannel::new((index * 5 % 8 + 1) as u8).unwrap();
        Wlan::new(format!("W{index}"), Position::new(x_m, y_m))
            .with_station(Position::new(x_m + f64::from(index % 5 + 1), y_m + 1.0))
            .with_channels(primary, Width::ALL[index as usize / 7 % 4])
            .with_policy(Policy::PAPER[index as usize / 3 % 4].clone())
    });
    let mut scenario = Scenario::new(wlans);
    scenario.set("duration_s", 0.004).unwrap().set("aggregation_packets", 4).unwrap().set("cw_min", 64).unwrap();
    let outcome = run(&scenario, 1);
    assert!(outcome.frames.len() > 500 && outcome.frames.iter().any(|frame| frame.loss.is_some()));
}
