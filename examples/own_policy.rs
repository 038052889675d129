//! A policy of your own, through the same sweeps and figures as the built-in ones.
//!
//! Run it with `cargo run --release --example own_policy`.

use bondlab::{Agent, Experiment, Offer, Policy, Width};

/// Bonds only as far as the channels were also free at its previous attempt.
struct Cautious {
    widest_last_time: Width,
}

impl Agent for Cautious {
    fn choose(&mut self, offer: &Offer) -> Option<Width> {
        let width = offer.widest().min(self.widest_last_time);
        self.widest_last_time = offer.widest();
        Some(width)
    }
}

const MANIFEST: &str = r#"
    name = "cautious"
    deployments = 20
    duration_s = 5

    [sweep]
    wlans = [5, 10, 20, 40]
    policy = ["AM", "PU", "CAUTIOUS"]
"#;

fn main() -> bondlab::Result<()> {
    let cautious = Policy::custom("CAUTIOUS", |_ap| Cautious { widest_last_time: Width::Mhz20 });
    let results = Experiment::from_toml(MANIFEST).with_policy(cautious).run(".")?;
    print!("{results}");
    println!("see {}", results.folder().join("report.html").display());
    Ok(())
}
