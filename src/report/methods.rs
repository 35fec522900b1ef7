//! The Methods section, written from the settings that were in force.

use indexmap::{IndexMap, IndexSet};
use vagal_pipeline::{
    BeatCount, Conventions, Correction, Detrend, EpochRule, Interpolation, Logarithm, Method, Spectrum, Time, Trim,
};

use super::Builder;
use super::document::Text;
use crate::problem::list_of;
use crate::study::protocol::ProtocolSpec;

impl Builder<'_> {
    pub(super) fn methods(&mut self) {
        self.heading(2, "Methods");
        let study = self.study;
        let methods: IndexMap<&String, &Method> = self
            .cohort
            .plans
            .iter()
            .flatten()
            .flat_map(|plan| plan.methods())
            .map(|(name, method)| (name, method))
            .collect();
        for (name, spec) in &study.protocols {
            let lead = if study.protocols.len() > 1 { format!("Protocol “{name}”.") } else { "Protocol.".into() };
            self.paragraph(Text::strong(lead).then(format!(" {}", protocol(spec, methods.len() > 1))));
        }
        if study.recordings.iter().any(|set| set.protocol.is_none()) {
            let which = if study.protocols.is_empty() { "Each recording" } else { "Each other recording" };
            self.paragraph(Text::strong("Epochs.").then(format!(" {which} was analysed whole, as one epoch.")));
        }
        let has = |measure: &str| self.results.epochs.has(measure);
        let has_ecg = self.cohort.recordings.iter().any(|recording| recording.is_waveform);
        let signals: String = SIGNALS
            .iter()
            .filter(|(measure, _)| if measure.is_empty() { has_ecg } else { has(measure) })
            .map(|(_, sentence)| format!(" {sentence}"))
            .collect();
        if !signals.is_empty() {
            self.paragraph(Text::strong("Signals.").then(signals));
        }
        for (lead, describe) in [("Beats", beats as fn(&Method) -> String), ("Spectra", spectra)] {
            let mut texts: IndexMap<String, Vec<String>> = IndexMap::new();
            methods
                .iter()
                .for_each(|(name, method)| texts.entry(describe(method)).or_default().push(format!("“{name}”")));
            for (text, names) in &texts {
                let lead = if texts.len() > 1 {
                    format!("{lead}, by the method {}.", list_of(names, 9))
                } else {
                    format!("{lead}.")
                };
                self.paragraph(Text::strong(lead).then(format!(" {text}")));
            }
        }
        if let Some(edits) = super::quality::edits(self.cohort) {
            self.paragraph(Text::strong("Review.").then(format!(
                " {edits} Edits were applied before correction, which left the edited intervals alone."
            )));
        }
        if !self.results.rules.is_empty() {
            self.paragraph(
                Text::strong("Inclusion.")
                    .then(format!(" Subjects were analysed only if they had {}.", list_of(&self.results.rules, 9))),
            );
        }
        let used: IndexSet<&str> =
            self.results.analyses.iter().flat_map(|analysed| &analysed.findings).map(|finding| finding.test).collect();
        let sentences: String =
            TESTS.iter().filter(|(test, _)| used.contains(test)).map(|(_, sentence)| format!(" {sentence}")).collect();
        if !used.is_empty() {
            self.paragraph(
                Text::strong("Statistics.")
                    .then(format!(" Values are mean ± SD. Tests were two-sided, at the 5% level.{sentences}")),
            );
        }
        let version = env!("CARGO_PKG_VERSION");
        self.paragraph(
            Text::strong("Software.")
                .then(format!(" vagal {version}. manifest.json holds every setting, and a hash of each input.")),
        );
    }
}

/// Each with a measure that shows its use; the first is for any ECG.
const SIGNALS: [(&str, &str); 3] = [
    (
        "",
        "R peaks were found in the ECG's 3–28 Hz band and timed between samples; flat, clipped and noisy stretches were gaps.",
    ),
    (
        "rsa",
        "Breaths ran from trough to trough, and irregular ones were rejected. RSA was scored by the peak-valley method, with each phase extended by 1.5 s; RSAzero counts a breath with no swing as zero.",
    ),
    (
        "gain_lf_sbp",
        "Baroreflex gain was the modulus of the transfer function from pressure to RR, weighted by the pressure's power, and was kept only where squared coherence exceeded the method's threshold. Sequence BRS used runs of three or more beats with steps of at least 1 mmHg and 5 ms and r ≥ 0.85.",
    ),
];

