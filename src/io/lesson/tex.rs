//! This module turns the common names of TeX into the signs and scripts that the window sets.

use super::Observable;
use crate::notation::Choice;

const SIGNS: &str = "alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ \
    vartheta θ kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ varphi φ chi χ \
    psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω nabla ∇ \
    partial ∂ infty ∞ int ∫ sum Σ cdot · times × pm ± le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ \
    sim ~ to → rightarrow → degree ° ldots … dots … cdots … lvert | rvert | vert | sin sin cos \
    cos tan tan log log ln ln exp exp min min max max sup sup inf inf lim lim arg arg sinh sinh \
    cosh cosh tanh tanh in ∈ notin ∉ subset ⊂ subseteq ⊆ cup ∪ cap ∩ setminus ∖ emptyset ∅ \
    forall ∀ exists ∃ propto ∝ equiv ≡ simeq ≃ ll ≪ gg ≫ lesssim ≲ lt < gt > mp ∓ mapsto ↦ \
    Rightarrow ⇒ implies ⇒ iff ⇔ langle ⟨ rangle ⟩ lVert || rVert || Vert || mid | oint ∮ iint \
    ∬ prod Π ell ℓ prime ′ circ ∘ perp ⊥";
const DOUBLE_STRUCK: [(&str, &str); 4] = [("R", "ℝ"), ("C", "ℂ"), ("N", "ℕ"), ("Z", "ℤ")];
/// These only size, space or style what follows.
const SILENT: &str = "left right big Big bigl bigr quad qquad displaystyle limits mathrm mathit \
    mathbf mathcal boldsymbol text operatorname";

fn is_silent(name: &str) -> bool {
    SILENT.split(' ').any(|silent| silent == name)
}

/// Lists the names that can be set, for a message.
pub(super) fn known_names() -> String {
    ["frac", "sqrt", "mathbb"]
        .into_iter()
        .chain(SIGNS.split_whitespace().step_by(2))
        .collect::<Vec<_>>()
        .join(", ")
}

fn sign(name: &str) -> Option<&'static str> {
    let words: Vec<_> = SIGNS.split_whitespace().collect();
    words
        .chunks(2)
        .find(|pair| pair[0] == name)
        .map(|pair| pair[1])
}

/// Splits the leading letters off a text.
pub(super) fn letters(text: &str) -> (&str, &str) {
    text.split_at(
        text.find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(text.len()),
    )
}

/// Puts back the backslashes that TOML has read as escapes. Between double quotes, TOML has made a
/// tab of the start of `\theta`, and so on.
fn unescaped(formula: &str) -> String {
    let mut restored = String::new();
    for (at, c) in formula.char_indices() {
        match escape_letter(c) {
            Some(letter) if is_name(&format!("{letter}{}", letters(&formula[at + 1..]).0)) => {
                restored.extend(['\\', letter]);
            }
            _ => restored.push(c),
        }
    }
    restored
}

/// Returns the letter that follows the backslash in TOML's escape for a control character.
fn escape_letter(c: char) -> Option<char> {
    match c {
        '\t' => Some('t'),
        '\n' => Some('n'),
        '\r' => Some('r'),
        '\u{8}' => Some('b'),
        '\u{c}' => Some('f'),
        '\u{1b}' => Some('e'),
        _ => None,
    }
}

fn is_name(name: &str) -> bool {
    sign(name).is_some() || is_silent(name) || name.ends_with("frac")
}

/// Returns the length of the group in braces that a text starts with, or else of its first sign.
fn group_length(text: &str) -> usize {
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        if depth <= 0 {
            return at + c.len_utf8();
        }
    }
    text.len()
}

/// Takes a group in braces, a name or one sign off the text, and gives it as it is set.
fn argument(rest: &mut &str) -> String {
    *rest = rest.trim_start();
    let end = match rest.strip_prefix('\\') {
        Some(name) => 1 + letters(name).0.len(),
        None => group_length(rest),
    };
    let (taken, after) = rest.split_at(end);
    *rest = after;
    formula(
        taken
            .strip_prefix('{')
            .map_or(taken, |inner| inner.strip_suffix('}').unwrap_or(inner)),
    )
}

/// Takes an argument off the text. It is put in brackets, unless it is one number, one sign or a
/// differential, or a product that needs none.
fn operand(rest: &mut &str, may_be_product: bool) -> String {
    let text = argument(rest);
    let is_product = !text.contains(['+', '−', '/']) && (may_be_product || text.starts_with('∂'));
    if is_product || text.chars().count() == 1 || text.parse::<f64>().is_ok() {
        text
    } else {
        format!("({text})")
    }
}

