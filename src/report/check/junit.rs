//! JUnit XML, which CI services display.

/// One test.
pub(super) struct Case {
    pub name: String,
    /// `None` is reported as an error, because an undecided check is no pass.
    pub passes: Option<bool>,
    /// Why it did not pass.
    pub message: String,
}

pub(super) fn suite(name: &str, class: &str, cases: &[Case]) -> String {
    let count = |passes| cases.iter().filter(|case| case.passes == passes).count();
    let (tests, failures, errors) = (cases.len(), count(Some(false)), count(None));
    let totals = format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#);
    let (name, class) = (escaped(name), escaped(class));
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  \
         <testsuite name=\"{name}\" {totals}>\n"
    );
    for case in cases {
        let (name, message) = (escaped(&case.name), escaped(&case.message));
        let ending = match case.passes {
            Some(true) => "/>".to_owned(),
            passes => {
                let tag = if passes.is_some() { "failure" } else { "error" };
                format!(">\n      <{tag} message=\"{message}\">{message}</{tag}>\n    </testcase>")
            }
        };
        xml += &format!("    <testcase classname=\"{class}\" name=\"{name}\"{ending}\n");
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// XML has no way at all to write most control characters, so they become spaces.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
