//! The report's opening: what was found, and in whom.

use crate::workspace::{Workspace, beats};

/// From a to b, `x` falls by 1, 2, 3 and 4: t(3) = −3.873, p = 0.030, and the interval is
/// −2.5 ± 2.054. From a to c it changes by −1, 1, −1 and 1. Subject 5 has only a.
fn report(keys: &str) -> (String, String) {
    let folder = Workspace::new();
    let rows: String = (1..=4)
        .map(|id| {
            format!(
                "{id},a,10\n{id},b,{}\n{id},c,{}\n",
                10 - id,
                11 - 2 * (id % 2)
            )
        })
        .collect();
    folder.write("x.csv", format!("id,task,x\n{rows}5,a,10\n"));
    folder.write(
        "study.toml",
        format!(
            "format = 1\nmeasurements.m = {{ file = 'x.csv', factors = 'task' }}\n\
             [[analyses]]\nname = 'tasks'\nmeasures = 'x'\nwithin = 'task'\n{keys}"
        ),
    );
    folder.succeed("run study.toml");
    (
        folder.read("results/report.md"),
        folder.read("results/report.html"),
    )
}

#[test]
fn direction_size_and_interval_are_told_and_linked() {
    let (markdown, html) = report("test = 'paired-t'\npairs = 'reference'\nadjust = 'none'");
    for phrase in [
        "2.5 lower in the b task (95% CI 0.4 to 4.6, p = 0.030)",
        "| −2.5 (−4.6 to −0.4) |",
        "not significantly different in the c task",
        "[Table 2](#result-1)",
        "<a id=\"result-1\"></a>\n\n**Table 2.**",
    ] {
        assert!(markdown.contains(phrase), "{phrase} in {markdown}");
    }
    assert!(html.contains("href=\"#result-1\"") && html.contains("id=\"result-1\""));
}

#[test]
fn the_adjusted_p_decides_the_wording() {
    let (markdown, _) = report("test = 'paired-t'\npairs = 'reference'\nadjust = 'holm'");
    assert!(
        markdown.contains("not significantly different in the b task"),
        "{markdown}"
    );
    assert!(markdown.contains("adjusted p = 0.061"), "{markdown}");
}

#[test]
fn the_flow_leaves_out_whom_the_test_does() {
    let (markdown, _) = report("test = 'anova'");
    assert!(
        markdown.contains("| Analysed in “Tasks” | 4 | 4 |"),
        "{markdown}"
    );
}

#[test]
fn a_fall_in_logarithms_is_told_in_percent() {
    // The ratios 0.9, 0.8, 0.7 and 0.6 have a geometric mean of 0.742 (0.562 to 0.979).
    let (markdown, _) =
        report("test = 'paired-t'\npairs = 'reference'\nadjust = 'none'\nscale = 'log'");
    let phrase = "25.8% lower in the b task (95% CI 2.1% to 43.8%, p = 0.042)";
    assert!(markdown.contains(phrase), "{markdown}");
}

#[test]
fn a_bias_is_told_with_its_limits_and_named_once() {
    // The differences from a to b have an SD of 1.291, so the limits are −2.5 ± 2.53.
    let (markdown, _) = report("test = 'agreement'");
    for phrase in [
        "had a bias of −2.5 against the a task (95% CI −4.6 to −0.4, p = 0.030)",
        "95% limits of agreement of −5.0 to 0.0",
    ] {
        assert!(markdown.contains(phrase), "{phrase} in {markdown}");
    }
    assert!(!markdown.contains("bias: bias"), "{markdown}");
}

#[test]
fn methods_tell_when_each_phase_began_and_ended() {
    let folder = Workspace::new();
    folder.write("a.txt", beats(300.0, |_| 800.0)).write(
        "study.toml",
        "format = 1
        recordings = [{ files = '{subject}.txt', protocol = 'p' }]
        protocols.p.phases = [{ name = 'rest', to = '90s' }, { name = 'tilt', duration = '3min' }]",
    );
    folder.succeed("run study.toml");
    let report = folder.read("results/report.md");
    let phases = "The rest phase began with the recording and ended at 90 s of recording time. \
                  The tilt phase followed and lasted 3 min.";
    assert!(report.contains(phases), "{report}");
}

#[test]
fn a_comparison_in_several_conditions_names_its_levels_first() {
    // After training, `x` is higher by 1, 2, 3 and 4 while supine, and by twice that standing.
    let folder = Workspace::new();
    let rows: String = (1..=4)
        .flat_map(|id| [("supine", id), ("standing", 2 * id)].map(|at| (id, at)))
        .map(|(id, (posture, rise))| {
            format!(
                "{id},{posture},before,10\n{id},{posture},after,{}\n",
                10 + rise
            )
        })
        .collect();
    folder.write("x.csv", format!("id,posture,training,x\n{rows}"));
    folder.write(
        "study.toml",
        "format = 1
        factors = { posture = ['supine', 'standing'], training = ['before', 'after'] }
        measurements.m = { file = 'x.csv', factors = ['posture', 'training'] }
        [[analyses]]
        name = 'training'
        test = 'paired-t'
        measures = 'x'
        within = 'training'
        by = 'posture'",
    );
    folder.succeed("run study.toml");
    let report = folder.read("results/report.md");
    let sentence = "Compared with before training, x after training was 2.5 higher while supine \
                    (95% CI 0.4 to 4.6, p = 0.030) and 5.0 higher while standing";
    assert!(report.contains(sentence), "{report}");
}

#[test]
fn the_interaction_of_a_trial_is_told_with_its_direction() {
    // The controls change by −1, 0 and 1, and the trained by −6, −5 and −4. The difference of −5
    // has a standard error of √(2/3), and so an interval of ± 2.267 with 4 degrees of freedom.
    let folder = Workspace::new();
    let rows: String = (0..6)
        .map(|id| {
            let (group, effect) = if id < 3 {
                ("control", 0)
            } else {
                ("trained", -5)
            };
            let before = 50 + 10 * (id % 3);
            let after = before + effect + id % 3 - 1;
            format!("{id},{group},before,{before}\n{id},{group},after,{after}\n")
        })
        .collect();
    folder.write("x.csv", format!("id,group,training,x\n{rows}"));
    folder.write(
        "study.toml",
        "format = 1
        factors = { training = ['before', 'after'] }
        measurements.m = { file = 'x.csv', factors = ['group', 'training'] }
        [[analyses]]
        name = 'trial'
        test = 'anova'
        measures = 'x'
        within = 'training'
        between = 'group'
        pairs = 'all'",
    );
    folder.succeed("run study.toml");
    let report = folder.read("results/report.md");
    let changes = "the mean went from 60.0 to 60.0 in the control group and from 60.0 to 55.0 in \
                   the trained group (difference in change −5.0, 95% CI −7.3 to −2.7,";
    assert!(report.contains(changes), "{report}");
}
