//! Bad input exits with 2, says what to do, and writes nothing.

use crate::support::Lab;
use crate::{PAIR, SMALL};

#[test]
fn each_mistake_is_named() {
    let lab = Lab::with("small.toml", SMALL);
    lab.write("pair.toml", PAIR);
    lab.write("outside.toml", PAIR.replace("primary = 2", "primary = 3"));
    lab.write("empty.csv", "");
    std::fs::File::create(lab.path("huge.csv")).unwrap().set_len(17 << 20).unwrap();
    let before = lab.list("");
    for (arguments, said) in [
        ("run small.toml --set cca=-70", "did you mean `cca_dbm`"),
        ("run small.toml --set cca_dbm=70", "from -150 to 0"),
        ("run small.toml --set cca_dbm", "KEY=VALUE"),
        ("run small.toml --set side_m=nan", "cannot be NaN"),
        ("run small.toml --set wlans=500", "do not fit"),
        ("run small.toml --set policy=[AM,PUU]", "did you mean `PU`"),
        ("run small.toml --set name=../escape", "cannot be a name"),
        ("run small.toml --set deployments=2000000", "limit"),
        ("run small.toml --shard 0/4", "I from 1 to N"),
        ("run small.toml --jobs 0", "--jobs"),
        ("run pair.toml", "bondlab simulate"),
        ("run nothing.toml", "nothing.toml: cannot read it"),
        ("export small.toml --run 16", "from 0 to 15"),
        ("simulate small.toml", "bondlab run"),
        ("simulate outside.toml", "outside its allocation"),
        ("simulate pair.toml empty.csv", "empty.csv"),
        ("simulate huge.csv", "limit of 16 MiB"),
        ("simulate pair.toml --time -1", "--time"),
        ("simulate pair.toml --time inf", "--time"),
        ("simulate pair.toml --set traffic=poisson", "needs a load"),
        ("simulate pair.toml --trace", "--draw"),
        ("analyze pair.toml --set policy=learn", "keeps state"),
        ("analyze pair.toml --set traffic=poisson --set load_packets_per_s=9", "unsaturated"),
        ("analyze pair.toml --rank wlan --wlan Z", "use one of: A, B"),
        ("convert pair.toml pair.xlsx", ".toml or .csv"),
    ] {
        let printed = lab.exits(2, &arguments.split(' ').collect::<Vec<_>>(), said);
        assert!(printed.out.is_empty() && lab.list("") == before, "{arguments}");
    }
}
