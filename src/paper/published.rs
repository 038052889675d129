//! Published figures, only ever shown beside ours.
//!
//! They are from Barrachina-Muñoz, Wilhelmi and Bellalta, "Dynamic Channel Bonding in Spatially
//! Distributed High-Density WLANs" (arXiv:1801.00594), and from the runs that the authors archived
//! at github.com/sergiobarra/data_repos.

pub(super) const DENSITY_DEPLOYMENTS: usize = 50;
pub(super) const DENSITY_WLANS: [u32; 7] = [2, 5, 10, 20, 30, 40, 50];

/// The archived runs: for each policy, mean throughput in Mb/s and Jain's index at each size.
pub(super) const DENSITY: [(&str, [f64; 7], [f64; 7]); 4] = [
    ("OP", [88.7, 87.1, 83.7, 74.4, 70.3, 64.8, 58.8], [0.99, 0.98, 0.97, 0.91, 0.88, 0.85, 0.82]),
    ("SCB", [204.0, 165.6, 126.7, 86.3, 65.3, 54.5, 48.1], [0.90, 0.77, 0.70, 0.55, 0.50, 0.45, 0.42]),
    ("AM", [207.9, 179.3, 147.5, 109.4, 92.8, 79.7, 69.5], [0.90, 0.83, 0.79, 0.77, 0.76, 0.73, 0.72]),
    ("PU", [122.9, 114.8, 104.1, 86.5, 78.5, 70.2, 62.8], [0.97, 0.94, 0.93, 0.89, 0.86, 0.83, 0.80]),
];

pub(super) const CENTRAL_DEPLOYMENTS: usize = 400;

pub(super) struct CentralMap {
    pub side_m: u32,
    /// PU better, AM better, and draw, as the paper prints them.
    pub printed: [u32; 3],
    /// The same, counted from the archived outputs.
    pub archived: [u32; 3],
    pub scb_silent_percent: f64,
    pub largest_pu_gain_mbps: f64,
}

pub(super) const CENTRAL: [CentralMap; 3] = [
    CentralMap {
        side_m: 150,
        printed: [90, 260, 50],
        archived: [14, 341, 45],
        scb_silent_percent: 61.0,
        largest_pu_gain_mbps: 61.5,
    },
    CentralMap {
        side_m: 100,
        printed: [61, 246, 93],
        archived: [18, 293, 89],
        scb_silent_percent: 84.0,
        largest_pu_gain_mbps: 127.4,
    },
    CentralMap {
        side_m: 75,
        printed: [77, 172, 151],
        archived: [43, 220, 137],
        scb_silent_percent: 99.0,
        largest_pu_gain_mbps: 41.9,
    },
];

/// A scenario, its policies, and each WLAN's throughput in Mb/s from the model and from simulation.
pub(super) type ToyCase = (&'static str, &'static str, &'static [f64], &'static [f64]);

pub(super) const TOY: [ToyCase; 20] = [
    ("I", "OP", &[109.36, 109.36], &[109.36, 109.36]),
    ("I", "SCB", &[132.75, 132.75], &[123.21, 137.09]),
    ("I", "AM", &[206.68, 199.67], &[204.70, 201.91]),
    ("I", "PU", &[142.70, 142.00], &[142.69, 142.01]),
    ("II", "OP", &[109.36, 109.36], &[109.36, 109.36]),
    ("II", "SCB", &[102.65, 102.65], &[102.24, 102.24]),
    ("II", "AM", &[102.65, 102.65], &[102.24, 102.24]),
    ("II", "PU", &[109.30, 109.30], &[109.29, 109.27]),
    ("III-T1-noCE", "OP", &[36.69, 36.69, 36.69], &[36.43, 36.75, 36.54]),
    ("III-T1", "OP", &[36.69, 36.69, 36.69], &[41.46, 41.31, 41.53]),
    ("III-T2", "OP", &[108.33, 1.04, 108.33], &[107.99, 1.57, 107.98]),
    ("III-T3", "OP", &[109.36, 55.38, 109.36], &[109.37, 82.94, 109.36]),
    ("III-T3-noCE", "OP", &[109.36, 0.00, 109.36], &[109.36, 0.00, 109.36]),
    ("III-T4", "OP", &[109.36, 109.36, 109.36], &[109.36, 109.36, 109.36]),
    ("IV", "AM-AM-AM", &[199.96, 3.58, 199.96], &[199.35, 4.76, 199.37]),
    ("IV", "AM-PU-AM", &[149.41, 62.45, 149.41], &[128.72, 86.88, 128.72]),
    ("IV", "PU-AM-PU", &[109.84, 108.44, 109.84], &[109.49, 109.13, 109.51]),
    ("IV", "AM-AM-PU", &[111.31, 106.91, 110.33], &[109.64, 109.06, 109.49]),
    ("IV", "AM-PU-PU", &[111.29, 106.94, 110.33], &[109.63, 109.07, 109.49]),
    ("IV", "PU-PU-PU", &[109.85, 108.44, 109.85], &[109.52, 109.10, 109.51]),
];
