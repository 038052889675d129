//! The paper's two measures of how evenly throughput is shared.

/// Jain's index, from 1/n to 1. It is undefined when every WLAN starves.
pub(crate) fn jain(throughputs: &[f64]) -> Option<f64> {
    let sum: f64 = throughputs.iter().sum();
    let squares: f64 = throughputs.iter().map(|x| x * x).sum();
    (squares > 0.0).then(|| sum * sum / (throughputs.len() as f64 * squares))
}

/// The sum of log10 of the throughputs in Mb/s. One starved WLAN makes it minus infinity.
pub(crate) fn proportional_fairness(throughputs_mbps: &[f64]) -> f64 {
    throughputs_mbps.iter().map(|x| x.log10()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn starvation_shows_in_both_measures() {
        assert_eq!((jain(&[10.0, 10.0]), proportional_fairness(&[10.0, 10.0])), (Some(1.0), 2.0));
        assert_eq!((jain(&[10.0, 0.0]), proportional_fairness(&[10.0, 0.0])), (Some(0.5), f64::NEG_INFINITY));
        assert_eq!(jain(&[0.0, 0.0]), None);
    }
}
