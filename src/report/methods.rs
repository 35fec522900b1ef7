//! The Methods section, written from the settings that were in force.

use indexmap::{IndexMap, IndexSet};
use vagal_pipeline::{Correction, Detrend, EpochRule, Interpolation, Logarithm, Method, Spectrum, Time, Trim};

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

const TESTS: [(&str, &str); 18] = [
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
    let tiles = rule.every.map(|length| format!(", in successive spans of {length}")).unwrap_or_default();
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
    let trend = match method.detrend {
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
        _ => format!("Welch's method, with {window} that overlapped by at least half; a shorter epoch was one window"),
    };
    let bands = method
        .bands()
        .into_iter()
        .map(|(name, band)| format!("{} {}–{} Hz", name.to_uppercase(), band.low_hz(), band.high_hz()));
    let logarithm = if method.log == Logarithm::Ln1p { "ln(1 + x)" } else { "natural" };
    format!(
        "Intervals were resampled at {} Hz by {interpolation}. {trend} Power was estimated by {estimator}. The bands were {}, and TP was their sum. Logarithms were {logarithm}.",
        method.resample_hz,
        list_of(bands, 9)
    )
}
