//! The estimators in words, for a paper's Methods.

use super::cross;
use super::detrending::{Detrending, Drift};
use super::wavelet::VANISHING_MOMENTS;
use super::wigner_ville::slowest_hz;
use crate::method::{Conventions, GapBridge, Interpolation, Method, Spectrum};
use crate::time::Time;

/// The way from the intervals to their band powers.
pub(crate) fn of_intervals(method: &Method) -> Vec<String> {
    let detrending = Detrending::of(method.spectrum, method);
    let grid = grid(method);
    let resampling = match method.spectrum {
        Spectrum::BeatNumber => None,
        Spectrum::LombScargle => (detrending.recording != Drift::Kept)
            .then(|| format!("For detrending alone, intervals were resampled {grid}.")),
        Spectrum::Welch
        | Spectrum::Stft
        | Spectrum::WignerVille
        | Spectrum::Wavelet
        | Spectrum::CoarseGraining
        | Spectrum::Autoregressive => Some(format!("Intervals were resampled {grid}.")),
    };
    let mut sentences = Vec::from_iter(resampling);
    sentences.extend(detrending.describe(method));
    let averaged = if method.spectrum.slides() {
        ", and averaged over the epoch"
    } else {
        ""
    };
    sentences.push(format!(
        "Power was estimated by {}{averaged}.",
        estimator(method.spectrum, method)
    ));
    if method.integrates_by_trapezoids() {
        sentences.push("Bands were integrated by the trapezoid rule, as in Kubios.".into());
    }
    sentences.push(gaps(method).into());
    sentences.extend(method.max_spectrum_gap_pct.map(|limit| {
        format!(
            "Spectral measures were left empty where over {limit}% of an epoch's time had no \
            usable interval."
        )
    }));
    if method.detrends_intervals() {
        sentences.push(
            "As in Kubios, the time-domain, geometric and nonlinear measures of variability were \
                taken from the intervals after smoothness-priors detrending."
                .into(),
        );
    }
    sentences
}

fn gaps(method: &Method) -> &'static str {
    match (method.gap_bridge, method.spectrum) {
        (GapBridge::Line, _) => {
            "Gaps and excluded intervals were bridged by linear interpolation between the means \
                of the three values on either side, and power was divided by the proportion of \
                it that such interpolation retains at each frequency."
        }
        (GapBridge::Spline, Spectrum::LombScargle) => "Gaps were not interpolated.",
        (GapBridge::Spline, Spectrum::BeatNumber) => {
            "The intervals on either side of a gap were joined."
        }
        (
            GapBridge::Spline,
            Spectrum::Welch
            | Spectrum::Stft
            | Spectrum::WignerVille
            | Spectrum::Wavelet
            | Spectrum::CoarseGraining
            | Spectrum::Autoregressive,
        ) => "The interpolation was continued across gaps.",
    }
}

/// Where the least and the greatest power of a band come from.
pub(crate) fn of_extremes(method: &Method) -> Vec<String> {
    let sliding = Spectrum::from(method.spectrum.over_time());
    if sliding == method.spectrum {
        return vec!["A band's extremes were taken before that averaging.".into()];
    }
    let mut sentences = vec![format!(
        "For a band's extremes, intervals were resampled {}.",
        grid(method)
    )];
    sentences.extend(Detrending::of(sliding, method).describe(method));
    sentences.push(format!(
        "The time course of the band's power was then estimated by {}.",
        estimator(sliding, method)
    ));
    sentences
}

/// The spectra of pressure, and their cross-spectra with the intervals.
pub(crate) fn of_pressure(method: &Method) -> Vec<String> {
    let mut sentences = Vec::new();
    if method.spectrum == Spectrum::Welch {
        sentences.push(
            "Pressure was resampled and detrended in the same way, and its spectrum was \
                estimated by the same method."
                .into(),
        );
    } else {
        sentences.push(format!(
            "For the pressure spectra, pressure and intervals were resampled {}.",
            grid(method)
        ));
        sentences.extend(Detrending::of(Spectrum::Welch, method).describe(method));
        sentences.push(format!(
            "The power of pressure was estimated by {}.",
            estimator(Spectrum::Welch, method)
        ));
    }
    if method.gap_bridge == GapBridge::Line {
        sentences.push(
            "A gap in either pressure or the intervals was then taken as a gap in both.".into(),
        );
    }
    sentences.push(format!(
        "Cross-spectra had windows that overlapped by at least half, and were smoothed over {} \
         bins; a gain needed a squared coherence above {}.",
        cross::smoothing(method),
        method.min_coherence
    ));
    sentences
}

fn grid(method: &Method) -> String {
    let interpolation = match method.interpolation {
        Interpolation::Cubic => "a cubic spline",
        Interpolation::Linear => "linear interpolation",
    };
    let origin = match method.conventions {
        Conventions::Vagal => "",
        Conventions::Kubios => ", starting at the first interval",
    };
    format!("at {} Hz by {interpolation}{origin}", method.resample_hz)
}

fn estimator(spectrum: Spectrum, method: &Method) -> String {
    let samples = method.window_samples();
    let duration = Time::from_seconds(samples as f64 / method.resample_hz);
    let windows = format!("Hann windows of {samples} samples ({duration})");
    let smoothed = match method.smoothing {
        ..=1 => String::new(),
        bins @ 2.. => format!(", smoothed over {bins} bins"),
    };
    let welch = match method.conventions {
        Conventions::Vagal => format!(
            "Welch's method, with {windows} that overlapped by at least half (a shorter epoch was \
             one window){smoothed}"
        ),
        Conventions::Kubios => format!(
            "Welch's method as in Kubios, with {windows} that overlapped by half (the remainder \
             was dropped, and a shorter epoch was one window){smoothed}"
        ),
    };
    match spectrum {
        Spectrum::Welch => welch,
        Spectrum::CoarseGraining => {
            format!("{welch}, after removal of the fractal component by coarse-graining")
        }
        Spectrum::Stft => format!(
            "a short-time Fourier transform, with {windows} about every sample, which could reach \
             beyond the epoch"
        ),
        Spectrum::WignerVille => {
            let removed = match slowest_hz(method) {
                0.0 => "its mean".into(),
                hz => format!("its components up to {hz} Hz"),
            };
            format!(
                "the smoothed pseudo Wigner-Ville distribution of the series less {removed}, with \
                 {windows} over the lags and half that over time, which could reach beyond \
                 the epoch"
            )
        }
        Spectrum::Wavelet => format!(
            "the maximal-overlap wavelet transform of the epoch and its mirror image, with \
             Daubechies's wavelet of {} taps",
            2 * VANISHING_MOMENTS
        ),
        Spectrum::BeatNumber => format!(
            "one periodogram of the intervals against beat number under a Hann window, with the \
             mean interval as the sampling period{smoothed}"
        ),
        Spectrum::Autoregressive => {
            format!(
                "an autoregressive model of order {} (Yule-Walker) of the whole epoch",
                method.ar_order
            )
        }
        Spectrum::LombScargle => format!(
            "Lomb-Scargle periodograms of the intervals at their own times, under Hann windows of \
             {duration} that overlapped by at least half (a shorter epoch was one window)"
        ),
    }
}
