//! The profile `standard` against measurements of real Wi-Fi. `docs/validation.md` credits them.
//!
//! Run with `cargo test --release --test measured -- --nocapture` to see the errors. It needs `../shared/data`.

mod support;

use bondlab::{Scenario, simulate};
use rayon::prelude::*;
use support::{Row, mean, parse_csv, shared};

fn text(file: &str) -> String {
    std::fs::read_to_string(shared(&format!("measured/{file}"))).unwrap()
}

fn total_mbps(scenario: &Scenario) -> f64 {
    simulate(scenario, 1).unwrap().wlans.iter().map(|wlan| wlan.throughput_mbps).sum()
}

/// Each ratio is ours over the measured. Prints them in sum, and returns the mean and the worst error in percent.
fn errors(what: &str, ratios: &[f64]) -> (f64, f64) {
    let errors = Vec::from_iter(ratios.iter().map(|ratio| 100.0 * (ratio - 1.0).abs()));
    let (mut sorted, worst) = (ratios.to_vec(), errors.iter().copied().fold(0.0, f64::max));
    sorted.sort_by(f64::total_cmp);
    let (count, median) = (ratios.len(), sorted[ratios.len() / 2]);
    println!(
        "{what}: {count} rows, median ratio {median:.3}, error {:.1}% in the mean and {worst:.1}% at worst",
        mean(&errors)
    );
    (mean(&errors), worst)
}

#[test]
fn one_link_at_a_given_rate_agrees() {
    let (link, rows) =
        (Scenario::from_toml(&text("liu-choi/link.toml")).unwrap(), parse_csv(&text("liu-choi/measured.csv")));
    let ratios = |series: &str, is_fitted: bool| -> Vec<f64> {
        let ratio = |row: &Row| {
            let mut scenario = link.clone();
            for key in ["spatial_streams", "mcs", "aggregation_packets", "packet_bits"] {
                scenario.set(key, row.number(key)).unwrap();
            }
            if !is_fitted {
                scenario.set("rts_cts", true).unwrap().set("be_txop_us", 0).unwrap();
            }
            total_mbps(&scenario) / row.number("throughput_mbps")
        };
        rows.par_iter().filter(|row| row.text("series") == series).map(ratio).collect()
    };
    for series in ["aggregated", "single", "phone"] {
        errors(&format!("{series}, defaults"), &ratios(series, false));
        let (_, worst) = errors(&format!("{series}, fitted"), &ratios(series, true));
        assert!(series != "aggregated" || worst <= 4.0);
    }
}

#[test]
fn three_aps_on_one_channel_agree_in_their_total() {
    let rows = parse_csv(&text("waca/measured.csv"));
    for (case, mhz) in [("14", 20), ("13", 40), ("12", 80)] {
        let trials = || rows.iter().filter(|row| row.text("case") == case && row.number("load_mbps") == 200.0);
        let outcome = simulate(&Scenario::from_toml(&text(&format!("waca/shared{mhz}.toml"))).unwrap(), 1).unwrap();
        let of_ap = |name| {
            mean(&Vec::from_iter(
                trials().filter(|row| row.text("ap") == name).map(|row| row.number("throughput_mbps")),
            ))
        };
        let pairs = Vec::from_iter(outcome.wlans.iter().map(|wlan| (wlan.throughput_mbps, of_ap(&wlan.name))));
        let (ours, measured) = pairs.iter().fold((0.0, 0.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
        println!("{mhz} MHz: {ours:.1} Mb/s for {measured:.1}; by AP {pairs:.0?}");
        assert!((ours / measured - 1.0).abs() <= 0.1, "{mhz} MHz");
    }
}

/// The shipyard's link for one row, over what was measured there.
fn shipyard(row: &Row, settings: &str) -> f64 {
    let channel =
        format!("band_ghz = {}\nchannel = {}", row.text("band_ghz"), if row.text("band_ghz") == "5" { 36 } else { 1 });
    let link = text("perama/link.toml")
        .replace("band_ghz = 5\nchannel = 36", &channel)
        .replace("width_mhz = 80", &format!("width_mhz = {}", row.text("width_mhz")));
    let mut scenario = Scenario::from_toml(&format!("{settings}\n{link}")).unwrap();
    // The level is the one that was measured in this band, so the band must add no loss of its own.
    let received_dbm = |scenario: &Scenario| simulate(scenario, 1).unwrap().wlans[0].flows[0].links[0].received_dbm;
    let surplus_db = received_dbm(scenario.clone().set("duration_s", 0.01).unwrap()) - row.number("signal_dbm");
    total_mbps(scenario.set("path_loss_1m_db", 71.0 + surplus_db).unwrap()) / row.number("throughput_mbps")
}

/// The source sent TCP. What is fitted is that the site fades, and its noise in 5 GHz.
#[test]
fn throughput_from_a_signal_level_agrees_once_the_site_is_fitted() {
    let (low, rows): (Vec<_>, Vec<_>) =
        parse_csv(&text("perama/measured.csv")).into_iter().partition(|row| row.text("band_ghz") == "2.4");
    let ratios = |rows: &[Row], settings: &str, in_5_ghz: &str| -> Vec<f64> {
        let own = |row: &Row| format!("{settings}\n{}", if row.text("band_ghz") == "5" { in_5_ghz } else { "" });
        rows.par_iter().map(|row| shipyard(row, &own(row))).collect()
    };
    let fading = "traffic = 'tcp'\nfading = 'rayleigh'";
    for (what, settings) in [("defaults", ""), ("TCP", "traffic = 'tcp'"), ("TCP and fading", fading)] {
        errors(what, &ratios(&rows, settings, ""));
        errors(&format!("{what}, 2.4 GHz"), &ratios(&low, settings, ""));
    }
    let (mean_error, _) = errors("and noise in 5 GHz", &ratios(&rows, fading, "noise_dbm = -87"));
    assert!(rows.len() == 33 && mean_error <= 35.0);
}

/// The figure is that of MediaTek's simulator.
#[test]
fn the_wide_bss_of_tgax_test_4_agrees() {
    let ours = simulate(&Scenario::from_toml(&text("tgax/test4.toml")).unwrap(), 1).unwrap().wlans[0].throughput_mbps;
    assert!(errors("TGax test 4", &[ours / 8.11]).0 <= 10.0);
}
