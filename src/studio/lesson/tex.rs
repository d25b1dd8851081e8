//! The common names of TeX, as the signs and scripts that the window sets.

const SIGNS: &str = "alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ vartheta θ kappa κ lambda λ \
    mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Pi Π Sigma Σ \
    Phi Φ Psi Ψ Omega Ω nabla ∇ partial ∂ infty ∞ int ∫ sum Σ cdot · times × pm ± le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ \
    sim ~ to → rightarrow → degree ° ldots … dots … cdots … lvert | rvert | vert | sin sin cos cos tan tan log log ln ln \
    exp exp min min max max";
/// These only size, space or style what follows.
const SILENT: [&str; 10] =
    ["left", "right", "big", "quad", "displaystyle", "mathrm", "mathit", "mathbf", "text", "operatorname"];

fn sign(name: &str) -> Option<&'static str> {
    let words: Vec<_> = SIGNS.split_whitespace().collect();
    words.chunks(2).find(|pair| pair[0] == name).map(|pair| pair[1])
}

fn letters(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()))
}

/// Between double quotes, TOML has made a tab of the start of `\theta`, and so on.
fn unescaped(formula: &str) -> String {
    let piece = |(at, c): (usize, char)| {
        let letter =
            "\tt\nn\rr\u{8}b\u{c}f\u{1b}e".split_once(c).filter(|_| c.is_control()).map(|(_, rest)| &rest[..1]);
        let is_name = |letter: &&str| {
            let name = format!("{letter}{}", letters(&formula[at + 1..]).0);
            sign(&name).is_some() || SILENT.contains(&name.as_str()) || name.ends_with("frac")
        };
        letter.filter(is_name).map_or_else(|| c.to_string(), |letter| format!("\\{letter}"))
    };
    formula.char_indices().map(piece).collect()
}

/// Takes a group in braces, a name or one sign off the text, and gives it as it is set.
fn argument(rest: &mut &str) -> String {
    *rest = rest.trim_start();
    let mut depth = 0;
    let closes = |&(_, c): &(usize, char)| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth <= 0
    };
    let end = match rest.strip_prefix('\\') {
        Some(name) => 1 + letters(name).0.len(),
        None => rest.char_indices().find(closes).map_or(rest.len(), |(at, c)| at + c.len_utf8()),
    };
    let (taken, after) = rest.split_at(end);
    *rest = after;
    formula(taken.strip_prefix('{').map_or(taken, |inner| inner.strip_suffix('}').unwrap_or(inner)))
}

/// In brackets, unless it is one number or one sign.
fn operand(rest: &mut &str) -> String {
    let text = argument(rest);
    if text.chars().count() == 1 || text.parse::<f64>().is_ok() { text } else { format!("({text})") }
}

/// A name that is not known stays as it was typed.
fn formula(mut rest: &str) -> String {
    let mut set = String::new();
    while let Some((before, after)) = rest.find(['\\', '^', '_']).map(|at| rest.split_at(at)) {
        set += before;
        let (mark, (name, after_name)) = (&after[..1], letters(&after[1..]));
        rest = if mark == "\\" { after_name } else { &after[1..] };
        let piece = match name {
            _ if mark != "\\" => match argument(&mut rest) {
                script if script == "\\circ" => "°".into(),
                script => format!("{mark}{{{script}}}"),
            },
            "frac" | "tfrac" | "dfrac" => format!("{}/{}", operand(&mut rest), operand(&mut rest)),
            "sqrt" => format!("√{}", operand(&mut rest)),
            "" if rest.starts_with([',', ';', '!', ' ', '|']) => {
                let (sign, after) = rest.split_at(1);
                rest = after;
                if sign == "|" { "||" } else { " " }.into()
            }
            _ if SILENT.contains(&name) => {
                if rest.starts_with('{') {
                    argument(&mut rest)
                } else {
                    String::new()
                }
            }
            _ => sign(name).map_or_else(|| format!("\\{name}"), String::from),
        };
        set += &piece;
    }
    set + rest
}

/// A text whose formulas, between `$` or `\(` and `\)`, have TeX's names.
pub(super) fn from_tex(text: &str) -> String {
    let text = text.replace("\\(", "$").replace("\\)", "$").replace("$$", "$");
    // Groups nest by recursion, so a formula of absurd length is left alone.
    let part = |(k, part): (usize, &str)| {
        if k % 2 == 1 && part.len() < 1000 { formula(&unescaped(part)) } else { part.into() }
    };
    text.split('$').enumerate().map(part).collect::<Vec<_>>().join("$")
}

#[cfg(test)]
#[test]
fn tex_is_set_as_the_same_signs_typed_directly() {
    for (tex, wanted) in [
        (r"a_b $\lambda = \frac{\pi}{2\omega}$ is {lambda}", "a_b $λ = π/(2ω)$ is {lambda}"),
        (r"\(r^\lambda \sin(\lambda\theta)\), $u_0 + r^{\frac{2}{3}}$", "$r^{λ} sin(λθ)$, $u_{0} + r^{2/3}$"),
        ("$|\nabla u| \times \theta\n+ x^2$", "$|∇ u| × θ\n+ x^{2}$"),
        (
            r"$270^\circ\,\mathrm{m}, \sqrt{r}, \left(\foo\right), \gamma = {gamma}, x^$",
            r"$270° m, √r, (\foo), γ = {gamma}, x^{}$",
        ),
    ] {
        assert_eq!(from_tex(tex), wanted);
    }
}