/// Writes the scripts of a script on its own line, since they cannot be nested.
fn flattened(script: &str) -> String {
    let raised = script
        .replace("^{1}", "¹")
        .replace("^{2}", "²")
        .replace("^{3}", "³");
    raised.replace(['{', '}'], "")
}

/// Sets a formula. A name that is not known stays as it was typed.
fn formula(mut rest: &str) -> String {
    let mut set = String::new();
    while let Some(at) = rest.find(['\\', '^', '_', '{']) {
        set += &rest[..at].replace('-', "−");
        rest = &rest[at..];
        set += &match &rest[..1] {
            "{" => group(&mut rest),
            "\\" => command(&mut rest),
            _ => script(&mut rest),
        };
    }
    set + &rest.replace('-', "−")
}

/// Takes a group in braces off the text. One that names a quantity keeps its braces.
fn group(rest: &mut &str) -> String {
    if let Some((quantity, more)) = rest[1..].split_once('}')
        && Observable::names().any(|name| name.eq_ignore_ascii_case(quantity.trim()))
    {
        *rest = more;
        format!("{{{quantity}}}")
    } else {
        argument(rest)
    }
}

/// Takes a `^` or a `_` off the text, with its script.
fn script(rest: &mut &str) -> String {
    let (mark, after) = rest.split_at(1);
    *rest = after;
    let script = argument(rest);
    if script == "∘" {
        "°".into()
    } else {
        format!("{mark}{{{}}}", flattened(&script))
    }
}

/// Takes a backslash off the text, with its name and arguments.
fn command(rest: &mut &str) -> String {
    let (name, after) = letters(&rest[1..]);
    *rest = after;
    match name {
        "frac" | "tfrac" | "dfrac" => format!("{}/{}", operand(rest, true), operand(rest, false)),
        "sqrt" => format!("√{}", operand(rest, false)),
        "mathbb" => {
            let mut text = argument(rest);
            for (plain, struck) in DOUBLE_STRUCK {
                text = text.replace(plain, struck);
            }
            text
        }
        "partial" | "nabla" | "Delta" => {
            *rest = rest.trim_start();
            sign(name).unwrap_or_default().into()
        }
        "" if rest.starts_with([',', ';', '!', ' ', '|']) => {
            let (sign, after) = rest.split_at(1);
            *rest = after;
            if sign == "|" { "||" } else { " " }.into()
        }
        _ if is_silent(name) && rest.starts_with('{') => argument(rest),
        _ if is_silent(name) => String::new(),
        _ => sign(name).map_or_else(|| format!("\\{name}"), String::from),
    }
}

/// Sets a text whose formulas, between `$` or `\(` and `\)`, have TeX's names.
pub(super) fn from_tex(text: &str) -> String {
    let text = text
        .replace("\\(", "$")
        .replace("\\)", "$")
        .replace("$$", "$");
    let mut parts = Vec::new();
    for (k, part) in text.split('$').enumerate() {
        // Groups nest by recursion, so a formula of absurd length is left alone.
        if k % 2 == 1 && part.len() < 1000 {
            parts.push(formula(&unescaped(part)));
        } else {
            parts.push(part.into());
        }
    }
    parts.join("$")
}

#[cfg(test)]
#[test]
fn tex_is_set_as_the_same_signs_typed_directly() {
    for (tex, wanted) in [
        (
            r"a_b $\lambda = \frac{\pi}{2\omega}$ is {lambda}",
            "a_b $λ = π/(2ω)$ is {lambda}",
        ),
        (
            r"\(r^\lambda \sin(\lambda\theta)\), $u_0 + r^{\frac{2}{3}}$",
            "$r^{λ} sin(λθ)$, $u_{0} + r^{2/3}$",
        ),
        ("$|\nabla u| \times \theta\n+ x^2$", "$|∇u| × θ\n+ x^{2}$"),
        (
            r"$x \in \mathbb{R}^2, \mathcal{O}(h), \|u-v\|_{L^2}$",
            "$x ∈ ℝ^{2}, O(h), ||u−v||_{L²}$",
        ),
        (
            r"$\frac{\partial u}{\partial n} = {network_gamma} {\frac{3\pi}{2}}$",
            "$∂u/∂n = {network_gamma} 3π/2$",
        ),
        (
            r"$270^\circ\,\mathrm{m}, \sqrt{r}, \left(\foo\right), \gamma = {gamma}, x^$",
            r"$270° m, √r, (\foo), γ = {gamma}, x^{}$",
        ),
    ] {
        assert_eq!(from_tex(tex), wanted);
    }
}
