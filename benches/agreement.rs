//! `cargo bench --bench agreement` draws `docs/ns3.png`, and prints how much each of ns-3's departures from the
//! standard changes the results. It needs `../shared/data`.

#[path = "../tests/support/ns3.rs"]
mod ns3;
#[path = "../tests/support/mod.rs"]
mod support;

use ns3::{Case, Pair, Reference, flow_error, total_error};
use plotters::prelude::*;

const DEPARTURES: [&str; 9] = [
    "narrow_responses",
    "summed_cca",
    "event_driven_cca",
    "single_nav",
    "obss_pd_one_ppdu",
    "lenient_retries",
    "fixed_ltf",
    "analytic_high_mcs",
    "block_ack_requests",
];
const FAMILIES: [(&str, &str); 6] = [
    ("A", "One link"),
    ("B", "Uplink contention"),
    ("C", "Bonding, hidden nodes"),
    ("D", "Spatial reuse"),
    ("E", "EDCA"),
    ("F", "Dense deployments"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let base = Reference::BASIC.replay("", |_| ());
    draw(&base)?;
    println!("| Changed from `ns3` | Totals, A to F (%) | Flows, A to F (%) |");
    let with = |key: &str, value: bondlab::Value| {
        Reference::BASIC.replay("", |scenario| _ = scenario.set(key, value.clone()).unwrap())
    };
    for key in DEPARTURES {
        print_change(&format!("`{key} = false`"), &base, &with(key, false.into()));
    }
    print_change("`profile = \"standard\"`", &base, &with("profile", "standard".into()));
    let detecting = Reference::BASIC
        .replay("", |scenario| _ = scenario.set("profile", "standard").unwrap().set("mid_packet_dbm", -82).unwrap());
    print_change("`profile = \"standard\"` with `mid_packet_dbm = -82`", &base, &detecting);
    print_change("Only the warm-up, which shows the noise", &base, &with("warmup_s", 20.into()));
    Ok(())
}

/// The mean over each family of the change from `base`.
fn print_change(label: &str, base: &[Case], changed: &[Case]) {
    let by_family = |measure: fn(&[Pair]) -> f64| {
        FAMILIES.map(|(family, _)| {
            let cases = changed.iter().zip(base).filter(|(case, _)| case.name.starts_with(family));
            let change = |(new, old): (&Case, &Case)| {
                measure(&Vec::from_iter(new.flows.iter().zip(&old.flows).map(|(new, old)| (new.0, old.0))))
            };
            format!("{:.1}", support::mean(&cases.map(change).collect::<Vec<_>>()))
        })
    };
    println!("| {label} | {} | {} |", by_family(total_error).join(", "), by_family(flow_error).join(", "));
}

fn draw(cases: &[Case]) -> Result<(), Box<dyn std::error::Error>> {
    plotters::style::register_font("sans", FontStyle::Normal, dejavu::sans::regular()).map_err(|_| "the font")?;
    let (width, height) = (1_800, 1_200);
    let mut pixels = vec![0; 3 * width as usize * height as usize];
    {
        let sheet = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        sheet.fill(&WHITE)?;
        for (panel, (family, title)) in sheet.split_evenly((2, 3)).iter().zip(FAMILIES) {
            let own = cases.iter().filter(|case| case.name.starts_with(family));
            let flows: Vec<Pair> = own.flat_map(|case| case.flows.iter().copied()).collect();
            let top = 1.05 * flows.iter().map(|flow| flow.0.max(flow.1)).fold(0.0, f64::max);
            let mut chart = ChartBuilder::on(panel)
                .caption(format!("{family}. {title}: {} flows", flows.len()), ("sans", 30))
                .margin(22)
                .x_label_area_size(75)
                .y_label_area_size(105)
                .build_cartesian_2d(0.0..top, 0.0..top)?;
            let whole = |mbps: &f64| format!("{mbps:.0}");
            chart
                .configure_mesh()
                .x_desc("ns-3.44 (Mb/s)")
                .y_desc("bondlab (Mb/s)")
                .x_labels(6)
                .y_labels(6)
                .x_label_formatter(&whole)
                .y_label_formatter(&whole)
                .max_light_lines(0)
                .bold_line_style(BLACK.mix(0.08))
                .label_style(("sans", 26))
                .draw()?;
            chart.draw_series([PathElement::new([(0.0, 0.0), (top, top)], BLACK.mix(0.5))])?;
            let blue = RGBColor(0, 114, 178).mix(0.6).filled();
            chart.draw_series(flows.iter().map(|&(ours, theirs)| Circle::new((theirs, ours), 6, blue)))?;
        }
    }
    let mut encoder = png::Encoder::new(std::fs::File::create(support::source("docs/ns3.png"))?, width, height);
    encoder.set_color(png::ColorType::Rgb);
    Ok(encoder.write_header()?.write_image_data(&pixels)?)
}