const TESTS: &[(&str, &str)] = &[
    (
        "vagal-threshold",
        "Each subject's vagal threshold was the crossing of two regression lines, divided by the rule of Botek et al. (2008); the breakpoint is that of two joined lines with the least squares.",
    ),
    (
        "dfa-threshold",
        "Each subject's loads at DFA α1 = 0.75 and 0.5 were read from a line through its fall from 1.0 to 0.5.",
    ),
    (
        "curve-shape",
        "A subject's relation was quadratic if its quadratic term was significant, explained over 20% of the variance with the linear one, and added at least 10% (van Lien et al., 2011).",
    ),
    ("agreement", "Agreement is given as the mean difference ± 1.96 SD (Bland and Altman, 1986)."),
    (
        "shapiro-wilk",
        "A parametric test was chosen where the Shapiro-Wilk test found no departure from normality, and a rank test otherwise.",
    ),
    ("paired-t", "Pairs of conditions were compared by paired t-tests, with dz as the effect size."),
    ("wilcoxon", "Wilcoxon signed-rank tests dropped zero differences, and were exact, ties included, unless noted."),
    ("student-t", "Student's t-tests compared groups, with Cohen's d from the pooled SD."),
    ("welch-t", "Welch's t-tests compared groups, with Cohen's d from their mean variance."),
    ("mann-whitney", "Mann-Whitney tests were exact, ties included, unless noted."),
    (
        "anova",
        "Analyses of variance used type III sums of squares and the subjects who had every cell; each table says whether p is corrected for sphericity.",
    ),
    (
        "mixed",
        "Linear mixed models had a random intercept for each subject, were fitted by REML, and used Satterthwaite's degrees of freedom.",
    ),
    ("contrast", "Follow-up contrasts compared the model's unweighted marginal means."),
    ("friedman", "Friedman's test used χ² corrected for ties."),
    ("kruskal-wallis", "The Kruskal-Wallis test used χ² corrected for ties."),
    ("levene", "Levene's test was taken about the medians."),
    (
        "regression",
        "Regressions were fitted to each subject by least squares, and the coefficients tested against zero by one-sample t-tests.",
    ),
    ("pearson", "Pearson's r has Fisher's interval."),
    ("spearman", "Spearman's ρ has Bonett and Wright's interval."),
    ("rmcorr", "Correlation within subjects followed Bland and Altman (1995)."),
    ("chi-square", "Counts were compared by Pearson's χ², with no continuity correction."),
    ("fisher", "Counts were compared by Fisher's exact test."),
];

fn protocol(spec: &ProtocolSpec, names_methods: bool) -> String {
    let phases = match (&spec.column, &spec.diary) {
        (Some(column), _) => Some(format!("Phases were read from the column {column}.")),
        (_, Some(_)) => Some("Phases were read from a diary.".into()),
        _ => (!spec.phase_texts.is_empty()).then(|| format!("The phase {}.", spec.phase_texts.join("; "))),
    };
    let repeat = spec.repeat.as_ref().map(|factor| format!("Each pass through the phases was one {}.", factor.text));
    let epochs = spec.protocol.epochs.iter().map(|rule| epoch(rule, names_methods));
    let whole = spec.protocol.epochs.is_empty().then(|| "Each phase was one epoch.".into());
    phases.into_iter().chain(repeat).chain(epochs).chain(whole).collect::<Vec<_>>().join(" ")
}

fn epoch(rule: &EpochRule, names_method: bool) -> String {
    let phases = if rule.phases.is_empty() { "the recording".into() } else { list_of(&rule.phases, 12) };
    let parent = rule.per.as_ref().map_or(phases.clone(), |channel| format!("each level of {channel} in {phases}"));
    let point = |time: Time| if time < Time::ZERO { format!("{} before the end", -time) } else { time.to_string() };
    let part = match rule.trim {
        Trim::First(length) => format!("the first {length} of {parent}"),
        Trim::Last(length) => format!("the last {length} of {parent}"),
        Trim::Between(from, to) => format!(
            "{parent} from {} to {}",
            from.map_or("the start".into(), point),
            to.map_or("the end".into(), point)
        ),
        _ => format!("the whole of {parent}"),
    };
    let beats = rule.beats.map(|count| match count {
        BeatCount::First(count) => format!(", cut to its first {count} intervals"),
        BeatCount::Last(count) => format!(", cut to its last {count} intervals"),
        BeatCount::Every(count) => format!(", in successive runs of {count} intervals"),
        _ => String::new(),
    });
    let spans = [
        rule.every.map(|length| format!(", in successive spans of {length}")),
        rule.at_most.map(|length| format!(", in equal parts of at most {length}")),
    ];
    let tiles: String = spans
        .into_iter()
        .chain([beats, rule.at_least.map(|length| format!(", where that lasted at least {length}"))])
        .flatten()
        .collect();
    let method = if names_method { format!(" (method “{}”)", rule.method) } else { String::new() };
    let extreme = |extreme: &vagal_pipeline::Extreme| {
        let before = extreme.before.as_ref().map(|other| format!(" up to the time of {other}")).unwrap_or_default();
        format!("the {} {}{before}", if extreme.greatest { "greatest" } else { "least" }, extreme.of)
    };
    let extremes = if rule.extremes.is_empty() {
        String::new()
    } else {
        format!(", and gave {}", list_of(rule.extremes.iter().map(extreme), 9))
    };
    format!("The epoch “{}” was {part}{tiles}{method}{extremes}.", rule.name)
}

