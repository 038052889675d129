//! Lists of APs, as people save them.

use crate::support::{Lab, case};

const PLAIN: &str = "name,x,y,channel,width\nHall,0,0,36,80\nCafé,8,0,36,80\nLab,4,7.5,36,80\n";

fn scenario(lab: &Lab, file: &str, options: &[&str]) -> String {
    lab.ok(&[&["convert", file, "out.toml", "--force"], options].concat());
    lab.read("out.toml")
}

fn of(text: &str, options: &[&str]) -> String {
    scenario(&Lab::with("site.csv", text), "site.csv", options)
}

#[test]
fn columns_are_found_by_their_usual_names_in_any_order_and_spelling() {
    let other = "\u{feff}East wing\r\nChannel;Y (m);AP name;X (m);Width (MHz);Serial\r\n36;0;Hall;0;80;a\r\n\
                 36;0;Café;8;80;b\r\n;;;;;\r\n36;7,5;Lab;4;80;c\r\n";
    assert_eq!(of(other, &[]), of(PLAIN, &[]));
    assert!(of(PLAIN, &[]).contains("ap = [4, 7.5, 2.5]"));
}

#[test]
fn a_workbook_gives_its_list_and_its_walls() {
    let lab = Lab::with("site.csv", PLAIN);
    lab.write("walls.csv", "x1,y1,x2,y2,loss\n4,-5,4,5,3\n");
    let expected = scenario(&lab, "site.csv", &["--walls", "walls.csv"]);
    assert!(expected.contains("[[wall]]") && expected.contains("tgax-enterprise"));
    assert_eq!(scenario(&lab, &case("scenarios/site.xlsx"), &[]), expected);
}

#[test]
fn feet_and_scales_come_from_the_header_or_a_flag() {
    let list = "name,x,y\nA,0,0\nB,100,0\n";
    let in_feet = of(list, &["--feet"]);
    assert!(in_feet.contains("ap = [30.48, 0, 2.5]"), "{in_feet}");
    assert_eq!(of(&list.replace("x,y", "x (ft),y (ft)"), &[]), in_feet);
    assert_eq!(of(list, &["--scale", "0.3048"]), in_feet);
}

#[test]
fn a_missing_or_ambiguous_column_or_a_bad_cell_is_named() {
    for (text, said) in [
        ("name,x,channel\nA,0,36\n", "`y`"),
        ("name,x,pos_x,y\nA,0,0,0\n", "pos_x"),
        ("name,x,y,channel\nA,0,0,38\nB,5,0,36\n", "site.csv:2"),
        ("name,x,y\nA,0,0\nA,5,0\n", "a second AP is named `A`"),
        ("name,x,y,locked\nA,0,0,yes\n", "locked, but has no channel"),
    ] {
        Lab::with("site.csv", text).exits(2, &["optimize", "site.csv"], said);
    }
}

#[test]
fn positions_that_are_hardly_metres_earn_a_warning() {
    for (rows, said) in [
        ("A,2.1701,41.3801\nB,2.1703,41.3802\n", "latitudes"),
        ("A,100,200\nB,900,1400\n", "pixels"),
        ("A,0.1,0.2\nB,0.7,0.9\n", "fractions"),
        ("A,0,0\nB,0,0\nC,12,0\n", "in one place: A and B"),
    ] {
        Lab::with("site.csv", &format!("name,x,y\n{rows}")).exits(0, &["simulate", "site.csv", "--time", "0.01"], said);
    }
    assert!(!Lab::with("site.csv", PLAIN).ok(&["simulate", "site.csv", "--time", "0.01"]).err.contains("warning"));
}

#[test]
fn a_sweep_varies_the_width_of_a_list() {
    let lab = Lab::with("site.csv", "name,x,y,channel\nA,0,0,36\n");
    lab.write("s.toml", "files = 'site.csv'\nduration_s = 0.3\n[sweep]\nwidth_mhz = [20, 80]\n");
    lab.ok(&["run", "s.toml"]);
    let mbps = crate::support::column(&lab.table("results/s/runs.csv"), "mean_throughput_mbps");
    assert!(mbps[1] > 2.0 * mbps[0], "{mbps:?}");
}

