//! Our own scenario files.

use super::*;
use crate::scenario::Policy;

#[test]
fn a_wlan_needs_only_its_positions() {
    let scenario = Scenario::from_toml("[[wlan]]\nap = [0, 0]\nstations = [[0, 1]]").unwrap();
    let wlan = &scenario.wlans[0];
    assert_eq!((wlan.name(), wlan.policy(), wlan.allocation.to_string().as_str()), ("A", &Policy::AlwaysMax, "1"));
}

#[test]
fn weights_can_be_a_table_or_text() {
    for weights in ["{ weights = [1, 2.5] }", "\"w(1:2.5:0:0)\""] {
        let scenario = Scenario::from_toml(&TOML.replace("\"PU\"", weights)).unwrap();
        assert_eq!(scenario.wlans[0].policy, Policy::weighted(&[1.0, 2.5]).unwrap());
    }
}

#[test]
fn a_mistake_is_shown_on_its_line_with_the_fix() {
    for (good, bad, expected) in [
        ("cca_dbm = -79", "cca = -79", ["scenario.toml:15:1", "did you mean `cca_dbm`"]),
        ("cca_dbm = -79", "cca_dbm = nan", ["scenario.toml:15:11", "from -150 to 0"]),
        ("cca_dbm = -79", "cca_dbm = -inf", ["cannot be -inf", "from -150 to 0"]),
        ("cca_dbm = -79", "cca_dbm = \"-79\"", ["the text", "without quotes"]),
        ("\"tmb\"", "\"tmv\"", ["scenario.toml:2:", "did you mean `tmb`"]),
        ("\"PU\"", "\"SBC\"", ["unknown policy", "did you mean `SCB`"]),
        ("\"PU\"", "{ weights = [0, 0] }", ["weights", "not all 0"]),
        ("primary = 6", "primary = 2", ["primary channel 2 is outside its allocation 5-8", "primary = 2"]),
        ("[5, 8]", "[6, 7]", ["`allocation`", "aligned"]),
        ("[[15, -8, 1]]", "[15, -8]", ["`stations`", "list of positions"]),
        ("[[15, -8, 1]]", "[]", ["WLAN Lab", "no station"]),
        ("cw_min = 8", "noise_dbm = -90", ["holds for a whole scenario", "move it"]),
        ("\"Lab\"", "\"Café\"", ["two WLANs", "rename"]),
        ("load_packets_per_s = 250", "", ["needs a load", "load_packets_per_s"]),
        ("pifs = false", "difs_us = 20", ["`pifs_us` (25) is not below", "scenario.toml"]),
        ("0.05", "0,05", ["not valid TOML", "scenario.toml:11:"]),
    ] {
        assert_refused(Scenario::from_toml(&TOML.replace(good, bad)), &expected);
    }
}

#[test]
fn deep_nesting_is_an_error_and_not_a_stack_overflow() {
    for text in [format!("a = {}", "[".repeat(100_000)), format!("{} = 1", ["a"; 100_000].join("."))] {
        assert_refused(Scenario::from_toml(&text), &["scenario.toml"]);
    }
}