fn beats(method: &Method) -> String {
    let (shortest, longest) = (method.rr_range.0.ms(), method.rr_range.1.ms());
    let (correction, limit) = match method.correction {
        Correction::None => ("No beat was corrected.", String::new()),
        Correction::MovingSd => (
            "An interval over 3 SD from the moving mean of 60 beats was split, merged or set aside, without changing the total time.",
            format!(", over {}% of its beats corrected", method.max_corrected_pct),
        ),
        _ => (
            "Artefacts were found as described by Lipponen and Tarvainen (2019), with a floor of 20 ms under the thresholds, and were mended without changing the total time; any that could not be were set aside.",
            format!(", over {}% of its beats corrected", method.max_corrected_pct),
        ),
    };
    format!(
        "Intervals outside {shortest}–{longest} ms were gaps, and no successive difference was taken across a gap. {correction} An epoch was left out if it had over {}% of its time in gaps{limit}, or fewer than {} intervals.",
        method.max_gap_pct, method.min_beats
    )
}

fn spectra(method: &Method) -> String {
    let interpolation =
        if method.interpolation == Interpolation::Linear { "linear interpolation" } else { "a cubic spline" };
    let smooth =
        format!("The trend was removed by smoothness priors, with λ = {} (Tarvainen et al., 2002).", method.lambda);
    let is_kubios = method.conventions == Conventions::Kubios;
    let trend = match method.detrend {
        Detrend::SmoothnessPriors => &smooth,
        Detrend::Mean if is_kubios => "The epoch's mean was removed.",
        Detrend::Mean => "Each window's mean was removed.",
        Detrend::Polynomial => {
            "A cubic polynomial was removed, and the series was band-pass filtered with a zero-phase FIR filter."
        }
        _ => "Each window's linear trend was removed.",
    };
    let samples = method.window_samples();
    let window =
        format!("Hann windows of {samples} samples ({})", Time::from_seconds(samples as f64 / method.resample_hz));
    let estimator = match method.spectrum {
        Spectrum::Stft => {
            format!("a short-time Fourier transform, with {window} about every sample, and averaged over the epoch")
        }
        Spectrum::WignerVille => format!("the smoothed pseudo Wigner-Ville distribution, with {window} over the lags and half that over time"),
        Spectrum::Wavelet => "the maximal-overlap wavelet transform, with Daubechies's wavelet of 16 taps".into(),
        Spectrum::CoarseGraining => format!("Welch's method with {window}, less the fractal part that coarse-graining finds"),
        Spectrum::BeatNumber => "one periodogram of the intervals against beat number under a Hann window, with the mean interval as the sampling period".into(),
Spectrum::Autoregressive => format!("an autoregressive model of order {} (Yule-Walker) of the whole epoch", method.ar_order),
Spectrum::LombScargle => format!("Lomb-Scargle periodograms of the intervals at their own times, under Hann windows of {}", Time::from_seconds(samples as f64 / method.resample_hz)),
_ if is_kubios => format!("Welch's method as in Kubios, with {window} that overlapped by half; the remainder was dropped, and a shorter epoch was one window"),
        _ if method.smoothing > 1 => format!("Welch's method, with {window}, and smoothed over {} bins", method.smoothing),
        _ => format!("Welch's method, with {window} that overlapped by at least half; a shorter epoch was one window"),
    };
    let bands = method
        .bands()
        .into_iter()
        .map(|(name, band)| format!("{} {}–{} Hz", name.to_uppercase(), band.low_hz(), band.high_hz()));
    let logarithm = if method.log == Logarithm::Ln1p { "ln(1 + x)" } else { "natural" };
    let resampling = match method.spectrum {
        Spectrum::BeatNumber | Spectrum::LombScargle => String::new(),
        _ => format!("Intervals were resampled at {} Hz by {interpolation}. ", method.resample_hz),
    };
    let is_corrected = method.measures.iter().any(|name| name.ends_with("_adj"));
    let corrected = if method.correct_for_rr {
        format!(
            " SDNN and RMSSD were divided by (mean RR / 1 s) to the power {}, and the band powers by the square of that.",
            method.rr_exponent
        )
    } else if is_corrected {
        format!(" Amplitudes corrected for mean RR were divided by (RR / 1 s) to the power {}.", method.rr_exponent)
    } else {
        String::new()
    };
    let asks_for = |start: &str| method.measures.iter().any(|name| name.starts_with(start));
    let (short, long) = (method.dfa_short, method.dfa_long);
    let dfa = asks_for("dfa_")
        .then(|| format!(" DFA used boxes of {}–{} (α1) and {}–{} (α2) beats.", short.0, short.1, long.0, long.1));
    let entropy =
        ["apen", "sampen", "mse_"].into_iter().any(asks_for).then(|| " Entropy had m = 2 and r = 0.2 SD.".into());
    let further: String = dfa.into_iter().chain(entropy).collect();
    format!(
        "{resampling}{trend} Power was estimated by {estimator}. The bands were {}, and TP was their sum. Logarithms were {logarithm}.{corrected}{further}",
        list_of(bands, 9)
    )
}
