//! Numbers as text. A number is first written in ASCII, such as `1.2e7`, and each format then typesets that.

pub use crate::input::counted;

/// The `sentence` with a count such as "3 runs" in place of its first `{}`. There is none if the count is 0.
pub fn unless_zero(count: usize, noun: &str, sentence: &str) -> Option<String> {
    (count > 0).then(|| sentence.replacen("{}", &counted(count, noun), 1))
}

/// Whether a magnitude reads well without an exponent.
fn is_moderate(value: f64) -> bool {
    value == 0.0 || (1e-3..1e6).contains(&value.abs())
}

/// The shortest text that reads back as `value`.
pub fn exact(value: f64) -> String {
    if is_moderate(value) { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

/// Three significant digits. From 100 to 1000 one decimal is kept, for a median such as 123.5, and from 1000 to 10⁶ the
/// whole part is kept.
pub fn rounded(value: f64) -> String {
    let text = match value.abs() {
        size if (1e3..1e6).contains(&size) => format!("{value:.0}"),
        size if (1e2..1e3).contains(&size) => format!("{value:.1}"),
        _ => format!("{value:.2e}"),
    };
    exact(text.parse().unwrap_or(value))
}

/// Like `rounded`, but never above the value, so that a lower bound remains a lower bound.
pub fn rounded_down(value: f64) -> String {
    let nearest = rounded(value);
    let Some(above) = nearest.parse().ok().filter(|nearest: &f64| *nearest > value) else { return nearest };
    let last_digit = match value.abs() {
        size if (1e3..1e6).contains(&size) => 1.0,
        size if (1e2..1e3).contains(&size) => 0.1,
        size => decimal(1, libm::log10(size).floor() as i32 - 2),
    };
    rounded(above - last_digit)
}

pub fn rounded_up(value: f64) -> String {
    exact(-rounded_down(-value).parse().unwrap_or(-value))
}

/// 10ᵉ times a whole number, correctly rounded.
pub fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(0.0)
}

/// A swept value in print, whether it is a number or a name.
pub fn key(text: &str) -> String {
    match text.parse::<f64>() {
        Ok(value) if text.contains(['.', 'e']) => unicode(&exact(format!("{value:.7e}").parse().unwrap_or(value))),
        _ => text.to_owned(),
    }
}

/// `-1.2e-7` as −1.2×10⁻⁷.
pub fn unicode(ascii: &str) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    typeset(ascii, "×", "∞", |exponent| exponent.chars().map(raise).collect()).replace('-', "−")
}

/// `-1.2e-7` in LaTeX.
pub fn latex(ascii: &str) -> String {
    let number = typeset(ascii, r"{\times}", r"\infty", |exponent| format!("^{{{exponent}}}"));
    format!("${}$", number.replace('≥', r"\ge").replace('≤', r"\le"))
}

fn typeset(ascii: &str, times: &str, infinity: &str, raise: impl Fn(&str) -> String) -> String {
    match ascii.split_once('e') {
        Some((one, exponent)) if one == "1" || one.ends_with(" 1") => format!("{one}0{}", raise(exponent)),
        Some((mantissa, exponent)) => format!("{mantissa}{times}10{}", raise(exponent)),
        None => ascii.replace("inf", infinity),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_counts_whole_and_shortens_the_rest() {
        let texts = [0.0, 123.5, 54321.0, 1.0 / 3.0, 12_345_678.0, 1e-35, f64::INFINITY].map(rounded);
        assert_eq!(texts, ["0", "123.5", "54321", "0.333", "1.23e7", "1e-35", "inf"]);
    }

    #[test]
    fn a_bound_is_rounded_outwards() {
        let values = [2.346, 1234.5, 123.46, 9.996e9, -0.5551, 16.0];
        assert_eq!(values.map(rounded_down), ["2.34", "1234", "123.4", "9.99e9", "-0.556", "16"]);
        assert_eq!(values.map(rounded_up), ["2.35", "1235", "123.5", "1e10", "-0.555", "16"]);
    }

    #[test]
    fn exponents_are_raised_in_print() {
        assert_eq!(["1e-3", "-2.5e10", "inf"].map(unicode), ["10⁻³", "−2.5×10¹⁰", "∞"]);
        assert_eq!(["1e-3", "2.5e10"].map(latex), ["$10^{-3}$", r"$2.5{\times}10^{10}$"]);
    }
}
