//! No zero and no guess goes without a word.

use crate::support::{Lab, case};

#[test]
fn every_command_warns_of_a_link_that_fails_at_its_widest() {
    let (lab, file) = (Lab::new(), case("scenarios/lone-wide-link.toml"));
    lab.write("m.toml", format!("duration_s = 0.1\nfiles = ['{file}']"));
    for arguments in [
        &["simulate", &file][..],
        &["analyze", &file, "--states"],
        &["analyze", &file, "--rank", "total"],
        &["convert", &file, "k.csv"],
        &["run", "m.toml", "--dry-run"],
        &["run", "m.toml"],
        &["export", "m.toml", "--run", "0"],
    ] {
        lab.exits(0, arguments, "misses the capture threshold against noise alone from 80 MHz up");
    }
    assert!(lab.read("results/m/report.html").contains("capture threshold"));
    assert_eq!(lab.ok(&["simulate", &file, "--set", "policy=OP"]).err, "");
    lab.exits(0, &["simulate", &file, "--set", "policy=W(0:0:0:1)"], "never sends");
    lab.exits(0, &["simulate", &file, "--set", "policy=SCB", "--set", "mcs=3"], "widths of policy SCB");
}

#[test]
fn what_a_keyboard_or_a_locale_put_in_is_named() {
    let lab = Lab::with("m.toml", "sweep.cca_dbm = [-82,5, -72]");
    lab.exits(2, &["simulate", &case("scenarios/decimal-comma.toml")], "write 12.5 or 12, 5");
    lab.exits(2, &["simulate", &case("scenarios/no-break-space.toml")], "no-break space");
    lab.exits(2, &["run", "m.toml", "--dry-run"], "cca_dbm");
    lab.write("m.toml", "sweep.duration_s = [1,5, 2]");
    lab.exits(0, &["run", "m.toml", "--dry-run"], "decimal comma");
    for (text, cause) in [("policy = “AM”", "curly quote"), ("cca_dbm = −82", "typographic dash")] {
        lab.write("m.toml", text);
        lab.exits(2, &["run", "m.toml"], cause);
    }
}

#[test]
fn real_channel_numbers_are_recognised_and_changes_come_before_the_check() {
    let (lab, file) = (Lab::new(), case("scenarios/channel-36.toml"));
    let refusal = lab.exits(2, &["simulate", &file], "36 and 40 are 1 and 2").err;
    assert!(refusal.contains("channel-36.toml:1:") && !refusal.contains("band_channels"));
    lab.exits(0, &["simulate", &file, "--set", "band_channels=64"], "look like 5 GHz channel numbers");
    lab.write("m.toml", format!("band_channels = 64\nfiles = ['{file}']"));
    lab.exits(0, &["run", "m.toml", "--dry-run"], "look like 5 GHz channel numbers");
}
