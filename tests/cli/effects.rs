//! The log scale, effect sizes, equivalence and the choice of a test. Expected values are R's.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{StandardNormal, StudentT};

use crate::workspace::Workspace;

const REST: [f64; 6] = [20.0, 35.0, 48.0, 61.0, 90.0, 27.0];
const TILT: [f64; 6] = [15.0, 30.0, 33.0, 52.0, 60.0, 26.0];
const PAIRED: &str = "t.csv --measure y --within phase";

fn two_phases(rest: &[f64], tilt: &[f64]) -> Workspace {
    let mut text = String::from("subject,phase,y,ln_y,lnRMSSD\n");
    for (phase, values) in [("rest", rest), ("tilt", tilt)] {
        for (subject, value) in values.iter().enumerate() {
            text += &format!("s{subject},{phase},{value},1,1\n");
        }
    }
    let folder = Workspace::new();
    folder.write("t.csv", text);
    folder
}

/// The report of one analysis of `y` with these further keys.
fn report(folder: &Workspace, keys: &str) -> String {
    let study = format!(
        "format = 1\nmeasurements.m = {{ file = 't.csv', factors = 'phase' }}\n\
         [[analyses]]\nname = 'a'\nmeasures = 'y'\nwithin = 'phase'\n{keys}"
    );
    folder.write("study.toml", study).succeed("run study.toml");
    folder.read("results/report.md")
}

#[test]
fn every_test_of_means_gives_the_same_ratio_on_the_log_scale() {
    let folder = two_phases(&REST, &TILT);
    for test in ["paired-t", "paired", "anova", "mixed"] {
        let rows = folder.table(&format!("stats {test} {PAIRED} --scale log --pairs all"));
        let pair = rows.with("term", "tilt - rest");
        for (column, expected) in [
            ("ratio", 0.789_338_286),
            ("ratio_ci_low", 0.679_234_556),
            ("ratio_ci_high", 0.917_289_800),
            ("p", 0.009_846_519),
        ] {
            assert!((pair.numbers(column)[0] - expected).abs() < 1e-6, "{test}");
        }
        let sentence = pair.text("sentence");
        assert!(sentence.starts_with("difference −21.1% (95% CI −32.1% to −8.3%)"));
    }
}

#[test]
fn the_log_scale_gives_geometric_means() {
    let folder = two_phases(&REST, &TILT);
    let rows = folder.table(&format!("stats summary {PAIRED} --scale log"));
    let rest = rows.with("term", "phase=rest");
    rest.assert_near("geometric_mean", 41.324_971_652_552);
    rest.assert_near("geometric_mean_ci_high", 73.640_481_708_802);
    assert_eq!(rest.text("ratio"), "");

    let text = report(&folder, "test = 'paired-t'\nscale = 'log'");
    assert!(text.contains("41.3 ×/÷ 1.73") && text.contains("on a logarithmic axis"));
    let rest = folder.rows("results/summaries.csv");
    let rest = rest.with("cell", "phase=rest");
    rest.assert_near("geometric_sd", 1.734_142_367_719);
    assert_eq!(rest.text("median"), "41.5");
}

#[test]
fn the_log_scale_refuses_zeros_and_logarithms() {
    let folder = two_phases(&REST, &[15.0, 0.0, 33.0]);
    let call = format!("stats paired-t {PAIRED} --scale log");
    folder.refuse(&call, 1, &["0 for subject `s1` (phase tilt)"]);
    for measure in ["ln_y", "lnRMSSD"] {
        let call = call.replace("--measure y", &format!("--measure {measure}"));
        folder.refuse(&call, 1, &["already a logarithm", "remove `scale`"]);
    }
}

#[test]
fn a_key_chooses_hedges_g() {
    let call = format!("stats paired {PAIRED} --effect hedges-g");
    let rows = two_phases(&REST, &TILT).table(&call);
    let pair = rows.with("effect", "g_av");
    pair.assert_near("effect_size", -0.420_955_624_234_7);
    assert!(pair.text("sentence").contains("g = −0.42 (95% CI"));
}

