//! Spectra against closed forms: a sine of 50 ms has a power of 1250 ms².

mod common;

use common::*;
use vagal_pipeline::*;

#[test]
fn a_sine_has_its_power_by_every_estimator_and_trend() {
    for spectrum in [Spectrum::Welch, Spectrum::Stft] {
        for detrend in [Detrend::Mean, Detrend::Linear, Detrend::Polynomial] {
            assert_near(
                measure(&sine(600.0, 0.1), &method(|m| (m.spectrum, m.detrend) = (spectrum, detrend)), "lf"),
                1250.0,
                0.02,
            );
        }
    }
}

#[test]
fn linear_resampling_loses_what_the_formula_says() {
    assert_near(measure(&sine(600.0, 0.1), &method(|m| m.interpolation = Interpolation::Linear), "lf"), 1198.0, 0.005);
}

#[test]
fn two_seconds_more_make_no_jump() {
    let [shorter, longer] = [299.0, 301.0].map(|seconds| measure(&sine(seconds, 0.1), &Method::default(), "lf"));
    assert_near(shorter, longer.unwrap(), 0.01);
}

#[test]
fn a_sine_on_the_edge_of_two_bands_is_counted_once() {
    let [lf, hf, tp] = ["lf", "hf", "tp"].map(|name| measure(&sine(600.0, 0.15), &Method::default(), name).unwrap());
    assert!(lf > 300.0 && hf > 300.0 && tp == lf + hf);
    assert_near(Some(tp), 1250.0, 0.02);
}

#[test]
fn twice_the_window_gives_the_same_power() {
    assert_near(measure(&sine(600.0, 0.1), &method(|m| m.window = Window::Samples(1024)), "lf"), 1250.0, 0.02);
}

#[test]
fn bands_may_lie_apart_but_not_beyond_half_the_rate() {
    let apart = method(|m| m.hf = Band::new(0.2, 0.4).unwrap());
    assert!(measure(&sine(600.0, 0.175), &apart, "tp") < Some(5.0));
    let error = Plan::whole_recording(method(|m| m.hf = Band::new(0.15, 2.5).unwrap())).unwrap_err();
    assert!(error.cause.contains("half the resampling rate"));
}

#[test]
fn detrending_changes_only_the_spectrum() {
    let drifting = recording(following(300.0, |time| 700.0 + time + 30.0 * time.sin()));
    let with = |detrend: Detrend, name: &str| measure(&drifting, &method(|m| m.detrend = detrend), name);
    for name in ["mean_rr", "hr", "sdnn", "rmssd", "pnn50"] {
        assert_eq!(with(Detrend::Mean, name), with(Detrend::Polynomial, name));
    }
    assert_ne!(with(Detrend::Mean, "lf"), with(Detrend::Polynomial, "lf"));
}

#[test]
fn a_rat_works_with_its_own_settings() {
    let rat = method(|m| {
        m.rr_range = (Time::from_ms(100.0), Time::from_ms(400.0));
        (m.resample_hz, m.lf, m.hf) = (20.0, Band::new(0.2, 0.75).unwrap(), Band::new(0.75, 2.5).unwrap());
    });
    assert_near(measure(&recording(following(120.0, |time| 197.0 + 3.0 * (6.5 * time).sin())), &rat, "hf"), 4.5, 0.03);
}