#[test]
fn a_load_keeps_its_unit_at_any_size_of_packet() {
    let mbps = |column: &str, load: &str, options: &[&str]| {
        let lab = Lab::with("site.csv", &format!("name,x,y,channel,width,{column}\nA,0,0,36,80,{load}\n"));
        let command = ["simulate", "site.csv", "--time", "2", "--set", "packet_bits=1200"];
        lab.rows(&[&command, options].concat())[0].number("throughput_mbps")
    };
    let is_near = |found: f64, expected: f64| (found / expected - 1.0).abs() < 0.05;
    assert!(is_near(mbps("load", "20", &[]), 20.0));
    assert!(is_near(mbps("load (pps)", "", &["--load", "20"]), 20.0));
    assert!(is_near(mbps("load (pps)", "5000", &[]), 6.0));

    let lab = Lab::with("site.csv", "name,x,y,channel,width,load\nA,0,0,36,80,20\n");
    lab.write("s.toml", "files = 'site.csv'\nduration_s = 2\nsweep.packet_bits = [1200, 6000, 12000]\n");
    lab.ok(&["run", "s.toml"]);
    let swept = crate::support::column(&lab.table("results/s/runs.csv"), "mean_throughput_mbps");
    assert!(swept.len() == 3 && swept.iter().all(|&mbps| is_near(mbps, 20.0)), "{swept:?}");
}

/// Each sheet means what a plain list does, and says what it has assumed.
#[test]
fn the_sheets_of_controllers_and_people_are_read_rightly() {
    let pair = |columns: &str, a: &str, b: &str| format!("name,x,y,{columns}\nA,0,0,{a}\nB,15,0,{b}\n");
    let (plain, wide) = (pair("channel", "36", "52"), pair("channel,width", "36,80", "52,80"));
    let floors = "name,x,y,floor,channel\nA,0,0,1,36\nB,2,0,2,36\n".to_owned();
    let in_feet = "name,x,y,channel\nA,0,0,36\nB,15.24,0,52\n".to_owned();
    for (sheet, meant, said) in [
        ("band-802.11a", plain.clone(), ""),
        ("band-columns", plain.clone(), ""),
        ("building", "name,map,floor,x,y,channel\nA,N,1,0,0,36\nB,S,1,2,0,36\n".to_owned(), "do not hear each other"),
        ("channel-aruba", pair("channel,width", "36,80", "52,40"), ""),
        ("channel-auto", plain.clone(), ""),
        ("channel-centre", wide.clone(), "assumed to be the primary"),
        ("channel-cisco", pair("channel,width", "36,40", "56,40"), ""),
        ("channel-mhz", plain.clone(), ""),
        ("channel-pair", pair("channel,width", "36,40", "52,40"), ""),
        ("channel-slash", wide, ""),
        ("floor-id", floors.replace(",1,", ",101,").replace(",2,36", ",117,36"), "warning: "),
        ("floor-name", floors.clone(), ""),
        ("floor-plan", floors, "names floors"),
        ("floor-words", "name,x,y,floor,channel\nA,0,0,0,36\nB,0,0,1,52\nC,0,0,-1,100\n".to_owned(), ""),
        ("other-headers", pair("channel,width,power", "36,80,8", "52,80,8"), ""),
        ("pixel-scale", plain.clone(), ""),
        ("power-cisco", pair("channel,power", "36,23", "52,17"), ""),
        ("power-levels", pair("channel,power (dBm)", "36,2", "52,8").replace("15", "5"), "levels from 1 to 8"),
        ("radio-6ghz", pair("band,channel", "6,5", "6,9"), ""),
        ("row-per-radio", plain, "2 in other bands"),
        ("status", "name,x,y,channel\nA,0,0,36\n".to_owned(), "are left out: B"),
        ("total-row", pair("channel,clients", "36,5", "52,7"), "is passed over"),
        ("unit-column", in_feet, ""),
        ("units-in-cells", pair("channel,power (mW)", "36,25", "52,50").replace("15,", "15.24,"), ""),
    ] {
        let lab = Lab::new();
        lab.exits(0, &["convert", &case(&format!("planner/sheets/{sheet}.csv")), "out.toml"], said);
        assert_eq!(lab.read("out.toml"), of(&meant, &[]), "{sheet}");
    }
    let read = |sheet: &str| scenario(&Lab::new(), &case(&format!("planner/sheets/{sheet}.csv")), &[]);
    assert!(read("power-and-eirp").contains("tx_power_dbm = 14, tx_gain_db = 4"));
    assert!(
        ["floor_height_m = 4\n", "[2, 0, 6.5]", "[4, 0, 10.5]"].iter().all(|part| read("z-and-floor").contains(part))
    );
}

#[test]
fn a_column_that_only_looks_like_a_known_one_is_passed_over_with_a_word() {
    let other = "name,x,y,Unit,Radio,Chan (now),Chan today\nA,0,0,ICU,radio1,36,1\nB,9,0,Ward 3,radio1,40,1\n";
    Lab::with("site.csv", &other.replace("Chan (now)", "Old chan")).exits(
        0,
        &["convert", "site.csv", "o.toml"],
        "`Old chan` is not used",
    );
    assert_eq!(of(&other.replace("Chan (now)", "channel"), &[]), of("name,x,y,channel\nA,0,0,36\nB,9,0,40\n", &[]));
}