#[test]
fn a_rank_test_comes_with_medians_and_says_that_the_hypothesis_changes() {
    let folder = two_phases(&REST, &[21.0, 37.0, 51.0, 65.0, 190.0, 32.0]);
    let text = report(&folder, "test = 'paired'").replace('\\', "");
    assert!(text.contains("and not whether their mean is zero"));
    assert!(text.contains("41.5 [29.0, 57.8]"), "{text}");
    assert!(!report(&folder, "test = 'paired-t'").contains("quartiles"));
}

#[test]
fn equivalence_is_tested_against_the_bounds_given() {
    let folder = two_phases(&REST, &TILT);
    let pair = folder.table(&format!("stats paired {PAIRED} --equivalence -15,30"));
    pair.assert_near("p_equivalence", 0.188_156_499_345);
    pair.assert_near("ci90_low", -19.483_449_891_243);
    let verdict = "; not shown to be equivalent within −15 to 30 (90% CI −19.5 to −2.2,";
    assert!(pair.text("sentence").contains(verdict));

    let text = report(&folder, "test = 'paired'\nscale = 'log'\nequivalence = 40");
    assert!(text.contains(": equivalent within −40% to +40% (90% CI −29.8% to −11.2%,"));
    let pair = folder.rows("results/statistics.csv");
    pair.assert_near("p_equivalence", 0.002_685_335_700_683);
}

#[test]
fn bounds_that_mean_nothing_are_refused() {
    let folder = two_phases(&REST, &TILT);
    for (flags, phrase) in [
        ("--equivalence 0", "each side of zero"),
        ("--equivalence 80,125", "each side of zero"),
        ("--equivalence 100 --scale log", "in percent"),
        ("--equivalence 5 --measure ln_y", "has several"),
    ] {
        folder.refuse(&format!("stats paired-t {PAIRED} {flags}"), 2, &[phrase]);
    }
}

#[derive(Debug, Clone, Copy)]
enum Population {
    Normal,
    HeavyTailed,
    LogNormal,
}

/// The share of simulated studies with no effect in which `independent` finds one. `spread`
/// multiplies the first group's values.
fn rate_of_independent(population: Population, sizes: [usize; 2], spread: f64) -> f64 {
    const RUNS: usize = 2000;
    const RUNS_IN_A_TABLE: usize = 100;
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut draw = || match population {
        Population::Normal => random.sample::<f64, _>(StandardNormal),
        Population::HeavyTailed => random.sample(StudentT::new(3.0).unwrap()),
        Population::LogNormal => random.sample::<f64, _>(StandardNormal).exp(),
    };
    let folder = Workspace::new();
    let call = "stats independent t.csv --measure y --between group --by run";
    let mut p = Vec::new();
    for _ in 0..RUNS / RUNS_IN_A_TABLE {
        let mut text = String::from("subject,run,group,y\n");
        for run in 0..RUNS_IN_A_TABLE {
            for (group, size, scale) in [("a", sizes[0], spread), ("b", sizes[1], 1.0)] {
                for subject in 0..size {
                    text += &format!("{run}{group}{subject},{run},{group},{}\n", scale * draw());
                }
            }
        }
        let rows = folder.write("t.csv", text).table(call);
        p.extend(rows.with("term", "b - a").numbers("p"));
    }
    assert_eq!(p.len(), RUNS);
    p.iter().filter(|p| **p < 0.05).count() as f64 / RUNS as f64
}

#[test]
fn the_choice_of_a_test_holds_its_rate_with_unequal_groups_and_spreads() {
    for (population, sizes, spread) in [
        (Population::Normal, [8, 24], 2.0),
        (Population::HeavyTailed, [8, 24], 4.0),
        (Population::HeavyTailed, [5, 20], 3.0),
        (Population::HeavyTailed, [10, 12], 3.0),
        (Population::LogNormal, [8, 24], 1.0),
    ] {
        let rate = rate_of_independent(population, sizes, spread);
        println!("{population:?}, {sizes:?}, spread {spread}: {rate}");
        // Bradley's (1978) liberal criterion: within half of the nominal rate.
        assert!((0.025..0.075).contains(&rate));
    }
}
